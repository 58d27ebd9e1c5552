/** Works out each step in each environment and for each tenant, to find names that are left without a value. */
import { listed } from '../../text/words.js';
import type { Situation } from '../choice.js';
import { Deployment } from '../deployment.js';
import { reachOf } from '../environments.js';
import type { Missing } from '../language/evaluate.js';
import { mentionsIn, type Mention } from '../language/mentions.js';
import { spell } from '../language/syntax.js';
import { valuesNamed, type Project, type Tenant } from '../project.js';
import { declares, type Text } from '../resource.js';
import type { Environment } from '../space.js';
import type { Process, Step } from '../steps.js';
import { keysRead, ownTexts, textsOfTemplate } from '../uses.js';
import { coverageIn, isCovered, type Coverage } from './coverage.js';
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
  isCertain?: boolean;
}

/** A condition that only the deployment can settle may well be what keeps the step out of this environment. */
function mayBeKeptOut({ action, conditions }: Step): boolean {
  const isNeutral = ({ key }: Mention) => /^octopus\.(deployment\.error|action\[|step\[)/.test(key);
  const isBound = action.environmentsVariable ?? action.excludedEnvironmentsVariable ?? action.tenantTagsVariable;
  return !!isBound || conditions.some((condition) => !mentionsIn(condition).names.every(isNeutral));
}

/** A script may ask for the environment or the tenant, and pass over the name in its own language. */
function choosesForItself(script: Text): boolean {
  const asks = ({ key, as }: Mention) => as !== 'test' && /^octopus\.(environment|deployment\.tenant)/.test(key);
  return mentionsIn(script).names.some(asks) && /(?<!#\{\/?)\b(if|case|switch)\b/i.test(script.text);
}

/** The values of a tenant that the files do not speak of are set in Octopus. */
function speaksFor({ resource }: Tenant, project: Project, key: string): boolean {
  const template = valuesNamed(project, key).find(({ owner }) => owner === 'template');
  if (!template) return declares(resource, 'tags');
  return declares(resource, template.resource === project.resource ? 'projectVariables' : 'commonVariables');
}

class Search {
  readonly lacks = new Map<Mention, Lack>();
  readonly #coverageOf: (text: Text) => Coverage;

  constructor(private readonly project: Project) {
    this.#coverageOf = coverageIn(project);
  }

  inStep(process: Process, step: Step): void {
    const { project } = this;
    const own = step.texts.filter((text) => !step.conditions.includes(text));
    const texts = [...own, ...(step.template ? textsOfTemplate(step.template) : [])];
    const coverages = texts.map(this.#coverageOf);
    const open = (environment: Environment, tenant?: Tenant) =>
      texts.filter((_, at) => !isCovered(coverages[at]!, environment, tenant));
    const { environments, isSure } = reachOf(project, process, step);
    const named = step.action.environments?.map((name) => project.space.environment(name).key) ?? [];
    for (const environment of texts.length > 0 ? environments : []) {
      const told = this.#deploy(
        { environment, process, step },
        open(environment),
        isSure || named.includes(environment.key),
      );
      for (const tenant of project.tenants)
        if (tenant.environments.some(({ key }) => key === environment.key))
          this.#deploy({ environment, process, step, tenant }, open(environment, tenant), true, told);
    }
  }

  /** @param told Those that lack a value for every tenant. */
  #deploy(situation: Situation & { step: Step }, texts: Text[], isSure: boolean, told: Mention[] = []): Mention[] {
    if (texts.length === 0) return [];
    const { environment, step, tenant } = situation;
    const deployment = new Deployment(this.project, situation, { trustsFiles: true });
    const { runs } = deployment.verdict(step);
    if (runs === false || (runs === undefined && mayBeKeptOut(step))) return [];
    return texts.flatMap((root) =>
      [...this.#missingIn(root, deployment)]
        .filter(([, mention]) => !told.includes(mention))
        .map(([text, mention]) => {
          const lack: Lack = this.lacks.get(mention) ?? {
            text,
            mention,
            step,
            environments: new Set(),
            tenants: new Set(),
          };
          this.lacks.set(mention, lack);
          lack.environments.add(environment.name);
          if (tenant) lack.tenants.add(tenant.name);
          const isSpokenFor = !tenant || speaksFor(tenant, this.project, mention.key);
          lack.isCertain ||= isSure && isSpokenFor && mention.as === 'value' && !choosesForItself(root);
          return mention;
        }),
    );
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
    isCertain: !!isCertain && project.gaps.length === 0 && !usesUnseenTemplate(step),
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
