/** Variables of a project that nothing in the files uses. */
import { OctopusScriptModule } from '../../api/script-module.js';
import { VariableSet } from '../../api/variable-set.js';
import { PROPERTY } from '../../api/step-rules.js';
import { isSystemName } from '../deployment.js';
import type { Project } from '../project.js';
import { propertiesOf, type Step } from '../steps.js';
import { ownTexts, variableUses } from '../uses.js';
import { finding, type Finding } from './finding.js';
import { allSteps, usesUnseenTemplate } from './names.js';

/** It runs a script, or fills in files, that the manifests do not hold. */
function readsOtherFiles(step: Step): boolean {
  const { packages, gitDependencies } = step.template?.manifest.spec ?? step.action;
  if (usesUnseenTemplate(step) || !(packages?.length || gitDependencies?.length)) return usesUnseenTemplate(step);
  const source = propertiesOf(step).get(PROPERTY.scriptSource);
  const features = propertiesOf(step).get('Octopus.Action.EnabledFeatures');
  const isInline = !!source && 'text' in source && source.text === 'Inline';
  return !isInline || (!!features && 'text' in features && /Substitute|Configuration/.test(features.text));
}

export function* checkUnused(project: Project): Generator<Finding> {
  const { processes, layers, parts, resource, space } = project;
  const steps = allSteps(project);
  if (steps.length === 0 || !processes.every(({ isWhole }) => isWhole) || steps.some(readsOtherFiles)) return;
  const uses = variableUses(project);
  const unused = [...layers[0]!.values].filter(([key]) => !uses.has(key) && !isSystemName(key));
  if (unused.length === 0) return;

  // A name also stands by itself, as that of an account in a step, and in the ways that scripts build names.
  const modules = resource?.manifest.spec.includedScriptModules?.map((name) => space.find(OctopusScriptModule, name));
  const holders = [
    ...parts.filter(({ manifest }) => manifest.kind !== VariableSet.kind && manifest !== resource?.manifest),
    ...(modules ?? []),
  ];
  const written = JSON.stringify([
    holders.map((each) => each?.manifest.spec),
    ownTexts(project).map(({ text }) => text.text),
  ]);
  const words = ` ${written.toLowerCase().replace(/\\[nrt]|[^\p{L}\p{N}]+/gu, ' ')} `;
  for (const [key, [value]] of unused) {
    if (words.includes(` ${key.replace(/[^\p{L}\p{N}]+/gu, ' ').trim()} `)) continue;
    yield finding('unused-variable', value!, `Nothing in the files uses "${value!.name}".`);
  }
}
