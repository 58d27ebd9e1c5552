/** A Secret that is newly declared where a person has set a secret. No comparison shows that, so it is asked like ownership. */
import { asText, idOf, isByOperator, type Doc } from '../octopus/index.js';
import { listed } from '../text/words.js';
import type { Trace } from './context.js';
import type { Search } from './find.js';
import { waitingFor } from './findings.js';
import type { Plan } from './plan.js';
import { Problem } from './problem.js';
import { hasRecord, isInOurVariable, noteOf, shortDigest } from './secrets.js';
import { keysIn, savesOfSecrets, storedIn, type Saves, type Stored } from './stored-secrets.js';

/** Marks a variable that the spec declares but people set. It is followed through edits, and never removed. */
export const keptNote = (doc: Doc | undefined) => `kept ${idOf(doc)}`;

/** Whether the spec sends what it last sent, or has only had its Secrets rotated. */
function declaresNoMore({ before: { memory } }: Search, { digests }: Plan): boolean {
  return memory?.secrets === digests.secrets || (!!digests.content && memory?.content === digests.content);
}

/** How many places were keptInOctopus when last applied, and no longer are. Status knows them only by their paths. */
function placesHandedOver({ before: { memory } }: Search, { kept }: Plan): number {
  const { hadValue = [], empty = [] } = memory?.keptSecrets ?? {};
  const still = new Set([...kept.keys()].map(shortDigest));
  return [...new Set([...hadValue, ...empty])].filter((key) => !still.has(key)).length;
}

function sentOverOthers({ context, trace }: Search & { trace: Trace }, actual: Doc, plan: Plan): Stored[] {
  const { earlier } = context.notes;
  const held = keysIn(actual);
  // A preview that lacks a Secret guesses its keys from what Octopus holds.
  const named = waitingFor(...trace.calls) && JSON.stringify(context.resource.spec);
  return storedIn(plan.desired)
    .filter((secret) => secret.isSent && held.has(secret.key) && !earlier.has(noteOf(secret)))
    .filter((secret) => !isInOurVariable(secret, context) && !earlier.has(keptNote(secret.entry)))
    .filter(({ entry }) => !named || named.includes(asText(entry?.Name)));
}

/** Without a record, any save of ours may have sent it, with a consent that has since left the spec. */
const isUntouchedByUs = ({ first, later }: Saves) => !!first && ![first, ...later].some(isByOperator);

/** Status misses a write that a crash cut short. */
const wasPutByUs = ({ first }: Saves) => !!first && isByOperator(first);

async function replaced(search: Search & { trace: Trace }, actual: Doc, plan: Plan): Promise<Stored[]> {
  const isRecorded = hasRecord(search);
  // Without a record, asking about every secret would cost each `apply` a search of the log. A variable's id spares most.
  const suspects = sentOverOthers(search, actual, plan).filter(({ entry }) => isRecorded || entry?.IsSensitive);
  const excused = placesHandedOver(search, plan);
  if (suspects.length === 0 || (isRecorded && suspects.length <= excused)) return [];
  const savesOf = await savesOfSecrets(search, actual);
  return suspects.filter((secret) => (isRecorded ? !wasPutByUs(savesOf(secret)) : isUntouchedByUs(savesOf(secret))));
}

/** For an object that is ours: the hold, if the plan would send a Secret over a secret that is not. */
export async function replacedSecrets(search: Search & { trace: Trace }, actual: Doc, plan: Plan) {
  const { adopt, allowDestructive } = search.context.resource.spec;
  if (adopt || allowDestructive || plan.secretPaths.length === 0 || declaresNoMore(search, plan)) return undefined;
  const titles = (await replaced(search, actual, plan)).map(({ title }) => `secret ${title}`);
  if (titles.length === 0) return undefined;
  const advice = 'To keep it, declare it as keptInOctopus. To replace it, set adopt: true';
  const cause = `A Secret would replace what someone set in Octopus, and no manifest can give back: ${listed(titles, 3)}`;
  return new Problem('DestructiveChange', `${cause}. Nothing was written. ${advice}`);
}
