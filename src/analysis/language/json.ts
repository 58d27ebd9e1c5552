/** Values that hold JSON, which templates can index and loop over. */

const LENIENT = /"(?:[^"\\]|\\.)*"?|'((?:[^'\\]|\\.)*)'?|([\w$]+)(\s*:)?|,(?=\s*[\]}])/gs;

/** Octopus also takes single quotes, bare keys and a last comma. */
function tidy(written: string, quoted?: string, word?: string, colon?: string): string {
  if (quoted !== undefined)
    return `"${quoted.replace(/\\.|"/gs, (sign) => ({ '"': '\\"', "\\'": "'" })[sign] ?? sign)}"`;
  return colon ? `"${word}":` : written === ',' ? '' : written;
}

/** Undefined for text that is not JSON. */
export function readJson(text: string): unknown {
  try {
    return /^\s*(?:[-\d[{"']|true|false|null)/.test(text) ? JSON.parse(text.replace(LENIENT, tidy)) : undefined;
  } catch {
    return undefined;
  }
}

export function textOfJson(value: unknown): string {
  if (typeof value === 'boolean') return value ? 'True' : 'False';
  return typeof value === 'string' ? value : value == null ? '' : JSON.stringify(value);
}

/** A member that is absent is empty. Undefined means that the text cannot have such a member. */
export function memberOf(text: string, key: string): string | undefined {
  const value = key === '' ? undefined : readJson(text);
  if (value == null) return undefined;
  if (typeof value !== 'object') return textOfJson(value);
  if (Array.isArray(value) && !/^\d+$/.test(key)) return undefined;
  return Object.hasOwn(value, key) ? textOfJson((value as Record<string, unknown>)[key]) : '';
}
