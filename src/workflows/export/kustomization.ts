/** The kustomization of a folder that a run writes into. Nothing that the folder gave before may drop out of it. */
import { basename, dirname, join } from 'node:path/posix';
import { definitions } from '../../api/registry.js';
import { decodeText, encodeLike } from '../../formats/text.js';
import { YamlSource } from '../../formats/yaml-edit.js';
import { writeYaml } from '../../formats/yaml.js';
import { exists, filesBelow, readBytes } from '../../manifests/files.js';
import { KUSTOMIZATION_FILE, splitAtEquals } from '../../manifests/kustomization.js';
import type { Rendered } from '../../manifests/render.js';
import { asDoc, asDocs, asText, asTexts, type Doc } from '../../octopus/index.js';
import { manifestsIn } from './manifest-file.js';
import { NAME_REFERENCES_FILE, nameReferences } from './name-references.js';
import type { Generator } from './scripts.js';
import { NO_SUBSTITUTION } from './substitution.js';

/** Tells whether a path is one of these, or inside one. */
export function coveredBy(entries: string[]): (path: string) => boolean {
  const known = new Set(entries.map((entry) => join(entry, '.')));
  const covers = (path: string): boolean => path !== '.' && (known.has(path) || covers(dirname(path)));
  return covers;
}

const keyOf = (entry: string) => splitAtEquals(entry)[0];

export class Kustomization {
  readonly #source?: YamlSource;
  readonly #before: Doc;
  readonly #fields: Doc = {};

  private constructor(
    private readonly root: string,
    private readonly existing: string[],
    readonly path = 'kustomization.yaml',
    private readonly bytes?: Buffer,
  ) {
    this.#source = bytes && new YamlSource(decodeText(bytes, { file: join(root, path) }).text);
    this.#before = asDoc(this.#source?.documents[0]?.value);
  }

  static async in(root: string): Promise<Kustomization> {
    const existing = (await exists(root)) ? await filesBelow(root) : [];
    const path = existing.find((each) => KUSTOMIZATION_FILE.test(each));
    return new Kustomization(root, existing, path, path ? await readBytes(join(root, path)) : undefined);
  }

  get exists(): boolean {
    return !!this.bytes;
  }

  get generators(): Generator[] {
    return asDocs(this.#before.configMapGenerator).map(({ name, files }) => ({
      name: asText(name),
      files: asTexts(files),
    }));
  }

  /** The file that gives this key of a ConfigMap. */
  fileOf(name: string, key: string | undefined): string | undefined {
    const generator = asDocs(this.#before.configMapGenerator).find((each) => each.name === name);
    const entry = asTexts(generator?.files).find((each) => keyOf(each) === key);
    return entry && join(splitAtEquals(entry)[1], '.');
  }

  async addResources(paths: string[]): Promise<void> {
    const entries = this.exists ? asTexts(this.#before.resources) : await this.#unlisted(new Set(paths));
    const isListed = coveredBy(entries);
    this.#fields.resources = [...entries, ...paths.filter((path) => !isListed(path))];
  }

  /** @param isFreed Whether a key of a ConfigMap was only for manifests that have been replaced. */
  addGenerators(fresh: Generator[], isFreed: (name: string, key: string) => boolean): void {
    const byName = new Map(asDocs(this.#before.configMapGenerator).map((each) => [asText(each.name), each]));
    for (const { name, files } of fresh) {
      const keys = new Set(files.map(keyOf));
      const others = asTexts(byName.get(name)?.files).filter(
        (entry) => !keys.has(keyOf(entry)) && !isFreed(name, keyOf(entry)),
      );
      byName.set(name, { ...byName.get(name), name, files: [...files, ...others] });
    }
    const options = asDoc(this.#before.generatorOptions);
    Object.assign(this.#fields, {
      // A changed script gives its ConfigMap a new name and so edits its users, for which Flux and Argo CD then wait.
      configurations: [...new Set([...asTexts(this.#before.configurations), NAME_REFERENCES_FILE])],
      generatorOptions: { ...options, annotations: { ...asDoc(options.annotations), ...NO_SUBSTITUTION } },
      configMapGenerator: [...byName.values()],
    });
  }

  /** The new text of the file that lets Kustomize follow the ConfigMaps' names, if it lacks one of these kinds. */
  async nameReferencesFor(manifests: Rendered[]): Promise<string | undefined> {
    const isThere = this.existing.includes(NAME_REFERENCES_FILE);
    const earlier = isThere ? String(await readBytes(join(this.root, NAME_REFERENCES_FILE))) : '';
    const kinds = new Set(manifests.map(({ kind }) => kind));
    const lacking = [...kinds].some((kind) => !earlier.includes(`kind: ${kind},`));
    const inUse = definitions.filter(({ kind }) => kinds.has(kind) || earlier.includes(`kind: ${kind},`));
    return lacking ? nameReferences(inUse) : undefined;
  }

  get content(): string | Buffer {
    if (!this.bytes)
      return writeYaml([{ apiVersion: 'kustomize.config.k8s.io/v1beta1', kind: 'Kustomization', ...this.#fields }]);
    const source = this.#source!;
    const [document] = source.documents;
    if (document && source.set(document, [], { ...this.#before, ...this.#fields })?.length === 0)
      return encodeLike(this.bytes, String(source));
    throw new Error(
      `${join(this.root, this.path)} cannot be edited safely. Write to another folder. Nothing was written`,
    );
  }

  /** What the folder has given so far, which a new kustomization must list or it would no longer count. */
  async #unlisted(written: Set<string>): Promise<string[]> {
    const folders = this.existing.filter((path) => KUSTOMIZATION_FILE.test(basename(path))).map(dirname);
    const isInFolder = coveredBy(folders);
    const files: string[] = [];
    for (const path of this.existing.filter((each) => /\.(ya?ml|json)$/i.test(each) && !isInFolder(each)))
      if (!written.has(path) && (await manifestsIn(join(this.root, path))).length > 0) files.push(path);
    return [...folders.filter((folder) => !isInFolder(dirname(folder))), ...files];
  }
}
