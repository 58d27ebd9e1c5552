/** Finds what carries the marker of these files' installation and namespace, and is not declared in them. */
import type { CommonSpec } from '../../api/common.js';
import { OctopusProject } from '../../api/project.js';
import { OctopusProjectSet } from '../../api/project-set.js';
import { listIds, NO_CLAIMS, NO_SOURCES, Surveys, toProblem, type SyncRequest } from '../../engine/index.js';
import { kinds } from '../../kinds/registry.js';
import {
  asTexts,
  COLLECTIONS,
  entryOf,
  failedWith,
  parseOwner,
  topics,
  type Collection,
  type Entry,
  type Space,
} from '../../octopus/index.js';
import { formsOf, type Form } from '../export/catalogue.js';
import { nameInOctopus } from '../../manifests/relations.js';
import { keyOf, keyOfLoaded, type Managed, type ManifestSet } from '../../manifests/set.js';
import { persistently } from '../server.js';
import type { Report, ResourceResult } from '../sync/result.js';
import type { Job, Session } from '../sync/session.js';
import { groupBy } from '../../text/group.js';
import { listed, plural } from '../../text/words.js';
import { Copies } from './copies.js';
import { bindingTo, applyDeletionPolicy, resultFor, type Removal } from './release-object.js';
import { Retained } from './retained.js';

export interface PruneOptions {
  /** Delete the objects, instead of only taking their markers off. */
  delete?: boolean;
  /** An earlier revision of the files. What says `deletionPolicy: Retain` there is not deleted. */
  base?: ManifestSet;
  /** Hears of the deletions and their server before anything is written, and throws to stop the command. */
  confirm?: (doomed: Report, url: string) => Promise<void>;
}

/** Refuses files that may say less than their author meant. */
function requireWhole(set: ManifestSet): void {
  const gap = set.warnings.find(({ gap }) => gap);
  const paused = set.resources.find(({ manifest }) => manifest.kind === OctopusProjectSet.kind);
  const cause =
    (gap && `${gap.file} holds no manifest. Check it, or leave it out`) ??
    (paused &&
      `${OctopusProjectSet.kind} "${paused.manifest.metadata.name}" is suspended, so its rows are not known`) ??
    (set.managed.length === 0 ? 'the files declare no object' : undefined);
  if (cause) throw new Error(`Cannot prune, since ${cause}. Nothing was done`);
}

/** Only the spaces that the files use. Other files with the same namespace may be for another. */
async function spacesOf(session: Session): Promise<Map<Job, Space>> {
  const spaces = new Map<Job, Space>();
  for (const job of session.jobs) {
    // Such a child is in the space of a project that other files declare.
    if (job.manifest.spec.projectRef && !job.parent) continue;
    try {
      spaces.set(job, job.adapter.serverWide ? session.server.space('') : await session.spaceOf(job));
    } catch (error) {
      if (toProblem(error).reason !== 'DependencyNotReady') throw error;
    }
  }
  return spaces;
}

const deletes = ({ request }: Removal) => request.resource.spec.deletionPolicy === 'Delete';

const stillUsedBy = ({ key }: Job) => `${key} still uses it. Declare it again, or prune without --delete`;

/** A script module and a variable set share a collection, and their resources may share a name. */
const markerOf = ({ Owner, ContentType, ProjectId, Archived }: Entry) =>
  Owner && !Archived ? [Owner, ContentType, ProjectId].join() : undefined;

const refTo = (project: Entry | undefined) => ({ projectRef: { name: parseOwner(project?.Owner)?.name ?? '' } });

/** Its project may have been taken over by a renamed resource since the plan was made. */
async function inProjectAsItIs(removal: Removal): Promise<Removal> {
  const { request } = removal;
  const { resource, space, projectId } = request;
  if (!projectId) return removal;
  const spec = { ...resource.spec, ...refTo(await persistently(() => space.entry('projects', projectId))) };
  return { ...removal, request: { ...request, resource: { ...resource, spec } } };
}

export class Pruning {
  /** With what others refer to last. */
  readonly #removals: Removal[] = [];
  /** Those that a manifest now declares under another resource's name. */
  readonly #renamed: Removal[] = [];
  /** Why an object must not be deleted, by its id. */
  readonly #refusals = new Map<string, string>();
  /** A freeze is listed under several forms. */
  readonly #seen = new Set<string>();
  readonly #unlisted = new Set<string>();
  /** The entries of all the spaces in use, by collection and marker. */
  readonly #marked = new Map<Collection, Map<string, Entry[]>>();
  readonly #surveys = new Surveys();
  readonly #copies: Copies;
  /** Those of the files, or else of their earlier revision. */
  readonly #manifests: Map<string, Managed>;
  readonly #jobsByName: Map<string, Job[]>;
  readonly #inUse: Space[];
  readonly #namespaces: Set<string>;
  readonly #declared: Set<string>;
  /** Those that an annotation suspends. On a project, it covers the children. */
  readonly #paused: Set<string>;

  private constructor(
    private readonly session: Session,
    private readonly spaces: Map<Job, Space>,
    private readonly deletionPolicy: CommonSpec['deletionPolicy'],
    private readonly retained: Retained,
    manifests: Managed[],
  ) {
    this.#manifests = new Map(manifests.map((managed) => [keyOfLoaded(managed), managed]));
    this.#copies = new Copies(session.warnings);
    this.#namespaces = new Set(session.jobs.map(({ namespace }) => namespace));
    this.#inUse = [...new Map([...spaces.values()].map((space) => [space.id, space])).values()];
    this.#jobsByName = groupBy(session.jobs, (job) => `${job.adapter.collection} ${nameInOctopus(job).toLowerCase()}`);
    const projects = session.jobs.flatMap(({ namespace, manifest: { spec } }) =>
      spec.projectRef ? keyOf(OctopusProject.kind, namespace, spec.projectRef.name) : [],
    );
    this.#declared = new Set([...session.jobs.map(({ key }) => key), ...projects]);
    this.#paused = new Set(session.jobs.flatMap(({ key, isPaused }) => (isPaused ? key : [])));
  }

  /** Only reads. */
  static async plan(session: Session, set: ManifestSet, options: PruneOptions): Promise<Pruning> {
    requireWhole(set);
    const pruning = new Pruning(
      session,
      await spacesOf(session),
      options.delete ? 'Delete' : 'Retain',
      new Retained(set, options.base),
      [...(options.base?.managed ?? []), ...set.managed],
    );
    for (const form of kinds.toReversed().flatMap(formsOf)) {
      if (form.adapter.ownership.by !== 'marker') continue;
      for (const space of pruning.#spacesFor(form.adapter)) await pruning.#search(form, space);
    }
    if (pruning.#unlisted.size > 0)
      session.warnings.push(`Not pruned, since the user may not list them: ${listed([...pruning.#unlisted], 50)}`);
    // A project's children go before it, wherever their kind stands.
    pruning.#removals.sort((a, b) => Number(!a.request.projectId) - Number(!b.request.projectId));
    const doomed = pruning.planned.filter(({ action }) => action === 'deleted');
    if (doomed.length === 0) return pruning;
    pruning.retained.requireWhole();
    await options.confirm?.({ resources: doomed, warnings: session.warnings }, session.server.url);
    return pruning;
  }

  get planned(): ResourceResult[] {
    return [
      ...this.#removals.map(
        (removal) => this.#refused(removal) ?? resultFor(removal, deletes(removal) ? 'deleted' : 'released'),
      ),
      ...this.#renamed.map((removal) => resultFor(removal, 'released')),
    ];
  }

  /** What is left of the plan when a resource would fail. */
  plannedDespiteFailure(): ResourceResult[] {
    const waiting = listed(this.#removals.map(({ entry }) => `"${entry.Name}"`));
    if (waiting) this.session.warnings.push(`Not pruned until no resource fails: ${waiting}`);
    return this.#renamed.map((removal) => resultFor(removal, 'released'));
  }

  /** The plan, with what `finish` would refuse. Comes after the manifests have been previewed, and only reads. */
  async foreseen(): Promise<ResourceResult[]> {
    const users = await this.#users();
    const results = this.planned;
    for (const [index, removal] of this.#removals.entries()) {
      if (!deletes(removal)) continue;
      const user = users.get(topics.entry(removal.entry.Id));
      if (user) this.#refusals.set(removal.entry.Id, stillUsedBy(user));
      const request = { ...removal.request, dryRun: true };
      results[index] = this.#refused(removal) ?? (await applyDeletionPolicy({ ...removal, request }));
    }
    return results;
  }

  /** Comes before the manifests are applied, so that the new resource can adopt its object. */
  async releaseRenamed(): Promise<ResourceResult[]> {
    const results: ResourceResult[] = [];
    for (const removal of this.#renamed) results.push(await applyDeletionPolicy(removal));
    return results;
  }

  /** Comes after, when Octopus has stopped naming what goes. */
  async finish(): Promise<ResourceResult[]> {
    if (this.#removals.length > 0 && this.session.jobs.some(({ outcome }) => outcome?.problem)) {
      this.session.warnings.push('Nothing was pruned, since some resources failed. Mend those, and apply again');
      return [];
    }
    const users = await this.#users();
    // The question may have waited for long, and someone may have made a copy meanwhile.
    for (const collection of this.#marked.keys()) for (const space of this.#inUse) space.invalidate(collection);
    this.#marked.clear();
    const results: ResourceResult[] = [];
    for (const removal of this.#removals) {
      const user = users.get(topics.entry(removal.entry.Id));
      const objection = user ? stillUsedBy(user) : await this.#objectionNow(removal);
      if (objection) this.#refusals.set(removal.entry.Id, objection);
      const refused = this.#refused(removal);
      const result = refused ?? (await applyDeletionPolicy(await inProjectAsItIs(removal)));
      if (!refused && result.error?.reason === 'DestructiveChange')
        result.notes.push(
          'No manifest is left to allow that. Add --allow-destructive, delete it in Octopus, or prune without --delete',
        );
      results.push(result);
    }
    return results;
  }

  /** A resource that uses each topic. */
  async #users(): Promise<Map<string, Job>> {
    // A suspended resource has had no pass, and still uses what it names.
    if (this.#removals.some(deletes)) await this.session.lookAt(this.session.jobs);
    return new Map(this.session.jobs.flatMap((job) => job.outcome?.topics.map((topic) => [topic, job]) ?? []));
  }

  #spacesFor({ serverWide }: Form['adapter']): Space[] {
    return this.#inUse.filter(({ id }) => !!serverWide === (id === ''));
  }

  /** A clone has the marker of its original, also in another space, and without status nothing tells which is which. */
  async #twinOf(entry: Entry, adapter: Form['adapter'], project?: Entry): Promise<string | undefined> {
    const [subject, collection] = project ? [project, 'projects' as const] : [entry, adapter.collection];
    if (!this.#marked.has(collection)) {
      const lists = await Promise.all(this.#spacesFor(adapter).map((space) => this.#entries(space, collection)));
      this.#marked.set(collection, groupBy(lists.flat(), markerOf));
    }
    const twin = this.#marked
      .get(collection)!
      .get(markerOf(subject) ?? '')
      ?.find(({ Id }) => Id !== subject.Id);
    const advice = 'Remove the last line of the description of the copy in Octopus';
    return (
      twin && `"${subject.Name}" and "${twin.Name}" have the same marker, so one may be somebody's copy. ${advice}`
    );
  }

  /** Why it must not be deleted as it is at this moment. Only its marker ever made it ours. */
  async #objectionNow(removal: Removal): Promise<string | undefined> {
    if (!deletes(removal)) return undefined;
    const { request, entry } = removal;
    const { kind, resource, space, projectId } = request;
    const adapter = kind.adapter(resource.spec);
    const read = (collection: Collection, id: string) =>
      persistently(() => space.read(collection, id, projectId)).then((doc) => doc && entryOf(doc));
    try {
      const project = projectId ? await read('projects', projectId) : undefined;
      const now = await read(adapter.collection, entry.Id);
      if (!now || (now.Owner === entry.Owner && (!project || this.#isOurs(project))))
        return await this.#twinOf(entry, adapter, project);
      return 'It was released or taken over while this command ran, so it is no longer ours to delete';
    } catch (error) {
      return `Whose it is could not be checked. ${toProblem(error).message}`;
    }
  }

  #refused(removal: Removal): ResourceResult | undefined {
    const message = deletes(removal) && this.#refusals.get(removal.entry.Id);
    return message ? { ...resultFor(removal, 'failed'), error: { reason: 'DestructiveChange', message } } : undefined;
  }

  #policyFor(kind: string, entry: Entry, project?: Entry): CommonSpec['deletionPolicy'] {
    const inside = this.deletionPolicy === 'Delete' && this.retained.within(kind, entry);
    if (inside)
      this.session.warnings.push(`"${entry.Name}" is not deleted, since its ${inside} says deletionPolicy: Retain`);
    return this.retained.has(kind, entry, project) ? 'Retain' : this.deletionPolicy;
  }

  #isOurs(entry: Entry): boolean {
    const owner = parseOwner(entry.Owner);
    return owner?.installation === this.session.engine.settings.installation && this.#namespaces.has(owner.namespace);
  }

  /** The manifest of the resource that a marker names, if one is at hand. */
  #manifestOf(kind: string, { Owner }: Entry): Managed | undefined {
    const { namespace, name } = parseOwner(Owner)!;
    return this.#manifests.get(keyOf(kind, namespace, name));
  }

  /** Whether it is somebody's clone, or a part of one. */
  async #isCloned({ kind, adapter }: Form, space: Space, entry: Entry, project?: Entry): Promise<boolean> {
    const isCopy = (kind: string, collection: Collection, subject: Entry) => {
      const managed = this.#manifestOf(kind, subject);
      return this.#copies.has(space, collection, subject, managed && nameInOctopus(managed));
    };
    if (project && (await isCopy(OctopusProject.kind, 'projects', project))) return true;
    return isCopy(kind.definition.kind, adapter.collection, entry);
  }

  #mayPruneIn(project: Entry | undefined): boolean {
    if (!project || !this.#isOurs(project)) return false;
    const { namespace, name } = parseOwner(project.Owner)!;
    return !this.#paused.has(keyOf(OctopusProject.kind, namespace, name));
  }

  /** A freeze is kept outside spaces, though it may be that of a space which the files do not use. */
  async #reachesUnusedSpace({ Reach }: Entry): Promise<boolean> {
    const used = new Set([...this.spaces.values()].flatMap(({ id }) => id || []));
    for (const id of asTexts(Reach)) {
      const found = await Promise.all([...used].map((each) => this.session.server.space(each).entry('projects', id)));
      if (!found.some(Boolean)) return true;
    }
    return false;
  }

  async #search(form: Form, space: Space): Promise<void> {
    const { kind, adapter, spec } = form;
    const entries = await this.#entries(space, adapter.collection);
    const ofForm = new Map<Entry | undefined, Set<string>>();
    for (const entry of entries.filter((each) => this.#isOurs(each) && !this.#seen.has(each.Id))) {
      const { namespace, name } = parseOwner(entry.Owner)!;
      if (this.#declared.has(keyOf(kind.definition.kind, namespace, name))) continue;
      const project = spec.projectRef && (await space.entry('projects', String(entry.ProjectId)));
      // The clone of a project has copies of its children, markers included.
      if (spec.projectRef && !this.#mayPruneIn(project)) continue;
      if (!ofForm.has(project)) ofForm.set(project, new Set(await listIds({ adapter, space, project })));
      if (!ofForm.get(project)!.has(entry.Id)) continue;
      if (await this.#reachesUnusedSpace(entry)) continue;
      this.#seen.add(entry.Id);
      if (await this.#isCloned(form, space, entry, project)) continue;

      const twin = await this.#twinOf(entry, adapter, project);
      const resident = adapter.collection === 'spaces' && [...this.spaces].find(([, { id }]) => id === entry.Id)?.[0];
      if (resident) this.#refusals.set(entry.Id, stillUsedBy(resident));
      if (twin) this.#refusals.set(entry.Id, twin);

      const isRenamed = this.#jobsByName
        .get(`${adapter.collection} ${entry.Name.toLowerCase()}`)
        ?.some((job) => (this.spaces.get(job) ?? space).id === space.id && (!project || standsFor(job, project)));
      const policy = this.#policyFor(kind.definition.kind, entry, project);
      const policies = {
        ...spec,
        ...(project && refTo(project)),
        deletionPolicy: isRenamed ? 'Retain' : policy,
        allowDestructive: this.session.allowsDestructive,
      } as const;
      const request: SyncRequest = {
        ...{ kind, space, projectId: project?.Id, resource: { namespace, name, spec: policies } },
        grant: this.session.grantIn(namespace),
        sources: NO_SOURCES,
        claims: NO_CLAIMS,
        surveys: this.#surveys,
        formerSpec: this.#manifestOf(kind.definition.kind, entry)?.manifest.spec,
      };
      const bound = { ...request, ...(await bindingTo(request, entry.Id, entry.Name)) };
      (isRenamed ? this.#renamed : this.#removals).push({ request: bound, engine: this.session.engine, entry });
    }
  }

  /** What the user may not list, or the server does not have, is not pruned. */
  async #entries(space: Space, collection: Collection): Promise<Entry[]> {
    try {
      return await persistently(() => space.entries(collection));
    } catch (error) {
      if (failedWith(error, 'forbidden', 'rejected')) this.#unlisted.add(plural(COLLECTIONS[collection].noun));
      else if (!failedWith(error, 'notFound')) throw error;
      return [];
    }
  }
}

/** Whether the child's `projectRef` leads to this project, under the project's old resource or a new one. */
const standsFor = ({ manifest, parent }: Job, project: Entry) =>
  manifest.spec.projectRef?.name === parseOwner(project.Owner)?.name ||
  (!!parent && nameInOctopus(parent).toLowerCase() === project.Name.toLowerCase());
