/** Finds the object of each resource, and reads those that differ. */
import { slugify } from '../../api/slug.js';
import { Documents } from '../../engine/documents.js';
import { isOfSecret, openReader, OwnedElsewhere, readBack, Waiting, type Problem } from '../../engine/index.js';
import { describeLocation } from '../../formats/errors.js';
import { asTexts, parseOwner, type Doc, type Entry } from '../../octopus/index.js';
import { nameInOctopus } from '../../manifests/relations.js';
import { persistently } from '../server.js';
import type { Job, Session } from '../sync/session.js';
import type { OwnEdits } from './own-edits.js';
import { emptyResult, skip, type Pulled } from './result.js';
import { plainSecretsIn, Secrets } from './secrets.js';
import { readView, type Target, type Views } from './views.js';

/** A resource that differs from its object. The object is read once, so that all is compared with one state of it. */
export interface Subject extends Target {
  job: Job;
  result: Pulled;
  doc: Doc;
  held: Omit<Views, 'want'>;
  dangling: string[];
  secrets: Secrets;
  /** Itself, its project and the objects that it names, with their processes. */
  relatedIds: string[];
  ownEdits: OwnEdits;
  /** Names in its files that Octopus had, and has no more. */
  formerNames: string[];
  /** See `MergeFacts`. */
  needsFlux: boolean;
}

/** With one of these, nothing that was read can be trusted to be whole. */
const FAILURES: Problem['reason'][] = ['Unreachable', 'Progressing', 'Unauthorized', 'InternalError'];

const NOT_THERE =
  'It is not in Octopus: it was deleted there, or is not applied yet. Remove its manifest yourself if it should go';

export const resultFor = ({ manifest, namespace, locate, outcome }: Job): Pulled => ({
  ...emptyResult(manifest.kind, namespace, manifest.metadata.name),
  url: outcome?.url,
  // Finding a line reads its file again, more slowly, and most results are never printed.
  get place() {
    return describeLocation({ ...locate(), column: undefined });
  },
});

export async function targetOf(session: Session, job: Job): Promise<Target> {
  const request = await session.request(job, true);
  return { request, project: request.projectId ? await request.space.entry('projects', request.projectId) : undefined };
}

/** The engine finds a renamed object by our own marker, or by status. The command line may have neither. */
async function renamedObject(session: Session, job: Job): Promise<Entry | undefined> {
  const { adapter, manifest } = job;
  const { request, project } = await targetOf(session, job);
  if (adapter.ownership.by === 'marker') return session.engine.find(request);
  const { context } = openReader({ space: request.space, project });
  const slug = (manifest.spec as { slug?: string }).slug ?? slugify(nameInOctopus(job));
  const entry = (await new Documents(adapter, context, 'none').candidates()).find(({ Slug }) => Slug === slug);
  const isDeclared = session.jobs.some((other) => other.kind === job.kind && nameInOctopus(other) === entry?.Name);
  return isDeclared ? undefined : entry;
}

/** Previews a resource, on the object that it stands for even if that was renamed. */
export async function look(session: Session, job: Job): Promise<void> {
  await session.preview(job);
  const { id, memory, action, problem } = job.outcome!;
  const { by } = job.adapter.ownership;
  const isStranger = by === 'marker' && ['OwnedElsewhere', 'AlreadyExists'].includes(problem?.reason ?? '');
  if (by === 'project' || !(action === 'created' || isStranger)) return;
  const entry = await persistently(() => renamedObject(session, job));
  if (!entry || !memory || entry.Id === id) return;
  job.binding = { id: entry.Id, memory: { ...memory, owned: true } };
  await session.preview(job);
}

/** Why the object that was found may be someone else's. Like `diff`, a pull reads what another installation applies. */
export function strangerOf(job: Job): string | undefined {
  const problem = job.outcome?.problem;
  const { metadata, spec } = job.manifest;
  if (problem instanceof OwnedElsewhere) {
    const { namespace, name } = parseOwner(problem.owner);
    const isNamesake = name === metadata.name || name === spec.projectRef?.name;
    if (isNamesake && !problem.byNeighbour) return undefined;
    const advice = isNamesake ? `. If these are its files, add --namespace ${namespace}` : '';
    return `The object of this name belongs to another resource, ${problem.owner}${advice}`;
  }
  const isUnowned = problem?.reason === 'AlreadyExists' && job.adapter.ownership.by === 'marker';
  return isUnowned && !spec.observeOnly ? problem.message : undefined;
}

/** Whether there is anything to pull. If not, and something is amiss, the result says what. */
export function differs(job: Job, result: Pulled): boolean {
  const { documentIds, action, problem, drift, warnings, missing = [] } = job.outcome!;
  // What stands only in the way of a write is of no concern here.
  const wasCompared = documentIds.length > 0;
  if (!wasCompared && problem && FAILURES.includes(problem.reason))
    throw new Error(`${result.kind} ${result.name}: ${problem.message.replace(/\.$/, '')}. Nothing was written`);
  const stranger = strangerOf(job) ?? (job.parent && strangerOf(job.parent));
  const mayBeHidden = warnings.find((warning) => warning.endsWith('may exist unseen'));
  if (action === 'created') result.left.push(mayBeHidden ? `It was not found. ${mayBeHidden}` : NOT_THERE);
  else if (stranger) result.left.push(stranger);
  else if (wasCompared) return drift.length > 0 || !missing.every(isOfSecret);
  else if (problem instanceof Waiting && problem.missing.every(isOfSecret))
    skip(result, `Not compared, since it is made from ${problem.missing[0]?.what}, which is not among the files`);
  else if (problem) result.left.push(`It cannot be compared. ${problem.message}`);
  return false;
}

/** Undefined if the object has gone meanwhile. */
export async function subjectOf(
  session: Session,
  job: Job,
  result: Pulled,
  known: string[],
): Promise<Subject | undefined> {
  const { id = '', problem } = job.outcome!;
  const { request: given, project } = await targetOf(session, job);
  // The ids of steps and variables derive from the namespace in which they were applied.
  const namespace = problem instanceof OwnedElsewhere ? parseOwner(problem.owner).namespace : job.namespace;
  const target = { request: { ...given, resource: { ...given.resource, namespace } }, project };
  const [adapter, { space }] = [job.adapter, given];
  const description = await readBack({ adapter, space, project }, id);
  if (!description) return void result.left.push(NOT_THERE);

  const { doc } = description;
  const [full, terse] = [await readView(target, doc), await readView(target, doc, true)];
  const held = { have: full.view, full: await full.asSpec(), terse: await terse.asSpec() };
  const secrets = new Secrets([...known, ...full.secrets, ...(await plainSecretsIn(held.terse, description, space))]);
  const holders = [doc, project, ...[...description.seen.values()].map(({ entry }) => entry)];
  const related = holders.flatMap((each) => asTexts([each?.Id, each?.DeploymentProcessId, each?.RunbookProcessId]));
  const relatedIds = [...new Set([...related, ...job.outcome!.documentIds])];
  const unknown = { ownEdits: { spared: new Map(), filled: new Map() }, formerNames: [], needsFlux: false };
  return { ...target, job, result, doc, held, secrets, dangling: full.dangling, relatedIds, ...unknown };
}
