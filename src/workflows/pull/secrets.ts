/** Texts that must reach no file, though Octopus shows them. */
import type { ReadBack } from '../../engine/index.js';
import type { Doc, Space } from '../../octopus/index.js';
import { holdsText, textsIn } from '../../references/index.js';
import { withoutPlainSecrets } from '../export/plain-secrets.js';
import { valueAt } from '../../manifests/schema.js';
import type { ManifestSet } from '../../manifests/set.js';

/** A shorter value occurs in other text by chance, so it counts only as a whole text. */
const MIN_LENGTH = 4;

export class Secrets {
  readonly #texts: string[];

  constructor(texts: string[]) {
    this.#texts = [...new Set(texts.map((text) => text.trim()))].filter(Boolean);
  }

  /** @param declared What the file has there. It may well have a word that is also some Secret's user name. */
  areIn(value: unknown, declared?: unknown): boolean {
    return this.#texts.some((secret) => {
      const holds = (text: string) => (secret.length < MIN_LENGTH ? text.trim() === secret : text.includes(secret));
      return holdsText(value, holds) && !holdsText(declared, holds);
    });
  }
}

/** A person may have pasted one of these into a script. */
export const secretsAmong = ({ sources }: ManifestSet): string[] =>
  sources
    .flatMap(({ kind, data }) => (kind === 'Secret' ? [...data.values()] : []))
    .map((bytes) => Buffer.from(bytes).toString().trim())
    .filter(({ length }) => length >= MIN_LENGTH);

/** The plain values of Sensitive fields, which an export leaves out. */
export async function plainSecretsIn(spec: Doc, description: ReadBack, space: Space): Promise<string[]> {
  const cleaned = (await withoutPlainSecrets(spec, description, space)).spec;
  return [...textsIn(spec)].filter(([path, text]) => valueAt(cleaned, path) !== text).map(([, text]) => text);
}
