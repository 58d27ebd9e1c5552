/** Turns a project set into the resources of each of its rows. */
import type { KindDefinition } from '../api/definition.js';
import { resourceName } from '../api/fields.js';
import { API_VERSION, SOURCE_URL, type Manifest, type ObjectMeta } from '../api/meta.js';
import { OctopusProjectSet, type Override, type ProjectSetSpec } from '../api/project-set.js';
import { definitionOf, definitions } from '../api/registry.js';
import { OctopusStepGroup } from '../api/step-group.js';
import { describeIssues, parseSpec } from '../api/validate.js';
import { excerpt } from '../formats/errors.js';
import { Budget } from './budget.js';
import { RENAMING_REMOVES, SPLIT_SET, TemplateError, type Path } from './errors.js';
import { checkMatches, matches } from './matches.js';
import { locateInPatch, merge } from './merge.js';
import { cellOf, generateRows, rowOf, type Row, type RowInputs, type TenantRow } from './rows.js';
import { descentCheck } from './tenant-descent.js';
import { linksOf, refuseTenantLoop, type Tagged } from './tenant-loops.js';
import { isRecord } from './values.js';
import { PROTECTING_POLICIES } from './variants.js';
import { substitute, textOf, type Lookups } from './substitute.js';

const MAX_RESOURCES = 15_000;

type Fields = Record<string, unknown>;

export interface ExpandedRow {
  label: string;
  row: Row;
  /** In the order of the template. */
  manifests: Manifest<Fields>[];
}

/**
 * Never a connection or another set, through which a row could reach beyond its own set. Nor a privileged kind, which
 * the operator would be making for someone who may not.
 */
export const generatedKinds = (): KindDefinition[] =>
  definitions
    .filter(({ privileged }) => !privileged)
    .filter((definition) => definition.managed || definition === OctopusStepGroup);

function checkKinds({ template, overrides = [] }: ProjectSetSpec): void {
  const allowed = generatedKinds().map(({ kind }) => kind);
  template.forEach(({ kind }, index) => {
    if (allowed.includes(kind)) return;
    throw new TemplateError(
      ['template', index, 'kind'],
      `a set cannot make ${excerpt(kind)}. It can make: ${allowed.join(', ')}`,
    );
  });
  overrides.forEach(({ match }, index) => {
    if (Object.keys(match).length > 0) return;
    throw new TemplateError(['overrides', index, 'match'], 'it is empty. Name a column and a value');
  });
}

const cellsFrom = (values: Record<string, string> = {}, path: Path, budget: Budget) =>
  rowOf('it', Object.entries(values), path, budget).cells;

function withDefaults(rows: Row[], { defaults }: ProjectSetSpec, budget: Budget): Row[] {
  const cells = [...cellsFrom(defaults, ['defaults'], budget)];
  budget.spend(0, rows.length * cells.length, ['defaults']);
  for (const row of rows) for (const [key, cell] of cells) if (!row.cells.get(key)?.value) row.cells.set(key, cell);
  return rows;
}

function lookupsOf(row: Row): Lookups {
  const names = [...row.cells.values()].map(({ column }) => column);
  return { row: { noun: 'column', names, advice: row.advice, get: (name) => cellOf(row, name) } };
}

/** Metadata holds only text, whatever type a filter gives. */
function fillMetadata(metadata: ObjectMeta, lookups: Lookups, path: Path, budget: Budget): ObjectMeta {
  const { name, labels, annotations } = substitute(metadata, lookups, path, budget) as ObjectMeta;
  const texts = (values: Record<string, string>) =>
    Object.fromEntries(Object.entries(values).map(([key, value]) => [key, textOf(value)]));
  if (!resourceName('').safeParse(textOf(name)).success) {
    const advice = `Put the value through a filter, as in $(row.COLUMN | slug). ${RENAMING_REMOVES}`;
    throw new TemplateError([...path, 'name'], `${excerpt(textOf(name))} cannot be a Kubernetes name. ${advice}`);
  }
  return {
    name: textOf(name),
    ...(labels && { labels: texts(labels) }),
    ...(annotations && { annotations: texts(annotations) }),
  };
}

const patchesOf = new WeakMap<Manifest, { path: Path; spec: unknown }[]>();

/** Where in its set's spec a path of a generated resource is written: in the last patch that gives it, or in the template. */
export function pathInSet(made: Manifest, index: number, path: readonly PropertyKey[]): PropertyKey[] {
  for (const patch of patchesOf.get(made) ?? []) {
    const inPatch = path.length > 1 && locateInPatch(made, { spec: patch.spec }, path);
    if (inPatch) return [...patch.path, ...inPatch];
  }
  return ['template', index, ...path];
}

function applyPatches(
  manifests: Manifest<Fields>[],
  { patches = [] }: Override,
  lookups: Lookups,
  path: Path,
  budget: Budget,
): void {
  patches.forEach((written, index) => {
    const here = [...path, 'patches', index];
    const { kind, name, spec } = substitute(written, lookups, here, budget) as typeof written;
    const [target, ...others] = manifests.filter(
      (each) => each.kind === kind && (name ?? each.metadata.name) === each.metadata.name,
    );
    if (!target)
      throw new TemplateError(
        here,
        `the template has no ${kind}${name ? ` "${name}"` : ''}. Correct the kind or the name`,
      );
    if (others.length > 0)
      throw new TemplateError(here, `the template has several of kind ${kind}. Give the name of one`);
    target.spec = merge(target.spec, spec, [...here, 'spec']);
    patchesOf.set(target, [{ path: here, spec }, ...(patchesOf.get(target) ?? [])]);
  });
}

/** A set protects what it made by writing these policies into it, which a variant would undo. */
function requireOwnPolicies({ variants }: Fields, path: Path): void {
  for (const [variant, patch] of Object.entries(isRecord(variants) ? variants : {})) {
    const policy = PROTECTING_POLICIES.find((field) => isRecord(patch) && field in patch);
    if (policy)
      throw new TemplateError(
        [...path, 'variants', variant, policy],
        'in a set, it must be the same in every variant. Remove it here',
      );
  }
}

interface Budgets {
  rows: Budget;
  set: Budget;
}

function expandRow(
  given: Row,
  { metadata: set, spec }: Manifest<ProjectSetSpec>,
  budgets: Budgets,
): Manifest<Fields>[] {
  const overrides = (spec.overrides ?? [])
    .map((override, index) => ({ override, path: ['overrides', index] }))
    .filter(({ override }) => matches(given, override));
  const replaced = overrides.flatMap(({ override, path }) => [...cellsFrom(override.values, path, budgets.rows)]);
  const lookups = lookupsOf({ ...given, cells: new Map([...given.cells, ...replaced]) });
  const { deletionPolicy } = spec;
  const sourceUrl = set.annotations?.[SOURCE_URL];

  const manifests = spec.template.map(({ kind, metadata: written, spec: fields = {} }, index) => {
    const budget = new Budget('document', budgets.set);
    const metadata = fillMetadata(written, lookups, ['template', index, 'metadata'], budget);
    // Each resource stores its own copy.
    budget.spend(sourceUrl?.length ?? 0, 0, ['template', index, 'metadata']);
    if (sourceUrl) metadata.annotations = { [SOURCE_URL]: sourceUrl, ...metadata.annotations };
    const filled = substitute(fields, lookups, ['template', index, 'spec'], budget) as Fields;
    if (deletionPolicy && kind !== OctopusStepGroup.kind) filled.deletionPolicy ??= deletionPolicy;
    return { apiVersion: API_VERSION, kind, metadata, spec: filled };
  });
  const ofPatches = new Budget('document', budgets.set);
  for (const { override, path } of overrides) applyPatches(manifests, override, lookups, path, ofPatches);
  manifests.forEach(({ kind, metadata, spec: made }, index) => {
    requireOwnPolicies(made, ['template', index, 'spec']);
    const issues = parseSpec(definitionOf(kind)!, made).error?.issues;
    if (!issues?.[0]) return;
    const wasPatched = overrides.some(({ override }) => override.patches?.some((patch) => patch.kind === kind));
    const { path, message } = issues[0];
    if (!wasPatched) throw new TemplateError(['template', index, 'spec', ...(path as Path)], message);
    throw new TemplateError(
      ['overrides'],
      `${kind} "${metadata.name}" is not valid once patched: ${describeIssues(issues)}`,
    );
  });
  return manifests;
}

function forRow<T>({ label }: Row, task: () => T): T {
  try {
    return task();
  } catch (error) {
    throw error instanceof TemplateError ? new TemplateError(error.path, `for ${label}: ${error.detail}`) : error;
  }
}

/**
 * All of the set or nothing: with a row left out, its resources would look as if they were to be removed.
 * @throws TemplateError
 */
export async function expandProjectSet(set: Manifest<ProjectSetSpec>, inputs: RowInputs): Promise<ExpandedRow[]> {
  const { spec } = set;
  checkKinds(spec);
  const budgets = { rows: new Budget('rows'), set: new Budget('set') };
  const tagged: Tagged[] = [];
  const tenantRows: TenantRow[] = [];
  const tenants: RowInputs['tenants'] = async (generator, path) => {
    const found = await inputs.tenants(generator, path);
    tagged.push({ ...generator, names: new Set(found.map(({ name }) => name)) });
    tenantRows.push(...found);
    return found;
  };
  const rows = withDefaults(await generateRows(spec, { ...inputs, tenants }, budgets.rows), spec, budgets.rows);
  checkMatches(spec, rows, inputs);

  const sets = (tagged.length > 0 && inputs.list?.(OctopusProjectSet.kind)) || [];
  const links = sets.filter(({ name }) => name !== set.metadata.name).flatMap(linksOf);
  const refuseDescent = descentCheck(tenantRows);
  const makers = new Map<string, Row>();
  return rows.map((row) => {
    const manifests = forRow(row, () => expandRow(row, set, budgets));
    forRow(row, () => refuseTenantLoop(manifests, tagged, links));
    forRow(row, () => refuseDescent(row, manifests));
    manifests.forEach(({ kind, metadata }, index) => {
      const title = `${kind} "${metadata.name}"`;
      const other = makers.get(title);
      const clash =
        other === row ? `${row.label} makes ${title} twice` : `${other?.label} and ${row.label} both make ${title}`;
      if (other)
        throw new TemplateError(
          ['template', index, 'metadata', 'name'],
          `${clash}. Make the names differ. ${RENAMING_REMOVES}`,
        );
      makers.set(title, row);
    });
    if (makers.size > MAX_RESOURCES)
      throw new TemplateError(['template'], `it makes over ${MAX_RESOURCES} resources. ${SPLIT_SET}`);
    return { label: row.label, row, manifests };
  });
}
