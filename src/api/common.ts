/** The fields that every managed kind has. */
import { z } from 'zod';
import { choice, duration, flag, list, map, name, object, resourceName, text, withRules, type Rule } from './fields.js';

export const connectionRef = object(
  'The connection to use. Default: the namespace\'s "default", else the cluster\'s.',
  {
    name: resourceName('Name of the connection.'),
    kind: choice(['OctopusConnection', 'ClusterOctopusConnection'], 'Default: OctopusConnection.').optional(),
  },
);
export type ConnectionRef = z.infer<typeof connectionRef>;

export const projectRef = object('The OctopusProject, in this namespace, that this belongs to.', {
  name: resourceName('metadata.name of the OctopusProject.'),
});

/** Where an object lives. Children of a project have `projectRef` in their place. */
export const placementFields = {
  connectionRef: connectionRef.optional(),
  space: name("Name or slug of the space. Default: the connection's.").optional(),
};

export const policyFields = {
  driftPolicy: choice(
    ['Correct', 'Report', 'Ignore'],
    'Correct (the default) undoes changes made in Octopus. Report shows them, and writes only when the spec or a source changes. Ignore does not look.',
  ).optional(),
  ignore: list(
    z.string().min(1).max(1000),
    'Paths, as drift prints them and with * for any text, that others may change: set at creation, then left alone.',
    200,
  ).optional(),
  observeOnly: flag('Never write; status shows what would change.').optional(),
  adopt: flag('Take over an existing object that nobody owns, instead of stalling with AlreadyExists.').optional(),
  resetOmitted: flag(
    'Give a field that the spec leaves out the value that a new object has, instead of leaving it alone. Secrets are kept.',
  ).optional(),
  exported: object('Written by export.', {
    server: name(
      'Digest of the server that it came from. Anywhere else, changing an object that was not made or adopted from there stalls with DestructiveChange.',
    ).optional(),
    space: name(
      'Digest of the space that it came from. There, a first adoption stalls only if it would remove, reset or put back a value.',
    ).optional(),
    object: name('Digest of the object that it came from, which a new name in the spec renames.').optional(),
    resource: name('metadata.name as exported. Under another, this is a copy.').optional(),
    content: name('Digest of what that object held, which tells your edits from later changes in Octopus.').optional(),
    fields: z
      .int32()
      .min(1)
      .describe("Which release's fields resetOmitted may reach. Default: 1, those of the first.")
      .optional(),
  }).optional(),
  allowDestructive: flag(
    "Go ahead with a change whose side effect destroys data, such as tenants' values, instead of stalling with DestructiveChange.",
  ).optional(),
  deletionPolicy: choice(
    ['Retain', 'Delete'],
    'When this resource is deleted, Retain (the default) only removes the ownership notice; Delete deletes in Octopus.',
  ).optional(),
  suspend: flag('Pause: nothing is read or written until this is false again.').optional(),
  interval: duration('Period of the full check behind the change feed. Default: 10m.').optional(),
  variants: map(
    z.record(z.string(), z.unknown()).meta({ 'x-kubernetes-preserve-unknown-fields': true }),
    "Fields to merge into this spec, by the connection's variant, which must be listed. Steps and variables merge by name. omit: true leaves out an entry, or the whole resource.",
  ).optional(),
};

type CommonShape = typeof placementFields & typeof policyFields & { projectRef: z.ZodOptional<typeof projectRef> };
export type CommonSpec = z.infer<z.ZodObject<CommonShape>>;

/** The name and description of a top-level object. */
export const identityFields = {
  name: name('Name in Octopus. Default: metadata.name.').optional(),
  description: text('Description in Octopus. The ownership notice is added as its last line.').optional(),
};

/** The spec of a kind that lives directly in a space. */
export const spaceSpec = <Shape extends z.ZodRawShape>(description: string, shape: Shape) =>
  object(description, { ...shape, ...placementFields, ...policyFields });

/** The spec of a kind that lives outside every space. */
export const serverSpec = <Shape extends z.ZodRawShape>(description: string, shape: Shape) =>
  object(description, { ...shape, connectionRef: placementFields.connectionRef, ...policyFields });

const placedByProject: Rule<CommonSpec> = {
  cel: '!has(self.projectRef) || !(has(self.connectionRef) || has(self.space))',
  holds: (spec) => !spec.projectRef || !(spec.connectionRef ?? spec.space),
  message: 'the connection and space come from projectRef; remove connectionRef and space',
};

/** For a kind that lives either in a project or directly in a space. */
export const inProjectOrSpace = <Schema extends z.ZodType<CommonSpec>>(schema: Schema) =>
  withRules(schema, placedByProject);

/** The spec of a kind that belongs to a project. */
export const projectChildSpec = <Shape extends z.ZodRawShape>(description: string, shape: Shape) =>
  object(description, { projectRef, ...shape, ...policyFields });
