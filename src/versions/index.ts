/** What a spec may ask of a server of a given version. An old server ignores a field that it does not know, in silence. */
import { asDoc, asText, isAtLeast, isDoc, type Doc } from '../octopus/index.js';
import { dropAt, stepsOf, valuesAt } from './paths.js';

export interface Arrival {
  /** The earliest release that may have it. */
  version: string;
  /** Its path in Octopus's document. Where there is a document, that decides, since few dates are verified. */
  member?: string;
  /** The value that says what older servers do anyway. */
  before?: unknown;
  /** It holds only where these fields of the spec have one of these values, such as for some types of feed. */
  when?: Record<string, string[]>;
  /** For a type that may have come earlier. From this release it is sent anyway: a server refuses a type that it lacks. */
  triedFrom?: string;
}

/**
 * When Octopus got what the oldest supported server lacks. A key is a path in the spec, such as `tags` or
 * `phases[].priority`; with `=`, one value there, as in `feedType=Npm`; or empty, for the whole kind.
 */
export type Since = Record<string, string | Arrival>;

/** An object that the server holds, and the same read back as a spec. */
export interface Held {
  doc?: Doc;
  view: Doc;
}

export interface Need extends Arrival {
  path: string;
  value?: string;
}

const ALWAYS: Since = {};
/** Every pass asks several times. */
const parsed = new WeakMap<Since, Need[]>();

export function needsOf(since = ALWAYS): readonly Need[] {
  const needs =
    parsed.get(since) ??
    Object.entries(since).map(([key, arrival]) => {
      const [path = '', value] = key.split('=');
      return { path, value, ...(typeof arrival === 'string' ? { version: arrival } : arrival) };
    });
  parsed.set(since, needs);
  return needs;
}

function isBlank(value: unknown): boolean {
  if (Array.isArray(value)) return value.length === 0;
  return isDoc(value) ? Object.values(value).every(isBlank) : !value;
}

const holdsFor = (when: Arrival['when'] = {}, spec: object) =>
  Object.entries(when).every(([key, values]) => values.includes(asText(asDoc(spec)[key])));

/** The places where a spec asks for it. An empty or false value asks for nothing, as exports from newer servers have them. */
function usesOf({ path, value: only, before, when }: Need, spec: object) {
  if (!holdsFor(when, spec)) return [];
  const asks = (value: unknown) => (before === undefined ? !isBlank(value) : value !== before);
  return valuesAt(spec, stepsOf(path)).filter(({ value }) => (only === undefined ? asks(value) : value === only));
}

function serverLacks(need: Need, version: string, held?: Held): boolean {
  const steps = need.member ? stepsOf(need.member) : [];
  const member = steps.pop();
  const holders = member ? valuesAt(held?.doc, steps).filter(({ value }) => isDoc(value)) : [];
  if (member && holders.length > 0) return !holders.some(({ value }) => member in asDoc(value));
  return !isAtLeast(version, need.triedFrom ?? need.version) && !(held && usesOf(need, held.view).length > 0);
}

const fieldsLacking = (since: Since | undefined, version: string, held?: Held) =>
  needsOf(since).filter((need) => need.path && serverLacks(need, version, held));

function explain(what: string, needed: string, version: string, remedy: string): string {
  return isAtLeast(version, needed)
    ? `${what} needs Octopus ${needed} or later, with that feature on, and this server, ${version}, does not have it. Upgrade Octopus or turn the feature on, or ${remedy}`
    : `${what} needs Octopus ${needed} or later, and this server is ${version}. Upgrade Octopus, or ${remedy}`;
}

function explainField({ value, version: needed }: Need, where: string, version: string): string {
  if (value) return explain(`spec${where}: ${value}`, needed, version, 'choose another value');
  return explain(`spec${where}`, needed, version, 'remove the field');
}

/** Why a server cannot hold any object of a kind, if so. */
export function kindTooNew(since: Since | undefined, version: string): string | undefined {
  const need = needsOf(since).find(({ path }) => !path);
  if (!need || isAtLeast(version, need.version)) return undefined;
  return explain('This kind', need.version, version, 'remove the resource');
}

/** Why a server cannot hold a spec, if so. Of several fields it names the newest, so that one upgrade is enough. */
export function tooNew(since: Since | undefined, version: string, spec: object, held?: Held): string | undefined {
  const [newest] = fieldsLacking(since, version, held)
    .flatMap((need) => usesOf(need, spec).map(({ where }) => ({ ...need, where })))
    .sort((a, b) => Number(isAtLeast(b.version, a.version)) - Number(isAtLeast(a.version, b.version)));
  const ofKind = kindTooNew(since, version);
  if (ofKind || !newest) return ofKind;
  return explainField(newest, newest.where, version);
}

/** The same, after a server has refused a type that it was tried with, and has named that type. */
export function refusedAsTooNew(since: Since | undefined, version: string, spec: object, refusal: string) {
  const isNamed = ({ value, path }: Need) => refusal.toLowerCase().includes((value ?? path).toLowerCase());
  return needsOf(since)
    .filter((need) => need.triedFrom && !isAtLeast(version, need.version) && isNamed(need))
    .flatMap((need) => usesOf(need, spec).map(({ where }) => explainField(need, where, version)))[0];
}

/** A spec without the fields and values that a server lacks. */
export function withoutTooNew(since: Since | undefined, version: string, spec: Doc, held?: Held): Doc {
  return fieldsLacking(since, version, held)
    .filter(({ when }) => holdsFor(when, spec))
    .reduce(
      (rest, { path, value: only }) => asDoc(dropAt(rest, stepsOf(path), (value) => !only || value === only)),
      spec,
    );
}
