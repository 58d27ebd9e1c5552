/** What hangs on the lifecycles of a project: its releases, and tenants' values in the environments that they lead to. */
import type { Gate } from '../../engine/index.js';
import { asDocs, asText, asTexts, idOf, type Doc } from '../../octopus/index.js';
import { scopeOf } from '../tenant/value-store.js';
import { keepsFewerReleases, releasesOf } from './history.js';
import { hasTemplates, valuesInProject } from './tenant-values.js';

/** The environments that a lifecycle leads to; undefined for all of them, which a phase that names none stands for. */
export function environmentsOf(lifecycle: Doc): string[] | undefined {
  const phases = asDocs(lifecycle.Phases).map((phase) => [
    ...asTexts(phase.AutomaticDeploymentTargets),
    ...asTexts(phase.OptionalDeploymentTargets),
  ]);
  return phases.length === 0 || phases.some((phase) => phase.length === 0) ? undefined : phases.flat();
}

/**
 * Tenants' values for a project outside the environments that its lifecycles will lead to. A lifecycle that the user
 * cannot read counts as leading nowhere, so that a partial view errs towards holding.
 * @param channels As they will be, like the project.
 * @param changed A lifecycle that is about to be saved.
 */
export async function* valuesOutOfReach(project: Doc, channels: Doc[], gate: Gate, changed?: Doc) {
  if (!hasTemplates(project)) return;
  const ids = new Set([project, ...channels].map((doc) => asText(doc.LifecycleId)).filter(Boolean));
  const lifecycles = await Promise.all(
    [...ids].map(async (id) => (id === changed?.Id ? changed : gate.context.space.read('lifecycles', id))),
  );
  const reached = lifecycles.map((lifecycle) => (lifecycle ? environmentsOf(lifecycle) : []));
  if (reached.includes(undefined)) return;
  yield* valuesInProject(project, (value) => scopeOf(value).some((id) => !reached.flat().includes(id)), gate);
}

export const channelsOf = (project: Doc, { context: { space } }: Gate) =>
  space.list(space.path('projects', idOf(project), 'channels'));

/** The project's releases, if the lifecycle that it or one of its channels changes to keeps fewer. */
export async function* releasesNotKept(project: Doc, [from, to]: unknown[], gate: Gate) {
  if (from === to) return;
  const [held, wanted] = await Promise.all([from, to].map((id) => gate.context.space.read('lifecycles', asText(id))));
  if (!held || !wanted) await gate.see(['LifecycleView']);
  else if (await keepsFewerReleases(wanted, held, gate)) yield* releasesOf(project, gate);
}
