/** Deleting documents of any kind: what blocks it, what goes with it, and what only forgets it. */
import { demandOn } from './access.js';
import { invalid } from './errors.js';
import type { Entry } from './store.js';
import type { Call, Doc, Fate } from './types.js';
import { without } from './values.js';
import { amend } from './write.js';

/** The ids by which others may refer to a document. */
const idsOf = (doc: Doc): string[] => [doc.Id, ...(doc.Tags ?? []).map((tag: Doc) => tag.Id)];

function fateOf(call: Call, target: Entry, referrer: Entry): Fate {
  const [kind, referringKind] = [call.world.kind(target.kind), call.world.kind(referrer.kind)];
  if (referringKind.parent && referrer.doc[referringKind.parent] === target.doc.Id) return 'cascade';
  return (
    kind.referrers?.[referrer.kind] ??
    ((names) =>
      `This ${kind.noun} cannot be deleted because it is being used by the following ${referringKind.noun.replace(/ss$/, 'sse')}s: ${names.join(', ')}`)
  );
}

const linksTo = (call: Call, target: Entry) =>
  idsOf(target.doc).flatMap((id) =>
    call.world.store.referrers(id).map((referrer) => ({ id, referrer, fate: fateOf(call, target, referrer) })),
  );

function nameOf(call: Call, { kind, doc }: Entry): string {
  return doc.Name ?? call.world.store.entry(doc[call.world.kind(kind).parent ?? 'Id'])?.doc.Name ?? doc.Id;
}

/** Removes `id` from a document that refers to it. */
export function scrub(call: Call, referrerId: string, id: string): void {
  const { kind, doc } = call.world.store.entry(referrerId)!;
  const cleaned = (call.world.kind(kind).scrub ?? without)(doc, id);
  amend(call, doc, cleaned);
}

export function remove(call: Call, kindName: string, doc: Doc): void {
  const { store, audit } = call.world;
  const kind = call.world.kind(kindName);
  demandOn(call, kind.permissions[3], doc);
  kind.guardDelete?.(doc, call);

  // A set visits what is added while it is walked, so this gathers descendants at any depth.
  const doomed = new Set([store.entry(doc.Id)!]);
  for (const target of doomed) {
    for (const { referrer, fate } of linksTo(call, target)) if (fate === 'cascade') doomed.add(referrer);
  }
  const survivors = [...doomed]
    .flatMap((target) => linksTo(call, target))
    .filter(({ referrer }) => !doomed.has(referrer));
  const blockers = survivors.filter(({ fate }) => typeof fate === 'function');
  if (blockers.length > 0) {
    const alike = blockers.filter(({ referrer }) => referrer.kind === blockers[0].referrer.kind);
    throw invalid(
      (blockers[0].fate as (names: string[]) => string)(alike.map(({ referrer }) => nameOf(call, referrer))),
    );
  }

  for (const { id, referrer, fate } of survivors) if (fate === 'scrub') scrub(call, referrer.doc.Id, id);
  audit.record(call, kind, doc, undefined);
  for (const entry of doomed) store.remove(entry.doc.Id);
  kind.deleted?.(doc, call);
}
