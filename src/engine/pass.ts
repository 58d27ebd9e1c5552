/** One pass over one resource: observe, plan, decide, write, verify. docs/architecture.md explains the words. */
import { failedWith, idOf, topics, type Doc, type Entry } from '../octopus/index.js';
import { requireWhole, weighAbsence } from '../octopus/permissions/visibility.js';
import { nounOf } from './adapter.js';
import { adoptionOf } from './adoption.js';
import { prepare, projectChanged, projectOf, readsProjectFirst, type Attempt, type Pass } from './attempt.js';
import { LiveBinding } from './binding.js';
import { carryOut, orFailure, type Progress } from './carry-out.js';
import { Trace } from './context.js';
import { decide, mayWrite, stops, type Seen } from './decide.js';
import { pathsOf } from './diff.js';
import { waitingFor } from './findings.js';
import { locate, ownershipOf, projectObstacle } from './ownership.js';
import { hasNothingNew, makePlan, type Plan } from './plan.js';
import { KEEPS_BEING_SAVED, Problem, toProblem, Waiting } from './problem.js';
import { redact } from './redact.js';
import { emptyResult, type Settings, type SyncRequest, type SyncResult } from './request.js';
import { secretsDue } from './write.js';

const MAX_ATTEMPTS = 5;

/** Never throws: whatever was learnt or done before a failure is in the result. */
export async function runPass(request: SyncRequest, settings: Settings): Promise<SyncResult> {
  const { kind, resource, space, projectId, dryRun } = request;
  const mode = dryRun ? 'dryRun' : resource.spec.observeOnly ? 'observe' : 'write';
  const writesBefore = space.writes;
  const traces: Trace[] = [];
  let binding: LiveBinding | undefined;
  const result = emptyResult();
  try {
    binding = await LiveBinding.of(request);
    const pass: Pass = { request, settings, adapter: kind.adapter(resource.spec), mode, binding };
    for (let number = 1; ; number++) {
      const trace = new Trace();
      traces.push(trace);
      const { retry, failure, ...learnt } = await tryOnce(pass, trace, number > 1 || !!request.expectChange);
      Object.assign(result, learnt);
      if (!retry && failure) throw failure.cause;
      if (!retry) break;
      if (number < MAX_ATTEMPTS) continue;
      const changing = 'It keeps changing in Octopus. It will be tried again';
      throw new Problem('Progressing', retry === 'staleVersion' ? KEEPS_BEING_SAVED : changing);
    }
  } catch (error) {
    result.problem = toProblem(error);
  }

  const ofProject = projectId ? [topics.entry(projectId), topics.doc(projectId)] : [];
  const last = traces.at(-1) ?? new Trace();
  return redact(
    Object.assign(
      result,
      binding?.current ?? { id: request.id, memory: request.memory },
      dryRun && { missing: allMissing(last) },
      {
        wrote: space.writes > writesBefore,
        warnings: [...last.warnings],
        topics: [...new Set([topics.everything, ...ofProject, ...traces.flatMap((trace) => [...trace.topics])])],
      },
    ),
    traces.flatMap(({ inputs }) => inputs.secrets),
  );
}

/** The plan that a pass would make for a document that is already at hand. Export tries its manifests out with it. */
export async function rehearse(request: SyncRequest, settings: Settings, doc: Doc): Promise<Plan> {
  const [adapter, binding] = [request.kind.adapter(request.resource.spec), await LiveBinding.of(request)];
  const pass: Pass = { request, settings, adapter, mode: 'dryRun', binding };
  return makePlan(await prepare(pass, await projectOf(request), new Trace()), doc);
}

/** One attempt, if the resource may work in its project. It also tells which failures are worth another. */
async function tryOnce(pass: Pass, trace: Trace, exact: boolean): Promise<Progress> {
  const { request, settings, mode } = pass;
  const project = await projectOf(request);
  if (readsProjectFirst(request)) pass.projectReadAt = performance.now();
  const obstacle = project && projectObstacle(project, request.resource, settings);
  if (obstacle && stops(obstacle, mode)) {
    pass.binding.unbind();
    throw obstacle;
  }
  const progress = await orFailure({}, async () => sync(await prepare(pass, project, trace), exact, obstacle));
  const known = { ...(mode === 'dryRun' && { problem: obstacle }), ...progress };
  return { ...known, retry: progress.retry ?? (await retryAfter(progress.failure?.cause, request, project)) };
}

async function sync(attempt: Attempt, exact: boolean, ofProject: Problem | undefined): Promise<Progress> {
  const { request, adapter, context, spec, mode, subject } = attempt;
  const driftPolicy = spec.driftPolicy ?? 'Correct';
  if (driftPolicy === 'Ignore' && mode === 'write' && (await hasNothingNew(attempt))) return { action: 'unchecked' };

  // Observe.
  const viewer = { space: context.space, adapter, spec: request.resource.spec, project: subject.project };
  await requireWhole(viewer, 'observe');
  const actual = await locate(attempt, exact);
  const doubt = !actual && (await weighAbsence(viewer, context.name, attempt.before.memory));
  if (doubt) context.report.warn(doubt);
  if (!actual && adapter.ownership.by === 'project' && subject.project) {
    if (await projectChanged(request, subject.project)) return { retry: 'projectChanged' };
    const lack = `Octopus shows no ${nounOf(adapter)} for "${subject.project.Name}"`;
    throw new Problem('DependencyNotReady', `${lack}. The user may lack permission to view it`);
  }

  // Plan.
  const plan = await makePlan(attempt, actual);
  const { obstacle, owned } = actual ? ownershipOf(attempt, actual, plan) : { owned: true };
  // Wake when its owner releases the object. The change feed would not tell, since it leaves out our own writes.
  if (obstacle) context.wait.watch(topics.entry(idOf(actual)));

  // Decide.
  const seen: Seen = {
    mode,
    driftPolicy,
    exists: !!actual,
    exact,
    obstacle: obstacle ?? ofProject,
    owned,
    secrets: [],
    waiting: !!plan.waiting,
    inputsChanged: plan.inputsChanged,
    marker: plan.marker,
    differences: pathsOf(plan.differences),
    adoption: actual && !obstacle && !ofProject ? await adoptionOf(attempt, actual, plan) : undefined,
    mayCorrect: request.mayCorrect ?? (() => true),
  };
  const due = mayWrite(seen) ? await secretsDue(attempt, actual, plan) : { secrets: [] };
  const decision = decide({ ...seen, secrets: due.secrets });

  // Write and verify, or say why not.
  return carryOut(decision, { attempt, actual, plan, seen, due });
}

async function retryAfter(error: unknown, request: SyncRequest, project?: Entry): Promise<Progress['retry']> {
  if (failedWith(error, 'stale')) return 'staleVersion';
  // A project that was deleted, or moved to Git, explains a refusal better than Octopus does.
  const refused = failedWith(error, 'rejected', 'notFound');
  return refused && (await projectChanged(request, project)) ? 'projectChanged' : undefined;
}

/** Each rendering of the spec defers the same things again, so the last one speaks for all. */
function allMissing({ calls }: Trace) {
  const problems = [waitingFor(...calls), ...(calls.findLast((call) => call.deferred.length > 0)?.deferred ?? [])];
  return problems.flatMap((problem) => (problem instanceof Waiting ? problem.missing : []));
}
