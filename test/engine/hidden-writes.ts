/** Finds the fields of a stored document that a write would change although no diff shows them. */
import { isEmpty } from '../../src/engine/index.js';

type Path = (string | number)[];

const at = (doc, path: Path) => path.reduce((value, key) => value?.[key], doc);

/** These hold objects, so text in their place is nothing that Octopus could store. */
const HOLDS_OBJECTS = /\b(Packages|GitDependencies|Container|Prompt|DonorPackage|\w+RetentionPolicy)$/;

/** Octopus derives these from other fields, or they are no part of what is sent. */
const DERIVED = [
  /^Tags\.CanonicalTagName$/,
  /^Variables\.(Type|IsSensitive)$/,
  // There is no eighth day.
  /^Filter\.DaysOfWeek$/,
  // A script module's variables are named after it.
  /^\$variables\.Variables\.Name$/,
  /^\$values\.\w+\.(Template|Scope\.FutureField)/,
  /^\$roles\.FutureField$/,
];

/** What a person, or a later Octopus, might put in place of a value. */
function other(value) {
  if (typeof value === 'boolean') return !value;
  if (typeof value === 'number') return value + 1;
  if (Array.isArray(value)) return [...value, 'varied'];
  return `${value ?? ''}varied`;
}

/** Each field, and in each object one that no release knows. */
function* fieldsOf(value, path: Path = []): Generator<Path> {
  const isList = Array.isArray(value);
  if (!value || typeof value !== 'object' || (isList && typeof value[0] !== 'object')) return yield path;
  if (!isList) yield [...path, 'FutureField'];
  for (const key of Object.keys(value)) {
    if (key !== 'Id' && key !== 'Links') yield* fieldsOf(value[key], [...path, isList ? Number(key) : key]);
  }
}

/** The same place in another document, whose lists may be in another order. */
function follow(from, to, path: Path) {
  for (const key of path) {
    const id = from?.[key]?.Id;
    [from, to] = [from?.[key], typeof key === 'number' && id ? to?.find((entry) => entry.Id === id) : to?.[key]];
  }
  return to;
}

const plain = (value) => (isEmpty(value) ? undefined : JSON.stringify(Array.isArray(value) ? value.toSorted() : value));

/**
 * @param stored A document that is as its spec wants it.
 * @param planFor The plan for that spec, from a document. One that throws or waits writes nothing.
 */
export async function hiddenWrites(stored, planFor: (doc) => Promise<any>): Promise<string[]> {
  const found: string[] = [];
  for (const path of fieldsOf(stored)) {
    const name = path.filter((key) => typeof key === 'string').join('.');
    if (HOLDS_OBJECTS.test(name) || DERIVED.some((pattern) => pattern.test(name))) continue;
    const varied = structuredClone(stored);
    at(varied, path.slice(0, -1))[path.at(-1)] = other(at(stored, path) ?? (path.includes('Scope') ? [] : undefined));
    const plan = await planFor(varied).catch(() => undefined);
    if (!plan || plan.waiting || plan.marker !== 'current' || plan.differences.length > 0) continue;
    // Managed secrets cannot be compared, and the diff lists them apart.
    const isSecret = path.some((_, index) => {
      const value = follow(varied, plan.desired, path.slice(0, index + 1));
      return (value?.NewValue ?? value)?.reveal;
    });
    if (!isSecret && plain(follow(varied, plan.desired, path)) !== plain(at(varied, path))) found.push(name);
  }
  return [...new Set(found)];
}
