import type { CommonSpec } from '../../api/common.js';
import type { ManagedStatus } from '../../api/status.js';
import type { Resource } from '../resource.js';

/** Only targets and workers have a health. */
export type Status = ManagedStatus & { health?: string; undeclared?: string[] };

/** A resource that stands for an object in Octopus. */
export type Managed = Resource<CommonSpec, Status> & { metadata: { namespace: string } };
