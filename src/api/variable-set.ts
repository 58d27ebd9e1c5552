import type { z } from 'zod';
import { identityFields, inProjectOrSpace, projectRef, spaceSpec } from './common.js';
import { managedKind } from './definition.js';
import {
  atMostOne,
  choice,
  exactlyOne,
  flag,
  list,
  name,
  names,
  object,
  renamedFrom,
  resourceName,
  text,
  textMap,
  textSource,
  valueSource,
  withRules,
} from './fields.js';
import { LIMITS } from './meta.js';
import { parameters } from './parameters.js';
import { tableSource } from './templating.js';

export const VARIABLE_TYPES = [
  'String',
  'Sensitive',
  'Certificate',
  'WorkerPool',
  'AzureAccount',
  'AmazonWebServicesAccount',
  'GoogleCloudAccount',
  'UsernamePasswordAccount',
  'GenericOidcAccount',
] as const;

export const scope = object('Where the value applies. Default: everywhere.', {
  environments: names('Environments.').optional(),
  steps: names('Steps or child steps of this project.').optional(),
  channels: names('Channels of this project.').optional(),
  targetTags: names('Target tags.').optional(),
  targets: names('Deployment targets.').optional(),
  tenantTags: names('Tenant tags, as "Set/Tag".').optional(),
  processes: names('"deployment-process", or "runbook/NAME".').optional(),
});
export type Scope = z.infer<typeof scope>;

export const variable = withRules(
  object('One value. A name appears once for each scope.', {
    name: name('The variable name.'),
    renamedFrom,
    value: text('The value. For an account, certificate or worker pool, its name.').optional(),
    valueFrom: valueSource('Where the value comes from.').optional(),
    type: choice(VARIABLE_TYPES, 'Default: Sensitive for a value from a Secret, else String.').optional(),
    description: text('What it is for.').optional(),
    scope: scope.optional(),
    prompt: object('Ask for the value at deployment time.', {
      label: text('Label in the form.').optional(),
      description: text('Help in the form.').optional(),
      required: flag('A value must be given.').optional(),
      displaySettings: textMap('Such as Octopus.ControlType and Octopus.SelectOptions.').optional(),
    }).optional(),
  }),
  atMostOne('value', 'valueFrom'),
  {
    cel: "!has(self.type) || (self.type == 'Sensitive' ? !has(self.value) && !(has(self.valueFrom) && has(self.valueFrom.configMapKeyRef)) : !has(self.valueFrom) || has(self.valueFrom.configMapKeyRef))",
    holds: ({ type, value, valueFrom }) =>
      type === undefined ||
      (type === 'Sensitive'
        ? value === undefined && !valueFrom?.configMapKeyRef
        : !valueFrom || !!valueFrom.configMapKeyRef),
    message: 'a Sensitive value, and no other type, comes from valueFrom.secretKeyRef or valueFrom.keptInOctopus',
  },
);
export type Variable = z.infer<typeof variable>;

const variableTable = tableSource('A CSV or XLSX table.', {
  layout: choice(
    ['Rows', 'Columns'],
    'Rows: a row for each value, with scope columns. Columns: a column for each environment. Default: Rows when there is a Value column.',
  ).optional(),
  ignoreColumns: names('Columns that are there for people alone.').optional(),
});
export type VariableTable = z.infer<typeof variableTable>;

const variableSource = withRules(
  object('A source of many values.', {
    table: variableTable.optional(),
    secretRef: object('Every key of a Secret, as sensitive values.', {
      name: resourceName('Name of the Secret.'),
    }).optional(),
    configMapRef: object('Every key of a ConfigMap.', { name: resourceName('Name of the ConfigMap.') }).optional(),
    prefix: name('Put before each name.').optional(),
    scope: scope.describe('The scope of its values, where a table does not say.').optional(),
  }),
  exactlyOne('table', 'secretRef', 'configMapRef'),
);
export type VariableSource = z.infer<typeof variableSource>;

export const variableSetSpec = withRules(
  inProjectOrSpace(
    spaceSpec('The variables of a project, or a library variable set, written whole in one request.', {
      projectRef: projectRef.optional(),
      library: object('Make this a library variable set.', {
        ...identityFields,
        templates: parameters('Common values that each tenant supplies.').optional(),
      }).optional(),
      variables: list(variable, 'The values. One that is dropped from here is removed.', LIMITS.variables).optional(),
      oclFrom: textSource('Take variables from an OCL file, besides those in variables.').optional(),
      variablesFrom: list(
        variableSource,
        'Take variables from tables, Secrets and ConfigMaps. For one name and scope, a later source wins, and variables over all.',
        100,
      ).optional(),
      inheritFrom: object(
        'Follow the variables of another project. Values given here replace its values, or are added.',
        {
          project: name('Name or slug of the template project, in the same space.'),
          omit: names('Inherited variables to leave out.').optional(),
        },
      ).optional(),
      prune: flag('Also remove variables that were added in Octopus. Secrets set there are still kept.').optional(),
    }),
  ),
  exactlyOne('projectRef', 'library'),
  atMostOne('inheritFrom', 'library'),
);
export type VariableSetSpec = z.infer<typeof variableSetSpec>;

export const VariableSet = managedKind('VariableSet', variableSetSpec, 'own', { shortNames: ['ovars'] });

/** The collection that a value of this variable type refers to. */
export function collectionOfType(type = 'String'): 'accounts' | 'workerpools' | 'certificates' | undefined {
  if (type.endsWith('Account')) return 'accounts';
  return type === 'WorkerPool' ? 'workerpools' : type === 'Certificate' ? 'certificates' : undefined;
}
