import { LRUCache } from 'lru-cache';
import { actionsOf, asDocs, asText, idOf, type Doc } from '../document.js';
import { topics } from '../feed/topics.js';

/** What scopes, channel rules and versioning need to know of an action. */
export interface ActionOutline {
  id: string;
  name: string;
  slug: string;
  packages: { id: string; name: string }[];
  gitDependencies: string[];
}

export const outlineOf = (process: Doc | undefined): ActionOutline[] =>
  actionsOf(process).map((action) => ({
    id: idOf(action),
    name: asText(action.Name),
    slug: asText(action.Slug),
    packages: asDocs(action.Packages).map((reference) => ({ id: idOf(reference), name: asText(reference.Name) })),
    gitDependencies: asDocs(action.GitDependencies).map((dependency) => asText(dependency.Name)),
  }));

/** A pass asks for the same process once for each step that it names. */
const parsed = new LRUCache<string, ActionOutline[]>({
  max: 256,
  memoMethod: (json) => JSON.parse(json) as ActionOutline[],
});

/** The actions of each process that has been seen, so that naming a step rarely costs a request. */
export class Outlines {
  /** As JSON, the actions take half the memory. */
  readonly #known = new Map<string, { actions: string; version: number; at: number }>();

  constructor(private readonly announce: (topic: string) => void) {}

  get(processId: string, maxAgeMs: number): ActionOutline[] | undefined {
    const known = this.#known.get(processId);
    if (!known || performance.now() - known.at >= maxAgeMs) return undefined;
    return parsed.memo(known.actions);
  }

  note(processId: string, process: Doc | undefined): void {
    const before = this.#known.get(processId);
    const version = Number(process?.Version ?? 0);
    // A slow read may arrive after the write that outdated it. One that is much later shows a restored server.
    if (process && before && version < before.version && performance.now() - before.at < 30_000) return;
    const actions = JSON.stringify(outlineOf(process));
    if (process && before?.actions === actions) return void Object.assign(before, { version, at: performance.now() });
    if (process) this.#known.set(processId, { actions, version, at: performance.now() });
    else this.#known.delete(processId);
    if (before && before.actions !== actions) this.announce(topics.entry(processId));
  }

  invalidate(processId?: string): void {
    for (const known of processId ? [this.#known.get(processId)] : this.#known.values()) {
      if (known) known.at = -Infinity;
    }
  }
}
