/**
 * Tells what someone changed in Octopus from what the files changed. A difference comes from Octopus if the files agreed
 * with the object, at that path, at some time since it was last applied. All others are spared.
 */
import { isDeepStrictEqual } from 'node:util';
import { wildcardMatch, type Difference } from '../../engine/index.js';
import { isWithin } from '../../engine/view.js';
import { asDoc, asTexts, type Doc } from '../../octopus/index.js';
import { holdsText, textsIn } from '../../references/index.js';
import { groupBy } from '../../text/group.js';
import { mentions } from './former-names.js';
import { filledLines, hasOtherPlaceholder, withPlaceholders, type FilledLines } from './placeholders.js';

/** The files beside one state of the object. */
export interface Comparison {
  differences: Difference[];
  /** Entries that the files do not declare, and that applying would leave. */
  extras: Difference[];
}

export interface Evidence {
  now: Comparison;
  /** Newest first, back to the last apply. */
  earlier: Comparison[];
  /** Earlier forms of the object's parts that cannot be compared, and the fields that those parts hold. */
  unclear: { docs: Doc[]; fields: string[] };
  /** Names in the files that Octopus had, and has no more. */
  formerNames: string[];
  wasAddedByHand: (path: string) => boolean;
  hasNewTemplate: boolean;
  mayUseFlux: boolean;
  /** Why a name must stay as it is in the files. */
  pinnedNames: Map<string, string>;
  /** What to say of a difference that nothing explains. Undefined to pull it all the same. */
  unexplained: string | undefined;
}

export interface OwnEdits {
  /** The paths to leave as they are, each with the reason. One without a reason is not worth a report. */
  spared: Map<string, string | undefined>;
  /** By path, for texts that someone changed around their placeholders. */
  filled: Map<string, FilledLines>;
}

const CONFLICT =
  'was changed both in the files and in Octopus. Settle it here, or take what Octopus has with --overwrite';
const PLACEHOLDER = "holds a placeholder for Flux's postBuild. If it should change, change it by hand";

/** An entry that differed only in part has no difference at its own path. It was there, so it is not the same as none. */
const holdsTheSame = (earlier: Difference | undefined, now: Difference) =>
  !!earlier && isDeepStrictEqual(earlier.actual, now.actual);

/** `a.b[c]` gives `a` and `a.b`. */
export const parentsOf = (path: string) => [...path.matchAll(/[.[]/g)].map(({ index }) => path.slice(0, index));

/** Finds the differences at a path, above it and below it. */
export function overlapsIn(differences: Difference[]): (path: string) => Difference[] {
  const at = groupBy(differences, ({ path }) => path);
  const pairs = differences.flatMap((difference) =>
    parentsOf(difference.path).map((parent) => ({ parent, difference })),
  );
  const below = groupBy(pairs, ({ parent }) => parent);
  return (path) => [
    ...[path, ...parentsOf(path)].flatMap((each) => at.get(each) ?? []),
    ...(below.get(path) ?? []).map(({ difference }) => difference),
  ];
}

const listOf = (path: string) => path.slice(0, path.indexOf('['));

/** Tells the differences that are there only because something that the files name was renamed or deleted. */
function followingRenames(all: Difference[], names: string[]): (difference: Difference) => boolean {
  const isFormer = (text: string) => names.some((name) => mentions(text, name));
  const lost = names.length > 0 ? all.filter(({ whole, desired }) => whole && holdsText(desired, isFormer)) : [];
  const heirKey = (path: string, entry: unknown) => `${listOf(path)} ${String(asDoc(entry).name)}`;
  const heirs = new Set(lost.map(({ path, desired }) => heirKey(path, desired)));
  const renamedLists = new Set(
    lost.flatMap(({ path, desired }) => (isFormer(labelOf(path, desired)) ? listOf(path) : [])),
  );
  const changed = names.length > 0 ? all.filter(({ whole, desired }) => !whole && holdsText(desired, isFormer)) : [];
  const newNames = new Set(
    changed.flatMap(({ desired, actual }) => asTexts(actual).filter((name) => !asTexts(desired).includes(name))),
  );
  return ({ path, desired, actual, whole }) => {
    const hasNewName = () => holdsText(asDoc(actual).scope, (text) => newNames.has(text));
    if (whole && !desired) return heirs.has(heirKey(path, actual)) || renamedLists.has(listOf(path)) || hasNewName();
    if (!holdsText(desired, isFormer)) return false;
    if (typeof desired === 'string' && desired.includes('$(octopus.'))
      return wildcardMatch(desired.replace(/\$\(octopus\.[^)]*\)/g, '*'), String(actual));
    const [wanted, held] = [asTexts(desired), asTexts(actual)];
    return held.length <= wanted.length && wanted.every((name) => isFormer(name) || held.includes(name));
  };
}

/** What an entry is called, without its scope. */
const labelOf = (path: string, entry: unknown) =>
  path.slice(path.lastIndexOf('[') + 1, -1).replace(asDoc(entry).scope ? / \(.*/ : /$/, '');

/** Without an earlier state, its texts are all there is: the files' value was among them, or the one in Octopus was not. */
function changedIn({ docs, fields }: Evidence['unclear']): (difference: Difference) => boolean {
  const earlier = docs.map((doc) => new Set([...textsIn(doc)].map(([, text]) => text)));
  return ({ path, desired, actual, whole }) => {
    if (!fields.some((field) => isWithin(path, field))) return false;
    const value = whole ? asDoc(desired ?? actual).value : path.endsWith('.value') && desired;
    return earlier.some((texts) => typeof value !== 'string' || texts.has(value) === (desired !== undefined));
  };
}

export function findOwnEdits(evidence: Evidence): OwnEdits {
  const { now, earlier, formerNames, pinnedNames, unexplained } = evidence;
  const edits: OwnEdits = { spared: new Map(), filled: new Map() };
  const states = [now, ...earlier].map(({ differences, extras }) => ({
    overlaps: overlapsIn(differences),
    follows: followingRenames([...differences, ...extras], formerNames),
  }));
  const isUnclear = changedIn(evidence.unclear);
  const isFromOctopus = (difference: Difference) =>
    states.some(({ overlaps, follows }) => overlaps(difference.path).every(follows)) ||
    isUnclear(difference) ||
    (evidence.hasNewTemplate && difference.path.endsWith('.stepTemplate.version'));

  for (const difference of now.differences) {
    const { path, desired, actual } = difference;
    const pinned = [...pinnedNames].find(([name]) => holdsText(desired, (text) => mentions(text, name)));
    if (pinned) edits.spared.set(path, pinned[1]);
    if (pinned || isFromOctopus(difference)) continue;

    const atPath = states.map(({ overlaps }) => overlaps(path).find((other) => other.path === path));
    const held = atPath.map((other) => other?.actual);
    const applied = held.at(-1);
    const isUntouched = holdsTheSame(atPath.at(-1), difference);
    // An earlier pull may have brought the files up to a later state than the applied one.
    const lines = held.map((text) => filledLines(desired, text)).findLast(Boolean);
    if (!evidence.mayUseFlux || !hasOtherPlaceholder(desired, applied)) {
      if (unexplained) edits.spared.set(path, isUntouched ? unexplained : CONFLICT);
    } else if (isUntouched) edits.spared.set(path, lines || typeof desired !== 'string' ? undefined : unexplained);
    else if (lines && withPlaceholders(String(actual), lines) !== undefined) edits.filled.set(path, lines);
    else edits.spared.set(path, PLACEHOLDER);
  }

  // One that was there at the last apply may have been removed from the files since.
  const old = new Set((earlier.at(-1) ?? now).extras.map(({ path }) => path));
  for (const extra of unexplained ? now.extras : []) {
    if (old.has(extra.path) && !evidence.wasAddedByHand(extra.path) && !states[0]!.follows(extra))
      edits.spared.set(extra.path, undefined);
  }
  return edits;
}

/** A path as it is once these entries have been renamed. */
export const afterRenames = (path: string, renames: [from: string, to: string][]) =>
  renames.reduce((each, [from, to]) => (isWithin(each, from) ? to + each.slice(from.length) : each), path);

export function renamed({ spared, filled }: OwnEdits, renames: [from: string, to: string][]): OwnEdits {
  const moved = <Value>(byPath: Map<string, Value>) =>
    new Map([...byPath].map(([path, value]) => [afterRenames(path, renames), value]));
  return { spared: moved(spared), filled: moved(filled) };
}
