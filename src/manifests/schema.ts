/** Holds a document to a schema, and words what is wrong for the person who wrote it. */
import { z } from 'zod';
import { isTextOrStructure } from '../api/step-types/fields.js';
import { step } from '../api/steps.js';
import { isStepSketch } from '../api/templating.js';
import { formatPath } from '../api/validate.js';
import { excerpt } from '../formats/errors.js';
import type { ManifestDocument, Misreading, Path } from '../formats/yaml.js';
import { suggest } from '../text/words.js';
import { diagnosticOf, type Diagnostic } from './diagnostics.js';

const TYPE_NAMES: Record<string, string> = {
  string: 'text',
  boolean: 'true or false',
  number: 'a number',
  int: 'a whole number',
  array: 'a list',
  object: 'a map of fields',
  record: 'a map',
};

function unwrapped(schema: unknown): unknown {
  if (isStepSketch(schema)) return step;
  const isWrapper = schema instanceof z.ZodOptional || schema instanceof z.ZodNullable;
  return isWrapper ? unwrapped(schema.unwrap()) : schema;
}

/** Undefined where the schema says nothing of the path. */
export function schemaAt(root: z.ZodType, path: Path): unknown {
  return path.reduce((schema, key) => {
    if (schema instanceof z.ZodArray) return unwrapped(schema.element);
    if (schema instanceof z.ZodRecord) return unwrapped(schema.valueType);
    const isField = schema instanceof z.ZodObject && Object.hasOwn(schema.shape, key);
    return isField ? unwrapped(schema.shape[String(key)]) : undefined;
  }, unwrapped(root));
}

/** Some fields take a list or a map as well. */
const takesText = (schema: unknown) => schema instanceof z.ZodString || isTextOrStructure(schema);

export const valueAt = (root: unknown, path: Path) =>
  path.reduce((value, key) => (value as Record<PropertyKey, unknown> | null | undefined)?.[key], root);

export const errorAt = (document: ManifestDocument, path: Path, message: string, part?: 'key'): Diagnostic => ({
  severity: 'error',
  ...document.locate(path, part),
  ...(path.length > 0 && { field: formatPath(path) }),
  message,
});

function unknownField(document: ManifestDocument, root: z.ZodType, parent: Path, key: string): Diagnostic {
  const fieldsAt = (path: Path) => {
    const schema = schemaAt(root, path);
    return schema instanceof z.ZodObject ? Object.keys(schema.shape) : [];
  };
  const holder = fieldsAt(parent).find((field) => fieldsAt([...parent, field]).includes(key));
  const advice = holder ? `It belongs under "${holder}".` : suggest(key, fieldsAt(parent), 'The fields here are');
  return errorAt(document, [...parent, key], `there is no such field. ${advice}`, 'key');
}

function explain(issue: z.core.$ZodIssue, document: ManifestDocument, root: z.ZodType): Diagnostic[] {
  const { path } = issue;
  if (issue.code === 'unrecognized_keys') return issue.keys.map((key) => unknownField(document, root, path, key));
  const value = valueAt(document.value, path);
  const say = (message: string) => [errorAt(document, path, message)];
  if (value === undefined && issue.code !== 'custom') return say('this field is required. Add it.');

  const unquoted = takesText(schemaAt(root, path)) ? document.unquoted(path) : undefined;
  if (unquoted) return [diagnosticOf(unquoted, formatPath(path))];
  if (value === null) return say('it has no value. Give it one, or remove the line.');
  if (issue.code === 'invalid_type') return say(`it must be ${TYPE_NAMES[issue.expected] ?? issue.expected}.`);
  if (issue.code === 'invalid_value' && typeof value === 'string') {
    return say(`${excerpt(value)} is not one of its values. ${suggest(value, issue.values.map(String))}`);
  }
  return say(`${issue.message.replace(/^[A-Z](?=[a-z])/, (first) => first.toLowerCase())}.`);
}

function misread({ path, kind, error }: Misreading, document: ManifestDocument, root: z.ZodType): Diagnostic[] {
  const schema = schemaAt(root, path);
  if (kind === 'boolean' && schema instanceof z.ZodBoolean) return [];
  if (kind === 'number' && schema instanceof z.ZodNumber) {
    return [errorAt(document, path, `${error.cause}. Write the number in plain digits.`)];
  }
  return [diagnosticOf(error, formatPath(path))];
}

/** Every fault, in the order of the file, and one for each field. */
export function checkSchema(document: ManifestDocument, schema: z.ZodType): Diagnostic[] {
  const issues = schema.safeParse(document.value).error?.issues ?? [];
  const found = issues.flatMap((issue) => explain(issue, document, schema));
  const fields = new Set(found.map(({ field }) => field));
  const unnoticed = document.misreadings
    .filter(({ path }) => path[0] !== 'status' && !fields.has(formatPath(path)))
    .flatMap((misreading) => misread(misreading, document, schema));
  return [...found, ...unnoticed].sort((a, b) => (a.line ?? 0) - (b.line ?? 0) || (a.column ?? 0) - (b.column ?? 0));
}
