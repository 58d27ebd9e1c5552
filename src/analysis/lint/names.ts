/** Names in templates and scripts that nothing defines. */
import { VariableSet } from '../../api/variable-set.js';
import { listed } from '../../text/words.js';
import { remembered } from '../collections.js';
import { isSystemName } from '../deployment.js';
import { reachOf } from '../environments.js';
import { templateOf } from '../language/evaluate.js';
import { readJson } from '../language/json.js';
import { mentionsIn, type Mention } from '../language/mentions.js';
import { holdsTemplate, spell } from '../language/syntax.js';
import { projectsIn, type Project } from '../project.js';
import { nameOf, type Text } from '../resource.js';
import type { Space } from '../space.js';
import { propertiesOf, type Step } from '../steps.js';
import { isSupplied, keysRead, ownTexts, type Holder } from '../uses.js';
import { named, valuesIn } from '../values.js';
import { didYouMean, finding, slipOf, type Finding } from './finding.js';
import { mayBePlain, strayKeyword } from './syntax.js';

export const allSteps = remembered(({ processes }: Project) => processes.flatMap(({ steps }) => steps));

/** The keys of the variables that steps hand to the projects that they deploy. */
export const handedOn = remembered((space: Space) => {
  const steps = projectsIn(space)
    .flatMap(allSteps)
    .filter(({ action }) => !action.script);
  const given = steps.map((step) => propertiesOf(step).get('Octopus.Action.DeployRelease.Variables'));
  const names = given.flatMap((content) => Object.keys((content && 'text' in content && readJson(content.text)) || {}));
  return new Set(names.map((name) => named(name).key));
});

/** For each key, a library set that has it. */
const libraryWith = remembered((space: Space) => {
  const libraries = space.all(VariableSet).filter(({ manifest }) => manifest.spec.library);
  return new Map(libraries.flatMap((set) => valuesIn(space)(set).map(({ key }) => [key, nameOf(set)] as const)));
});

const namesIn = remembered(({ layers }: Project) =>
  layers.flatMap(({ values }) => [...values.values()].map(([value]) => value!.name)),
);

/** A template that is not among the files has parameters that the files do not show. */
export const usesUnseenTemplate = ({ action, template }: Step) =>
  !template && !!(action.stepTemplate ?? action.processTemplate ?? action.properties?.['Octopus.Action.Template.Id']);

export const isUndefined = (project: Project, steps: Step[], mention: Mention) =>
  keysRead(project, mention).length === 0 &&
  !isSupplied(project, steps, mention) &&
  !handedOn(project.space).has(mention.key) &&
  !strayKeyword(mention);

export function describeUndefined(project: Project, mention: Mention): { message: string; hasAdvice: boolean } {
  const name = spell(mention.parts);
  const library = libraryWith(project.space).get(mention.key);
  const advice = library
    ? ` It is in library set "${library}", which includedLibraryVariableSets does not name.`
    : didYouMean(slipOf(name, namesIn(project)));
  const [gap] = project.gaps;
  const doubt = gap && !advice ? ` It may be defined elsewhere: ${gap.why}.` : '';
  return { message: `"${name}" is not defined.${advice}${doubt}`, hasAdvice: !!advice };
}

export const hasWideGap = ({ gaps }: Project) => gaps.some(({ isOmission }) => !isOmission);

function* checkDefined(project: Project, { text, step, value }: Holder, mention: Mention): Generator<Finding> {
  const steps = step ? [step] : allSteps(project);
  if (!isUndefined(project, steps, mention)) return;
  const { message, hasAdvice } = describeUndefined(project, mention);
  const isTested = mentionsIn(text).names.some(
    ({ key, as }) => as === 'test' && `${mention.key}.`.startsWith(`${key}.`),
  );
  const isOptional = isTested || !!step?.conditions.includes(text) || mayBePlain(text, mention.start);
  const isElsewhere = hasWideGap(project) || (!!step && usesUnseenTemplate(step));
  // The settings of a release see variables of their own, such as the loop over its packages.
  if (!hasAdvice && (isOptional || isElsewhere || (!step && !value))) return;
  const isReached = mention.as === 'value' && !step?.action.disabled && !(mention.inBlock && !hasAdvice);
  const isCertain = isReached && !isOptional && !isElsewhere && project.gaps.length === 0;
  yield finding('undefined-variable', text, message, { offset: mention.start, isCertain });
}

function* checkComparison(project: Project, { text, process }: Holder, mention: Mention): Generator<Finding> {
  const { comparedWith: literal, key } = mention;
  if (key !== 'octopus.environment.name' || !literal) return;
  const reaches = (process ? [process] : [undefined, ...project.processes]).map((each) => reachOf(project, each));
  const known = [...project.space.environments, ...reaches.flatMap(({ environments }) => environments)];
  const names = [...new Set(known.filter(({ isNameKnown }) => isNameKnown).map(({ name }) => name))];
  const isSlug = known.some(
    ({ key, isNameKnown }) => !isNameKnown && key === project.space.environment(literal.text).key,
  );
  if (project.space.environments.length === 0 || isSlug || literal.text === '' || names.includes(literal.text)) return;
  const likely =
    names.find((name) => name.toLowerCase().startsWith(literal.text.toLowerCase())) ?? slipOf(literal.text, names);
  const message = `No environment is named "${literal.text}".${didYouMean(likely) || ` There are: ${listed(names, 10)}.`}`;
  const isCertain = reaches.every(({ isAll }) => isAll) && known.every(({ isNameKnown }) => isNameKnown);
  yield finding('unknown-environment', text, message, { offset: literal.start + 1, isCertain });
}

/** With a syntax error nothing is filled in, and that is the one finding. */
export const namesToCheck = (text: Text) =>
  mentionsIn(text).names.filter(({ as }) => as === 'script' || !holdsTemplate(text.text) || !templateOf(text).fault);

export function* checkNames(project: Project): Generator<Finding> {
  for (const holder of ownTexts(project)) {
    for (const mention of namesToCheck(holder.text))
      yield* (isSystemName(mention.key) ? checkComparison : checkDefined)(project, holder, mention);
  }
}
