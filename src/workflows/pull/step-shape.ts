/** A step with one action may be written flat or with `actions`, and a child step may have come or gone. */
import { actionFields } from '../../api/steps.js';
import { identify, identityOf } from '../../engine/index.js';
import { asDoc, asDocs, asText, type Doc } from '../../octopus/index.js';
import { mapViews, type Views } from './views.js';

const isOfAction = (key: string) => Object.hasOwn(actionFields, key);

function nested(step: Doc): Doc {
  if (step.actions) return step;
  const part = (ofAction: boolean) => Object.entries(step).filter(([key]) => isOfAction(key) === ofAction);
  const action = { name: step.name, ...Object.fromEntries(part(true)) };
  const identity = identityOf(step) && { id: '', label: asText(step.name), ordered: true };
  return { ...Object.fromEntries(part(false)), actions: [identity ? identify(action, identity) : action] };
}

function flat({ actions, ...step }: Doc): Doc {
  const fields = Object.entries(asDocs(actions)[0] ?? {}).filter(([key]) => isOfAction(key));
  return { ...step, ...Object.fromEntries(fields) };
}

/** A declared step and its views in one shape, so that an action's references stay with it. */
export function inOneShape(declared: Doc, views: Views): [Doc, Views] {
  const isNested = declared.actions || asDoc(views.have).actions;
  const shaped = (view: unknown) => (isNested ? nested : flat)(asDoc(view));
  return [isNested ? nested(declared) : declared, mapViews(views, shaped)];
}
