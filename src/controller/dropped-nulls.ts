/**
 * YAML reads an unquoted `#{Name}` as null. A plain `kubectl apply` sends a patch, in which null means "remove", so the
 * text would seem to be left out. kubectl's annotation still shows the null. Put back, it is refused as InvalidSpec.
 */
import { customResourceDefinition, type JsonSchema } from '../api/crd.js';
import { definitionOf } from '../api/registry.js';
import { own } from '../engine/index.js';
import { asDoc, isDoc } from '../octopus/index.js';

const schemas = new Map<string, JsonSchema | undefined>();

function schemaOf(kind: string): JsonSchema | undefined {
  const definition = schemas.has(kind) ? undefined : definitionOf(kind);
  if (definition)
    schemas.set(kind, customResourceDefinition(definition).spec.versions[0]!.schema.openAPIV3Schema.properties.spec);
  return schemas.get(kind);
}

/** Only where server-side apply would have kept one: in text, and in what the API server does not look into. */
function restore(live: unknown, applied: unknown, schema: JsonSchema): void {
  const isOpen = schema['x-kubernetes-preserve-unknown-fields'];
  if (Array.isArray(live) && Array.isArray(applied) && live.length === applied.length) {
    live.forEach((item, index) => restore(item, applied[index], schema.items ?? schema));
  }
  // Another tool may have changed the list since.
  if (!isDoc(live) || !isDoc(applied) || live.name !== applied.name) return;
  for (const [key, value] of Object.entries(applied)) {
    const member = own(schema.properties, key) ?? (isOpen ? schema : asDoc(schema.additionalProperties));
    const isGiven = Object.hasOwn(live, key) || Object.hasOwn(live, `${key}From`);
    if (value !== null) restore(own(live, key), value, member);
    else if (!isGiven && (member.nullable || member === schema)) live[key] = null;
  }
}

/** Changes the spec in place. False if the annotation has no null. */
export function restoreDroppedNulls(kind: string, spec: unknown, lastApplied = ''): boolean {
  const schema = lastApplied.includes('":null') && schemaOf(kind);
  if (!schema) return false;
  try {
    restore(spec, asDoc(JSON.parse(lastApplied)).spec, schema);
  } catch {
    // Anyone can write the annotation, and one that is not JSON says nothing.
  }
  return true;
}
