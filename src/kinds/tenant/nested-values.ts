/**
 * The older form of a tenant's values: one document, nested by owner, environment and template. There a project's value
 * is for exactly one environment, and a common value is for all. This shows it as the two lists of newer servers.
 */
import {
  asDoc,
  asDocs,
  asText,
  asTexts,
  idOf,
  isDoc,
  serverIsAtLeast,
  type Doc,
  type Space,
} from '../../octopus/index.js';

export const VALUE_LISTS_SINCE = '2025.2.11370';

/** Some earlier servers have the lists' routes too, but behind a feature that is off. */
export const hasValueLists = (space: Space) => serverIsAtLeast(space, VALUE_LISTS_SINCE);

const SECTIONS = { ProjectId: 'ProjectVariables', LibraryVariableSetId: 'LibraryVariables' };
type OwnerKey = keyof typeof SECTIONS;

const isSet = (value: unknown) => (isDoc(value) ? !!value.HasValue : !!asText(value));

export function listIn(nested: Doc, ownerKey: OwnerKey): Doc[] {
  return Object.entries(asDoc(nested[SECTIONS[ownerKey]])).flatMap(([ownerId, owner]) => {
    const { Variables, Templates } = asDoc(owner);
    const places = ownerKey === 'ProjectId' ? Object.entries(asDoc(Variables)) : [['', Variables] as const];
    return places.flatMap(([environmentId, byTemplate]) =>
      asDocs(Templates).flatMap((Template) => {
        const [TemplateId, Value] = [idOf(Template), asDoc(byTemplate)[idOf(Template)]];
        // These values have no ids, but status needs something by which to know its own.
        const Id = `${ownerId}/${TemplateId}/${environmentId}`;
        const Scope = { EnvironmentIds: environmentId ? [environmentId] : [] };
        return isSet(Value) ? [{ Id, [ownerKey]: ownerId, TemplateId, Template, Value, Scope }] : [];
      }),
    );
  });
}

/** It has a place only for the projects and library sets that reach the tenant. */
export const placedIn = (nested: Doc, ownerKey: OwnerKey, values: Doc[]) =>
  values.filter((value) => asText(value[ownerKey]) in asDoc(nested[SECTIONS[ownerKey]]));

const memberOf = (holder: Doc, key: string) => asDoc((holder[key] ??= {}));

/** The map from templates to values that holds a value. */
function holderOf(nested: Doc, ownerKey: OwnerKey, value: Doc): Doc {
  const ownerId = asText(value[ownerKey]);
  const variables = memberOf(memberOf(memberOf(nested, SECTIONS[ownerKey]), ownerId), 'Variables');
  const [environmentId] = asTexts(asDoc(value.Scope).EnvironmentIds);
  return environmentId ? memberOf(variables, environmentId) : variables;
}

/** A copy with other values in place of one list's. All else stays, and a secret that is sent back as read is kept. */
export function withList(held: Doc, ownerKey: OwnerKey, values: Doc[]): Doc {
  const nested = { ...held, [SECTIONS[ownerKey]]: structuredClone(held[SECTIONS[ownerKey]]) };
  for (const value of listIn(nested, ownerKey)) delete holderOf(nested, ownerKey, value)[asText(value.TemplateId)];
  for (const value of values) holderOf(nested, ownerKey, value)[asText(value.TemplateId)] = value.Value;
  return nested;
}
