/** Moves scripts out of manifests, into files that editors and linters understand. */
import { definitionOf } from '../../api/registry.js';
import { fieldIn } from '../../api/step-types/catalogue.js';
import { asText, isDoc, type Doc } from '../../octopus/document.js';
import type { Rendered } from '../../manifests/render.js';
import { schemaAt } from '../../manifests/schema.js';
import { fileNameFor } from './layout.js';
import { NameTaker } from './names.js';

const EXTENSIONS = new Map([
  ['PowerShell', 'ps1'],
  ['Bash', 'sh'],
  ['CSharp', 'csx'],
  ['FSharp', 'fsx'],
  ['Python', 'py'],
]);

/** A client-side apply copies a ConfigMap into an annotation, which holds 256 KiB. What does not fit starts another. */
const CONFIG_MAP_BYTES = 200_000;

/** A byte-order mark is dropped when a file is read, and half a surrogate pair cannot be written. */
const survivesAsFile = (text: string) => text !== '' && !/^\uFEFF|\p{Cs}/u.test(text);

export interface Generator {
  name: string;
  files: string[];
}

export class ScriptFiles {
  /** Git must not convert their line endings, or the scripts would differ by machine. */
  readonly files = new Map([['scripts/.gitattributes', '* -text\n']]);
  readonly generators: Generator[] = [];
  readonly #folders = new NameTaker();
  readonly #configMaps = new NameTaker();

  /** @param others Those that the folder has for other resources, whose names and files must stay theirs. */
  constructor(others: Generator[] = []) {
    for (const { name, files } of others) {
      this.#configMaps.claim(name);
      for (const path of files) this.#folders.claim(/scripts\/([^/_]*)/.exec(path)?.[1] ?? '');
    }
  }

  /** Gives the manifest with `bodyFrom` in the place of each `body`, and so for the values and templates of steps. */
  takeFrom(manifest: Rendered): Rendered {
    const schema = definitionOf(manifest.kind)?.spec;
    let store: ((title: string, extension: string, body: string) => Doc) | undefined;

    const visit = (value: unknown, path: PropertyKey[], title: string): unknown => {
      if (Array.isArray(value)) return value.map((item, index) => visit(item, [...path, index], title));
      if (!isDoc(value)) return value;
      const named = asText(value.name) || title;
      const entries = Object.entries(value).map(([key, member]): [string, unknown] => {
        const [field, text] = [fieldIn(path.at(-1), key), asText(member)];
        // One line of a block is better read in its place.
        const isWanted = field ? !!field.file && text.trim().includes('\n') : key === 'body';
        const mayMove = isWanted && schema && schemaAt(schema, [...path, `${key}From`]);
        if (!mayMove || !survivesAsFile(text)) return [key, visit(member, [...path, key], named)];
        store ??= this.#open(manifest.metadata.name);
        return [`${key}From`, store(named, field?.file ?? EXTENSIONS.get(asText(value.syntax)) ?? 'txt', text)];
      });
      return Object.fromEntries(entries);
    };
    return { ...manifest, spec: visit(manifest.spec, [], manifest.metadata.name) };
  }

  /** Starts the folder of one resource, and gives the function that adds a script to it. */
  #open(owner: string) {
    const folder = this.#folders.take(owner);
    const keys = new NameTaker();
    let generator: Generator | undefined;
    let bytes = 0;
    return (title: string, extension: string, body: string): Doc => {
      const size = Buffer.byteLength(JSON.stringify(body));
      if (!generator || bytes + size > CONFIG_MAP_BYTES) {
        this.generators.push((generator = { name: this.#configMaps.take(`${folder}-scripts`), files: [] }));
        bytes = 0;
      }
      bytes += size;
      const key = `${fileNameFor(keys.take(title))}.${extension}`;
      generator.files.push(`scripts/${fileNameFor(folder)}/${key}`);
      this.files.set(`scripts/${fileNameFor(folder)}/${key}`, body);
      return { configMapKeyRef: { name: generator.name, key } };
    };
  }
}
