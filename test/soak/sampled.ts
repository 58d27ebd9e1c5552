/** Takes a sample of the contract suite through its stages, so that every kind meets the faults. */
import { isDeepStrictEqual } from 'node:util';
import { expect } from 'vitest';
import type { Simulator } from '../simulator/index.js';
import { manifest } from '../support/manifests.js';
import type { Sample } from '../support/samples.js';
import type { Dice } from './dice.js';

const ROTATED = '-rotated';

export class Sampled {
  readonly #stages: { spec: object; holds: Sample['holds'] }[];
  readonly #bench: any;
  #stage = 0;
  #rotated = false;

  /** @param idOf The id in a resource's status. */
  constructor(
    private readonly sample: Sample,
    private readonly octopus: Simulator,
    private readonly idOf: (document) => string | undefined,
  ) {
    this.#stages = [{ spec: {}, holds: sample.holds }, sample.updated, sample.cleared];
    this.#bench = { octopus, person: octopus.person, idOf };
  }

  arrange = () => this.sample.arrange?.(this.#bench);

  manifests(): any[] {
    const given = (this.sample.given ?? []).map((document) => (this.#rotated ? rotated(document) : document));
    return [...given, this.#resource()];
  }

  /** The names of the steps of each process that it declares at any stage. */
  processes(): string[][] {
    const specs = [this.sample.spec, ...[...this.#stages, ...(this.sample.given ?? [])].map(({ spec }: any) => spec)];
    return specs.filter((spec) => spec?.steps).map(({ steps }) => steps.map(({ name }) => name));
  }

  /** The names of the entries that its lists had at an earlier stage, and have no more. */
  retired(): string[] {
    const namesAt = ({ spec }) =>
      Object.values<any>({ ...this.sample.spec, ...spec }).flatMap((list) =>
        Array.isArray(list) ? list.flatMap((entry) => entry.name ?? []) : [],
      );
    const current = namesAt(this.#stages[this.#stage]);
    return this.#stages
      .slice(0, this.#stage)
      .flatMap(namesAt)
      .filter((name) => !current.includes(name));
  }

  /** The route of its object. */
  path(): string | undefined {
    const id = this.idOf(this.#resource());
    const found = this.octopus.documents().find(({ doc }) => doc.Id === id);
    if (this.sample.single) return found && this.sample.single;
    return found && `/api/${found.doc.SpaceId ? `${found.doc.SpaceId}/` : ''}${found.route}/${id}`;
  }

  /** What happens to it in one act, in order. A sample says how a person changes it only for its first stage. */
  script(dice: Dice) {
    const first = this.#stage === 0;
    const hasSecret = (this.sample.given ?? []).some((document) => !isDeepStrictEqual(rotated(document), document));
    const rotate = { edit: 'Secret rotation', run: () => (this.#rotated = !this.#rotated) };
    const moves = [
      ...(first ? [{ meddle: 'edits a sample', run: () => this.#editOutside() }] : []),
      ...(first && !this.sample.implicit && !this.sample.single && dice.chance(0.4)
        ? [{ meddle: 'deletes a sample', run: () => this.#deleteOutside() }]
        : []),
      // There and back, since the sample says what Octopus holds only for the first value.
      ...(hasSecret ? [rotate, rotate] : []),
    ];
    const advance = { edit: "a sample's next stage", run: () => this.#stage++ };
    return [...dice.shuffled<any>(moves), ...(!first || dice.chance(0.6) ? [advance] : [])];
  }

  /** How Octopus differs from the current stage. */
  differences(): string[] {
    const { holds } = this.#stages[this.#stage];
    try {
      const doc = this.octopus.reveal(this.idOf(this.#resource()) ?? 'no id in status');
      if (typeof holds === 'function') holds(doc, this.#bench);
      else expect(doc).toMatchObject(holds);
      if (this.#stage === 0) this.#expectUndone();
      return [];
    } catch (error: any) {
      return [`${this.sample.kind} at stage ${this.#stage}: ${error.message} ${JSON.stringify(error.actual) ?? ''}`];
    }
  }

  #resource = () => manifest(this.sample.kind, 'sample', { ...this.sample.spec, ...this.#stages[this.#stage].spec });

  #outsidePath(): string | undefined {
    const path = this.path();
    const { route } = this.sample.outside;
    return path && route ? route(this.octopus.reveal(this.idOf(this.#resource())!), this.#bench) : path;
  }

  /** If the person's change would change nothing, it is still there. */
  #expectUndone(): void {
    const doc = this.octopus.person.get(this.#outsidePath()!);
    const edited = structuredClone(doc);
    this.sample.outside.edit(edited, this.#bench);
    expect(edited, `the change at ${this.sample.outside.path} stands`).not.toEqual(doc);
  }

  #editOutside() {
    try {
      const path = this.#outsidePath();
      return path && this.octopus.person.edit(path, (doc) => this.sample.outside.edit(doc, this.#bench));
    } catch (error) {
      // It is being made again, and does not yet have what the edit looks for.
      if (error instanceof TypeError) return undefined;
      throw error;
    }
  }

  #deleteOutside() {
    const path = this.path();
    if (!path) return false;
    if (this.sample.remove) this.sample.remove(path, this.#bench);
    else this.octopus.person.delete(path);
    return true;
  }
}

function rotated(document) {
  if (document.kind !== 'Secret' || !document.stringData) return document;
  const values = Object.entries<string>(document.stringData);
  const changed = values.map(([key, value]) => [key, value.startsWith('planted') ? value + ROTATED : value]);
  return { ...document, stringData: Object.fromEntries(changed) };
}
