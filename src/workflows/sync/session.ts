/** What diff, apply and release share: it stands in for the cluster for the length of one command. */
import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import pLimit from 'p-limit';
import { judgeFor } from '../../analysis/house-rules/in-pass.js';
import { faultOf, type HouseRule } from '../../analysis/house-rules/judge.js';
import type { CommonSpec } from '../../api/common.js';
import { OctopusProject } from '../../api/project.js';
import { ClusterOctopusRule } from '../../api/rule.js';
import { slugify } from '../../api/slug.js';
import {
  CLI_INSTALLATION,
  emptyResult,
  Engine,
  parentIdOf,
  Problem,
  toProblem,
  type Adapter,
  type Binding,
  type Grant,
  type SyncResult,
  type SyncRequest,
} from '../../engine/index.js';
import { baseUrl, type OctopusServer, type Space } from '../../octopus/index.js';
import { connectionIn, soleConnection } from '../../manifests/connection.js';
import { nameInOctopus, resourceOf } from '../../manifests/relations.js';
import { keyOf, keyOfLoaded, type Managed, type ManifestSet } from '../../manifests/set.js';
import { VariableSet } from '../../api/variable-set.js';
import { grantOf, requireAllowedSpace, requireOutsideSpaces } from '../../placement/allowed.js';
import { chooseSpace } from '../../placement/choice.js';
import { rankOf } from '../../placement/order.js';
import { requireSameSpace, resolveSpace } from '../../placement/space.js';
import { groupBy } from '../../text/group.js';
import {
  CONCURRENCY,
  noSuchSpace,
  persistently,
  requireSpace,
  RETRY_DELAYS_MS,
  withServer,
  type FilteredAccess,
  type OnProgress,
  type ServerAccess,
} from '../server.js';

export interface SyncOptions extends ServerAccess {
  onProgress?: OnProgress;
  /** Consents to every held change, as if each resource said so. */
  allowDestructive?: boolean;
  /** For work that the annotation which suspends does not stop, such as pulling the hot fix that it makes room for. */
  ignoresPauses?: boolean;
}

export interface Job extends Managed {
  key: string;
  adapter: Adapter<CommonSpec>;
  /** The project in `projectRef`, when it is among the files. */
  parent?: Job;
  /** What status would hold. It lasts for this run only. */
  binding: Binding;
  outcome?: SyncResult;
  /** It carries no marker, but those of other objects show that it was adopted before. */
  adopted?: boolean;
  /** They also show that they came from the origin of this export. */
  isOfOrigin?: boolean;
}

export const isTransient = (problem: Problem | undefined) =>
  problem?.reason === 'Unreachable' || problem?.reason === 'Progressing';

export class Session {
  /** With what others refer to first. */
  readonly jobs: Job[];
  engine: Engine;
  readonly warnings: string[] = [];
  readonly #claims = new Map<string, Job>();
  readonly #latestChanges: SyncRequest['latestChanges'] = new Map();
  readonly #rules: HouseRule[];
  readonly #limit = pLimit(CONCURRENCY);

  private constructor(
    private readonly set: ManifestSet,
    readonly server: OctopusServer,
    private readonly options: SyncOptions,
  ) {
    const { installation = CLI_INSTALLATION } = options;
    this.engine = new Engine({ installation, digestKey: randomBytes(32) });
    this.#rules = set.resources.flatMap(({ manifest }) =>
      manifest.kind === ClusterOctopusRule.kind ? (manifest as HouseRule) : [],
    );
    const jobs: Job[] = set.managed.map((managed) => {
      const adapter = managed.kind.adapter(managed.manifest.spec);
      const { manifest } = managed;
      const consenting = options.allowDestructive && {
        manifest: { ...manifest, spec: { ...manifest.spec, allowDestructive: true } },
      };
      return { ...managed, ...consenting, key: keyOfLoaded(managed), adapter, binding: {} };
    });
    const byKey = new Map(jobs.map((job) => [job.key, job]));
    for (const job of jobs) {
      const { projectRef } = job.manifest.spec;
      job.parent = projectRef && byKey.get(keyOf(OctopusProject.kind, job.namespace, projectRef.name));
      if (!options.ignoresPauses && (job.isPaused || job.parent?.isPaused))
        job.manifest = { ...job.manifest, spec: { ...job.manifest.spec, suspend: true } };
    }
    this.jobs = jobs.sort((a, b) => rank(a) - rank(b));
  }

  static async start<T>(
    set: ManifestSet,
    options: SyncOptions & FilteredAccess,
    task: (session: Session) => Promise<T>,
  ): Promise<T> {
    const connection = soleConnection(set);
    const space = chooseSpace(undefined, connection?.spec, options.space);
    return withServer(options, async (server) => {
      const session = new Session(set, server, { ...options, space });
      if (space !== undefined && !session.#declaresSpace(space)) await requireSpace(server, space);
      if (connection?.spec && URL.canParse(connection.spec.url) && baseUrl(connection.spec.url) !== server.url) {
        session.warnings.push(`${connection.title} names ${connection.spec.url}, but this command uses ${server.url}.`);
      }
      await session.#requireUsableRules();
      await session.#requireSameSpaces();
      return task(session);
    });
  }

  /** From now on, the markers of this installation count as ours. Only for work that writes nothing. */
  actAs(installation: string): void {
    this.engine = new Engine({ ...this.engine.settings, installation });
  }

  get active(): Job[] {
    return this.jobs.filter((job) => !job.manifest.spec.suspend);
  }

  /** A rule with a misspelt kind would let everything through. */
  async #requireUsableRules(): Promise<void> {
    for (const { metadata, spec } of this.#rules) {
      const fault = await faultOf(spec);
      if (fault)
        throw new Error(`${ClusterOctopusRule.kind} "${metadata.name}": spec.${fault.field}: ${fault.message}`);
    }
  }

  /** Before anything is written: what has no marker, such as a feed, could not tell by itself that its space has moved. */
  async #requireSameSpaces(): Promise<void> {
    const bySpace = groupBy(this.active, ({ manifest }) => chooseSpace(manifest.spec, this.options) ?? '');
    for (const [key, jobs] of bySpace) {
      const name = key || undefined;
      const resources = jobs.map((job) => ({ kind: job.kind, resource: resourceOf(job) }));
      const space = await persistently(() => resolveSpace(this.server.space(''), name));
      const { installation } = this.engine.settings;
      if (space) await persistently(() => requireSameSpace(this.server.space(space.Id), name, installation, resources));
    }
  }

  get allowsDestructive(): boolean {
    return !!this.options.allowDestructive;
  }

  #declaresSpace(name: string | undefined): boolean {
    return this.active.some((job) => job.adapter.collection === 'spaces' && !!name && answersTo(job, name));
  }

  /** Works through the jobs one kind after another, and all of a kind at once, so that their reads are batched. */
  async inOrder(jobs: Job[], work: (job: Job) => Promise<void>, isDone = (job: Job) => !!job.outcome): Promise<void> {
    const { active } = this;
    const done = new Set(active.filter(isDone));
    for (const wave of new Set(jobs.map(rank))) {
      await this.#limit.map(
        jobs.filter((job) => rank(job) === wave),
        async (job) => {
          await work(job);
          if (isDone(job)) done.add(job);
          this.options.onProgress?.(done.size, active.length);
        },
      );
    }
  }

  /** One pass. Never throws. */
  async sync(job: Job, dryRun: boolean, more: Partial<SyncRequest> = {}): Promise<SyncResult> {
    try {
      const looksOnly = dryRun && !more.forecast;
      const request = await this.request(job, looksOnly);
      const judge = looksOnly ? undefined : judgeFor(this.#rules, job.manifest, job.namespace, request.sources);
      job.outcome = await this.engine.sync({ ...request, judge, dryRun, ...more });
      job.binding = { id: job.outcome.id, memory: job.outcome.memory };
    } catch (error) {
      job.outcome = { ...emptyResult(), ...job.binding, problem: toProblem(error) };
    }
    return job.outcome;
  }

  /** A dry run, repeated after a failure that may pass. */
  async preview(job: Job): Promise<void> {
    await this.sync(job, true);
    for (const delay of RETRY_DELAYS_MS) {
      if (!isTransient(job.outcome?.problem)) break;
      await sleep(delay);
      await this.sync(job, true);
    }
  }

  /** Previews those that have no outcome yet, without showing progress. */
  async lookAt(jobs: Job[]): Promise<void> {
    const unseen = [...new Set(jobs)].filter((job) => !job.outcome);
    await this.#limit.map(unseen, (job) => this.preview(job));
  }

  async request(job: Job, dryRun: boolean): Promise<SyncRequest> {
    const grant = await this.#admit(job);
    const space = await this.spaceOf(job);
    const claim = (id: string) => `${space.id} ${id}`;
    return {
      kind: job.kind,
      resource: resourceOf(job),
      space,
      grant,
      sources: this.set.sourcesFor(job),
      claims: {
        rival: (id) => (this.#claims.get(claim(id)) === job ? undefined : this.#claims.get(claim(id))?.key),
        take: (id) => void this.#claims.set(claim(id), job),
      },
      projectId: await this.#projectIdOf(job, space, dryRun || !!job.manifest.spec.observeOnly),
      dryRun,
      adopted: job.adopted,
      isOfOrigin: job.isOfOrigin,
      consentsToAll: this.allowsDestructive,
      latestChanges: this.#latestChanges,
      isProjectNew: !!job.parent?.binding?.memory?.createdAt,
      ...job.binding,
    };
  }

  /** For an object that no manifest declares: the grant of the connection that its namespace's resources use. */
  grantIn(namespace: string): Grant | undefined {
    const sibling = this.jobs.find((job) => job.namespace === namespace && !job.manifest.spec.projectRef);
    const connection = connectionIn(this.set, namespace, sibling?.manifest.spec.connectionRef).manifest;
    return connection && grantOf(connection, namespace);
  }

  /** Refuses what the operator would, if the connection is among the files. */
  async #admit(job: Job): Promise<Grant | undefined> {
    const { spec } = (job.parent ?? job).manifest;
    const found = connectionIn(this.set, job.namespace, spec.connectionRef).manifest;
    if (!found) return undefined;
    // The flag replaces the connection's own space.
    const connection = { ...found, spec: { ...found.spec, space: this.options.space } };
    const grant = grantOf(connection, job.namespace);
    if (job.adapter.serverWide) requireOutsideSpaces(connection);
    await requireAllowedSpace(connection, chooseSpace(spec, this.options), (name) => this.server.findSpace(name));
    return grant;
  }

  async spaceOf(job: Job): Promise<Space> {
    const { spec } = (job.parent ?? job).manifest;
    // The space to use by default may be the very one that this resource creates.
    const { collection, serverWide } = job.adapter;
    const outside = collection === 'spaces' || (serverWide && spec.space === undefined);
    const name = chooseSpace(spec, this.options);
    const entry = await this.server.findSpace(name);
    if (entry || outside) return this.server.space(entry?.Id ?? '');
    throw new Problem('DependencyNotReady', await noSuchSpace(this.server, name));
  }

  /** Undefined only in a pass that just looks, at a project that does not exist yet. */
  async #projectIdOf({ manifest, namespace, parent }: Job, space: Space, looksOnly: boolean) {
    const name = manifest.spec.projectRef?.name;
    if (name === undefined) return undefined;
    const { id } = await parentIdOf(parent?.binding ?? {}, space, looksOnly);
    if (id) return id;
    if (looksOnly && parent?.outcome?.action === 'created') return undefined;

    // The project may have been applied from other files. Whose marker it is, the engine checks.
    const project = await this.engine.findProject(space, namespace, name, parent && nameInOctopus(parent));
    if (project) return project.Id;
    throw new Problem('DependencyNotReady', withoutProject(name, namespace, parent));
  }
}

function withoutProject(name: string, namespace: string, parent: Job | undefined): string {
  const project = `${OctopusProject.kind} "${name}"`;
  if (!parent) {
    return `${project} is not among the files, and no project in Octopus is marked as ${namespace}/${name}. Add its manifest with -f`;
  }
  const { suspend, observeOnly } = parent.manifest.spec;
  const state = suspend ? 'is suspended' : observeOnly ? 'is only observed' : 'failed';
  return `Waiting for ${project}, which ${state}`;
}

/** A snapshot freezes variables, and nothing shows whether a secret's new value has been sent. So it comes after them. */
const rank = ({ manifest: { kind, spec } }: Job) =>
  'publish' in spec && spec.publish ? rankOf(VariableSet.kind) + 0.5 : rankOf(kind);

/** Whether a reference by this name or slug means the object that the resource declares. */
export function answersTo(job: Managed, name: string): boolean {
  const own = nameInOctopus(job);
  return name === own || name === ((job.manifest.spec as { slug?: string }).slug ?? slugify(own));
}
