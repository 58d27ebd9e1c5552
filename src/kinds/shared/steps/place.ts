/** Where an action runs when its manifest does not say: on a worker, or on its step's targets. */
import { namesWorker, needsWorker, PROPERTY } from '../../../api/step-rules.js';
import type { Action, Step } from '../../../api/steps.js';
import { own, type Context } from '../../../engine/index.js';
import { asDoc, asText, idOf, type Doc } from '../../../octopus/index.js';
import { isEarlyExport } from '../origin.js';

/**
 * Stands for `runOnServer: false` on a step that was copied from a project or from OCL. The digest in status does not
 * include symbols; it would include the field, and stored digests would then no longer match.
 */
const ON_TARGETS = Symbol('onTargets');
type Placed = Action & { [ON_TARGETS]?: true };

export const saysOnServer = (doc: Doc | undefined) =>
  asText(asDoc(doc?.Properties)[PROPERTY.runOnServer]).toLowerCase() === 'true';

export const hasWorker = (action: Doc) =>
  !!(action.WorkerPoolId || action.WorkerPoolVariable || Object.values(asDoc(action.Container)).some(Boolean));

/**
 * An action with target tags that names a pool or a container runs on a worker. If Octopus has it on the targets with
 * that pool, and we did not put it on a worker before, then moving it could break a deployment: the manifest must say.
 * An early export has said it, since there a step without `runOnServer` was one that ran on its targets.
 * @param held The action as Octopus holds it.
 */
export async function placeOnWorker(spec: Placed, action: Doc, held: Doc | undefined, context: Context) {
  const applies = namesWorker(spec) && needsWorker(asText(action.ActionType), true, true);
  if (!applies || spec[ON_TARGETS] || own(spec.properties, PROPERTY.runOnServer) !== undefined) return false;
  const note = `on worker ${idOf(action)}`;
  if (!held || saysOnServer(held) || !hasWorker(held) || context.notes.earlier.has(note)) {
    context.notes.keep(note);
    return true;
  }
  if (await isEarlyExport(context)) return false;
  throw context.field.invalid(
    'it names a worker pool or a container, but Octopus runs it on its targets. Set runOnServer: true to move it to a worker, or false to leave it there',
  );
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
