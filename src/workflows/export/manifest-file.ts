/** One file of manifests that a run writes into. Each document that is not replaced keeps its text. */
import { join } from 'node:path';
import { FormatError } from '../../formats/errors.js';
import { decodeText } from '../../formats/text.js';
import { hasComments, joinDocuments, readYaml, splitDocuments, writeYaml } from '../../formats/yaml.js';
import { exists, readBytes } from '../../manifests/files.js';
import type { Rendered } from '../../manifests/render.js';
import { asDoc, asText } from '../../octopus/index.js';
import { variantsOf } from '../../templates/variants.js';
import { differsInFormOnly } from './first-release.js';
import { isUpToDate } from './up-to-date.js';
import type { Held, Written } from './written.js';

export interface FileOptions {
  /** Whether the source of the manifests may hold more of a resource than they show. It is given as `Kind name`. */
  isUnread?: (title: string) => boolean;
  /** Whether a manifest that is there has the name of a new one, but stands for another object. */
  isAnother?: (earlier: Rendered) => boolean;
}

/** What becomes of an earlier manifest that no new one in its file replaces. */
type Fate = 'stays' | 'gone' | 'moved';

interface Document {
  text: string;
  manifest?: Rendered;
}

export const titleOf = ({ kind, metadata }: Rendered) => `${kind} ${metadata.name}`;
export const placeOf = (path: string, manifest: Rendered) => `${path} (${titleOf(manifest)})`;
/** An import of OCL may say where it came from too, but has no field set. */
export const isExport = ({ spec }: Rendered) => !!asDoc(asDoc(spec).exported).fields;

const asManifest = (value: unknown) =>
  asDoc(value).kind && asDoc(asDoc(value).metadata).name ? (value as Rendered) : undefined;

/** The items of a list become documents. Undefined if the file cannot be taken apart without loss. */
function documentsIn(bytes: Buffer): Document[] | undefined {
  const documents: Document[] = [];
  for (const text of splitDocuments(decodeText(bytes).text)) {
    const values = readYaml(text).documents.map(({ value }) => value);
    const isList = values.length > 1 || /^items:/m.test(text);
    if (isList && hasComments(text)) return undefined;
    if (isList) documents.push(...values.map((value) => ({ text: writeYaml([value]), manifest: asManifest(value) })));
    else documents.push({ text, manifest: asManifest(values[0]) });
  }
  return documents;
}

function unlessInvalid<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof FormatError) return undefined;
    throw error;
  }
}

/** Those of a file that is not YAML are none. */
export const manifestsOf = (bytes: Buffer): Rendered[] =>
  (unlessInvalid(() => readYaml(bytes).documents) ?? []).flatMap(({ value }) => asManifest(value) ?? []);

export const manifestsIn = async (file: string) => manifestsOf(await readBytes(file));

function heldOf({ text, manifest }: Document, fresh?: Rendered): Held {
  // An export and an import of OCL each hold what the other lacks.
  const isOfOtherCommand = !!fresh && isExport(fresh) !== isExport(manifest!);
  const isPrecious = isOfOtherCommand || hasComments(text);
  return {
    value: manifest,
    isPrecious,
    isContained: !!fresh && differsInFormOnly(manifest!, fresh),
    isUpToDate: !!fresh && !isOfOtherCommand && isUpToDate(manifest!, fresh),
  };
}

export class ManifestFile {
  /** The manifests that stay although the run has not written them. */
  readonly kept: string[] = [];
  /** The earlier manifests that the run has replaced or removed. */
  readonly replaced: Rendered[] = [];

  private constructor(
    private readonly path: string,
    private readonly documents: Document[],
    private readonly written: Written,
    private readonly options: FileOptions,
  ) {}

  /** @throws when a manifest in it stands for another object than its namesake in the export. */
  static async open(path: string, written: Written, options: FileOptions): Promise<ManifestFile> {
    const file = join(written.root, path);
    const bytes = (await exists(file)) ? await readBytes(file) : undefined;
    const documents = bytes ? unlessInvalid(() => documentsIn(bytes)) : [];
    if (!documents)
      written.removes(`${path} (not valid YAML, or a List with comments)`, { value: null, isPrecious: true }, true);
    const opened = new ManifestFile(path, documents ?? [], written, options);
    const other = options.isAnother && opened.manifests.find(options.isAnother);
    if (!other) return opened;
    const name = asText(asDoc(other.spec).name) || other.metadata.name;
    throw new Error(
      `${file} declares "${name}" as ${titleOf(other)}, and this export has another object under that name. Rename that manifest and its file, or write somewhere else. Nothing was written`,
    );
  }

  get manifests(): Rendered[] {
    return this.documents.flatMap(({ manifest }) => manifest ?? []);
  }

  /** Whether it has this resource, and may say more of it than the run knows. */
  knowsBetter(manifest: Rendered): boolean {
    const title = titleOf(manifest);
    return !!this.options.isUnread?.(title) && this.manifests.some((old) => titleOf(old) === title);
  }

  /** The file's new text. */
  with(manifests: Rendered[], fateOf: (old: Rendered) => Fate = () => 'stays'): string {
    const byTitle = new Map(this.documents.map((each) => [each.manifest && titleOf(each.manifest), each]));
    const fresh = manifests.filter((manifest) => !this.knowsBetter(manifest));
    const texts = fresh.map((manifest) => {
      const old = byTitle.get(titleOf(manifest));
      if (old) this.#refuseOtherOrigin(old.manifest!, manifest);
      if (!this.written.replaces(placeOf(this.path, manifest), manifest, old && heldOf(old, manifest)))
        return old!.text;
      if (old) this.#replace(old.manifest!, manifest);
      return writeYaml([manifest]);
    });
    const titles = new Set(fresh.map(titleOf));
    for (const [index, document] of this.documents.entries()) {
      const { text, manifest } = document;
      if (manifest && (titles.has(titleOf(manifest)) || this.#removes(document, fateOf(manifest)))) continue;
      texts.splice(index, 0, text);
    }
    return joinDocuments(texts);
  }

  /** What comes from elsewhere only shares its name. */
  #refuseOtherOrigin(old: Rendered, fresh: Rendered): void {
    const [was, is] = [asDoc(asDoc(old.spec).exported), asDoc(asDoc(fresh.spec).exported)];
    const other = ['server', 'space'].find((key) => was[key] && is[key] && was[key] !== is[key]);
    if (other && !this.written.overwrites)
      throw new Error(
        `${join(this.written.root, this.path)} holds an export of ${titleOf(old)} from another ${other}. Check the server and the space, and write somewhere else, or add --overwrite to replace it. Nothing was written`,
      );
  }

  #removes(document: Document, fate: Fate): boolean {
    const old = document.manifest!;
    const stays = fate === 'stays' || !!this.options.isUnread?.(titleOf(old));
    if (stays) this.kept.push(titleOf(old));
    const goes = !stays && this.written.removes(placeOf(this.path, old), heldOf(document), fate === 'moved');
    if (goes) this.#replace(old);
    return goes;
  }

  /** A server knows only its own values, so nothing that is read from one can bring the others back. */
  #replace(old: Rendered, fresh?: Rendered): void {
    if (variantsOf(old.spec).length > 0 && variantsOf(fresh?.spec).length === 0)
      throw new Error(
        `${join(this.written.root, this.path)} would lose the variants of ${titleOf(old)}. Update it with pull --variant, or write somewhere else. Nothing was written`,
      );
    this.replaced.push(old);
  }
}
