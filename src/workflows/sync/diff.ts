import type { CommonSpec } from '../../api/common.js';
import {
  CLI_INSTALLATION,
  isOfSecret,
  objectNameOf,
  OwnedElsewhere,
  toProblem,
  Waiting,
  type Difference,
  type Problem,
  type SyncResult,
} from '../../engine/index.js';
import { nameInOctopus, resourceOf } from '../../manifests/relations.js';
import type { ManifestSet } from '../../manifests/set.js';
import { parseOwner, readOnly, type Owner } from '../../octopus/index.js';
import { Overlay } from '../../octopus/overlay.js';
import { projectNameOf } from '../../placement/order.js';
import { listed } from '../../text/words.js';
import type { LintOptions } from '../analysis/lint.js';
import { meaningOf } from '../analysis/meaning.js';
import { persistently } from '../server.js';
import { previewRemovals } from '../undeclared/base.js';
import { Pruning, type PruneOptions } from '../undeclared/prune.js';
import { bindingTo } from '../undeclared/release-object.js';
import { checkAdoptions } from './adoption.js';
import { foreseen } from './forecast/kinds.js';
import { ownersOf } from './forecast/owners.js';
import { resultOf, type Report, type ResourceResult } from './result.js';
import { inRounds, summarise } from './rounds.js';
import { Session, type Job, type SyncOptions } from './session.js';
import { noteUndeclaredParts } from './undeclared-parts.js';

export interface DiffOptions extends SyncOptions {
  /** An earlier revision of the files, to show what the operator does with the resources that have left them. */
  base?: ManifestSet;
  /** Shows what `apply` would prune. */
  prune?: PruneOptions;
  /** For the findings that the changes bring. */
  lint?: LintOptions;
}

/**
 * What applying the manifests would change; see `hasDifferences` and `hasFailures`. It does the work of `apply`, with the
 * writes kept in memory. It needs neither the Secrets nor to own the objects, so that it can preview what the operator will do.
 */
export function diffManifests(set: ManifestSet, options: DiffOptions): Promise<Report> {
  const overlay = new Overlay();
  const access = { ...options, filter: readOnly, overlay };
  return Session.start(set, access, async (session) => {
    const removals = options.base && (await previewRemovals(options.base, set, options));
    session.warnings.push(...(removals?.warnings ?? []));
    const pruning = options.prune && (await Pruning.plan(session, set, options.prune));
    const leaving = removals?.resources ?? pruning?.planned ?? [];
    const held = await checkAdoptions(session);

    const owners = options.installation === undefined ? await ownersOf(session) : new Map<Job, Owner>();
    const preview = new Preview(session, { set, base: options.base, overlay, leaving, owners });
    const outcomesOf = await inRounds(session, held, (job) => preview.pass(job));
    // What is held, or waits for its project, has not been compared. Its changes are still worth seeing.
    const unseen = session.active.filter(
      (job) => held.has(job) || (job.parent?.outcome?.problem && !job.outcome?.views),
    );
    await session.inOrder(unseen, async (job) => {
      const outcome = job.outcome!;
      job.outcome = { ...outcome, changes: (await session.sync(job, true)).changes };
    });
    const resources = session.jobs.map((job) => preview.resultOf(job, outcomesOf(job)));
    await noteUndeclaredParts(session, resources);
    const isStopped = resources.some(({ error }) => error);
    const gone = !pruning ? leaving : isStopped ? pruning.plannedDespiteFailure() : await pruning.foreseen();
    return {
      ...(await meaningOf(set, resources, options.lint, { results: leaving, base: options.base })),
      resources: [...gone, ...resources],
      warnings: session.warnings,
    };
  });
}

/** One difference for each path, from what it was at first to what it is at last. */
function net(changes: Difference[]): Difference[] {
  const byPath = new Map<string, Difference>();
  for (const change of changes) {
    // Two values of one name and scope have one path.
    const key = change.whole ? `${byPath.size}` : change.path;
    byPath.set(key, { ...change, actual: (byPath.get(key) ?? change).actual });
  }
  return [...byPath.values()];
}

interface Given {
  set: ManifestSet;
  base?: ManifestSet;
  overlay: Overlay;
  /** What `--base` or `--prune` shows to go. */
  leaving: ResourceResult[];
  owners: Map<Job, Owner>;
}

class Preview {
  /** The installation that the files are for, if it is not the command line's own. */
  readonly #operator: string | undefined;

  constructor(
    private readonly session: Session,
    private readonly given: Given,
  ) {
    const installations = [...given.owners.values()].map(({ installation }) => installation);
    this.#operator = installations.includes(session.engine.settings.installation) ? undefined : installations[0];
    if (this.#operator) session.actAs(this.#operator);
  }

  async pass(job: Job): Promise<SyncResult> {
    if (!job.outcome && job.adapter.ownership.by === 'record' && this.#hasStatus(job)) await this.#recall(job);
    // It writes nothing in any case, and is not stopped by what would stop a write.
    if (job.manifest.spec.observeOnly) return this.session.sync(job, false);
    const overlooks = (problem: Problem) => this.#overlooks(job, problem);
    const forecast = {
      overlooks,
      isNew: (id: string) => this.given.overlay.isNew(id),
      hasStatus: this.#hasStatus(job),
    };
    return this.session.sync(job, true, { kind: foreseen(this.given.overlay, job.kind), forecast });
  }

  resultOf(job: Job, outcomes: SyncResult[]): ResourceResult {
    const { outcome } = job;
    if (!outcome) return resultOf(job, { action: 'suspended' });
    const problem = outcome.problem && !this.#overlooks(job, outcome.problem) ? outcome.problem : undefined;
    const made = summarise(job, outcomes);
    const changes = net(problem && !outcome.wrote ? [...made.changes, ...outcome.changes] : made.changes);
    const isNew = this.given.overlay.isNew(outcome.id);
    const owner = this.#operator ? this.given.owners.get(job) : undefined;
    let { action } = made;
    if (isNew && action !== 'unchanged') action = 'created';
    // The marker would name the operator's namespace, as it does already.
    if (action === 'adopted' && owner && owner.namespace !== job.namespace) action = 'unchanged';

    const notes = [
      ...(owner ? [ownerNote(job, owner)] : []),
      ...(problem ? [] : this.#secretNotes(job, outcome)),
      ...made.notes,
      ...actionNotes(job, action, changes),
      ...(problem && made.writes.length > 0 ? ['Part of it would be written before it fails'] : []),
    ];
    const [first] = outcomes.flatMap(({ views }) => views ?? []);
    const views = outcome.views && { before: first?.before, after: outcome.views.after };
    return resultOf(job, { action, changes, notes, views, ...(isNew && { id: undefined, url: undefined }) }, problem);
  }

  #secretNotes(job: Job, { id, missing, problem, secrets }: SyncResult): string[] {
    const lacking = missing ?? (problem instanceof Waiting ? problem.missing : []);
    const absent = listed(lacking.filter(isOfSecret).map(({ what }) => what));
    if (absent) return [`Not among the files, and apply would need it: ${absent}`];
    const areKept = this.given.overlay.isNew(id) || this.#hasStatus(job) || job.manifest.spec.observeOnly;
    return secrets.length > 0 && !areKept ? ['Secrets cannot be compared; apply writes them again'] : [];
  }

  /** An object without a marker is followed through a rename by status. Here, its name in the base finds it. */
  async #recall(job: Job): Promise<void> {
    const { kind, metadata } = job.manifest;
    const spec = this.given.base?.resource(kind, job.namespace, metadata.name)?.manifest.spec as CommonSpec | undefined;
    if (!spec || objectNameOf(job.adapter, { ...resourceOf(job), spec }) === nameInOctopus(job)) return;
    try {
      const request = await this.session.request(job, true);
      const entry = await persistently(() =>
        this.session.engine.find({ ...request, resource: { ...request.resource, spec } }),
      );
      if (entry) job.binding = await bindingTo(request, entry.Id, entry.Name);
    } catch (error) {
      // The pass meets the same problem, and reports it.
      if (toProblem(error).reason === 'InternalError') throw error;
    }
  }

  /** Only the operator has one. `--base` previews the operator, and tells which resources it has applied before. */
  #hasStatus({ manifest, namespace }: Job): boolean {
    const { base } = this.given;
    if (!base) return !!this.#operator;
    const isForOperator = this.session.engine.settings.installation !== CLI_INSTALLATION;
    return isForOperator && !!base.resource(manifest.kind, namespace, manifest.metadata.name);
  }

  /** Whether a problem is only the preview's, and would not stop whoever applies the files. */
  #overlooks(job: Job, problem: Problem): boolean {
    if (problem instanceof Waiting) return this.#lacksOnlySecrets(job, problem);
    if (!(problem instanceof OwnedElsewhere)) return false;
    const { installation, namespace, name } = parseOwner(problem.owner);
    const isNamesake = name === job.manifest.metadata.name || name === projectNameOf(job.manifest);
    if (installation === this.#operator && isNamesake && namespace !== job.namespace) return true;
    // Its owner leaves first, and only then may it be adopted.
    const isOwner = (each: ResourceResult) =>
      each.kind === job.manifest.kind && each.name === name && (each.namespace === namespace || !!this.#operator);
    return problem.byNeighbour && !!job.manifest.spec.adopt && this.given.leaving.some(isOwner);
  }

  /** A Secret that is not among the files may be in the cluster. One that is among them must hold what is asked of it. */
  #lacksOnlySecrets({ namespace }: Job, { missing }: Waiting): boolean {
    const names = missing.flatMap(({ what }) => /Secret "([^"]*)"/.exec(what)?.[1] ?? []);
    return (
      missing.every(isOfSecret) &&
      names.length > 0 &&
      !names.some((name) => this.given.set.source('Secret', namespace, name))
    );
  }
}

function ownerNote(job: Job, { installation, namespace }: Owner): string {
  const note = `Owned by installation "${installation}", so apply would not write`;
  return namespace === job.namespace ? note : `${note}. To see removed variables too, use --namespace ${namespace}`;
}

/** Says what would be done, where no change shows it. */
function actionNotes({ adapter }: Job, action: ResourceResult['action'], changes: Difference[]): string[] {
  if (action === 'adopted') return ['Only the ownership marker would be written'];
  if (action !== 'updated' || changes.length > 0) return [];
  return [adapter.collection === 'runbooks' ? 'It would be published' : "It would follow the library's version"];
}
