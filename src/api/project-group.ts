import type { z } from 'zod';
import { identityFields, spaceSpec } from './common.js';
import { managedKind } from './definition.js';
import { slug } from './fields.js';

export const projectGroupSpec = spaceSpec('A project group.', { ...identityFields, slug });
export type ProjectGroupSpec = z.infer<typeof projectGroupSpec>;

export const OctopusProjectGroup = managedKind('OctopusProjectGroup', projectGroupSpec, 'shared', {
  shortNames: ['ogroup'],
});
