/** What a change of the configuration does to deployments: the values that change, and the steps that start or stop running. */
import type { CommonSpec } from '../api/common.js';
import { OctopusDeploymentTarget } from '../api/machine.js';
import type { Manifest } from '../api/meta.js';
import { VariableSet } from '../api/variable-set.js';
import { maskPasswords } from '../text/passwords.js';
import { counted, listed } from '../text/words.js';
import type { Answer, Situation } from './choice.js';
import { append, groupBy, remembered } from './collections.js';
import { Deployment } from './deployment.js';
import { ANY_ENVIRONMENT, channelsOf, reachOf } from './environments.js';
import { mentionsIn } from './language/mentions.js';
import { libraryAlone, projectsIn, sourcesOf, valuesNamed, variableKeys, type Project } from './project.js';
import { SECRET, type Resource } from './resource.js';
import { spacesOf, type Environment } from './space.js';
import { keysRead } from './uses.js';
import { textOf, type Value } from './values.js';

export interface Effect {
  /** The whole of it, as a sentence. */
  message: string;
  variable?: string;
  step?: string;
  environments: string[];
  projects: string[];
}

/** One effect in one environment of one project. */
interface Seen extends Pick<Effect, 'variable' | 'step'> {
  /** Such as "changes from a to b". */
  what: string;
  /** Such as "for tenant Acme". Empty for every deployment. */
  when: string;
}

type Rest = Omit<Situation, 'environment'>;

/** The ways of deploying a project that its steps and values tell apart, by their words. The plain way is first. */
function waysOf(project: Project, scoped: Value[]): Map<string, Rest> {
  const { processes, tenants } = project;
  const process = processes.find(({ runbook }) => runbook === undefined) ?? null;
  const channels = channelsOf(project);
  const plain = {
    process,
    channel: channels.find(({ isDefault }) => isDefault),
    step: null,
    tenant: null,
    target: null,
  };
  const ways = new Map<string, Rest>([['', plain]]);
  const named = (dimension: keyof Value['scope']) => scoped.flatMap(({ scope }) => scope[dimension] ?? []);
  const stepKeys = new Set(
    scoped.flatMap(({ limits }) => limits.flatMap(([dimension, keys]) => (dimension === 'steps' ? keys : []))),
  );
  for (const channel of channels)
    if (!channel.isDefault) ways.set(`for channel ${channel.name}`, { ...plain, channel });
  for (const each of processes) {
    if (each.runbook !== undefined) ways.set(`for runbook ${each.runbook}`, { ...plain, process: each, channel: null });
    for (const step of each.steps.filter(({ keys }) => keys.some((key) => stepKeys.has(key))))
      ways.set(`for step ${step.name}`, { ...plain, process: each, step });
  }
  for (const tenant of tenants) ways.set(`for tenant ${tenant.name}`, { ...plain, tenant });
  for (const tag of named('targetTags'))
    ways.set(`on targets tagged ${tag}`, { ...plain, target: { name: '', key: '', tags: [tag.toLowerCase()] } });
  for (const name of named('targets'))
    ways.set(`on target ${name}`, {
      ...plain,
      target: { name, key: project.space.keyOf(OctopusDeploymentTarget, name), tags: [] },
    });
  return ways;
}

const signatureOf = remembered(({ content, limits, owner }: Value) =>
  JSON.stringify([owner, limits, content && ('text' in content ? content.text : content.why)]),
);

function valuesOf(project: Project, key: string): Value[] {
  return [...valuesNamed(project, key), ...project.tenants.flatMap(({ values }) => values.get(key) ?? [])];
}

/** The variables whose values differ, and those that read them. */
function affectedKeys(before: Project, after: Project): string[] {
  const keys = [...new Set([...variableKeys(before), ...variableKeys(after)])];
  const tenancy = ({ tenants }: Project) => JSON.stringify(tenants.map(({ name, tags }) => [name, tags]));
  if (before.name !== after.name || tenancy(before) !== tenancy(after)) return keys;
  const signature = (project: Project, key: string) => valuesOf(project, key).map(signatureOf).join();
  const affected = new Set(keys.filter((key) => signature(before, key) !== signature(after, key)));
  const readers = new Map<string, string[]>();
  for (const project of affected.size > 0 ? [before, after] : []) {
    for (const value of project.layers.flatMap(({ templated }) => templated))
      for (const key of mentionsIn(textOf(value)!).names.flatMap((mention) => keysRead(project, mention)))
        append(readers, key, value.key);
  }
  for (const key of affected) for (const reader of readers.get(key) ?? []) affected.add(reader);
  return [...affected];
}

const MAX_VALUE = 60;

function shown(text: string): string {
  if (/^[^\s"`]+$/.test(text) && text.length <= MAX_VALUE) return text;
  return JSON.stringify(text.length > MAX_VALUE ? `${text.slice(0, MAX_VALUE - 3)}...` : text);
}

/** What a variable holds: `full` to compare, and `words` to print. Undefined for no value. */
function holding(deployment: Deployment, key: string, isSecret: boolean): { full: string; words: string } | undefined {
  const { winner, tied } = deployment.choose(key);
  const content = winner?.content;
  if (!content) return undefined;
  if (tied.length > 0) return { full: 'tie', words: 'either of two values that tie' };
  if ('why' in content)
    return { full: content.why, words: content.why === SECRET ? content.why : `a value that is ${content.why}` };
  const { text } = deployment.evaluate(content, key);
  return { full: `=${text}`, words: isSecret ? SECRET : shown(maskPasswords(text, winner.name)) };
}

function changeOf(before: Deployment, after: Deployment, key: string, isSecret: boolean): string | undefined {
  const [was, is] = [holding(before, key, isSecret), holding(after, key, isSecret)];
  if (was?.full === is?.full) return undefined;
  if (!was || !is) return is ? `gets the value ${is.words}` : 'no longer has a value';
  return was.words === is.words ? 'changes' : `changes from ${was.words} to ${is.words}`;
}

function runsIn(deployment: Deployment): Map<string, { name: string; runs: Answer; keys: string[] }> {
  const { process, step, target } = deployment.situation;
  const ofSteps = new Deployment(
    deployment.project,
    { ...deployment.situation, target: undefined },
    { trustsFiles: true },
  );
  const steps = step || target ? [] : (process?.steps ?? []);
  return new Map(
    steps.map((each) => [each.name, { name: each.name, keys: each.aliases, runs: ofSteps.verdict(each).runs }]),
  );
}

function* stepChanges(before: Deployment, after: Deployment): Generator<Omit<Seen, 'when'>> {
  const [was, is] = [runsIn(before), runsIn(after)];
  for (const { name, runs, keys } of is.values()) {
    // A step that was renamed keeps its slug.
    const earlier =
      was.get(name) ??
      [...was.values()].find((each) => !is.has(each.name) && each.keys.some((key) => keys.includes(key)));
    was.delete(earlier?.name ?? name);
    if (runs === (earlier ? earlier.runs : false)) continue;
    yield {
      step: name,
      what: runs === undefined ? 'now runs only on a condition' : runs ? 'now runs' : 'no longer runs',
    };
  }
  for (const { name, runs } of was.values()) if (runs !== false) yield { step: name, what: 'no longer runs' };
}

function environmentsOf(before: Project, after: Project, { process, tenant }: Rest): Environment[] {
  if (tenant) return tenant.environments;
  const reach = reachOf(after, process ?? undefined);
  const others = reach.isSure ? [] : reachOf(before).environments;
  const all = [...new Map([...reach.environments, ...others].map((each) => [each.key, each])).values()];
  return all.length > 0 ? all : [ANY_ENVIRONMENT];
}

function* compare(before: Project, after: Project): Generator<Seen & { environment: string }> {
  const keys = affectedKeys(before, after);
  const scoped = keys.flatMap((key) => [...valuesNamed(before, key), ...valuesNamed(after, key)]);
  const earlierWays = waysOf(before, scoped);
  const own = ({ layers }: Project, key: string) => layers[0]!.values.get(key)?.map(signatureOf).join();
  const indirect = keys.filter((key) => own(before, key) === own(after, key));
  const usual = new Set<string>();
  // A value that becomes a secret, or was one, is most likely the same text on both sides.
  const isSecret = ({ content }: Value) => !!content && 'why' in content && content.why === SECRET;
  const secrets = new Set(keys.filter((key) => [...valuesOf(before, key), ...valuesOf(after, key)].some(isSecret)));
  const options = { trustsFiles: true, masksPasswords: true, secrets };
  for (const [when, way] of waysOf(after, scoped)) {
    const earlier = earlierWays.get(when);
    for (const environment of earlier ? environmentsOf(before, after, way) : []) {
      const [was, is] = [
        new Deployment(before, { ...earlier, environment }, options),
        new Deployment(after, { ...way, environment }, options),
      ];
      // Where no environment is known, the changed lines already say what the project's own steps and values do.
      const isAny = environment === ANY_ENVIRONMENT;
      const values = (isAny ? indirect : keys).flatMap((key) => {
        const what = changeOf(was, is, key, secrets.has(key));
        return what ? { variable: (is.valuesOf(key)[0] ?? was.valuesOf(key)[0])!.name, what } : [];
      });
      for (const seen of [...(isAny ? [] : stepChanges(was, is)), ...values]) {
        const identity = JSON.stringify([seen, environment.key]);
        if (!usual.has(identity)) yield { ...seen, when, environment: environment.name };
        if (when === '') usual.add(identity);
      }
    }
  }
}

function sentence({ variable, step, what }: Seen, whens: string[], environments: string[], projects: string[]): string {
  const where = listed(environments, 10);
  const whom = projects.length > 1 ? counted(projects.length, 'project') : projects[0]!;
  const when = whens[0] ? `, ${listed(whens, 3)}` : '';
  return step === undefined
    ? `In ${where}, \`${variable}\` ${what} in ${whom}${when}`
    : `${step} ${what} in ${where}, in ${whom}${when}`;
}

/** The projects, and by itself each library set that none of them includes. */
function subjectsIn(resources: Resource[]): Map<string, Project> {
  const subjects = spacesOf(resources).flatMap((space) => {
    const projects = projectsIn(space);
    const included = new Set(projects.flatMap(({ libraries }) => libraries));
    const alone = space.all(VariableSet).filter((set) => set.manifest.spec.library && !included.has(set));
    return [...projects, ...alone.map((set) => libraryAlone(set, space))];
  });
  const keyOf = ({ parts: [first] }: Project) => {
    const { kind, metadata, spec } = first!.manifest as Manifest<CommonSpec>;
    return `${kind === VariableSet.kind && !spec.projectRef} ${first!.namespace}/${spec.projectRef?.name ?? metadata.name}`;
  };
  return new Map(subjects.map((subject) => [keyOf(subject), subject]));
}

/** A resource that does not change must be the same object in both lists. A new project has no effects to tell. */
export function effectsOf(before: Resource[], after: Resource[]): Effect[] {
  const [earlier, unchanged] = [subjectsIn(before), new Set(before)];
  const found: { seen: Seen; whens: string[]; environments: string[]; project: string }[] = [];
  for (const [key, project] of subjectsIn(after)) {
    const was = earlier.get(key);
    const sources = sourcesOf(project);
    if (!was || (sources.length === sourcesOf(was).length && sources.every((each) => unchanged.has(each)))) continue;
    const identity = ({ variable, step, what }: Seen) => JSON.stringify([variable, step, what]);
    const byWay = [...groupBy(compare(was, project), (seen) => identity(seen) + seen.when).values()];
    for (const alike of groupBy(
      byWay,
      (all) => `${identity(all[0]!)} ${!all[0]!.when} ${all.map((each) => each.environment).join()}`,
    ).values()) {
      const [first] = alike as [(typeof byWay)[number]];
      found.push({
        seen: first[0]!,
        whens: alike.map(([each]) => each!.when),
        environments: first.map((each) => each.environment),
        project: project.name,
      });
    }
  }
  const effects = [
    ...groupBy(found, ({ seen, whens, environments }) => sentence(seen, whens, environments, [''])).values(),
  ].map((alike) => {
    const { seen, whens, environments } = alike[0]!;
    const projects = alike.map(({ project }) => project);
    return {
      message: sentence(seen, whens, environments, projects),
      variable: seen.variable,
      step: seen.step,
      environments,
      projects,
    };
  });
  // What stops a step, or reaches far, matters most.
  return effects.sort((a, b) => Number(!a.step) - Number(!b.step) || b.projects.length - a.projects.length);
}
