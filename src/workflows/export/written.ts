/**
 * The rule for writing over what is there: only what a run wrote, and nobody has edited since, is replaced. To tell that,
 * each run leaves a digest of what it wrote beside the files.
 */
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { exists, readBytes } from '../../manifests/files.js';
import { listed } from '../../text/words.js';

export const DIGESTS_FILE = '.octopus-digests';
const HEADING = '# Tells export and ocl import what they wrote from what you edited. Commit it with the files.\n';

/** A manifest, or the text of a file, as it is on the disk. */
export interface Held {
  value: unknown;
  /** It has something to lose whatever its value, such as a comment. */
  isPrecious?: boolean;
  /** The first release, which left no digests, seems to have written it so. */
  isOfFirstRelease?: boolean;
}

const digestOf = (value: unknown) => createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 16);

/** A place is a path below the folder, followed for a manifest by its kind and name. */
export class Written {
  /** The edited places that stay, since the run has nothing new for them. */
  readonly edited: string[] = [];
  readonly #conflicts: string[] = [];
  readonly #now: Map<string, string>;

  private constructor(
    readonly root: string,
    private readonly before: Map<string, string>,
    private readonly overwrites: boolean,
  ) {
    this.#now = new Map(before);
  }

  static async in(root: string, overwrites = false): Promise<Written> {
    const file = join(root, DIGESTS_FILE);
    const lines = (await exists(file)) ? String(await readBytes(file)).matchAll(/^([\da-f]{16}) (.+)$/gm) : [];
    return new Written(root, new Map([...lines].map(([, digest, place]) => [place!, digest!])), overwrites);
  }

  #isOurs(place: string, { value, isPrecious, isOfFirstRelease = false }: Held): boolean {
    const digest = this.before.get(place);
    return this.overwrites || (!isPrecious && (digest ? digest === digestOf(value) : isOfFirstRelease));
  }

  /** Whether to write this. If not, what is there stays. */
  replaces(place: string, fresh: unknown, held: Held | undefined): boolean {
    const digest = digestOf(fresh);
    this.#now.set(place, digest);
    if (!held || this.#isOurs(place, held)) return true;
    if (digest !== digestOf(held.value))
      (digest === this.before.get(place) ? this.edited : this.#conflicts).push(place);
    return false;
  }

  /** Whether to remove this. @param mustGo It cannot stay, as when the run declares it elsewhere. */
  removes(place: string, held: Held, mustGo: boolean): boolean {
    const isOurs = this.#isOurs(place, held);
    if (isOurs) this.#now.delete(place);
    else (mustGo ? this.#conflicts : this.edited).push(place);
    return isOurs;
  }

  /** The new content of the file of digests. @throws when the run would have to write over someone's edit. */
  conclude(advice: string): string {
    const conflicts = this.#conflicts.map((place) => join(this.root, place));
    if (conflicts.length > 0)
      throw new Error(
        `These may hold your own edits, and this run has other content for them: ${listed(conflicts, 20)}. ${advice}, or add --overwrite to discard the edits. Nothing was written`,
      );
    const places = [...this.#now.keys()].sort();
    return HEADING + places.map((place) => `${this.#now.get(place)} ${place}\n`).join('');
  }
}
