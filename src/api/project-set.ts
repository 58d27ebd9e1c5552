import { z } from 'zod';
import { connectionRef, placementFields } from './common.js';
import { ageColumn, conditionColumn, type KindDefinition } from './definition.js';
import { choice, count, duration, flag, keyRef, list, name, object, oneOf, textMap, textSource } from './fields.js';
import { labelSelector } from './label-selector.js';
import { API_VERSION } from './meta.js';
import { baseStatusFields, stepGroupsField } from './status.js';
import { tableSource, UNCHECKED } from './templating.js';

export const MAX_ROWS = 5_000;

const http = object('A JSON list of objects from an HTTP endpoint, read again at each interval.', {
  url: z
    .string()
    .max(2000)
    .regex(/^https?:\/\/[^\s/?#@]+([/?][^\s#]*)?$/, 'must be an http(s) URL without credentials or fragment')
    .describe(
      'Its address. Redirects are not followed. The operator reaches a private address only if --allowed-url lists it.',
    ),
  tokenSecretRef: keyRef('Secret').describe('A bearer token to send.').optional(),
  caFrom: textSource('PEM certificates of a private authority that signed its certificate.').optional(),
});
export type HttpGenerator = z.infer<typeof http>;

const tenants = object('The tenants in Octopus that have a tag. The columns are name, slug and id.', {
  tag: name('The tag, as "Set/Tag".'),
  ...placementFields,
});
export type TenantsGenerator = z.infer<typeof tenants>;

const labelled = (description: string) =>
  object(description, {
    selector: labelSelector,
    prefix: name('Put before the name of each column, to tell the generators of a matrix apart.').optional(),
  });
export type LabelledGenerator = z.infer<ReturnType<typeof labelled>>;

const simple = {
  list: list(textMap('One row: its values by column.'), 'Rows written here.', MAX_ROWS),
  table: tableSource('The rows of a CSV or XLSX table.', {}),
  http,
  tenants,
  configMaps: labelled(
    'ConfigMaps in this namespace. The columns are name, labels.KEY, data.KEY, and COLUMN for each annotation row.octopus-operator.dev/COLUMN.',
  ),
  secrets: labelled('The metadata of Secrets in this namespace. The columns are those of configMaps, without data.'),
};

const generator = oneOf('A source of rows.', {
  ...simple,
  matrix: list(oneOf('A source of rows.', simple), 'Every combination of the rows of these.', 4).min(2),
});
export type Generator = z.infer<typeof generator>;

const fields = (description: string) => z.record(z.string(), z.unknown()).meta({ description, ...UNCHECKED });
const templatedName = (description: string) => z.string().min(1).max(1000).describe(description);

const resourceTemplate = object('A resource to make for each row. $(row.COLUMN) can stand in any value.', {
  apiVersion: z.literal(API_VERSION).describe('May be left out.').optional(),
  kind: name(
    'OctopusStepGroup, or any kind that stands for an object in Octopus but users, user roles, approval rules and rate limits.',
  ),
  metadata: object('Its metadata.', {
    name: templatedName('Its name, which must differ from row to row.'),
    labels: textMap('Its labels.').optional(),
    annotations: textMap('Its annotations.').optional(),
  }),
  spec: fields('Its spec.').optional(),
});

const override = object('A difference for some rows.', {
  match: textMap('The rows that have all these values.'),
  values: textMap("Values that replace the row's.").optional(),
  patches: list(
    object('Fields to merge into a resource of the row. Steps and variables merge by name.', {
      kind: name('Its kind.'),
      name: templatedName('Its name, when the template has several of that kind.').optional(),
      spec: fields('The fields. Null removes one.'),
    }),
    'Changes to the resources of the row.',
    100,
  ).optional(),
});
export type Override = z.infer<typeof override>;

export const projectSetSpec = object('Makes the same resources for each row of a list, and owns them.', {
  generators: list(generator, 'Where the rows come from. Those of all generators are used.', 20).min(1),
  defaults: textMap('Values for columns that a row lacks or leaves empty.').optional(),
  template: list(resourceTemplate, 'The resources of one row.', 100).min(1),
  overrides: list(override, 'Differences for single rows, applied in order.').optional(),
  rollout: object('Change a few rows at a time, and halt when one fails.', {
    batchSize: z.int32().min(1).describe('How many rows to change before waiting for them to be ready.'),
  }).optional(),
  deletionPolicy: choice(
    ['Retain', 'Delete'],
    'The deletionPolicy of resources that the template gives none, and so what a removed row does in Octopus. Default: Retain.',
  ).optional(),
  allowEmpty: flag('Believe a generator that has no rows, and remove what it made.').optional(),
  suspend: flag(
    'Pause: no resource is made, changed or removed until this is false again. Deleting a suspended set deletes nothing in Octopus.',
  ).optional(),
  interval: duration('How often the generators are read again. Default: 10m.').optional(),
});
export type ProjectSetSpec = z.infer<typeof projectSetSpec>;

const projectSetStatus = object('What the operator last found.', {
  ...baseStatusFields,
  rows: count('How many rows there are.').optional(),
  readyRows: count('How many have all their resources up to date and ready.').optional(),
  summary: z.string().describe('Ready out of total.').optional(),
  connection: connectionRef.describe('The default connection that tenants were last read through.').optional(),
  stepGroups: stepGroupsField,
  policies: z
    .array(z.string())
    .describe('Digests of the parts of the spec that gave the resources their present policies.')
    .optional(),
  failures: z
    .array(
      object('A resource that is not ready, and needs attention.', {
        row: z.string().describe('The row that it was made from.'),
        resource: z.string().describe('Its kind and name.'),
        message: z.string().describe('Why.'),
      }),
    )
    .describe('The first failures.')
    .optional(),
});
export type ProjectSetStatus = z.infer<typeof projectSetStatus>;

export const OctopusProjectSet: KindDefinition<ProjectSetSpec> = {
  kind: 'OctopusProjectSet',
  plural: 'octopusprojectsets',
  shortNames: ['opset'],
  namespaced: true,
  spec: projectSetSpec,
  status: projectSetStatus,
  columns: [
    conditionColumn('Ready', 'Ready', 'status'),
    { name: 'Rows', type: 'string', jsonPath: '.status.summary' },
    conditionColumn('Status', 'Ready', 'message'),
    ageColumn,
  ],
};
