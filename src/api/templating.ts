/** What the schemas of step groups, project sets and inheritance have in common. */
import { z } from 'zod';
import { exactlyOne, keyRef, name, namedList, object, withRules, type KeyRef } from './fields.js';
import { LIMITS } from './meta.js';
import { step, type Step } from './steps.js';

/** Text that holds a placeholder, such as `$(params.replicas)`. */
export type Placeholder = `${string}$(${string})${string}`;

/** A value in which a placeholder may stand for any part. */
export type Templated<T> = T extends (infer Item)[]
  ? Templated<Item>[] | Placeholder
  : T extends object
    ? { [Key in keyof T]: Templated<T[Key]> }
    : T | Placeholder;

/** Some fields of a value, to merge into it. Null removes one. */
export type Patch<T> = T extends (infer Item)[]
  ? Patch<Item>[]
  : T extends object
    ? { [Key in keyof T]?: Patch<T[Key]> | null }
    : T;

/** The API server stores these as they come; they are checked once they are filled in. */
export const UNCHECKED = { 'x-kubernetes-preserve-unknown-fields': true };

/** A step that is not complete until it is filled in or merged. A misspelt field can be told before that. */
const sketch = z
  .looseObject({ name: name('Name of the step. The other fields are those of any step.') })
  .superRefine((value, context) => {
    for (const issue of step.safeParse(value).error?.issues ?? []) {
      if (issue.code === 'unrecognized_keys') context.addIssue({ ...issue, input: value });
    }
  })
  .meta({ description: 'Fields of a step.', ...UNCHECKED });

export const isStepSketch = (schema: unknown) => schema === sketch;

export const stepSketches = <Sketch = Patch<Step> & { name: string }>(description: string) =>
  namedList(sketch, description, LIMITS.steps) as z.ZodType as z.ZodType<Sketch[]>;

const tableFields = {
  configMapKeyRef: keyRef('ConfigMap').optional(),
  file: z.string().min(1).max(1000).describe('A path from the manifest. For the command line only.').optional(),
  sheet: name('The sheet of a workbook, when several hold a table.').optional(),
  headerRow: z.int32().min(1).describe('The row of the header, when it cannot be told.').optional(),
  delimiter: z.string().min(1).max(1).describe('The separator of a CSV file, when it cannot be told.').optional(),
  encoding: name(
    'The encoding of a CSV file that is not UTF-8 and has no byte-order mark, such as windows-1252.',
  ).optional(),
};
export type TableSource = z.infer<z.ZodObject<typeof tableFields>>;

const somewhere = exactlyOne<{ configMapKeyRef?: KeyRef; file?: string }>('configMapKeyRef', 'file');

/** Where a table is and how to read it. */
export function tableSource<Shape extends z.ZodRawShape>(description: string, shape: Shape) {
  const schema = object(description, { ...tableFields, ...shape });
  return withRules(schema as z.ZodType<TableSource>, somewhere) as typeof schema;
}
