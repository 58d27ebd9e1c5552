/** Permissions that several kinds declare. */
import { collectionOfType } from '../../api/variable-set.js';
import { asText } from '../../octopus/index.js';
import {
  atBothLevels,
  hasMember,
  naming,
  whole,
  wholeInProject,
  withFields,
  type Extra,
  type Wanted,
} from '../../octopus/permissions/needs.js';
import type { Permission } from '../../octopus/permissions/names.js';

/** What it takes to see every value that a tenant has for projects, and for library sets. */
export const TO_SEE_VALUES = {
  projectvariables: ['TenantView', 'ProjectView', 'EnvironmentView', 'VariableView', 'VariableViewUnscoped'],
  commonvariables: ['TenantView', 'LibraryVariableSetView', 'EnvironmentView', 'VariableView', 'VariableViewUnscoped'],
} satisfies Record<string, Permission[]>;

export const TO_SEE_ALL_VALUES = [...new Set(Object.values(TO_SEE_VALUES).flat())];

/** What it takes to see every variable of a project, of a library set, and of the whole space. */
export const TO_SEE_VARIABLES = {
  project: ['VariableView', 'VariableViewUnscoped'],
  library: ['LibraryVariableSetView', 'EnvironmentView', 'VariableView', 'VariableViewUnscoped'],
  space: ['ProjectView', 'LibraryVariableSetView', 'EnvironmentView', 'VariableView', 'VariableViewUnscoped'],
} satisfies Record<string, Permission[]>;

export const TO_EDIT_VARIABLES: Permission[] = ['VariableEdit', 'VariableEditUnscoped'];

/** The content of a library set or a script module. */
export const inLibrarySet = {
  observe: wholeInProject('LibraryVariableSetView', ...TO_SEE_VARIABLES.project),
  create: ['LibraryVariableSetCreate'] satisfies Permission[],
  change: ['LibraryVariableSetEdit', ...TO_EDIT_VARIABLES] satisfies Permission[],
};

/** Tag sets have no permission of their own to view them. */
export const namingTags = (...fields: string[]) => naming('TenantView', ...fields);

const ofType = (what: string, collection: string, permission: Permission): Extra => ({
  what: `a value that is ${what}`,
  observe: [permission],
  applies: (spec) =>
    hasMember(spec, (key, type) => /^(type|controlType)$/.test(key) && collectionOfType(asText(type)) === collection),
});

/** For variables, templates and parameters whose type makes their value a name. */
export const typedValues = [
  ofType('an account', 'accounts', 'AccountView'),
  ofType('a certificate', 'certificates', 'CertificateView'),
  ofType('a worker pool', 'workerpools', 'WorkerView'),
];

/** The same, where the type is in Octopus and not in the spec. */
export const ANY_TYPED_VALUE: Permission[] = ['AccountView', 'CertificateView', 'WorkerView'];

/** Where an account or a certificate may be used. */
export const inRestrictions = [
  naming('EnvironmentView', 'environments'),
  naming('TenantView', 'tenants', 'tenantTags'),
];

export const inActionBody = [
  naming('FeedView', 'packages', 'container', 'packageParameters'),
  naming('GitCredentialView', 'gitCredential'),
];

const namedBySteps = [
  ...inActionBody,
  naming('EnvironmentView', 'environments', 'excludedEnvironments'),
  naming('ProcessView', 'channels'),
  naming('WorkerView', 'workerPool'),
  namingTags('tenantTags'),
  // A template brings packages, repositories and typed parameters of its own.
  withFields(['stepTemplate'], {
    observe: ['ActionTemplateView', 'FeedView', 'GitCredentialView', 'AccountView', 'WorkerView'],
  }),
];

const namedByVariables = [
  naming('EnvironmentView', 'environments'),
  naming('MachineView', 'targets'),
  namingTags('tenantTags'),
  ...typedValues,
];

/** What comes from a source is not in the spec, so it may name anything. */
const orFromSources = (fields: string[], extras: Extra[], ...more: Wanted[]) => [
  ...extras,
  withFields(fields, { observe: [...new Set([...extras.flatMap(({ observe = [] }) => observe), ...more])] }),
];

export const inSteps = orFromSources(
  ['stepGroup', 'oclFrom', 'inheritFrom'],
  namedBySteps,
  ...atBothLevels('TeamView'),
);

const SOURCES_OF_VARIABLES = ['variablesFrom', 'oclFrom', 'inheritFrom'];

export const inLibraryVariables = orFromSources(SOURCES_OF_VARIABLES, namedByVariables);

export const inProjectVariables = orFromSources(SOURCES_OF_VARIABLES, [
  ...namedByVariables,
  naming('ProcessView', 'channels'),
  withFields(['steps', 'processes'], { observe: ['ProcessView', 'RunbookView'] }),
]);

export const toSeeAllVariables = whole(...TO_SEE_VARIABLES.space);
export const toSeeProjectVariables = wholeInProject(...TO_SEE_VARIABLES.project);
