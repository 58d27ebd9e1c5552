/** Properties that hold JSON, which a manifest may write as YAML. */
import { isDeepStrictEqual } from 'node:util';
import { parseDocument, stringify } from 'yaml';

/** A list or a map, with any JSON inside. */
export type Structure = unknown[] | { [key: string]: unknown };

export const isStructure = (value: unknown): value is Structure => typeof value === 'object' && value !== null;

/** Deeper JSON stays text, so that no reader of manifests meets its limit on nesting. */
const MAX_DEPTH = 20;

const isWithin = (depth: number, value: unknown): boolean =>
  !isStructure(value) || (depth > 0 && Object.values(value).every((member) => isWithin(depth - 1, member)));

export function parseStructure(
  text: string,
  reviver?: (key: string, value: unknown) => unknown,
): Structure | undefined {
  if (!/^\s*[[{]/.test(text)) return undefined;
  try {
    return JSON.parse(text, reviver) as Structure;
  } catch {
    return undefined;
  }
}

/** The API server sorts keys and kubectl drops nulls, so neither can count. */
export function isSameJson(a: string, b: string): boolean {
  const [left, right] = [a, b].map((text) => parseStructure(text, (_key, value) => value ?? undefined));
  return a === b || (left !== undefined && isDeepStrictEqual(left, right));
}

/** Names that mean something to a manifest's readers, and a reference that JSON's escapes would change. */
const MISLEADING = /"(?:secretKeyRef|configMapKeyRef|keptInOctopus|__proto__|<<)"|\$\(octopus\.[^)]{0,500}\\/;

/**
 * The structure that gives this very JSON back. JSON that is laid out in lines can be read as it is, so it stays text,
 * unless its strings hide lines of their own.
 */
export function asStructure(text: string): Structure | undefined {
  const value = parseStructure(text);
  if (!value || !isWithin(MAX_DEPTH, value) || MISLEADING.test(text)) return undefined;
  const written = JSON.stringify(value);
  const isIndented = () =>
    text.includes('\\n') && JSON.stringify(value, null, 2) === text.replaceAll('\r\n', '\n').trim();
  return written === text || isIndented() ? value : undefined;
}

/** The same text whatever order the keys came in. Helm reads YAML 1.1, where an unquoted `no` is a boolean. */
export const yamlOf = (value: Structure) =>
  stringify(value, { version: '1.1', sortMapEntries: true, lineWidth: 0, aliasDuplicateObjects: false });

/** The structure that `yamlOf` makes this very text from. */
export function parseYaml(text: string): Structure | undefined {
  try {
    const value: unknown = parseDocument(text, { version: '1.1' }).toJS({ maxAliasCount: 0 });
    const copy: unknown = JSON.parse(JSON.stringify(value));
    return isStructure(copy) && yamlOf(copy) === text && !text.includes('null') ? copy : undefined;
  } catch {
    return undefined;
  }
}
