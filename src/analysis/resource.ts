/** What the analysis is given, and how it points back at it. */
import type { KeyRef, ValueSource } from '../api/fields.js';
import type { Manifest } from '../api/meta.js';
import type { Location } from '../formats/errors.js';
import type { Source } from './language/evaluate.js';

export type Path = readonly PropertyKey[];

export interface Resource<Spec = unknown> {
  /** With its step groups, tables, OCL and inheritance spelt out, as far as they are at hand. */
  manifest: Manifest<Spec>;
  namespace: string;
  /** Where a path of that manifest is written. It may have to read the file again, so ask only for what is shown. */
  locate(path: Path): Location;
  /** A key of a ConfigMap in its namespace. */
  readKey?(ref: KeyRef): { text: string; locate(): Location } | undefined;
  /** Of one that inherits from a template project: itself, before that was merged in. */
  heir?: Resource;
  /** Why it may be only a part of what Octopus has, such as that it comes from a Config as Code folder. */
  gap?: string;
}

export interface Place {
  resource: Resource;
  /** From the root of the manifest. */
  path: Path;
  /** Set when the path only names the ConfigMap that holds the text. */
  ref?: KeyRef;
}

export interface Text extends Place, Source {}

export const SECRET = 'a secret';

/** A text, or why the files cannot tell it. */
export type Content = Text | (Place & { why: string });

export const below = ({ resource, path }: Place, ...keys: PropertyKey[]): Place => ({
  resource,
  path: [...path, ...keys],
});

export const specOf = (resource: Resource): Place => ({ resource, path: ['spec'] });

export const locate = ({ resource, path, ref }: Place): Location =>
  (ref && resource.readKey?.(ref)?.locate()) ?? resource.locate(path);

export function contentFrom({ configMapKeyRef: ref }: ValueSource, place: Place): Content {
  if (!ref) return { ...place, why: SECRET };
  const text = place.resource.readKey?.(ref)?.text;
  return text === undefined
    ? { ...place, why: `in ConfigMap "${ref.name}", which is not among the files` }
    : { ...place, ref, text };
}

/** A field that is given either as it is, or by its twin that ends in `From`. */
export function contentOf(holder: object, field: string, place: Place): Content | undefined {
  const { [field]: text, [`${field}From`]: source } = holder as Record<string, unknown>;
  if (source) return contentFrom(source, below(place, `${field}From`));
  return typeof text === 'string' ? { resource: place.resource, path: [...place.path, field], text } : undefined;
}

/** Its name in Octopus. */
export function nameOf({ manifest: { metadata, spec } }: Resource): string {
  const { name, library, community } = spec as { name?: string } & Record<'library' | 'community', { name?: string }>;
  return name ?? (library ?? community)?.name ?? metadata.name;
}

/** Whether the manifest says what a field holds. One that it leaves out or ignores keeps what Octopus has. */
export function declares({ manifest }: Resource, field: string): boolean {
  const spec = manifest.spec as Record<string, unknown>;
  // People may add what `ignore` covers, unless that is only the value of an entry.
  const isIgnored = ((spec.ignore ?? []) as string[]).some(
    (path) => path === field || (path.startsWith(`${field}[`) && !/\]\.(value|description)$/.test(path)),
  );
  return !isIgnored && (spec[field] !== undefined || spec.resetOmitted === true);
}

/** A path as drift prints it, with entries by name, so that it outlasts a reordering. */
export function fieldOf({ resource, path }: Place): string {
  let [field, value]: [string, unknown] = ['', resource.manifest.spec];
  for (const key of path.slice(1).map(String)) {
    value = (value as Record<string, unknown> | undefined)?.[key];
    const name = /^\d+$/.test(key) && (value as { name?: string } | undefined)?.name;
    field += /^[a-z]\w*$/.test(key) ? `${field && '.'}${key}` : `[${name || key}]`;
  }
  return field;
}
