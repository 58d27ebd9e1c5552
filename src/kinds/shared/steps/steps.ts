/** The `Steps` of a deployment process or a runbook process. */
import { slugify } from '../../../api/slug.js';
import { PROPERTY } from '../../../api/step-rules.js';
import type { Action, Step } from '../../../api/steps.js';
import { byText, compact, identify, type Context } from '../../../engine/index.js';
import { actionsOf, asDoc, asDocs, asText, idOf, type Doc } from '../../../octopus/index.js';
import { matchNamed } from '../children.js';
import * as codec from '../codecs.js';
import type { Codec, Shape } from '../codecs.js';
import { readActionBody, writeActionBody } from './action-body.js';
import { placeOnWorker } from './place.js';
import { BagReader, BagWriter, splitList } from './properties.js';

const containerFields = codec.group<NonNullable<Action['container']>>('Container', {
  image: codec.text('Image'),
  feed: codec.reference('FeedId', 'feeds'),
  dockerfile: codec.text('Dockerfile'),
  gitUrl: codec.text('GitUrl'),
});

/** Servers show "no container" as null, as nothing, or as an object of nulls; we send the last. */
const container: typeof containerFields = {
  read: (action, context) => containerFields.read(action, context),
  async write(value, action, context, omitted) {
    await containerFields.write(value, action, context, omitted);
    const fields: Doc = (action.Container = { Image: null, ...asDoc(action.Container) });
    for (const key in fields) if (fields[key] === '') fields[key] = null;
  },
};

const actionShape: Shape<Action> = {
  notes: codec.text('Notes'),
  disabled: codec.flag('IsDisabled'),
  required: codec.flag('IsRequired'),
  workerPool: codec.reference('WorkerPoolId', 'workerpools'),
  workerPoolVariable: codec.text('WorkerPoolVariable'),
  container,
  environments: codec.references('Environments', 'environments'),
  excludedEnvironments: codec.references('ExcludedEnvironments', 'environments'),
  channels: codec.references('Channels', 'channels', codec.inProject),
  tenantTags: codec.tags('TenantTags'),
  environmentsVariable: codec.text('EnvironmentsVariable'),
  excludedEnvironmentsVariable: codec.text('ExcludedEnvironmentsVariable'),
  channelsVariable: codec.text('ChannelsVariable'),
  tenantTagsVariable: codec.text('TenantTagsVariable'),
};

const childShape: Shape<Action> = { slug: codec.slug, condition: codec.choice('Condition', 'Success') };

const stepShape: Shape<Step> = {
  slug: codec.slug,
  condition: codec.choice('Condition', 'Success'),
  startTrigger: codec.choice('StartTrigger', 'StartAfterPrevious'),
  packageRequirement: codec.choice('PackageRequirement', 'LetOctopusDecide'),
};

/** A flat step stands for its one action, whose condition is not the step's. */
const declaredActions = (step: Step): Action[] => step.actions ?? [{ ...step, condition: undefined }];

async function writeStepFields(spec: Step, step: Doc, context: Context): Promise<void> {
  await codec.writeFields(stepShape, spec, step, context, 'default');
  const bag = new BagWriter(step, context);
  if (spec.targetTags?.length) {
    const bad = spec.targetTags.find((tag) => tag.includes(','));
    if (bad)
      throw context.field.invalid(`target tag "${bad}" has a comma, which Octopus reads as two tags; list them apart`);
    bag.set(PROPERTY.targetTags, spec.targetTags.join(','));
  }
  if (spec.maxParallelism) bag.set(PROPERTY.maxParallelism, String(spec.maxParallelism));
  if (spec.conditionExpression) bag.set(PROPERTY.conditionExpression, spec.conditionExpression);
  await bag.add('stepProperties', { plain: spec.stepProperties });
  bag.finish();
}

async function readStepFields(step: Doc, context: Context): Promise<Partial<Step>> {
  const bag = new BagReader(step, context);
  const targetTags = [...new Set(splitList(bag.take(PROPERTY.targetTags) ?? ''))].sort(byText);
  const window = bag.take(PROPERTY.maxParallelism) ?? '';
  const fields = await codec.readFields(stepShape, step, context);
  return Object.assign(
    fields,
    compact({
      conditionExpression: bag.take(PROPERTY.conditionExpression) || undefined,
      targetTags: codec.unlessEmpty(targetTags, context),
      maxParallelism: /^[1-9]\d{0,8}$/.test(window) ? Number(window) : window || undefined,
      stepProperties: (await bag.values(bag.keys())).plain,
    }),
  );
}

const hasTargets = (step: Doc) => !!asDoc(step.Properties)[PROPERTY.targetTags];

/** Pairs the actions of the whole process at once, so that one keeps its id when it moves to another step. */
function pairActions(declared: Map<Step, Action[]>, steps: Map<Step, Doc>, process: Doc, context: Context) {
  const all = [...declared.values()].flat();
  const names = new Set<string>();
  for (const { name } of all) {
    if (names.has(name.toLowerCase()))
      throw context.field.invalid(`"${name}" names two actions; Octopus needs each name once in a process`);
    names.add(name.toLowerCase());
  }
  const pairs = matchNamed(all, actionsOf(process), 'action', context);
  const paired = new Set(pairs.values());
  for (const [step, [action, ...others]] of declared) {
    const [held, ...more] = asDocs(steps.get(step)?.Actions);
    const bothAlone = others.length === 0 && more.length === 0;
    if (action && held && bothAlone && !pairs.has(action) && !paired.has(held)) pairs.set(action, held);
  }
  return pairs;
}

async function writeSteps(specs: Step[], process: Doc, context: Context): Promise<void> {
  const existing = asDocs(process.Steps);
  const declared = new Map(specs.map((spec) => [spec, declaredActions(spec)]));
  const stepPairs = matchNamed(specs, existing, 'step', context);
  const actionPairs = pairActions(declared, stepPairs, process, context);
  const taken = new Set([...existing, ...actionsOf(process)].map(idOf));
  const start = (held: Doc | undefined, family: string, name: string): Doc => ({
    ...(held ?? { Id: context.childIds.allocate(`${family} ${name}`, taken) }),
    Name: name,
  });

  async function writeAction(spec: Action, step: Doc, isFlat: boolean, stepSlug: unknown): Promise<Doc> {
    const action = start(actionPairs.get(spec), 'action', spec.name);
    // The lone action follows its step's slug only if it did before.
    const keepsOwnSlug = isFlat && !!action.Slug && action.Slug !== stepSlug;
    await codec.writeFields(childShape, keepsOwnSlug ? {} : spec, action, context, 'default');
    await codec.writeFields(actionShape, spec, action, context, 'default');
    const prefersWorker = () => placeOnWorker(spec, action, actionPairs.get(spec), context);
    await writeActionBody(spec, action, context, hasTargets(step), prefersWorker);
    return action;
  }

  const written: Doc[] = [];
  for (const [spec, actions] of declared) {
    await context.field.at(`[${spec.name}]`, async () => {
      const step = start(stepPairs.get(spec), 'step', spec.name);
      const stepSlug = step.Slug;
      // There is nothing for the first step to start with, and Octopus resets it.
      await writeStepFields(written.length > 0 ? spec : { ...spec, startTrigger: undefined }, step, context);
      const children: Doc[] = [];
      for (const action of actions) {
        const write = () => writeAction(action, step, !spec.actions, stepSlug);
        children.push(
          await (spec.actions
            ? context.field.at('actions', () => context.field.at(`[${action.name}]`, write))
            : write()),
        );
      }
      written.push({ ...step, Actions: children });
    });
  }
  process.Steps = written;
}

const readAction = async <View extends object>(view: View, action: Doc, step: Doc, context: Context) =>
  Object.assign(
    view,
    await codec.readFields(actionShape, action, context),
    await readActionBody(action, context, hasTargets(step)),
  );

function isFlat(step: Doc, { terse }: Context): boolean {
  const [action, ...others] = asDocs(step.Actions);
  if (!action || others.length > 0 || action.Name !== step.Name || (action.Condition ?? 'Success') !== 'Success')
    return false;
  const slugOf = (doc: Doc) => asText(doc.Slug) || slugify(asText(doc.Name));
  return !terse || slugOf(action) === slugOf(step);
}

async function readStep(step: Doc, context: Context): Promise<Step> {
  const named = (doc: Doc) => ({ id: idOf(doc), label: asText(doc.Name), ordered: true });
  const view: Step = { name: asText(step.Name), ...(await readStepFields(step, context)) };
  const held = asDocs(step.Actions);
  if (isFlat(step, context)) return identify(await readAction(view, held[0]!, step, context), named(step));

  view.actions = [];
  for (const action of held) {
    const child = { name: asText(action.Name), ...(await codec.readFields(childShape, action, context)) };
    view.actions.push(identify(await readAction(child, action, step, context), named(action)));
  }
  return identify(view, named(step));
}

export const steps: Codec<Step[]> = {
  write: (specs = [], process, context) => writeSteps(specs, process, context),
  async read(process, context) {
    const views: Step[] = [];
    for (const step of asDocs(process.Steps)) views.push(await readStep(step, context));
    return views;
  },
};
