/** Does what was decided, and says what came of it. */
import { topics, type Doc, type Look } from '../octopus/index.js';
import { staleExport } from './adoption.js';
import { projectChanged, isProjectFresh, type Attempt } from './attempt.js';
import { isStaleExport, lostMarker, MARKER_PATH, type Decision, type RetryReason, type Seen } from './decide.js';
import { pathsOf, type Difference } from './diff.js';
import { differenceDigest, type Plan } from './plan.js';
import { Problem } from './problem.js';
import type { SyncResult } from './request.js';
import { write, type SecretsDue } from './write.js';

const MAX_UNSETTLED = 2_000;

/** How far an attempt got. */
export interface Progress extends Partial<SyncResult> {
  retry?: RetryReason;
  failure?: { cause: unknown };
}

/** Adds the next step's progress to what is known. If the step fails, what is known still stands. */
export const orFailure = (known: Progress, step: () => Promise<Progress>): Promise<Progress> =>
  step().then(
    (progress) => ({ ...known, ...progress }),
    (cause: unknown) => ({ ...known, failure: { cause } }),
  );

/** What a decision was made from. */
interface Grounds {
  attempt: Attempt;
  actual: Doc | undefined;
  plan: Plan;
  seen: Seen;
  due: SecretsDue;
}

export async function carryOut(decision: Decision, grounds: Grounds): Promise<Progress> {
  const { attempt, actual, plan, seen, due } = grounds;
  if (decision.is === 'retry') return { retry: decision.reason };
  if (!actual && attempt.adapter.find?.awaited) {
    attempt.binding.unbind();
    return { problem: attempt.adapter.find?.awaited(attempt.context) };
  }
  if (decision.is === 'refuse') {
    if (decision.problem.reason === 'OwnedElsewhere') attempt.binding.unbind();
    return { problem: decision.problem };
  }

  // While an export adopts the object, it is not bound yet: the next pass would skip the check for a stale export.
  const isWriting = seen.mode === 'write';
  const found = actual && !(isWriting && seen.adoption) ? bind(attempt, actual, seen.owned && isWriting) : {};
  const marker = { path: MARKER_PATH, desired: attempt.owner, actual: undefined };
  const changes = lostMarker(seen) ? [...plan.differences, marker] : plan.differences;
  const drift = seen.driftPolicy === 'Ignore' ? [] : [...(plan.inputsChanged ? [] : changes), ...plan.extras];
  const compared = { ...found, drift };
  switch (decision.is) {
    case 'preview':
      return preview(found, grounds);
    case 'wait':
      return { ...found, problem: plan.waiting };
    case 'leaveUnowned':
      attempt.context.report.warn(
        'It matches the spec, but this resource did not create it and will not change it. Set adopt: true to manage it',
      );
      return found;
    case 'holdStaleExport':
      return { problem: staleExport(seen) };
    case 'leaveDrift':
      warnOfUnsettled(attempt, plan.unsettled);
      return { ...compared, problem: plan.deferred[0] };
    case 'leaveDeleted': {
      const cause = `It was deleted in Octopus, and driftPolicy ${seen.driftPolicy} leaves it so`;
      const advice = 'Change the spec, or set driftPolicy: Correct, to create it again';
      return { ...compared, problem: new Problem('Missing', `${cause}. ${advice}`) };
    }
    case 'delay':
      return { ...compared, action: 'delayed', secrets: due.secrets };
    case 'inSync':
      return conclude(attempt, actual!, plan, due.look);
    case 'write':
      return orFailure(compared, async () => {
        // A write without a version undoes whatever is saved between its read and itself, so nothing may linger there.
        const mayLinger = !actual || attempt.adapter.ownership.by === 'project';
        const toRead = isProjectFresh(attempt) ? undefined : attempt.subject.project;
        if (await projectChanged(attempt.request, toRead, mayLinger)) return { retry: 'projectChanged' };
        const send = () => write(attempt, actual, markerOnly(grounds, decision.paths), decision.paths);
        const written = await (attempt.adapter.guards?.inTurn?.(send, attempt.context) ?? send());
        if ('retry' in written) return written;
        const revision = due.look && attempt.adapter.requests?.revision?.(written.doc);
        const done = { action: decision.action, changes, secrets: due.secrets, marks: plan.marker !== 'current' };
        return { ...done, ...(await conclude(attempt, written.doc, written.plan, revision ? { revision } : due.look)) };
      });
  }
}

/** A plan also spells out defaults that Octopus left unsaid. A write that is only for the marker sends none of that. */
function markerOnly({ attempt: { adapter }, actual, plan }: Grounds, paths: string[]): Plan {
  if (!actual || adapter.ownership.by !== 'marker' || paths.some((path) => path !== MARKER_PATH)) return plan;
  const { field } = adapter.ownership;
  return { ...plan, desired: { ...actual, [field]: plan.desired[field] } };
}

function bind({ adapter, context, documents, binding }: Attempt, doc: Doc, owned: boolean): Progress {
  binding.bind(doc, owned);
  const page = adapter.page(doc, context);
  const url = `${context.space.server.url}/app#${page.startsWith('/') ? '' : `/${context.space.id}/`}${page}`;
  return { url, documentIds: documents.ids(doc), health: adapter.health?.(doc) };
}

function preview(found: Progress, { attempt, actual, plan, seen }: Grounds): Promise<Progress> {
  const { context, adapter, mode } = attempt;
  const changes = plan.differences;
  if (!actual) {
    attempt.binding.unbind();
    context.space.follow(adapter.collection);
    context.wait.watch(topics.name(adapter.collection, context.name));
  }
  const previewed: Progress = {
    ...{ ...found, changes, drift: [...changes, ...plan.extras], secrets: plan.secretPaths },
    action: !actual ? 'created' : changes.length > 0 ? 'updated' : 'none',
    marks: plan.marker !== 'current',
    problem: (mode === 'dryRun' ? seen.obstacle : undefined) ?? plan.waiting ?? plan.deferred[0],
  };
  if (mode === 'dryRun' && isStaleExport(seen)) return Promise.resolve({ ...previewed, problem: staleExport(seen) });
  return orFailure(previewed, async () => {
    if (mode === 'dryRun' && !actual) await adapter.guards?.create?.(plan.desired, context);
    if (mode === 'dryRun' && actual && changes.length > 0 && !plan.waiting)
      await adapter.guards?.update?.({ desired: plan.desired, actual }, context);
    return {};
  });
}

/** Records an object that is as the spec wants it, as far as Octopus allows, and lets the adapter finish. */
async function conclude(attempt: Attempt, doc: Doc, plan: Plan, look: Look | undefined): Promise<Progress> {
  const { adapter, digester, before, binding, context, spec } = attempt;
  const remaining = [...plan.differences, ...plan.unsettled].slice(0, MAX_UNSETTLED);
  const digests = remaining.map((difference) => differenceDigest(digester, difference));
  const known = new Set(before.memory?.unsettled);
  const settled: Progress = {
    ...bind(attempt, doc, true),
    // What the server adds by itself is no news.
    unsettled: remaining.filter(({ desired }, index) => desired !== undefined && !known.has(digests[index]!)),
    drift: spec.driftPolicy === 'Ignore' ? [] : plan.extras,
    problem: plan.deferred[0],
  };
  binding.remember({
    ...{ ...plan.digests, revision: look?.revision, checkedAt: look?.checkedAt },
    children: plan.notes.length > 0 ? plan.notes.toSorted() : undefined,
    unsettled: digests.length > 0 ? digests : undefined,
  });
  warnOfUnsettled(attempt, remaining);
  try {
    if (plan.deferred.length === 0) await adapter.requests?.settle?.(spec, doc, context);
    return settled;
  } catch (cause) {
    // Forget the new inputs, or under Report and Ignore the next pass would see no edit, and never finish this work.
    if (before.memory?.inputs !== plan.digests.inputs) binding.remember({ inputs: undefined });
    return { ...settled, failure: { cause } };
  }
}

function warnOfUnsettled({ context }: Attempt, unsettled: Difference[]): void {
  const paths = pathsOf(unsettled.filter(({ desired }) => desired !== undefined)).slice(0, 5);
  if (paths.length > 0) context.report.warn(`Octopus does not keep the declared value of ${paths.join(', ')}`);
}
