/** Lists whose entries are each a document with a route of its own. A part holds them in `Items`. */
import type { Context } from '../../engine/index.js';
import { asDocs, idOf, OctopusError, type Doc } from '../../octopus/index.js';

interface Entries {
  /** For a message. */
  what: string;
  routeOf(id: string): string[];
  /** The members that a spec decides. */
  contentOf(entry: Doc): Doc;
  isSame(a: Doc, b: Doc): boolean;
  create(entry: Doc): Promise<unknown>;
}

/** New ones come first and removals last, since the connection may depend on one until its replacement is there. */
export async function saveEntries(desired: Doc, actual: Doc, { space }: Context, entries: Entries): Promise<void> {
  const held = new Map(asDocs(actual.Items).map((entry) => [idOf(entry), entry]));
  for (const entry of asDocs(desired.Items)) if (!held.has(idOf(entry))) await entries.create(entry);
  for (const entry of asDocs(desired.Items)) {
    const [before, path] = [held.get(idOf(entry)), entries.routeOf(idOf(entry))];
    held.delete(idOf(entry));
    if (!before || entries.isSame(before, entry)) continue;
    // It came from a list, so it is read by itself before it is written.
    const now = await space.get(path);
    if (!now || !entries.isSame(now, before)) throw new OctopusError('stale', `Someone else saved ${entries.what}`);
    await space.request('PUT', path, { body: { ...now, ...entries.contentOf(entry) } });
  }
  for (const id of held.keys()) await space.request('DELETE', entries.routeOf(id));
}
