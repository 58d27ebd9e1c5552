/**
 * Steps and runbooks of a Config as Code project. What stays in the database refers to them by slug. A slug may be on
 * any branch, so it passes unchecked; a name is looked up on the default branch.
 */
import { slugify } from '../../api/slug.js';
import { findNamed, type Context } from '../../engine/index.js';
import { actionsOf, asDoc, asText, failedWith, idOf, type Doc, type Space } from '../../octopus/index.js';
import * as codec from './codecs.js';
import type { Codec } from './codecs.js';

const GUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;

export const isSlug = (text: string) => text !== '' && slugify(text) === text && !GUID.test(text);

export const keepsRunbooksInGit = (project: Doc) =>
  !!asDoc(asDoc(project.PersistenceSettings).ConversionState).RunbooksAreInGit;

/** The files of a project on one branch, through Octopus. Each is read once. */
export class Branch {
  readonly #reads = new Map<string, Promise<unknown>>();

  constructor(
    private readonly space: Space,
    readonly project: Doc,
    readonly name = asText(asDoc(project.PersistenceSettings).DefaultBranch),
  ) {}

  get(...segments: string[]): Promise<Doc | undefined> {
    return this.#once(segments, (path) => this.space.get(path));
  }

  async runbooks(): Promise<Doc[]> {
    return keepsRunbooksInGit(this.project) ? this.#once(['runbooks'], (path) => this.space.list(path)) : [];
  }

  processOf(runbook: Doc): Promise<Doc | undefined> {
    return this.get('runbookProcesses', asText(runbook.RunbookProcessId) || idOf(runbook));
  }

  #once<T>(segments: string[], read: (path: string[]) => Promise<T>): Promise<T> {
    const key = segments.join('/');
    const path = this.space.path('projects', idOf(this.project), `refs/heads/${this.name}`, ...segments);
    const reading = (this.#reads.get(key) as Promise<T> | undefined) ?? read(path);
    this.#reads.set(key, reading);
    reading.catch(() => this.#reads.delete(key));
    return reading;
  }
}

/** A pass renders its spec several times, and has one `resource` throughout. */
const branches = new WeakMap<object, Branch>();

async function branchOf(project: Doc, { space, resource }: Context): Promise<Branch> {
  const known = branches.get(resource);
  if (known && known.project.Id === project.Id) return known;
  const doc = project.PersistenceSettings ? project : await space.peek('projects', idOf(project));
  const branch = new Branch(space, doc ?? project);
  branches.set(resource, branch);
  return branch;
}

/** Waits while the default branch lacks it, or cannot be read: to guess would point at something else, or at nothing. */
async function slugOf(what: string, wanted: string, branch: Branch, context: Context, all: () => Promise<Doc[]>) {
  const candidates = await all().catch((error: unknown) => {
    if (failedWith(error, 'rejected', 'notFound')) return [];
    throw error;
  });
  const keys = (doc: Doc) => ({ name: asText(doc.Name), slug: asText(doc.Slug), id: idOf(doc) });
  const [found] = findNamed(candidates, wanted, keys);
  if (found) return asText(found.Slug) || idOf(found);
  return context.names.pending(wanted, `${what} "${wanted}" on branch ${branch.name}, or its slug`);
}

/** A step of the deployment process or of a runbook, perhaps as `runbook/Backup/Dump`. */
export async function stepSlug(name: string, context: Context): Promise<string> {
  const [, runbook, step = name] = /^runbook\/(.+)\/(.+)$/.exec(name) ?? [];
  if (isSlug(step) || GUID.test(step) || context.names.dangling.has(step)) return step;
  const branch = await branchOf(context.project, context);
  return slugOf('step', step, branch, context, async () => {
    const own = runbook ? [] : actionsOf(await branch.get('deploymentprocesses'));
    if (own.some(({ Name }) => Name === step)) return own;
    const runbooks = (await branch.runbooks()).filter(({ Name, Slug }) => !runbook || [Name, Slug].includes(runbook));
    return [...own, ...(await Promise.all(runbooks.map((each) => branch.processOf(each)))).flatMap(actionsOf)];
  });
}

/** The id of one of a project's runbooks, wherever it keeps them. */
export async function runbookId(name: string, context: Context, project: Doc = context.project): Promise<string> {
  const mayBeInGit = project.IsVersionControlled && name !== '' && !context.names.dangling.has(name);
  const branch = mayBeInGit ? await branchOf(project, context) : undefined;
  if (!branch || !keepsRunbooksInGit(branch.project))
    return context.names.id('runbooks', name, { where: (entry) => entry.ProjectId === project.Id });
  return isSlug(name) ? name : slugOf('runbook', name, branch, context, () => branch.runbooks());
}

export const runbookName = async (id: string, context: Context) =>
  isSlug(id) ? id : context.names.name('runbooks', id);

/** A runbook of the resource's own project. */
export const runbookReference = (key: string): Codec<string> => ({
  write: async (name = '', doc, context) => void (doc[key] = (await runbookId(name, context)) || null),
  read: async (doc, context) => codec.unlessEmpty(await runbookName(asText(doc[key]), context), context),
});
