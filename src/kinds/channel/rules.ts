/** A channel's rules. They name steps, and steps may name the channel, so they wait while the rest is written. */
import type { GitResourceRule, VersionRule } from '../../api/channel.js';
import { byText, identify, match, type Context, type Mapping } from '../../engine/index.js';
import { asDocs, asText, idOf, type Doc } from '../../octopus/index.js';
import { byViewId } from '../shared/children.js';
import * as codec from '../shared/codecs.js';
import type { Codec } from '../shared/codecs.js';
import { stepSlug } from '../shared/in-git.js';
import {
  findAction,
  processIdOf,
  readStepPackage,
  writeStepPackage,
  type StepPackage,
} from '../shared/steps/references.js';

const label = (step: string, part?: string) => (part ? `${step}/${part}` : step);

/** A set of references to parts of steps. */
function stepParts<Part>(
  key: string,
  labelOf: (part: Part) => string,
  write: (part: Part, context: Context) => Promise<Doc>,
  read: (doc: Doc, context: Context) => Promise<Part | undefined>,
): Codec<Part[]> {
  return {
    async write(parts = [], rule, context) {
      const written: Doc[] = [];
      for (const part of parts) written.push(await write(part, context));
      rule[key] = written;
    },
    async read(rule, context) {
      const parts: Part[] = [];
      for (const doc of asDocs(rule[key])) {
        const part = await read(doc, context);
        if (part) parts.push(part);
      }
      return parts.sort((a, b) => byText(labelOf(a), labelOf(b)));
    },
  };
}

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
      (each: object) => labelOf(views.get(each)!),
      (each: object) => JSON.stringify({ ...views.get(each), [subject]: undefined }),
    ];
    return match(declared, held, [byViewId, ...keys.map((keyOf): [typeof keyOf, typeof keyOf] => [keyOf, keyOf])]);
  }

  return {
    async write(declared = [], channel, context) {
      const written = await context.wait.unlessMissing(async () => {
        const pairs = await pair(declared, asDocs(channel[key]), context);
        const docs = declared.map((rule) => ({ ...pairs.get(rule) }));
        for (const [index, rule] of declared.entries()) await mapping.write(rule, docs[index]!, context);
        return docs;
      });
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

const packages = stepParts<StepPackage>(
  'ActionPackages',
  packageLabel,
  (part, context) => writeStepPackage(part, context.project, context),
  (doc, context) => readStepPackage(doc, processIdOf(context), context),
);

export const versionRules = rules<VersionRule>(
  'Rules',
  codec.fields({ packages, versionRange: codec.text('VersionRange'), preReleaseTag: codec.text('Tag') }, 'default'),
  'packages',
  (rule) => rule.packages.map(packageLabel).join(', '),
);

type Dependency = GitResourceRule['dependencies'][number];
const dependencyLabel = (part: Dependency) => label(part.step, part.name);

const dependencies = stepParts<Dependency>(
  'GitDependencyActions',
  dependencyLabel,
  async ({ step, name = '' }, context) => {
    if (context.project.IsVersionControlled)
      return { DeploymentActionSlug: await stepSlug(step, context), GitDependencyName: name };
    const action = await findAction(context, processIdOf(context), step);
    if (!action?.gitDependencies.includes(name)) {
      context.wait.for(`${name ? `Git dependency "${name}"` : 'a primary Git dependency'} in step "${step}"`);
    }
    return { DeploymentActionSlug: action?.slug ?? step, GitDependencyName: name };
  },
  async (doc, context) => {
    const [slug, name] = [asText(doc.DeploymentActionSlug), asText(doc.GitDependencyName)];
    const action = await findAction(context, processIdOf(context), slug);
    return { step: action?.name ?? slug, ...(name && { name }) };
  },
);

export const gitResourceRules = rules<GitResourceRule>(
  'GitResourceRules',
  codec.fields({ dependencies, rules: codec.required(codec.texts('Rules'), []) }, 'default'),
  'dependencies',
  (rule) => rule.dependencies.map(dependencyLabel).join(', '),
);
