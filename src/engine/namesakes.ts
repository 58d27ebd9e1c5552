/** A name must not come to mean another object because somebody made a namesake, or passed a name on. */
import { slugify } from '../api/slug.js';
import type { Memory } from '../api/status.js';
import { withKin } from '../octopus/collections.js';
import {
  COLLECTIONS,
  collectionOf,
  formerHolder,
  isByOperator,
  partRenamedBy,
  renamedBy,
  topics,
  type Doc,
  type Entry,
} from '../octopus/index.js';
import type { Attempt } from './attempt.js';
import type { Trace } from './context.js';
import { idsIn, mentionsOf, wholeText, type Mentions } from './mentions.js';
import { answersTo, spellingOf, type Part, type PartResolution, type Resolution } from './names.js';
import type { Plan } from './plan.js';
import { Problem } from './problem.js';
import { shortDigest } from './secrets.js';

/** The object, among those that a write would stop referring to, that this name has stood for until now. */
async function formerMeaning(
  { space, collection, name, entry: meant }: Resolution,
  dropped: string[],
): Promise<Entry | undefined> {
  for (const id of dropped.filter((each) => withKin(collection).includes(collectionOf(each)!))) {
    const entry = await space.entry(collection, id);
    // Each project has its own names for channels and runbooks.
    if (!entry || id === meant.Id || entry.Archived || entry.ProjectId !== meant.ProjectId) continue;
    if (answersTo(collection, entry, name)) return entry;
    const by = await renamedBy(space, entry, name);
    // A slug outlives a rename, and the audit log's memory of it.
    if (by === 'others' || (!by && entry.Slug === slugify(name))) return entry;
  }
  return undefined;
}

const meaningOf = (name: string, id: string) => shortDigest(`${name} ${id}`);

/** What status keeps of the names for which neither the document nor a slug shows what they have meant. */
export function meaningsIn({ resolutions, parts }: Trace): Pick<Memory, 'meanings' | 'template'> {
  const meanings = [...parts.values()].flatMap(({ name, part }) => (part.slug ? [] : meaningOf(name, part.id)));
  const copied = [...resolutions.values()].find(({ isCopied }) => isCopied);
  return {
    meanings: meanings.length > 0 ? meanings.sort() : undefined,
    template: copied && { id: copied.entry.Id, name: copied.name },
  };
}

/** The same for a tag, a step or a template. */
async function formerPart({ before, request, trace }: Attempt, resolution: PartResolution, mentions: Mentions) {
  const { space, name, kind, part: meant } = resolution;
  const wordsOf = (part: Part) => kind.heldAs.flatMap((key) => part[key] || []);
  const hasMeant = ({ id }: Part) => !!before.memory?.meanings?.includes(meaningOf(name, id));
  if (hasMeant(meant) || !wordsOf(meant).some((word) => mentions.added.has(word))) return undefined;
  if (mentions.dropped.size === 0 && !kind.mayStay) return undefined;
  const answers = (part: Part) => part.name === name || part.slug === name;
  const isNamed = ({ id }: Part) => [...trace.parts.values()].some(({ part }) => part.id === id);
  const isLeft = (part: Part) =>
    wordsOf(part).some(
      (word) => mentions.dropped.has(word) || (kind.mayStay && mentions.held.has(word) && !isNamed(part)),
    );
  const all = await kind.all();
  for (const part of all.filter((each) => each.id !== meant.id && isLeft(each))) {
    if (answers(part)) return { part, cause: SHARED };
    const hadName = (holder: Doc) => kind.partsIn(holder).some((each) => each.id === part.id && answers(each));
    const by = await partRenamedBy(space, part, all, hadName, !!request.forecast);
    if (by === 'others' || (!by && (hasMeant(part) || part.slug === slugify(name)))) return { part, cause: PASSED };
  }
  return undefined;
}

/** The same for an object whose content is copied. Status tells which it was, or else the audit log. */
async function formerSource(attempt: Attempt, resolution: Resolution, actual: Doc, plan: Plan) {
  const { space, collection, name, entry } = resolution;
  const last = attempt.before.memory?.template;
  if (name === entry.Id) return undefined;
  if (last) {
    const former = last.name === name && last.id !== entry.Id ? await space.entry(collection, last.id) : undefined;
    return former && ['others', undefined].includes(await renamedBy(space, former, name)) ? former : undefined;
  }
  const content = actual.Steps ?? actual.Variables;
  if (plan.differences.length === 0 || (Array.isArray(content) && content.length === 0)) return undefined;
  const rename = await formerHolder(space, COLLECTIONS[collection].prefix, entry, name);
  const former = rename && (await space.entry(collection, rename.id));
  if (!former) return undefined;
  // What was applied since then has had the name in its new meaning.
  const { events } = await attempt.documents.history(actual);
  return events.some((event) => isByOperator(event) && event.at > rename.at) ? undefined : former;
}

const [SHARED, PASSED] = ['fits more than one', 'has passed to another'];

const askWhich = ({ where, name }: Pick<Resolution, 'where' | 'name'>, cause: string, choices: string[]) =>
  new Problem('DependencyNotReady', `${where}: "${name}" ${cause}. Say which you mean: ${choices.join(' or ')}`);

async function unclear({ space, collection, name, where, entry }: Resolution, other: Entry): Promise<Problem> {
  const all = await space.entries(collection);
  function describe(each: Entry): string {
    const spelling = spellingOf(collection, each, all);
    return `"${each.Name}" (write "${spelling === undefined || spelling === name ? each.Id : spelling}")`;
  }
  const cause = `${answersTo(collection, other, name) ? SHARED : PASSED} ${COLLECTIONS[collection].noun}`;
  return askWhich({ where, name }, cause, [other, entry].map(describe));
}

async function requireSameParts(attempt: Attempt, actual: Doc, plan: Plan): Promise<void> {
  const resolutions = [...attempt.trace.parts.values()];
  if (resolutions.length === 0) return;
  const mentions = mentionsOf(actual, plan.desired, wholeText);
  for (const resolution of resolutions) {
    const former = await formerPart(attempt, resolution, mentions);
    if (!former) continue;
    attempt.context.wait.watch(topics.entry(former.part.holderId));
    const describe = ({ name, id }: Part) => `"${name}" (write "${name === resolution.name ? id : name}")`;
    const choices = [former.part, resolution.part].map(describe);
    throw askWhich(resolution, `${former.cause} ${resolution.kind.noun}`, choices);
  }
}

async function requireSameObjects({ trace, context }: Attempt, actual: Doc | undefined, plan: Plan): Promise<void> {
  const resolutions = [...trace.resolutions.values()];
  const mayMove = !!actual && plan.differences.length > 0 && resolutions.length > 0;
  if (!mayMove && resolutions.every(({ rivals }) => rivals.length === 0)) return;
  const mentions = mentionsOf(actual, plan.desired, idsIn);
  const dropped = mayMove ? [...mentions.dropped] : [];

  for (const resolution of resolutions) {
    const { collection, name, where, entry, rivals } = resolution;
    const isHeld = mentions.held.has(entry.Id);
    const rival = rivals.find(({ Id }) => dropped.includes(Id)) ?? (isHeld ? undefined : rivals[0]);
    const other = rival ?? (mentions.added.has(entry.Id) ? await formerMeaning(resolution, dropped) : undefined);
    if (other ?? rivals[0]) context.wait.watch(topics.collection(collection));
    if (other) throw await unclear(resolution, other);
    if (rivals[0]) context.report.warn(`${where}: "${name}" means ${entry.Id} here, but also fits ${rivals[0].Id}`);
  }
}

/** Throws if a name fits two objects, or has passed from one to another. What Octopus already holds for it may stay. */
export async function requireClearNames(attempt: Attempt, actual: Doc | undefined, plan: Plan): Promise<void> {
  await requireSameObjects(attempt, actual, plan);
  if (!actual) return;
  for (const resolution of attempt.trace.resolutions.values()) {
    const former = resolution.isCopied && (await formerSource(attempt, resolution, actual, plan));
    if (!former) continue;
    attempt.context.wait.watch(topics.entry(former.Id));
    throw await unclear(resolution, former);
  }
  if (plan.differences.length > 0) await requireSameParts(attempt, actual, plan);
}
