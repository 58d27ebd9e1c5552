/** Where an action runs when its manifest does not say: on a worker, or on its step's targets. */
import { namesWorker, needsWorker, PROPERTY } from '../../../api/step-rules.js';
import type { Action, Step } from '../../../api/steps.js';
import { own, type Context } from '../../../engine/index.js';
import { asDoc, asText, idOf, type Doc } from '../../../octopus/index.js';

/**
 * Stands for `runOnServer: false` on a step that was copied from a project or from OCL. The digest of a spec does not
 * see a symbol, so status from before this was spelt out still matches, and an upgrade is not taken for an edit.
 */
const ON_TARGETS = Symbol('onTargets');
type Placed = Action & { [ON_TARGETS]?: true };

export const saysOnServer = (doc: Doc | undefined) =>
  asText(asDoc(doc?.Properties)[PROPERTY.runOnServer]).toLowerCase() === 'true';

export const hasWorker = (action: Doc) =>
  !!(action.WorkerPoolId || action.WorkerPoolVariable || Object.values(asDoc(action.Container)).some(Boolean));

/**
 * For an action with target tags that names a pool or a container. A new one runs on a worker. One that Octopus already
 * runs on the targets stays there, since moving it could break a deployment. Notes tell that from a person's edit.
 * @param held The action as Octopus holds it.
 */
export function placeOnWorker(spec: Placed, action: Doc, held: Doc | undefined, context: Context): boolean {
  const { notes, report } = context;
  const applies = namesWorker(spec) && needsWorker(asText(action.ActionType), true, true);
  if (!applies || spec[ON_TARGETS] || own(spec.properties, PROPERTY.runOnServer) !== undefined) return false;
  const [onWorker, onTargets] = [`on worker ${idOf(action)}`, `on targets ${idOf(action)}`];
  const wasThere = !!held && !saysOnServer(held) && (hasWorker(held) || notes.earlier.has(onTargets));
  const stays = wasThere && !notes.earlier.has(onWorker);
  notes.keep(stays ? onTargets : onWorker);
  if (stays) {
    report.warn(
      'names a worker pool or a container, but runs on its targets. Set runOnServer: true to move it to a worker, or false to leave it there',
    );
  }
  return !stays;
}

/** @param declared The steps, and overrides of steps, that the manifest itself gives. */
export function markCopiedPlaces(steps: Step[], declared: Partial<Step>[]): Step[] {
  const all = declared.flatMap((step): Partial<Action>[] => [step as Partial<Action>, ...(step.actions ?? [])]);
  const stated = new Set(all.filter(({ runOnServer }) => runOnServer !== undefined).map(({ name }) => name));
  function mark<Item extends Step | Action>(action: Item): Item {
    const { runOnServer, ...rest } = action;
    const isCopied = runOnServer === false && namesWorker(action) && !action.stepTemplate && !stated.has(action.name);
    return isCopied ? ({ ...rest, [ON_TARGETS]: true } as unknown as Item) : action;
  }
  return steps.map((step) => {
    if (!step.targetTags?.length) return step;
    return step.actions ? { ...step, actions: step.actions.map(mark) } : mark(step);
  });
}
