/** An action built from a step template. Octopus does not check such a copy, so it is made here, from the template. */
import { isDeepStrictEqual } from 'node:util';
import { LRUCache } from 'lru-cache';
import { PROPERTY } from '../../../api/step-rules.js';
import type { Action } from '../../../api/steps.js';
import { compact, type Context } from '../../../engine/index.js';
import { asDoc, asDocs, asText, withoutMarker, type Doc, type Space } from '../../../octopus/index.js';
import * as codec from '../codecs.js';
import { isFromAnotherSpace } from '../origin.js';
import { controlTypeOf, idsOfStepParameter } from '../parameters.js';
import { reserve } from '../reserve.js';
import { hideIfPlain } from '../plain-secret.js';
import { translatePackageJson } from './packages.js';
import type { BagReader, BagWriter, Translate } from './properties.js';

type Use = NonNullable<Action['stepTemplate']>;

/** Twice what one document may take from templates. */
const MAX_CACHED_BYTES = 16_000_000;

/** A version never changes, so each is read once however many steps use it. */
const caches = new WeakMap<object, LRUCache<string, Doc, () => Promise<Doc | undefined>>>();

function versionOf(context: Context, id: string, version: number, latest: number): Promise<Doc | undefined> {
  // A restored server gives its versions out again.
  const { era } = context.space.server;
  if (!caches.has(era))
    caches.set(
      era,
      new LRUCache({
        maxSize: MAX_CACHED_BYTES,
        sizeCalculation: (doc) => JSON.stringify(doc).length,
        ignoreFetchAbort: true,
        fetchMethod: (_key, _stale, { context }) => context(),
      }),
    );
  async function read(space: Space) {
    const current = version === latest ? await space.read('actiontemplates', id) : undefined;
    return current?.Version === version
      ? current
      : space.get(space.path('actiontemplates', id, 'versions', String(version)));
  }
  return context.space.onBehalfOfAll((space) =>
    caches.get(era)!.fetch(`${id} ${version}`, { context: () => read(space) }),
  );
}

const CONTENT = [
  'Name',
  'ActionType',
  'Properties',
  'Parameters',
  'Packages',
  'GitDependencies',
  'Inputs',
  'StepPackageVersion',
];

/** Adding or removing the ownership marker makes a version too. That is no reason to rewrite every process. */
async function isCurrent(context: Context, id: string, version: number, latest: number): Promise<boolean> {
  if (version >= latest) return version === latest;
  const [held, newest] = [await versionOf(context, id, version, latest), await versionOf(context, id, latest, latest)];
  const content = (template: Doc) => [
    withoutMarker(asText(template.Description)),
    ...CONTENT.map((key) => template[key]),
  ];
  return !!held && !!newest && isDeepStrictEqual(content(held), content(newest));
}

async function versionToFollow(context: Context, bag: BagWriter, id: string, latest: number): Promise<number> {
  const held = bag.held(PROPERTY.templateId) === id ? Number(bag.held(PROPERTY.templateVersion)) || 0 : latest;
  return (await isCurrent(context, id, held, latest)) ? held : latest;
}

const parametersOf = (template: Doc | undefined) =>
  new Map(asDocs(template?.Parameters).map((parameter) => [asText(parameter.Name), parameter]));

function translator(template: Doc | undefined): Translate {
  const parameters = parametersOf(template);
  return async (key, value, direction, context) => {
    const controlType = controlTypeOf(parameters.get(key) ?? {});
    if (controlType === 'Sensitive') hideIfPlain(value, context);
    if (controlType === 'Package') return translatePackageJson(value, direction, context);
    const collection = idsOfStepParameter(controlType);
    return collection ? context.names[direction](collection, value) : value;
  };
}

/** An export's version number means another script in another space, unless the step there already has it. */
async function requireOwnNumbering(
  { name, version }: Use,
  id: string,
  bag: BagWriter,
  context: Context,
): Promise<void> {
  const isHeld = bag.held(PROPERTY.templateId) === id && (Number(bag.held(PROPERTY.templateVersion)) || 0) === version;
  if (version === undefined || isHeld || !(await isFromAnotherSpace(context))) return;
  const what = `version ${version} of step template "${name}" as it was where this was exported`;
  context.wait.for(`${what}: each space numbers its own, so remove version to use the latest, or remove exported`);
}

/** Octopus does not reveal a template's secret, so the copy would lack it. A step that is already built stays as it is. */
export function requireOwnSecrets(template: Doc, declared: string[], bag: BagWriter, context: Context): void {
  const version = Number(bag.held(PROPERTY.templateVersion)) || 0;
  if (bag.held(PROPERTY.templateId) === template.Id && version === Number(template.Version ?? 0)) return;
  for (const [key, value] of Object.entries(asDoc(template.Properties))) {
    if (!codec.sourceOf(value) || bag.has(key) || declared.includes(key)) continue;
    const cause = `step template "${asText(template.Name)}" has it as a secret, which cannot be copied`;
    context.wait.for(`this step's own "${key}": ${cause}, so give it in propertiesFrom`);
  }
}

/** The template in the version that a step names. While it is missing, the pass waits for it. */
export async function templateNamed({ name, version }: Use, context: Context): Promise<Doc | undefined> {
  const id = await context.names.id('actiontemplates', name);
  const entry = context.names.pendingName(id) ? undefined : await context.space.entry('actiontemplates', id);
  const latest = Number(entry?.Version ?? 0);
  const template = entry && (await versionOf(context, id, version ?? latest, latest));
  context.sources.track(`step template ${id} ${version}`, String(version ?? latest));
  if (!template && !context.names.pendingName(id))
    context.wait.for(`version ${version ?? latest} of step template "${name}"`);
  return template;
}

/** Fills the bag, and gives the template; undefined while it is missing. */
export async function writeStepTemplate(use: Use, bag: BagWriter, context: Context): Promise<Doc | undefined> {
  const id = await context.names.id('actiontemplates', use.name);
  const entry = context.names.pendingName(id) ? undefined : await context.space.entry('actiontemplates', id);
  const latest = Number(entry?.Version ?? 0);
  const version = use.version ?? (entry ? await versionToFollow(context, bag, id, latest) : latest);
  await requireOwnNumbering(use, id, bag, context);
  const template = entry && (await versionOf(context, id, version, latest));
  if (entry && !template) context.wait.for(`version ${version} of step template "${use.name}"`);
  context.sources.track(`step template ${id} ${use.version}`, String(use.version ?? latest));
  if (template) reserve(template, `step template "${use.name}"`, context);

  const parameters = parametersOf(template);
  const unknown = Object.keys({ ...use.parameters, ...use.parametersFrom }).find((name) => !parameters.has(name));
  if (template && unknown !== undefined) {
    const known = parameters.size > 0 ? `It has: ${[...parameters.keys()].join(', ')}` : 'It has none';
    throw context.field.invalid(
      `version ${version} of step template "${use.name}" has no parameter "${unknown}". ${known}`,
    );
  }

  for (const [key, value] of Object.entries(asDoc(template?.Properties))) {
    if (typeof value === 'string') bag.setDefault(key, value);
  }
  for (const [name, parameter] of parameters) {
    if (asText(parameter.DefaultValue)) bag.setDefault(name, asText(parameter.DefaultValue));
  }
  await bag.add('parameters', { plain: use.parameters, from: use.parametersFrom }, translator(template));
  bag.set(PROPERTY.templateId, id);
  bag.set(PROPERTY.templateVersion, String(version));
  return template;
}

/** Undefined for an action from no template, or from one that is gone; its properties then speak for themselves. */
export async function readStepTemplate(
  bag: BagReader,
  context: Context,
): Promise<{ use: Use; template?: Doc } | undefined> {
  const id = bag.peek(PROPERTY.templateId);
  if (!id) return undefined;
  const name = await context.names.name('actiontemplates', id);
  if (name === id) return undefined;
  const entry = context.names.pendingName(id) ? undefined : await context.space.entry('actiontemplates', id);
  const latest = Number(entry?.Version ?? 0);
  const version = Number(bag.take(PROPERTY.templateVersion)) || 0;
  bag.take(PROPERTY.templateId);
  const template = entry && (await versionOf(context, id, version, latest));

  const parameters = parametersOf(template);
  const defaults = [...parameters].map(([key, parameter]) => [key, asText(parameter.DefaultValue)] as const);
  const absent = defaults.filter(([key]) => !bag.keys().includes(key));
  if (context.terse) {
    for (const [key, value] of defaults) bag.dropIf(key, value);
    for (const [key, value] of Object.entries(asDoc(template?.Properties))) bag.dropIf(key, asText(value));
  }
  const translate = translator(template);
  const { plain, from } = await bag.values([...parameters.keys()], translate);
  // Octopus uses the default of a parameter that an action leaves out, so a comparison shows that.
  const effective = Object.entries(plain ?? {});
  for (const [key, value] of context.terse ? [] : absent)
    effective.push([key, await translate(key, value, 'name', context)]);

  const follows = context.terse && (await isCurrent(context, id, version, latest));
  if (context.terse && !follows) {
    context.report.warn(
      `a step stays on version ${version} of step template "${name}", which another server will not have`,
    );
  }
  const use = compact({
    name,
    version: follows ? undefined : version,
    parameters: effective.length > 0 ? codec.sortedRecord(effective) : undefined,
    parametersFrom: from,
  });
  return { use, template };
}
