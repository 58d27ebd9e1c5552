/** Whose the secrets in a document are. Octopus shows none of them, so a note marks each one that came from a Secret. */
import { hash } from 'node:crypto';
import { idOf, isByOperator, isKeeping, type Doc } from '../octopus/index.js';
import type { Context } from './context.js';
import type { Search } from './find.js';
import { keysIn, savesOfSecrets, storedIn, type Stored } from './stored-secrets.js';

const NOTE = 'secret ';

/** Keeps status small. */
export const shortDigest = (text: string) => hash('sha256', text, 'base64url').slice(0, 10);

export const noteOf = ({ key }: Stored) => NOTE + shortDigest(key);

/** The notes to keep of a document that is as the spec wants it. @param count How many secrets it sends: mostly none. */
export const secretNotes = (desired: Doc, count: number) =>
  count === 0
    ? []
    : storedIn(desired)
        .filter(({ isSent }) => isSent)
        .map(noteOf);

/** Whether status says which secrets came from a Secret. The command line has none. */
export const hasRecord = ({ before: { memory }, context }: Search) =>
  (!!memory?.inputs && !memory.secrets && !memory.sentElsewhere) ||
  [...context.notes.earlier].some((note) => note.startsWith(NOTE));

/** A place that we make for a person's secret never gets an id of ours. */
export const isInOurVariable = ({ entry, isValue }: Stored, { childIds, notes }: Context) =>
  isValue && (childIds.isOurs(idOf(entry)) || notes.earlier.has(idOf(entry)));

/** Whether a variable that we made now holds a secret that the spec does not send. */
export const keepsInOurVariable = ({ Variables }: Doc, context: Context) =>
  storedIn({ Variables }).some((secret) => !secret.isSent && isInOurVariable(secret, context));

/**
 * That a variable is ours does not show that its secret is: a person may have made it sensitive, or set it since.
 * @param wasSent What was last applied came from a Secret, so only the save that first put a secret there counts.
 */
async function setByOthers(search: Search, actual: Doc, secrets: Stored[], wasSent: boolean) {
  if (secrets.length === 0) return [];
  const savesOf = await savesOfSecrets(search, actual);
  return secrets.filter((secret) => {
    const { first, later } = savesOf(secret);
    if (first && !isByOperator(first)) return true;
    if (wasSent) return false;
    // The log does not go back to its start, so only our latest save can show that it came from a Secret.
    if (!first && (!later[0] || isKeeping(later[0]))) return true;
    return !later.every(isByOperator);
  });
}

const namesSecret = (spec: unknown) => /"secret(Key)?Ref":/.test(JSON.stringify(spec) ?? '');

/** Those among an object's own secrets that we did not put there, or that someone may have replaced since. */
async function notOnlyOurs(search: Search, actual: Doc, secrets: Stored[]): Promise<Stored[]> {
  if (secrets.length === 0) return [];
  const savesOf = await savesOfSecrets(search, actual);
  return secrets.filter((secret) => {
    const { first, later } = savesOf(secret);
    return !first || ![first, ...later].every(isByOperator);
  });
}

/** The ids of a set's secret variables that people may have set. @param manager The set's resource, if it has one. */
export async function variablesSetByOthers(search: Search, set: Doc, manager?: Context): Promise<Set<string>> {
  const { request, context } = search;
  const secrets = storedIn(set).filter((secret) => !context.notes.earlier.has(noteOf(secret)));
  const isOperator = hasRecord(search) || !!request.forecast?.hasStatus;
  const wasSent = isOperator || namesSecret([manager?.resource.spec, request.formerSpec]);
  return new Set((await setByOthers(search, set, secrets, wasSent)).map(({ entry }) => idOf(entry)));
}

/** Names the secrets that a change leaves no secret in place of, but for those that a Secret can give back. */
export async function secretsLost(
  { actual, desired = {} }: { actual: Doc; desired?: Doc },
  search: Search,
  isDeletion: boolean,
): Promise<string[]> {
  const kept = keysIn(desired);
  const gone = storedIn(actual).filter(({ key }) => !kept.has(key));
  if (gone.length === 0) return [];

  const { context, request } = search;
  const isRecorded = hasRecord(search);
  const spec = request.formerSpec ?? context.resource.spec;
  const declaresKept = JSON.stringify(spec).includes('"keptInOctopus":');
  // In a deletion, the spec is still the one that was applied.
  const isFromSpec = isDeletion && !declaresKept && namesSecret(spec);
  function mayBeOurs(secret: Stored): boolean {
    if (isRecorded) return context.notes.earlier.has(noteOf(secret)) || (isFromSpec && !secret.entry);
    if (secret.isValue) return isInOurVariable(secret, context);
    return isFromSpec || (!secret.entry && !declaresKept);
  }
  const unproven = isRecorded ? [] : gone.filter((secret) => isInOurVariable(secret, context));
  // The operator that a forecast stands for has a record, and sends its secrets again after anyone's save.
  const theirs = await setByOthers(search, actual, unproven, isFromSpec || !!request.forecast?.hasStatus);
  // Nothing but the log speaks for the own secret of an object that goes without a spec that names a Secret.
  const own =
    isRecorded || isFromSpec || !isDeletion ? [] : gone.filter((secret) => !secret.entry && mayBeOurs(secret));
  theirs.push(...(await notOnlyOurs(search, actual, own)));
  return gone.filter((secret) => !mayBeOurs(secret) || theirs.includes(secret)).map(({ title }) => `secret ${title}`);
}
