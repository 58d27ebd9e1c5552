/**
 * Whether an object is the one that it seems to be. A restored server gives ids out again, and a clone has a copy of
 * its original's marker, so where there is doubt the audit log is asked.
 */
import {
  asText,
  entryOf,
  historyOf,
  idOf,
  namesResource,
  type Collection,
  type Doc,
  type Entry,
  type History,
  type Space,
} from '../octopus/index.js';
import { isByRecord, type Ownership } from './adapter.js';
import type { Binding } from './binding.js';
import type { Context } from './context.js';
import { Problem } from './problem.js';

interface Recorded {
  adapter: { ownership: Ownership };
  before: Binding;
  context: Context;
}

/**
 * Whether the object that has the recorded id is the recorded one. Undefined when nothing can tell.
 * @param mayBeWritten If so, or if it has lost its marker, even its name is no proof.
 */
export async function isRecorded(doc: Doc, { adapter, before, context }: Recorded, mayBeWritten: boolean) {
  const canBeMarked = !isByRecord(adapter.ownership, doc);
  const { space, project, resource } = context;
  const { name, slug, createdAt } = before.memory ?? {};
  const { Name, Slug, Owner, ProjectId = project.Id } = entryOf(doc);
  if (project.Id && ProjectId !== project.Id) return false;
  const names = [name, context.name];
  const looksAlike = names.includes(Name) || (!!slug && slug === Slug);
  if (Owner) return looksAlike || namesResource(Owner, resource);
  if (!looksAlike) return wasRenamed(await historyOf(space, [idOf(doc)]), names, !!createdAt);
  // An object that we did not make may have been adopted without a write, and would be adopted again.
  if (!canBeMarked && (!mayBeWritten || (!createdAt && resource.spec.adopt))) return true;
  // A log that is failing must not stop every edit of an object that looks just as it should.
  const history = await historyOf(space, [idOf(doc)]).catch(() => undefined);
  return history?.madeBy !== 'others' || (!createdAt && history.isTouchedByUs);
}

function wasRenamed({ madeBy, names }: History, formerNames: unknown[], wasMadeByUs: boolean): boolean | undefined {
  if (wasMadeByUs && madeBy === 'others') return false;
  if (names.some((name) => formerNames.includes(name))) return true;
  if (madeBy && names.length > 0) return false;
  return madeBy === 'us' || undefined;
}

/** What is known of the object that a marker was put on. */
export interface Original {
  space: Space;
  collection: Collection;
  /** The declared name, if the manifest is at hand. */
  name?: string;
  /** What status recorded of it, if that is not found under its id any more. */
  lost?: { id?: string; name: string };
  /** It is about to be changed or let go of, so even the declared name is no proof. */
  isAtStake?: boolean;
}

/** Octopus clones these, and does not record from what. */
const CLONED_WITHOUT_TRACE: Collection[] = ['runbooks', 'actiontemplates'];

/** Whether an object's marker came with a copy of another's description. */
export async function isCopy(entry: Entry, original: Original): Promise<boolean> {
  const { space, collection, name = entry.Name, lost, isAtStake } = original;
  const isRenamed = ![name, lost?.name].some((each) => each?.toLowerCase() === entry.Name.toLowerCase());
  const originId = asText(entry.ClonedFromProjectId ?? entry.ClonedFromTenantId);
  const origin = originId ? await space.entry(collection, originId) : undefined;
  // A clone of something that is not marked, such as a template, was adopted afterwards.
  const isClone = !!originId && (!origin || origin.Owner === entry.Owner);
  const mayBeClone = isClone || (isAtStake && CLONED_WITHOUT_TRACE.includes(collection));
  if (!isRenamed && !mayBeClone && !lost) return false;

  const { isTouchedByUs, madeBy } = await historyOf(space, [entry.Id]);
  if (isTouchedByUs || madeBy) return !isTouchedByUs;
  if (lost) return isRenamed || originId === lost.id;
  if (!isClone || !isRenamed) return false;
  const advice = `If it is the right one, rename it to "${name}" in Octopus; if not, remove the last line of its description`;
  throw new Problem(
    'AlreadyExists',
    `"${entry.Name}" (${entry.Id}) has this resource's marker, but is a clone of ${originId}, so the marker may be a copy. ${advice}`,
  );
}
