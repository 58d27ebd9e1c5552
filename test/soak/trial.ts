/** One seed's edits: a namespace, an Octopus, what happens to them, and the verdict. */
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { REQUESTED_AT } from '../../src/api/meta.js';
import { CONTRARY_QUIRKS, startSimulator, type Simulator } from '../simulator/index.js';
import type { Sample } from '../support/samples.js';
import { Casebook } from './casebook.js';
import { dice } from './dice.js';
import { ENVIRONMENTS, Estate, SPACE } from './estate.js';
import { armFaults } from './faults.js';
import { hasStatus, readyOf, titleOf } from './kube.js';
import { changedIds, duplicates, halfBuiltProcesses } from './oracle.js';
import { declaredOutline, declaredSteps, heldOutline } from './outline.js';
import { Person } from './person.js';
import { Sampled } from './sampled.js';
import { connectionTo, waitFor, type Play, type Stage } from './stage.js';

const MOVES_PER_ACT = 10;
const TURN_MS = 3_000;
const CATCH_UP_MS = 8_000;

export class Trial implements Play {
  readonly namespace: string;
  readonly book = new Casebook();
  readonly #estate: Estate;
  readonly #sampled: Sampled;
  readonly #person: Person;
  readonly #applied = new Map<string, { document: any; generation: number }>();
  readonly #processVersions: unknown[] = [];
  #disarm?: () => [string, number][];

  /** Seeds take the samples in turn, and each sample meets a plain and a contrary server in turn. */
  static async start(seed: number, samples: Sample[], stage: Stage): Promise<Trial> {
    const [lap, index] = [Math.floor(seed / samples.length), seed % samples.length];
    const contrary = (lap + index) % 2 === 1;
    const octopus = await startSimulator({
      logBodies: true,
      profile: samples[index].profile,
      quirks: contrary ? CONTRARY_QUIRKS : {},
    });
    stage.tally.add('Servers', contrary ? 'contrary' : 'plain');
    stage.tally.add('Samples', samples[index].kind);
    const trial = new Trial(seed, octopus, samples[index], stage);
    trial.book.note(
      `${samples[index].kind} ${samples[index].title ?? ''} on a ${contrary ? 'contrary' : 'plain'} server`,
    );
    await trial.#arrange();
    return trial;
  }

  private constructor(
    readonly seed: number,
    readonly octopus: Simulator,
    sample: Sample,
    private readonly stage: Stage,
  ) {
    this.namespace = `seed-${seed}`;
    this.#estate = new Estate(dice(seed, 'estate'));
    this.#person = new Person(octopus, this.#estate, seed, this.book.secrets);
    this.#sampled = new Sampled(sample, octopus, (document) => this.#cached(document)?.status?.id);
  }

  /** Applies the manifests, in any order, to an empty server. */
  async create(): Promise<void> {
    this.#arm('create');
    await sleep(dice(this.seed, 'start').below(2_000));
    await this.#apply();
  }

  /** Edits the manifests and Octopus, at random moments. */
  async disturb(act: string): Promise<void> {
    const { tally } = this.stage;
    const random = dice(this.seed, act);
    this.#arm(act);
    const script = this.#sampled.script(random);
    const turns = random.shuffled([...Array(MOVES_PER_ACT).fill('estate'), ...script.map(() => 'sample')]);
    for (const turn of turns) {
      await this.#pause(random.chance(0.5), random.below(100));
      const { edit, meddle } = turn === 'sample' ? this.#play(script.shift()) : this.#improvise(random.chance(0.5));
      if (edit) tally.add('Edits of manifests', edit);
      if (meddle) tally.add('A person in Octopus', meddle);
      if (edit ?? meddle) this.book.note(edit ? `manifests: ${edit}` : `person: ${meddle}`);
      await this.#apply();
    }
  }

  /** Gives the operator a while to get there with the faults still on. */
  async catchUp(): Promise<void> {
    await waitFor(this.stage, () => this.#unready().length === 0, CATCH_UP_MS);
  }

  /**
   * Ends the faults, waits for Octopus to equal the manifests and stay so, and judges what happened on the way.
   * @param restMs Longer than the change feed takes to tell of an edit.
   */
  async settle(restMs: number): Promise<void> {
    for (const [name, hits] of this.#disarm?.() ?? []) this.stage.tally.add('Faults of Octopus', name, hits);
    this.#disarm = undefined;
    this.book.note('faults end');
    const ended = Date.now();
    const answered = new Set<string>();
    for (;;) {
      await sleep(400);
      this.#answerStalls(answered);
      const isResting = Date.now() - Math.max(ended, this.octopus.writes().at(-1)?.time ?? 0) > restMs;
      const unready = [...(isResting ? [] : ['the operator keeps writing']), ...this.#unready()];
      const late = Date.now() > ended + this.stage.patienceMs;
      const differences = unready.length === 0 || late ? [...unready, ...this.#differences()] : unready;
      if (late) this.book.fail('not in sync', differences);
      if (late || differences.length === 0) return this.#judge();
    }
  }

  /** While all is at rest, a person adds what no manifest declares. */
  async furnish(act: string): Promise<void> {
    await this.#flush(act);
    this.#estate.fresh.clear();
    this.#person.furnish();
    for (const path of [this.#person.pathOf('project'), this.#person.pathOf('library'), this.#sampled.path()]) {
      if (!path || !this.#person.annotate(path)) this.book.fail('the run itself', [`could not save ${path}`]);
    }
  }

  observe = (resource) => this.book.checkStatus(resource);

  async #arrange(): Promise<void> {
    const { person } = this.octopus;
    await this.#sampled.arrange();
    // The estate has a space of its own, so that no sample's names can meet its names.
    const space = person.post('/api/spaces', { Name: SPACE, SpaceManagersTeams: ['teams-administrators'] });
    for (const Name of ENVIRONMENTS) person.post(`/api/${space.Id}/environments`, { Name });
    await this.stage.kube.apply(undefined, { apiVersion: 'v1', kind: 'Namespace', metadata: { name: this.namespace } });
  }

  /** @param answered The versions of resources that the person has acted on. */
  #answerStalls(answered: Set<string>): void {
    for (const { metadata, status } of this.#estate.manifests().flatMap((each) => this.#cached(each) ?? [])) {
      const stall = status?.conditions?.find(({ type }) => type === 'Stalled');
      if (!stall || answered.has(metadata.resourceVersion) || !this.#person.answer(stall)) continue;
      answered.add(metadata.resourceVersion);
      this.book.note(`person: answers ${stall.reason}`);
    }
  }

  #manifests = (): any[] => [...connectionTo(this.octopus), ...this.#estate.manifests(), ...this.#sampled.manifests()];
  #cached = (document) => this.stage.kube.cached(this.namespace, document);

  /**
   * Silence does not show that the operator has finished: on a busy machine it may be about to send secrets again, and
   * would overwrite a save in a document that has no version. A pass that was asked for, and has ended, does.
   */
  async #flush(stamp: string): Promise<void> {
    const annotated = [...this.#estate.manifests(), this.#sampled.manifests().at(-1)].filter(
      (document) => hasStatus(document) && document.spec.projectRef?.name !== 'ledger',
    );
    for (const document of annotated)
      await this.stage.kube.patch(this.namespace, document, { metadata: { annotations: { [REQUESTED_AT]: stamp } } });
    const answered = () => annotated.every((each) => this.#cached(each)?.status?.lastHandledRequestedAt === stamp);
    if (!(await waitFor(this.stage, answered, this.stage.patienceMs)))
      this.book.fail('not in sync', ['a pass that was asked for was not made']);
  }

  /** A move that waits for the operator's next request lands in the middle of a pass, however slow the machine is. */
  async #pause(waits: boolean, extraMs: number): Promise<void> {
    const { requests } = this.octopus;
    const { length } = requests;
    if (waits)
      await waitFor(this.stage, () => requests.slice(length).some(({ path }) => path !== '/api/events'), TURN_MS);
    await sleep(extraMs);
  }

  #arm(act: string): void {
    this.book.note(`act: ${act}`);
    const save = (path: string) => this.#person.annotate(path) && this.book.note(`person: saves ${path} first`);
    this.#disarm = armFaults(this.octopus, dice(this.seed, act, 'faults'), { save, onWrite: this.stage.onWrite });
  }

  #play({ edit, meddle, run }) {
    if (edit) run();
    return { edit, meddle: meddle && this.#person.attempt(run) ? meddle : undefined };
  }

  #improvise = (inGit: boolean) => ({
    edit: inGit ? this.#estate.edit() : undefined,
    meddle: inGit ? undefined : this.#person.meddle(),
  });

  async #apply(): Promise<void> {
    this.#processVersions.push(declaredSteps(this.#estate.lists.steps));
    for (const document of dice(this.seed, this.#processVersions.length).shuffled(this.#manifests())) {
      if (isDeepStrictEqual(document, this.#applied.get(titleOf(document))?.document)) continue;
      this.book.plant(document);
      const { metadata } = await this.stage.kube.apply(this.namespace, document);
      this.#applied.set(titleOf(document), { document, generation: metadata.generation });
    }
  }

  #unready(): string[] {
    return [...this.#applied.values()]
      .filter(({ document }) => hasStatus(document))
      .flatMap(({ document, generation }) => {
        const ready = readyOf(this.#cached(document));
        const current = ready?.observedGeneration === generation;
        const said = current ? `${ready.reason}: ${ready.message}` : 'its generation is not observed';
        return current && ready.status === 'True' ? [] : [`${titleOf(document)}: ${said}`];
      });
  }

  #differences(): string[] {
    const [declared, held] = [declaredOutline(this.#estate), heldOutline(this.octopus, this.#estate)];
    const differing = Object.keys(declared).filter((part) => !isDeepStrictEqual(declared[part], held[part]));
    return [
      ...differing.map(
        (part) => `${part}: declared ${JSON.stringify(declared[part])}, held ${JSON.stringify(held[part])}`,
      ),
      ...this.#sampled.differences(),
    ];
  }

  #judge(): void {
    const { octopus } = this;
    const { retired } = this.#estate;
    const lost = this.#person.missing().filter((value) => !retired.has(this.#person.additions.get(value)!));
    this.book.fail('exists twice', duplicates(octopus));
    this.book.fail('id changed', changedIds(octopus, new Set([...retired, ...this.#sampled.retired()])));
    this.book.fail("a person's value lost", lost);
    this.book.fail('half-built process', halfBuiltProcesses(octopus, this.#processVersions, this.#sampled.processes()));
  }
}
