import { definitions } from './kinds.generated.js';

/** Every kind of the API. */
export { definitions };

export const definitionOf = (kind: string) => definitions.find((definition) => definition.kind === kind);

/** Where a resource in this namespace finds one of a kind: there, or for a cluster-scoped kind in none. */
export const namespaceOfKind = (kind: string, namespace: string) =>
  definitionOf(kind)?.namespaced === false ? undefined : namespace;
