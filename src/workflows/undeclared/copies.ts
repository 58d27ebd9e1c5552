/** Tells the objects that were given a marker from people's clones of them, by the proof that `apply` uses. */
import { slugify } from '../../api/slug.js';
import { isCopy, Problem } from '../../engine/index.js';
import { parseOwner, type Collection, type Entry, type Space } from '../../octopus/index.js';
import { persistently } from '../server.js';

export class Copies {
  readonly #known = new Map<string, boolean>();

  constructor(private readonly warnings: string[]) {}

  /**
   * Whether its marker is a copy, or may be one. Warns of each once.
   * @param declaredName From a manifest of the resource that the marker names, if one is at hand.
   */
  async has(space: Space, collection: Collection, entry: Entry, declaredName?: string): Promise<boolean> {
    if (this.#known.has(entry.Id)) return this.#known.get(entry.Id)!;
    const resource = parseOwner(entry.Owner)!.name;
    const name = declaredName ?? (slugify(entry.Name) === slugify(resource) ? entry.Name : resource);
    const wasCopied = await persistently(() => isCopy(entry, { space, collection, name, isAtStake: true })).catch(
      (error: unknown) => {
        if (error instanceof Problem && error.reason === 'AlreadyExists') return true;
        throw error;
      },
    );
    this.#known.set(entry.Id, wasCopied);
    if (wasCopied)
      this.warnings.push(
        `Nothing of "${entry.Name}" (${entry.Id}) is pruned, since it seems to be somebody's clone, with a copy of the marker of "${resource}". Remove the last line of its description in Octopus`,
      );
    return wasCopied;
  }
}
