import { PROPERTY } from '../../../api/step-rules.js';
import { slugify } from '../../../api/slug.js';
import { LIMITS } from '../../../api/meta.js';
import { step as stepSchema, type Action, type Step } from '../../../api/steps.js';
import { excerpt, FormatError } from '../../errors.js';
import type { Fields } from '../fields.js';
import { commaList, listOrNothing, recordOrNothing, take, unless, withoutUndefined } from '../values.js';
import { readAction } from './action.js';
import type { References } from './references.js';

type Identity = Pick<Step, 'name' | 'slug'>;

/** Reads the steps of a deployment process, or of a runbook's `process` block. */
export function readSteps(process: Fields, references: References): Step[] {
  const seen = new Set<string>();
  return process.blocks('step', 'process_template').map((block, index) => {
    if (index >= LIMITS.steps) {
      throw new FormatError(block.location, `a process holds at most ${LIMITS.steps} steps`, 'Split the project');
    }
    const step = block.checked(stepSchema, readStep(block, references));
    if (seen.has(step.name.toLowerCase())) {
      throw new FormatError(block.location, `an earlier step is also named ${excerpt(step.name)}`, 'Rename one');
    }
    seen.add(step.name.toLowerCase());
    return step;
  });
}

function readStep(block: Fields, references: References): Step {
  const identity = readIdentity(block, block.requireLabel());
  const properties = block.dictionary('properties');
  const targetTags = listOrNothing(commaList(take(properties, PROPERTY.targetTags)));
  const window = take(properties, PROPERTY.maxParallelism) || undefined;
  const step: Step = withoutUndefined({
    ...identity,
    condition: block.choice('condition', ['Success', 'Failure', 'Always', 'Variable'], 'Success'),
    conditionExpression: take(properties, PROPERTY.conditionExpression) || undefined,
    startTrigger: block.choice('start_trigger', ['StartAfterPrevious', 'StartWithPrevious'], 'StartAfterPrevious'),
    packageRequirement: block.choice(
      'package_requirement',
      ['LetOctopusDecide', 'BeforePackageAcquisition', 'AfterPackageAcquisition'],
      'LetOctopusDecide',
    ),
    targetTags,
    maxParallelism: /^[1-9]\d{0,8}$/.test(window ?? '') ? Number(window) : window,
  });
  const onTargets = targetTags !== undefined;
  if (block.name === 'process_template') return { ...step, ...readAction(block, properties, onTargets, references) };

  if (properties.size > 0) step.stepProperties = recordOrNothing(properties);
  const children = block.blocks('action');
  const actions = children.map((action) => readChild(action, identity, onTargets, references));
  block.refuseUnreadLists(`Move it into the action. Target tags go in the property ${PROPERTY.targetTags}`);
  block.refuseMisplaced(children);
  const [first] = actions;
  if (!first)
    throw new FormatError(block.location, 'the step has no action', 'Add an action block, or remove the step');
  const flat = actions.length === 1 && first.name === step.name && first.slug === step.slug && !first.condition;
  return flat ? { ...step, ...first } : { ...step, actions };
}

function readChild(action: Fields, step: Identity, onTargets: boolean, references: References): Action {
  const unlabelled = { ...step, name: action.text('name') ?? step.name };
  return withoutUndefined({
    ...(action.label ? readIdentity(action, action.label) : unlabelled),
    condition: action.choice('condition', ['Success', 'Variable'], 'Success'),
    ...readAction(action, action.dictionary('properties'), onTargets, references),
  });
}

/** In the oldest files the label is the name; since then it is the slug. */
function readIdentity(block: Fields, label: string): Identity {
  const name = block.text('name');
  return name === undefined ? { name: label } : withoutUndefined({ name, slug: unless(slugify(name), label) });
}
