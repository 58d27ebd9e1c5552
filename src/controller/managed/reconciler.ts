import type { CommonSpec } from '../../api/common.js';
import { REQUESTED_AT, SOURCE_URL } from '../../api/meta.js';
import { OctopusProject } from '../../api/project.js';
import { describeIssues, parseSpec } from '../../api/validate.js';
import { Problem, type Engine, type SyncResult, type SyncRequest } from '../../engine/index.js';
import { kindOf, kinds } from '../../kinds/registry.js';
import { topics, type AuditEvent } from '../../octopus/index.js';
import { clip, isSettled, nextRun, timestamp } from '../conditions.js';
import type { Access } from '../connection/access.js';
import { connectionKey } from '../connection/choice.js';
import type { Reconciler, Run, Services } from '../reconciler.js';
import { problemOf, reportProblem } from '../reporting.js';
import { keyFor, keyOf, type Resource } from '../resource.js';
import type { Outcome } from '../runtime/queue.js';
import { withUses } from '../step-group/uses.js';
import { ClaimRegistry } from './claims.js';
import { Corrections } from './corrections.js';
import { Deletions } from './deletion.js';
import { describeDifferences, listPaths } from './drift-entries.js';
import { graceBeforeReport, ProcessGrace } from './grace.js';
import { connectionOf, connectionToRecord, place, type Placement } from './placement.js';
import type { Managed } from './resource.js';
import { Scales } from './scales.js';
import { newDrift, statusAfter, statusWithout } from './status.js';
import { annotatedSuspension } from './suspension.js';

const SUSPENDED = { status: 'Unknown', reason: 'Suspended', message: 'Suspended: nothing is read or written' } as const;

function describe(
  { kind, metadata, spec = {} }: Managed,
  parsed: CommonSpec = spec,
): Pick<SyncRequest, 'kind' | 'resource'> {
  const { namespace, name, annotations } = metadata;
  const sourceUrl = annotations?.[SOURCE_URL] && clip(annotations[SOURCE_URL], 1_000);
  return { kind: kindOf(kind)!, resource: { namespace, name, spec: parsed, sourceUrl } };
}

/** Runs the engine for every kind that stands for an object in Octopus. */
export class ManagedReconciler implements Reconciler {
  readonly kinds = kinds.map(({ definition }) => definition.kind);
  readonly #claims: ClaimRegistry;
  readonly #corrections: Corrections;
  readonly #deletions: Deletions;
  readonly #processGrace: ProcessGrace;
  readonly #scales = new Scales();

  constructor(
    private readonly services: Services,
    private readonly engine: Engine,
  ) {
    this.#claims = new ClaimRegistry((topic) => services.announce(topic));
    this.#corrections = new Corrections(services.options.correctionBackoffMs);
    this.#processGrace = new ProcessGrace(services.cluster);
    this.#deletions = new Deletions(services, {
      describe,
      release: async (resource, access, run) =>
        engine.release({ ...describe(resource), ...(await this.#request(resource, access, run)) }),
    });
  }

  laneOf(resource: Resource): string {
    const managed = resource as Managed;
    return connectionKey(connectionOf(this.services.cluster, managed), managed.metadata.namespace);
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
    const resource = given as Managed;
    const { cluster, events } = this.services;
    if (resource.metadata.deletionTimestamp) return this.#deletions.finalize(resource, run);
    // Before the first write, so that nothing is ever made that a deletion would miss.
    if (!(await cluster.setFinalizer(resource, true))) return { next: 'again', afterMs: 200 };
    const annotated = annotatedSuspension(cluster, resource);
    if (annotated || resource.spec?.suspend) {
      const { namespace } = resource.metadata;
      if (resource.spec?.projectRef) run.watch(keyOf(OctopusProject.kind, namespace, resource.spec.projectRef.name));
      await cluster.setStatus(
        resource,
        statusWithout(resource, { ...SUSPENDED, message: annotated ?? SUSPENDED.message }),
      );
      return { next: 'done' };
    }

    let prepared: { described: ReturnType<typeof describe>; placement: Placement };
    try {
      const parsed = parseSpec(describe(resource).kind.definition, resource.spec);
      if (!parsed.success) throw new Problem('InvalidSpec', describeIssues(parsed.error.issues));
      const described = describe(resource, parsed.data);
      prepared = {
        described,
        placement: await place(this.services, resource, described.kind.adapter(parsed.data).serverWide, run),
      };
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

  async #sync(
    resource: Managed,
    described: ReturnType<typeof describe>,
    placement: Placement,
    run: Run,
  ): Promise<Outcome> {
    const { cluster, events } = this.services;
    const { connection } = placement;
    const requested = resource.metadata.annotations?.[REQUESTED_AT] !== resource.status?.lastHandledRequestedAt;
    if (requested) this.#corrections.forget(run.key);
    let contested: string[] = [];

    const request: SyncRequest = {
      ...described,
      ...(await this.#request(resource, placement, run)),
      expectChange: run.priority === 'urgent' && (requested || !isSettled(resource)),
      checkpoint: async (binding) => {
        if (!(await cluster.setStatus(resource, { ...resource.status, ...binding, connection })))
          throw new Problem('Progressing', 'The resource went away before its write could be recorded');
      },
      mayCorrect: (paths) => this.#corrections.waitMs(run.key, (contested = paths)) === 0,
    };
    const outcome = await this.#scales.during((weigh) =>
      this.engine.sync({ ...request, sources: { ...request.sources, weigh } }),
    );
    if (outcome.problem?.reason === 'InternalError') outcome.problem = problemOf(outcome.problem.cause);
    if (outcome.wrote && contested.length > 0) this.#corrections.record(run.key, contested);
    this.#claims.record(run.key, outcome);
    for (const topic of [...outcome.topics, ...(outcome.problem ? [topics.health] : [])]) placement.watch(topic);
    const grace = !outcome.wrote && graceBeforeReport(resource, outcome.problem, run);
    if (grace) return grace;

    const author = await this.#reportDrift(resource, outcome, placement, run);
    this.#reportWrite(resource, outcome, run);
    if (outcome.problem) reportProblem(resource, outcome.problem, run, events);
    const status = { ...statusAfter(resource, outcome, author), connection };
    await cluster.setStatus(resource, withUses(resource, status, run.stepGroups));

    if (outcome.action !== 'delayed') return nextRun(outcome.problem, resource.spec?.interval);
    return { next: 'again', afterMs: this.#corrections.waitMs(run.key, contested) + 5, priority: 'background' };
  }

  async #request(resource: Managed, { space, projectId }: Access & { projectId?: string }, run: Run) {
    return {
      space,
      projectId,
      id: resource.status?.id,
      memory: resource.status?.memory,
      sources: run.sourcesIn(resource.metadata.namespace),
      claims: this.#claims.viewFor(run.key, await space.server.fingerprint(), (topic) => run.watch(topic)),
    };
  }

  /** Gives the author of new drift: null when it is not known, and undefined when there is no new drift. */
  async #reportDrift(
    resource: Managed,
    outcome: SyncResult,
    { space, projectId }: Placement,
    run: Run,
  ): Promise<AuditEvent | null | undefined> {
    const found = newDrift(resource, outcome);
    if (found.length === 0) return undefined;
    const lookUp = (...ids: (string | undefined)[]) =>
      space.server.lastOutsideChange([...new Set(ids.filter((id) => id !== undefined))], run.priority);
    let unknown = '';
    const author = await lookUp(resource.status?.id, ...outcome.documentIds)
      // Octopus logs some changes of a process or of variables under the project's id alone.
      .then((event) => event ?? (projectId ? lookUp(projectId) : undefined))
      .catch(() => void (unknown = ' (the audit log, which would say by whom, could not be read)'));

    const corrected = outcome.action === 'corrected';
    const { kind, metadata } = resource;
    const who = author ? ` by ${author.user} at ${timestamp(author.at)}` : unknown;
    const message = `${corrected ? 'Undid a change' : 'Found a change'} made in Octopus${who}: ${describeDifferences(found)}`;
    this.services.events.record(resource, 'Warning', corrected ? 'DriftCorrected' : 'DriftDetected', message);
    this.services.metrics.drift.inc({
      kind,
      namespace: metadata.namespace,
      name: metadata.name,
      action: corrected ? 'corrected' : 'reported',
    });
    run.logger.warn(corrected ? 'Drift corrected' : 'Drift detected', {
      paths: found.slice(0, 20).map(({ path }) => path),
      by: author?.user,
    });
    return author ?? null;
  }

  #reportWrite(resource: Managed, { action, wrote, id, changes, secrets, unsettled }: SyncResult, run: Run): void {
    const { events } = this.services;
    if (unsettled.length > 0) {
      events.record(
        resource,
        'Warning',
        'NotKept',
        `Octopus did not keep a declared value, and is not asked again: ${describeDifferences(unsettled)}`,
      );
    }
    if (!wrote || (action !== 'created' && action !== 'updated')) return;
    const paths = changes.length > 0 ? changes.map(({ path }) => path) : secrets;
    const message =
      action === 'created' ? `Created ${id}` : `Updated ${id}: ${listPaths(paths) || 'its ownership marker'}`;
    events.record(resource, 'Normal', action === 'created' ? 'Created' : 'Updated', message);
    run.logger.info(action === 'created' ? 'Created' : 'Updated', { id, paths: paths.slice(0, 20) });
  }
}
