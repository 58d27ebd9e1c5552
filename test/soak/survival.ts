/** One seed's upheavals. Nothing of a person's may change, and no resource may stay Ready while Octopus differs. */
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { REQUESTED_AT } from '../../src/api/meta.js';
import { CONTRARY_QUIRKS, startSimulator, type Simulator } from '../simulator/index.js';
import { Casebook } from './casebook.js';
import { dice } from './dice.js';
import { armFaults } from './faults.js';
import { readyOf, titleOf } from './kube.js';
import { waitFor, type Play, type Stage } from './stage.js';
import { UPHEAVALS, type Upheaval } from './upheavals.js';
import { Works } from './works.js';

/** These pass by themselves once the faults end, so they are no hold. */
const PASSING = ['Unreachable', 'Progressing'];

/** Each look copies documents, and many seeds look at once. */
const LOOK_MS = 500;

export class Survival implements Play {
  readonly namespace: string;
  readonly book = new Casebook();
  readonly #works: Works;
  readonly #blank: number;
  readonly #applied = new Map<string, { document: any; generation: number }>();
  readonly #belongings = new Map<string, { read(): unknown; was: unknown }>();

  static async start(seed: number, stage: Stage): Promise<Survival> {
    const quirks = dice(seed, 'surviving server').chance(0.5) ? CONTRARY_QUIRKS : {};
    const survival = new Survival(seed, await startSimulator({ logBodies: true, quirks }), stage);
    await stage.kube.apply(undefined, { apiVersion: 'v1', kind: 'Namespace', metadata: { name: survival.namespace } });
    return survival;
  }

  private constructor(
    readonly seed: number,
    readonly octopus: Simulator,
    private readonly stage: Stage,
  ) {
    this.namespace = `seed-${seed}-upheavals`;
    this.#works = new Works(octopus, seed);
    this.#blank = octopus.backup();
  }

  observe = (resource) => this.book.checkStatus(resource);

  sync = async () => {
    await this.#apply();
    await this.#settle(false);
  };

  /** Seeds take the upheavals in turn, and each then meets a second one by chance. */
  async run(): Promise<void> {
    const upheavals = [UPHEAVALS[this.seed % UPHEAVALS.length], dice(this.seed, 'second').pick(UPHEAVALS)!];
    for (const [turn, upheaval] of upheavals.entries())
      if (this.book.failures.size === 0) await this.#suffer(upheaval, turn);
  }

  async #suffer({ name, mayHold = false, strike }: Upheaval, turn: number): Promise<void> {
    const { octopus, stage } = this;
    const works = this.#works;
    const random = dice(this.seed, 'upheaval', turn);
    // No client can keep a write that is under way from landing on a server that has just been swapped.
    await this.#passAll(`before-${turn}`);
    const belongings = {
      add: (label: string, read: () => unknown) => void this.#belongings.set(label, { read, was: read() }),
      clear: () => this.#belongings.clear(),
    };
    const sync = () => this.sync().then(() => this.#passAll(`during-${turn}`));
    const mend = await strike({ octopus, works, dice: random, blank: this.#blank, belongings, sync });
    stage.tally.add('Octopus', name);
    this.book.note(`Octopus ${name}`);

    const disarm = armFaults(octopus, random, { onWrite: stage.onWrite });
    // An edit that comes before the change feed's news must be as safe as one that comes after.
    if (!works.emptied && random.chance(0.5)) works.revision++;
    await this.#apply();
    await sleep(1_000 + random.below(2_000));
    for (const [fault, hits] of disarm()) stage.tally.add('Faults of Octopus', fault, hits);
    await this.#settle(mayHold);
    await this.#feedCatchesUp();
    await this.#passAll(`after-${turn}`);
    await this.#settle(mayHold);
    // A hold excuses a difference, but not a blank.
    if (works.emptied)
      this.book.fail(
        'blanked',
        this.#managed().flatMap((each) => this.#difference(each)),
      );

    if (this.book.failures.size > 0) return;

    const held = this.#managed().filter((document) => this.#ready(document)?.status !== 'True');
    for (const document of held) {
      stage.tally.add('Held after an upheaval', `${name}: ${document.kind}, ${this.#ready(document)?.reason}`);
      if (!mend) works.consenting.add(titleOf(document));
    }
    mend?.();
    await this.sync();
    works.consenting.clear();
    await this.sync();
  }

  async #apply(): Promise<void> {
    for (const document of this.#works.manifests()) {
      if (isDeepStrictEqual(document, this.#applied.get(titleOf(document))?.document)) continue;
      this.book.plant(document);
      this.book.secrets.delete('');
      const { metadata } = await this.stage.kube.apply(this.namespace, document);
      this.#applied.set(titleOf(document), { document, generation: metadata.generation });
    }
  }

  /** Waits until each resource is Ready and in sync, or else holds where it may. */
  async #settle(mayHold: boolean): Promise<void> {
    const unsettled = (comparisons = this.#works.comparisons()) =>
      this.#managed().flatMap((document) => {
        const ready = this.#ready(document);
        if (ready?.status === 'True')
          return this.#difference(document, comparisons).map((text) => `Ready, but ${text}`);
        const holds = mayHold && ready?.status === 'False' && !PASSING.includes(ready.reason);
        return holds ? [] : [`${titleOf(document)}: ${ready?.reason}: ${ready?.message}`];
      });
    const isOver = () => this.#hasHarmed() || unsettled().length === 0;
    if (!(await waitFor(this.stage, isOver, this.stage.patienceMs, LOOK_MS)))
      this.book.fail('not in sync', unsettled());
  }

  /** The operator learns of another server from the audit log, and a hold that this brings must not come a turn late. */
  async #feedCatchesUp(): Promise<void> {
    const { requests } = this.octopus;
    const from = requests.length;
    const isPoll = ({ path, query, status }) =>
      path === '/api/events' && !query.includes('regarding') && status === 200;
    const isOver = () => this.#hasHarmed() || requests.slice(from).filter(isPoll).length >= 2;
    if (!(await waitFor(this.stage, isOver, this.stage.patienceMs, LOOK_MS)))
      this.book.fail('not in sync', ['the audit log is not being followed']);
  }

  async #passAll(stamp: string): Promise<void> {
    const { kube } = this.stage;
    for (const document of this.#managed())
      await kube.patch(this.namespace, document, { metadata: { annotations: { [REQUESTED_AT]: stamp } } });
    const isOver = () =>
      this.#hasHarmed() ||
      this.#managed().every((each) => kube.cached(this.namespace, each)?.status?.lastHandledRequestedAt === stamp);
    if (!(await waitFor(this.stage, isOver, this.stage.patienceMs, LOOK_MS)))
      this.book.fail('not in sync', ['a pass that was asked for was not made']);
  }

  /** Checks what is a person's, and tells whether the seed has failed. */
  #hasHarmed(): boolean {
    for (const [label, { read, was }] of this.#belongings) {
      const now = read();
      if (!isDeepStrictEqual(now, was))
        this.book.fail("a person's object changed", [
          `${label} was ${JSON.stringify(was)}, and is ${JSON.stringify(now)}`,
        ]);
    }
    return this.book.failures.size > 0;
  }

  #difference(document, comparisons = this.#works.comparisons()): string[] {
    const [declared, held] = comparisons[titleOf(document)];
    const text = `${titleOf(document)} declares ${JSON.stringify(declared)}, and Octopus has ${JSON.stringify(held)}`;
    return isDeepStrictEqual(declared, held) ? [] : [text];
  }

  #managed = () =>
    [...this.#applied.values()]
      .map(({ document }) => document)
      .filter(({ kind }) => !['Secret', 'ConfigMap', 'OctopusConnection'].includes(kind));

  /** The Ready condition, if it is about what was last applied. */
  #ready(document) {
    const ready = readyOf(this.stage.kube.cached(this.namespace, document));
    return ready?.observedGeneration === this.#applied.get(titleOf(document))!.generation ? ready : undefined;
  }
}
