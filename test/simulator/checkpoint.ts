/** For a test that tries many things from one state, which is cheaper than a new server for each. */
import type { Doc } from './core/types.js';
import { revealed } from './core/values.js';
import type { World } from './core/world.js';

export function checkpoint({ store, history, audit }: World) {
  const documents = () => new Map<string, Doc>(store.entries().map(({ doc }) => [doc.Id, doc]));
  const before = documents();
  const restoreStore = store.checkpoint();
  const versions = [...history].map(([id, docs]) => [id, [...docs]] as const);
  const events = [...audit.entries];
  return {
    restore(): void {
      restoreStore();
      history.clear();
      for (const [id, docs] of versions) history.set(id, [...docs]);
      audit.entries.splice(0, Infinity, ...events);
    },
    /** What has been stored since, by id and with its secrets in plain text. Null for what is gone. */
    changed(): Record<string, Doc | null> {
      const now = documents();
      const ids = [...new Set([...before.keys(), ...now.keys()])].filter((id) => before.get(id) !== now.get(id));
      return revealed(Object.fromEntries(ids.sort().map((id) => [id, now.get(id) ?? null])));
    },
  };
}
