/**
 * The rule for writing over what is there: only what a run wrote, and nobody has edited since, is replaced. To tell that,
 * each run leaves a digest of what it wrote beside the files.
 */
import { hash } from 'node:crypto';
import { join } from 'node:path';
import { canonical } from '../../engine/digest.js';
import { exists, readBytes } from '../../manifests/files.js';
import { listed } from '../../text/words.js';

const DIGESTS_FILE = '.octopus-digests';
const HEADING = '# Tells export and ocl import what they wrote from what you edited. Commit it with the files.\n';

/** A manifest, or the text of a file, as it is on the disk. */
export interface Held {
  value: unknown;
  /** It has something to lose whatever its value, such as a comment. */
  isPrecious?: boolean;
  /** The run would write all that it says, in another form. That counts where there is no digest. */
  isContained?: boolean;
  /** Besides a person's additions, it says just what the run would write. */
  isUpToDate?: boolean;
}

const digestOf = (value: unknown) => hash('sha256', canonical(value)).slice(0, 16);

/** The value of a file that holds no manifests. Git may have converted its line ends. */
export const textValue = (text: string | Buffer) => String(text).replaceAll('\r\n', '\n');

/** A place is a path below the folder, followed for a manifest by its kind and name. */
export class Written {
  /** The edited places that stay, since the run has nothing new for them. */
  readonly edited: string[] = [];
  readonly #conflicts: string[] = [];
  readonly #now: Map<string, string[]>;

  /** @param before A merge in Git can leave a place with several digests, each of which a run wrote. */
  private constructor(
    readonly root: string,
    private readonly before: Map<string, string[]>,
    readonly overwrites: boolean,
  ) {
    this.#now = new Map(before);
  }

  static async in(root: string, overwrites = false): Promise<Written> {
    const file = join(root, DIGESTS_FILE);
    const lines = (await exists(file)) ? String(await readBytes(file)).matchAll(/^([\da-f]{16}) (.+)$/gm) : [];
    const before = new Map<string, string[]>();
    for (const [, digest, place] of lines) before.set(place!, [...new Set(before.get(place!)).add(digest!)]);
    return new Written(root, before, overwrites);
  }

  get isEmpty(): boolean {
    return this.before.size === 0;
  }

  #wrote(place: string, value: unknown): boolean | undefined {
    return this.before.get(place)?.includes(digestOf(value));
  }

  #isOurs(place: string, { value, isPrecious, isContained = false }: Held): boolean {
    return this.overwrites || (!isPrecious && (this.#wrote(place, value) ?? isContained));
  }

  /** Whether to write this. If not, what is there stays. */
  replaces(place: string, fresh: unknown, held: Held | undefined): boolean {
    const digest = digestOf(fresh);
    this.#now.set(place, [digest]);
    if (!held || this.#isOurs(place, held)) return true;
    // After a merge, nothing tells which of the runs the edit began from.
    const isAsBefore = this.before.get(place)?.every((each) => each === digest);
    if (digest !== digestOf(held.value)) (isAsBefore || held.isUpToDate ? this.edited : this.#conflicts).push(place);
    return false;
  }

  /** Notes a file that stays, but that the run would leave unused. */
  abandons(place: string, held: Held): void {
    if (!this.#isOurs(place, held)) this.#conflicts.push(place);
  }

  /** Notes a change that came from Octopus, which is nobody's edit. Tells whether a digest changed. */
  follows(place: string, from: unknown, to: unknown): boolean {
    const moves = !!this.#wrote(place, from) && digestOf(from) !== digestOf(to);
    if (moves) this.#now.set(place, [digestOf(to)]);
    return moves;
  }

  /** Whether to remove this. @param mustGo It cannot stay, as when the run declares it elsewhere. */
  removes(place: string, held: Held, mustGo: boolean): boolean {
    const isOurs = this.#isOurs(place, held);
    if (isOurs) this.#now.delete(place);
    else (mustGo ? this.#conflicts : this.edited).push(place);
    return isOurs;
  }

  /** @throws when the run would have to write over someone's edit. */
  refuseConflicts(advice: string): void {
    const conflicts = this.#conflicts.map((place) => join(this.root, place));
    if (conflicts.length === 0) return;
    const missing = ` ${join(this.root, DIGESTS_FILE)} is missing, so nothing tells. Once it is written, commit it with the files.`;
    throw new Error(
      `These may hold your own edits, and this run has other content for them: ${listed(conflicts, 20)}.${this.isEmpty ? missing : ''} ${advice}, or add --overwrite to discard the edits. Nothing was written`,
    );
  }

  /** The file of digests, with its new content. */
  get file(): [path: string, text: string] {
    const places = [...this.#now.keys()].sort();
    const lines = places.flatMap((place) => this.#now.get(place)!.map((digest) => `${digest} ${place}\n`));
    return [join(this.root, DIGESTS_FILE), HEADING + lines.join('')];
  }
}
