/** Takes a change to a merged spec apart again: each part goes to the base or to the patch, whichever gave the value. */
import { isDeepStrictEqual } from 'node:util';
import { withOrigins } from '../../formats/yaml-edit.js';
import { originsOf } from '../../formats/yaml/edit/plan.js';
import { asDoc, asDocs, isDoc, type Doc } from '../../octopus/index.js';
import { identityOfEntry, isChoice, isEntries, isSameEntry, twinOf } from '../../templates/merge.js';
import { memberOf } from './views.js';

/** What a value was merged from. */
export interface Layers<Value = Doc> {
  base: Value;
  patch: Value;
}

interface Context {
  /** The base serves others too, and is not to be changed. */
  keepsBase: boolean;
  /** What the other patches of that base have at this place. */
  others: unknown[];
  /** The field that holds the value; undefined for the spec itself. */
  key?: string;
  isInEntry?: boolean;
}

const gives = (fields: Doc, key: string) => Object.hasOwn(fields, key) || Object.hasOwn(fields, twinOf(key));

/** What a patch says to remove a field. Undefined where it need say nothing. */
function removal(key: string, base: Doc, after: Doc): unknown {
  if (!Object.hasOwn(base, key) || (Object.hasOwn(after, twinOf(key)) && !isDoc(base[key]))) return undefined;
  return key === 'value' ? '' : null;
}

/** Whether a step's children are only fewer, while other patches still need them all. */
function losesChildren(was: unknown, now: unknown, { others }: Context): boolean {
  const [had, has] = [asDocs(was), asDocs(now)];
  const isKept = (child: Doc) => had.some((each) => isSameEntry(each, child));
  return others.length > 0 && has.length > 0 && has.length < had.length && has.every(isKept);
}

/** Within an entry, a list that only the base gives is otherwise replaced whole. */
const goesByEntry = (was: Doc[], now: unknown[], isOfBase: boolean, context: Context) =>
  !isOfBase || !context.isInEntry || (context.key === 'actions' && losesChildren(was, now, context));

export function writeBack(before: Doc, after: Doc, layers: Layers, context: Context): Layers {
  const [base, patch] = [layers.base, layers.patch].map((fields) => new Map(Object.entries(fields))) as [
    Map<string, unknown>,
    Map<string, unknown>,
  ];
  const put = (into: typeof base, key: string, value: unknown) =>
    value === undefined ? into.delete(key) : into.set(key, value);
  for (const key of new Set([...Object.keys(before), ...Object.keys(after)])) {
    const [was, now, inBase, inPatch] = [before, after, layers.base, layers.patch].map((each) => memberOf(each, key));
    if (isDeepStrictEqual(was, now)) continue;
    const inner = { ...context, key, others: context.others.map((other) => memberOf(other, key)) };
    const isOfBase = !context.keepsBase && gives(layers.base, key) && !gives(layers.patch, key);
    if (isEntries(was, key) && Array.isArray(now) && goesByEntry(was, now, isOfBase, inner)) {
      const lists = writeBackEntries(was, now as Doc[], { base: asDocs(inBase), patch: asDocs(inPatch) }, inner);
      if (inBase !== undefined) put(base, key, lists.base);
      put(patch, key, lists.patch.length > 0 || inBase === undefined ? lists.patch : undefined);
    } else if (isOfBase) put(base, key, now);
    else if (isDoc(was) && isDoc(now) && !(isChoice(was) && isChoice(now))) {
      const fields = writeBack(was, now, { base: asDoc(inBase), patch: asDoc(inPatch) }, inner);
      if (isDoc(inBase)) put(base, key, fields.base);
      put(patch, key, fields.patch);
    } else put(patch, key, now ?? removal(key, layers.base, after));
  }
  return { base: Object.fromEntries(base), patch: Object.fromEntries(patch) };
}

/** A patch adds an entry at the end, so a step says where it belongs. */
function placed(entry: Doc, all: Doc[], { key }: Context): Doc {
  const index = all.indexOf(entry);
  if (key !== 'steps' || index === all.length - 1 || (entry.before ?? entry.after)) return entry;
  const neighbour = index > 0 ? { after: all[index - 1]!.name } : { before: all[1]!.name };
  return { name: entry.name, ...neighbour, ...entry };
}

/** The entry with another name or scope. */
function renamed(entry: Doc, from: Doc, to: Doc): Doc {
  const rest = Object.entries(entry).filter(([key]) => !Object.hasOwn(identityOfEntry(from), key));
  return { ...identityOfEntry(to), ...Object.fromEntries(rest) };
}

/** Where each entry stood before. A patch knows entries by name, so one that has another's old name is taken for it. */
function pairedByName(before: Doc[], after: Doc[]): (number | undefined)[] {
  const told = originsOf(before, after);
  const named = after.map((entry, index) => {
    const origin = told[index] ?? -1;
    return before[origin] && isSameEntry(before[origin], entry)
      ? origin
      : before.findIndex((was) => isSameEntry(was, entry));
  });
  const taken = new Set<number | undefined>(named);
  return named.map((origin, index) => (origin >= 0 ? origin : taken.has(told[index]) ? undefined : told[index]));
}

/** What one server has lost, the others keep. A new name goes to all, unless their patches use the old one. */
const isNeededElsewhere = (now: Doc | undefined, others: (Doc | undefined)[], { keepsBase }: Context) =>
  keepsBase || (now ? others.some(Boolean) : others.length > 0);

function writeBackEntries(before: Doc[], after: Doc[], layers: Layers<Doc[]>, context: Context): Layers<Doc[]> {
  // By the index that each had, so that it takes its comments along.
  const [base, patch] = [new Map(layers.base.entries()), new Map(layers.patch.entries())];
  const added: Doc[] = [];
  const positions = new Map<number, number>();
  const origins = pairedByName(before, after);
  const successors = new Map(origins.map((origin, index) => [origin, index]));

  before.forEach((was, origin) => {
    const now = after[successors.get(origin) ?? -1];
    const isIt = (entry: Doc) => !entry.omit && isSameEntry(entry, was);
    const inBase = isIt(layers.base[origin] ?? { omit: true }) ? origin : layers.base.findIndex(isIt);
    if (now) positions.set(inBase, successors.get(origin)!);
    if (isDeepStrictEqual(was, now)) return;

    const inPatch = layers.patch.findLastIndex(isIt);
    const others = context.others.map((list) => asDocs(list).find((entry) => isSameEntry(entry, was)));
    const isShared = inBase >= 0 && isNeededElsewhere(now, others, context);
    if (!now || (isShared && !isSameEntry(was, now))) {
      // Without the base at hand, the patch may be all that gives the entry, which must be there to be left out.
      if (!context.keepsBase) patch.delete(inPatch);
      if (isShared) added.push({ ...identityOfEntry(was), omit: true });
      else base.delete(inBase);
      if (now) added.push(placed(now, after, context));
    } else if (inBase < 0) patch.set(inPatch, now);
    else if (inPatch < 0 && !context.keepsBase && !losesChildren(was.actions, now.actions, context))
      base.set(inBase, now);
    else {
      const own = { base: renamed(base.get(inBase)!, was, now), patch: renamed(patch.get(inPatch) ?? {}, was, now) };
      const entry = writeBack(renamed(was, was, now), now, own, { ...context, others, isInEntry: true });
      base.set(inBase, entry.base);
      const saysMore = Object.keys(entry.patch).length > Object.keys(identityOfEntry(now)).length;
      if (inPatch >= 0) patch.set(inPatch, entry.patch);
      else if (saysMore) added.push(entry.patch);
    }
  });
  added.push(...after.filter((_, index) => origins[index] === undefined).map((entry) => placed(entry, after, context)));

  // Those that this patch leaves out keep their places.
  const moved = [...base.keys()]
    .filter((index) => positions.has(index))
    .sort((a, b) => positions.get(a)! - positions.get(b)!);
  const order = [...base.keys()].map((index) => (positions.has(index) ? moved.shift()! : index));
  return {
    base: withOrigins(
      order.map((index) => base.get(index)!),
      order,
    ),
    patch: withOrigins([...patch.values(), ...added], [...patch.keys(), ...added.map(() => undefined)]),
  };
}
