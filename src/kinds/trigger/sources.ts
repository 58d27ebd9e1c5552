/** What feed and Git triggers watch. They name a step by its slug. */
import { slugify } from '../../api/slug.js';
import { byText, type Context, type Mapping } from '../../engine/index.js';
import { asDocs, asText, type ActionOutline, type Doc } from '../../octopus/index.js';
import * as codec from '../shared/codecs.js';
import type { Codec } from '../shared/codecs.js';
import { findAction, processIdOf } from '../shared/steps/references.js';

/** The steps of a Config as Code project differ by branch, so they cannot be looked up. */
const actionFor = (step: string, context: Context) =>
  context.project.IsVersionControlled ? undefined : findAction(context, processIdOf(context), step);

interface Watched<Field> {
  field: Field;
  key: string;
  noun: string;
  namesIn(action: ActionOutline): string[];
}

/** A step, and one of its packages or Git dependencies. */
const inStep = <Field extends string>({
  field,
  key,
  noun,
  ...watched
}: Watched<Field>): Mapping<{ step: string } & Partial<Record<Field, string>>> => ({
  async write(source, doc, context) {
    const [step, name] = [source.step, source[field] ?? ''];
    const action = await actionFor(step, context);
    if (!action && !context.project.IsVersionControlled) context.wait.for(`step "${step}"`);
    if (action && !watched.namesIn(action).includes(name))
      context.wait.for(`${name ? `${noun} "${name}"` : `a primary ${noun}`} in step "${step}"`);
    Object.assign(doc, { DeploymentActionSlug: action?.slug || slugify(step), [key]: name });
  },
  async read(doc, context) {
    const [slug, name] = [asText(doc.DeploymentActionSlug), asText(doc[key])];
    const step = (await actionFor(slug, context))?.name ?? slug;
    return { step, ...(name && { [field]: name }) } as { step: string } & Partial<Record<Field, string>>;
  },
});

/** A list without ids, whose order does not count. */
const unordered = <Item>(key: string, mapping: Mapping<Item>): Codec<Item[]> => ({
  async write(items = [], filter, context) {
    const written: Doc[] = [];
    for (const item of items) {
      const doc = {};
      await mapping.write(item, doc, context);
      written.push(doc);
    }
    filter[key] = written;
  },
  async read(filter, context) {
    const items: Item[] = [];
    for (const doc of asDocs(filter[key])) items.push((await mapping.read(doc, context)) as Item);
    return items.sort((a, b) => byText(JSON.stringify(a), JSON.stringify(b)));
  },
});

export const watchedPackages = unordered(
  'Packages',
  inStep({
    field: 'package',
    key: 'PackageReference',
    noun: 'package',
    namesIn: (action) => action.packages.map(({ name }) => name),
  }),
);

interface GitSource {
  step: string;
  gitDependency?: string;
  includeFilePaths?: string[];
  excludeFilePaths?: string[];
}

export const watchedRepositories = unordered(
  'Sources',
  codec.combine<GitSource>(
    inStep({
      field: 'gitDependency',
      key: 'GitDependencyName',
      noun: 'Git dependency',
      namesIn: (action) => action.gitDependencies,
    }),
    codec.fields<GitSource>(
      { includeFilePaths: codec.texts('IncludeFilePaths'), excludeFilePaths: codec.texts('ExcludeFilePaths') },
      'default',
    ),
  ),
);
