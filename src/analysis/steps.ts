/** The steps of a process, one for each action. */
import { jsonOf } from '../api/step-types/fields.js';
import type { DeploymentProcessSpec } from '../api/deployment-process.js';
import type { ValueSource } from '../api/fields.js';
import { OctopusRunbook, type RunbookSpec } from '../api/runbook.js';
import { settingsOf, type Spelt } from '../api/step-types/lower.js';
import { OctopusStepTemplate, type StepTemplateSpec } from '../api/step-template.js';
import type { Action, Step as StepSpec } from '../api/steps.js';
import { isDoc } from '../octopus/document.js';
import { remembered } from './collections.js';
import { mayMention } from './language/mentions.js';
import { below, contentFrom, contentOf, nameOf, specOf } from './resource.js';
import type { Content, Place, Resource, Text } from './resource.js';
import { looseKey, type Space } from './space.js';
import { controlTypeOf, typed } from './values.js';

export interface Step extends Place {
  name: string;
  /** Its name and slug, and those of the step that it is a child of, as `looseKey` spells them. */
  aliases: string[];
  /** How scopes may name it. */
  keys: string[];
  action: Omit<Action, 'condition'>;
  /** The same object as `action`, unless that is a child step. */
  parent: StepSpec;
  /** Of the parent, in its process. */
  position: number;
  /** Each of these must be true for it to run. */
  conditions: Text[];
  /** Its texts that may name variables, with those of its parent. */
  texts: Text[];
  /** Its step template, if that is among the files in the version that it uses. */
  template?: Resource<StepTemplateSpec>;
}

export interface Process {
  resource: Resource<DeploymentProcessSpec | RunbookSpec>;
  /** Undefined for the deployment process. */
  runbook?: string;
  /** How scopes may name it. */
  keys: string[];
  steps: Step[];
  /** The files show all of its steps. */
  isWhole: boolean;
}

export const DEPLOYMENT_PROCESS = 'deployment-process';
const CHILD_CONDITION = 'Octopus.Action.ConditionVariableExpression';

/** Octopus fills in none of these, or they are read as steps of their own. */
const NOT_TEXTS = new Set(['name', 'slug', 'renamedFrom', 'notes', 'description', 'actions', 'variants']);

function gather(value: unknown, resource: Resource, path: PropertyKey[], texts: Text[]): void {
  if (typeof value === 'string' && mayMention(value)) texts.push({ resource, path: [...path], text: value });
  if (typeof value !== 'object' || value === null) return;
  if ('configMapKeyRef' in value && isDoc(value.configMapKeyRef)) {
    const content = contentFrom(value as ValueSource, { resource, path: [...path] });
    if ('text' in content) texts.push(content);
    return;
  }
  for (const [key, member] of Object.entries(value)) {
    path.push(Array.isArray(value) ? Number(key) : key);
    gather(member, resource, path, texts);
    path.pop();
  }
}

/** The texts of a step, or of a step template, that may name variables. */
export function textsOf(holder: object, { resource, path }: Place): Text[] {
  const texts: Text[] = [];
  for (const [key, member] of Object.entries(holder))
    if (!NOT_TEXTS.has(key)) gather(member, resource, [...path, key], texts);
  return texts;
}

const keysOf = ({ name, slug }: Pick<Action, 'name' | 'slug'>) => [looseKey(name), ...(slug ? [looseKey(slug)] : [])];

function templateOf({ stepTemplate }: Step['action'], { namespace }: Resource, space: Space): Step['template'] {
  const isLatest = stepTemplate && stepTemplate.version === undefined;
  const found = isLatest ? space.find(OctopusStepTemplate, stepTemplate.name, namespace) : undefined;
  return found?.manifest.spec.community ? undefined : found;
}

function stepsOf(parent: StepSpec, position: number, resource: Resource, space: Space): Step[] {
  const place = below(specOf(resource), 'steps', position);
  const shared = textsOf(parent, place);
  const condition = (texts: Text[], at: Place, text = '') =>
    texts.find(({ path }) => path.at(-1) === at.path.at(-1)) ?? { ...at, text };
  const conditions =
    parent.condition === 'Variable'
      ? [condition(shared, below(place, 'conditionExpression'), parent.conditionExpression)]
      : [];
  const step = (action: Step['action'], at: Place): Step => ({
    ...{ ...at, name: action.name, action, parent, position, conditions, texts: shared },
    keys: [],
    aliases: action === parent ? keysOf(parent) : [...keysOf(action), ...keysOf(parent)],
    template: templateOf(action, resource, space),
  });
  return (
    parent.actions?.map((action, index) => {
      const at = below(place, 'actions', index);
      const texts = textsOf(action, at);
      const own = condition(
        texts,
        below(at, 'properties', CHILD_CONDITION),
        jsonOf(action.properties?.[CHILD_CONDITION] ?? ''),
      );
      return {
        ...step(action, at),
        texts: [...shared, ...texts],
        conditions: action.condition === 'Variable' ? [...conditions, own] : conditions,
      };
    }) ?? [step(parent, place)]
  );
}

function processOf(resource: Process['resource'], space: Space): Process {
  const { steps, inheritFrom, slug } = resource.manifest.spec as DeploymentProcessSpec & { slug?: string };
  const runbook = resource.manifest.kind === OctopusRunbook.kind ? nameOf(resource) : undefined;
  return {
    resource,
    runbook,
    keys: runbook === undefined ? [DEPLOYMENT_PROCESS] : keysOf({ name: runbook, slug }),
    steps: (steps ?? []).flatMap((step, index) => (step.stepGroup ? [] : stepsOf(step, index, resource, space))),
    isWhole: !!steps && !inheritFrom && !steps.some((step) => step.stepGroup),
  };
}

/** In a scope, a step's name means that of the first process which has one so named. `runbook/NAME/STEP` says which. */
export function processesOf(resources: Process['resource'][], space: Space): Process[] {
  const processes = resources.map((resource) => processOf(resource, space));
  const taken = new Set<string>();
  for (const { runbook, steps } of processes) {
    for (const step of steps) {
      const inFull = runbook === undefined ? [] : step.aliases.map((alias) => looseKey(`runbook/${runbook}/${alias}`));
      step.keys = [...step.aliases.filter((alias) => !taken.has(alias)), ...inFull];
    }
    // Config as Code names a step by its slug alone, in whichever process.
    for (const { aliases, resource } of steps) if (!resource.gap) for (const alias of aliases) taken.add(alias);
  }
  return processes;
}

function entriesOf(holder: object | undefined, field: string, place: Place): [string, Content][] {
  const { [field]: texts = {}, [`${field}From`]: sources = {} } = (holder ?? {}) as Record<string, object | undefined>;
  return [
    ...Object.entries(texts).map(([key, text]): [string, Content] => [
      key,
      { ...below(place, field, key), text: jsonOf(text as string) },
    ]),
    ...Object.entries(sources).map(([key, source]): [string, Content] => [
      key,
      contentFrom(source as ValueSource, below(place, `${field}From`, key)),
    ]),
  ];
}

/** Those of an action or a step template, however they are written. */
export function ownProperties(action: Spelt, place: Place): Map<string, Content> {
  const properties = new Map<string, Content>();
  for (const { field, path, value, from } of settingsOf(action)) {
    const at = below(place, ...path);
    const content = from && contentFrom({ configMapKeyRef: from }, at);
    const text = content && 'why' in content ? undefined : field.write(content ? content.text : value);
    properties.set(
      field.key,
      text === undefined ? content! : { resource: at.resource, path: at.path, text, ref: from },
    );
  }
  for (const [key, content] of entriesOf(action, 'properties', place)) properties.set(key, content);
  return properties;
}

/** The properties that Octopus holds for a step, with the script, and with the parameters of its template. */
export const propertiesOf = remembered((step: Step): Map<string, Content> => {
  const { action, template } = step;
  const properties = new Map([
    ...(template ? ownProperties(template.manifest.spec, specOf(template)) : []),
    ...ownProperties(action, step),
    ...entriesOf(action.stepTemplate, 'parameters', below(step, 'stepTemplate')),
    ...entriesOf(action.processTemplate, 'parameters', below(step, 'processTemplate')),
  ]);
  for (const [index, parameter] of (template?.manifest.spec.parameters ?? []).entries()) {
    const place = below(specOf(template!), 'parameters', index);
    const content = properties.get(parameter.name) ?? contentOf(parameter, 'defaultValue', place);
    properties.set(parameter.name, typed(content ?? { ...place, text: '' }, controlTypeOf(parameter))!);
  }
  return properties;
});
