/** Releases and runbook runs. They go with their project or runbook, and Octopus deletes those outside a retention policy. */
import type { Gate } from '../../engine/index.js';
import { asDoc, asDocs, asText, asTexts, idOf, type Doc } from '../../octopus/index.js';
import { periodOf, type Period } from '../shared/retention.js';

export async function hasAny({ context: { space } }: Gate, route: string[], query = {}): Promise<boolean> {
  const page = await space.request('GET', space.path(...route), { query: { ...query, take: 1 } });
  return asDocs(asDoc(page).Items).length > 0;
}

export async function* releasesOf(project: Doc, gate: Gate) {
  await gate.see(['ReleaseView'], project);
  if (await hasAny(gate, ['projects', idOf(project), 'releases']))
    yield `releases of project "${asText(project.Name)}"`;
}

/** Those of one runbook, or of all that a project has. */
export async function* runsOf(project: Doc, gate: Gate, runbook?: Doc) {
  await gate.see(['RunbookRunView'], project);
  if (await hasAny(gate, ['runbookRuns'], { projects: idOf(project), runbooks: runbook && idOf(runbook) }))
    yield runbook ? `runs of runbook "${asText(runbook.Name)}"` : `runbook runs of project "${asText(project.Name)}"`;
}

/** Days cannot be compared with items, so a change of unit may keep less. */
export function mayKeepLess(wanted: Period, held: Period): boolean {
  if (wanted.strategy !== 'Count') return false;
  return held.strategy !== 'Count' || wanted.unit !== held.unit || wanted.quantityToKeep < held.quantityToKeep;
}

/** The same for two policies, either of which may leave it to the space's default of this type. */
export async function keepsLess(wanted: unknown, held: unknown, retentionType: string, gate: Gate): Promise<boolean> {
  const { space } = gate.context;
  const [after, before] = [periodOf(asDoc(wanted)), periodOf(asDoc(held))];
  if (after.strategy === 'Forever' || (after.strategy === 'Default') === (before.strategy === 'Default'))
    return mayKeepLess(after, before);
  await gate.see(['LifecycleView']);
  const ofSpace = periodOf(asDoc(await space.get(space.path('retentionpolicies'), { retentionType })));
  return after.strategy === 'Default' ? mayKeepLess(ofSpace, before) : mayKeepLess(after, ofSpace);
}

const environmentsIn = (phase: Doc) =>
  asTexts([phase.AutomaticDeploymentTargets, phase.OptionalDeploymentTargets].flat());

/** For releases that have reached an environment, or with undefined none. A phase that names none has all the others. */
function policyIn(lifecycle: Doc, environment: string | undefined): unknown {
  const phases = environment === undefined ? [] : asDocs(lifecycle.Phases);
  const phase =
    phases.find((each) => environmentsIn(each).includes(environment!)) ??
    phases.find((each) => environmentsIn(each).length === 0);
  return phase?.ReleaseRetentionPolicy ?? lifecycle.ReleaseRetentionPolicy;
}

export async function keepsFewerReleases(wanted: Doc, held: Doc, gate: Gate): Promise<boolean> {
  const named = [wanted, held].flatMap((lifecycle) => asDocs(lifecycle.Phases).flatMap(environmentsIn));
  for (const environment of new Set([undefined, 'any other', ...named])) {
    if (await keepsLess(policyIn(wanted, environment), policyIn(held, environment), 'LifecycleRelease', gate))
      return true;
  }
  return false;
}
