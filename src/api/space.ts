import type { z } from 'zod';
import { identityFields, placementFields, policyFields } from './common.js';
import { managedKind } from './definition.js';
import { addedIn } from './field-sets.js';
import { flag, names, object, slug } from './fields.js';

export const spaceResourceSpec = object(
  "A space. A new one that names no managers gets the connection's user as one.",
  {
    ...identityFields,
    slug,
    managerTeams: names('System-wide teams that manage it, besides the team that Octopus makes for that.').optional(),
    managerUsers: names("Users who manage it, by user name. Include the connection's user, or its team.").optional(),
    taskQueueStopped: flag('Run no deployments or other tasks in it.').optional(),
    isDefault: addedIn(
      2,
      flag('It is the space of every request that names none. A change needs allowDestructive.').optional(),
    ),
    connectionRef: placementFields.connectionRef,
    ...policyFields,
  },
);
export type SpaceSpec = z.infer<typeof spaceResourceSpec>;

export const OctopusSpace = managedKind('OctopusSpace', spaceResourceSpec, 'shared', { shortNames: ['ospace'] });
