/** Reads a table as variables: a row for each value, or a column for each environment. */
import { describeIssues } from '../api/validate.js';
import {
  variable as variableSchema,
  VARIABLE_TYPES,
  type Scope,
  type Variable,
  type VariableTable,
} from '../api/variable-set.js';
import { excerpt, FormatError, located, type Location } from '../formats/errors.js';
import { columnKey, type Table, type TableRow } from '../formats/table/index.js';
import { listed } from '../text/words.js';
import { variableKey } from './scopes.js';
import { toBoolean, toList } from './values.js';

const SCOPE_HEADERS = {
  environments: ['Environments', 'Environment', 'Env'],
  steps: ['Steps', 'Step', 'Actions', 'Action'],
  channels: ['Channels', 'Channel'],
  targetTags: ['Target tags', 'Target tag', 'Roles', 'Role', 'Target roles', 'Target role'],
  targets: ['Targets', 'Target', 'Machines', 'Machine'],
  tenantTags: ['Tenant tags', 'Tenant tag'],
  processes: ['Processes', 'Process'],
} satisfies Record<keyof Scope, string[]>;

const HEADERS = {
  name: ['Name', 'Variable', 'Variable name', 'Key'],
  value: ['Value', 'Default', 'Default value'],
  description: ['Description'],
  type: ['Type'],
  sensitive: ['Sensitive', 'Is sensitive', 'Secret'],
  ...SCOPE_HEADERS,
};
type Field = keyof typeof HEADERS;

const MAX_WARNINGS = 100;
const FOR_PEOPLE = ['Notes', 'Note', 'Comments', 'Comment'];
const FIELDS = new Map(
  Object.entries(HEADERS).flatMap(([field, headers]) => headers.map((header) => [columnKey(header), field as Field])),
);

export const VARIABLE_COLUMNS = Object.values(HEADERS).flat();

export interface TableReading extends Pick<VariableTable, 'layout' | 'ignoreColumns'> {
  warn?: (message: string) => void;
  /** Sees each value before it is kept, and may throw to end a table that makes too much. */
  keep?: (variable: Variable, row: Location) => void;
  /** The name in Octopus of the environment that a header stands for. */
  environment?: (header: string) => string;
}

/** A header is typed with little care for case and spaces, so it stands for the one environment that is like it. */
export function environmentFor(header: string, environments: string[]): string {
  const [name, ...others] = environments.filter((candidate) => columnKey(candidate) === columnKey(header));
  return name !== undefined && others.length === 0 ? name : header;
}

interface Columns {
  fields: Map<Field, number>;
  /** Undefined in the layout with a row for each value. */
  environments?: Map<string, number>;
}

function readColumns({ headers, headerLocation }: Table, { layout, ignoreColumns = [] }: TableReading): Columns {
  const fail = (cause: string, fix: string) => new FormatError(headerLocation, cause, fix);
  const ignored = [...ignoreColumns, ...FOR_PEOPLE].map(columnKey);
  const fields = new Map<Field, number>();
  const others = new Map<string, number>();
  headers.forEach((header, index) => {
    if (ignored.includes(columnKey(header))) return;
    const field = FIELDS.get(columnKey(header));
    const twin = field && headers[fields.get(field) ?? -1];
    if (twin)
      throw fail(`the columns "${twin}" and "${header}" mean the same`, 'Remove one, or list it in ignoreColumns');
    if (field) fields.set(field, index);
    else others.set(header, index);
  });
  if (!fields.has('name'))
    throw fail(`there is no column Name among ${listed(headers, 12)}`, 'Name the column of variable names so');

  const hasValue = headers.some((header) => columnKey(header) === 'value');
  const [stray] = others.keys();
  if ((layout ?? (hasValue || stray === undefined ? 'Rows' : 'Columns')) === 'Columns') {
    if (!fields.has('environments')) return { fields, environments: others };
    throw fail('there is a column for the environment, but no column Value', 'Name the column of values so');
  }
  if (!fields.has('value')) throw fail('there is no column Value', 'Add one, or a column for each environment');
  // It may be a misspelt scope, and without its scope a value applies everywhere.
  if (stray !== undefined) {
    const known = Object.values(HEADERS).map(([header]) => header);
    const fix = `Rename it to one of ${known.join(', ')}; list it in ignoreColumns; or, if it is an environment, set layout: Columns`;
    throw fail(`the column ${excerpt(stray)} is not known`, fix);
  }
  return { fields };
}

function readType(row: TableRow, cell: (field: Field) => string): Variable['type'] {
  const fail = (cause: string, fix: string) => new FormatError(row.location, cause, fix);
  const written = columnKey(cell('type')).replace(/^text$/, 'string') || 'string';
  const type = VARIABLE_TYPES.find((candidate) => columnKey(candidate) === written);
  if (!type) throw fail(`${excerpt(cell('type'))} is not a type`, `Use one of ${VARIABLE_TYPES.join(', ')}`);
  const sensitive = toBoolean(cell('sensitive') || 'no');
  if (sensitive === undefined) throw fail('the cell under Sensitive is neither yes nor no', 'Write yes or no');
  return sensitive ? 'Sensitive' : type === 'String' ? undefined : type;
}

/** One at a time: a row with many columns gives each of them its scopes. */
function* readRow(row: TableRow, { fields, environments }: Columns, options: TableReading): Generator<Variable> {
  const cell = (field: Field) => row.cells[fields.get(field) ?? -1] ?? '';
  const name = cell('name').trim();
  if (name === '') throw new FormatError(row.location, 'the row has no name', 'Fill in the name, or remove the row');
  if (/\p{Cc}/u.test(name)) {
    throw new FormatError(row.location, `the name ${excerpt(name)} holds a line break or a tab`, 'Retype the cell');
  }
  const type = readType(row, cell);
  const scopes = (Object.keys(SCOPE_HEADERS) as (keyof Scope)[]).map((key) => [key, toList(cell(key))] as const);

  const make = (value: string, environment?: string): Variable => {
    if (type === 'Sensitive' && value !== '') {
      const fix = 'Clear the cell to set it in Octopus, or take it from a Secret';
      throw new FormatError(row.location, `"${name}" is sensitive, and a table is no place for its value`, fix);
    }
    const scope: Scope = Object.fromEntries(scopes.filter(([, names]) => names.length > 0));
    if (environment) scope.environments = [options.environment?.(environment) ?? environment];
    return {
      name,
      ...(type === 'Sensitive' ? { valueFrom: { keptInOctopus: true } } : { value, ...(type && { type }) }),
      ...(cell('description') && { description: cell('description') }),
      ...(Object.keys(scope).length > 0 && { scope }),
    };
  };
  const filled = [...(environments ?? [])].filter(([, index]) => row.cells[index]);
  if (!environments || cell('value') || (type === 'Sensitive' && filled.length === 0)) yield make(cell('value'));
  else if (filled.length === 0) options.warn?.(located(row.location, `${excerpt(name)} has no value in any column.`));
  for (const [environment, index] of filled) yield make(row.cells[index]!, environment);
}

/** @throws FormatError with the row and the cause, for whatever could be read in two ways. */
export function variablesFromTable(table: Table, options: TableReading = {}): Variable[] {
  const columns = readColumns(table, options);
  const seen = new Map<string, { variable: Variable; row: number }>();
  let warnings = 0;
  const warn = (message: string) => {
    if (++warnings <= MAX_WARNINGS) options.warn?.(message);
  };
  for (const row of table.rows) {
    for (const variable of readRow(row, columns, { ...options, warn })) {
      const issues = variableSchema.safeParse(variable).error?.issues;
      if (issues) throw new FormatError(row.location, describeIssues(issues, 'variable'), 'Correct the cell');
      const key = variableKey(variable);
      const earlier = seen.get(key);
      if (!earlier) {
        options.keep?.(variable, row.location);
        seen.set(key, { variable, row: row.row });
      } else if (earlier.variable.value !== variable.value || earlier.variable.type !== variable.type) {
        const cause = `"${variable.name}" has another value for the same scope in row ${earlier.row}`;
        throw new FormatError(row.location, cause, 'Remove one of the rows, or give them different scopes');
      }
    }
  }
  if (warnings > MAX_WARNINGS)
    options.warn?.(located(table.headerLocation, `${warnings - MAX_WARNINGS} more rows have no value in any column.`));
  return [...seen.values()].map(({ variable }) => variable);
}
