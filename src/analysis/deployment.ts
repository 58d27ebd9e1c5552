/** A deployment on paper: what each variable holds, and whether each step runs. */
import { maskPasswords } from '../text/passwords.js';
import { listed } from '../text/words.js';
import { choose, isAmong, type Answer, type Choice, type Situation } from './choice.js';
import { groupBy, remembered } from './collections.js';
import { Evaluator, isTruthy, type Evaluation, type Source, type Variables } from './language/evaluate.js';
import { mentionsIn, namesSetBy } from './language/mentions.js';
import { valuesNamed, type Project } from './project.js';
import { SECRET, type Content, type Text } from './resource.js';
import { isOpaque, looseKey } from './space.js';
import { propertiesOf, type Step } from './steps.js';
import { named, type Value } from './values.js';

export const isSystemName = (key: string) => /^(octopus|env:)/.test(key);

/** A step's properties and parameters are variables within it. One that passes on its namesake hides nothing. */
export const variablesOfStep = remembered((step: Step) => {
  const variables = new Map<string, Content>();
  for (const [name, content] of propertiesOf(step)) {
    const { key } = named(name);
    const isEcho =
      'text' in content && !isSystemName(key) && mentionsIn(content).names.some((each) => each.key === key);
    if (!isEcho) variables.set(key, content);
  }
  return variables;
});

/** The keys of the variables that the project's scripts set. */
export const namesSetIn = remembered(({ processes }: Project) => {
  const texts = processes.flatMap(({ steps }) => steps.flatMap((step) => step.texts));
  return new Set(texts.flatMap(({ text }) => namesSetBy(text).map((name) => named(name).key)));
});

const SYSTEM = new Map<string, (situation: Situation, project: Project) => string | false | undefined>([
  ['octopus.environment.name', ({ environment }) => environment.isNameKnown && environment.name],
  ['octopus.project.name', (_, { resource, name }) => resource && !resource.gap && name],
  ['octopus.deployment.tenant.name', ({ tenant }) => tenant?.name],
  ['octopus.release.channel.name', ({ channel }) => channel?.name],
  ['octopus.machine.name', ({ target }) => target?.name],
  ['octopus.runbook.name', ({ process }) => process?.runbook],
  ['octopus.action.name', ({ step }) => step?.name],
  ['octopus.step.name', ({ step }) => step?.parent.name],
]);

export interface Verdict {
  /** Undefined when only the deployment can tell. */
  runs: Answer;
  why: string;
}

const verdict = (runs: Answer, why: string): Verdict[] => (runs === true ? [] : [{ runs, why }]);

/** A tenant needs one tag from each tag set that is named. */
function hasTags(wanted: string[], held: string[] | null | undefined): Answer {
  const sets = groupBy(wanted, (tag) => tag.split('/')[0]!.toLowerCase());
  const answers = [...sets.values()].map((tags) =>
    isAmong(
      tags.map((tag) => tag.toLowerCase()),
      held,
    ),
  );
  return !answers.includes(false) && (answers.includes(undefined) ? undefined : true);
}

export interface DeploymentOptions {
  /** Take a name that the files lack to have no value, even where they have gaps. */
  trustsFiles?: boolean;
  /** Treat a password in plain text as a secret, so that it cannot show through another value. */
  masksPasswords?: boolean;
  /** Treat these variables as secrets too, by their keys. */
  secrets?: ReadonlySet<string>;
}

export class Deployment implements Variables {
  readonly #evaluator = new Evaluator(this);

  constructor(
    readonly project: Project,
    readonly situation: Situation,
    private readonly options: DeploymentOptions = {},
  ) {}

  /** The same deployment, from within one of its steps. */
  inStep(step: Step): Deployment {
    return new Deployment(this.project, { ...this.situation, step }, this.options);
  }

  /** @param key Of the variable whose value this is. */
  evaluate(source: Source, key?: string): Evaluation {
    return this.#evaluator.evaluate(source, key);
  }

  valuesOf(key: string): Value[] {
    const values = valuesNamed(this.project, key);
    const supplied = this.situation.tenant?.values.get(key);
    // Without its template, Octopus has no place for a tenant's value.
    return supplied && values.some(({ owner }) => owner === 'template') ? [...values, ...supplied] : values;
  }

  choose(key: string): Choice {
    return choose(this.valuesOf(key), this.situation);
  }

  get(key: string): ReturnType<Variables['get']> {
    const { step, tenant } = this.situation;
    const own = step && variablesOfStep(step).get(key);
    if (own) return own;
    const values = this.valuesOf(key);
    if (values.length === 0) return this.#fromOctopus(key);
    const template = values.find(({ owner }) => owner === 'template');
    if (template && tenant === undefined) return { why: 'set by each tenant' };
    const { winner, tied, possible } = choose(values, this.situation);
    if (possible.length > 0) return { why: 'chosen by the target, tenant, channel or step' };
    if (tied.length > 0) return { why: 'a tie, in which Octopus may take either value' };
    const content = winner?.content ?? this.#fromOctopus(key);
    if (winner && this.options.secrets?.has(key)) return { why: SECRET };
    if (winner && this.options.masksPasswords && holdsPassword(winner)) return { why: 'a password in plain text' };
    return template?.hasMembers && content && 'text' in content ? withMembers(content) : content;
  }

  indexes(key: string): string[] {
    const indexes = [...new Set(this.project.layers.flatMap((layer) => layer.indexes.get(key) ?? []))];
    return indexes.filter((index) => {
      const start = `${key}[${index.toLowerCase()}]`;
      return keysWithIndexes(this.project).some((each) => each.startsWith(start) && this.get(each));
    });
  }

  get absence(): string | undefined {
    const gap = this.options.trustsFiles ? undefined : this.project.gaps.find(({ isOmission }) => !isOmission);
    return gap && `not in the files: ${gap.why}`;
  }

  verdict(step: Step): Verdict {
    const within = this.situation.step === step ? this : this.inStep(step);
    const reasons = [...this.#limits(step), ...within.#conditions(step)];
    return reasons.find(({ runs }) => runs === false) ?? reasons[0] ?? { runs: true, why: 'nothing holds it back' };
  }

  #fromOctopus(key: string): ReturnType<Variables['get']> {
    if (!isSystemName(key)) return namesSetIn(this.project).has(key) ? { why: 'set by a script' } : undefined;
    const text = SYSTEM.get(key)?.(this.situation, this.project);
    return text ? { text } : { why: key.includes('].output') ? 'the output of a step' : 'a system variable' };
  }

  #limits({ action, parent }: Step): Verdict[] {
    const { environment, process, channel, tenant, target } = this.situation;
    const { environments = [], excludedEnvironments = [], channels = [], tenantTags = [] } = action;
    const { targetTags = [] } = parent;
    const limit = (names: string[], holds: () => Answer, why: string) =>
      names.length > 0 ? verdict(holds(), `${why} ${listed(names)}`) : [];
    const isHere = (names: string[]) =>
      isAmong(
        names.map((name) => this.project.space.environment(name).key),
        [environment.key],
      );
    const isExcluded = isHere(excludedEnvironments);
    const keys = channels.map((name) => (isOpaque(name) ? name : looseKey(name)));
    const tags = targetTags.map((tag) => tag.toLowerCase());
    const bound = (['environments', 'excludedEnvironments', 'channels', 'tenantTags'] as const).find(
      (field) => action[`${field}Variable`],
    );
    return [
      ...verdict(!action.disabled, 'it is disabled'),
      ...limit(environments, () => isHere(environments), 'it runs only in'),
      ...limit(excludedEnvironments, () => (isExcluded === undefined ? undefined : !isExcluded), 'it is excluded from'),
      ...limit(
        channels,
        () => process?.runbook !== undefined || isAmong(keys, channel && channel.keys),
        'it runs only for channel',
      ),
      ...limit(tenantTags, () => hasTags(tenantTags, tenant && tenant.tags), 'it runs only for tenants tagged'),
      ...limit(targetTags, () => !target || isAmong(tags, target.tags), 'it runs only on targets tagged'),
      ...(bound ? verdict(undefined, `its ${bound} come from ${action[`${bound}Variable`]}`) : []),
    ];
  }

  #conditions({ parent, conditions }: Step): Verdict[] {
    if (parent.condition === 'Failure') return verdict(undefined, 'it runs only after a step has failed');
    return conditions.flatMap((condition) => this.#condition(condition));
  }

  #condition(condition: Text): Verdict[] {
    const { text, unknown, missing, circle } = this.evaluate(condition);
    const [open] = unknown;
    const subject = `its condition ${condition.text}`;
    if (open) return verdict(undefined, `${subject} depends on ${open.name}, which is ${open.why}`);
    if (circle || condition.text === '') return verdict(undefined, `${subject} cannot be worked out`);
    return verdict(missing.size === 0 && !text.includes('#{') && isTruthy(text), `${subject} is false`);
  }
}

const holdsPassword = remembered(
  ({ name, content }: Value) => !!content && 'text' in content && maskPasswords(content.text, name) !== content.text,
);

const withMembers = remembered((source: Source): Source => ({ ...source, hasMembers: true }));

const keysWithIndexes = remembered(({ layers }: Project) =>
  layers.flatMap(({ values }) => [...values.keys()].filter((key) => key.includes('['))),
);
