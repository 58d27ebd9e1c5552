/** Turns a kind's zod schemas into a CustomResourceDefinition and into a JSON Schema for editors. */
import { z } from 'zod';
import type { KindDefinition } from './definition.js';
import { API_VERSION, GROUP, LIMITS, VERSION } from './meta.js';
import { BLOCK_NAMES } from './step-types/catalogue.js';

export interface JsonSchema {
  type?: string;
  description?: string;
  properties?: Record<string, JsonSchema>;
  additionalProperties?: JsonSchema | boolean;
  items?: JsonSchema;
  required?: string[];
  enum?: unknown[];
  [keyword: string]: unknown;
}

const KEPT = new Set(
  'type description required enum format pattern minimum maximum minLength maxLength minItems maxItems minProperties maxProperties'.split(
    ' ',
  ),
);

/** Kubernetes takes a subset of JSON Schema. A keyword outside it is an error here, not a rule that vanishes. */
function structural(schema: JsonSchema, path: string): JsonSchema {
  const { properties, items, additionalProperties, anyOf, ...rest } = schema;
  const unknown = Object.keys(rest).find((keyword) => !KEPT.has(keyword) && !keyword.startsWith('x-kubernetes-'));
  if (unknown) throw new Error(`${path}: a CRD cannot hold "${unknown}"`);
  if (anyOf && !rest['x-kubernetes-int-or-string']) throw new Error(`${path}: a CRD cannot hold a union`);

  const result: JsonSchema = rest;
  if (items) result.items = structural(items, `${path}[]`);
  if (properties) {
    result.properties = Object.fromEntries(
      Object.entries(properties).map(([key, child]) => [key, structural(child, `${path}.${key}`)]),
    );
  } else if (typeof additionalProperties === 'object' && !rest['x-kubernetes-preserve-unknown-fields']) {
    result.additionalProperties = structural(additionalProperties, `${path}.*`);
  }
  return result;
}

export const openApiSchema = (schema: z.ZodType, path: string) =>
  structural(z.toJSONSchema(schema, { target: 'openapi-3.0', io: 'input' }) as JsonSchema, path);

/**
 * Server-side apply, which Flux uses, drops a list or an object that it merges once its last member goes. That would
 * turn "clear this" into "leave this alone", so each field of a spec is replaced whole.
 */
function withWholeFields(spec: JsonSchema): JsonSchema {
  const whole = ({ 'x-kubernetes-list-type': _type, 'x-kubernetes-list-map-keys': _keys, ...field }: JsonSchema) =>
    field.type === 'object' ? { ...field, 'x-kubernetes-map-type': 'atomic' } : field;
  const fields = Object.entries(spec.properties ?? {}).map(([key, field]) => [key, whole(field)] as const);
  return { ...spec, properties: Object.fromEntries(fields) };
}

/**
 * YAML reads an unquoted `#{Name}` as a comment, which leaves null. The API server drops a null that a field does not
 * allow, and the operator would take the text for left out and blank it. Kept, the null is refused as InvalidSpec.
 */
function keepingNullText(schema: JsonSchema, required = false): JsonSchema {
  const { properties, items, additionalProperties: values } = schema;
  if (schema.maxLength === LIMITS.text) return required ? schema : { ...schema, nullable: true };
  const members = Object.entries(properties ?? {}).map(
    ([key, member]) => [key, keepingNullText(member, schema.required?.includes(key))] as const,
  );
  return {
    ...schema,
    ...(properties && { properties: Object.fromEntries(members) }),
    ...(items && { items: keepingNullText(items, true) }),
    ...(typeof values === 'object' && { additionalProperties: keepingNullText(values) }),
  };
}

function undescribed({ description: _, properties, items, ...rest }: JsonSchema): JsonSchema {
  const members = Object.entries(properties ?? {}).map(([key, member]) => [key, undescribed(member)] as const);
  return {
    ...rest,
    ...(properties && { properties: Object.fromEntries(members) }),
    ...(items && { items: undescribed(items) }),
  };
}

/** A client-side apply of a CRD has room for 256 KiB. A child step has the blocks of a step, so one describes them. */
function describingBlocksOnce(spec: JsonSchema): JsonSchema {
  const child = spec.properties?.steps?.items?.properties?.actions?.items?.properties ?? {};
  for (const name of BLOCK_NAMES.filter((each) => child[each]))
    child[name] = { ...undescribed(child[name]!), description: `As ${name} of a step.` };
  return spec;
}

export function customResourceDefinition(definition: KindDefinition) {
  const { kind, plural, shortNames } = definition;
  const spec = withWholeFields(keepingNullText(describingBlocksOnce(openApiSchema(definition.spec, `${kind}.spec`))));
  // Without a status, kstatus calls a new resource healthy. The default marks it as not yet seen.
  const status = { ...openApiSchema(definition.status, `${kind}.status`), default: { observedGeneration: -1 } };
  const specIsOptional = definition.spec.safeParse({}).success;
  return {
    apiVersion: 'apiextensions.k8s.io/v1',
    kind: 'CustomResourceDefinition',
    metadata: {
      name: `${plural}.${GROUP}`,
      ...(definition.privileged && { labels: { [`${GROUP}/privileged`]: 'true' } }),
    },
    spec: {
      group: GROUP,
      names: {
        kind,
        listKind: `${kind}List`,
        plural,
        singular: kind.toLowerCase(),
        ...(shortNames.length > 0 && { shortNames }),
        categories: ['octopus'],
      },
      scope: definition.namespaced ? 'Namespaced' : 'Cluster',
      versions: [
        {
          name: VERSION,
          served: true,
          storage: true,
          subresources: { status: {} },
          additionalPrinterColumns: definition.columns,
          schema: {
            openAPIV3Schema: {
              type: 'object',
              description: spec.description,
              ...(!specIsOptional && { required: ['spec'] }),
              properties: {
                apiVersion: { type: 'string', description: `${API_VERSION}.` },
                kind: { type: 'string', description: `${kind}.` },
                metadata: { type: 'object' },
                // Server-side apply leaves null when it removes the last field, which only a default makes valid again.
                spec: specIsOptional ? { ...spec, default: {} } : spec,
                status,
              },
            },
          },
        },
      ],
    },
  };
}

export function editorSchema({ kind, spec }: KindDefinition) {
  const manifest = z.looseObject({
    apiVersion: z.literal(API_VERSION),
    kind: z.literal(kind),
    metadata: z.looseObject({ name: z.string() }),
    spec: spec.safeParse({}).success ? spec.optional() : spec,
  });
  return { title: kind, ...z.toJSONSchema(manifest, { target: 'draft-7', io: 'input' }) };
}
