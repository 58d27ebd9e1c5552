/** The part of Kustomize that only gathers files. Whatever would change a manifest is left to Kustomize itself. */
import { basename, join } from 'node:path';
import { z } from 'zod';
import { formatPath } from '../api/validate.js';
import type { Location } from '../formats/errors.js';
import type { ManifestDocument } from '../formats/yaml.js';
import { asDoc, asTexts } from '../octopus/document.js';

export const KUSTOMIZATION_FILE = /^(kustomization\.ya?ml|Kustomization)$/;

const generator = z.strictObject({
  name: z.string(),
  namespace: z.string().optional(),
  files: z.array(z.string()).default([]),
  literals: z.array(z.string().includes('=')).default([]),
  options: z.unknown().optional(),
  type: z.string().optional(),
});

/** These change nothing that the command line looks at. */
const HARMLESS = ['apiVersion', 'kind', 'metadata', 'configurations'];

/** Labels or annotations, however loosely they were written. */
export const textsOf = (values: unknown) =>
  Object.fromEntries(Object.entries(asDoc(values)).map(([key, value]) => [key, textOf(value)]));

const textOf = (value: unknown) => (typeof value === 'string' ? value : value == null ? '' : JSON.stringify(value));

const kustomization = z.strictObject({
  ...Object.fromEntries(HARMLESS.map((field) => [field, z.unknown().optional()])),
  generatorOptions: z.unknown().optional(),
  labels: z.unknown().optional(),
  commonLabels: z.unknown().optional(),
  namespace: z.string().optional(),
  resources: z.array(z.string().regex(/^(?!.*:\/\/|git@|github\.com\/)/)).default([]),
  configMapGenerator: z.array(generator).default([]),
  secretGenerator: z.array(generator).default([]),
});

type ReadFile = (path: string) => Promise<Buffer>;

/** The key of a generator's entry, and its file or text. */
export function splitAtEquals(entry: string): [string, string] {
  const index = entry.indexOf('=');
  return index < 0 ? [basename(entry), entry] : [entry.slice(0, index), entry.slice(index + 1)];
}

async function generate(
  kind: 'ConfigMap' | 'Secret',
  source: z.infer<typeof generator>,
  read: ReadFile,
  shared: unknown,
) {
  const { name, namespace, files, literals, options } = source;
  const option = (field: string) => ({ ...asDoc(asDoc(shared)[field]), ...asDoc(asDoc(options)[field]) });
  const metadata = { name, namespace, labels: option('labels'), annotations: option('annotations') };
  const entries: [string, Buffer][] = [];
  for (const [key, path] of files.map(splitAtEquals)) {
    entries.push([key, await read(path)]);
  }
  for (const [key, text] of literals.map(splitAtEquals)) {
    entries.push([key, Buffer.from(text.replace(/^(["'])(.*)\1$/s, '$2'))]);
  }
  const data = Object.fromEntries(entries.map(([key, bytes]) => [key, bytes.toString('base64')]));
  const value = { apiVersion: 'v1', kind, metadata, [kind === 'Secret' ? 'data' : 'binaryData']: data };
  const getsHash = ![shared, options].some((each) => asDoc(each).disableNameSuffixHash === true);
  return { value, getsHash, files: new Map<unknown, string>(files.map(splitAtEquals)) };
}

/** The paths and addresses that a kustomization includes. */
export const includedBy = (value: unknown) =>
  ['resources', 'bases', 'components'].flatMap((field) => asTexts(asDoc(value)[field]));

/** Whether it says nothing but what it is, as when the file was cut short. */
export const isBlank = (value: unknown) =>
  Object.entries(asDoc(value)).every(([field, member]) => HARMLESS.includes(field) || member === null);

/** Kustomize leaves such a resource out of what it builds. */
export const isLocalConfig = ({ value }: ManifestDocument) =>
  (textsOf(asDoc(asDoc(value).metadata).annotations)['config.kubernetes.io/local-config'] ?? 'false') !== 'false';

export class NeedsKustomize extends Error {
  constructor(
    readonly location: Location,
    field: string,
  ) {
    super(`only Kustomize can follow ${field}`);
  }
}

/** @throws NeedsKustomize, or FormatError for a generator's text that is damaged. */
export async function readKustomization(document: ManifestDocument, folder: string, read: ReadFile) {
  const damaged = document.misreadings.find(({ kind, path }) => kind === 'damage' && path.includes('literals'));
  if (damaged) throw damaged.error;
  const { data, error } = kustomization.safeParse(document.value);
  if (!data) {
    const issue = error.issues[0]!;
    const path = [...issue.path, ...(issue.code === 'unrecognized_keys' ? issue.keys.slice(0, 1) : [])];
    throw new NeedsKustomize(document.locate(path, 'key'), formatPath(path) || 'this file');
  }
  const generated: Awaited<ReturnType<typeof generate>>[] = [];
  const inFolder: ReadFile = (path) => read(join(folder, path));
  for (const source of data.configMapGenerator)
    generated.push(await generate('ConfigMap', source, inFolder, data.generatorOptions));
  for (const source of data.secretGenerator)
    generated.push(await generate('Secret', source, inFolder, data.generatorOptions));
  const pairs = [...[data.labels].flat().map((entry) => asDoc(entry).pairs), data.commonLabels];
  const labels = Object.fromEntries(pairs.flatMap((each) => Object.entries(textsOf(each))));
  return { namespace: data.namespace, labels, resources: data.resources.map((path) => join(folder, path)), generated };
}
