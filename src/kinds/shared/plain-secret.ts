/** Octopus shows a value as plain text where it was stored before its field was made Sensitive. It is a secret all the same. */
import type { SecretSource } from '../../api/fields.js';
import { KEPT, type Context } from '../../engine/index.js';
import { asText, Secret } from '../../octopus/index.js';
import { isPlain } from '../../text/passwords.js';
import { sourceOf } from './codecs.js';

/** Keeps the value of a Sensitive field out of diffs, drift and messages. */
export function hideIfPlain(value: unknown, { sources }: Context): void {
  if (isPlain(value)) sources.hide(new Secret(asText(value), undefined));
}

/** Where a secret came from, in a field that Octopus may hold as plain text. */
export function sourceOfPlain(held: unknown, context: Context): SecretSource | undefined {
  if (held instanceof Secret) return held.origin as SecretSource;
  hideIfPlain(held, context);
  return asText(held) ? KEPT : sourceOf(held);
}
