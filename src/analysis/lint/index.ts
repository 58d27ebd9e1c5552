/** Finds the mistakes that a deployment would meet. An error is only what is certain. */
import { OctopusEnvironment } from '../../api/environment.js';
import { OctopusLifecycle } from '../../api/lifecycle.js';
import { OctopusDeploymentTarget } from '../../api/machine.js';
import { OctopusStepTemplate } from '../../api/step-template.js';
import { OctopusTenant } from '../../api/tenant.js';
import { VariableSet } from '../../api/variable-set.js';
import { definitionOf } from '../../api/registry.js';
import { groupBy, remembered } from '../collections.js';
import { isSystemName } from '../deployment.js';
import { projectsIn, sourcesOf, valuesNamed, type Project } from '../project.js';
import { below, specOf, type Resource } from '../resource.js';
import { isOpaque, spacesOf, type Space } from '../space.js';
import { ownProperties, propertiesOf, type Step } from '../steps.js';
import { ownTexts, textsOfTemplate } from '../uses.js';
import { named, textOf, valuesIn, valuesOfTenant, type Value } from '../values.js';
import { checkCircles } from './circles.js';
import { didYouMean, finding, slipOf, type Finding } from './finding.js';
import { checkMissingValues } from './missing-values.js';
import { allSteps, checkNames } from './names.js';
import { checkOutputs } from './outputs.js';
import { checkConnections, checkPasswords } from './safety.js';
import { checkLibraryScopes, checkScopes } from './scopes.js';
import { checkAction } from './step-types.js';
import { checkSyntax } from './syntax.js';
import { checkTies, checkTiesIn } from './ties.js';
import { checkUnused } from './unused.js';
import { checkRetention, checkUpkeep } from './upkeep.js';

/** Empty when the files hold no targets, or one whose tags they do not give. */
const tagsIn = remembered((space: Space) => {
  const lists = space.all(OctopusDeploymentTarget).map(({ manifest }) => manifest.spec.targetTags);
  return new Set(lists.includes(undefined) ? [] : lists.flatMap((tags) => tags!.map((tag) => tag.toLowerCase())));
});

function* checkTargetTags({ parent, position, resource }: Step, space: Space): Generator<Finding> {
  const known = tagsIn(space);
  for (const [index, tag] of known.size > 0 ? (parent.targetTags ?? []).entries() : []) {
    if (known.has(tag.toLowerCase()) || isOpaque(tag)) continue;
    const place = below(specOf(resource), 'steps', position, 'targetTags', index);
    yield finding('unknown-target-tag', place, `No target has the tag "${tag}".${didYouMean(slipOf(tag, known))}`);
  }
}

function* checkProject(project: Project): Generator<Finding> {
  const isKnown = (key: string) => isSystemName(key) || valuesNamed(project, key).length > 0;
  for (const { text } of ownTexts(project)) yield* checkSyntax(text, isKnown);
  for (const step of allSteps(project)) {
    yield* checkAction(step.action, propertiesOf(step), step);
    yield* checkTargetTags(step, project.space);
  }
  for (const check of [checkNames, checkOutputs, checkMissingValues, checkCircles, checkTies, checkScopes, checkUpkeep])
    yield* check(project);
}

function* checkSyntaxOf(values: Value[]): Generator<Finding> {
  const keys = new Set(values.map(({ key }) => key));
  for (const text of values.flatMap((value) => textOf(value) ?? []))
    yield* checkSyntax(text, (key) => isSystemName(key) || keys.has(key));
}

/** What projects share is checked once, and also when none of them uses it. */
function* checkShared(space: Space, changed: (resource: Resource) => boolean): Generator<Finding> {
  for (const set of space.all(VariableSet).filter((each) => each.manifest.spec.library && changed(each))) {
    const values = valuesIn(space)(set);
    yield* checkSyntaxOf(values);
    yield* checkTiesIn(values, space);
    yield* checkLibraryScopes(values);
  }
  for (const lifecycle of space.all(OctopusLifecycle).filter(changed)) yield* checkRetention(lifecycle);
  for (const tenant of space.all(OctopusTenant).filter(changed))
    for (const field of ['projectVariables', 'commonVariables'] as const)
      yield* checkSyntaxOf(valuesOfTenant(tenant, field, space));
  for (const template of space.all(OctopusStepTemplate).filter(changed)) {
    const { spec } = template.manifest;
    const keys = spec.parameters?.map(({ name }) => named(name).key) ?? [];
    for (const text of textsOfTemplate(template))
      yield* checkSyntax(text, (key) => isSystemName(key) || keys.includes(key));
    yield* checkAction(spec, ownProperties(spec, specOf(template)), specOf(template), true);
  }
}

export interface Focus {
  /** Leave out the projects and resources that none of these can affect. */
  changed?: (resource: Resource) => boolean;
  withoutUnused?: boolean;
}

/** Any project's findings may depend on these. */
const SURROUNDINGS = [OctopusEnvironment.kind, OctopusLifecycle.kind, OctopusDeploymentTarget.kind];

export function lint(resources: Resource[], { changed = () => true, withoutUnused }: Focus = {}): Finding[] {
  const findings = new Map<Resource, Map<string, Finding>>(resources.map((resource) => [resource, new Map()]));
  const add = (found: Iterable<Finding>) => {
    for (const each of found) {
      const { rule, place, message, within, level } = each;
      const [key, held] = [JSON.stringify([rule, place.path, within?.offset, message]), findings.get(place.resource)!];
      if (!held.has(key) || level === 'error') held.set(key, each);
    }
  };
  for (const space of spacesOf(resources)) {
    const affectsAll = space.resources.some((each) => SURROUNDINGS.includes(each.manifest.kind) && changed(each));
    for (const project of projectsIn(space).filter((each) => affectsAll || sourcesOf(each).some(changed))) {
      add(checkProject(project));
      if (!withoutUnused) add(checkUnused(project));
    }
    add(checkShared(space, changed));
    add(checkConnections(space));
  }
  // Step groups and project sets are checked in what they expand to.
  for (const resource of resources)
    if (definitionOf(resource.manifest.kind)?.managed && changed(resource)) add(checkPasswords(resource));
  return [...findings.values()].flatMap((held) => [...held.values()]);
}

/** Those of `after` that `before` lacks. One that has only moved within its resource, or has got other advice, is not new. */
export function newFindings(before: Finding[], after: Finding[]): Finding[] {
  const keysOf = ({ rule, place: { resource }, message, cases = message.split(/[.:] |\.$/, 1) }: Finding) =>
    cases.map((each) =>
      JSON.stringify([rule, resource.manifest.kind, resource.namespace, resource.manifest.metadata.name, each]),
    );
  const old = groupBy(before.flatMap(keysOf), (key) => key);
  return after.filter((each) => keysOf(each).filter((key) => !old.get(key)?.pop()).length > 0);
}
