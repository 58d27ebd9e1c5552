import { createHmac } from 'node:crypto';
import { isDoc, type Doc } from '../octopus/index.js';

/** JSON with sorted keys, so that equal values give equal text. */
export const canonical = (value: unknown) => JSON.stringify(sorted(value ?? null));

function sorted(value: unknown): unknown {
  if (!isDoc(value)) return Array.isArray(value) ? value.map(sorted) : value;
  const copy: Doc = {};
  for (const key of Object.keys(value).sort()) {
    if (key === '__proto__') Object.defineProperty(copy, key, { value: sorted(value[key]), enumerable: true });
    else copy[key] = sorted(value[key]);
  }
  return copy;
}

/** Digests that may stand in status. They differ between resources, so nobody can test a guess with one of their own. */
export class Digester {
  constructor(
    private readonly key: Buffer,
    private readonly owner: string,
  ) {}

  /** Differs under another key, under which every other digest does too. */
  get keyId(): string {
    return this.of().slice(0, 6);
  }

  of(...values: unknown[]): string {
    const hmac = createHmac('sha256', this.key).update(this.owner);
    for (const value of values) {
      const bytes = value instanceof Uint8Array ? value : Buffer.from(canonical(value));
      hmac.update(`\n${bytes.length}\n`).update(bytes);
    }
    return hmac.digest('base64url').slice(0, 16);
  }
}
