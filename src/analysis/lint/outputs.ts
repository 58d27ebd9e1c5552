/** Templates and scripts that read from a step which is missing, or has not run yet. */
import { nearest } from '../../text/words.js';
import type { Mention } from '../language/mentions.js';
import { spell } from '../language/syntax.js';
import { valuesNamed, type Project } from '../project.js';
import type { Text } from '../resource.js';
import { looseKey } from '../space.js';
import type { Process, Step } from '../steps.js';
import { ownTexts } from '../uses.js';
import { textOf } from '../values.js';
import { didYouMean, finding, type Finding } from './finding.js';
import { allSteps, namesToCheck } from './names.js';
import { mayBePlain } from './syntax.js';

/** The step in `Octopus.Action[NAME]` or `Octopus.Step[NAME]`, unless it is given by an id or worked out. */
function stepNamed({ key, parts }: Mention): string | undefined {
  const part = /^octopus\.(action|step)\[/.test(key) ? parts[2] : undefined;
  const name = part && 'index' in part ? part.index.trim() : '';
  return /^\*?$|#\{|^[\da-f]{8}-/.test(name) ? undefined : name;
}

const find = (steps: Step[], name: string) => steps.find(({ aliases }) => aliases.includes(looseKey(name)));

/** The steps of a process template are not in the files. */
const showsAll = ({ isWhole, steps }: Process) => isWhole && !steps.some(({ action }) => action.processTemplate);

function missing(text: Text, mention: Mention, steps: Step[], isCertain: boolean): Finding {
  const name = stepNamed(mention)!;
  const likely = nearest(
    name,
    steps.map((step) => step.name),
  );
  return finding('unknown-step', text, `There is no step "${name}".${didYouMean(likely)}`, {
    offset: mention.start,
    isCertain,
  });
}

/** A variable with one value stands for what that value reads. */
function* throughVariables(
  project: Project,
  mention: Mention,
  seen = new Set<string>(),
): Iterable<Mention, void, undefined> {
  const [value, ...others] = seen.has(mention.key) || seen.size > 100 ? [] : valuesNamed(project, mention.key);
  const text = value && others.length === 0 && value.limits.length === 0 && textOf(value);
  seen.add(mention.key);
  if (!text) return yield mention;
  for (const inner of namesToCheck(text))
    if (inner.as === 'value' && !inner.inBlock) yield* throughVariables(project, inner, seen);
}

const startsWith = (step: Step, earlier: Step, { steps }: Process) =>
  earlier.position < step.position &&
  steps.every(
    ({ position, parent }) =>
      position <= earlier.position || position > step.position || parent.startTrigger === 'StartWithPrevious',
  );

function* checkInStep(project: Project, process: Process, step: Step, text: Text): Generator<Finding> {
  for (const mention of namesToCheck(text)) {
    const isCertain = mention.as !== 'test' && !mention.inBlock && !step.action.disabled;
    for (const read of throughVariables(project, mention)) {
      const name = stepNamed(read);
      if (name === undefined || mayBePlain(text, mention.start)) continue;
      const source = find(process.steps, name);
      const via = read === mention ? '' : ` "${spell(mention.parts)}" reads it.`;
      if (!source && read === mention && showsAll(process)) yield missing(text, mention, process.steps, isCertain);
      if (source && source.position > step.position && read.key.includes('].output')) {
        const message = `Step "${source.name}" comes after "${step.name}", so its output is not there yet.${via}`;
        yield finding('output-too-early', text, message, { offset: mention.start, isCertain });
      }
      if (source && startsWith(step, source, process) && read.key.includes('].output')) {
        const message = `"${step.name}" starts together with step "${source.name}", whose output may not be there yet.${via}`;
        yield finding('output-too-early', text, message, { offset: mention.start, isCertain: false });
      }
    }
  }
}

export function* checkOutputs(project: Project): Generator<Finding> {
  const { processes, resource } = project;
  for (const { text, process, step, value } of ownTexts(project)) {
    if (step) yield* checkInStep(project, process, step, text);
    if (!value || processes.length === 0 || !processes.every(showsAll) || resource?.gap) continue;
    // The step may be in a runbook that is not among the files.
    for (const mention of namesToCheck(text)) {
      const name = stepNamed(mention);
      if (name !== undefined && !find(allSteps(project), name)) yield missing(text, mention, allSteps(project), false);
    }
  }
}
