/** The rows that a project set's generators give. */
import type { KeyRef } from '../api/fields.js';
import type { LabelRequirement } from '../api/label-selector.js';
import {
  MAX_ROWS,
  type Generator,
  type HttpGenerator,
  type LabelledGenerator,
  type ProjectSetSpec,
  type TenantsGenerator,
} from '../api/project-set.js';
import { describeLocation, excerpt } from '../formats/errors.js';
import { columnKey } from '../formats/table/columns.js';
import { sizeOf, type Budget } from './budget.js';
import { MissingSource, SPLIT_SET, TemplateError, type Path } from './errors.js';
import { bytesOf, tableOf, type Inputs } from './inputs.js';
import { rowsOfJson, type Cells } from './json-rows.js';
import {
  ANNOTATION_ADVICE,
  cellsOfObject,
  requirementsOf,
  type LabelledKind,
  type LabelledObject,
} from './labelled.js';
import { namesIn } from './substitute.js';

/** The operator keeps a set's replies until its next interval. */
const MAX_REPLY_MIB = 16;

export interface ListRequest {
  url: string;
  token?: string;
  ca?: string;
}

export interface TenantRow extends Record<'name' | 'slug' | 'id', string> {
  /** Of one that a resource manages: its name and slug, and those of the tenants whose ids they hold. */
  namedAfter?: string[];
}

/** The generators that reach outside are handed in, so that expansion itself stays pure. */
export interface RowInputs extends Inputs {
  /** Our resources of a kind in the set's namespace. */
  list?(kind: string): { name: string; spec: unknown }[];
  fetchList(request: ListRequest, path: Path): Promise<Uint8Array>;
  tenants(generator: TenantsGenerator, path: Path): Promise<TenantRow[]>;
  /** All that meet the requirements, in order of name, or an error: never a part of them. */
  labelled(
    kind: LabelledKind,
    requirements: LabelRequirement[],
    path: Path,
  ): AsyncIterable<LabelledObject> | Iterable<LabelledObject>;
}

export interface Row {
  /** Where it comes from, for messages. */
  label: string;
  /** By `columnKey`, so that case and spaces in a column's name do not count. */
  cells: Map<string, { column: string; value: string }>;
  /** What to tell someone who asks for a column that it lacks. */
  advice?: string;
}

export const cellOf = (row: Row, column: string) => row.cells.get(columnKey(column))?.value;

export function rowOf(label: string, cells: Cells, path: Path, budget: Budget): Row {
  const row: Row = { label, cells: new Map() };
  for (const [column, value] of cells) {
    budget.spend(sizeOf(column) + sizeOf(value), 1, path);
    const key = columnKey(column);
    const twin = row.cells.get(key);
    if (twin)
      throw new TemplateError(path, `${label} has both ${excerpt(twin.column)} and ${excerpt(column)}. Rename one`);
    row.cells.set(key, { column, value });
  }
  return row;
}

async function fetched({ url, tokenSecretRef, caFrom }: HttpGenerator, path: Path, inputs: RowInputs) {
  // Asked without its token, a service may list only some of the rows.
  async function text(kind: 'Secret' | 'ConfigMap', ref: KeyRef | undefined, field: string) {
    const value = ref && new TextDecoder().decode(await bytesOf(kind, ref, [...path, field], inputs)).trim();
    if (value === '')
      throw new MissingSource([...path, field], `a value in key "${ref!.key}" of ${kind} "${ref!.name}"`);
    return value;
  }
  const token = await text('Secret', tokenSecretRef, 'tokenSecretRef');
  const ca = await text('ConfigMap', caFrom?.configMapKeyRef, 'caFrom');
  return inputs.fetchList({ url, token, ca }, path);
}

function combine(left: Row[], right: Row[], path: Path, budget: Budget): Row[] {
  checkCount(left.length * right.length, path);
  const cellsIn = (rows: Row[]) => rows.reduce((sum, { cells }) => sum + cells.size, 0);
  budget.spend(0, cellsIn(left) * right.length + cellsIn(right) * left.length, path);
  return left.flatMap((a) =>
    right.map((b) => {
      const shared = [...b.cells].find(([key]) => a.cells.has(key))?.[1].column;
      if (shared !== undefined)
        throw new TemplateError(path, `two of its generators have the column "${shared}". Rename one`);
      const cells = new Map([...a.cells, ...b.cells]);
      return { label: `${a.label} with ${b.label}`, cells, advice: a.advice ?? b.advice };
    }),
  );
}

function checkCount(count: number, path: Path): void {
  if (count > MAX_ROWS) throw new TemplateError(path, `there are over ${MAX_ROWS} rows. ${SPLIT_SET}`);
}

export async function generateRows(spec: ProjectSetSpec, inputs: RowInputs, budget: Budget): Promise<Row[]> {
  const knownColumns = namesIn([spec.template, spec.overrides ?? []], 'row');
  let replyBytes = 0;

  async function readReply(http: HttpGenerator, path: Path): Promise<Row[]> {
    const reply = await fetched(http, path, inputs);
    if ((replyBytes += reply.length) > MAX_REPLY_MIB * 2 ** 20)
      throw new TemplateError(path, `the replies come to over ${MAX_REPLY_MIB} MiB. Ask for fewer fields`);
    return rowsOfJson(reply, path).map((cells, index) => rowOf(`item ${index + 1} of the reply`, cells, path, budget));
  }

  async function readObjects(kind: LabelledKind, { selector, prefix = '' }: LabelledGenerator, path: Path) {
    const rows: Row[] = [];
    const matched = (spec.overrides ?? []).flatMap(({ match }) => Object.keys(match));
    const usesName = [...knownColumns, ...matched].map(columnKey).includes(columnKey(`${prefix}name`));
    for await (const found of inputs.labelled(kind, requirementsOf(selector, [...path, 'selector']), path)) {
      if (found.getsHash && usesName)
        throw new TemplateError(
          path,
          `the set uses the name of ${kind} "${found.metadata.name}", to which Kustomize adds a hash that changes with its data. Set disableNameSuffixHash, or use another column`,
        );
      const cells: Cells = cellsOfObject(kind, found).map(([column, value]) => [prefix + column, value]);
      rows.push({ ...rowOf(`${kind} "${found.metadata.name}"`, cells, path, budget), advice: ANNOTATION_ADVICE });
      checkCount(rows.length, path);
    }
    return rows;
  }

  async function read(generator: Generator, path: Path): Promise<Row[]> {
    const { list, table, http, tenants, configMaps, secrets, matrix = [] } = generator;
    if (list)
      return list.map((values, index) => rowOf(`item ${index + 1} of the list`, Object.entries(values), path, budget));
    if (http) return readReply(http, [...path, 'http']);
    if (configMaps) return readObjects('ConfigMap', configMaps, [...path, 'configMaps']);
    if (secrets) return readObjects('Secret', secrets, [...path, 'secrets']);
    if (tenants) {
      const found = await inputs.tenants(tenants, [...path, 'tenants']);
      return found.map(({ name, slug, id }) =>
        rowOf(`tenant "${name}"`, Object.entries({ name, slug, id }), path, budget),
      );
    }
    if (table) {
      const { headers, rows } = await tableOf(table, knownColumns, [...path, 'table'], inputs);
      checkCount(rows.length, path);
      const cellsOf = (cells: string[]): Cells => headers.map((header, index) => [header, cells[index] ?? '']);
      return rows.map(({ location, cells }) =>
        rowOf(describeLocation({ ...location, line: undefined }), cellsOf(cells), path, budget),
      );
    }
    let rows: Row[] | undefined;
    for (const [index, factor] of matrix.entries()) {
      const next = await generate(factor, [...path, 'matrix', index]);
      rows = rows ? combine(rows, next, path, budget) : next;
    }
    return rows ?? [];
  }

  /** An outage, a broken export or a renamed tag looks just like a list that was emptied on purpose. */
  async function generate(generator: Generator, path: Path): Promise<Row[]> {
    const rows = await read(generator, path);
    checkCount(rows.length, path);
    if (rows.length > 0 || spec.allowEmpty) return rows;
    throw new TemplateError(
      path,
      'it gives no rows, so nothing was changed. To remove all that it made, each resource by its deletionPolicy, set allowEmpty: true',
    );
  }

  const all: Row[] = [];
  for (const [index, generator] of spec.generators.entries()) {
    all.push(...(await generate(generator, ['generators', index])));
    checkCount(all.length, ['generators']);
  }
  return all;
}
