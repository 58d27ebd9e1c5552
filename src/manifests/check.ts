/** Decides what one document is, and whether it is valid. */
import { z } from 'zod';
import type { KindDefinition } from '../api/definition.js';
import { resourceName } from '../api/fields.js';
import { API_VERSION, GROUP, type Manifest, type ObjectMeta } from '../api/meta.js';
import { OctopusProjectSet } from '../api/project-set.js';
import { definitionOf, definitions } from '../api/registry.js';
import type { SourceData } from '../engine/index.js';
import { excerpt } from '../formats/errors.js';
import type { ManifestDocument } from '../formats/yaml.js';
import { asDoc, asText } from '../octopus/document.js';
import { faultsIn, holdsText, mayHoldReference, textsIn } from '../references/index.js';
import { nearest, suggest } from '../text/words.js';
import type { Diagnostic } from './diagnostics.js';
import { checkSchema, errorAt } from './schema.js';

export type SourceKind = 'Secret' | 'ConfigMap';

/** With neither `manifest` nor `source`, the document is invalid, or another tool's. */
export interface Checked {
  diagnostics: Diagnostic[];
  manifest?: Manifest;
  source?: { kind: SourceKind; metadata: ObjectMeta; data: SourceData; isEncrypted?: true };
}

const anything = z.unknown().optional();
const texts = z.record(z.string(), z.string()).nullish();

/** What the API server adds, so that the output of kubectl get can be read too. */
const SERVER_FIELDS = [
  'creationTimestamp',
  'deletionGracePeriodSeconds',
  'deletionTimestamp',
  'finalizers',
  'generateName',
  'generation',
  'managedFields',
  'ownerReferences',
  'resourceVersion',
  'selfLink',
  'uid',
];

const metadata = z.strictObject({
  name: resourceName('Its name.'),
  namespace: resourceName('Its namespace.').nullish(),
  labels: texts,
  annotations: texts,
  ...Object.fromEntries(SERVER_FIELDS.map((field) => [field, anything])),
});

const envelopes = new Map<KindDefinition, z.ZodType>();

function envelopeOf(definition: KindDefinition): z.ZodType {
  if (!envelopes.has(definition)) {
    const fields = { apiVersion: anything, kind: anything, metadata, spec: definition.spec, status: anything };
    envelopes.set(definition, z.strictObject(fields));
  }
  return envelopes.get(definition)!;
}

const isBase64 = (text: string) => {
  const packed = text.replace(/[\r\n]/g, '');
  return packed.length % 4 === 0 && /^[A-Za-z0-9+/]*={0,2}$/.test(packed);
};

const encoded = (plainField: string) =>
  z.record(z.string(), z.string().refine(isBase64, `it must be base64; plain text goes in ${plainField}`)).nullish();

const sourceFields = { metadata: z.looseObject({ name: z.string(), namespace: z.string().nullish() }) };

/** In the order in which they apply. */
const SOURCES = {
  Secret: {
    schema: z.looseObject({ ...sourceFields, data: encoded('stringData'), stringData: texts }),
    encodings: { data: 'base64', stringData: 'utf8' },
  },
  ConfigMap: {
    schema: z.looseObject({ ...sourceFields, binaryData: encoded('data'), data: texts }),
    encodings: { binaryData: 'base64', data: 'utf8' },
  },
} as const;

function checkSource(kind: SourceKind, document: ManifestDocument): Checked {
  const value = asDoc(document.value);
  // Taken at its word, it would put ciphertext where the passwords are.
  if (value.sops) {
    const message = `this ${kind} is encrypted with SOPS, so it was left out. Decrypt it to use it.`;
    const source = {
      kind,
      metadata: asDoc(value.metadata) as unknown as ObjectMeta,
      data: new Map(),
      isEncrypted: true,
    } as const;
    return { diagnostics: [{ ...errorAt(document, [], message), severity: 'warning' }], source };
  }
  const { schema, encodings } = SOURCES[kind];
  const diagnostics = checkSchema(document, schema);
  if (diagnostics.length > 0) return { diagnostics };
  const entries = Object.entries(encodings).flatMap(([field, encoding]) =>
    Object.entries(asDoc(value[field])).map(([key, text]) => [key, Buffer.from(asText(text), encoding)] as const),
  );
  return { diagnostics, source: { kind, metadata: value.metadata as ObjectMeta, data: new Map(entries) } };
}

/** A slip in `apiVersion` must not make one of our manifests pass for another tool's. */
function isMeantForUs(apiVersion: string, kind: string): boolean {
  const [group = ''] = apiVersion.split('/');
  if (group.includes('.'))
    return nearest(group, [GROUP]) !== undefined || !!(kind.startsWith('Octopus') && definitionOf(kind));
  return group === GROUP.split('.')[0] || !!definitionOf(kind);
}

function checkReferences(document: ManifestDocument, { kind, spec }: Manifest): Diagnostic[] {
  // A template's placeholders may stand inside its references. What it expands to is checked.
  if (kind === OctopusProjectSet.kind || !holdsText(spec, mayHoldReference)) return [];
  return [...textsIn(spec, ['spec'])].flatMap(([path, text]) =>
    faultsIn(text).map((fault) => errorAt(document, path, `${fault}.`)),
  );
}

export function checkDocument(document: ManifestDocument): Checked {
  const value = asDoc(document.value);
  const [apiVersion, kind] = [asText(value.apiVersion), asText(value.kind)];
  if (apiVersion === 'v1' && (kind === 'Secret' || kind === 'ConfigMap')) return checkSource(kind, document);
  if (!isMeantForUs(apiVersion, kind)) return { diagnostics: [] };

  const refuse = (field: string, message: string) => ({ diagnostics: [errorAt(document, [field], message)] });
  if (apiVersion !== API_VERSION) return refuse('apiVersion', `it must be ${API_VERSION}.`);
  const definition = definitionOf(kind);
  if (!definition) {
    const known = definitions.map((each) => each.kind);
    const meant = definitionOf(`Octopus${kind}`) ? `Octopus${kind}` : kind;
    return refuse('kind', `there is no kind ${excerpt(kind)}. ${suggest(meant, known)}`);
  }

  // A kind whose fields are all optional may be written without a spec.
  const manifest = { ...value, spec: value.spec ?? {} } as Manifest;
  const completed: ManifestDocument = {
    value: manifest,
    locate: (path, part) => document.locate(path, part),
    unquoted: (path) => document.unquoted(path),
    misreadings: document.misreadings,
  };
  const diagnostics = [...checkSchema(completed, envelopeOf(definition)), ...checkReferences(completed, manifest)];
  return diagnostics.length > 0 ? { diagnostics } : { diagnostics, manifest };
}
