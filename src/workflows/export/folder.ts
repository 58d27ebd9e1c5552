/** The files that put manifests into a folder. The folder may hold others already, and none of those may drop out of it. */
import { basename, dirname, join } from 'node:path/posix';
import { OctopusProject } from '../../api/project.js';
import { definitionOf, definitions } from '../../api/registry.js';
import { FormatError } from '../../formats/errors.js';
import { decodeText, encodeLike } from '../../formats/text.js';
import { YamlSource } from '../../formats/yaml-edit.js';
import { readYaml, writeYaml } from '../../formats/yaml.js';
import { exists, filesBelow, readBytes } from '../../manifests/files.js';
import { KUSTOMIZATION_FILE } from '../../manifests/kustomization.js';
import { keyRefs } from '../../manifests/relations.js';
import type { Rendered } from '../../manifests/render.js';
import { asDoc, asDocs, asText, asTexts, type Doc } from '../../octopus/index.js';
import { variantsOf } from '../../templates/variants.js';
import { groupBy } from '../../text/group.js';
import { listed } from '../../text/words.js';
import { pathOf } from './layout.js';
import { NAME_REFERENCES_FILE, nameReferences } from './name-references.js';
import { ScriptFiles } from './scripts.js';
import { NO_SUBSTITUTION } from './substitution.js';

export interface FolderOptions {
  scriptFiles?: boolean;
  /** Whether the source of the manifests may hold more of a resource than they show. It is given as `Kind name`. */
  isUnread?: (title: string) => boolean;
  /** Whether a manifest that is there has the name of a new one, but stands for another object. */
  isAnother?: (earlier: Rendered) => boolean;
}

const titleOf = ({ kind, metadata }: Rendered) => `${kind} ${metadata.name}`;

/** Those of a file that is not YAML are none. */
async function manifestsIn(file: string): Promise<Rendered[]> {
  try {
    const values = readYaml(await readBytes(file)).documents.map(({ value }) => asDoc(value));
    return values.filter(({ kind, metadata }) => kind && asDoc(metadata).name) as unknown as Rendered[];
  } catch (error) {
    if (error instanceof FormatError) return [];
    throw error;
  }
}

/** A server knows only its own values, so nothing that is read from one can bring the others back. */
function refuseToDropVariants(place: string, replaced: Rendered[], manifests: Rendered[]): void {
  const withVariants = (all: Rendered[]) => all.filter(({ spec }) => variantsOf(spec).length > 0).map(titleOf);
  const written = new Set(withVariants(manifests));
  const lost = withVariants(replaced).filter((title) => !written.has(title));
  if (lost.length > 0)
    throw new Error(
      `${place} would lose the variants of ${listed(lost, 20)}. Update it with pull --variant, or write somewhere else. Nothing was written`,
    );
}

function refuseToReplaceOthers(file: string, replaced: Rendered[], { isAnother }: FolderOptions): void {
  const other = isAnother && replaced.find(isAnother);
  if (!other) return;
  const name = asText(asDoc(other.spec).name) || other.metadata.name;
  throw new Error(
    `${file} declares "${name}" as ${titleOf(other)}, and this export has another object under that name. Rename that manifest and its file, or write somewhere else. Nothing was written`,
  );
}

/** The new manifests, with the earlier ones that stay in their places. */
function merged(fresh: Rendered[], before: Rendered[], stays: (old: Rendered) => boolean): Rendered[] {
  const documents = [...fresh];
  for (const [index, old] of before.entries()) if (stays(old)) documents.splice(index, 0, old);
  return documents;
}

/**
 * The content of one file for all the manifests, and those in it that were not replaced.
 * @throws when these manifests cannot take the place of their namesakes.
 */
export async function fileFor(file: string, manifests: Rendered[], options: FolderOptions) {
  const before = (await exists(file)) ? await manifestsIn(file) : [];
  const titles = new Set(manifests.map(titleOf));
  const stays = (old: Rendered) => !titles.has(titleOf(old)) || !!options.isUnread?.(titleOf(old));
  refuseToDropVariants(
    file,
    before.filter((old) => !stays(old)),
    manifests,
  );
  refuseToReplaceOthers(file, before, options);
  const kept = new Set(before.filter(stays).map(titleOf));
  const fresh = manifests.filter((manifest) => !kept.has(titleOf(manifest)));
  return { content: writeYaml(merged(fresh, before, stays)), kept: [...kept] };
}

/** What no two declarations may share. A project may also be declared under another resource's name. */
function identitiesOf(manifest: Rendered): string[] {
  const { kind, metadata } = manifest;
  const { name, space, connectionRef } = asDoc(manifest.spec);
  const own = `${metadata.namespace ?? 'default'} ${titleOf(manifest)}`;
  if (kind !== OctopusProject.kind) return [own];
  return [own, JSON.stringify([(asText(name) || metadata.name).toLowerCase(), space, connectionRef])];
}

/** Tells whether a file is among the resources of its nearest kustomization, if it has one. A patch is not. */
async function resourcesAmong(root: string, paths: string[]): Promise<(path: string) => boolean> {
  const lists = new Map<string, (path: string) => boolean>();
  for (const path of paths.filter((each) => KUSTOMIZATION_FILE.test(basename(each)))) {
    const file = join(root, path);
    const { resources } = asDoc(readYaml(await readBytes(file), { file }).documents[0]?.value);
    lists.set(dirname(path), coveredBy(asTexts(resources).map((entry) => join(dirname(path), entry))));
  }
  const isListed = (path: string, folder = dirname(path)): boolean =>
    lists.get(folder)?.(path) ?? (folder === '.' || isListed(path, dirname(folder)));
  return (path) => isListed(path);
}

/** @throws when a file that will not be written already declares one of the manifests. */
export async function refuseToDeclareTwice(root: string, manifests: Rendered[], written: Map<string, unknown>) {
  const paths = (await exists(root)) ? await filesBelow(root) : [];
  const isResource = await resourcesAmong(root, paths);
  const identities = new Set(manifests.flatMap(identitiesOf));
  for (const path of paths.filter((each) => /\.(ya?ml|json)$/i.test(each) && !written.has(each) && isResource(each))) {
    const file = join(root, path);
    const twin = (await manifestsIn(file)).find((old) => identitiesOf(old).some((each) => identities.has(each)));
    if (twin)
      throw new Error(
        `${file} already declares ${titleOf(twin)}, which this run would write to another file. Update it with pull, remove it, or write somewhere else. Nothing was written`,
      );
  }
}

class Folder {
  readonly files = new Map<string, string | Buffer>();
  /** The manifests that stay as an earlier run, or a person, wrote them. */
  readonly kept: string[] = [];

  constructor(
    private readonly root: string,
    private readonly existing: Set<string>,
  ) {}

  async add(manifests: Rendered[], options: FolderOptions): Promise<void> {
    const { scriptFiles, isUnread = () => false } = options;
    const groups = groupBy(manifests, pathOf);
    const kinds = new Set(manifests.map(({ kind }) => kind));
    const titles = new Set(manifests.map(titleOf));
    // Only what an export has put in that file is an export's to drop.
    const wasExported = (old: Rendered, path: string) => pathOf(old) === path && !!asDoc(old.spec).exported;
    const wasAdded = (old: Rendered, path: string) =>
      definitionOf(old.kind) ? !wasExported(old, path) && !titles.has(titleOf(old)) : !kinds.has(old.kind);
    const stays = (old: Rendered, path: string) => isUnread(titleOf(old)) || wasAdded(old, path);
    const earlier = await this.#manifestsAt([...groups.keys()], options);
    const replaced = [...earlier].flatMap(([path, all]) => all.filter((old) => !stays(old, path)));
    refuseToDropVariants(this.root, replaced, manifests);

    const kustomization = await this.#kustomization();
    const generators = asDocs(kustomization?.value.configMapGenerator);
    const freed = new Set(keyRefs(replaced, []).map(({ name }) => name));
    const others = generators.filter(({ name }) => !freed.has(asText(name)));
    const scripts = new ScriptFiles(others.map(({ name, files }) => ({ name: asText(name), files: asTexts(files) })));
    for (const [path, group] of groups) {
      const before = earlier.get(path) ?? [];
      const kept = before.filter((old) => stays(old, path)).map(titleOf);
      const fresh = group.filter((manifest) => !kept.includes(titleOf(manifest)));
      const documents = scriptFiles ? fresh.map((each) => scripts.takeFrom(each)) : fresh;
      this.kept.push(...kept);
      this.files.set(path, writeYaml(merged(documents, before, (old) => stays(old, path))));
    }
    if (!kustomization && !scriptFiles) return;

    const entries = kustomization ? asTexts(kustomization.value.resources) : await this.#unlisted();
    const isListed = coveredBy(entries);
    const fields: Doc = { resources: [...entries, ...[...groups.keys()].filter((path) => !isListed(path))] };
    if (scriptFiles) Object.assign(fields, await this.#addScripts(scripts, manifests, kustomization?.value ?? {}));
    const fresh = { apiVersion: 'kustomize.config.k8s.io/v1beta1', kind: 'Kustomization', ...fields };
    this.files.set(kustomization?.path ?? 'kustomization.yaml', kustomization?.edited(fields) ?? writeYaml([fresh]));
  }

  /** What these files hold now. @throws when one stands for another object than its namesake in the export. */
  async #manifestsAt(paths: string[], options: FolderOptions): Promise<Map<string, Rendered[]>> {
    const found = new Map<string, Rendered[]>();
    for (const path of paths.filter((each) => this.existing.has(each))) {
      const file = join(this.root, path);
      const manifests = await manifestsIn(file);
      refuseToReplaceOthers(file, manifests, options);
      found.set(path, manifests);
    }
    return found;
  }

  /** Gives the fields of the kustomization that make their ConfigMaps. */
  async #addScripts(scripts: ScriptFiles, manifests: Rendered[], kustomization: Doc): Promise<Doc> {
    for (const [path, text] of scripts.files) this.files.set(path, text);
    const isThere = this.existing.has(NAME_REFERENCES_FILE);
    const earlier = isThere ? String(await readBytes(join(this.root, NAME_REFERENCES_FILE))) : '';
    const kinds = new Set(manifests.map(({ kind }) => kind));
    const lacking = [...kinds].some((kind) => !earlier.includes(`kind: ${kind},`));
    const inUse = definitions.filter(({ kind }) => kinds.has(kind) || earlier.includes(`kind: ${kind},`));
    if (lacking) this.files.set(NAME_REFERENCES_FILE, nameReferences(inUse));

    const all = [...asDocs(kustomization.configMapGenerator), ...scripts.generators];
    const options = asDoc(kustomization.generatorOptions);
    return {
      // A changed script gives its ConfigMap a new name and so edits its users, for which Flux and Argo CD then wait.
      configurations: [...new Set([...asTexts(kustomization.configurations), NAME_REFERENCES_FILE])],
      generatorOptions: { ...options, annotations: { ...asDoc(options.annotations), ...NO_SUBSTITUTION } },
      configMapGenerator: [...groupBy(all, ({ name }) => name).values()].map((each) => ({
        ...each[0],
        ...each.at(-1),
      })),
    };
  }

  /** What the folder has given so far, which a new kustomization must list or it would no longer count. */
  async #unlisted(): Promise<string[]> {
    const paths = [...this.existing];
    const folders = paths.filter((path) => KUSTOMIZATION_FILE.test(basename(path))).map(dirname);
    const isInFolder = coveredBy(folders);
    const files: string[] = [];
    for (const path of paths.filter((each) => /\.(ya?ml|json)$/i.test(each) && !isInFolder(each)))
      if (!this.files.has(path) && (await manifestsIn(join(this.root, path))).length > 0) files.push(path);
    return [...folders.filter((folder) => !isInFolder(dirname(folder))), ...files];
  }

  async #kustomization() {
    const path = [...this.existing].find((each) => KUSTOMIZATION_FILE.test(each));
    if (!path) return undefined;
    const file = join(this.root, path);
    const bytes = await readBytes(file);
    const source = new YamlSource(decodeText(bytes, { file }).text);
    const [document] = source.documents;
    const edited = (fields: Doc) => {
      if (document && source.set(document, [], { ...asDoc(document.value), ...fields })?.length === 0)
        return encodeLike(bytes, String(source));
      throw new Error(`${file} cannot be edited safely. Write to another folder. Nothing was written`);
    };
    return { path, value: asDoc(document?.value), edited };
  }
}

/** Tells whether a path is one of these, or inside one. */
function coveredBy(entries: string[]): (path: string) => boolean {
  const known = new Set(entries.map((entry) => join(entry, '.')));
  const covers = (path: string): boolean => path !== '.' && (known.has(path) || covers(dirname(path)));
  return covers;
}

/** The content of each file to write, by its path in the folder, and the manifests that were not replaced. */
export async function filesFor(root: string, manifests: Rendered[], options: FolderOptions = {}) {
  const folder = new Folder(root, new Set((await exists(root)) ? await filesBelow(root) : []));
  await folder.add(manifests, options);
  return { files: folder.files, kept: folder.kept };
}
