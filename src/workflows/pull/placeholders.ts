/** Flux's `postBuild` fills in `${name}` before it applies a file, so Octopus holds another text than the file does. */
import { wildcardMatch } from '../../engine/index.js';
import { holdsText, textsIn } from '../../references/index.js';
import { invitesSubstitution, NO_SUBSTITUTION } from '../export/substitution.js';

/** Each line that has a placeholder, by the line that Octopus holds for it. */
export type FilledLines = Map<string, string>;

const PLACEHOLDER = /\$\$|\$\{[^}\n]*\}?/g;

export const placeholdersIn = (value: unknown) =>
  [...textsIn(value)].flatMap(([, text]) => text.match(PLACEHOLDER) ?? []);

/** Whether the first has a placeholder that the second lacks. */
export const hasOtherPlaceholder = (value: unknown, other: unknown) =>
  placeholdersIn(value).some((placeholder) => !holdsText(other, (text) => text.includes(placeholder)));

export const isOpenToFlux = (annotations: Record<string, string> | undefined) =>
  Object.entries(NO_SUBSTITUTION).some(([key, value]) => annotations?.[key] !== value);

export const FLUX_WOULD_REWRITE =
  'gains ${ or $$, which Flux would rewrite, and its document has placeholders that need Flux. Write it yourself, with $$ for $';

/** A `*` in the line matches more than itself, which only makes a pull more careful. */
const patternOf = (line: string) => line.replace(PLACEHOLDER, (found) => (found === '$$' ? '$' : '*'));

/** Undefined unless `held` is what Flux could have made of `declared`. */
export function filledLines(declared: unknown, held: unknown): FilledLines | undefined {
  if (typeof declared !== 'string' || typeof held !== 'string') return undefined;
  const [written, filled] = [declared.split('\n'), held.split('\n')];
  const fits = (line: string, at: number) =>
    invitesSubstitution(line) ? wildcardMatch(patternOf(line), filled[at]!) : line === filled[at];
  if (written.length !== filled.length || !written.every(fits)) return undefined;
  return new Map(written.flatMap((line, at) => (line === filled[at] ? [] : [[filled[at]!, line]])));
}

/** The text with its placeholders back in. Undefined when a line that had one has changed. */
export function withPlaceholders(text: string, lines: FilledLines): string | undefined {
  const held = text.split('\n');
  if (![...lines.keys()].every((line) => held.includes(line))) return undefined;
  return held.map((line) => lines.get(line) ?? line).join('\n');
}
