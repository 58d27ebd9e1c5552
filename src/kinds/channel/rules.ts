/** A channel's rules. They name steps, and steps may name the channel, so they wait while the rest is written. */
import type { GitResourceRule, VersionRule } from '../../api/channel.js';
import { identify, match, type Context, type Mapping } from '../../engine/index.js';
import { asDocs, asText, idOf, type Doc } from '../../octopus/index.js';
import { byViewId } from '../shared/children.js';
import * as codec from '../shared/codecs.js';
import type { Codec } from '../shared/codecs.js';
import { stepSlug } from '../shared/in-git.js';
import {
  partOfStep,
  processIdOf,
  readStepPackage,
  writeStepPackage,
  type StepPackage,
} from '../shared/steps/references.js';

const label = (step: string, part?: string) => (part ? `${step}/${part}` : step);

/** Rules have no names. One keeps its id while it limits the same things, or says the same of others. */
function rules<Rule extends object>(
  key: string,
  mapping: Mapping<Rule>,
  subject: keyof Rule,
  labelOf: (rule: Rule) => string,
): Codec<Rule[]> {
  const view = async (doc: Doc, context: Context) => (await mapping.read(doc, context)) as Rule;

  async function pair(declared: Rule[], held: Doc[], context: Context): Promise<Map<Rule, Doc>> {
    const views = new Map<object, Rule>();
    for (const doc of held) views.set(doc, await view(doc, context));
    for (const rule of declared) {
      const trial = {};
      await mapping.write(rule, trial, context);
      views.set(rule, await view(trial, context));
    }
    const keys = [
      (each: object) => JSON.stringify(views.get(each)),
      (each: object) =>
        JSON.stringify({ ...views.get(each), versionTagRegex: undefined, versioningStrategy: undefined }),
      (each: object) => labelOf(views.get(each)!),
      (each: object) => JSON.stringify({ ...views.get(each), [subject]: undefined }),
    ];
    return match(declared, held, [byViewId, ...keys.map((keyOf): [typeof keyOf, typeof keyOf] => [keyOf, keyOf])]);
  }

  const docsOf = (declared: Rule[], channel: Doc, context: Context) =>
    context.wait.unlessMissing(async () => {
      const pairs = await pair(declared, asDocs(channel[key]), context);
      const docs = declared.map((rule) => ({ ...pairs.get(rule) }));
      for (const [index, rule] of declared.entries()) await mapping.write(rule, docs[index]!, context);
      return docs;
    });

  /** The rules, as far as they are about steps that exist. Octopus refuses the rest. */
  async function possible(declared: Rule[], context: Context): Promise<Rule[]> {
    const found: Rule[] = [];
    for (const rule of declared) {
      const parts: unknown[] = [];
      for (const part of rule[subject] as unknown[])
        if (await docsOf([{ ...rule, [subject]: [part] }], {}, context)) parts.push(part);
      if (parts.length > 0) found.push({ ...rule, [subject]: parts });
    }
    return found;
  }

  return {
    async write(declared = [], channel, context) {
      let written = await docsOf(declared, channel, context);
      // A new channel has no earlier rules to keep, and without any it would take every version.
      if (!written && !idOf(channel)) written = await docsOf(await possible(declared, context), channel, context);
      if (written) channel[key] = written;
    },
    async read(channel, context) {
      const views: Rule[] = [];
      for (const doc of asDocs(channel[key])) {
        const rule = await view(doc, context);
        views.push(identify(rule, { id: idOf(doc), label: labelOf(rule), ordered: false }));
      }
      return codec.unlessEmpty(views, context);
    },
  };
}

const packageLabel = (part: StepPackage) => label(part.step, part.package);

const packages = codec.unordered<StepPackage>(
  'ActionPackages',
  {
    write: async (part, doc, context) =>
      void Object.assign(doc, await writeStepPackage(part, context.project, context)),
    read: async (doc, context) => (await readStepPackage(doc, processIdOf(context), context)) ?? {},
  },
  packageLabel,
);

type Strategy = NonNullable<VersionRule['versioningStrategy']>;

/** Older manifests lack these fields and must not reset them. Older servers lack them too, and are not sent a default. */
function later<Value extends string>(key: string, fallback: Value): Codec<Value> {
  const held = (rule: Doc) => (asText(rule[key]) || fallback) as Value;
  return {
    write(value, rule) {
      if (value !== undefined && value !== held(rule)) rule[key] = value;
    },
    read: (rule, { terse }) => (terse && held(rule) === fallback ? undefined : held(rule)),
  };
}

export const versionRules = rules<VersionRule>(
  'Rules',
  codec.fields(
    {
      packages,
      versionRange: codec.text('VersionRange'),
      preReleaseTag: codec.text('Tag'),
      versionTagRegex: later('VersionTagRegex', ''),
      versioningStrategy: later<Strategy>('VersioningStrategy', 'SemVer'),
    },
    'default',
  ),
  'packages',
  (rule) => rule.packages.map(packageLabel).join(', '),
);

type Dependency = GitResourceRule['dependencies'][number];
const dependencyLabel = (part: Dependency) => label(part.step, part.name);

const dependencies = codec.unordered(
  'GitDependencyActions',
  partOfStep<Dependency>('name', 'GitDependencyName', stepSlug),
  dependencyLabel,
);

export const gitResourceRules = rules<GitResourceRule>(
  'GitResourceRules',
  codec.fields({ dependencies, rules: codec.required(codec.texts('Rules'), []) }, 'default'),
  'dependencies',
  (rule) => rule.dependencies.map(dependencyLabel).join(', '),
);
