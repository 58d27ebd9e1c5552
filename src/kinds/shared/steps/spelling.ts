/** A view of steps has properties. These put it, and the paths in `ignore`, into the spelling that a manifest uses. */
import { blockOf, groupsOf, type Spelt } from '../../../api/step-types/lower.js';
import { common } from '../../../api/step-types/groups.js';
import { isTyped, spellAction } from '../../../api/step-types/spell.js';
import type { Action, Step } from '../../../api/steps.js';
import { ignores } from '../../../engine/ignore.js';
import { identityOf } from '../../../engine/index.js';
import type { Spelling } from '../../../engine/spelling.js';
import { pairItems } from '../../../engine/view.js';
import { asDocs, asText, type Doc } from '../../../octopus/index.js';

type Process = { steps?: Step[]; ignore?: string[] };

/** Each action with its path. Those of a step with one action are given both flat and as a child. */
const actionsIn = (steps: Step[]): [path: string, action: Spelt][] =>
  steps.flatMap((step): [string, Spelt][] => {
    const path = `steps[${step.name}]`;
    if (!step.actions) return [[path, step]];
    const children = step.actions.map((action): [string, Spelt] => [`${path}.actions[${action.name}]`, action]);
    return children.length === 1 ? [...children, [path, children[0]![1]]] : children;
  });

/** For each field that a pattern names, the path of its property, and the other way round. */
function twinPaths(patterns: string[], path: string, action: Spelt): string[] {
  // A wildcard that was written for a plain step does not reach the fields that came later.
  const reaching = (name: string) =>
    isTyped(action) ? patterns : patterns.filter((each) => each.endsWith(`.${name}`));
  const propertyPath = (key: string) => `${path}.properties[${key}]`;
  return groupsOf(blockOf(action), !!action.script).flatMap(({ holder, fields }) =>
    Object.entries(fields).flatMap(([name, { key, feature }]) => {
      const fieldPath = [path, holder ?? [], name].flat().join('.');
      if (ignores(patterns, propertyPath(key))) return [fieldPath];
      const paths = holder ? [fieldPath, `${path}.${holder}`] : [fieldPath];
      if (!paths.some((each) => ignores(reaching(name), each))) return [];
      return [key, ...(feature ? [common.features.key] : [])].map(propertyPath);
    }),
  );
}

/** Pairs the entries of a view with those of the desired view, by id where a step was renamed. */
function namesAsDeclared(entries: Doc[], desired: Doc[]): Map<Doc, Doc> {
  return new Map([...pairItems(desired, entries)].map(([wanted, entry]) => [entry, wanted]));
}

export const stepSpelling: Spelling<Process> = {
  ignored: ({ steps = [], ignore = [] }) =>
    ignore.length > 0 ? [...ignore, ...actionsIn(steps).flatMap((each) => twinPaths(ignore, ...each))] : ignore,

  view(view, desired, { steps = [] }, form) {
    const declared = new Map(
      steps.flatMap<Step | Action>((step) => step.actions ?? step).map((action) => [action.name, action]),
    );
    const usesBlocks = [...declared.values()].some(isTyped);
    function spell(action: Doc, wanted: Doc | undefined): Doc {
      const like = declared.get(asText(wanted?.name)) ?? declared.get(identityOf(action)?.label ?? '');
      return like || usesBlocks ? spellAction(action, form, like) : action;
    }

    const stepPairs = namesAsDeclared(asDocs(view.steps), asDocs(desired.steps));
    const spelt = asDocs(view.steps).map((step) => {
      const wanted = stepPairs.get(step);
      if (!step.actions) return spell(step, wanted);
      const pairs = namesAsDeclared(asDocs(step.actions), asDocs(wanted?.actions));
      return { ...step, actions: asDocs(step.actions).map((action) => spell(action, pairs.get(action))) };
    });
    return view.steps ? { ...view, steps: spelt } : view;
  },
};
