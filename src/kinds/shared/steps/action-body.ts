/** What an action does: its type, script, packages and properties. A step template holds the same. */
import { needsWorker, PROCESS_TEMPLATE, PROPERTY, SCRIPT_ACTION } from '../../../api/step-rules.js';
import { actionTypeOf, type Spelt } from '../../../api/step-types/lower.js';
import type { Action, GitDependency, PackageReference, Script } from '../../../api/steps.js';
import { compact, diff, isEmpty, type Context } from '../../../engine/index.js';
import { withListsOf } from '../../../formats/ocl/input-lists.js';
import { asDoc, asText, type Doc } from '../../../octopus/index.js';
import * as codec from '../codecs.js';
import { impliedPackages, readProcessTemplate, writeProcessTemplate } from './from-process-template.js';
import { readStepTemplate, requireOwnSecrets, writeStepTemplate } from './from-step-template.js';
import { gitDependencies, heldRelease, mirrorOf, packagesOf } from './packages.js';
import { hasWorker, saysOnServer } from './place.js';
import { BagReader, BagWriter, BUNDLED_TOOLING, translateProperty } from './properties.js';
import { plainProperties, writeSettings } from './settings.js';

export type ActionBody = Pick<
  Action,
  | 'actionType'
  | 'stepTemplate'
  | 'processTemplate'
  | 'runOnServer'
  | 'packages'
  | 'gitDependencies'
  | 'propertiesFrom'
  | 'stepPackageVersion'
  | 'inputs'
> & { script?: Script; properties?: Record<string, string> };

/** A step may also spell its type and its properties with the blocks of the catalogue. */
type SpeltBody = Omit<ActionBody, 'script' | 'properties'> & Omit<Spelt, 'packages' | 'gitDependencies'>;

/** Whether its step has target tags; undefined in a step template, which has no step. */
export type OnTargets = boolean | undefined;

const runsOnServerByDefault = (action: Doc, onTargets: OnTargets, template: Doc | undefined) =>
  (onTargets !== undefined && needsWorker(asText(action.ActionType), onTargets)) || saysOnServer(template);

const stepPackageVersion = codec.text('StepPackageVersion');

/** What the spec declares, and whatever else of the inherited list it does not name. */
export const overriding = <Item extends { name?: string }>(inherited: Item[] = [], declared: Item[] = []) => [
  ...inherited.filter((item) => !declared.some((other) => (other.name ?? '') === (item.name ?? ''))),
  ...declared,
];

/** An export leaves out the entries that a template gives anyway. */
function beyond<Item>(items: Item[] | undefined, inherited: Item[] = []): Item[] | undefined {
  const rest = items?.filter((item) => !inherited.some((other) => diff(item, other).length === 0));
  return rest?.length ? rest : undefined;
}

async function inheritedFrom(template: Doc | undefined, context: Context) {
  if (!template) return { packages: [] as PackageReference[], git: [] as GitDependency[] };
  return {
    packages: await packagesOf(template).read(template, context),
    git: await gitDependencies.read(template, context),
  };
}

/** @param prefersWorker Asked, once the action's type is known, if nothing else says where it runs. */
export async function writeActionBody(
  spec: SpeltBody,
  action: Doc,
  context: Context,
  onTargets: OnTargets,
  prefersWorker = () => Promise.resolve(false),
): Promise<void> {
  const { stepTemplate, processTemplate } = spec;
  const heldType = action.ActionType;
  const bag = new BagWriter(action, context);
  const template =
    stepTemplate && (await context.field.at('stepTemplate', () => writeStepTemplate(stepTemplate, bag, context)));
  const inherited = await inheritedFrom(template, context);
  if (processTemplate) {
    const held = (await packagesOf(action).read(action, context)) ?? [];
    inherited.packages = await context.field.at('processTemplate', () =>
      writeProcessTemplate(processTemplate, held, bag, context),
    );
  }
  action.ActionType = processTemplate
    ? PROCESS_TEMPLATE
    : (template?.ActionType ?? actionTypeOf(spec) ?? SCRIPT_ACTION);
  if (spec.deployRelease && !spec.packages)
    inherited.packages = await heldRelease(spec.deployRelease.project, action, context);

  const packages = overriding(inherited.packages, spec.packages);
  await context.field.at('packages', () => packagesOf(action).write(packages, action, context, 'default'));
  const git = overriding(inherited.git, spec.gitDependencies);
  await context.field.at('gitDependencies', () => gitDependencies.write(git, action, context, 'default'));
  for (const [key, ...values] of mirrorOf(action))
    bag.set(key, values.find((value) => value === bag.held(key)) ?? values[0]);

  await writeSettings(spec, bag, context, heldType === action.ActionType);
  const onServer = spec.runOnServer ?? (runsOnServerByDefault(action, onTargets, template) || (await prefersWorker()));
  writePlace(spec, action, bag, onServer, onTargets);
  await bag.add('properties', { plain: plainProperties(spec, bag), from: spec.propertiesFrom }, translateProperty);
  bag.finish();
  if (template)
    requireOwnSecrets(template, Object.keys({ ...spec.propertiesFrom, ...stepTemplate.parametersFrom }), bag, context);
  const isFromOcl = !!asDoc(context.resource.spec).oclFrom && heldType === action.ActionType;
  const inputs = isFromOcl && spec.inputs ? shapedAsHeld(spec.inputs, action, context) : spec.inputs;
  await writeStepPackage({ ...spec, inputs }, template, action, context);
}

/** Earlier releases sent a list of one as an object, and an upgrade must not rewrite that unasked. */
function shapedAsHeld(inputs: Doc, action: Doc, context: Context): Doc {
  return withListsOf(action.Inputs, inputs, (key) => {
    if (context.resource.spec.allowDestructive) return;
    throw context.field.invalid(
      `Octopus holds an object for the input "${key}", which should be a list. To correct it, set allowDestructive: true once`,
    );
  });
}

/** Absent means false, and only scripts spell that out. */
function writePlace(spec: SpeltBody, action: Doc, bag: BagWriter, onServer: boolean, onTargets: OnTargets): void {
  const spelt =
    bag.has(PROPERTY.runOnServer) || bag.held(PROPERTY.runOnServer) !== undefined || spec.runOnServer !== undefined;
  const isScriptStep = action.ActionType === SCRIPT_ACTION && onTargets !== undefined;
  if (onServer || spelt || isScriptStep) bag.set(PROPERTY.runOnServer, String(onServer));
}

async function writeStepPackage(spec: SpeltBody, template: Doc | undefined, action: Doc, context: Context) {
  const { stepPackageVersion: version = asText(template?.StepPackageVersion), inputs = asDoc(template?.Inputs) } = spec;
  await stepPackageVersion.write(version, action, context, 'default');
  if (Object.keys(inputs).length > 0) action.Inputs = structuredClone(inputs);
  else if (!isEmpty(action.Inputs)) action.Inputs = null;
}

/** With both target tags and a worker, an export always says that an action runs on the targets. */
function isImplied(runOnServer: boolean | undefined, action: Doc, onTargets: OnTargets, template?: Doc): boolean {
  const isAmbiguous = !runOnServer && hasWorker(action) && needsWorker(asText(action.ActionType), true, !!onTargets);
  return !isAmbiguous && runOnServer === runsOnServerByDefault(action, onTargets, template);
}

export async function readActionBody(action: Doc, context: Context, onTargets: OnTargets): Promise<ActionBody> {
  const { terse } = context;
  const bag = new BagReader(action, context);
  const place = bag.peek(PROPERTY.runOnServer) ?? 'false';
  const { use: stepTemplate, template } = (await readStepTemplate(bag, context)) ?? {};
  const processTemplate = await readProcessTemplate(action, bag, context);
  const script = stepTemplate ? undefined : bag.script();

  // An expression stays among the properties.
  const runOnServer = /^(true|false)$/i.test(place) ? place.toLowerCase() === 'true' : undefined;
  if (runOnServer !== undefined) bag.take(PROPERTY.runOnServer);
  for (const [key, ...values] of mirrorOf(action)) bag.dropIf(key, ...values);
  if (terse && asDoc(action.Container).Image) bag.dropIf(BUNDLED_TOOLING, 'False');
  const { plain, from } = await bag.values(bag.keys(), translateProperty);

  const inherited = await inheritedFrom(terse ? template : undefined, context);
  const packages = await packagesOf(action).read(action, context);
  const typeIsImplied = stepTemplate ?? processTemplate ?? (script && action.ActionType === SCRIPT_ACTION);

  return compact({
    actionType: terse && typeIsImplied ? undefined : asText(action.ActionType),
    script,
    stepTemplate,
    processTemplate,
    runOnServer: terse && isImplied(runOnServer, action, onTargets, template) ? undefined : runOnServer,
    packages: beyond(packages, impliedPackages(processTemplate, terse) ?? inherited.packages),
    gitDependencies: beyond(await gitDependencies.read(action, context), inherited.git),
    properties: plain,
    propertiesFrom: from,
    stepPackageVersion: await stepPackageVersion.read(action, context),
    inputs: Object.keys(asDoc(action.Inputs)).length > 0 ? asDoc(action.Inputs) : undefined,
  });
}
