import type { CommonSpec } from '../../api/common.js';
import type { ManagedStatus } from '../../api/status.js';
import type { Resource } from '../resource.js';

/** A resource that stands for an object in Octopus. */
export type Managed = Resource<CommonSpec, ManagedStatus> & { metadata: { namespace: string } };
