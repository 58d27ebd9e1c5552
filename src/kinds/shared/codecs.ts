/** Building blocks for mappings. Each codec states one field's way to Octopus and back, so the two cannot disagree. */
import type { SecretSource } from '../../api/fields.js';
import { isDeepStrictEqual } from 'node:util';
import { slugify } from '../../api/slug.js';
import { byText, isEmpty, KEPT, own, type Among, type Context, type Mapping } from '../../engine/index.js';
import {
  asDocs,
  asDoc,
  asText,
  asTexts,
  isDoc,
  Secret,
  type Collection,
  type Doc,
  type Entry,
} from '../../octopus/index.js';

/** What a field that is left out means: unmanaged on an object, its default on a declared entry of a list. */
export type Omitted = 'keep' | 'default';

export interface Codec<Value> {
  /** With `omitted: 'keep'` it is not called for an undefined value, unless `always` is set. */
  write(value: Value | undefined, doc: Doc, context: Context, omitted: Omitted): void | Promise<void>;
  /** When `context.terse`, undefined for the default. */
  read(doc: Doc, context: Context): Value | undefined | Promise<Value | undefined>;
  always?: true;
}

export type Shape<Spec> = { [Key in keyof Spec]?: Codec<NonNullable<Spec[Key]>> };

const listed = new WeakMap<object, { key: string; codec: Codec<unknown> }[]>();

/** Every pass goes through these for each step and variable, which is slow with `for…in`. */
function fieldsOf(shape: object) {
  const known = listed.get(shape);
  if (known) return known;
  const list = Object.entries(shape).map(([key, codec]) => ({ key, codec: codec as Codec<unknown> }));
  listed.set(shape, list);
  return list;
}

export async function writeFields<Spec>(
  shape: Shape<Spec>,
  spec: Partial<Spec>,
  doc: Doc,
  context: Context,
  omitted: Omitted,
): Promise<void> {
  for (const { key, codec } of fieldsOf(shape)) {
    const value = (spec as Doc)[key];
    if (value === undefined && omitted === 'keep' && !codec.always) continue;
    // Most fields need nothing from Octopus, and a promise for each would cost more than the work does.
    const parent = context.field.enter(key);
    try {
      const writing = codec.write(value, doc, context, omitted);
      if (writing) await writing;
    } finally {
      context.field.path = parent;
    }
  }
}

export async function readFields<Spec>(shape: Shape<Spec>, doc: Doc, context: Context): Promise<Partial<Spec>> {
  const view: Doc = {};
  for (const { key, codec } of fieldsOf(shape)) {
    const result = codec.read(doc, context);
    const value: unknown = result instanceof Promise ? await result : result;
    if (value !== undefined) view[key] = value;
  }
  return view as Partial<Spec>;
}

/** The mapping of an object whose fields are independent. */
export const fields = <Spec>(shape: Shape<Spec>, omitted: Omitted = 'keep'): Mapping<Spec> => ({
  write: (spec, doc, context) => writeFields(shape, spec, doc, context, omitted),
  read: (doc, context) => readFields(shape, doc, context),
});

/** Several mappings of the same document, each for some of the fields. */
export const combine = <Spec>(...mappings: Mapping<Spec>[]): Mapping<Spec> => ({
  async write(spec, doc, context) {
    for (const mapping of mappings) await mapping.write(spec, doc, context);
  },
  async read(doc, context) {
    const view = {};
    for (const mapping of mappings) Object.assign(view, await mapping.read(doc, context));
    return view;
  },
});

/** Leaves an empty value out of an export. */
export const unlessEmpty = <Value>(value: Value, context: Context) =>
  context.terse && isEmpty(value) ? undefined : value;

/** The views of a list whose order does not count, in an order that is the same for equal lists. */
export const sorted = <View>(views: View[], keyOf: (view: View) => string = JSON.stringify) =>
  views.sort((a, b) => byText(keyOf(a), keyOf(b)));

function scalar<Value>(key: string, fallback: Value, type: string): Codec<Value> {
  const held = (doc: Doc) => (typeof doc[key] === type ? (doc[key] as Value) : fallback);
  return {
    write(value = fallback, doc) {
      // Null and "" are both unset; whichever the server chose stays.
      if (value !== '' || held(doc) !== '') doc[key] = value;
    },
    read: (doc, context) => (context.terse && held(doc) === fallback ? undefined : held(doc)),
  };
}

export const text = (key: string, fallback = '') => scalar(key, fallback, 'string');
export const flag = (key: string, fallback = false) => scalar(key, fallback, 'boolean');
export const number = (key: string, fallback?: number) => scalar(key, fallback, 'number') as Codec<number>;
/** A number that Octopus holds as null where a spec says 0. */
export const countOrNull = (key: string): Codec<number> => ({
  ...number(key, 0),
  write: (count, doc) => void (doc[key] = count || null),
});
/** Octopus adds values to its enums, so one that the schema lacks still passes through. */
export const choice = <Value extends string>(key: string, fallback?: NoInfer<Value>) =>
  scalar(key, fallback, 'string') as Codec<Value>;

/** A field that an export shows even when it has its default, because the schema requires it. */
export const required = <Value>(codec: Codec<Value>, fallback: Value): Codec<Value> => ({
  ...codec,
  read: async (doc, context) => (await codec.read(doc, context)) ?? fallback,
});

/** For a field that Octopus can hold in several forms, or with members that it does not use: if it says the same, it stays. */
export const unlessSame = <Field extends Pick<Codec<unknown>, 'write' | 'read'>>(field: Field): Field => ({
  ...field,
  async write(value: unknown, doc: Doc, context: Context, omitted: Omitted) {
    const written = { ...doc };
    await field.write(value, written, context, omitted);
    const whole = { ...context, terse: false };
    const [before, after] = [await field.read(doc, whole), await field.read(written, whole)];
    // A new document has no form yet.
    const isNew = Object.keys(written).some((key) => doc[key] === undefined);
    if (isNew || !isDeepStrictEqual(before, after)) Object.assign(doc, written);
  },
});

/** The name of the object itself, which defaults to the resource's. */
export const objectName: Codec<string> = {
  always: true,
  write: (value, doc, context) => void (doc.Name = value ?? context.name),
  read: (doc) => asText(doc.Name),
};

/** The engine takes the marker out before this sees the field, and puts it back afterwards. */
export const description = (key = 'Description'): Codec<string> => ({
  write: (value = '', doc) => void (doc[key] = value.trimEnd()),
  read: (doc, context) => unlessEmpty(asText(doc[key]).trimEnd(), context),
});

export const identity = { name: objectName, description: description() };

/** A slug that is left out stays as it is: things outside the manifest may point at it. */
export const slug: Codec<string> = {
  write(value, doc) {
    if (value) doc.Slug = value;
  },
  read: (doc, context) =>
    context.terse && doc.Slug === slugify(asText(doc.Name)) ? undefined : asText(doc.Slug) || undefined,
};

/** A set that has not changed stays as Octopus lists it, so that the audit log shows only real changes. */
export function inHeldOrder(wanted: Set<string>, held: unknown): string[] {
  const kept = [...new Set(asTexts(held))];
  return kept.length === wanted.size && kept.every((value) => wanted.has(value)) ? kept : [...wanted];
}

type Translate = (value: string, context: Context) => string | Promise<string>;

async function translated(values: string[], translate: Translate, context: Context): Promise<Set<string>> {
  const results = new Set<string>();
  for (const value of values) results.add(await translate(value, context));
  return results;
}

/** A set of values, each translated on its way. Its order in Octopus does not count. */
export const setOf = (key: string, toOctopus: Translate, fromOctopus: Translate): Codec<string[]> => ({
  // Most sets are empty, and need no promise.
  write(values, doc, context) {
    if (!values?.length) return void (doc[key] = []);
    return translated(values, toOctopus, context).then((ids) => void (doc[key] = inHeldOrder(ids, doc[key])));
  },
  read(doc, context) {
    const held = asTexts(doc[key]);
    if (held.length === 0) return unlessEmpty([], context);
    return translated(held, fromOctopus, context).then((values) => [...values].sort(byText));
  },
});

const same = (value: string) => value;
export const texts = (key: string) => setOf(key, same, same);

export const tags = (key: string) =>
  setOf(
    key,
    (tag, context) => context.names.tag(tag),
    (tag, context) => context.names.tagName(tag),
  );

type Narrowing = (context: Context) => Among;

/** Narrows channels and runbooks to those of the resource's own project. */
export const inProject: Narrowing = (context) => ({ where: (entry: Entry) => entry.ProjectId === context.project.Id });

export const references = (key: string, collection: Collection, among?: Narrowing) =>
  setOf(
    key,
    (name, context) => context.names.id(collection, name, among?.(context)),
    (id, context) => context.names.name(collection, id),
  );

export const reference = (key: string, collection: Collection, among?: Narrowing): Codec<string> => ({
  async write(name, doc, context) {
    doc[key] = (name && (await context.names.id(collection, name, among?.(context)))) || null;
  },
  read: async (doc, context) =>
    unlessEmpty(asText(doc[key]) && (await context.names.name(collection, asText(doc[key]))), context),
});

/** Octopus changes the case of "true" and "false" in property bags, so its spelling is kept. */
export const keepSpelling = (wanted: string, held: unknown) =>
  typeof held === 'string' && /^(true|false)$/i.test(wanted) && held.toLowerCase() === wanted.toLowerCase()
    ? held
    : wanted;

export const sortedRecord = <Value>(entries: Iterable<readonly [string, Value]>): Record<string, Value> =>
  Object.fromEntries([...entries].sort(([a], [b]) => byText(a, b)));

export const textMap = (key: string): Codec<Record<string, string>> => ({
  write(values = {}, doc) {
    const held = asDoc(doc[key]);
    doc[key] = Object.fromEntries(
      Object.entries(values).map(([name, value]) => [name, keepSpelling(value, own(held, name))]),
    );
  },
  read: (doc, context) => {
    const entries = Object.entries(asDoc(doc[key])).map(([name, value]) => [name, asText(value)] as const);
    return context.terse && entries.length === 0 ? undefined : sortedRecord(entries);
  },
});

/** A secret in the form that Octopus takes everywhere but in variables. */
export const sensitive = (secret: Secret) => ({ HasValue: true, NewValue: secret });

/** Where a value in that form came from; undefined when it is not one, or holds nothing. */
export function sourceOf(value: unknown): SecretSource | undefined {
  if (!isDoc(value) || !value.HasValue) return undefined;
  return value.NewValue instanceof Secret ? (value.NewValue.origin as SecretSource) : KEPT;
}

/** A credential. One that is left out, or kept in Octopus, is never touched. */
export const secret = (key: string, form: 'secret' | 'secretFile' = 'secret'): Codec<SecretSource> => ({
  async write(source, doc, context) {
    if (source?.secretKeyRef) doc[key] = sensitive(await context.sources[form](source.secretKeyRef));
    else if (source) context.report.kept(!!sourceOf(doc[key]));
  },
  read: (doc) => sourceOf(doc[key]),
});

/** Fields that the spec groups, held in the member `key` of the document, or without a key in the document itself. */
export const group = <Value extends object>(key: string | undefined, shape: Shape<Value>): Codec<Value> => ({
  async write(value, doc, context, omitted) {
    await writeFields(shape, value ?? {}, key ? (doc[key] = { ...asDoc(doc[key]) }) : doc, context, omitted);
  },
  async read(doc, context) {
    if (key && !isDoc(doc[key])) return undefined;
    return unlessEmpty((await readFields(shape, key ? asDoc(doc[key]) : doc, context)) as Value, context);
  },
});

/** A field of the spec that lives in the member `key` of the document, such as in a part. */
export const inside = <Value>(key: string, codec: Codec<Value>): Codec<Value> => ({
  ...codec,
  write: (value, doc, context, omitted) => codec.write(value, (doc[key] = { ...asDoc(doc[key]) }), context, omitted),
  read: (doc, context) => (isDoc(doc[key]) ? codec.read(doc[key], context) : undefined),
});

/** A list without ids, whose order does not count. An entry that reads as nothing is left out. */
export const unordered = <Item extends object>(
  key: string,
  mapping: Mapping<Item>,
  keyOf?: (item: Item) => string,
): Codec<Item[]> => ({
  async write(items = [], doc, context) {
    const held = new Map<string, Doc>();
    for (const entry of asDocs(doc[key])) held.set(JSON.stringify(await mapping.read(entry, context)), entry);
    const written: Doc[] = [];
    for (const item of items) {
      const entry = {};
      await mapping.write(item, entry, context);
      // One that says the same stays as Octopus has it.
      written.push(held.get(JSON.stringify(await mapping.read(entry, context))) ?? entry);
    }
    doc[key] = written;
  },
  async read(doc, context) {
    const items: Item[] = [];
    for (const entry of asDocs(doc[key])) items.push((await mapping.read(entry, context)) as Item);
    return sorted(
      items.filter((item) => !isEmpty(item)),
      keyOf,
    );
  },
});
