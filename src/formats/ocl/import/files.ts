import { FormatError, located } from '../../errors.js';
import type { Source } from '../../text.js';
import { Fields } from '../fields.js';
import { parseOcl } from '../parse.js';
import type { OclNode } from '../syntax.js';
import { FILES } from '../vocabulary.js';
import { References, type NameOf } from './references.js';

const RUNBOOK_PATH = /^runbooks\/([^/]+)\.ocl$/i;

/** One import: its warnings, and the ids that it has already warned about. */
export class Reading {
  readonly warnings: string[] = [];
  /** The attributes that were left out, each also with a warning. */
  readonly unknown: OclNode[] = [];
  readonly references: References;
  readonly #encoding?: string;

  constructor({ nameOf, quietOnIds, encoding }: { nameOf?: NameOf; quietOnIds?: boolean; encoding?: string }) {
    this.references = new References(nameOf, quietOnIds);
    this.#encoding = encoding;
  }

  file<T>(source: Source, file: string | undefined, read: (fields: Fields) => T): T {
    const { nodes, warnings } = parseOcl(source, { file, encoding: this.#encoding });
    this.warnings.push(...warnings);
    const fields = new Fields({ name: 'spec', labels: [], body: nodes, location: { file } }, this.warnings);
    const result = read(fields);
    for (const node of fields.finish()) {
      this.unknown.push(node);
      this.warnings.push(located(node.location ?? {}, `${node.name} has no place in a manifest, and was left out.`));
    }
    return result;
  }
}

/** The OCL files of a project, by their paths as Git spells them. */
export class Folder {
  readonly #unread = new Map<string, Source>();
  readonly #root?: string;
  readonly #reading: Reading;

  constructor(files: ReadonlyMap<string, Source>, root: string | undefined, reading: Reading) {
    this.#root = root;
    this.#reading = reading;
    for (const [given, source] of [...files].sort(([a], [b]) => (a < b ? -1 : 1))) {
      const path = given.replaceAll('\\', '/').replace(/^\.\//, '');
      if (/\.ocl$/i.test(path)) this.#unread.set(path, source);
    }
    const paths = [...this.#unread.keys()];
    if (paths.some((path) => RUNBOOK_PATH.test(path) || Object.values<string>(FILES).includes(path))) return;
    const nested = paths.find((path) => path.endsWith(`/${FILES.process}`))?.slice(0, -FILES.process.length - 1);
    const fix = nested
      ? `Name the project's own folder, such as ${this.#shown(nested)}`
      : `Name the folder that holds ${FILES.process}`;
    throw new FormatError({ file: root }, 'this is not a Config as Code folder', fix);
  }

  runbooks(): [path: string, slug: string][] {
    return [...this.#unread.keys()].flatMap((path): [string, string][] => {
      const slug = RUNBOOK_PATH.exec(path)?.[1];
      return slug === undefined ? [] : [[path, slug]];
    });
  }

  read<T>(path: string, read: (file: Fields) => T): T | undefined {
    const source = this.#unread.get(path);
    this.#unread.delete(path);
    return source === undefined ? undefined : this.#reading.file(source, this.#shown(path), read);
  }

  finish(): void {
    for (const path of this.#unread.keys()) {
      const why =
        path === 'channels.ocl'
          ? 'Octopus no longer reads this file: channels are in its database'
          : "this is not one of the project's files";
      this.#reading.warnings.push(located({ file: this.#shown(path) }, `${why}, so it was left out.`));
    }
  }

  #shown(path: string): string {
    return this.#root ? `${this.#root.replace(/[\\/]$/, '')}/${path}` : path;
  }
}
