/** A resource whose status, or the key of its digests, was lost cannot tell an edit of its spec from a hot fix in Octopus. */
import { isByOperator, type Doc } from '../octopus/index.js';
import { listed } from '../text/words.js';
import { isByRecord } from './adapter.js';
import { putBack } from './adoption.js';
import type { Attempt } from './attempt.js';
import { appliesWithoutStatus, driftPolicyOf } from './decide.js';
import type { Found } from './find.js';
import { sinceApplied } from './overwritten.js';
import { replacesAny, wroteAny } from './ownership.js';
import type { Plan } from './plan.js';

/** Whether the object was this resource's before the loss: certainly, or if the audit log shows that we saved it. */
function wasOurs({ adapter, before: { memory }, context, digester, spec }: Attempt, { doc, by }: Found, plan: Plan) {
  if (memory?.recovering || (memory?.key ?? digester.keyId) !== digester.keyId) return 'certainly';
  if (memory?.owned || memory?.name !== undefined || by === 'record') return undefined;
  if (by === 'marker' || (by === 'project' && wroteAny(plan.actualView, context))) return 'certainly';
  const isUnmarked = by === 'project' ? spec.adopt && replacesAny(plan) : isByRecord(adapter.ownership, doc);
  return isUnmarked ? 'perhaps' : undefined;
}

/** The command line never has status. Its spec is the one last applied if others have made every difference since. */
async function isAllHotFix(attempt: Attempt, { doc }: Found, plan: Plan): Promise<boolean> {
  const { request, spec, documents, context } = attempt;
  const applies = appliesWithoutStatus(request);
  const policy = driftPolicyOf(spec);
  if (!applies || policy === 'Correct' || plan.marker === 'absent' || plan.differences.length === 0) return false;
  const { events } = await documents.history(doc);
  const applied = events.findIndex(isByOperator);
  const paths = await putBack(attempt, doc, plan, applied < 0 ? events : events.slice(0, applied));
  if (plan.differences.some(({ path }) => !paths.includes(path))) return false;
  context.report.warn(
    `Changed in Octopus, so under driftPolicy ${policy} nothing is written, not even secrets: ${listed(paths)}. Pull that, or set driftPolicy: Correct`,
  );
  return true;
}

/** Whether what differs counts as drift, although no digest shows that the spec is the one last applied. */
export async function isRecovering(attempt: Attempt, found: Found, plan: Plan): Promise<boolean> {
  const { request, mode, spec, documents } = attempt;
  if (!request.checkpoint) return isAllHotFix(attempt, found, plan);
  const past = mode === 'write' && wasOurs(attempt, found, plan);
  if (!past) return false;
  const risksSecrets = plan.secretPaths.length > 0 && driftPolicyOf(spec) !== 'Correct';
  // While it waits, what will differ is not known yet.
  if (plan.waiting && past === 'certainly') return true;
  if (plan.differences.length === 0 && !risksSecrets && !plan.waiting) return false;
  const { events, savedLastBy = 'others' } = await documents.history(found.doc);
  // If nobody has saved it since we did, there is no hot fix: the spec has changed, or a write was cut short.
  if (savedLastBy !== 'others') return false;
  return past === 'certainly' || events.some((event) => request.space.server.isOwn(event));
}

/**
 * Status from an earlier release, or from under Correct, cannot tell a rotation from an edit. If the secrets have
 * changed and others have made every difference, it is a rotation, and the binding is made to say so.
 */
export async function recallContent(attempt: Attempt, actual: Doc | undefined, plan: Plan): Promise<void> {
  const { mode, binding, digester, documents } = attempt;
  const { content, secrets } = plan.digests;
  const last = binding.memoryOf(actual);
  if (!actual || mode !== 'write' || !content || !plan.inputsChanged || plan.differences.length === 0) return;
  // Digests that were made with another key say nothing.
  if ((last.key ?? digester.keyId) !== digester.keyId || last.recovering) return;
  if (last.content || !last.inputs || !last.secrets || last.secrets === secrets) return;
  const paths = await putBack(attempt, actual, plan, sinceApplied((await documents.history(actual)).events));
  if (plan.differences.some(({ path }) => !paths.includes(path))) return;
  binding.remember({ content });
  attempt.before = { ...attempt.before, memory: { ...attempt.before.memory!, content } };
}
