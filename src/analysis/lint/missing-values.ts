/** Works out each step in each environment and for each tenant, to find names that are left without a value. */
import { listed } from '../../text/words.js';
import type { Situation } from '../choice.js';
import { Deployment, isSystemName } from '../deployment.js';
import { reachOf } from '../environments.js';
import type { Missing } from '../language/evaluate.js';
import { mentionsIn, type Mention } from '../language/mentions.js';
import { spell } from '../language/syntax.js';
import { valuesNamed, type Project, type Tenant } from '../project.js';
import { declares, type Text } from '../resource.js';
import type { Environment } from '../space.js';
import type { Process, Step } from '../steps.js';
import { keysRead, ownTexts, textsOfTemplate } from '../uses.js';
import { textOf } from '../values.js';
import { finding, type Finding } from './finding.js';
import { describeUndefined, handedOn, hasWideGap, isUndefined, namesToCheck, usesUnseenTemplate } from './names.js';
import { mayBePlain } from './syntax.js';

/** One name in one text, and all the places where it has no value. */
interface Lack {
  text: Text;
  mention: Mention;
  step: Step;
  environments: Set<string>;
  tenants: Set<string>;
  isCertain: boolean;
}

/** Tells cheaply that a name has a value in an environment whatever else holds, as most have. */
function coverageIn(project: Project, environment: Environment): (mention: Mention) => boolean {
  const known = new Map<string, boolean>();
  const isCovered = ({ key }: Mention, depth = 0): boolean => {
    if (known.has(key) || depth > 50) return known.get(key) ?? false;
    known.set(key, false);
    const values = valuesNamed(project, key);
    const isGiven = values.some(
      ({ owner, limits }) =>
        owner !== 'template' &&
        limits.every(([dimension, keys]) => dimension === 'environments' && keys.includes(environment.key)),
    );
    const inner = values.flatMap((value) => (textOf(value) ? mentionsIn(textOf(value)!).names : []));
    known.set(key, isSystemName(key) || (isGiven && inner.every((each) => isCovered(each, depth + 1))));
    return known.get(key)!;
  };
  return (mention) => isCovered(mention);
}

/** A condition that only the deployment can settle may well be what keeps the step out of this environment. */
function mayBeKeptOut({ action, conditions }: Step): boolean {
  const isNeutral = ({ key }: Mention) => /^octopus\.(deployment\.error|action\[|step\[)/.test(key);
  const isBound = action.environmentsVariable ?? action.excludedEnvironmentsVariable ?? action.tenantTagsVariable;
  return !!isBound || conditions.some((condition) => !mentionsIn(condition).names.every(isNeutral));
}

/** The values of a tenant that the files do not speak of are set in Octopus. */
function speaksFor({ resource }: Tenant, project: Project, key: string): boolean {
  const template = valuesNamed(project, key).find(({ owner }) => owner === 'template');
  if (!template) return declares(resource, 'tags');
  return declares(resource, template.resource === project.resource ? 'projectVariables' : 'commonVariables');
}

class Search {
  readonly lacks = new Map<Mention, Lack>();
  readonly #coverage = new Map<string, (mention: Mention) => boolean>();

  constructor(private readonly project: Project) {}

  inStep(process: Process, step: Step): void {
    const own = step.texts.filter((text) => !step.conditions.includes(text));
    const texts = [...own, ...(step.template ? textsOfTemplate(step.template) : [])];
    const { environments, isSure } = reachOf(this.project, process, step);
    for (const environment of texts.length > 0 ? environments : []) {
      if (!this.#coverage.has(environment.key))
        this.#coverage.set(environment.key, coverageIn(this.project, environment));
      const isCovered = this.#coverage.get(environment.key)!;
      const open = texts.filter((text) => !mentionsIn(text).names.every(isCovered));
      if (open.length === 0) continue;
      const isNamed =
        !!step.action.environments?.length &&
        step.action.environments.some((name) => this.project.space.environment(name).key === environment.key);
      const isSureHere = isSure || isNamed;
      const everywhere = this.#deploy({ environment, process, step }, open, isSureHere, new Set());
      for (const tenant of this.project.tenants)
        if (tenant.environments.some(({ key }) => key === environment.key))
          this.#deploy({ environment, process, step, tenant }, open, true, everywhere);
    }
  }

  /** @param told Those that lack a value for every tenant. */
  #deploy(situation: Situation & { step: Step }, texts: Text[], isSure: boolean, told: Set<Mention>): Set<Mention> {
    const { environment, step, tenant } = situation;
    const deployment = new Deployment(this.project, situation, { trustsFiles: true });
    const found = new Set<Mention>();
    const { runs } = deployment.verdict(step);
    if (runs === false || (runs === undefined && mayBeKeptOut(step))) return found;
    for (const root of texts) {
      // A script can choose by the environment in its own language.
      const isGuarded =
        root.text.includes('\n') &&
        mentionsIn(root).names.some(
          ({ key, as }) => as !== 'test' && /^octopus\.(environment|deployment\.tenant)/.test(key),
        ) &&
        /\b(if|case|switch)\b/i.test(root.text);
      for (const [text, mention] of this.#missingIn(root, deployment)) {
        if (told.has(mention)) continue;
        found.add(mention);
        const lack = this.lacks.get(mention) ?? {
          text,
          mention,
          step,
          environments: new Set(),
          tenants: new Set(),
          isCertain: false,
        };
        this.lacks.set(mention, lack);
        lack.environments.add(environment.name);
        if (tenant) lack.tenants.add(tenant.name);
        lack.isCertain ||=
          isSure && !isGuarded && mention.as === 'value' && (!tenant || speaksFor(tenant, this.project, mention.key));
      }
    }
    return found;
  }

  *#missingIn(root: Text, deployment: Deployment): Generator<[Text, Mention]> {
    const written = ({ source, name }: Missing): [Text, Mention | undefined] => [
      source as Text,
      mentionsIn(source).names.find(({ start }) => start === name.start),
    ];
    for (const [text, mention] of [...deployment.evaluate(root).missing].map(written))
      if (mention && !mayBePlain(text, mention.start)) yield [text, mention];
    for (const mention of namesToCheck(root))
      if (mention.as === 'script' && !deployment.get(mention.key)) yield [root, mention];
  }
}

function describe(project: Project, { text, mention, step, environments, tenants, isCertain }: Lack): Finding[] {
  const details = {
    offset: mention.start,
    isCertain: isCertain && project.gaps.length === 0 && !usesUnseenTemplate(step),
  };
  const [key] = keysRead(project, mention);
  if (key === mention.key) {
    const whom = tenants.size > 0 ? ` for tenant ${listed([...tenants])}` : '';
    const message = `"${spell(mention.parts)}" has no value in ${listed([...environments])}${whom}, where step "${step.name}" runs.`;
    const cases = [...environments, ...tenants].map((each) => `${key} ${each}`);
    return handedOn(project.space).has(key) ? [] : [{ ...finding('missing-value', text, message, details), cases }];
  }
  // The project's own texts are checked whether or not a step reaches them. Shared ones may be meant for other projects.
  const isOwn = ownTexts(project).some((holder) => holder.text.text === text.text);
  if (isOwn || hasWideGap(project) || !isUndefined(project, [step], mention)) return [];
  const message = `${describeUndefined(project, mention).message} Step "${step.name}" of ${project.name} needs it.`;
  return [finding('undefined-variable', text, message, details)];
}

export function checkMissingValues(project: Project): Finding[] {
  // A secret or a library set that the files lack is the usual way to fill such a hole.
  if (hasWideGap(project)) return [];
  const search = new Search(project);
  for (const process of project.processes) for (const step of process.steps) search.inStep(process, step);
  return [...search.lacks.values()].flatMap((lack) => describe(project, lack));
}
