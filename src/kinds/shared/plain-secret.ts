/** Octopus shows a value as plain text where it was stored before its field was made Sensitive. It is a secret all the same. */
import type { Context } from '../../engine/index.js';
import { asText, Secret } from '../../octopus/index.js';
import { isPlain } from '../../text/passwords.js';

/** Keeps the value of a Sensitive field out of diffs, drift and messages. */
export function hideIfPlain(value: unknown, { sources }: Context): void {
  if (isPlain(value)) sources.hide(new Secret(asText(value), undefined));
}
