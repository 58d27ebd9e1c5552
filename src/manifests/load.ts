/** From files or values to a set of manifests that is valid as a whole. */
import { isDeepStrictEqual } from 'node:util';
import { resourceName } from '../api/fields.js';
import { API_VERSION } from '../api/meta.js';
import { definitionOf } from '../api/registry.js';
import type { Path } from '../formats/yaml.js';
import { checkDocument } from './check.js';
import { InvalidManifests, isError, type Diagnostic } from './diagnostics.js';
import { expandManifests, type ExpandOptions } from './expand.js';
import { textsOf } from './kustomization.js';
import { documentOf, readDocuments, type FoundDocument, type ReadOptions } from './read.js';
import { checkDuplicates, checkReferences } from './relations.js';
import { checkRenamed } from './renamed.js';
import { ManifestSet, type Loaded, type LoadedSource } from './set.js';
import { checkVariantSources } from './variant-sources.js';
import { acrossVariants, variantsIn } from './variants.js';

export interface LoadOptions extends ReadOptions, ExpandOptions {
  /** The tables that manifests name by `file` are read through `drafts` too. */
  draftsTables?: boolean;
  /** For manifests that name none. Default: `default`. */
  namespace?: string;
  /** Files without a manifest are no error. */
  mayBeEmpty?: boolean;
}

/**
 * Reads files, folders and `-`.
 *
 * @throws InvalidManifests with every fault of every file.
 */
export async function loadManifests(paths: string[], options: LoadOptions = {}): Promise<ManifestSet> {
  const { documents, diagnostics } = await readDocuments(paths, options);
  return assemble(documents, diagnostics, options);
}

/**
 * The same for manifests that are already values. Their relative paths start at the working directory.
 *
 * @throws InvalidManifests
 */
export function manifestsFrom(values: readonly unknown[], options: LoadOptions = {}): Promise<ManifestSet> {
  return assemble(documentsOf(values), [], options);
}

const documentsOf = (values: readonly unknown[]): FoundDocument[] =>
  values.map((value, index) => ({ document: documentOf(value, `manifest ${index + 1}`), folder: '.', root: '.' }));

function sort(documents: FoundDocument[], diagnostics: Diagnostic[], fallback: string) {
  const resources: Loaded[] = [];
  const sources: LoadedSource[] = [];
  const encrypted: LoadedSource[] = [];
  for (const { document, labels: added, getsHash, ...origin } of documents) {
    const { manifest, source, diagnostics: faults } = checkDocument(document);
    // Each document of a file has the fault that is in how the file is split.
    for (const fault of faults) if (!isDeepStrictEqual(fault, diagnostics.at(-1))) diagnostics.push(fault);
    const locate = (path?: Path) => document.locate(path);
    const namespace = origin.namespace ?? ((manifest ?? source)?.metadata.namespace || fallback);
    if (source) {
      const { kind, metadata, data } = source;
      const [labels, annotations] = [{ ...textsOf(metadata.labels), ...added }, textsOf(metadata.annotations)];
      (source.isEncrypted ? encrypted : sources).push({
        kind,
        namespace,
        name: metadata.name,
        labels,
        annotations,
        data,
        getsHash,
        locate,
      });
    }
    if (!manifest) continue;
    resources.push({
      ...origin,
      manifest,
      namespace: definitionOf(manifest.kind)?.namespaced ? namespace : '',
      locate,
    });
  }
  return { resources, sources, encrypted };
}

/** Checks each document by itself, and gives the function that makes a set of them. */
function prepare(documents: FoundDocument[], found: Diagnostic[], options: LoadOptions) {
  const { namespace = 'default' } = options;
  if (!resourceName('').safeParse(namespace).success) {
    throw new Error(`"${namespace}" cannot be a namespace. Use lower-case letters, digits and "-"`);
  }
  const { resources, sources, encrypted } = sort(documents, found, namespace);
  stopIfInvalid(found);
  const { drafts, draftsTables } = options;
  if (draftsTables) for (const loaded of resources) loaded.readFile = drafts?.read.bind(drafts);
  if (resources.length === 0 && !options.mayBeEmpty) {
    found.push({ severity: 'error', message: `The files hold no manifest of ${API_VERSION}. Check the path.` });
  }

  return async (more: LoadOptions = {}, isWanted: (loaded: Loaded) => boolean = () => true) => {
    const diagnostics = [...found];
    const given = new ManifestSet(resources.filter(isWanted), sources);
    const set = await expandManifests(given, encrypted, diagnostics, { ...options, ...more });
    diagnostics.push(...checkDuplicates(set), ...checkRenamed(set), ...checkVariantSources(set));
    for (const managed of set.managed) diagnostics.push(...checkReferences(set, managed));
    return set;
  };
}

function stopIfInvalid(diagnostics: Diagnostic[]): void {
  if (diagnostics.some(isError)) throw new InvalidManifests(diagnostics);
}

async function assemble(documents: FoundDocument[], diagnostics: Diagnostic[], options: LoadOptions) {
  const set = await prepare(documents, diagnostics, options)();
  stopIfInvalid(set.warnings);
  return set;
}

export interface Variants {
  /** For files without variants, one set with no name. */
  sets: { variant?: string; set: ManifestSet }[];
  /** How many resources there are before any is left out. */
  count: number;
  warnings: Diagnostic[];
}

/**
 * Reads the files once, and makes a set for each of their variants, or for `options.variant` alone.
 *
 * @param names The variants to make, in place of all.
 * @throws InvalidManifests with the faults of all of them.
 */
export async function loadEveryVariant(
  paths: string[],
  options: LoadOptions = {},
  names?: string[],
): Promise<Variants> {
  const { documents, diagnostics } = await readDocuments(paths, options);
  return assembleEvery(documents, diagnostics, options, names);
}

/** The same for manifests that are already values. */
export const everyVariantFrom = (values: readonly unknown[], options: LoadOptions = {}): Promise<Variants> =>
  assembleEvery(documentsOf(values), [], options);

async function assembleEvery(
  documents: FoundDocument[],
  diagnostics: Diagnostic[],
  options: LoadOptions,
  names?: string[],
): Promise<Variants> {
  const make = prepare(documents, diagnostics, { ...options, keepVariants: true });
  const whole = await make();
  const used = names ? new Map<string, Set<string>>() : variantsIn(whole);
  const sets: Variants['sets'] = [];
  for (const variant of names ?? (options.variant ? [] : new Set([...used.values()].flatMap((each) => [...each]))))
    sets.push({ variant, set: await make({ variant }, ({ namespace }) => used.get(namespace)?.has(variant) ?? true) });
  if (sets.length === 0) sets.push({ variant: options.variant, set: whole });
  const warnings = acrossVariants(sets.map(({ variant, set }) => ({ variant, items: set.warnings })));
  stopIfInvalid(warnings);
  return { sets, count: whole.resources.length, warnings };
}
