/** Does what was decided, and adds what came of it to the result of the pass. */
import { idOf, topics, type Doc, type Look } from '../octopus/index.js';
import { confirmProject, type Attempt } from './attempt.js';
import { writeBesideDrift } from './beside-drift.js';
import * as policy from './decide.js';
import { MARKER_PATH, type Decision, type Seen } from './decide.js';
import { pathsOf, type Difference } from './diff.js';
import { passGate } from './gate.js';
import { recallKeptSecrets, throwIfLost, trackKeptSecrets } from './kept-secrets.js';
import { refuseStandIns } from './left-out.js';
import { meaningsIn } from './namesakes.js';
import { markerLacksOrigin } from './origin.js';
import { overwrittenBy, viewDigest } from './overwritten.js';
import { digestsOf, keepOwing, owedSecrets, secretsAmong } from './owed-secrets.js';
import { differenceDigest, inputsOf, noticeDigest, type Plan } from './plan.js';
import { NeedsAdopt, Problem, Retry } from './problem.js';
import { lookAfterWrite, whileApplying, write, type SecretsDue } from './write.js';

const MAX_UNSETTLED = 2_000;

/** What a decision was made from. */
export interface Grounds {
  attempt: Attempt;
  actual: Doc | undefined;
  plan: Plan;
  seen: Seen;
  due: SecretsDue;
}

export async function carryOut(decision: Decision, grounds: Grounds): Promise<void> {
  const { attempt, actual, plan, seen } = grounds;
  const { context, result } = attempt;
  if (decision.is === 'retry') throw new Retry(decision.reason);
  if (decision.is === 'refuse') refuse(grounds, decision.problem);

  if (actual && policy.bindsAtOnce(seen)) bind(attempt, actual, seen.owned && seen.mode === 'write');
  if (seen.recovering) attempt.binding.remember({ recovering: true });
  if (decision.is === 'preview') return preview(grounds);
  if (decision.is === 'wait') throw plan.waiting!;
  if (decision.is === 'hold') throw decision.problem;
  if (decision.is === 'leaveUnowned') {
    // Secrets cannot be compared, so this is what tells that they no longer match.
    attempt.binding.remember({ secrets: plan.digests.secrets });
    const warning = 'No difference shows, but nothing records that this resource owns it, so it will not change it';
    return context.report.warn(`${warning}. Set adopt: true to manage it`);
  }

  if (decision.is === 'write') await recallKeptSecrets(attempt, actual, plan);
  if (actual || decision.is === 'write') trackKeptSecrets(attempt, plan, decision.is === 'write');
  await act(decision, grounds);
  throwIfLost(result);
}

function refuse({ attempt: { binding, spec }, actual, seen }: Grounds, problem: Problem): never {
  if (policy.endsBinding(seen, problem)) binding.unbind();
  // An `adopt` that is set in answer to this is meant for this object.
  if (problem instanceof NeedsAdopt && !spec.adopt && binding.memory.name)
    binding.remember({ adoptableId: idOf(actual) });
  throw problem;
}

function driftOf(seen: Seen, { owner }: Attempt, { differences, extras }: Plan) {
  const marker = { path: MARKER_PATH, desired: owner, actual: undefined };
  const changes = policy.lostMarker(seen) ? [...differences, marker] : differences;
  return { changes, drift: policy.driftAmong(seen, changes, extras) };
}

/** For an object that is ours to write, or to create. */
async function act(decision: Decision, grounds: Grounds): Promise<void> {
  const { attempt, actual, plan, seen, due } = grounds;
  const { result } = attempt;
  const { changes, drift } = driftOf(seen, attempt, plan);
  result.drift = drift;
  switch (decision.is) {
    case 'leaveDrift':
      keepOwing(attempt, plan, owedSecrets(attempt, plan, due.areLost));
      return leaveDrift(grounds, plan);
    case 'writeBesideDrift':
      return actBesideDrift(grounds, decision.paths);
    case 'leaveDeleted': {
      attempt.binding.remember({ notice: noticeDigest(attempt) });
      const cause = `It was deleted in Octopus, and driftPolicy ${seen.driftPolicy} leaves it so`;
      throw new Problem('Missing', `${cause}. Change the spec, or set driftPolicy: Correct, to create it again`);
    }
    case 'delay':
      return void Object.assign(result, { action: 'delayed', secrets: due.secrets });
    case 'inSync':
      if (seen.inputsChanged) attempt.binding.remember({ view: viewDigest(attempt, plan) });
      return conclude(grounds, actual!, plan, due.look);
    case 'write': {
      if (!policy.bindsAtOnce(seen)) claim(attempt, idOf(actual));
      if (actual && seen.inputsChanged) result.overwritten = await overwrittenBy(attempt, actual, plan);
      await confirmProject(attempt, actual);
      const written = await write(attempt, actual, markerOnly(grounds, decision.paths), decision.paths);
      trackKeptSecrets(attempt, written.plan);
      attempt.binding.remember({ rotated: undefined, unsent: undefined, view: viewDigest(attempt, written.plan) });
      const marks = plan.marker !== 'current';
      Object.assign(result, { action: decision.action, changes, secrets: due.secrets, marks });
      const look = due.look && (await lookAfterWrite(attempt, written.doc, due.look, !actual));
      return conclude(grounds, written.doc, written.plan, look);
    }
  }
}

function leaveDrift({ attempt, seen }: Grounds, plan: Plan): void {
  if (seen.recovering) rememberApplied(attempt, plan);
  else attempt.binding.remember(inputsOf(attempt, plan.digests));
  warnOfUnsettled(attempt, plan.unsettled);
  throwDeferred(plan);
}

async function actBesideDrift(grounds: Grounds, paths: string[]): Promise<void> {
  const { attempt, actual, seen, due } = grounds;
  const { binding, result } = attempt;
  await confirmProject(attempt, actual);
  const { doc, plan } = await writeBesideDrift(attempt, actual!, grounds.plan, paths);
  trackKeptSecrets(attempt, plan);
  const secrets = paths.filter((path) => path !== MARKER_PATH);
  Object.assign(result, { action: 'updated', secrets, marks: secrets.length < paths.length });
  result.drift = driftOf(seen, attempt, plan).drift;
  const owed = owedSecrets(attempt, grounds.plan, due.areLost);
  if (secrets.length === 0) {
    keepOwing(attempt, plan, owed);
    return leaveDrift(grounds, plan);
  }

  const look = due.look && (await lookAfterWrite(attempt, doc, due.look, false));
  binding.remember({ rotated: digestsOf([...secretsAmong(plan, binding.memory.rotated), ...secrets]) });
  rememberSecrets(attempt, plan, look);
  keepOwing(attempt, plan, owed);
  if (plan.differences.length === 0 && plan.marker !== 'absent') return conclude(grounds, doc, plan, look);
  rememberApplied(attempt, plan);
  leaveDrift(grounds, plan);
}

/** Another resource may have found the same object by another name, and taken it meanwhile. */
function claim({ request: { claims } }: Attempt, id: string): void {
  if (claims.rival(id)) throw new Retry('objectChanged');
  claims.take(id);
}

function throwDeferred({ deferred: [problem] }: Plan): void {
  if (problem) throw problem;
}

/** A plan also spells out defaults that Octopus left unsaid. A write that is only for the marker sends none of that. */
function markerOnly({ attempt: { adapter }, actual, plan }: Grounds, paths: string[]): Plan {
  if (!actual || adapter.ownership.by !== 'marker' || paths.some((path) => path !== MARKER_PATH)) return plan;
  const { field } = adapter.ownership;
  return { ...plan, desired: { ...actual, [field]: plan.desired[field] } };
}

function bind({ adapter, context, documents, binding, result }: Attempt, doc: Doc, owned: boolean): void {
  binding.bind(doc, owned);
  const page = adapter.page(doc, context);
  result.url = `${context.space.server.url}/app#${page.startsWith('/') ? '' : `/${context.space.id}/`}${page}`;
  result.documentIds = documents.ids(doc);
  result.health = adapter.health?.(doc);
}

async function preview({ attempt, actual, plan, seen }: Grounds): Promise<void> {
  const { context, adapter, result } = attempt;
  const changes = plan.differences;
  if (!actual) {
    attempt.binding.unbind();
    context.space.follow(adapter.collection);
    context.wait.watch(topics.name(adapter.collection, context.name));
  }
  Object.assign(result, { changes, drift: [...changes, ...plan.extras], secrets: plan.secretPaths });
  result.action = !actual ? 'created' : changes.length > 0 ? 'updated' : 'none';
  result.marks = plan.marker !== 'current';
  result.lacksOrigin = !!actual && markerLacksOrigin(attempt, actual);
  if (policy.previewsRefusals(seen)) {
    if (seen.hold) throw seen.hold;
    if (!actual || (changes.length > 0 && !plan.waiting)) await passGate(attempt, { desired: plan.desired, actual });
    if (seen.obstacle) throw seen.obstacle;
    refuseStandIns(plan);
  }
  if (plan.waiting) throw plan.waiting;
  throwDeferred(plan);
}

function rememberApplied(attempt: Attempt, plan: Plan): void {
  const children = plan.notes.length > 0 ? plan.notes.toSorted() : undefined;
  attempt.binding.remember({
    ...inputsOf(attempt, plan.digests),
    key: plan.digests.inputs ? attempt.digester.keyId : undefined,
    children,
    ...meaningsIn(attempt.trace),
    recovering: undefined,
  });
}

function rememberSecrets({ binding }: Attempt, { digests: { secrets } }: Plan, look: Look = {}): void {
  const { revision, checkedAt, saved, unloggedAt } = look;
  binding.remember({ secrets, revision, checkedAt, saved, unloggedAt });
}

/** Records an object that is as the spec wants it, as far as Octopus allows, and lets the adapter finish. */
async function conclude({ attempt, seen }: Grounds, doc: Doc, plan: Plan, look: Look | undefined): Promise<void> {
  const { adapter, digester, before, binding, context, spec, result } = attempt;
  const remaining = [...plan.differences, ...plan.unsettled].slice(0, MAX_UNSETTLED);
  const digests = remaining.map((difference) => differenceDigest(digester, difference));
  const known = new Set(before.memory?.unsettled);
  bind(attempt, doc, true);
  // A value that the server adds by itself is not worth reporting.
  result.unsettled = remaining.filter(({ desired }, index) => desired !== undefined && !known.has(digests[index]!));
  result.drift = policy.driftAmong(seen, [], plan.extras);
  rememberApplied(attempt, plan);
  rememberSecrets(attempt, plan, look);
  binding.remember({ unsettled: digests.length > 0 ? digests : undefined });
  warnOfUnsettled(attempt, remaining);
  throwDeferred(plan);
  // New inputs count as applied only after this, or under Report and Ignore a failure here would never be made good.
  if (before.memory?.inputs !== plan.digests.inputs) binding.remember(whileApplying(attempt, plan));
  await adapter.requests?.settle?.(spec, doc, context);
  binding.remember(inputsOf(attempt, plan.digests));
}

function warnOfUnsettled({ context }: Attempt, unsettled: Difference[]): void {
  const paths = pathsOf(unsettled.filter(({ desired }) => desired !== undefined)).slice(0, 5);
  if (paths.length > 0) context.report.warn(`Octopus does not keep the declared value of ${paths.join(', ')}`);
}
