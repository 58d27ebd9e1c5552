import type { z } from 'zod';
import { identityFields, spaceSpec } from './common.js';
import { managedKind } from './definition.js';
import { count, name, secretSource, text } from './fields.js';

export const machineProxySpec = spaceSpec('A proxy through which Octopus reaches deployment targets and workers.', {
  name: identityFields.name,
  host: name('Its host name or address.'),
  port: count('Its port. A new proxy gets 80.').max(65535).optional(),
  username: text('The user name.').optional(),
  password: secretSource('The password.').optional(),
});
export type MachineProxySpec = z.infer<typeof machineProxySpec>;

export const OctopusMachineProxy = managedKind('OctopusMachineProxy', machineProxySpec, 'shared');
