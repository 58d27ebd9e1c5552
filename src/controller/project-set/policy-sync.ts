/**
 * Brings a set's policies to its resources when nothing else of it reaches them: it is suspended, stalled, rolling out
 * or being deleted. A resource that is going waits for this (see `deletion-gate.ts`), and the set's finalizer keeps the
 * set there until all have had it.
 */
import { OctopusStepGroup } from '../../api/step-group.js';
import type { Problem } from '../../engine/index.js';
import { asDoc, type Doc } from '../../octopus/index.js';
import type { ExpandedRow } from '../../templates/project-set.js';
import type { Resource, Services } from '../reconciler.js';
import type { Children } from './children.js';
import { POLICIES_FROM, versionOf, policiesTopic, titleOf, wasReleased } from './marks.js';
import { policyDigests, policiesFor, type Policies } from '../../generators/set-policies.js';
import type { ProjectSet } from './resource.js';

/** The name under which the API server records the operator's writes. */
const MANAGER = 'octopus-operator';
const RETAIN = { deletionPolicy: 'Retain' };
/** Not even the marker is removed, so a resource of the same name finds the object again. */
const UNTOUCHED = { ...RETAIN, suspend: true };

/** The rows, or why there are none. A suspended set reads no generator, and has neither. */
export interface Reading {
  rows?: ExpandedRow[];
  problem?: Problem;
}

interface Decision {
  live: Resource;
  policies: Doc;
  /** It is being deleted, or is about to be. */
  goes: boolean;
}

export class PolicySync {
  readonly #wanted?: Map<string, Doc>;
  /** The resources already hold the set's policies: its rules have not changed since it last wrote them. */
  readonly #passedOn: boolean;

  constructor(
    private readonly services: Services,
    private readonly set: ProjectSet,
    private readonly children: Children,
    { rows, problem }: Reading,
  ) {
    this.#wanted =
      rows && new Map(rows.flatMap(({ manifests }) => manifests.map((each) => [titleOf(each), each.spec])));
    const [rules, generators] = policyDigests(set.spec).map((now, index) => now === set.status?.policies?.[index]);
    // A table that cannot be read may be the very one in which someone wrote Retain.
    this.#passedOn = !!rules && (!!rows || (!!generators && problem?.reason !== 'InvalidSpec'));
  }

  /**
   * False when something changed on the way, so that it must be done again.
   * @param removing Those that the set is about to delete.
   */
  async passOn(removing: Resource[] = []): Promise<boolean> {
    const { set, children, services } = this;
    const mark = versionOf(set);
    const edits = (await this.#decide(removing))
      .map(({ live, policies, goes }) => ({ live, goes, spec: changesTo(live, policies) }))
      .filter(
        ({ live, goes, spec }) =>
          Object.keys(spec).length > 0 || (goes && live.metadata.annotations?.[POLICIES_FROM] !== mark),
      );
    if (edits.length > 0 && !(await children.isSetLatest())) return false;

    let complete = true;
    for (const { live, spec, goes } of edits) {
      if (!(await children.amend(live, goes ? { annotations: { [POLICIES_FROM]: mark } } : {}, spec))) complete = false;
      else if (goes) services.announce(policiesTopic(live));
    }
    return complete;
  }

  async #decide(removing: Resource[]): Promise<Decision[]> {
    const { deletionTimestamp, finalizers, namespace } = this.set.metadata;
    const { owned, orphans } = this.children.made();
    const withPolicies = (all: Resource[]) => all.filter(({ kind }) => kind !== OctopusStepGroup.kind);
    const asOrphans = (all: Resource[]) =>
      withPolicies(all).map((live) => ({ live, policies: this.#forOrphan(live), goes: false }));
    // Kubernetes takes the owner from each of them in its own time.
    if (deletionTimestamp && finalizers?.includes('orphan')) return asOrphans([...owned, ...orphans]);

    const isAnyGoing = owned.some(({ metadata }) => metadata.deletionTimestamp);
    // A namespace that is going may delete the resources before the set.
    const ending = !!deletionTimestamp || (isAnyGoing && (await this.services.cluster.isTerminating(namespace)));
    const doomed = new Set(removing.map(titleOf));
    const decisions: Decision[] = deletionTimestamp ? asOrphans(orphans) : [];
    for (const live of withPolicies(owned)) {
      const goes = !!deletionTimestamp || !!live.metadata.deletionTimestamp || doomed.has(titleOf(live));
      decisions.push({ live, goes, policies: goes ? await this.#forGoing(live, ending) : this.#forStaying(live) });
    }
    return decisions;
  }

  #policiesFor(live: Resource): Policies {
    return policiesFor(this.set.spec, live, this.#wanted?.get(titleOf(live)));
  }

  /** Where the policy depends on a row that cannot be had, only a Delete that is known to be current stands. */
  #orInDoubt(stated: Policies): Doc {
    return stated.exact || stated.deletes || this.#passedOn ? stated.protections : { ...stated.protections, ...RETAIN };
  }

  #forStaying(live: Resource): Doc {
    if (this.set.spec.suspend) return {};
    const stated = this.#policiesFor(live);
    return this.#wanted ? this.#orInDoubt(stated) : stated.protections;
  }

  #forOrphan(live: Resource): Doc {
    const stated = this.#policiesFor(live);
    const policies = { ...this.#orInDoubt(stated), ...(this.set.spec.suspend && RETAIN) };
    // One that no row makes may have been orphaned long ago, and is not to be stopped.
    const isStray = this.#wanted ? !this.#wanted.has(titleOf(live)) : !stated.named;
    return isStray ? ('deletionPolicy' in policies ? RETAIN : {}) : policies;
  }

  async #forGoing(live: Resource, ending: boolean): Promise<Doc> {
    const { spec, metadata } = this.set;
    const stated = this.#policiesFor(live);
    const own = asDoc(live.spec).deletionPolicy;
    if (spec.suspend) return own === 'Delete' && !stated.protections.deletionPolicy ? UNTOUCHED : stated.protections;
    const isWanted = this.#wanted?.has(titleOf(live));
    const isReleased = wasReleased(live, metadata.uid);
    // A person or the garbage collector deleted it, and the set will make it again.
    if (!ending && (isWanted ?? !isReleased)) return UNTOUCHED;
    // Without its row, a Retain that the resource spells out may come from a part of the set that is gone.
    const isSure = stated.deletes && (isWanted ?? (stated.named && own === undefined));
    if (ending && isSure && !isReleased && own !== 'Delete' && !(await this.#isPolicyAnothers(live))) {
      return { deletionPolicy: 'Delete' };
    }
    return this.#orInDoubt(stated);
  }

  /** Whether someone else gave the resource its deletionPolicy. The cache does not hold who wrote what. */
  async #isPolicyAnothers({ kind, metadata, spec }: Resource): Promise<boolean> {
    if (asDoc(spec).deletionPolicy === undefined) return false;
    const { cluster } = this.services;
    const entries = (await cluster.client.get(cluster.typeOf(kind), metadata))?.metadata.managedFields ?? [];
    const writers = entries.map(asDoc).filter(({ fieldsV1 }) => 'f:deletionPolicy' in asDoc(asDoc(fieldsV1)['f:spec']));
    return writers.length === 0 || writers.some(({ manager }) => manager !== MANAGER);
  }
}

function changesTo(live: Resource, policies: Doc): Doc {
  const now: Doc = { ...RETAIN, ...asDoc(live.spec) };
  return Object.fromEntries(Object.entries(policies).filter(([key, value]) => now[key] !== value));
}
