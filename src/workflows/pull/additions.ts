/** `--new`: manifests, as an export writes them, for the objects that no resource stands for. */
import { basename, dirname, extname, join, relative, sep } from 'node:path';
import pLimit from 'p-limit';
import type { CommonSpec } from '../../api/common.js';
import { compact, isEmpty, Problem } from '../../engine/index.js';
import { writeYaml } from '../../formats/yaml.js';
import { asDoc, asTexts, type Doc, type Space } from '../../octopus/index.js';
import { Catalogue, type Item } from '../export/catalogue.js';
import { pathOf } from '../export/layout.js';
import { readItem } from '../export/export.js';
import { NameTaker } from '../export/names.js';
import { shielded } from '../export/substitution.js';
import { exists, isFolder } from '../../manifests/files.js';
import { KUSTOMIZATION_FILE } from '../../manifests/kustomization.js';
import { nameInOctopus } from '../../manifests/relations.js';
import type { Rendered } from '../../manifests/render.js';
import type { ManifestSet } from '../../manifests/set.js';
import { CONCURRENCY } from '../server.js';
import type { Job, Session } from '../sync/session.js';
import { groupBy } from '../../text/group.js';
import { counted, listed } from '../../text/words.js';
import { emptyResult, type Pulled } from './result.js';
import { Secrets, secretsAmong } from './secrets.js';
import { strangerOf } from './subjects.js';
import type { Draft, Workspace } from './workspace.js';

export interface Addition {
  manifest: Rendered;
  /** The resource that it is modelled on: its project, or another of its space. */
  beside: Job;
  result: Pulled;
}

type AdditionOptions = Pick<CommonSpec, 'driftPolicy'> & { includePasswords?: boolean };

const isEmptyPart = ({ adapter }: Item, { projectRef, adopt, prune, exported, ...content }: Doc) =>
  adapter.ownership.by === 'project' && isEmpty(content);

/** A resource that is suspended, or could not be compared, has no id, and still stands for its object. */
function standsFor(job: Job, item: Item, projects: Map<Item, Job | undefined>): boolean {
  const { spec } = job.manifest;
  if (job.outcome?.id) return job.outcome.id === item.id;
  if (job.kind !== item.kind || job.kind.adapter(spec).collection !== item.adapter.collection) return false;
  if (item.project && projects.get(item.project)?.manifest.metadata.name !== spec.projectRef?.name) return false;
  return nameInOctopus(job).toLowerCase() === (item.entry?.Name.toLowerCase() ?? '');
}

/** Nothing is added to a project that is paused, or is someone else's. */
const isClosed = (project: Job | undefined) => !!project && !!(project.manifest.spec.suspend || strangerOf(project));

class Finder {
  readonly additions: Addition[] = [];
  readonly #names = new Map<string, NameTaker>();
  readonly #secrets: Secrets;

  constructor(
    private readonly session: Session,
    set: ManifestSet,
    private readonly options: AdditionOptions,
  ) {
    this.#secrets = new Secrets(secretsAmong(set));
    for (const { manifest } of set.resources) this.#namesOf(manifest.kind).claim(manifest.metadata.name);
  }

  async search(space: Space, jobs: Job[]): Promise<void> {
    const { warnings } = this.session;
    const catalogue = await Catalogue.ofSpace(space);
    const model = jobs.find(({ manifest }) => !manifest.spec.projectRef) ?? jobs[0]!;
    const projects = new Map<Item, Job | undefined>();
    for (const item of catalogue.projects)
      projects.set(
        item,
        jobs.find((job) => standsFor(job, item, projects)),
      );
    const [found, unfound] = [
      new Set(jobs.map(({ outcome }) => outcome?.id)),
      jobs.filter(({ outcome }) => !outcome?.id),
    ];
    const undeclared = catalogue.items.filter(
      (item) => !found.has(item.id) && !unfound.some((job) => standsFor(job, item, projects)),
    );
    const isOthers = ({ entry, project }: Item) =>
      !!entry?.Owner || (!!project?.entry?.Owner && !projects.get(project));
    const others = undeclared.filter(({ entry }) => entry?.Owner);
    if (others.length > 0)
      warnings.push(
        `Not added, since other manifests manage them: ${listed(others.map(({ entry }) => `"${entry?.Name}"`))}.`,
      );
    for (const what of catalogue.hidden) warnings.push(`The user may not list ${what}, so none was added.`);

    const items = undeclared.filter((item) => !isOthers(item) && !isClosed(projects.get(item.project!)));
    for (const [item, job] of projects) if (job) item.name = job.manifest.metadata.name;
    for (const item of items.toSorted((a, b) => Number(!!a.project) - Number(!!b.project))) {
      const text = item.project ? `${item.project.name} ${item.entry?.Name ?? ''}`.trim() : item.name;
      item.name = this.#namesOf(item.kind.definition.kind).take(text);
    }
    const exported = await pLimit(CONCURRENCY).map(items, (item) =>
      this.#export(item, projects.get(item.project!) ?? model, catalogue),
    );
    const made = new Set(items.filter((_, index) => exported[index]));
    const hasProject = ({ project }: Item) => !project || !!projects.get(project) || made.has(project);
    this.additions.push(
      ...exported.flatMap((addition, index) => (addition && hasProject(items[index]!) ? addition : [])),
    );
  }

  #namesOf(kind: string): NameTaker {
    if (!this.#names.has(kind)) this.#names.set(kind, new NameTaker());
    return this.#names.get(kind)!;
  }

  async #export(item: Item, beside: Job, catalogue: Catalogue): Promise<Addition | undefined> {
    const { project, entry } = item;
    const { kind } = item.kind.definition;
    const skip = (why: string) =>
      void this.session.warnings.push(`${kind} "${entry?.Name ?? item.name}" was not added: ${why}.`);
    const {
      manifest,
      warnings,
      secrets,
      passwords = [],
      isLeftOut,
      isStock,
    } = await readItem(item, catalogue, this.options);
    if (isLeftOut) return skip(warnings.join('; '));
    if (!manifest || isStock || isEmptyPart(item, manifest.spec)) return undefined;
    if (this.#secrets.areIn(manifest.spec))
      return skip('it holds a secret as plain text. Make that a sensitive value in Octopus');

    const { connectionRef, space: spaceName } = project ? ({} as CommonSpec) : beside.manifest.spec;
    const spec = {
      ...compact({ connectionRef, space: spaceName }),
      ...manifest.spec,
      ...compact({ driftPolicy: this.options.driftPolicy }),
    };
    const metadata = compact({ name: item.name, namespace: beside.manifest.metadata.namespace });
    const notes = [
      ...warnings,
      ...passwords.map((path) => `${path} looks like a password, so it stays in Octopus`),
      ...(secrets.length > 0 ? [`${counted(secrets.length, 'secret')} declared as keptInOctopus`] : []),
    ];
    const added = shielded({ ...manifest, metadata, spec });
    const result = { ...emptyResult(kind, beside.namespace, item.name), notes, isNew: true as const };
    return { manifest: added, beside, result };
  }
}

/** Looks in each space that the files use. */
export async function findAdditions(session: Session, set: ManifestSet, options: AdditionOptions): Promise<Addition[]> {
  const spaces = new Map<string, { space: Space; jobs: Job[] }>();
  for (const job of session.jobs.filter(({ kind, manifest }) => !kind.adapter(manifest.spec).serverWide)) {
    // One without its space or its project has been reported.
    const { space } = await session.request(job, true).catch((error: unknown) => {
      if (error instanceof Problem) return { space: undefined };
      throw error;
    });
    if (space && !spaces.get(space.id)?.jobs.push(job)) spaces.set(space.id, { space, jobs: [job] });
  }
  const finder = new Finder(session, set, options);
  for (const { space, jobs } of spaces.values()) await finder.search(space, jobs);
  return finder.additions;
}

const takesDocuments = (draft: Draft | undefined): draft is Draft =>
  !!draft?.real && /\.ya?ml$/i.test(draft.name) && !KUSTOMIZATION_FILE.test(basename(draft.name));

/** Of the kustomizations that were read, the outermost one above a file, which decides whether the file counts. */
function kustomizationOver(file: string, workspace: Workspace): Draft | undefined {
  const isAbove = ({ name }: Draft) => !relative(dirname(name), file).startsWith(`..${sep}`);
  return workspace.drafts
    .filter((draft) => KUSTOMIZATION_FILE.test(basename(draft.name)) && isAbove(draft))
    .sort((a, b) => a.real!.length - b.real!.length)[0];
}

/** A project's part joins its project. All else goes where an export would put it, or into the one file that was given. */
async function fileFor({ manifest, beside }: Addition, workspace: Workspace): Promise<string> {
  const home = workspace.draftOf(beside.locate().file);
  const joinsProject =
    asDoc(asDoc(manifest.spec).projectRef).name === beside.manifest.metadata.name &&
    beside.manifest.kind === 'OctopusProject';
  const given = workspace.paths.includes(beside.root) && (await isFolder(beside.root));
  const isInFolder = given || !!kustomizationOver(join(beside.root, 'any'), workspace);
  if ((joinsProject || !isInFolder) && takesDocuments(home)) return home.name;
  if (!isInFolder)
    throw new Error(
      `--new cannot add manifests to ${home?.name}. Give -f a folder, or a YAML file. Nothing was written`,
    );

  const wanted = join(beside.root, pathOf({ ...manifest, metadata: { name: manifest.metadata.name } }));
  let file = wanted;
  for (let number = 2; await exists(file); number++)
    file = wanted.replace(new RegExp(`${extname(wanted)}$`), `-${number}$&`);
  return file;
}

/** Puts the manifests into the drafts. */
export async function addToDrafts(additions: Addition[], workspace: Workspace): Promise<void> {
  for (const addition of additions) addition.result.place = await fileFor(addition, workspace);
  const created: string[] = [];
  for (const [file, group] of groupBy(additions, ({ result }) => result.place)) {
    const [existing, manifests] = [workspace.draftOf(file), group.map(({ manifest }) => manifest)];
    if (existing) workspace.sourceOf(existing).append(manifests);
    else workspace.create(file, writeYaml(manifests), !!kustomizationOver(file, workspace));
    if (!existing) created.push(file);
  }
  for (const [lister, files] of groupBy(created, (file) => kustomizationOver(file, workspace))) {
    const paths = files.map((file) => relative(dirname(lister.name), file).split(sep).join('/'));
    const source = workspace.sourceOf(lister);
    const [document] = source.documents;
    const resources = [...asTexts(asDoc(document?.value).resources), ...paths];
    if (!document || source.set(document, ['resources'], resources)?.length !== 0)
      throw new Error(`${lister.name}: its resources cannot be edited safely. Nothing was written`);
  }
  const [refusal] = workspace.encode().values();
  if (refusal) throw new Error(`${refusal}. Nothing was written`);
}
