/** The kinds as `diff` uses them. Each is as it is for `apply`, but its writes go to an overlay. */
import type { CommonSpec } from '../../../api/common.js';
import { nounOf, type Adapter, type Context, type Kind, type Part } from '../../../engine/index.js';
import { VALUE_LISTS } from '../../../kinds/tenant/value-store.js';
import {
  asDoc,
  asText,
  COLLECTIONS,
  idOf,
  isDoc,
  NotSent,
  OctopusError,
  serialise,
  type Collection,
  type Doc,
} from '../../../octopus/index.js';
import type { Overlay } from '../../../octopus/overlay.js';
import { EFFECTS } from './effects.js';
import { REFUSALS } from './refusals.js';

/** The parts that are documents of a collection, which other resources may read too. */
const PART_COLLECTIONS: Record<string, Collection> = { $process: 'runbookprocesses', $variables: 'variables' };

/** Octopus never shows a sensitive value again. */
function hideSensitive(value: unknown): void {
  if (Array.isArray(value)) return value.forEach(hideSensitive);
  if (!isDoc(value)) return;
  for (const key in value) {
    if (key === 'NewValue' || (key === 'Value' && value.IsSensitive)) value[key] = null;
    else hideSensitive(value[key]);
  }
}

function asShown(doc: Doc): Doc {
  const shown = JSON.parse(serialise(doc)) as Doc;
  hideSensitive(shown);
  return shown;
}

async function save(overlay: Overlay, collection: Collection, { space }: Context, desired: Doc, before?: Doc) {
  const { prefix, setting } = COLLECTIONS[collection];
  const doc = { ...asShown(desired), Id: before?.Id ?? setting?.Id ?? overlay.newId(prefix) } as Doc;
  if (typeof before?.Version === 'number') doc.Version = before.Version + 1;
  const refusal = await REFUSALS[collection]?.({ doc, before, space, overlay });
  if (refusal) throw new OctopusError('rejected', refusal);
  await EFFECTS[collection]?.({ doc, before, space, overlay });
  // The overlay answers this, and so the caches learn of it as they do of any write.
  return space.update(collection, before ? overlay.keep(doc) : overlay.add(collection, space.id, doc));
}

/** A new object with a name that is taken would have been found by it, so only a rename or a slug can clash. */
async function requireUnique({ collection, noun }: Adapter<CommonSpec>, context: Context, desired: Doc, actual?: Doc) {
  const taken = (actual ? ['Name', 'Slug'] : ['Slug']).filter((key) => desired[key] && desired[key] !== actual?.[key]);
  for (const key of taken) {
    const wanted = asText(desired[key]).toLowerCase();
    const rival = (await context.space.entries(collection)).find(
      (other) =>
        asText(other[key]).toLowerCase() === wanted &&
        other.Id !== actual?.Id &&
        !other.Archived &&
        (['ProjectId', 'SpaceId'] as const).every((scope) => (other[scope] ?? null) === (desired[scope] ?? null)),
    );
    const what = `${nounOf({ collection, noun })} "${rival?.Name}"`;
    if (rival) throw new OctopusError('rejected', `The ${key.toLowerCase()} is taken by the ${what}.`);
  }
}

function foreseenPart(overlay: Overlay, part: Part<CommonSpec>): Part<CommonSpec> {
  const collection = PART_COLLECTIONS[part.key];
  if (collection)
    return { ...part, save: ({ desired, actual }, context) => save(overlay, collection, context, desired, actual) };
  const keyOf = (main: Doc) => `${idOf(main)} ${part.key}`;
  return {
    ...part,
    load: async (main, context, exact) => overlay.get(keyOf(main), context.space.id) ?? part.load(main, context, exact),
    async save({ desired, main }, { space }) {
      const doc = asShown(desired);
      // Other kinds' guards read a tenant's values.
      for (const { field, route } of VALUE_LISTS.filter(({ field }) => doc[field]))
        overlay.keep({ Variables: doc[field] }, space.path('tenants', idOf(main), route).join('/'));
      space.writes++;
      return Promise.resolve(overlay.keep(doc, keyOf(main)));
    },
  };
}

function foreseenAdapter(overlay: Overlay, adapter: Adapter<CommonSpec>): Adapter<CommonSpec> {
  const { collection, parts, requests: real = {} } = adapter;
  const requests: typeof real = {
    ...real,
    async create(desired, context) {
      await requireUnique(adapter, context, desired);
      return save(overlay, collection, context, desired);
    },
    async update({ desired, actual }, context) {
      await requireUnique(adapter, context, desired, actual);
      return save(overlay, collection, context, desired, actual);
    },
  };
  if (real.load) requests.load = async (id, context) => overlay.get(id, context.space.id) ?? real.load!(id, context);
  // Such work shows itself by its first write, which is not sent.
  if (real.settle) {
    requests.settle = async (spec, doc, context) => {
      // It counts as changed already, and the server's answers about it no longer hold.
      const isChanged = (each: Doc) => overlay.get(idOf(each), context.space.id);
      if (isChanged(asDoc(doc.$process))) return adapter.guards?.settle?.(doc, context);
      if (isChanged(doc)) return;
      await real.settle!(spec, doc, context).catch(async (error: unknown) => {
        if (!(error instanceof NotSent)) throw error;
        const main = await context.space.read(collection, idOf(doc));
        if (main) await save(overlay, collection, context, main, main);
      });
    };
  }
  return { ...adapter, requests, parts: parts?.map((part) => foreseenPart(overlay, part)) };
}

export const foreseen = (overlay: Overlay, kind: Kind): Kind => ({
  ...kind,
  adapter: (spec) => foreseenAdapter(overlay, kind.adapter(spec)),
});
