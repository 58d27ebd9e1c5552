/**
 * One pass over one resource: observe, plan, decide, write, verify. docs/contributing/architecture.md explains the words.
 * A step that cannot go on throws. `runPass` then tries again, or makes that the problem of the result.
 */
import { failedWith, idOf, topics, type Doc } from '../octopus/index.js';
import { checkAbsence, requireWhole } from '../octopus/permissions/visibility.js';
import { nounOf } from './adapter.js';
import { adoptionOf } from './adoption.js';
import { prepare, projectChanged, projectOf, type Attempt, type Pass } from './attempt.js';
import { owedPaths } from './beside-drift.js';
import { LiveBinding } from './binding.js';
import { carryOut, type Grounds } from './carry-out.js';
import { Trace } from './context.js';
import { unlessCopy } from './copied-marker.js';
import { decide, driftPolicyOf, looksOnlyAtEdits, mayWrite, modeOf, stops, type Seen } from './decide.js';
import { pathsOf } from './diff.js';
import { locate, type Found } from './find.js';
import { waitingFor } from './findings.js';
import { foresee } from './forecast.js';
import { Limits } from './limits.js';
import { requireClearNames } from './namesakes.js';
import { isRotation, owedSecrets } from './owed-secrets.js';
import { ownershipOf, projectObstacle, unmarkedProject } from './ownership.js';
import { makePlan, unchangedInputs, type Plan } from './plan.js';
import { Problem, Retry, toProblem, Waiting } from './problem.js';
import { isRecovering, recallContent } from './recovery.js';
import { redact } from './redact.js';
import { emptyResult, type Settings, type SyncRequest, type SyncResult } from './request.js';
import { secretsDue } from './write.js';

const MAX_ATTEMPTS = 5;

async function openPass(request: SyncRequest, settings: Settings, result = emptyResult()): Promise<Pass> {
  const adapter = request.kind.adapter(request.resource.spec);
  const [binding, limits] = [await LiveBinding.of(request), new Limits(request, settings)];
  return { request, settings, adapter, mode: modeOf(request), binding, limits, result };
}

/** Never throws: whatever was learnt or done before a failure is in the result. */
export async function runPass(request: SyncRequest, settings: Settings): Promise<SyncResult> {
  const { space, projectId, dryRun } = request;
  const writesBefore = space.writes;
  const traces: Trace[] = [];
  const result = emptyResult();
  let pass: Pass | undefined;
  for (let number = 1; ; number++) {
    const trace = new Trace();
    traces.push(trace);
    try {
      pass ??= await openPass(request, settings, result);
      await tryOnce(pass, trace, number > 1 || !!request.expectChange);
    } catch (error) {
      if (number < MAX_ATTEMPTS && (error instanceof Retry || failedWith(error, 'stale'))) continue;
      result.problem = toProblem(error);
    }
    break;
  }

  const ofProject = projectId ? [topics.entry(projectId), topics.doc(projectId)] : [];
  const last = traces.at(-1)!;
  Object.assign(result, pass?.binding.current ?? { id: request.id, memory: request.memory });
  if (dryRun) result.missing = allMissing(last);
  result.wrote = space.writes > writesBefore;
  result.warnings = [...last.warnings];
  result.topics = [...new Set([topics.everything, ...ofProject, ...traces.flatMap((trace) => [...trace.topics])])];
  const secrets = traces.flatMap(({ inputs }) => inputs.secrets);
  return redact(result, secrets);
}

/** The plan that a pass would make for a document that is already at hand. Export tries its manifests out with it. */
export async function rehearse(request: SyncRequest, settings: Settings, doc: Doc): Promise<Plan> {
  const pass = await openPass({ ...request, dryRun: true }, settings);
  return makePlan(await prepare(pass, await projectOf(pass), new Trace()), doc);
}

/** One attempt, if the resource may work in its project. */
async function tryOnce(pass: Pass, trace: Trace, exact: boolean): Promise<void> {
  const { request, settings, mode, limits } = pass;
  limits.requireKind();
  const project = await projectOf(pass);
  const obstacle = project && projectObstacle(project, request.resource, settings);
  if (obstacle && stops(obstacle, mode)) {
    pass.binding.unbind();
    throw obstacle;
  }
  if (project && !project.Owner && mode === 'write') throw unmarkedProject(project, request.resource);
  if (project && !(obstacle && mode === 'dryRun')) await limits.requireProject(project);
  try {
    await sync(await prepare(pass, project, trace), exact, obstacle);
  } catch (error) {
    // A project that was deleted, or moved to Git, explains a refusal better than Octopus does.
    const refused = failedWith(error, 'rejected', 'notFound');
    throw refused && (await projectChanged(request.space, project)) ? new Retry('projectChanged') : error;
  }
}

async function observe(attempt: Attempt, exact: boolean): Promise<Found | undefined> {
  const { request, adapter, context, subject, binding } = attempt;
  const { space, project } = subject;
  const viewer = { space, adapter, spec: request.resource.spec, project };
  await requireWhole(viewer, 'observe');
  const found = await locate(attempt, exact, () => {
    binding.dropId();
    throw new Retry('idReused');
  });
  if (found) {
    await attempt.limits.requireObject(found.doc, attempt.before, context);
    return found;
  }
  const warning = await checkAbsence(viewer, context.name, attempt.before.memory);
  if (warning) context.report.warn(warning);
  if (adapter.ownership.by !== 'project' || !project) return undefined;
  if (await projectChanged(space, project)) throw new Retry('projectChanged');
  const lack = `Octopus shows no ${nounOf(adapter)} for "${project.Name}"`;
  throw new Problem('DependencyNotReady', `${lack}. The user may lack permission to view it`);
}

async function sync(attempt: Attempt, exact: boolean, ofProject: Problem | undefined): Promise<void> {
  const { request, adapter, context, spec, mode, result } = attempt;
  const unchanged = looksOnlyAtEdits(mode, spec, attempt.before) && (await unchangedInputs(attempt));
  if (unchanged) {
    attempt.binding.remember(unchanged);
    return void (result.action = 'unchecked');
  }

  const located = await observe(attempt, exact);
  const actual = located?.doc;
  const plan = await makePlan(attempt, actual);
  const found = await unlessCopy(attempt, located, plan);
  const { obstacle, owned } = found ? await ownershipOf(attempt, found, plan) : { owned: true };
  // Wake when its owner releases the object. The change feed would not tell, since it leaves out our own writes.
  if (obstacle) context.wait.watch(topics.entry(idOf(actual)));
  if (!obstacle || !stops(obstacle, mode)) {
    await attempt.limits.requirePlan(spec, plan.desired, actual, context);
    await requireClearNames(attempt, actual, plan);
  }
  const recovering = !!found && owned && (await isRecovering(attempt, found, plan));
  await recallContent(attempt, actual, plan);

  const seen: Seen = {
    mode,
    driftPolicy: driftPolicyOf(spec),
    exists: !!actual,
    awaited: actual ? undefined : adapter.find?.awaited?.(context),
    exact,
    obstacle: obstacle ?? ofProject,
    owned,
    secrets: [],
    waiting: !!plan.waiting,
    inputsChanged: plan.inputsChanged && !recovering && !isRotation(attempt, plan),
    owed: owedPaths(attempt, plan, owedSecrets(attempt, plan).now),
    recovering,
    marker: plan.marker,
    differences: pathsOf(plan.differences),
    ...(!obstacle && !ofProject && (await adoptionOf(attempt, found, plan))),
    mayCorrect: request.mayCorrect ?? (() => true),
  };
  await (request.forecast ? foresee : act)({ attempt, actual, plan, seen });
}

async function act(grounds: Omit<Grounds, 'due'>): Promise<void> {
  const { attempt, actual, plan, seen } = grounds;
  // If a restore took back secrets that went alone, only those go again: the others may be values that people set.
  const wentAlone = attempt.before.memory?.rotated;
  const ifLost = wentAlone ? owedPaths(attempt, plan, owedSecrets(attempt, plan, true).now) : seen.owed;
  const due = mayWrite({ ...seen, owed: ifLost }) ? await secretsDue(attempt, actual, plan, seen) : { secrets: [] };
  const owed = due.areLost ? ifLost : seen.owed;
  const decision = decide({ ...seen, owed, secrets: due.secrets, secretsLost: due.areLost && !wentAlone });
  await carryOut(decision, { ...grounds, due });
}

/** Each rendering of the spec defers the same things again, so only the last one's are taken. */
function allMissing({ calls }: Trace) {
  const problems = [waitingFor(...calls), ...(calls.findLast((call) => call.deferred.length > 0)?.deferred ?? [])];
  return problems.flatMap((problem) => (problem instanceof Waiting ? problem.missing : []));
}
