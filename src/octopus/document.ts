import { inspect } from 'node:util';

/** An Octopus document. Servers differ in what they send, so fields are read through the helpers below. */
export type Doc = Record<string, unknown>;

export const isDoc = (value: unknown): value is Doc =>
  typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Secret);

// Octopus gives null, "" or nothing for the same unset field.
export const asText = (value: unknown): string => (typeof value === 'string' ? value : '');
export const asDoc = (value: unknown): Doc => (isDoc(value) ? value : {});
export const asDocs = (value: unknown): Doc[] => (Array.isArray(value) ? value.filter(isDoc) : []);
export const asTexts = (value: unknown): string[] =>
  Array.isArray(value) ? value.filter((item) => typeof item === 'string') : [];
export const idOf = (doc: Doc | undefined): string => asText(doc?.Id);

/** A secret inside a document. Printing it shows nothing; only the body of a request holds its text. */
export class Secret<Origin = unknown> {
  readonly #text: string;

  /** @param origin Where it came from, in terms that are safe to show. */
  constructor(
    text: string,
    readonly origin: Origin,
  ) {
    this.#text = text;
  }

  reveal(): string {
    return this.#text;
  }

  toJSON(): string {
    return '(secret)';
  }

  toString(): string {
    return this.toJSON();
  }

  [inspect.custom](): string {
    return this.toJSON();
  }
}

/** JSON with the secrets in it, for the wire. */
export const serialise = (body: unknown) => JSON.stringify(copyOf(body, (secret) => secret.reveal()));

/** A deep copy of plain data, several times faster than `structuredClone`. Secrets are shared, unless `replace` is given. */
export function copyOf<T>(value: T, replace?: (secret: Secret) => unknown): T {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map((item: unknown) => copyOf(item, replace)) as T;
  if (value instanceof Secret) return (replace ? replace(value) : value) as T;
  // The spread makes even "__proto__" a key of its own, so that the assignment below is an ordinary one.
  const copy = { ...value } as Doc;
  for (const key in copy) if (typeof copy[key] === 'object') copy[key] = copyOf(copy[key], replace);
  return copy as T;
}

/** Whether two pieces of plain data are equal. A member that is undefined counts as absent, and a secret equals only itself. */
export function isSameData(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (Array.isArray(a))
    return Array.isArray(b) && a.length === b.length && a.every((item, index) => isSameData(item, b[index]));
  if (!isDoc(a) || !isDoc(b)) return false;
  let surplus = 0;
  for (const key in a) {
    const member = a[key];
    if (member === undefined) continue;
    // Only an object could be mistaken for something that `b` inherits.
    if (member !== b[key] && !(Object.hasOwn(b, key) && isSameData(member, b[key]))) return false;
    surplus++;
  }
  for (const key in b) if (b[key] !== undefined) surplus--;
  return surplus === 0;
}

/** The actions of a deployment or runbook process, in order. */
export const actionsOf = (process: Doc | undefined): Doc[] =>
  asDocs(process?.Steps).flatMap((step) => asDocs(step.Actions));
