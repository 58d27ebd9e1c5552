/** Holds a resource to the house rules. `lint`, `diff`, `apply` and the operator all ask here. */
import type { CommonSpec } from '../../api/common.js';
import type { KeyRef } from '../../api/fields.js';
import type { Manifest } from '../../api/meta.js';
import type { RuleSpec } from '../../api/rule.js';
import { lowerAction } from '../../api/step-types/lower.js';
import { PROCESS_TEMPLATE } from '../../api/step-rules.js';
import type { StepTemplateSpec } from '../../api/step-template.js';
import type { Action, PackageReference, Step } from '../../api/steps.js';
import type { VariableSetSpec } from '../../api/variable-set.js';
import { wildcardMatch } from '../../engine/index.js';
import { kindOf, kinds } from '../../kinds/registry.js';
import { overriding } from '../../kinds/shared/steps/action-body.js';
import { maskPasswords, passwordsIn } from '../../text/passwords.js';
import { suggest } from '../../text/words.js';
import { Deployment } from '../deployment.js';
import { projectsIn } from '../project.js';
import { nameOf, type Resource } from '../resource.js';
import { spacesOf } from '../space.js';

export type HouseRule = Pick<Manifest<RuleSpec>, 'metadata' | 'spec'>;

export interface Subject extends Pick<Resource, 'manifest' | 'namespace'> {
  /** The spec of the OctopusProject that it belongs to. */
  project?: unknown;
  readKey(ref: KeyRef): string | undefined;
  /** The name of the environment that a step names by its slug or id. */
  environment(written: string): string;
  /** What a step's template holds, if that is known. */
  template(use: TemplateUse): Template | undefined;
}

export type TemplateUse = NonNullable<Action['stepTemplate']>;
export type Template = Pick<Action, 'actionType' | 'properties' | 'packages' | 'gitDependencies'> &
  Pick<StepTemplateSpec, 'parameters'>;

export const templateUsesIn = (spec: unknown): TemplateUse[] =>
  ((spec as { steps?: Step[] }).steps ?? [])
    .flatMap((step): Pick<Action, 'stepTemplate'>[] => step.actions ?? [step])
    .flatMap(({ stepTemplate }) => stepTemplate ?? []);

export interface Violation {
  denies: boolean;
  message: string;
}

const matches = (patterns: string[], text: string) => patterns.some((pattern) => wildcardMatch(pattern, text));

export const judgesKind = ({ kinds }: RuleSpec, kind: string) => !!kindOf(kind) && matches(kinds, kind);

export function rulesFor(rules: HouseRule[], kind: string, namespace: string, name: string): HouseRule[] {
  const isExempt = (exempt: string[] = []) =>
    exempt.some((each) => wildcardMatch(each, each.includes('/') ? `${namespace}/${name}` : namespace));
  return rules.filter(
    ({ spec }) => judgesKind(spec, kind) && matches(spec.namespaces ?? ['*'], namespace) && !isExempt(spec.exempt),
  );
}

/** The library is large, and most runs have no rule. */
const loadCel = () => import('./cel.js');

/** Why a rule cannot be used, if it cannot. */
export async function faultOf(spec: RuleSpec): Promise<{ field: string; message: string } | undefined> {
  const known = kinds.map(({ definition }) => definition.kind);
  const stray = spec.kinds.find((pattern) => !known.some((kind) => wildcardMatch(pattern, kind)));
  if (stray !== undefined)
    return { field: 'kinds', message: `There is no kind "${stray}" to judge. ${suggest(stray, known)}` };
  try {
    return void (await loadCel()).programOf(spec.expression);
  } catch (error) {
    return { field: 'expression', message: `The expression cannot be read: ${(error as Error).message}` };
  }
}

/** A step from a template is a copy of it, with the parameters among its properties. */
function withTemplate(action: Action, subject: Subject): Action {
  const { stepTemplate: use, processTemplate } = action;
  if (processTemplate) {
    const packages = overriding<PackageReference>(processTemplate.packageParameters, action.packages);
    const properties = { ...processTemplate.parameters, ...action.properties };
    return { ...action, actionType: PROCESS_TEMPLATE, packages, properties };
  }
  const template = use && subject.template(use);
  if (!template) return action;
  const defaults = (template.parameters ?? []).flatMap(({ name, defaultValue }) =>
    defaultValue ? [[name, defaultValue] as const] : [],
  );
  return {
    ...action,
    actionType: template.actionType ?? '',
    properties: { ...template.properties, ...Object.fromEntries(defaults), ...use.parameters, ...action.properties },
    packages: overriding(template.packages, action.packages),
    gitDependencies: template.gitDependencies
      ? overriding(template.gitDependencies, action.gitDependencies)
      : action.gitDependencies,
  };
}

/** Steps as a rule sees them: with `actionType` and `properties` however they were written, and environments by name. */
function lowered(step: Step | Action, subject: Subject): Step {
  const { environments = [], excludedEnvironments = [], actions } = step as Step;
  const own = lowerAction(step, (ref) => subject.readKey(ref)) as Action;
  return {
    ...{ actionType: '', properties: {}, packages: [], ...withTemplate(own, subject) },
    environments: environments.map((name) => subject.environment(name)),
    excludedEnvironments: excludedEnvironments.map((name) => subject.environment(name)),
    ...(actions && { actions: actions.map((action) => lowered(action, subject)) }),
  } as Step;
}

/** Under `ignore`, Octopus keeps what it has in these, whatever the spec says. */
const WHETHER_IT_RUNS = [
  'actionType',
  'disabled',
  'condition',
  'environments',
  'excludedEnvironments',
  'channels',
  'tenantTags',
];

/** No variable is known here, so a step with a condition on one runs, but not `always`. */
function stepsIn(resource: Resource, name: string): object[] {
  const [space] = spacesOf([resource]);
  const [project] = projectsIn(space!);
  const [process] = project?.processes ?? [];
  const deployment =
    project &&
    new Deployment(project, { environment: { ...space!.environment(name), name, isNameKnown: true }, process });
  const written = process?.resource.manifest.spec.steps ?? [];
  // Steps start together up to the next that waits, whether or not those between them run here.
  const waveOf = (position: number) =>
    written.slice(1, position + 1).filter(({ startTrigger }) => startTrigger !== 'StartWithPrevious').length;
  const { ignore = [] } = resource.manifest.spec as CommonSpec;
  const isLeftToPeople = ({ parent, action }: { parent: Step; action: { name: string } }) => {
    const own = `steps[${parent.name}]`;
    const holders = parent.actions ? [own, `${own}.actions`, `${own}.actions[${action.name}]`] : [own];
    const paths = holders.flatMap((holder) => [holder, ...WHETHER_IT_RUNS.map((field) => `${holder}.${field}`)]);
    return ['steps', 'steps.order', ...paths].some((path) => matches(ignore, path));
  };
  const firstOfWave = new Map<number, { name: string; position: number }>();
  return (process?.steps ?? []).flatMap((step) => {
    const { runs } = deployment!.verdict(step);
    if (runs === false) return [];
    const wave = waveOf(step.position);
    const first = firstOfWave.get(wave) ?? firstOfWave.set(wave, step).get(wave)!;
    const alongside = first.position === step.position ? '' : first.name;
    return {
      ...step.action,
      targetTags: step.parent.targetTags ?? [],
      always: runs === true && !isLeftToPeople(step),
      alongside,
    };
  });
}

/** Plain data, without undefined members. */
const plain = <T>(value: T) => JSON.parse(JSON.stringify(value)) as T;

/** A rule that cannot be evaluated counts as broken. */
export async function judge(rules: HouseRule[], subject: Subject): Promise<Violation[]> {
  if (rules.length === 0) return [];
  const { programOf } = await loadCel();
  const {
    manifest: { kind, metadata, spec: given },
    namespace,
    project,
  } = subject;
  const { steps, projectRef } = given as CommonSpec & { steps?: Step[] };
  const variables = (given as VariableSetSpec).variables?.map((variable) => {
    const ref = variable.valueFrom?.configMapKeyRef;
    return ref ? { ...variable, value: subject.readKey(ref) } : variable;
  });
  const specFor = (seen: Subject) =>
    plain({ ...(given as object), variables, steps: steps?.map((step) => lowered(step, seen)) });
  const spec = specFor(subject);
  const object = {
    apiVersion: subject.manifest.apiVersion,
    kind,
    metadata: { name: metadata.name, namespace, labels: metadata.labels ?? {} },
    spec,
  };
  const resource: Resource = { manifest: object, namespace, locate: () => ({}) };
  const values = {
    object,
    name: nameOf(resource),
    project: project && projectRef ? plain({ metadata: { name: projectRef.name, namespace }, spec: project }) : null,
    // One in a step template is the template's fault.
    passwords: rules.some((rule) => rule.spec.expression.includes('passwords'))
      ? passwordsIn(specFor({ ...subject, template: () => undefined })).map(({ path }) => path.join('.'))
      : [],
  };
  return rules.flatMap(({ metadata: { name }, spec: { expression, action, message = `it needs ${expression}` } }) => {
    const denies = action !== 'Warn';
    try {
      const holds = programOf(expression)({ values, stepsIn: (environment) => stepsIn(resource, environment) });
      return holds ? [] : { denies, message: `It breaks the rule "${name}": ${message}` };
    } catch (error) {
      return {
        denies,
        message: `The rule "${name}" could not be evaluated: ${maskPasswords((error as Error).message).slice(0, 300)}`,
      };
    }
  });
}
