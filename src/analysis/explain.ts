/** One deployment on paper, in words: which steps run, and what each variable holds. */
import { OctopusDeploymentTarget } from '../api/machine.js';
import { OctopusTenant } from '../api/tenant.js';
import { describeLocation } from '../formats/errors.js';
import { maskPasswords } from '../text/passwords.js';
import { suggest } from '../text/words.js';
import { choose, isInDoubt, type Situation } from './choice.js';
import { Deployment } from './deployment.js';
import { channelsOf, knownEnvironments, reachOf, type Channel } from './environments.js';
import type { Unknown } from './language/evaluate.js';
import { spell } from './language/syntax.js';
import { projectsIn, variableKeys, type Project } from './project.js';
import { locate, nameOf, type Content, type Place, type Resource } from './resource.js';
import { looseKey, spacesOf } from './space.js';
import { propertiesOf, type Step } from './steps.js';
import { targetOf } from './targets.js';
import { describeValue, type Value } from './values.js';

export interface Question {
  /** Its name or slug in Octopus, or its metadata.name. */
  project: string;
  environment: string;
  tenant?: string;
  /** Default: the project's default channel. */
  channel?: string;
  target?: string;
  step?: string;
  runbook?: string;
}

/** A text with its templates filled in. */
export interface Filled {
  /** What cannot be filled in stays as it is written. Null when nothing is known, as for a secret. */
  value: string | null;
  /** As it is written. */
  raw: string | null;
  unknown: Unknown[];
  /** The names in it that have no value. */
  missing: string[];
}

/** A value that was not chosen. */
export interface Rival {
  raw: string | null;
  from: string;
}

export interface ExplainedVariable extends Filled {
  name: string;
  /** Its file and line, its set and its scope. Null when no value applies. */
  from: string | null;
  beat: Rival[];
  /** These apply as strongly, so Octopus may take any of them. */
  ties: Rival[];
  /** These take its place in some steps, or on some targets. */
  overrides: Rival[];
  /** Octopus's manual and its client disagree on which of these values wins. */
  inDoubt: boolean;
}

export interface Explanation extends Question {
  /** `runs` is null when only the deployment can tell. */
  steps: { name: string; runs: boolean | null; why: string }[];
  variables: ExplainedVariable[];
  /** Of the step that was asked for, with its script. */
  properties?: (Filled & { name: string })[];
  /** What may make the real deployment differ. */
  notes: string[];
}

function pick<Item>(noun: string, wanted: string, items: Item[], namesOf: (item: Item) => string[]): Item {
  const exact = items.filter((item) => namesOf(item).includes(wanted));
  const [found, other] =
    exact.length > 0
      ? exact
      : items.filter((item) => namesOf(item).some((name) => looseKey(name) === looseKey(wanted)));
  if (other !== undefined) throw new Error(`Several ${noun}s are named "${wanted}". Give the files of one`);
  if (found !== undefined) return found;
  const names = items.map((item) => namesOf(item)[0]!);
  throw new Error(`The files have no ${noun} "${wanted}".${names.length > 0 ? ` ${suggest(wanted, names)}` : ''}`);
}

const namesOfResource = (resource: Resource) => [
  nameOf(resource),
  resource.manifest.metadata.name,
  (resource.manifest.spec as { slug?: string }).slug ?? '',
];

function environmentOf(project: Project, wanted: string, notes: string[]) {
  const known = knownEnvironments(project);
  const given = project.space.environment(wanted);
  if (given.isNameKnown && known.some(({ key }) => key === given.key)) return given;
  if (project.space.environments.length > 0) return pick('environment', wanted, known, ({ name }) => [name]);
  if (!known.some(({ key }) => key === given.key))
    notes.push(`Nothing in the files names the environment "${wanted}".`);
  return given;
}

function tenantOf(project: Project, wanted: string) {
  const resource = pick('tenant', wanted, project.space.all(OctopusTenant), namesOfResource);
  const tenant = project.tenants.find((each) => each.resource === resource);
  if (!tenant)
    throw new Error(
      `Tenant "${nameOf(resource)}" is not connected to ${project.name}. Add the project to its projects`,
    );
  return tenant;
}

function targetNamed({ space }: Project, wanted: string) {
  const resource = pick('deployment target', wanted, space.all(OctopusDeploymentTarget), namesOfResource);
  return { ...targetOf(resource), environments: resource.manifest.spec.environments };
}

function processOf({ processes }: Project, { runbook, channel }: Question) {
  if (runbook === undefined) return processes.find((each) => each.runbook === undefined);
  if (channel !== undefined) throw new Error('A runbook has no channel. Leave one of them out');
  const runbooks = processes.filter((each) => each.runbook !== undefined);
  return pick('runbook', runbook, runbooks, ({ resource }) => namesOfResource(resource));
}

/** Where the files declare no channels, any name is taken. */
function channelOf(project: Project, wanted: string | undefined): Pick<Channel, 'name' | 'keys'> & Partial<Channel> {
  const channels = channelsOf(project);
  if (wanted === undefined) return channels.find(({ isDefault }) => isDefault)!;
  if (project.channels.length === 0) return { name: wanted, keys: [looseKey(wanted)] };
  return pick('channel', wanted, channels, ({ name, keys }) => [name, ...keys]);
}

const ifGiven = <T>(name: string | undefined, find: (name: string) => T) => (name === undefined ? null : find(name));

function situationOf(project: Project, question: Question, notes: string[]): Situation {
  const process = processOf(project, question);
  const environment = environmentOf(project, question.environment, notes);
  const channel = question.runbook === undefined ? channelOf(project, question.channel) : null;
  const tenant = ifGiven(question.tenant, (name) => tenantOf(project, name));
  const target = ifGiven(question.target, (name) => targetNamed(project, name));
  const namesOfStep = ({ name, action }: Step) => [name, action.slug ?? ''];
  const step = ifGiven(question.step, (name) => pick('step', name, process?.steps ?? [], namesOfStep));

  const lacks = (keys: { key: string }[]) => !keys.some(({ key }) => key === environment.key);
  const reach = channel ? channel.reach : reachOf(project, process);
  if (reach?.isAll && lacks(reach.environments))
    notes.push(`It cannot go to ${environment.name}: that is not among its environments.`);
  if (tenant && lacks(tenant.environments)) notes.push(`${tenant.name} is not connected to it in ${environment.name}.`);
  if (target?.environments && lacks(target.environments.map((name) => project.space.environment(name))))
    notes.push(`${target.name} is not in ${environment.name}.`);
  if (!process?.isWhole) notes.push('The files do not show all of its steps.');
  // Without a target, a step stands for all of its own.
  return { environment, process, step, tenant, channel, target: target ?? (step ? undefined : null) };
}

const rawOf = (content: Content | undefined, name: string) =>
  content && 'text' in content ? maskPasswords(content.text, name) : null;

export function fill(deployment: Deployment, name: string, content: Content | { why: string }, key?: string): Filled {
  if ('why' in content) return { value: null, raw: null, unknown: [{ name, why: content.why }], missing: [] };
  const { text, unknown, missing, circle } = deployment.evaluate(content, key);
  const distinct = new Map([...unknown].map((each) => [each.name, each]));
  return {
    value: circle ? null : maskPasswords(text, name),
    raw: rawOf(content, name),
    unknown: circle
      ? [{ name, why: `part of a circle (${circle.join(', ')}), on which Octopus fails` }]
      : [...distinct.values()],
    missing: [...new Set([...missing].map((each) => spell(each.name.parts)))],
  };
}

const originOf = (value: Value & Place) =>
  [describeLocation({ ...locate(value), column: undefined }), describeValue(value)].filter(Boolean).join(': ');

function explainVariable(deployment: Deployment, key: string): ExplainedVariable {
  const values = deployment.valuesOf(key);
  const { name } = values[0]!;
  const { situation } = deployment;
  const choice = deployment.choose(key);
  const { winner, tied, beaten } = choice;
  const rivals = (some: Value[]) => some.map((value) => ({ raw: rawOf(value.content, name), from: originOf(value) }));
  const anywhere = { ...situation, step: situation.step ?? undefined, target: situation.target ?? undefined };
  const content = tied.length > 0 ? deployment.get(key) : winner?.content;
  return {
    name: winner?.name ?? name,
    ...(content
      ? fill(deployment, name, content as Content, key)
      : { value: null, raw: null, unknown: [], missing: [name] }),
    from: winner ? originOf(winner) : null,
    beat: rivals(beaten),
    ties: rivals(tied.length > 0 ? [winner!, ...tied] : []),
    overrides: rivals(choose(values, anywhere).possible),
    inDoubt: isInDoubt(choice),
  };
}

/** @throws Error when the files lack what the question names. */
export function explain(resources: Resource[], question: Question): Explanation {
  const projects = spacesOf(resources).flatMap(projectsIn);
  const project = pick('project', question.project, projects, ({ name, resource }) =>
    resource ? namesOfResource(resource) : [name],
  );
  const notes = project.gaps.map(({ why }) => `It may have more variables: ${why}.`);
  const situation = situationOf(project, question, notes);
  const { environment, process, step, channel, tenant, target } = situation;
  const deployment = new Deployment(project, situation, { masksPasswords: true });
  const ofSteps = new Deployment(project, { ...situation, target: target ?? undefined });
  return {
    project: project.name,
    environment: environment.name,
    ...{
      channel: channel?.name,
      tenant: tenant?.name,
      target: target?.name,
      runbook: process?.runbook,
      step: step?.name,
    },
    steps: (process?.steps ?? []).map((each) => {
      const { runs = null, why } = ofSteps.verdict(each);
      return { name: each.name, runs, why };
    }),
    variables: variableKeys(project).map((key) => explainVariable(deployment, key)),
    properties: step
      ? [...propertiesOf(step)].map(([name, content]) => ({ name, ...fill(deployment, name, content) }))
      : undefined,
    notes,
  };
}
