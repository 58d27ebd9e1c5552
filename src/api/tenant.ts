import type { z } from 'zod';
import { identityFields, spaceSpec } from './common.js';
import { managedKind } from './definition.js';
import {
  exactlyOne,
  flag,
  list,
  name,
  namedList,
  names,
  object,
  slug,
  text,
  valueSource,
  withRules,
} from './fields.js';
import { LIMITS } from './meta.js';

const valueFields = {
  name: name('Name of the template.'),
  value: text('The value. For an account, certificate or worker pool, its name.').optional(),
  valueFrom: valueSource('Where the value comes from. A Sensitive template, and no other, takes a secret.').optional(),
  scope: object('Where the value applies. Default: in every connected environment.', {
    environments: names('Environments.').optional(),
  }).optional(),
};

const projectVariable = withRules(
  object("A value for one of a project's templates.", { project: name('The project.'), ...valueFields }),
  exactlyOne('value', 'valueFrom'),
);

const commonVariable = withRules(
  object("A value for one of a library variable set's templates.", {
    libraryVariableSet: name('The library variable set. A connected project must include it.'),
    ...valueFields,
  }),
  exactlyOne('value', 'valueFrom'),
);

export type TenantValue = Partial<z.infer<typeof projectVariable> & z.infer<typeof commonVariable>> & { name: string };

const connection = object('A project that is deployed for this tenant.', {
  name: name('The project.'),
  environments: names('The environments in which it is.').optional(),
});
export type ProjectConnection = z.infer<typeof connection>;

export const tenantSpec = spaceSpec('A tenant. A field that is left out is left as it is in Octopus.', {
  ...identityFields,
  slug,
  disabled: flag('Stop deployments for it.').optional(),
  tags: names('Tenant tags, as "Set/Tag".').optional(),
  projects: namedList(connection, 'All the projects that it is connected to.').optional(),
  projectVariables: list(
    projectVariable,
    "Values for projects' templates. One that is dropped from here is removed.",
    LIMITS.variables,
  ).optional(),
  commonVariables: list(
    commonVariable,
    "Values for library variable sets' templates. One that is dropped from here is removed.",
    LIMITS.variables,
  ).optional(),
  prune: flag('Also remove values that were set in Octopus. Secrets set there are still kept.').optional(),
});
export type TenantSpec = z.infer<typeof tenantSpec>;

export const OctopusTenant = managedKind('OctopusTenant', tenantSpec, 'own', { shortNames: ['otenant'] });
