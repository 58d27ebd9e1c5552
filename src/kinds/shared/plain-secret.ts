/** Octopus shows a value as plain text where it was stored before its field was made Sensitive. It is a secret all the same. */
import type { Context } from '../../engine/index.js';
import { asText, Secret } from '../../octopus/index.js';

/** Whether it says anything besides the variables that it is bound to. */
export function isPlain(value: unknown): boolean {
  const text = asText(value);
  let rest = text;
  for (let before = ''; rest !== before;) [before, rest] = [rest, rest.replace(/#\{[^{}]*\}/g, '')];
  return rest === text ? text !== '' : /[\p{L}\p{N}]/u.test(rest);
}

/** Keeps the value of a Sensitive field out of diffs, drift and messages. */
export function hideIfPlain(value: unknown, { sources }: Context): void {
  if (isPlain(value)) sources.hide(new Secret(asText(value), undefined));
}
