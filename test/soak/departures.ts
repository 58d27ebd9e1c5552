/** One seed's deletions: resources are suspended, deleted, orphaned and restored, and Octopus loses only what it may. */
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { CONTRARY_QUIRKS, startSimulator, type Simulator } from '../simulator/index.js';
import { lose, putBack } from './backup.js';
import { addBelongings } from './belongings.js';
import { blowsOf, OF_NAMESPACES, type Blow, type Hands } from './blows.js';
import { Casebook } from './casebook.js';
import { dice, type Dice } from './dice.js';
import { armFaults } from './faults.js';
import { Holdings, SET, type Policy } from './holdings.js';
import { hasStatus, readyOf, titleOf } from './kube.js';
import { Inventory, type Released } from './losses.js';
import { duplicates } from './oracle.js';
import { connectionTo, waitFor, type Play, type Stage } from './stage.js';

/** How long a deletion is held before someone steps in. Objects that go together refuse for a moment. */
const HELD_MS = 1_500;

/** One blow, from the first change of a policy until all is back. */
interface Episode {
  dice: Dice;
  endsNamespace: boolean;
  released: Released;
  expendable?: string[];
  /** The released resources whose objects must go. Of the others, there is a fair doubt. */
  due: Set<string>;
  /** What must leave the cluster, by uid. */
  leaving: Map<string, any>;
  setChanged?: boolean;
}

const deletes = ({ deletionPolicy, suspend, observeOnly }: Policy) =>
  deletionPolicy === 'Delete' && !suspend && !observeOnly;

export class Departures implements Play {
  readonly namespace: string;
  readonly book = new Casebook();
  readonly #blows: Blow[];
  readonly #holdings: Holdings;
  /** What was last applied, for as long as the cluster still holds just that. */
  readonly #applied = new Map<string, unknown>();
  /** The last version of each resource that we know of, so that an older one in the cache is not taken for it. */
  readonly #written = new Map<string, { uid: string; generation: number }>();
  readonly #restoredStatuses: unknown[] = [];

  static async start(seed: number, stage: Stage): Promise<Departures> {
    const quirks = dice(seed, 'server').chance(0.5) ? CONTRARY_QUIRKS : {};
    const departures = new Departures(seed, await startSimulator({ logBodies: true, quirks }), stage);
    await stage.kube.apply(undefined, departures.#namespace());
    return departures;
  }

  private constructor(
    readonly seed: number,
    readonly octopus: Simulator,
    private readonly stage: Stage,
  ) {
    this.namespace = `seed-${seed}-departures`;
    this.#blows = blowsOf(seed, dice(seed, 'blows'));
    this.#holdings = new Holdings(dice(seed, 'holdings'), this.#blows[0].needs);
  }

  /** A status that came from a backup speaks of another generation, and is not the operator's word. */
  observe(resource): void {
    if (!this.#restoredStatuses.some((status) => isDeepStrictEqual(status, resource.status)))
      this.book.checkStatus(resource);
  }

  create = () => this.#bringAbout(this.#manifests());

  async run(): Promise<void> {
    for (const [turn, blow] of this.#blows.entries()) if (this.book.failures.size === 0) await this.#suffer(blow, turn);
  }

  async #suffer(blow: Blow, turn: number): Promise<void> {
    const { octopus, book, stage } = this;
    const random = (label: string) => dice(this.seed, 'blow', turn, label);
    const endsNamespace = OF_NAMESPACES.includes(blow);
    const episode: Episode = {
      dice: random('holds'),
      endsNamespace,
      released: new Map(),
      due: new Set(),
      leaving: new Map(),
    };
    // While an API server starts it lists no custom kinds, and Kubernetes would take the namespace for empty.
    if (endsNamespace) await waitFor(stage, stage.hasRestarted, Infinity);
    await sleep(random('start').below(turn === 0 ? 3_000 : 300));
    const hasDepot = this.#holdings.standalone.length > 0;
    for (const sort of hasDepot ? addBelongings(octopus, random('person'), () => this.#newSecret()) : [])
      this.#record('A person in Octopus', sort);
    const inventory = new Inventory(octopus);
    const judge = () => {
      const { unreleased, emptied } = inventory.judge(episode.released, episode.expendable);
      book.fail(`lost when someone ${blow.name}`, unreleased);
      return emptied;
    };

    const disarm = armFaults(octopus, random('faults'), { onWrite: stage.onWrite });
    this.#record('Someone in the cluster', blow.name);
    await blow.strike(this.#hands(episode, random('moves')));
    await this.#vanish(episode);
    for (const [name, hits] of disarm()) stage.tally.add('Faults of Octopus', name, hits);
    const emptied = judge();
    for (const title of episode.released.keys()) if (emptied.has(title)) this.#record('Deletions', 'carried out');
    book.fail(
      'not deleted',
      [...episode.due].filter((title) => !emptied.has(title)),
    );
    if (endsNamespace || book.failures.size > 0) return;

    await this.#bringBack(episode);
    judge();
    book.fail('exists twice', duplicates(octopus));
  }

  #hands(episode: Episode, random: Dice): Hands {
    const { kube } = this.stage;
    const holdings = this.#holdings;
    const expectGone = (document) => episode.leaving.set(this.#written.get(titleOf(document))!.uid, document);
    return {
      holdings,
      dice: random,
      patch: (document) => this.#patch(document),
      vanish: () => this.#vanish(episode),
      restore: (options) => this.#restore(random, options),
      changePolicies: async (documents) => {
        for (const document of documents.filter((each) => random.chance(each === SET ? 0.8 : 0.4))) {
          const sort = `${document === SET ? 'a set' : 'a resource'}: ${holdings.change(document, random)}`;
          this.#record('Policies changed just before', sort, titleOf(document));
          episode.setChanged ||= document === SET;
          await this.#patch(document);
        }
        if (random.chance(0.3)) await sleep(random.below(1_000));
      },
      condemn: (documents, { orphaned = false } = {}) => {
        episode.expendable = holdings.standalone.filter((each) => deletes(holdings.policyOf(each))).map(titleOf);
        for (const document of documents) {
          expectGone(document);
          const policy = holdings.policyOf(document);
          const { allowDestructive } = policy;
          // Suspending a set does not suspend its orphans.
          if (!deletes(orphaned ? { ...policy, suspend: false } : policy)) continue;
          episode.released.set(titleOf(document), { allowDestructive });
          this.book.note(`released: ${titleOf(document)}${allowDestructive ? ', with allowDestructive' : ''}`);
          // A namespace takes the credentials with it, and a set's new Delete need not reach its resources in time.
          if (!episode.endsNamespace && !episode.setChanged) episode.due.add(titleOf(document));
        }
      },
      remove: async (documents, propagationPolicy) => {
        for (const document of documents) {
          expectGone(document);
          const { uid } = this.#written.get(titleOf(document))!;
          this.book.note(`deleting ${titleOf(document)}`);
          await kube.remove(this.namespace, document, { propagationPolicy, preconditions: { uid } });
        }
      },
      removeNamespace: async (propagationPolicy) => {
        expectGone(SET);
        await kube.remove(undefined, this.#namespace(), { propagationPolicy });
      },
    };
  }

  async #restore(random: Dice, options: { status: boolean; owners: boolean }): Promise<void> {
    const { kube } = this.stage;
    const documents = [...this.#manifests(), ...this.#holdings.children()];
    const backup = await Promise.all(documents.map((document) => kube.get(this.namespace, document)));
    await lose(kube, this.namespace, backup);
    this.#applied.clear();
    this.#restoredStatuses.push(...backup.map(({ status }) => status));
    for (const saved of random.shuffled(backup)) {
      this.book.note(`restoring ${titleOf(saved)}`);
      await putBack(kube, this.namespace, saved, options);
    }
  }

  /** Waits until all that is leaving has left, and steps in where a deletion is held, as its message advises. */
  async #vanish(episode: Episode): Promise<void> {
    const heldSince = new Map<string, number>();
    const left = () => [...episode.leaving].filter(([uid, document]) => this.#cached(document)?.metadata.uid === uid);
    // A namespace must get past a hold of the operator's by itself. Octopus's refusals it waits out for a minute.
    const holds = episode.endsNamespace ? ['Rejected'] : ['Rejected', 'DestructiveChange'];
    const isOver = async () => {
      for (const [uid, document] of left()) {
        const resource = this.#cached(document);
        const reason = resource?.metadata.deletionTimestamp && readyOf(resource)?.reason;
        if (!holds.includes(reason)) continue;
        if (!heldSince.has(uid)) heldSince.set(uid, Date.now());
        if (Date.now() - heldSince.get(uid)! < HELD_MS) continue;
        heldSince.delete(uid);
        await this.#stepIn(episode, document, reason);
      }
      return left().length === 0;
    };
    if (await waitFor(this.stage, isOver, this.stage.patienceMs)) return;
    const stuck = left().map(([, document]) => `${titleOf(document)}: ${readyOf(this.#cached(document))?.message}`);
    this.book.fail('does not go', stuck);
  }

  async #stepIn({ dice, due, released }: Episode, document, reason: string): Promise<void> {
    const holdings = this.#holdings;
    const title = titleOf(document);
    const isStandalone = holdings.standalone.includes(document);
    const allows = isStandalone && reason === 'DestructiveChange' && released.has(title) && dice.chance(0.4);
    this.#record('Deletions', `${reason}, then ${allows ? 'allowDestructive' : 'Retain'}`, title);
    if (allows) released.set(title, { allowDestructive: true });
    else if (isStandalone) due.delete(title);
    else due.clear();
    const change = allows ? { allowDestructive: true } : ({ deletionPolicy: 'Retain' } as const);
    holdings.amend(isStandalone ? document : SET, change);
    await this.#patch(isStandalone ? document : SET);
    if (!isStandalone) await this.stage.kube.patch(this.namespace, document, { spec: change });
  }

  /** Applies the manifests again, as Flux or Argo CD would. */
  async #bringBack({ leaving }: Episode): Promise<void> {
    const holdings = this.#holdings;
    for (const document of holdings.declared.filter((each) => [...leaving.values()].includes(each))) {
      holdings.renew(document);
      this.#applied.delete(titleOf(document));
    }
    holdings.resume();
    this.book.note('applying the manifests again');
    await this.#bringAbout(dice(this.seed, 'order').shuffled(this.#manifests()));
  }

  async #bringAbout(manifests: any[]): Promise<void> {
    for (const document of manifests) {
      if (isDeepStrictEqual(document, this.#applied.get(titleOf(document)))) continue;
      this.#applied.set(titleOf(document), document);
      this.book.plant(document);
      this.#written.set(titleOf(document), (await this.stage.kube.apply(this.namespace, document)).metadata);
    }
    if (!(await waitFor(this.stage, () => this.#unready().length === 0, this.stage.patienceMs)))
      return this.book.fail('not in sync', this.#unready());
    for (const child of this.#holdings.children()) this.#written.set(titleOf(child), this.#cached(child).metadata);
  }

  #unready(): string[] {
    const [manifests, children] = [[...this.#applied.values()].filter(hasStatus), this.#holdings.children()];
    const setUid = this.#written.get(titleOf(SET))?.uid;
    const unready = [...manifests, ...children].flatMap((document) => {
      const resource = this.#cached(document);
      const { uid, generation, deletionTimestamp, ownerReferences } = resource?.metadata ?? {};
      const written = this.#written.get(titleOf(document))!;
      const isCurrent = children.includes(document)
        ? ownerReferences?.[0]?.uid === setUid
        : uid === written.uid && generation >= written.generation;
      const ready = readyOf(resource);
      if (!isCurrent || deletionTimestamp || ready?.observedGeneration !== generation)
        return `${titleOf(document)}: ${resource ? 'it is not served as it now is' : 'it is missing'}`;
      return ready.status === 'True' ? [] : `${titleOf(document)}: ${ready.reason}: ${ready.message}`;
    });
    if (unready.length > 0) return unready;
    // One whose object went with another's is Ready until the operator has heard of that.
    const ids = new Set(this.octopus.documents().map(({ doc }) => doc.Id));
    return [...this.#holdings.standalone, ...children]
      .filter((document) => !ids.has(this.#cached(document).status.id))
      .map((document) => `${titleOf(document)}: its object is not in Octopus`);
  }

  /** A patch, unlike an apply, cannot make again what is gone. */
  async #patch(document): Promise<void> {
    this.#applied.delete(titleOf(document));
    await this.stage.kube.patch(this.namespace, document, { spec: this.#holdings.manifestOf(document).spec });
  }

  #record(group: string, what: string, about?: string): void {
    this.stage.tally.add(group, what);
    this.book.note(`${group}: ${what}${about ? ` (${about})` : ''}`);
  }

  #newSecret(): string {
    const value = `planted-belonging-${this.seed}-${this.book.secrets.size}.`;
    this.book.secrets.add(value);
    return value;
  }

  #namespace = () => ({ apiVersion: 'v1', kind: 'Namespace', metadata: { name: this.namespace } });
  #manifests = (): any[] => [...connectionTo(this.octopus), ...this.#holdings.manifests()];
  #cached = (document) => this.stage.kube.cached(this.namespace, document);
}
