/** The files of a pull: each as it was read, and as it is to be. Only `save` writes to the disk. */
import { lstat, readFile, realpath, stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { FormatError, type Location } from '../../formats/errors.js';
import { decodeText, encodeLike } from '../../formats/text.js';
import { YamlSource, type SourceDocument } from '../../formats/yaml-edit.js';
import { loadEveryVariant, loadManifests, type LoadOptions } from '../../manifests/load.js';
import { STDIN, type Drafts } from '../../manifests/read.js';
import type { ManifestSet } from '../../manifests/set.js';
import { writeFiles } from '../../manifests/write.js';
import { listed } from '../../text/words.js';

export interface Draft {
  /** As it was first named, and with links resolved. A pipe has no real path. */
  name: string;
  real: string | undefined;
  /** Undefined for a new file. */
  original: Buffer | undefined;
  bytes: Buffer;
  /** It holds a ConfigMap's text, and no manifests. */
  isPlain?: true;
}

const regularFile = (file: string) =>
  realpath(file).then(
    async (real) => ((await stat(real)).isFile() ? real : undefined),
    () => undefined,
  );

async function isAsRead({ name, original }: Draft): Promise<boolean> {
  if (!original) return !(await lstat(name).catch(() => undefined));
  return (await readFile(name).catch(() => undefined))?.equals(original) ?? false;
}

export class Workspace implements Drafts {
  /** By every path that leads to them. */
  readonly #drafts = new Map<string, Draft>();
  /** The files that are being edited, until the next load. */
  readonly #sources = new Map<Draft, YamlSource>();
  /** New files that no kustomization lists. */
  readonly #strays: string[] = [];

  constructor(
    readonly paths: string[],
    private readonly options: LoadOptions,
  ) {}

  get drafts(): Draft[] {
    return [...new Set(this.#drafts.values())];
  }

  get changed(): Draft[] {
    return this.drafts.filter(({ original, bytes }) => !original?.equals(bytes));
  }

  async read(file: string, fromDisk: () => Promise<Buffer>): Promise<Buffer> {
    const known = this.draftOf(file);
    if (known) return known.bytes;
    const [bytes, real] = [await fromDisk(), file === STDIN ? undefined : await regularFile(file)];
    const draft = this.#drafts.get(real ?? '') ?? { name: file, real, original: bytes, bytes };
    for (const path of [resolve(file), real ?? []].flat()) this.#drafts.set(path, draft);
    return draft.bytes;
  }

  isNew(file: string): boolean {
    const draft = this.draftOf(file);
    return !!draft && !draft.original;
  }

  draftOf(file: string | undefined): Draft | undefined {
    return file === undefined ? undefined : this.#drafts.get(resolve(file));
  }

  textOf({ name }: Draft, bytes: Buffer): string {
    return decodeText(bytes, { file: name, encoding: this.options.encoding }).text;
  }

  /** @throws InvalidManifests */
  load(): Promise<ManifestSet> {
    this.#sources.clear();
    return loadManifests([...this.paths, ...this.#strays], { ...this.options, drafts: this });
  }

  /** @throws InvalidManifests */
  loadEveryVariant(): ReturnType<typeof loadEveryVariant> {
    this.#sources.clear();
    return loadEveryVariant([...this.paths, ...this.#strays], { ...this.options, drafts: this });
  }

  /** Its documents are as they were at the last load. */
  sourceOf(draft: Draft): YamlSource {
    if (!this.#sources.has(draft)) this.#sources.set(draft, new YamlSource(this.textOf(draft, draft.bytes)));
    return this.#sources.get(draft)!;
  }

  documentAt(location: Location): { draft: Draft; source: YamlSource; document: SourceDocument } | undefined {
    const draft = this.draftOf(location.file);
    const document = draft && this.sourceOf(draft).documentAt(location);
    return document && { draft, source: this.sourceOf(draft), document };
  }

  /** Turns the edits into bytes. Gives the files that cannot hold theirs, each with the cause. */
  encode(): Map<Draft, string> {
    const refused = new Map<Draft, string>();
    for (const [draft, source] of this.#sources) {
      if (source.revision === 0) continue;
      try {
        draft.bytes = encodeLike(draft.bytes, String(source), { file: draft.name, encoding: this.options.encoding });
      } catch (error) {
        if (!(error instanceof FormatError)) throw error;
        refused.set(draft, error.message.replace(/\.$/, ''));
      }
    }
    return refused;
  }

  create(file: string, text: string, isListed: boolean): void {
    const real = resolve(file);
    // Without a mark, it would be read in the encoding that the flag names.
    const mark = this.options.encoding && !/^utf-?8$/i.test(this.options.encoding) ? '\uFEFF' : '';
    this.#drafts.set(real, { name: file, real, original: undefined, bytes: Buffer.from(mark + text) });
    if (!isListed) this.#strays.push(file);
  }

  /** The changes were verified against every file that was read, so none is saved if any of those has changed since. */
  async save(along: [file: string, text: string][] = []): Promise<void> {
    // New files go first, so that no kustomization lists one that is not there.
    const inOrder = this.changed.sort((a, b) => Number(!!a.original) - Number(!!b.original));
    if (inOrder.length === 0) return;
    await writeFiles([...inOrder.map(({ name, bytes }): [string, Buffer] => [name, bytes]), ...along], async () => {
      const moved: string[] = [];
      for (const draft of this.drafts) if (draft.real && !(await isAsRead(draft))) moved.push(draft.name);
      if (moved.length > 0) throw new Error(`${listed(moved)} changed while this ran. Run it again.`);
    });
  }

  /** Forgets every edit of an existing file. */
  reset(): void {
    this.#sources.clear();
    for (const draft of this.drafts) draft.bytes = draft.original ?? draft.bytes;
  }
}
