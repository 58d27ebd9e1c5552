/** The sorts of field that a step type can have. Each states its schema, and its way to one property and back. */
import { z } from 'zod';
import * as schema from '../fields.js';
import { LIMITS } from '../meta.js';
import { asStructure, isSameJson, isStructure, parseStructure, parseYaml, yamlOf, type Structure } from './json.js';

/** What a default may depend on. */
export interface Facts {
  /** The fields of its block so far. One that comes from a ConfigMap is there as empty text. */
  given: Readonly<Record<string, unknown>>;
  hasPackage: boolean;
  hasRepository: boolean;
}

export interface Traits<Value> {
  /** Written when the field is left out, as the portal writes it for a new step. */
  default?: Value | ((facts: Facts) => Value | undefined);
  required?: true;
  /** The feature that Octopus needs turned on before it looks at the property. */
  feature?: string;
}

export interface Field<Value = unknown> extends Traits<Value> {
  /** The property, in full. */
  key: string;
  schema: z.ZodType<Value>;
  write(value: Value): string;
  /** Undefined for a text that the field cannot say exactly. */
  read(text: string): Value | undefined;
  /** For a field that takes text or a structure: the structure, when its author writes one. */
  structure?: (text: string) => Structure | undefined;
  /** Whether two texts mean the same to Octopus. Default: they are equal. */
  same?: (a: string, b: string) => boolean;
  /** What the property holds, once its variables are filled in. */
  holds?: 'flag' | 'json' | 'yaml';
  /** It has a twin that ends in `From`. An export gives its file this extension. */
  file?: string;
}

export type Fields = Record<string, Field>;

function field<Value>(key: string, rest: Omit<Field<Value>, 'key'>): Field<Value> {
  const fallback = typeof rest.default === 'function' ? undefined : rest.default;
  const about = rest.schema.description ?? '';
  const description = fallback === undefined ? about : `${about} Default: ${rest.write(fallback)}.`;
  return {
    ...rest,
    key: `Octopus.Action.${key}`,
    schema: rest.schema.meta({
      ...rest.schema.meta(),
      description: description.replace(/(True|False)\.$/, (word) => word.toLowerCase()),
    }),
  };
}

const asIs = { write: (value: string) => value, read: (text: string) => text };

export const text = (key: string, about: string, traits?: Traits<string>) =>
  field<string>(key, { schema: schema.text(about), ...asIs, ...traits });

/** A long text, which may come from a ConfigMap. */
export const document = (key: string, extension: string, about: string, traits?: Traits<string>) => ({
  ...text(key, about, traits),
  ...(extension === 'yaml' && { holds: 'yaml' as const }),
  file: extension,
});

export const flag = (key: string, about: string, traits?: Traits<boolean>) =>
  field<boolean>(key, {
    schema: schema.flag(about),
    holds: 'flag',
    write: (value) => (value ? 'True' : 'False'),
    read: (text) => (/^(?:true|false)$/i.test(text) ? text.toLowerCase() === 'true' : undefined),
    same: (a, b) => a.toLowerCase() === b.toLowerCase(),
    ...traits,
  });

export const count = (key: string, about: string, traits?: Traits<number>) =>
  field<number>(key, {
    schema: schema.count(about),
    write: String,
    read: (text) => (/^(?:0|[1-9]\d{0,8})$/.test(text) ? Number(text) : undefined),
    ...traits,
  });

export const choice = <const Values extends readonly [string, ...string[]]>(
  key: string,
  values: Values,
  about: string,
  traits?: Traits<NoInfer<Values[number]>>,
) =>
  field<Values[number]>(key, {
    schema: schema.choice(values, about),
    write: (value) => value,
    read: (text) => (values.includes(text) ? text : undefined),
    ...traits,
  });

/** A text that would not read well in pieces is one entry, so that any text is given back exactly. */
function split(text: string, separator: string): string[] {
  const items = text.split(separator);
  const isWhole = (item: string) =>
    item !== '' && item === item.trim() && !/#\{[^}]*$|#\{(?:if|unless|each) /.test(item);
  return text === '' ? [] : items.length <= LIMITS.list && items.every(isWhole) ? items : [text];
}

const separated =
  (separator: string, item = z.string().min(1).max(LIMITS.text)) =>
  (key: string, about: string, traits?: Traits<string[]>) =>
    field<string[]>(key, {
      schema: schema.list(item, about),
      write: (items) => items.join(separator),
      read: (text) => split(text, separator),
      ...traits,
    });

export const lines = separated('\n');
export const commas = separated(',');
export const teams = separated(
  ',',
  z.string().regex(/^[^,]+$/, 'Octopus reads a comma as the start of another team, so give the slug of this one'),
);

const UNCHECKED_TEXT = { maxLength: LIMITS.text, 'x-kubernetes-preserve-unknown-fields': true };

/** A CRD cannot hold a union, so the API server stores these as they come and the operator checks them. */
export const textOrStructure = z
  .unknown()
  .refine((value) => isStructure(value) || typeof value === 'string', {
    // A null has a message of its own.
    error: ({ input }) => (input === null ? undefined : 'it must be text, a list or a map'),
  })
  .refine((value) => typeof value !== 'string' || value.length <= LIMITS.text, 'it is too long')
  .meta(UNCHECKED_TEXT) as z.ZodType<string | Structure>;

export const isTextOrStructure = (given: unknown) =>
  given instanceof z.ZodUnknown && given.meta()?.maxLength === UNCHECKED_TEXT.maxLength;

const described = (base: z.ZodType<string | Structure>, description: string) =>
  base.meta({ ...UNCHECKED_TEXT, description });

export const jsonOf = (value: string | Structure) => (typeof value === 'string' ? value : JSON.stringify(value));

/** JSON, written as YAML or as text. */
export const json = (key: string, about: string, traits?: Traits<string | Structure>) =>
  field<string | Structure>(key, {
    schema: described(textOrStructure, about),
    holds: 'json',
    structure: parseStructure,
    write: jsonOf,
    read: (text) => asStructure(text) ?? text,
    same: isSameJson,
    ...traits,
  });

function inlineYamlIn(text: string): string | undefined {
  const sources = parseStructure(text);
  const [only, ...others] = Array.isArray(sources) ? sources : [];
  const { Type, Value, ...rest } = (only ?? {}) as Record<string, unknown>;
  const isAll = Type === 'InlineYaml' && others.length + Object.keys(rest).length === 0;
  return isAll && typeof Value === 'string' ? Value : undefined;
}

const holdsNull = (value: unknown): boolean =>
  value === null || (isStructure(value) && Object.values(value).some(holdsNull));

/** YAML reads an unquoted `#{Name}` as a comment, which leaves null, and kubectl drops a null that is meant. */
const withoutNull = textOrStructure.refine(
  (value) => !holdsNull(value),
  'one of its keys has no value. Quote a value that starts with #; for a null, write the values as text',
);

/** Helm's values when they have one source, which is YAML in the step itself. */
export const inlineValues = (key: string, about: string) => ({
  ...field<string | Structure>(key, {
    schema: described(withoutNull, about),
    holds: 'json',
    write: (value) => JSON.stringify([{ Type: 'InlineYaml', Value: isStructure(value) ? yamlOf(value) : value }]),
    read: inlineYamlIn,
    structure: (text) => parseYaml(inlineYamlIn(text) ?? ''),
    same: isSameJson,
  }),
  file: 'yaml',
});

const FEATURE = 'Octopus.Features.';

const setOf = (text: string) => text.split(',').filter(Boolean).sort().join();

/** The portal often starts the list with a comma, which is an empty entry here. */
export const features = (key: string, about: string) =>
  field<string[]>(key, {
    schema: schema.list(z.string().regex(/^[\w.]*$/, 'must be a name such as SubstituteInFiles'), about),
    write: (names) => names.map((name) => name && FEATURE + name).join(','),
    read(text) {
      const names = text.split(',');
      const areFeatures = names.every((name) => name === '' || (name.startsWith(FEATURE) && name !== FEATURE));
      return areFeatures ? names.map((name) => name.slice(FEATURE.length)) : undefined;
    },
    same: (a, b) => setOf(a) === setOf(b),
  });
