/** A row that is gone for a moment is not gone: its Secret may be being made again, or its tenant tagged anew. */
import type { Resource } from '../reconciler.js';
import { titleOf } from './marks.js';
import type { ProjectSet } from './resource.js';

/** The times are in memory only, so a restart begins each wait again. */
export class RemovalDelay {
  /** By set and resource: when it may be removed. */
  readonly #times = new Map<string, Map<string, number>>();

  constructor(private readonly delayMs: number) {}

  /** @param leaving All that no row makes now. Gives, for each that must still wait, until when. */
  waiting({ spec, metadata }: ProjectSet, leaving: Resource[]): Map<string, number> {
    // A row leaves a list only by an edit of the set.
    const isListed = spec.generators.every((each) => (each.matrix ?? [each]).every(({ list }) => list));
    const [before, now] = [this.#times.get(metadata.uid), Date.now()];
    const times = new Map(
      (isListed ? [] : leaving.map(titleOf)).map((title) => [title, before?.get(title) ?? now + this.delayMs]),
    );
    this.#times.set(metadata.uid, times);
    return new Map([...times].filter(([, time]) => time > now));
  }

  forget({ metadata }: Resource): void {
    this.#times.delete(metadata.uid ?? '');
  }
}
