/** Sends a plan to Octopus, and verifies it against the reply. */
import type { Memory } from '../api/status.js';
import {
  failedWith,
  idOf,
  isSaveLost,
  lookForSaves,
  serverVersion,
  withOwnSave,
  type Doc,
  type Look,
  type OctopusError,
} from '../octopus/index.js';
import { refusedAsTooNew } from '../versions/index.js';
import { isByRecord, nounOf } from './adapter.js';
import type { Attempt } from './attempt.js';
import { isAddingNote } from './child-ids.js';
import { driftPolicyOf, leavesDrift, type Seen } from './decide.js';
import { diff, pathsOf } from './diff.js';
import { locate } from './find.js';
import { passGate } from './gate.js';
import { refuseStandIns } from './left-out.js';
import { requireClearNames } from './namesakes.js';
import { secretsAmong } from './owed-secrets.js';
import { makePlan, secretValuesOf, type Plan } from './plan.js';
import { Problem, Retry } from './problem.js';
import { keepsInOurVariable } from './secrets.js';
import { isWithin } from './view.js';

const SECRETS_UNCHECKED = 'Whether someone replaced its secrets is not known until the audit log can be read';

export type SecretsDue = { secrets: string[]; look?: Look; areLost?: boolean };

function areOutdated({ secrets, rotated, unsent }: Partial<Memory>, plan: Plan, seen: Seen): boolean {
  const isPartlySent = !!unsent || (!!rotated && secretsAmong(plan, rotated).length < plan.secretPaths.length);
  return plan.digests.secrets !== secrets || (isPartlySent && !leavesDrift(seen));
}

/** While drift is left, only a write, or a save of ours that a restore may take back, calls for the audit log. */
const needsNoLook = ({ saved, unloggedAt }: Look, seen: Seen) =>
  leavesDrift(seen) && !seen.owed?.length && !saved && !unloggedAt;

/** Whether a restore took back our latest save. A revision that is no number has no order, so the log must tell. */
async function wentBack({ binding, context, documents }: Attempt, actual: Doc, revision: string, seen: Seen) {
  const last = binding.memoryOf(actual);
  if (/^\d+$/.test(revision)) return Number(revision) < Number(last.revision);
  if (!leavesDrift(seen) || !(await isSaveLost(context.space, last))) return false;
  const [latest] = (await documents.history(actual)).events;
  return !!latest && latest.at <= Number(last.saved?.split(' ')[1]);
}

/** Secrets cannot be compared, so they go again when they rotate, and when a save or a restore may have replaced them. */
export async function secretsDue(
  attempt: Attempt,
  actual: Doc | undefined,
  plan: Plan,
  seen: Seen,
): Promise<SecretsDue> {
  const { adapter, context, documents, binding } = attempt;
  const last = binding.memoryOf(actual);
  const rotated = areOutdated(last, plan, seen);
  const revision = actual && adapter.requests?.revision?.(actual);
  if (plan.secretPaths.length === 0 || (!revision && needsNoLook(last, seen))) return { secrets: [] };
  if (revision) {
    // After a restore, other people's saves can bring the version back to the recorded number.
    const isSame = !rotated && revision === last.revision && !(await isSaveLost(context.space, last));
    const look = { revision, saved: isSame ? last.saved : undefined };
    const areLost = !isSame && (await wentBack(attempt, actual, revision, seen));
    return { secrets: isSame ? [] : plan.secretPaths, look, areLost };
  }
  const ids = actual ? documents.ids(actual) : [];
  const { look, mayBeSaved, isLost, failure } = await lookForSaves(context.space, ids, last, rotated);
  if (failure && !rotated) context.report.warn(`${SECRETS_UNCHECKED} (${failure})`);
  return { secrets: rotated || mayBeSaved || isLost ? plan.secretPaths : [], look, areLost: isLost && !mayBeSaved };
}

/** What will tell later whether the secrets that were just written are still there. */
export async function lookAfterWrite(attempt: Attempt, doc: Doc, look: Look, wasCreated: boolean): Promise<Look> {
  const { adapter, context, documents, request } = attempt;
  const revision = adapter.requests?.revision?.(doc);
  // A restore to before the first write shows in more than the secrets.
  const isFirst = wasCreated || (!!revision && !attempt.before.memory?.revision);
  if (revision) look = { revision, saved: look.saved };
  if (isFirst || !request.checkpoint) return look;
  const after = await withOwnSave(context.space, documents.ids(doc), look);
  // A version that has gone back tells the same without the log.
  if (revision) return { ...after, unloggedAt: undefined };
  if (after.unloggedAt) context.space.server.searchAgainLater(documents.ids(doc));
  return after;
}

/** Gives the document as the server now holds it, and a plan made from it: what still differs there, Octopus did not keep. */
export function write(attempt: Attempt, actual: Doc | undefined, plan: Plan, paths: string[]) {
  const { origin, context } = attempt;
  const remarks = { origin, isKeeping: keepsInOurVariable(plan.desired, context) };
  const start = () => context.space.remarking(remarks, () => send(attempt, actual, plan, paths));
  return attempt.adapter.guards?.inTurn?.(start, context) ?? start();
}

async function send(attempt: Attempt, actual: Doc | undefined, plan: Plan, paths: string[]) {
  const { documents, binding, trace } = attempt;
  await passGate(attempt, { desired: plan.desired, actual });
  refuseStandIns(plan);
  await recordIntent(attempt, actual, plan);

  let doc = actual;
  async function verify(reply: Doc) {
    // In a forecast, an update keeps all that it is given.
    plan = doc && attempt.request.forecast ? { ...plan, differences: [] } : await replan(attempt, reply);
    doc = reply;
  }
  async function update(changed: string[]) {
    // A plan that was made from a reply has looked the names up again, and one may have got a namesake meanwhile.
    if (doc !== actual) await requireClearNames(attempt, doc, plan);
    await verify(await documents.update(plan.desired, doc!, changed));
  }
  try {
    if (!doc) {
      // Parts, and fields that a create does not take, follow in an update.
      await verify(await documents.create(plan.desired, (main) => binding.bindCreated(main)));
      paths = plan.waiting ? [] : pathsOf(plan.differences);
    }
    if (paths.length > 0) {
      const expected = [...paths, ...pathsOf(plan.unsettled)];
      await update(paths);
      // A write can disturb a field that was right, as a rename may a slug. One more write puts that back.
      const disturbed = plan.differences.filter(
        ({ path, desired }) => desired !== undefined && !expected.some((other) => isWithin(path, other)),
      );
      if (disturbed.length > 0 && !plan.waiting) await update(pathsOf(disturbed));
    }
    if (trace.inputs.moved) throw new Retry('inputMoved');
    return { doc: doc!, plan };
  } catch (error) {
    // After a plain refusal nothing was created. After any other failure, something may have been.
    if (failedWith(error, 'rejected', 'notFound', 'forbidden', 'unauthorized'))
      binding.remember({ creating: undefined });
    if (!failedWith(error, 'rejected', 'notFound')) throw error;
    // A stale write may look like any other refusal, and a name may have been taken a moment ago. So look again.
    if (await hasChanged(attempt, doc, plan)) throw new Retry('objectChanged');
    throw doc ? error : await explainRefusedCreate(attempt, error);
  }
}

/** A plan in which nothing is known to be unsettled, since this write may have settled it. */
const replan = (attempt: Attempt, doc: Doc) =>
  makePlan({ ...attempt, before: { memory: { ...attempt.before.memory!, unsettled: [] } } }, doc);

async function hasChanged(attempt: Attempt, doc: Doc | undefined, plan: Plan): Promise<boolean> {
  const now = (await locate({ ...attempt, before: attempt.binding.current }, true))?.doc;
  if (idOf(now) !== idOf(doc) || now?.Version !== doc?.Version) return true;
  return !!now && diff((await replan(attempt, now)).actualView, plan.actualView).length > 0;
}

/** What still holds of the inputs last applied, until the new ones are. So a rotation that fails is still a rotation. */
export function whileApplying(attempt: Attempt, { digests }: Plan): Partial<Memory> {
  const [{ memory }, current] = [attempt.before, new Set(secretValuesOf(attempt).values())];
  return {
    inputs: undefined,
    content: digests.content === memory?.content ? digests.content : undefined,
    secretValues: memory?.secretValues?.filter((digest) => current.has(digest)),
  };
}

/** If the edit were taken back after a crash, our own write would be left as drift. */
const mayPassForDrift = ({ before, spec }: Attempt, { inputsChanged }: Plan) =>
  inputsChanged && !!before.memory?.inputs && driftPolicyOf(spec) !== 'Correct';

/** Tells whether there are any. */
function recordAdditions({ binding }: Attempt, { notes }: Plan): boolean {
  const adding = notes.filter(isAddingNote);
  if (adding.length > 0) binding.remember({ children: [...new Set([...(binding.memory.children ?? []), ...adding])] });
  return adding.length > 0;
}

/**
 * A write may land while its reply is lost, or this process dies. So the binding first forgets the digests that the
 * write outdates. It is stored at once in the cases in which Octopus would not show later that the write was ours.
 */
async function recordIntent(attempt: Attempt, actual: Doc | undefined, plan: Plan): Promise<void> {
  const { adapter, context, binding, request } = attempt;
  const { ownership } = adapter;
  const { memory } = attempt.before;
  const rotates = memory?.secrets !== undefined && memory.secrets !== plan.digests.secrets;
  if (plan.inputsChanged) binding.remember({ ...whileApplying(attempt, plan), ...(rotates && { secrets: undefined }) });

  binding.remember({ origin: attempt.origin });

  const createsUnmarked = !actual && isByRecord(ownership);
  const rotatesUnversioned = rotates && !!actual && adapter.requests?.revision?.(actual) === undefined;
  const mayLoseOurIds = ownership.by === 'project' && ownership.mayReplaceIds && !memory?.owned;
  if (createsUnmarked) binding.remember({ creating: context.name });
  if (
    recordAdditions(attempt, plan) ||
    createsUnmarked ||
    rotatesUnversioned ||
    mayLoseOurIds ||
    mayPassForDrift(attempt, plan)
  )
    await request.checkpoint?.(binding.current);
}

async function explainRefusedCreate({ adapter, context, spec }: Attempt, error: OctopusError): Promise<Error> {
  const lack = refusedAsTooNew(adapter.since, await serverVersion(context.space), spec, error.message);
  if (lack) return new Problem('ServerTooOld', `${lack}. Octopus said: "${error.message}"`);
  if (!/already exists/i.test(error.message)) return error;
  const cause = "the connection's user probably may not see it, or its slug is taken";
  return new Problem(
    'Rejected',
    `Octopus said: "${error.message}" But it lists no ${nounOf(adapter)} named "${context.name}": ${cause}`,
  );
}
