/** Replaces each use of a step group with the group's steps. */
import { FORMER_NAMES, LIMITS } from '../api/meta.js';
import { slugify } from '../api/slug.js';
import { OctopusStepGroup, type StepGroupSpec } from '../api/step-group.js';
import { step as stepSchema, type Step } from '../api/steps.js';
import { describeIssues, parseSpec } from '../api/validate.js';
import { Budget } from './budget.js';
import { MissingSource, TemplateError, type Path } from './errors.js';
import type { Inputs } from './inputs.js';
import { settled, withOrigin, type Origin } from './origins.js';
import { bindParameters } from './parameters.js';
import { place } from './placement.js';
import { substitute, type Lookups } from './substitute.js';

const MAX_DEPTH = 8;

/** A step, and where in its spec it is written. */
export interface Entry {
  step: Step;
  path: Path;
  /** Which step it is of the OCL file that `path` names. */
  index?: number;
}

/** What the expansion of one process draws on. */
interface Expansion {
  inputs: Inputs;
  budget: Budget;
}

type Identity = Pick<Step, 'name' | 'slug' | 'renamedFrom'>;

/** What the uses around a step add to its identity. */
interface Enclosure {
  groups: NonNullable<Origin['group']>[];
  prefix: string;
  /** What the prefix may have been before a rename. */
  formerPrefixes: string[];
  slug: string;
  /** A use has a slug, so its steps are known by theirs. */
  pinned: boolean;
}

const OUTERMOST: Enclosure = { groups: [], prefix: '', formerPrefixes: [], slug: '', pinned: false };

const joinSlugs = (...slugs: string[]) => slugs.filter(Boolean).join('-');

function enclose(outer: Enclosure, use: Step, group: NonNullable<Step['stepGroup']>, path: Path): Enclosure {
  const own = group.prefix ?? `${use.name} - `;
  const former = use.renamedFrom && group.prefix === undefined ? [`${use.renamedFrom} - `] : [];
  // A cluster's group does not use a namespace's unless it says so, or a tenant could replace its steps.
  const kind = group.kind ?? outer.groups.at(-1)?.kind ?? OctopusStepGroup.kind;
  return {
    groups: [...outer.groups, { kind, name: group.name, usedAt: outer.groups[0]?.usedAt ?? path }],
    prefix: outer.prefix + own,
    formerPrefixes: combinations([outer.prefix, ...outer.formerPrefixes], [own, ...former]).slice(1),
    slug: joinSlugs(outer.slug, use.slug ?? slugify(own)),
    pinned: outer.pinned || use.slug !== undefined,
  };
}

const combinations = (heads: string[], tails: string[]) => heads.flatMap((head) => tails.map((tail) => head + tail));

function named<Item extends Identity>(item: Item, { prefix, formerPrefixes, slug, pinned }: Enclosure): Item {
  const own = item.renamedFrom ? [item.name, item.renamedFrom] : [item.name];
  const [name = '', ...former] = combinations([prefix, ...formerPrefixes], own);
  const { renamedFrom, ...rest } = item;
  return {
    ...(rest as Item),
    name,
    ...((pinned || item.slug) && { slug: joinSlugs(slug, item.slug ?? slugify(item.name)) }),
    ...(former.length > 0 && { renamedFrom: former.at(-1), [FORMER_NAMES]: former }),
  };
}

/** A name made from a parameter changes with it, so such a step is known by the name as the group writes it. */
function withStableSlug<Item extends Identity>(item: Item, written: unknown): Item {
  const { name = item.name } = (written ?? {}) as Partial<Identity>;
  const stable = slugify(name.replace(/\$\(params\.([\w.-]+)[^)]*\)/g, '$1'));
  return item.slug || name === item.name ? item : { ...item, slug: stable };
}

function fillStep(written: StepGroupSpec['steps'][number], lookups: Lookups, path: Path, budget: Budget): Step {
  const parsed = stepSchema.safeParse(substitute(written, lookups, path, budget));
  if (!parsed.success) throw new TemplateError(path, describeIssues(parsed.error.issues, 'step'));
  const step = withStableSlug(parsed.data, written);
  const actions = step.actions?.map((action, index) => withStableSlug(action, written.actions?.[index]));
  return { ...step, ...(actions && { actions }) };
}

async function groupNamed(
  { kind, name }: Enclosure['groups'][number],
  path: Path,
  inputs: Inputs,
): Promise<StepGroupSpec> {
  const spec = await inputs.resource(kind, name);
  if (spec === undefined) throw new MissingSource(path, `${kind} "${name}"`);
  const parsed = parseSpec(OctopusStepGroup, spec);
  if (parsed.success) return parsed.data;
  throw new TemplateError(path, `in step group "${name}", ${describeIssues(parsed.error.issues)}`);
}

async function expandUse({ step: use, path: usePath }: Entry, outer: Enclosure, expansion: Expansion): Promise<Step[]> {
  const { inputs, budget } = expansion;
  const reference = use.stepGroup!;
  const path = [...usePath, 'stepGroup'];
  const enclosure = enclose(outer, use, reference, path);
  const used = enclosure.groups.at(-1)!;
  const chain = enclosure.groups.map(({ name }) => name).join(' -> ');
  if (outer.groups.some(({ kind, name }) => kind === used.kind && name === used.name)) {
    throw new TemplateError(path, `step groups use each other in a cycle (${chain}). Remove one of the uses`);
  }
  if (enclosure.groups.length > MAX_DEPTH) {
    throw new TemplateError(path, `step groups are nested over ${MAX_DEPTH} deep (${chain}). Join some of them`);
  }

  const group = await groupNamed(used, path, inputs);
  const lookups: Lookups = {
    params: bindParameters(group.parameters ?? [], reference.parameters ?? {}, [...path, 'parameters'], budget),
    group: { noun: 'value', names: ['prefix'], get: (name) => (name === 'prefix' ? enclosure.prefix : undefined) },
  };
  try {
    const entries = group.steps.map((written, index) => {
      const path = ['steps', index];
      return { step: fillStep(written, lookups, path, budget), path };
    });
    return withUseFields(await expandEntries(entries, enclosure, expansion), use);
  } catch (error) {
    if (error instanceof MissingSource) throw new MissingSource(path, error.what);
    if (error instanceof TemplateError)
      throw new TemplateError(path, `in step group "${reference.name}", ${error.message}`);
    throw error;
  }
}

function withUseFields(steps: Step[], { startTrigger, disabled }: Step): Step[] {
  const disable = (step: Step): Step =>
    step.actions
      ? { ...step, actions: step.actions.map((action) => ({ ...action, disabled })) }
      : { ...step, disabled };
  return steps
    .map((step, index) => (index === 0 && startTrigger ? { ...step, startTrigger } : step))
    .map((step) => (disabled ? disable(step) : step));
}

function enclosed({ step, path }: Entry, enclosure: Enclosure, budget: Budget): Step {
  if (enclosure === OUTERMOST) return step;
  // Each renamed use around a step doubles the names that it may have had.
  const names = (1 + (step.actions?.length ?? 0)) * (1 + enclosure.formerPrefixes.length);
  const longest = Math.max(...[enclosure.prefix, ...enclosure.formerPrefixes].map(({ length }) => length));
  budget.spend(names * longest, names, path);
  const actions = step.actions?.map((action) => named(action, enclosure));
  return { ...named(step, enclosure), ...(actions && { actions }) };
}

async function expandEntries(entries: Entry[], enclosure: Enclosure, expansion: Expansion): Promise<Step[]> {
  const steps = new Map<string, Step>();
  for (const entry of place(entries)) {
    const fail = (detail: string) => new TemplateError(entry.path, detail);
    const origin = { path: entry.path, index: entry.index, group: enclosure.groups.at(-1) };
    const made = entry.step.stepGroup
      ? await expandUse(entry, enclosure, expansion)
      : [withOrigin(enclosed(entry, enclosure, expansion.budget), origin)];
    for (const step of made) {
      const { name } = step;
      if (steps.has(name.toLowerCase()))
        throw fail(`two steps would be named "${name}". Give one another name or prefix`);
      if (name.length > LIMITS.name)
        throw fail(`the name "${name}" is over ${LIMITS.name} characters. Shorten the prefix`);
      steps.set(name.toLowerCase(), step);
    }
    if (steps.size > LIMITS.steps) throw fail(`there would be over ${LIMITS.steps} steps. Split the process`);
  }
  return [...steps.values()];
}

/** Plain steps, in their places, each with a name of its own. */
export const expandGroups = (entries: Entry[], inputs: Inputs) =>
  expandEntries(entries, OUTERMOST, { inputs, budget: new Budget('document') }).then(settled);
