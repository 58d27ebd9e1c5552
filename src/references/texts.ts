/** Visits the texts of a spec, and leaves all else as it is. */
import { isDoc } from '../octopus/index.js';

/** The way to a text. An entry of a list is given by its position. */
export type Path = (string | number)[];

export function holdsText(value: unknown, test: (text: string) => boolean): boolean {
  if (typeof value === 'string') return test(value);
  if (isDoc(value)) for (const key in value) if (holdsText(value[key], test)) return true;
  return Array.isArray(value) && value.some((item) => holdsText(item, test));
}

export function* textsIn(value: unknown, path: Path = []): Generator<[Path, string]> {
  if (typeof value === 'string') yield [path, value];
  else if (Array.isArray(value)) for (const [index, item] of value.entries()) yield* textsIn(item, [...path, index]);
  else if (isDoc(value)) for (const [key, member] of Object.entries(value)) yield* textsIn(member, [...path, key]);
}

export interface TextChange {
  /** A quick test, since few texts need the change. */
  wanted: (text: string) => boolean;
  /** @param label The path as messages give it, such as `steps[Deploy].properties[Url]`. */
  change: (text: string, path: Path, label: string) => Promise<string>;
}

/** Copies only what holds a wanted text. Entries keep their symbols, which carry their identities. */
export async function mapTexts<T>(value: T, how: TextChange, path: Path = [], label = ''): Promise<T> {
  if (!holdsText(value, how.wanted)) return value;
  if (typeof value === 'string') return (await how.change(value, path, label)) as T;
  if (Array.isArray(value)) {
    const items: unknown[] = [];
    for (const [index, item] of (value as unknown[]).entries()) {
      const name = isDoc(item) && typeof item.name === 'string' ? item.name : index;
      items.push(await mapTexts(item, how, [...path, index], typeof item === 'string' ? label : `${label}[${name}]`));
    }
    return items as T;
  }
  const members: [string, unknown][] = [];
  for (const [key, member] of Object.entries(value as object)) {
    const below = /^[a-z]\w*$/.test(key) ? `${label}${label && '.'}${key}` : `${label}[${key}]`;
    members.push([key, await mapTexts<unknown>(member, how, [...path, key], below)]);
  }
  return { ...value, ...Object.fromEntries(members) };
}
