import type { CommonSpec } from '../../api/common.js';
import { SOURCE_URL } from '../../api/meta.js';
import { OctopusProject } from '../../api/project.js';
import { describeIssues, parseSpec } from '../../api/validate.js';
import { Problem, type Binding, type Claims, type Engine, type SyncRequest } from '../../engine/index.js';
import { kindOf, kinds } from '../../kinds/registry.js';
import { topics, type Space } from '../../octopus/index.js';
import { requireSameSpace } from '../../placement/space.js';
import { clip, isRequested, isSettled, nextRun } from '../conditions.js';
import { withRowAdvice } from '../project-set/advice.js';
import type { Reconciler, Run, Services } from '../reconciler.js';
import { problemOf, reportProblem } from '../reporting.js';
import { keyFor, keyOf, type Resource } from '../resource.js';
import type { Outcome, Position, Priority } from '../../kube/queue.js';
import { judgeIn } from '../rules.js';
import { withUses } from '../step-group/uses.js';
import { ClaimRegistry } from './claims.js';
import { Corrections } from './corrections.js';
import { Deletions } from './deletion.js';
import { graceBeforeReport, ProcessGrace } from './grace.js';
import { connectionToRecord, place, type Placement } from './placement.js';
import { isNew, positionInQueue } from './queueing.js';
import { reportDrift, reportWrite } from './reports.js';
import type { Managed } from './resource.js';
import { kilobytesOf, MemoryBudget } from './memory-budget.js';
import { statusAfter, statusWithout } from './status.js';
import type { Turn } from './turn.js';
import { undeclaredAfter } from './undeclared.js';
import { annotatedSuspension } from './suspension.js';
import { varied } from './variant.js';

const SUSPENDED = { status: 'Unknown', reason: 'Suspended', message: 'Suspended: nothing is read or written' } as const;

function describe(
  { kind, metadata, spec = {} }: Managed,
  parsed: CommonSpec = spec,
): Pick<SyncRequest, 'kind' | 'resource'> {
  const { namespace, name, annotations } = metadata;
  const sourceUrl = annotations?.[SOURCE_URL] && clip(annotations[SOURCE_URL], 1_000);
  return { kind: kindOf(kind)!, resource: { namespace, name, spec: parsed, sourceUrl } };
}

const knownBytes = ({ status }: Managed) => (status?.kilobytes ?? 0) * 1e3;

/** Adapters keep what a pass has read under its `resource`, so each try gets its own. */
const inTurn = (request: SyncRequest, turn: Turn): SyncRequest => ({
  ...request,
  resource: { ...request.resource },
  space: request.space.for(turn),
});

/** Runs the engine for every kind that stands for an object in Octopus. */
export class ManagedReconciler implements Reconciler {
  readonly kinds = kinds.map(({ definition }) => definition.kind);
  readonly #claims: ClaimRegistry;
  readonly #corrections: Corrections;
  readonly #deletions: Deletions;
  readonly #processGrace: ProcessGrace;
  readonly #memoryBudget = new MemoryBudget();

  constructor(
    private readonly services: Services,
    private readonly engine: Engine,
  ) {
    this.#claims = new ClaimRegistry(
      (topic) => services.announce(topic),
      (resource) => services.cluster.isServedHere(resource),
    );
    services.cluster.onClaimant((previous, current) =>
      this.#claims.recordStored(previous as Managed, current as Managed),
    );
    this.#corrections = new Corrections(services.options.correctionBackoffMs);
    this.#processGrace = new ProcessGrace(services.cluster);
    this.#deletions = new Deletions(services, {
      describe,
      release: async (resource, access, run) => {
        const request = { ...describe(resource), ...(await this.#request(resource, access, run)) };
        return this.#memoryBudget.during(resource.metadata.namespace, knownBytes(resource), (turn) =>
          engine.release(inTurn(request, turn)),
        );
      },
    });
  }

  positionOf(resource: Resource, priority: Priority): Position {
    return positionInQueue(this.services.cluster, resource as Managed, priority);
  }

  isNew(resource: Resource): boolean {
    return isNew(resource as Managed);
  }

  begin(namespace?: string): void {
    if (namespace === undefined) this.#claims.clear();
    for (const resource of this.kinds.flatMap((kind) => this.services.cluster.list<Managed>(kind))) {
      if (namespace === undefined || resource.metadata.namespace === namespace)
        this.#claims.record(keyFor(resource), resource.status ?? {});
    }
  }

  forget(resource: Resource): void {
    const key = keyFor(resource);
    const { namespace = '', name } = resource.metadata;
    this.#claims.record(key, {});
    this.#corrections.forget(key);
    this.#deletions.forget(key);
    for (const action of ['corrected', 'reported'])
      this.services.metrics.drift.remove({ kind: resource.kind, namespace, name, action });
  }

  async reconcile(given: Resource, run: Run): Promise<Outcome> {
    const { cluster, events } = this.services;
    if (given.metadata.deletionTimestamp) return this.#deletions.finalize(given as Managed, run);
    const {
      resource,
      variant,
      leftOut,
      problem: unvaried,
    } = varied(cluster, given as Managed, (key) => run.watch(key));
    // Before the first write, so that nothing is ever made that a deletion would miss.
    if (!(await cluster.setFinalizer(given, true))) return { next: 'again', afterMs: 200 };
    const annotated = annotatedSuspension(cluster, resource);
    if (annotated || resource.spec?.suspend) return this.#suspend(resource, annotated, run);
    if (leftOut) return this.#leaveOut(resource, leftOut, run);

    let prepared: { described: ReturnType<typeof describe>; placement: Placement };
    try {
      if (unvaried?.reason === 'InvalidSpec') throw unvaried;
      const parsed = parseSpec(describe(resource).kind.definition, resource.spec);
      const root = variant === undefined ? 'spec' : `With variant "${variant}", spec`;
      if (!parsed.success) throw new Problem('InvalidSpec', describeIssues(parsed.error.issues, root));
      const described = describe(resource, parsed.data);
      const placement = await place(this.services, resource, described.kind.adapter(parsed.data).serverWide, run);
      // The connection may have come or changed meanwhile, and must not get another server's variant.
      if (unvaried || varied(cluster, given as Managed).variant !== variant) return { next: 'again', afterMs: 200 };
      const { installation } = this.engine.settings;
      if (!resource.status?.memory)
        await requireSameSpace(placement.space, placement.spaceName, installation, [described]);
      prepared = { described, placement };
    } catch (error) {
      const problem = problemOf(error);
      const grace = graceBeforeReport(resource, problem, run);
      if (grace) return grace;
      reportProblem(resource, problem, run, events);
      const connection = connectionToRecord(cluster, resource);
      await cluster.setStatus(resource, { ...statusWithout(resource, problem), connection });
      return nextRun(problem, resource.spec?.interval);
    }
    return this.#processGrace.for(resource, run) ?? this.#sync(resource, prepared.described, prepared.placement, run);
  }

  async #suspend(resource: Managed, message: string = SUSPENDED.message, run: Run): Promise<Outcome> {
    const { metadata, spec } = resource;
    if (spec?.projectRef) run.watch(keyOf(OctopusProject.kind, metadata.namespace, spec.projectRef.name));
    await this.services.cluster.setStatus(resource, statusWithout(resource, { ...SUSPENDED, message }));
    return { next: 'done' };
  }

  /** What was applied before goes as if the resource had been deleted. */
  async #leaveOut(resource: Managed, message: string, run: Run): Promise<Outcome> {
    const retry = resource.status?.memory && (await this.#deletions.follow(resource, run));
    if (retry) return retry;
    this.#claims.record(run.key, {});
    const { conditions, connection } = resource.status ?? {};
    const unbound = {
      ...resource,
      status: { conditions: conditions?.filter(({ type }) => type !== 'Drifted'), connection },
    };
    await this.services.cluster.setStatus(
      resource,
      statusWithout(unbound, { status: 'True', reason: 'Omitted', message }),
    );
    return { next: 'done' };
  }

  async #sync(
    resource: Managed,
    described: ReturnType<typeof describe>,
    placement: Placement,
    run: Run,
  ): Promise<Outcome> {
    const { cluster, events } = this.services;
    // The name of the space goes into status only together with the space's id.
    const placed = ({ memory }: Binding) => ({
      connection: placement.connection,
      space:
        memory?.spaceId === placement.space.id && !placement.projectId ? placement.spaceName : resource.status?.space,
    });
    const requested = isRequested(resource);
    if (requested) this.#corrections.forget(run.key);
    let contested: string[] = [];

    const request: SyncRequest = {
      ...described,
      ...(await this.#request(resource, placement, run)),
      expectChange: run.priority !== 'background' && (requested || !isSettled(resource)),
      judge: judgeIn(this.services, resource, run),
      readProjectFirst: run.priority === 'arrival',
      checkpoint: async (binding) => {
        if (!(await cluster.setStatus(resource, { ...resource.status, ...binding, ...placed(binding) }, 'checkpoint')))
          throw new Problem('Progressing', 'The resource went away before its write could be recorded');
      },
      mayCorrect: (paths) => this.#corrections.waitMs(run.key, (contested = paths)) === 0,
    };
    const { outcome, kilobytes } = await this.#syncInTurn(resource, request);
    if (outcome.problem?.reason === 'InternalError') outcome.problem = problemOf(outcome.problem.cause);
    outcome.problem = withRowAdvice(resource, outcome.problem);
    if (outcome.wrote && contested.length > 0) this.#corrections.record(run.key, contested);
    this.#claims.record(run.key, outcome);
    for (const topic of [...outcome.topics, ...(outcome.problem ? [topics.health] : [])]) placement.watch(topic);
    const grace = !outcome.wrote && graceBeforeReport(resource, outcome.problem, run);
    if (grace) return grace;

    const author = await reportDrift(this.services, resource, outcome, placement, run);
    reportWrite(this.services, resource, outcome, run);
    if (outcome.problem) reportProblem(resource, outcome.problem, run, events);
    const undeclared = await undeclaredAfter({ ...resource, spec: request.resource.spec }, outcome, placement);
    const status = { ...statusAfter(resource, outcome, author), ...placed(outcome), undeclared, kilobytes };
    await cluster.setStatus(resource, withUses(resource, status, run.stepGroups));

    if (outcome.action !== 'delayed') return nextRun(outcome.problem, resource.spec?.interval);
    return { next: 'again', afterMs: this.#corrections.waitMs(run.key, contested) + 5, priority: 'background' };
  }

  async #syncInTurn(resource: Managed, request: SyncRequest) {
    const { metadata, spec } = resource;
    const inline = JSON.stringify(spec ?? {}).length;
    const known = knownBytes(resource);
    return this.#memoryBudget.during(metadata.namespace, Math.max(inline, known), async (turn) => {
      turn.reserve({ where: 'spec', source: 'itself', bytes: inline, hasOwnLimit: true });
      const sources = { ...request.sources, reserve: turn.reserve };
      const outcome = await this.engine.sync({ ...inTurn(request, turn), sources });
      // A pass that failed may not have come to all its sources.
      return { outcome, kilobytes: kilobytesOf(Math.max(turn.bytes, outcome.problem ? known : 0)) };
    });
  }

  async #request(
    resource: Managed,
    { space, projectId, projectCreatedAt, grant }: Omit<Placement, 'connection'>,
    run: Run,
  ) {
    return {
      space,
      projectId,
      grant,
      id: resource.status?.id,
      memory: resource.status?.memory,
      url: resource.status?.url,
      projectCreatedAt,
      sources: run.sourcesIn(resource.metadata.namespace),
      claims: await this.#claimsOf(resource, space, run),
    };
  }

  /**
   * A copy of a server has its InstallationId, so a rival at another address may have another object. It then keeps
   * only newcomers out, and only where no project's marker decides.
   */
  async #claimsOf({ metadata, spec, status }: Managed, { server }: Space, run: Run): Promise<Claims> {
    const claims = this.#claims.viewFor(run.key, await server.aliases(), (topic) => run.watch(topic));
    const rival = (id: string) => {
      const holder = claims.rival(id);
      if (!holder || !(spec?.projectRef || (status?.id === id && status.memory?.owned))) return holder;
      const [kind = '', namespace, name = ''] = holder.split(/[ /]/);
      const url = this.services.cluster.get<Managed>(kind, namespace, name)?.status?.url;
      const isApart = namespace !== metadata.namespace || !spec?.projectRef;
      return isApart && url && !url.startsWith(`${server.url}/app#`) ? undefined : holder;
    };
    return { ...claims, rival };
  }
}
