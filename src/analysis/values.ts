/** The values of variables, from sets, templates and tenants. */
import { LRUCache } from 'lru-cache';
import { OctopusDeploymentTarget } from '../api/machine.js';
import type { Parameter } from '../api/parameters.js';
import type { TenantSpec } from '../api/tenant.js';
import { collectionOfType, type Scope, type VariableSetSpec } from '../api/variable-set.js';
import { remembered } from './collections.js';
import { mayMention } from './language/mentions.js';
import { parseName } from './language/parse.js';
import { keyOf, type Part } from './language/syntax.js';
import { below, contentOf, nameOf, SECRET, specOf, type Content, type Place, type Resource } from './resource.js';
import { isOpaque, looseKey, type Space } from './space.js';

export type Dimension = keyof Scope;

export interface Value extends Place {
  name: string;
  key: string;
  parts: Part[];
  /** A `template` has the default for a value that each tenant supplies. */
  owner: 'project' | 'library' | 'template' | 'tenant';
  /** Undefined for a template without a default. */
  content?: Content;
  /** Of a template: tenants give an account or a certificate. */
  hasMembers?: boolean;
  /** Of a template: what tenants give is a secret. */
  isSensitive?: boolean;
  /** As it is written. */
  scope: Scope;
  /** The same without empty lists, and with each name as `Situation` spells it. */
  limits: [Dimension, string[]][];
}

function limitsOf(scope: Scope, space: Space): Value['limits'] {
  const keyIn = (dimension: Dimension, name: string) => {
    if (dimension === 'environments') return space.environment(name).key;
    if (dimension === 'targets') return space.keyOf(OctopusDeploymentTarget, name);
    if (dimension === 'processes') name = name.replace(/^runbook\//, '');
    return isOpaque(name) ? name : dimension.endsWith('Tags') ? name.toLowerCase() : looseKey(name);
  };
  return (Object.entries(scope) as [Dimension, string[] | undefined][]).flatMap(
    ([dimension, names]): Value['limits'] =>
      names?.length ? [[dimension, names.map((name) => keyIn(dimension, name))]] : [],
  );
}

/** Its text, if that may name other variables. */
export const textOf = ({ content }: Value) =>
  content && 'text' in content && mayMention(content.text) ? content : undefined;

/** Projects have many of their names in common. */
const NAMES = new LRUCache<string, { name: string; parts: Part[]; key: string }>({ max: 10_000 });

export function named(name: string) {
  const known = NAMES.get(name);
  if (known) return known;
  const parts = parseName(name);
  const result = { name, parts, key: keyOf(parts) };
  NAMES.set(name, result);
  return result;
}

/** Accounts, certificates and packages stand for several variables. */
export function typed(content: Content | undefined, type: string | undefined): Content | undefined {
  if (content && type === 'Sensitive' && !('text' in content && content.text.startsWith('#{')))
    return { resource: content.resource, path: content.path, why: SECRET };
  return content && (collectionOfType(type) || type === 'Package') ? { ...content, hasMembers: true } : content;
}

export const controlTypeOf = (parameter: Parameter) =>
  parameter.controlType ?? parameter.displaySettings?.['Octopus.ControlType'];

export function templatesIn(templates: Parameter[] = [], list: Place): Value[] {
  return templates.map((template, index) => {
    const place = below(list, index);
    const given = template.defaultValue === '' ? undefined : contentOf(template, 'defaultValue', place);
    const content = typed(given, controlTypeOf(template));
    const hasMembers = !!collectionOfType(controlTypeOf(template));
    const isSensitive = controlTypeOf(template) === 'Sensitive';
    return {
      ...place,
      ...named(template.name),
      owner: 'template',
      content,
      hasMembers,
      isSensitive,
      scope: {},
      limits: [],
    };
  });
}

function valuesOfSet(resource: Resource<VariableSetSpec>, space: Space): Value[] {
  const { variables = [], library } = resource.manifest.spec;
  const values = variables.map((variable, index): Value => {
    const { name, type, prompt, scope = {} } = variable;
    const place = below(specOf(resource), 'variables', index);
    const content = prompt
      ? { ...place, why: 'asked for at deployment' }
      : typed(contentOf(variable, 'value', place) ?? { ...place, text: '' }, type);
    const owner = library ? 'library' : 'project';
    const { key, parts } = named(name);
    return { resource, path: place.path, name, key, parts, owner, content, scope, limits: limitsOf(scope, space) };
  });
  return [...values, ...templatesIn(library?.templates, below(specOf(resource), 'library', 'templates'))];
}

/** The values of a variable set. Many projects share those of a library set. */
export const valuesIn = remembered((space: Space) =>
  remembered((set: Resource<VariableSetSpec>) => valuesOfSet(set, space)),
);

export interface TenantValue extends Value {
  /** The project or library set that has the template, as it is written. */
  holder: string;
}

export function valuesOfTenant(
  tenant: Resource<TenantSpec>,
  field: 'projectVariables' | 'commonVariables',
  space: Space,
): TenantValue[] {
  return (tenant.manifest.spec[field] ?? []).map((given, index) => {
    const place = below(specOf(tenant), field, index);
    const { name, scope = {} } = given;
    const holder = 'project' in given ? given.project : given.libraryVariableSet;
    const content = contentOf(given, 'value', place);
    const { key, parts } = named(name);
    return {
      resource: tenant,
      path: place.path,
      name,
      key,
      parts,
      owner: 'tenant',
      holder,
      content,
      scope,
      limits: limitsOf(scope, space),
    };
  });
}

/** Such as "library set Chat, for Test". */
export function describeValue({ owner, resource, scope }: Value): string {
  const { library } = resource.manifest.spec as VariableSetSpec;
  const set = library ? `library set ${nameOf(resource)}` : 'the project';
  const holder = owner === 'tenant' ? `tenant ${nameOf(resource)}` : owner === 'template' ? `a default of ${set}` : set;
  const limits = Object.values(scope).flatMap((names) => (names?.length ? names.join(' or ') : []));
  return limits.length > 0 ? `${holder}, for ${limits.join(' and ')}` : holder;
}
