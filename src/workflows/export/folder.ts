/** The files that put manifests into a folder, which may hold others already. */
import { join } from 'node:path/posix';
import { exists, readBytes } from '../../manifests/files.js';
import { keyRefs } from '../../manifests/relations.js';
import type { Rendered } from '../../manifests/render.js';
import { textsIn } from '../../references/index.js';
import { groupBy } from '../../text/group.js';
import { Kustomization } from './kustomization.js';
import { pathOf } from './layout.js';
import { isExport, ManifestFile, titleOf, type FileOptions } from './manifest-file.js';
import { hasAllOf, NAME_REFERENCES_FILE } from './name-references.js';
import { ScriptFiles } from './scripts.js';
import { textValue, type Written } from './written.js';

const refsIn = (manifests: Rendered[]) => [...keyRefs(manifests, [])].filter(({ kind }) => kind === 'ConfigMap');

export class Folder {
  /** The content of each file to write, by its path in the folder. */
  readonly files = new Map<string, string | Buffer>();
  /** The manifests that stay as an earlier run, or a person, wrote them. */
  readonly kept: string[] = [];

  constructor(
    private readonly written: Written,
    private readonly options: FileOptions & { scriptFiles?: boolean },
  ) {}

  /** Adds a file that holds no manifests. */
  async addText(path: string, text: string, contains?: (earlier: string) => boolean): Promise<void> {
    const file = join(this.written.root, path);
    const before = (await exists(file)) ? await readBytes(file) : undefined;
    const held = before && { value: textValue(before), isContained: contains?.(textValue(before)) };
    const replaces = this.written.replaces(path, textValue(text), held) || held?.value === textValue(text);
    this.files.set(path, replaces ? text : before!);
  }

  /** An edit of a script is as good as lost when its step stops using the file, unless Octopus has that text too. */
  async #abandon(path: string, manifests: Rendered[]): Promise<void> {
    const file = join(this.written.root, path);
    if (!(await exists(file))) return;
    const value = textValue(await readBytes(file));
    for (const [, text] of textsIn(manifests)) if (textValue(text) === value) return;
    this.written.abandons(path, { value });
  }

  /** @param below The part of the folder that takes them, and that can be applied by itself. */
  async add(below: string, manifests: Rendered[]): Promise<void> {
    const { scriptFiles } = this.options;
    const groups = groupBy(manifests, pathOf);
    const titles = new Set(manifests.map(titleOf));
    const opened = new Map<string, ManifestFile>();
    for (const path of groups.keys())
      opened.set(path, await ManifestFile.open(join(below, path), this.written, this.options));
    // Only what an export has put in that file is an export's to drop.
    const fateIn = (path: string) => (old: Rendered) =>
      titles.has(titleOf(old)) ? 'moved' : pathOf(old) === path && isExport(old) ? 'gone' : 'stays';

    const kustomization = await Kustomization.in(join(this.written.root, below));
    const leaving = [...opened].flatMap(([path, file]) =>
      file.manifests.filter((old) => fateIn(path)(old) !== 'stays' && !file.knowsBetter(old)),
    );
    const freed = new Set(refsIn(leaving).map(({ name }) => name));
    const scripts = new ScriptFiles(kustomization.generators.filter(({ name }) => !freed.has(name)));
    for (const [path, file] of opened) {
      const fresh = groups
        .get(path)!
        .map((each) => (scriptFiles && !file.knowsBetter(each) ? scripts.takeFrom(each) : each));
      this.files.set(join(below, path), file.with(fresh, fateIn(path)));
      this.kept.push(...file.kept);
    }
    if (!kustomization.exists && !scriptFiles) return;

    const replaced = [...opened.values()].flatMap((file) => file.replaced);
    const wereUsed = refsIn(replaced.filter((old) => titles.has(titleOf(old))));
    for (const path of wereUsed.flatMap(({ name, key }) => kustomization.fileOf(name, key) ?? []))
      if (!scripts.files.has(path)) await this.#abandon(join(below, path), manifests);

    await kustomization.addResources([...groups.keys()]);
    if (scriptFiles) {
      const references = await kustomization.nameReferencesFor(manifests);
      for (const [path, text] of scripts.files) await this.addText(join(below, path), text);
      if (references)
        await this.addText(join(below, NAME_REFERENCES_FILE), references, (old) => hasAllOf(references, old));
      const keys = new Set(refsIn(replaced).map(({ name, key }) => `${name} ${key}`));
      kustomization.addGenerators(scripts.generators, (name, key) => keys.has(`${name} ${key}`));
    }
    this.files.set(join(below, kustomization.path), kustomization.content);
  }
}
