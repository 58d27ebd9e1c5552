/** Where something that has a name is defined, and who refers to it. */
import type { CommonSpec } from '../api/common.js';
import { ClusterOctopusRule } from '../api/rule.js';
import { slugify } from '../api/slug.js';
import { OctopusStepTemplate } from '../api/step-template.js';
import { kindOf } from '../kinds/registry.js';
import type { Collection } from '../octopus/index.js';
import { collectionNamed, IN_PROJECT, KIND_WORDS } from '../references/index.js';
import { suggest } from '../text/words.js';
import { variablesOfStep } from './deployment.js';
import { mentionsIn, type Mention } from './language/mentions.js';
import type { Span } from './language/syntax.js';
import { projectsIn, type Project } from './project.js';
import { usesOfObject } from './references.js';
import { below, nameOf, specOf, type Place, type Resource, type Text } from './resource.js';
import { spacesOf, type Space } from './space.js';
import { propertiesOf, type Step } from './steps.js';
import { ownTexts, textsOfTemplate, variableUses } from './uses.js';
import { named, valuesIn } from './values.js';
import { VariableSet, type VariableSetSpec } from '../api/variable-set.js';

/** The span is that of the name within the text, or of a whole `reference`. A `key` is the last of its path. */
export interface Use extends Text, Span {
  as: 'name' | 'bare word' | 'reference' | 'key';
  /** The files cannot tell whether it means this. */
  isUnsure?: boolean;
}

export interface Usage {
  sort: 'variable' | 'parameter' | Collection;
  name: string;
  /** The entries, or the spec, that give it its name. */
  definitions: Place[];
  uses: Use[];
}

const allSteps = (project: Project) => project.processes.flatMap(({ steps }) => steps);

/** A mention may go on, as `Account.AccessKey` does, or stop short, as a loop over `Servers` does. */
function useIn(text: Text, { start, end, as }: Mention, key: string): Use {
  const isWhole = text.text.slice(start, end).toLowerCase().startsWith(key);
  const isBare = as === 'script' && /\s/.test(text.text[start - 1]!);
  return {
    ...text,
    start,
    end: isWhole ? start + key.length : end,
    as: isBare ? 'bare word' : 'name',
    isUnsure: !isWhole,
  };
}

/** Fields that take a variable's name as it is, without `#{}`. */
function fieldsNaming(step: Step, key: string): Use[] {
  const pool = { ...below(step, 'workerPoolVariable'), text: step.action.workerPoolVariable ?? '' };
  const properties = [...propertiesOf(step)].flatMap(([name, content]) =>
    /Variable(Name)?$/.test(name) && 'text' in content ? content : [],
  );
  return [pool, ...properties].flatMap((text) =>
    text.text.toLowerCase() === key ? { ...text, start: 0, end: key.length, as: 'name' as const } : [],
  );
}

/** Where a set leaves out a variable of its template project. */
const omissions = (spaces: Space[], key: string): Use[] =>
  spaces
    .flatMap((space) => space.all(VariableSet))
    .flatMap(({ heir }) =>
      ((heir?.manifest.spec as VariableSetSpec | undefined)?.inheritFrom?.omit ?? []).flatMap((text, index): Use[] => {
        const place = below(specOf(heir!), 'inheritFrom', 'omit', index);
        return named(text).key === key ? [{ ...place, text, start: 0, end: text.length, as: 'name' }] : [];
      }),
    );

/** A house rule that asked for the old name would no longer see the steps of the environment. */
const inRules = (spaces: Space[], name: string): Use[] =>
  spaces
    .flatMap((space) => space.all(ClusterOctopusRule))
    .flatMap((rule) => {
      const text = rule.manifest.spec.expression;
      return [...text.matchAll(/(?<=stepsIn\(\s*['"])[^'"]*/g)].flatMap(({ 0: given, index: start }): Use[] =>
        given === name
          ? [{ ...below(specOf(rule), 'expression'), text, start, end: start + name.length, as: 'name' }]
          : [],
      );
    });

function ofVariable(spaces: Space[], name: string): Usage {
  const { key } = named(name);
  const projects = spaces.flatMap(projectsIn);
  const sets = spaces.flatMap((space) => space.all(VariableSet).flatMap(valuesIn(space)));
  const held = projects.flatMap(({ layers, tenants }) =>
    [...layers, ...tenants].flatMap(({ values }) => values.get(key) ?? []),
  );
  const values = [...new Set([...sets.filter((value) => value.key === key), ...held])];
  const uses = projects.flatMap((project) => {
    const sure = variableUses(project).get(key);
    if (project.layers.some((layer) => layer.values.has(key)))
      return [
        ...(sure ?? []).map(({ text, mention }) => useIn(text, mention, key)),
        ...allSteps(project).flatMap((step) => fieldsNaming(step, key)),
      ];
    // It may get the variable from a set that is not among the files.
    return ownTexts(project).flatMap(({ text, step }) =>
      mentionsIn(text).names.flatMap((each) =>
        each.key === key && !(step && variablesOfStep(step).has(key))
          ? { ...useIn(text, each, key), isUnsure: true }
          : [],
      ),
    );
  });
  // A library set's own values use it too, whether or not a project among the files includes the set.
  const beside = sets.filter(({ resource }) => values.some((value) => value.resource === resource));
  for (const { content } of beside)
    if (content && 'text' in content)
      uses.push(
        ...mentionsIn(content)
          .names.filter((each) => each.key === key)
          .map((each) => useIn(content, each, key)),
      );
  const ofTenants = values.filter(({ owner }) => owner === 'tenant');
  return {
    ...{
      sort: 'variable',
      name: values[0]?.name ?? name,
      definitions: values.filter(({ owner }) => owner !== 'tenant'),
    },
    uses: [
      ...uses,
      ...(values.length > 0 ? omissions(spaces, key) : []),
      ...ofTenants.map((value): Use => ({
        ...below(value, 'name'),
        text: value.name,
        start: 0,
        end: value.name.length,
        as: 'name',
      })),
    ],
  };
}

function ofParameter(spaces: Space[], path: string): Usage {
  const [, templateName = '', name = ''] = /^(.+)\/([^/]+)$/.exec(path) ?? [];
  const space = spaces.find((each) => each.find(OctopusStepTemplate, templateName));
  const template = space?.find(OctopusStepTemplate, templateName);
  if (!space || !template)
    throw new Error(`Write parameter/TEMPLATE/NAME, with a step template that is among the files`);
  const names = template.manifest.spec.parameters?.map((each) => each.name) ?? [];
  if (!names.includes(name))
    throw new Error(`Step template "${templateName}" has no parameter "${name}". ${suggest(name, names)}`);
  const { key } = named(name);
  const others = names.map((each) => named(each).key).filter((each) => each !== key);
  const isIt = (mention: Mention) => `${mention.key}.`.startsWith(`${key}.`) && !others.includes(mention.key);
  const mentioning = (texts: Text[]) =>
    texts.flatMap((text) =>
      mentionsIn(text)
        .names.filter(isIt)
        .map((each) => useIn(text, each, key)),
    );
  const inSteps = projectsIn(space)
    .flatMap(allSteps)
    .filter((step) => step.template === template)
    .flatMap((step) => {
      const fields = (['parameters', 'parametersFrom'] as const).filter((field) =>
        Object.hasOwn(step.action.stepTemplate![field] ?? {}, name),
      );
      const keys = fields.map((field): Use => ({
        ...below(step, 'stepTemplate', field, name),
        text: name,
        start: 0,
        end: name.length,
        as: 'key',
      }));
      // In the parameter's own value, its name means the project's variable.
      return [...keys, ...(variablesOfStep(step).has(key) ? mentioning(step.texts) : [])];
    });
  const definitions = [below(specOf(template), 'parameters', names.indexOf(name))];
  return { sort: 'parameter', name, definitions, uses: [...mentioning(textsOfTemplate(template)), ...inSteps] };
}

/** Conditions that compare the environment's name with this one. */
function comparisons(spaces: Space[], name: string): Use[] {
  const texts = spaces.flatMap((space) => [
    ...projectsIn(space).flatMap((project) => ownTexts(project).map(({ text }) => text)),
    ...space
      .all(VariableSet)
      .flatMap(valuesIn(space))
      .flatMap(({ content }) => (content && 'text' in content ? content : [])),
    ...space.all(OctopusStepTemplate).flatMap(textsOfTemplate),
  ]);
  return texts.flatMap((text) =>
    mentionsIn(text).names.flatMap(({ key, comparedWith }): Use[] => {
      const start =
        key === 'octopus.environment.name' && comparedWith?.text === name
          ? text.text.indexOf(name, comparedWith.start)
          : -1;
      return start < 0 ? [] : [{ ...text, start, end: start + name.length, as: 'name' }];
    }),
  );
}

export const slugOf = (resource: Resource) => (resource.manifest.spec as { slug?: string }).slug;

export function objectsIn(resources: Resource[], collection: Collection): Resource[] {
  return resources.filter(
    ({ manifest }) => kindOf(manifest.kind)?.adapter(manifest.spec as CommonSpec).collection === collection,
  );
}

async function ofObject(spaces: Space[], collection: Collection, path: string): Promise<Usage> {
  const [, projectName, name = path] = (IN_PROJECT.includes(collection) && /^([^/]+)\/(.+)$/.exec(path)) || [];
  const projectOf = (resource: Resource) => spaces.flatMap(projectsIn).find(({ parts }) => parts.includes(resource));
  const isIt = (each: Resource) =>
    [nameOf(each), slugOf(each) ?? slugify(nameOf(each)), each.manifest.metadata.name].includes(name) &&
    (projectName === undefined ||
      [projectOf(each)?.name, (each.manifest.spec as CommonSpec).projectRef?.name].includes(projectName));
  const [found, other] = objectsIn(
    spaces.flatMap(({ resources }) => resources),
    collection,
  ).filter(isIt);
  if (other)
    throw new Error(
      `Several are named "${name}". ${IN_PROJECT.includes(collection) ? 'Write PROJECT/NAME' : 'Give the files of one space'}`,
    );

  const near = spaces.filter(({ resources }) => !found || resources.includes(found));
  const own = found ? nameOf(found) : name;
  const project = found && IN_PROJECT.includes(collection) ? projectOf(found) : undefined;
  const names = [own, (found && slugOf(found)) ?? slugify(own)].filter(Boolean);
  const resources = near.flatMap((space) => space.resources);
  const ofHeirs = await usesOfObject(
    resources.flatMap(({ heir }) => heir ?? []),
    collection,
    names,
  );
  const all = [
    ...(await usesOfObject(resources, collection, names)),
    ...ofHeirs.filter(({ path }) => path[1] === 'inheritFrom'),
  ];
  const uses = all.flatMap((use): Use[] => {
    const isHere =
      !project || (use.project === undefined ? project.parts.includes(use.resource) : use.project === project.name);
    return isHere
      ? [{ ...use, as: use.as === 'reference' ? 'reference' : 'name', isUnsure: use.as === 'parameter' }]
      : [];
  });
  const definitions = found ? [specOf(found)] : [];
  return {
    sort: collection,
    name: own,
    definitions,
    uses: [...uses, ...(collection === 'environments' ? [...comparisons(near, own), ...inRules(spaces, own)] : [])],
  };
}

/** @param subject `variable/NAME`, `parameter/TEMPLATE/NAME`, or `KIND/NAME` with a kind as references spell it. */
export async function usageOf(resources: Resource[], subject: string): Promise<Usage> {
  const [, word = subject, name] = /^([^/]+)\/(.+)$/s.exec(subject) ?? [];
  const collection = collectionNamed(word);
  if (name === undefined)
    throw new Error(
      `"${subject}" does not say what it is. Write KIND/NAME, as in variable/Db.Host or environment/Test`,
    );
  if (word === 'variable' || word === 'parameter')
    return (word === 'variable' ? ofVariable : ofParameter)(spacesOf(resources), name);
  if (!collection)
    throw new Error(`There is no kind "${word}". ${suggest(word, ['variable', 'parameter', ...KIND_WORDS])}`);
  return ofObject(spacesOf(resources), collection, name);
}
