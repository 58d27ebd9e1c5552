/**
 * Fills in placeholders such as `$(row.customer)` and `$(params.app | lower)`. It works on parsed values and reads
 * each text once, so what is filled in is never read as structure or as another placeholder. Only the given prefixes
 * count, which leaves `#{x}`, `$x`, `${x}`, `$(date)` and `{{x}}` to Octopus and to scripts.
 */
import { kubernetesName } from '../api/kubernetes-name.js';
import { LIMITS } from '../api/meta.js';
import type { ParameterValue as Value } from '../api/steps.js';
import { excerpt } from '../formats/errors.js';
import { LIMITS as FORMAT_LIMITS } from '../formats/limits.js';
import { Budget, sizeOf } from './budget.js';
import { listed } from '../text/words.js';
import { TemplateError, type Path } from './errors.js';
import { isRecord, toBoolean, toInteger, toList } from './values.js';

export interface Lookup {
  /** What the names are, for messages: "column". */
  noun: string;
  names: readonly string[];
  /** Added to the message about a name that is not there. */
  advice?: string;
  get(name: string): Value | undefined;
}

/** By the prefix that placeholders give. */
export type Lookups = Record<string, Lookup>;

const FILTERS = new Map<string, (text: string) => Value | undefined>([
  ['lower', (text) => text.toLowerCase()],
  ['upper', (text) => text.toUpperCase()],
  ['slug', (text) => (text.trim() === '' ? undefined : kubernetesName(text))],
  ['bash', (text) => `'${text.replaceAll("'", `'\\''`)}'`],
  // PowerShell also ends a string at the typographic quotes that spreadsheets put in.
  ['powershell', (text) => `'${text.replace(/['\u2018-\u201B]/g, '$&$&')}'`],
  ['json', (text) => JSON.stringify(text)],
  ['text', (text) => text],
  ['integer', toInteger],
  ['boolean', toBoolean],
  ['list', toList],
]);

export const textOf = (value: Value) => (Array.isArray(value) ? value.join(',') : String(value));

/** A name may hold one level of brackets, as in `$(row.Size (GB))`. A second `$` makes it plain text. */
const patternFor = (prefixes: string[]) =>
  new RegExp(String.raw`(\$?)\$\((${prefixes.join('|')})\.((?:[^()\n]|\([^()\n]{0,99}\)){0,300})(\)?)`, 'g');

interface Filling {
  pattern: RegExp;
  lookups: Lookups;
  budget: Budget;
}

function evaluate(match: RegExpExecArray, { lookups, budget }: Filling, path: Path): Value {
  const [whole, , prefix = '', body = '', close] = match;
  const fail = (detail: string) => new TemplateError(path, `${excerpt(whole)}: ${detail}`);
  if (!close) throw fail('the placeholder is not closed. End it with ")", or write $$( for plain text');
  const [name = '', ...filters] = body.split('|').map((part) => part.trim());
  const lookup = lookups[prefix]!;
  const found = lookup.get(name);
  if (found === undefined) {
    const advice = lookup.advice ? `. ${lookup.advice}` : '';
    throw fail(`there is no ${lookup.noun} "${name}". There are: ${listed(lookup.names, 12) || 'none'}${advice}`);
  }

  return filters.reduce((value: Value, filterName) => {
    const filter = FILTERS.get(filterName);
    if (!filter) throw fail(`there is no filter "${filterName}". There are: ${listed([...FILTERS.keys()], 12)}`);
    const text = textOf(value);
    // Quoting what is quoted doubles it, and a placeholder has room for sixty filters.
    if (text.length > LIMITS.text) throw fail(`it is over ${LIMITS.text} characters. Shorten it`);
    const result = filter(text);
    if (result === undefined) throw fail(`${excerpt(text)} cannot be read as ${filterName}. Correct the value`);
    // What a filter drops was still read, and no later count would show it.
    budget.spend(Math.max(text.length - textOf(result).length, 0), 0, path);
    return result;
  }, found);
}

/** A placeholder that is the whole text keeps its type. */
function fillText(text: string, filling: Filling, path: Path): Value {
  let [result, from] = ['', 0];
  for (const match of text.matchAll(filling.pattern)) {
    const value = match[1] ? match[0].slice(1) : evaluate(match, filling, path);
    if (match[0] === text) return value;
    result += text.slice(from, match.index) + textOf(value);
    from = match.index + match[0].length;
    if (result.length > LIMITS.text)
      throw new TemplateError(path, `it grows past ${LIMITS.text} characters. Shorten it`);
  }
  return result + text.slice(from);
}

/** A copy of the value with its placeholders filled in. A list that stands as an item of a list is spread into it. */
export function substitute(
  root: unknown,
  lookups: Lookups,
  rootPath: Path = [],
  budget = new Budget('document'),
): unknown {
  const pattern = patternFor(Object.keys(lookups));
  function fill(value: unknown, path: Path): unknown {
    if (path.length > FORMAT_LIMITS.depth) throw new TemplateError(rootPath, 'it is nested too deeply. Flatten it');
    if (typeof value === 'string') {
      const filled = fillText(value, { pattern, lookups, budget }, path);
      budget.count(filled, path);
      return filled;
    }
    budget.spend(0, 1, path);
    if (Array.isArray(value)) {
      return value.flatMap((item, index) => {
        const filled = fill(item, [...path, index]);
        return Array.isArray(item) ? [filled] : filled;
      });
    }
    if (!isRecord(value)) return value;
    const entries = Object.entries(value).map(([key, member]) => {
      if (key.search(pattern) >= 0)
        throw new TemplateError([...path, key], 'a placeholder can stand in a value, but not in a key');
      budget.spend(sizeOf(key), 0, path);
      return [key, fill(member, [...path, key])];
    });
    return Object.fromEntries(entries);
  }
  return fill(root, rootPath);
}

/** The names that a value asks for under one prefix. */
export function namesIn(value: unknown, prefix: string): string[] {
  const matches = [...JSON.stringify(value).matchAll(patternFor([prefix]))].filter(([, escaped]) => !escaped);
  return [...new Set(matches.map(([, , , body = '']) => body.split('|')[0]!.trim()))];
}
