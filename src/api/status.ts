import { z } from 'zod';
import { connectionRef } from './common.js';
import { count, choice, flag, object } from './fields.js';

/** Every reason a condition can give. docs/troubleshooting.md has an entry for each. */
export const REASONS = [
  'Synced',
  'Connected',
  'Observed',
  'Progressing',
  'Suspended',
  'Omitted',
  'DependencyNotReady',
  'InvalidSpec',
  'AlreadyExists',
  'OwnedElsewhere',
  'Rejected',
  'Unauthorized',
  'Unreachable',
  'NotAllowed',
  'RuleViolated',
  'NoShard',
  'ServerTooOld',
  'VersionControlled',
  'DestructiveChange',
  'Missing',
  'SecretLost',
  'SecretNotSet',
  'RowFailed',
  'InternalError',
  'NoDrift',
  'NotChecked',
  'DriftDetected',
  'DriftCorrected',
  'CorrectionDelayed',
  'Following',
  'Supported',
  'Permitted',
] as const;
export type Reason = (typeof REASONS)[number];

const string = (description: string) => z.string().describe(description);
const time = (description: string) => z.string().meta({ description, format: 'date-time' });
const generation = (description: string) => z.number().meta({ description, type: 'integer', format: 'int64' });

const condition = object('One aspect of the state of this resource.', {
  type: string(
    'Ready, Reconciling, Stalled, Drifted, SecretsMissing; on a connection ChangeFeed, Supported, Permitted.',
  ),
  status: choice(['True', 'False', 'Unknown'], 'Whether it holds.'),
  reason: string('Why, in one word.'),
  message: string('Why, and what to do.'),
  lastTransitionTime: time('When status last changed.'),
  observedGeneration: generation('The generation this was set for.').optional(),
});
export type Condition = z.infer<typeof condition>;

export const baseStatusFields = {
  observedGeneration: generation('The last generation that was synced or stalled; -1 before the first.').optional(),
  conditions: z
    .array(condition)
    .meta({
      description: 'Conditions, as kstatus reads them.',
      'x-kubernetes-list-type': 'map',
      'x-kubernetes-list-map-keys': ['type'],
    })
    .optional(),
  lastHandledRequestedAt: string('The last value of the requestedAt annotation that was acted on.').optional(),
  shard: string('With shards, the Lease of the one that last served it.').optional(),
};

const groupUse = object('A step group that it uses.', {
  name: string('Its name. That of a ClusterOctopusStepGroup follows the kind and a slash.'),
  digest: string('Digest of the spec that was last read.'),
  applied: flag('Whether that has been applied.'),
});
export type GroupUse = z.infer<typeof groupUse>;

export const stepGroupsField = z.array(groupUse).describe('What the status of step groups goes by.').optional();

const driftEntry = object('One difference between the spec and Octopus.', {
  path: string('The field, in the vocabulary of the spec.'),
  desired: string('What the spec says.'),
  actual: string('What Octopus held.'),
  corrected: flag('The change has been undone; the entry stays so that it can be recovered.').optional(),
});
export type DriftEntry = z.infer<typeof driftEntry>;

const memory = object("The operator's own notes. Losing them costs a rewrite of the managed secrets.", {
  server: string('Digest of the InstallationId of the server that id belongs to.'),
  spaceId: string('The space that id belongs to.').optional(),
  projectId: string('The project that id belongs to.').optional(),
  projectCreatedAt: string("That project's createdAt. A restored server gives its id out again.").optional(),
  name: string('Its name when last seen.').optional(),
  slug: string('Its slug when last seen.').optional(),
  owned: flag('Whether this resource created or adopted it.').optional(),
  createdAt: string('When this resource created it, if it did.').optional(),
  adoptableId: string('The object that adopt may take, although this resource has had one of that name.').optional(),
  origin: string('Digest of the other server or space whose export was last applied.').optional(),
  recovering: flag('It was ours before status was lost, and has not been compared since.').optional(),
  creating: string('The name of an object whose creation has begun.').optional(),
  key: string('Tells the key of the digests from another.').optional(),
  inputs: string('Keyed digest of the spec and sources last applied.').optional(),
  content: string('The same without the values of Secrets, unless drift is corrected.').optional(),
  secretValues: z.array(z.string()).describe('Keyed digests of those values.').optional(),
  notice: string('Digest of the marker that was last due.').optional(),
  view: string('Keyed digest of the object as the last write or edit left it.').optional(),
  secrets: string('Keyed digest of the secrets last written.').optional(),
  sentElsewhere: flag('Its secrets last went to another object, server or space.').optional(),
  rotated: z.array(z.string()).describe('Secrets that were sent alone. People may have set the others.').optional(),
  unsent: z.array(z.string()).describe('Rotated secrets that wait for their place to be put back.').optional(),
  revision: string('Tells whether anyone else has saved it since.').optional(),
  saved: string('The audit event of our latest save. A restore may take that away.').optional(),
  unloggedAt: time('When we made a later save, which the audit log has yet to show.').optional(),
  checkedAt: time('Until when the audit log has been searched for such a save.').optional(),
  children: z.array(z.string()).describe('Ids of adopted entries that leave when the spec drops them.').optional(),
  meanings: z.array(z.string()).describe('Digests of which tag or template each name meant.').optional(),
  template: object('The project that inheritFrom meant.', {
    id: string('Its id.'),
    name: string('As the spec named it.'),
  }).optional(),
  keptSecrets: object('Digests of the fields that are keptInOctopus.', {
    hadValue: z.array(z.string()).describe('Those that have had a value.').optional(),
    empty: z.array(z.string()).describe('Those that have none now.').optional(),
    version: string('The version of the variable set in which they had none.').optional(),
    setAt: z.record(z.string(), z.string()).describe('The version in which each was first seen to be set.').optional(),
  }).optional(),
  unsettled: z.array(z.string()).describe('Keyed digests of differences that a write did not remove.').optional(),
});
export type Memory = z.infer<typeof memory>;

export const managedStatus = object('What the operator last found.', {
  ...baseStatusFields,
  id: string('Its id in Octopus.').optional(),
  url: string('Its page in Octopus.').optional(),
  connection: connectionRef.describe('The connection it last used.').optional(),
  space: string('The name by which it last chose its space. None means the default space of that time.').optional(),
  drift: z.array(driftEntry).describe('Current differences, and those last undone. Secrets are hidden.').optional(),
  driftedBy: string('Who last changed it in Octopus, by the audit log.').optional(),
  driftedAt: time('When they did.').optional(),
  stepGroups: stepGroupsField,
  kilobytes: count('The size of a large one, by which a pass finds room before it reads.').optional(),
  memory: memory.optional(),
});
export type ManagedStatus = z.infer<typeof managedStatus>;
export type BaseStatus = Pick<ManagedStatus, keyof typeof baseStatusFields>;
