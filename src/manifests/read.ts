/** Finds the documents behind `-f`. */
import { realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { FormatError } from '../formats/errors.js';
import { readYaml, type ManifestDocument } from '../formats/yaml.js';
import { asDoc, asText } from '../octopus/document.js';
import {
  entriesOf,
  exists,
  isFolder,
  looksLikeFolderLink,
  looksUnfetched,
  readAll,
  readBytes,
  readWithin,
} from './files.js';
import { collecting, type Diagnostic } from './diagnostics.js';
import {
  includedBy,
  isBlank,
  isLocalConfig,
  KUSTOMIZATION_FILE,
  NeedsKustomize,
  readKustomization,
} from './kustomization.js';
import { kustomize } from './kustomize.js';

/** Stands between the reader and the disk, so that changes can be tried out before they are saved. */
export interface Drafts {
  read(file: string, fromDisk: () => Promise<Buffer>): Promise<Buffer>;
  /** Whether a file exists only as a draft. */
  isNew(file: string): boolean;
}

export interface ReadOptions {
  drafts?: Drafts;
  /** What the path `-` reads. Default: standard input. */
  stdin?: AsyncIterable<Uint8Array | string>;
  /** For files that are neither UTF-8 nor UTF-16, such as `windows-1252`. */
  encoding?: string;
  /** Also warn of a file or folder that may have lost its manifests, for a command that acts on what the files lack. */
  mindGaps?: boolean;
  /** For Kustomize, which is looked for on its PATH. Default: this process's. */
  env?: NodeJS.ProcessEnv;
  /** How many folders above each path its manifests may read tables from, as those below the working directory may. */
  levelsUp?: number;
}

export interface Origin {
  /** What its relative paths start from. */
  folder: string;
  /** The folder given to `-f`, or the folder of the file given. */
  root: string;
  /** Set by a kustomization, which overrules the manifest. */
  namespace?: string;
}

export interface FoundDocument extends Origin {
  document: ManifestDocument;
  /** Those that kustomizations add. A project set may choose ConfigMaps and Secrets by them. */
  labels?: Record<string, string>;
  /** Kustomize would add a hash to its name. */
  getsHash?: boolean;
}

type Scope = Omit<FoundDocument, 'document' | 'folder'>;

export const STDIN = '(standard input)';
const MANIFEST_FILE = /\.(ya?ml|json)$/i;

const gapAt = (file: string): Diagnostic => ({
  severity: 'warning',
  file,
  message: 'it holds no manifest.',
  gap: true,
});

/** A failed download leaves "404: Not Found" or the start of a manifest, and SOPS may encrypt even the `apiVersion`. */
function isKubernetesObject(value: unknown): boolean {
  const { apiVersion, kind, metadata } = asDoc(value);
  return /^[\w./-]+$/.test(asText(apiVersion)) && !!kind && !!asDoc(metadata).name;
}

/** A value that was not read from a file, and so has no lines. */
export const documentOf = (value: unknown, file?: string): ManifestDocument => ({
  value,
  locate: () => ({ file }),
  unquoted: () => undefined,
  misreadings: [],
});

/** @throws FormatError for a path that does not exist. What is wrong inside a file becomes a diagnostic. */
export async function readDocuments(paths: string[], options: ReadOptions = {}) {
  const reader = new Reader(options);
  const empty: string[] = [];
  for (const path of new Set(paths)) {
    const before = reader.finds;
    if (path === '-') await reader.stdin();
    else {
      const own = (await reader.isFolder(path)) ? path : dirname(path);
      await reader.path(path, { root: options.levelsUp ? join(path, '../'.repeat(options.levelsUp)) : own });
    }
    if (reader.finds === before) empty.push(path === '-' ? STDIN : path);
  }
  // A command that failed in a pipe leaves such a gap. When every path is empty, the caller has an error to give.
  for (const file of reader.documents.length > 0 ? empty : []) {
    reader.diagnostics.push(gapAt(file));
  }
  return { documents: reader.documents, diagnostics: reader.diagnostics };
}

/** A shell's <(command) is a path that can be read, but not resolved. */
function resolved(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return path;
  }
}

class Reader {
  readonly documents: FoundDocument[] = [];
  readonly diagnostics: Diagnostic[] = [];
  /** A path counts once, however many links and arguments lead to it. */
  readonly #visited = new Set<string>();

  #revisits = 0;

  constructor(private readonly options: ReadOptions) {}

  /** Rises with whatever a path leads to: a document, a fault, or a path that was read before. */
  get finds(): number {
    return this.documents.length + this.diagnostics.length + this.#revisits;
  }

  async isFolder(path: string): Promise<boolean> {
    return !this.options.drafts?.isNew(path) && isFolder(path);
  }

  async stdin(): Promise<void> {
    await collecting(this.diagnostics, async () => {
      const bytes = await this.#read(STDIN, () => readAll(this.options.stdin ?? process.stdin, STDIN));
      this.#add(this.#parse(bytes, STDIN), { folder: '.', root: '.' });
    });
  }

  async path(path: string, scope: Scope): Promise<void> {
    await collecting(this.diagnostics, async () => {
      const key = `${scope.namespace}\n${resolved(path)}`;
      if (this.#visited.has(key)) {
        this.#revisits++;
        return;
      }
      this.#visited.add(key);
      await ((await this.isFolder(path)) ? this.#folder(path, scope) : this.#file(path, scope));
    });
  }

  async #folder(folder: string, scope: Scope): Promise<void> {
    const entries = await entriesOf(folder);
    if (this.options.mindGaps && entries.length === 0 && (await looksUnfetched(folder)))
      this.diagnostics.push(gapAt(folder));
    const kustomization = entries.find((path) => KUSTOMIZATION_FILE.test(basename(path)));
    if (kustomization) return this.path(kustomization, scope);
    for (const path of entries) {
      const isBrokenLink = !MANIFEST_FILE.test(path) && !(await exists(path));
      if (MANIFEST_FILE.test(path) || (!isBrokenLink && (await isFolder(path)))) await this.path(path, scope);
      else if (this.options.mindGaps && (isBrokenLink || (await looksLikeFolderLink(path))))
        this.diagnostics.push(gapAt(path));
    }
  }

  async #file(file: string, scope: Scope): Promise<void> {
    const documents = this.#parse(await this.#read(file, () => readBytes(file)), file);
    const folder = dirname(file);
    // Only a kustomization gives labels.
    const isIncluded = !!scope.labels;
    if (!KUSTOMIZATION_FILE.test(basename(file)))
      return this.#add(isIncluded ? documents.filter((each) => !isLocalConfig(each)) : documents, { ...scope, folder });
    if (isIncluded) return this.#gather(file, documents, scope);

    const [found, faults, visited] = [this.documents.length, this.diagnostics.length, this.#visited.size];
    await this.#gather(file, documents, scope).catch(async (need: unknown) => {
      if (!(need instanceof NeedsKustomize)) throw need;
      const advice = 'What it changes cannot be written back to the files. Give -f the folder of the base';
      if (this.options.drafts) throw new FormatError(need.location, need.message, advice);
      [this.documents.length, this.diagnostics.length] = [found, faults];
      for (const key of [...this.#visited].slice(visited)) this.#visited.delete(key);
      const built = await kustomize(file, need, this.options.env);
      this.#add(this.#parse(built, `(kubectl kustomize ${folder})`), { ...scope, folder });
      if (this.options.mindGaps) await this.#mindGapsIn(file, new Set());
    });
  }

  /** Kustomize passes over an empty file without a word, so what it was given is looked at too. */
  async #mindGapsIn(path: string, seen: Set<string>): Promise<void> {
    if (seen.has(resolved(path)) || !(await exists(path))) return;
    seen.add(resolved(path));
    if (await isFolder(path)) {
      const kustomization = (await entriesOf(path)).find((entry) => KUSTOMIZATION_FILE.test(basename(entry)));
      return kustomization ? this.#mindGapsIn(kustomization, seen) : undefined;
    }
    const documents = this.#parse(await readBytes(path), path);
    if (!KUSTOMIZATION_FILE.test(basename(path))) return;
    for (const entry of documents.flatMap(({ value }) => includedBy(value)))
      await this.#mindGapsIn(join(dirname(path), entry), seen);
  }

  async #gather(file: string, kustomizations: ManifestDocument[], scope: Scope): Promise<void> {
    const folder = dirname(file);
    for (const document of kustomizations) {
      const { namespace, labels, resources, generated } = await readKustomization(document, folder, (path) =>
        this.#read(path, () => readWithin([folder], path)),
      );
      const inner = { ...scope, namespace: scope.namespace ?? namespace, labels: { ...labels, ...scope.labels } };
      for (const { value, files, getsHash } of generated) {
        const locate: ManifestDocument['locate'] = ([, key] = []) => ({
          file: files.has(key) ? join(folder, files.get(key)!) : file,
        });
        this.#add([{ ...documentOf(value), locate }], { ...inner, folder, getsHash });
      }
      for (const path of resources) await this.path(path, inner);
    }
  }

  #read(file: string, fromDisk: () => Promise<Buffer>): Promise<Buffer> {
    return this.options.drafts?.read(file, fromDisk) ?? fromDisk();
  }

  #parse(bytes: Uint8Array, file: string): ManifestDocument[] {
    const { documents, warnings } = readYaml(bytes, { file, encoding: this.options.encoding });
    for (const message of warnings) this.diagnostics.push({ severity: 'warning', message });
    const isManifest = ({ value }: ManifestDocument) =>
      KUSTOMIZATION_FILE.test(basename(file)) ? !isBlank(value) : isKubernetesObject(value);
    if (this.options.mindGaps && (documents.length === 0 || !documents.every(isManifest)))
      this.diagnostics.push(gapAt(file));
    return documents;
  }

  #add(documents: ManifestDocument[], origin: Omit<FoundDocument, 'document'>): void {
    for (const document of documents) this.documents.push({ ...origin, document });
  }
}
