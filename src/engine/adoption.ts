/** What a resource would do to an object that may be somebody else's. An export's `adopt: true` is not a person's consent. */
import { isDeepStrictEqual } from 'node:util';
import type { CommonSpec } from '../api/common.js';
import { asDoc, idOf, isDoc, isFrom, type AuditEvent, type Doc } from '../octopus/index.js';
import { listed } from '../text/words.js';
import { isByRecord, nounOf, unmarked, type Adapter } from './adapter.js';
import type { Attempt } from './attempt.js';
import { openContext } from './context.js';
import type { Seen } from './decide.js';
import { diff, pathsOf, type Difference } from './diff.js';
import { contentDigests } from './exported-content.js';
import { copyOrRename, renamedUnmarked } from './exported-object.js';
import type { Found } from './find.js';
import { hadAnother } from './former-object.js';
import { isOfOrigin } from './origin.js';
import type { Plan } from './plan.js';
import { isOfSecret, Problem } from './problem.js';
import { readBackDocument } from './read-back.js';
import { CONSENT, vanishedSinceExport } from './vanished.js';
import { isEmpty, isWithin, own, secretsIn } from './view.js';

const MAX_SHOWN = 10;

/** Whether Octopus holds something that would be gone afterwards, and not just replaced. */
function lacks(desired: unknown, actual: unknown): boolean {
  if (isEmpty(actual) || isEmpty(desired)) return !isEmpty(actual);
  if (isDoc(actual)) return Object.entries(actual).some(([key, held]) => lacks(own(asDoc(desired), key), held));
  if (!Array.isArray(actual) || !Array.isArray(desired)) return false;
  return actual.some((held, index) => (isDoc(held) ? lacks(desired[index], held) : !desired.includes(held)));
}

const isLoss = ({ desired, actual }: Difference) => lacks(desired, actual);

export const viewOf = async ({ adapter, subject }: Attempt, doc: Doc, terse: boolean) =>
  adapter.mapping.read(unmarked(adapter, doc), openContext({ ...subject, terse, readOnly: true }).context);

async function isAsExported({ adapter, request, subject: { space, project } }: Attempt, doc: Doc): Promise<boolean> {
  const { content } = request.resource.spec.exported ?? {};
  if (!content) return false;
  const { whole, masked } = await contentDigests({ adapter, space, project }, doc);
  return content === whole() || content === masked();
}

/** Whether the events tell every change since the export, or since a save of ours. A short or unreadable log does not. */
async function isAllTold(attempt: Attempt, actual: Doc, events: AuditEvent[]): Promise<boolean> {
  if (await isAsExported(attempt, actual)) return true;
  for (const event of events) {
    if (attempt.request.space.server.isOwn(event)) return true;
    if (!event.subject) return false;
    const doc = attempt.documents.before(event.subject, actual);
    if (await isAsExported(attempt, doc).catch(() => false)) return true;
  }
  return false;
}

const undoing = (paths: string[]) =>
  paths.length === 0
    ? undefined
    : `Adopting it would remove or reset ${listed(paths, MAX_SHOWN)}, which may have been set in Octopus since this export was made. Nothing was written. Export again to keep that, or ${CONSENT}`;

/** If Octopus is as it was exported, the cause is in the files: a removal, or a new name that nothing has there yet. */
async function removalByEdit(attempt: Attempt, actual: Doc, { waiting }: Plan, paths: string[]) {
  if (!(await isAsExported(attempt, actual))) return undefined;
  const names = waiting?.missing.filter((each) => !isOfSecret(each)).map(({ what }) => what) ?? [];
  const cause = names.length > 0 ? `Octopus has no ${listed(names)} yet` : 'the files differ from the export';
  return `Adopting it would remove or reset ${listed(paths, MAX_SHOWN)}, because ${cause}. Nothing was written. Apply the export as it was before you rename or remove anything, or ${CONSENT}`;
}

/** In the space that an export came from, a difference may be the user's edit. Says why it may be somebody else's work. */
async function newerWork(attempt: Attempt, actual: Doc, plan: Plan): Promise<string | undefined> {
  if (plan.differences.length === 0) return undefined;
  // A terse view leaves defaults out, so there a reset looks like a removal.
  const terse = diff(await viewOf(attempt, plan.desired, true), await viewOf(attempt, actual, true));
  const resets = pathsOf(terse.filter(isLoss));
  // A terse view also omits a template's latest version, so following the template looks like a reset.
  const isReset = ({ path }: Difference) =>
    !path.endsWith('.stepTemplate.version') && resets.some((reset) => isWithin(path, reset));
  const losses = plan.differences.filter((each) => isLoss(each) || isReset(each));
  if (losses.length > 0)
    return (await removalByEdit(attempt, actual, plan, pathsOf(losses))) ?? undoing(pathsOf(losses));
  const { events } = await attempt.documents.history(actual);
  const undone = await putBack(attempt, actual, plan, events);
  const isKnown = undone.length > 0 || (await isAllTold(attempt, actual, events));
  return undoing(isKnown ? undone : pathsOf(plan.differences));
}

/** The object as it was before each event. The log may hold a document in another shape than the API gives. */
export async function viewsBefore(attempt: Attempt, actual: Doc, events: AuditEvent[]): Promise<Doc[]> {
  const views: Doc[] = [];
  for (const subject of events.flatMap((event) => event.subject ?? [])) {
    const doc = attempt.documents.before(subject, actual);
    const view = await viewOf(attempt, doc, false).catch(() => undefined);
    if (view) views.push(view);
  }
  return views;
}

/** The paths at which the spec has a value that the object had until somebody changed it. */
export async function putBack(attempt: Attempt, actual: Doc, plan: Plan, events: AuditEvent[]): Promise<string[]> {
  const desired = await viewOf(attempt, plan.desired, false);
  const paths = new Set<string>();
  for (const view of await viewsBefore(attempt, actual, events)) {
    const differedThen = pathsOf(diff(desired, view));
    for (const { path } of plan.differences) if (!differedThen.some((each) => isWithin(path, each))) paths.add(path);
  }
  return [...paths];
}

/** All that an object which Octopus made by itself shows while nobody has touched it. */
const BARE = new Set(['name', 'slug', 'isDefault', 'feedType', 'retentionType']);

export const isBare = (view: Doc) => Object.keys(view).every((field) => BARE.has(field));

export const isLikeStock = ({ find }: Adapter<CommonSpec>, view: Doc) =>
  !!find?.stock && Object.entries(view).every(([key, value]) => isDeepStrictEqual(value, find.stock![key]));

async function isNobodysWork({ adapter, subject: { space, project }, spec }: Attempt, actual: Doc): Promise<boolean> {
  const { spec: view, implicit } = await readBackDocument({ adapter, space, project, keepIds: true }, actual);
  for (const ignored of spec.ignore ?? []) delete view[ignored];
  return isEmpty(view) || (implicit && isBare(view)) || isLikeStock(adapter, view);
}

function changedPaths({ differences, actualView, secretPaths }: Plan, sendsSecrets = true): string[] {
  const replaced = secretsIn(actualView).flatMap(({ path }) => (secretPaths.includes(path) ? path : []));
  return [...pathsOf(differences), ...(sendsSecrets ? replaced : [])];
}

/** Whether we have saved it from an export of the same origin. For what has no marker, only the log may show that. */
async function wasSavedFromOrigin({ adapter, documents, origin, request }: Attempt, actual: Doc): Promise<boolean> {
  if (adapter.ownership.by !== 'project' && !isByRecord(adapter.ownership, actual)) return false;
  const { events } = await documents.history(actual);
  return events.some((event) => (origin ? isFrom(event, origin) : request.space.server.isOwn(event)));
}

/** Anywhere else, the object only shares a name with the exported one, so every change counts. */
async function changesToNamesake(attempt: Attempt, actual: Doc, plan: Plan): Promise<string | undefined> {
  const paths = changedPaths(plan);
  if (paths.length === 0 || (await isNobodysWork(attempt, actual))) return undefined;
  if (isByRecord(attempt.adapter.ownership, actual) && (await wasSavedFromOrigin(attempt, actual))) return undefined;
  return `Adopting it would change ${listed(paths, MAX_SHOWN)}, and it may only share its name with the object that was exported. Nothing was written. Check the server and the space, then ${CONSENT}`;
}

/** Two servers' exports name their resources alike, so that the object is this resource's does not show that it is meant. */
async function changesFromElsewhere(attempt: Attempt, actual: Doc, plan: Plan): Promise<string | undefined> {
  const { origin, binding, request, context } = attempt;
  const last = binding.memoryOf(actual);
  if (!origin || !plan.inputsChanged || isOfOrigin(attempt, actual)) return undefined;
  const paths = changedPaths(plan, last.secrets !== plan.digests.secrets);
  if (paths.length === 0 || (await wasSavedFromOrigin(attempt, actual))) return undefined;
  const cause = `This export of another server or space would change ${listed(paths, MAX_SHOWN)}`;
  if (!request.forecast?.hasStatus)
    return `${cause}, and nothing shows that the object was made or adopted from there. Nothing was written. Check the server and the space, then ${CONSENT}`;
  context.report.warn(`${cause}. The operator holds that unless it has applied an export from there to this object`);
  return undefined;
}

/** `adopt` was consent for the object that the resource had. A project's marker also hands over its process and variables. */
async function changesToSuccessor(attempt: Attempt, actual: Doc, plan: Plan): Promise<string | undefined> {
  const parts = attempt.adapter.collection === 'projects' ? ['its process and variables'] : [];
  const paths = [...new Set([...pathsOf(plan.differences), ...plan.secretPaths, ...parts])];
  if (paths.length === 0 || !(await hadAnother(attempt, actual))) return undefined;
  return `This resource had another ${nounOf(attempt.adapter)} of this name, so ${idOf(actual)} may be somebody else's, and adopting it may change ${listed(paths, MAX_SHOWN)}. Nothing was written. Rename one of them, export again, or ${CONSENT}`;
}

async function doubtAboutExport(attempt: Attempt, actual: Doc, plan: Plan, isFirst: boolean) {
  const { adapter, origin, request } = attempt;
  const { exported } = request.resource.spec;
  if (!exported?.server) return undefined;
  if (!isFirst) return changesFromElsewhere(attempt, actual, plan);
  // The first release did not record the space.
  const mayBeElsewhere = origin || !(adapter.serverWide || exported.space);
  return (mayBeElsewhere ? changesToNamesake : newerWork)(attempt, actual, plan);
}

const holdFor = (message: string | undefined) => (message ? new Problem('DestructiveChange', message) : undefined);

export async function adoptionOf(
  attempt: Attempt,
  found: Found | undefined,
  plan: Plan,
): Promise<Pick<Seen, 'adopts' | 'hold'>> {
  if (!found) {
    const ofRename = (await copyOrRename(attempt)) ?? (plan.kept.size > 0 ? await renamedUnmarked(attempt) : undefined);
    return { hold: ofRename ?? (await vanishedSinceExport(attempt)) };
  }
  const { doc, by } = found;
  const { binding, request } = attempt;
  const { exported, allowDestructive } = request.resource.spec;
  const isFirst = !request.adopted && (by === 'name' || (by === 'project' && !binding.memoryOf(doc).owned));
  const adopts = isFirst && !!exported?.server;
  if (allowDestructive) return { adopts };
  const ofSuccessor = by === 'name' ? await changesToSuccessor(attempt, doc, plan) : undefined;
  if (ofSuccessor) return { adopts: true, hold: holdFor(ofSuccessor) };
  return { adopts, hold: holdFor(await doubtAboutExport(attempt, doc, plan, isFirst)) };
}
