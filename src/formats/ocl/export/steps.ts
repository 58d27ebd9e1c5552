import { PROPERTY } from '../../../api/step-rules.js';
import type { Action, Step } from '../../../api/steps.js';
import type { OclBlock } from '../syntax.js';
import { block, unless } from '../values.js';
import { actionContent } from './action.js';
import { Slugs, type Context } from './context.js';

/** The blocks of a process, and the slugs of its actions for whatever refers to them. */
export function processBlocks(steps: Step[], context: Context): { blocks: OclBlock[]; actionSlugs: Slugs } {
  const actionSlugs = new Slugs(steps.flatMap<Step | Action>((step) => step.actions ?? step));
  // A parent may share its slug with one of its children, but not with another step.
  const stepSlugs = new Slugs(
    steps.map((step) => ({ name: step.name, slug: step.actions ? step.slug : actionSlugs.of(step) })),
  );
  const blocks = steps.flatMap(
    (step) => stepBlock(step, stepSlugs.find(step.name) ?? '', actionSlugs, context.within('step', step.name)) ?? [],
  );
  return { blocks, actionSlugs };
}

function stepBlock(step: Step, label: string, actionSlugs: Slugs, context: Context): OclBlock | undefined {
  const { name, slug, renamedFrom, condition, conditionExpression, startTrigger, packageRequirement, ...more } = step;
  const { targetTags = [], maxParallelism, stepProperties, actions, ...action } = more;
  const onTargets = targetTags.length > 0;

  const properties = context.texts(stepProperties);
  if (onTargets) properties.set(PROPERTY.targetTags, targetTags.join(','));
  if (maxParallelism !== undefined) properties.set(PROPERTY.maxParallelism, String(maxParallelism));
  if (conditionExpression !== undefined) properties.set(PROPERTY.conditionExpression, conditionExpression);
  const values = {
    name,
    condition: unless('Success', condition),
    start_trigger: unless('StartAfterPrevious', startTrigger),
    package_requirement: unless('LetOctopusDecide', packageRequirement),
    properties,
  };

  if (actions) {
    context.refuseRest(action);
    const children = actions.flatMap((child) => childBlock(child, actionSlugs.of(child), onTargets, context) ?? []);
    return children.length > 0 ? block('step', label, values, children) : undefined;
  }
  const content = actionContent(action, onTargets, context);
  if (action.processTemplate) {
    const both = new Map([...properties, ...content.values.properties]);
    return block('process_template', label, { ...content.values, ...values, properties: both }, content.blocks);
  }
  if (content.values.action_type === undefined && !action.stepTemplate) {
    context.refuse('the step has no action that OCL can hold. Spell it out, or remove it.');
    return undefined;
  }
  return block('step', label, values, [block('action', undefined, content.values, content.blocks)]);
}

function childBlock(child: Action, label: string, onTargets: boolean, step: Context): OclBlock | undefined {
  const { name, slug, renamedFrom, condition, ...action } = child;
  const context = step.within('action', name);
  if (action.processTemplate) {
    context.refuse('in OCL a process template cannot be a child step. Make it a step of its own.');
    return undefined;
  }
  const { values, blocks } = actionContent(action, onTargets, context);
  return block('action', label, { ...values, name, condition: unless('Success', condition) }, blocks);
}
