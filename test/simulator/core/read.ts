/** Finding, showing and listing documents of any kind. */
import { demand, demandOn, mayOn } from './access.js';
import { failure, forbidden, inAnotherSpace, invalid, notFound } from './errors.js';
import { AT_BOTH_LEVELS } from './permissions.js';
import type { Call, Doc, Kind } from './types.js';
import { commaList, containsText, sameText } from './values.js';

/** The space in which to look for a kind. */
export function spaceFor(call: Call, kind: Kind): string | undefined {
  if (kind.system) return undefined;
  if (!call.spaceId) throw failure(404, 'This server has no default space, so the route must name a space.');
  return call.spaceId;
}

/** A document of the call's space, or a 404. Projects and spaces also answer to their slug. */
export function load(call: Call, kindName: string, id: string): Doc {
  const { store } = call.world;
  const spaceId = spaceFor(call, call.world.kind(kindName));
  const bySlug = () => store.all(kindName, spaceId).find((doc) => sameText(doc.Slug, id));
  const doc = store.find(kindName, id, spaceId) ?? (['Project', 'Space'].includes(kindName) ? bySlug() : undefined);
  if (doc) return doc;
  throw store.find(kindName, id) ? inAnotherSpace() : notFound(id);
}

export function present(call: Call, kindName: string, doc: Doc, inList = false): Doc {
  const kind = call.world.kind(kindName);
  const space = call.world.apiPath(doc.SpaceId);
  const self = `${kind.system ? call.world.apiPath() : space}/${kind.route}/${doc.Id}`;
  return { ...(kind.view?.(doc, call, inList) ?? doc), Links: { Self: self, ...kind.links?.(doc, self, space) } };
}

/** A document as a reply, for a caller who may view it. */
export function show(call: Call, kindName: string, doc: Doc): Doc {
  const [view] = call.world.kind(kindName).permissions;
  if (!mayOn(call, view, doc)) throw call.world.quirks.hiddenIsNotFound ? notFound(doc.Id) : forbidden(view);
  return present(call, kindName, doc);
}

function candidates(call: Call, kind: Kind): Doc[] {
  const { store, quirks } = call.world;
  const spaceId = spaceFor(call, kind);
  const ids = [...new Set(commaList(call.query.get('ids')))];
  if (ids.length === 0) return store.all(kind.name, spaceId);
  return ids.flatMap((id) => {
    const doc = store.find(kind.name, id, spaceId);
    if (!doc && quirks.unknownIdFailsBulkRead) throw notFound(id);
    return doc ? [doc] : [];
  });
}

const sortKey = (doc: Doc) => (doc.Name ?? '').toLowerCase();
const inListOrder = (a: Doc, b: Doc) =>
  (a.SortOrder ?? 0) - (b.SortOrder ?? 0) || Number(sortKey(a) > sortKey(b)) - Number(sortKey(a) < sortKey(b));

export function demandSystemView(call: Call, view: string): void {
  const isAsked = isTrue(call, 'includeSystem') && AT_BOTH_LEVELS.has(view);
  if (isAsked && call.world.quirks.systemEventsNeedPermission) demandOn(call, view, undefined);
}

/** The documents that the query selects and the caller may see, in the order of a list. */
export function select(call: Call, kindName: string, among?: Doc[]): Doc[] {
  const kind = call.world.kind(kindName);
  const [view] = kind.permissions;
  if (!call.world.quirks.deniedListsAreEmpty) demand(call, view);
  demandSystemView(call, view);
  const filters = Object.entries<NonNullable<Kind['filters']>[string]>({
    partialName: (doc: Doc, part: string) => containsText(doc.Name, part),
    ...kind.filters,
  }).flatMap(([parameter, test]) => {
    const value = call.query.get(parameter.toLowerCase());
    return value ? [(doc: Doc) => test(doc, value, call)] : [];
  });
  return (among ?? candidates(call, kind))
    .filter((doc) => filters.every((test) => test(doc)))
    .filter((doc) => (kind.listed?.(doc, call) ?? true) && mayOn(call, view, doc))
    .sort(inListOrder);
}

function count(call: Call, parameter: string, fallback: number): number {
  const value = call.query.get(parameter);
  if (!value) return fallback;
  if (!/^\d+$/.test(value) || Number(value) > 2147483647)
    throw invalid(`'${value}' is not a valid value for ${parameter}.`);
  return Number(value);
}

export function page<T>(call: Call, itemType: string, items: T[], render: (item: T) => unknown): Doc {
  const { quirks, basePath } = call.world;
  const skip = count(call, 'skip', 0);
  const take = Math.min(count(call, 'take', 30), quirks.maxTake);
  const pages = Math.max(1, take && Math.ceil(items.length / take));
  const link = (from: number, size = take) =>
    `${basePath}${call.path}?${new URLSearchParams({ ...Object.fromEntries(call.query), skip: `${from}`, take: `${size}` })}`;
  const hasNext = take > 0 && skip + take < items.length && !quirks.omitNextLink;
  return {
    ItemType: itemType,
    TotalResults: items.length,
    ItemsPerPage: take,
    NumberOfPages: pages,
    LastPageNumber: pages - 1,
    Items: items.slice(skip, skip + take).map(render),
    Links: {
      Self: link(skip),
      Template: `${basePath}${call.path}{?skip,take,ids,partialName}`,
      'Page.All': link(0, 2147483647),
      ...(hasNext && { 'Page.Next': link(skip + take) }),
      'Page.Current': link(skip),
      'Page.Last': link((pages - 1) * take),
    },
  };
}

export const listPage = (call: Call, kindName: string, among?: Doc[]) =>
  page(call, kindName, select(call, kindName, among), (doc) => present(call, kindName, doc, true));

export const listAll = (call: Call, kindName: string, among?: Doc[]) =>
  select(call, kindName, among).map((doc) => present(call, kindName, doc, true));

export const isTrue = (call: Call, parameter: string) => sameText(call.query.get(parameter.toLowerCase()), true);
