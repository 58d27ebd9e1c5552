/** The audit log, as clients query it. */
import { demand, demandOn, mayOn } from '../core/access.js';
import type { AuditEntry } from '../core/audit.js';
import { failure, invalid, notFound } from '../core/errors.js';
import { demandSystemView, isTrue, page } from '../core/read.js';
import { route, type Call, type Doc, type Route } from '../core/types.js';
import { commaList, plain } from '../core/values.js';
import { timestamp } from '../core/world.js';
import { inSelectedSpaces } from './people.js';

/** The JSON Patch from one plain value to another. */
function patch(before: any, after: any, path = ''): Doc[] {
  if (before === undefined) return [{ op: 'add', path, value: after }];
  if (after === undefined) return [{ op: 'remove', path }];
  const comparable = before && after && typeof before === 'object' && typeof after === 'object';
  if (
    !comparable ||
    Array.isArray(before) !== Array.isArray(after) ||
    (Array.isArray(before) && before.length > after.length)
  ) {
    return before === after ? [] : [{ op: 'replace', path, value: after }];
  }
  const keys = new Set([...Object.keys(before), ...Object.keys(after)]);
  return [...keys].flatMap((key) =>
    patch(before[key], after[key], `${path}/${key.replaceAll('~', '~0').replaceAll('/', '~1')}`),
  );
}

function changeDetails({ before, after }: AuditEntry): Doc {
  return { DocumentContext: before ?? after, Differences: before && after ? patch(plain(before), plain(after)) : [] };
}

const render = (call: Call, entry: AuditEntry) => ({
  Id: entry.id,
  RelatedDocumentIds: entry.related,
  Category: entry.category,
  UserId: entry.user.Id,
  Username: entry.user.Username,
  IsService: entry.user.IsService,
  IdentityEstablishedWith: 'API key',
  UserAgent: entry.userAgent,
  Occurred: timestamp(entry.occurred),
  Message: entry.message,
  MessageHtml: entry.message.replace(/[<>&]/g, (character) => `&#${character.charCodeAt(0)};`),
  MessageReferences: [],
  Comments: null,
  Details: null,
  ChangeDetails: isTrue(call, 'excludeDifference')
    ? { DocumentContext: null, Differences: null }
    : changeDetails(entry),
  IpAddress: null,
  SpaceId: entry.spaceId,
  Links: { Self: `${call.world.apiPath()}/events/${entry.id}` },
});

function time(value: string): number {
  const parsed = Date.parse(value);
  if (Number.isNaN(parsed)) throw invalid(`'${value}' is not a valid date and time.`);
  return parsed;
}

type Test = (entry: AuditEntry) => boolean;

const anyOf =
  (valuesOf: (entry: AuditEntry) => (string | undefined)[]) =>
  (value: string): Test => {
    const wanted = new Set<string | undefined>(commaList(value));
    return (entry) => valuesOf(entry).some((each) => wanted.has(each));
  };

const within =
  (bound: number, of: (entry: AuditEntry) => number, sign: 1 | -1): Test =>
  (entry) =>
    sign * (of(entry) - bound) >= 0;

const FILTERS: Record<string, (value: string) => Test> = {
  from: (value) => within(time(value), (entry) => entry.occurred, 1),
  to: (value) => within(time(value), (entry) => entry.occurred, -1),
  fromautoid: (value) => within(Number(value), (entry) => entry.autoId, 1),
  toautoid: (value) => within(Number(value), (entry) => entry.autoId, -1),
  ids: anyOf((entry) => [entry.id]),
  regardingany: anyOf((entry) => entry.related),
  regarding: (value) => (entry) => commaList(value).every((id) => entry.related.includes(id)),
  projects: anyOf((entry) => entry.related),
  environments: anyOf((entry) => entry.related),
  tenants: anyOf((entry) => entry.related),
  eventcategories: anyOf((entry) => [entry.category]),
  documenttypes: anyOf((entry) => entry.related.map((id) => id.split('-')[0])),
  user: anyOf((entry) => [entry.user.Id]),
  users: anyOf((entry) => [entry.user.Id]),
};

/** Events outside spaces are left out unless asked for, and without `spaces` a route shows its own space. */
function scopeOf(call: Call): Test {
  const query = new Map([['includesystem', 'false'], ...call.query]);
  const scope = { ...call, query, spaceInRoute: true };
  const known = new Map<string | null, boolean>();
  return ({ spaceId }) => {
    if (!known.has(spaceId)) known.set(spaceId, inSelectedSpaces(spaceId, scope));
    return known.get(spaceId)!;
  };
}

const subjectOf = ({ related, spaceId, projectId }: AuditEntry) => ({
  Id: related[0],
  SpaceId: spaceId,
  ProjectId: projectId,
});

const LONGEST_SEARCH_MS = 90 * 86_400_000;

/** Octopus counts every match, whatever `take` is, and its database gives up. */
function requireBound({ query, world }: Call): void {
  const from = query.get('from');
  if (from && world.now() - time(from) <= LONGEST_SEARCH_MS) return;
  throw failure(500, 'Execution Timeout Expired. The timeout period elapsed prior to completion of the operation.');
}

function requireKnownCategories({ query }: Call): void {
  // It plays a server that has no category for imports.
  const unknown = commaList(query.get('eventcategories')).find((category) => /Import|Unknown/.test(category));
  if (unknown) throw invalid(`'${unknown}' is not a valid value for eventCategories.`);
}

function search(call: Call): Doc {
  demand(call, 'EventView');
  demandSystemView(call, 'EventView');
  if (call.world.quirks.unknownCategoryFails) requireKnownCategories(call);
  if (call.world.quirks.largeAuditLog) requireBound(call);
  const now = Date.now();
  const tests: Test[] = [
    ...Object.entries(FILTERS).flatMap(([parameter, test]) =>
      call.query.get(parameter) ? [test(call.query.get(parameter)!)] : [],
    ),
    scopeOf(call),
    (entry) => entry.visibleAt <= now && mayOn(call, 'EventView', subjectOf(entry)),
  ];
  const found = call.world.audit.entries.filter((entry) => tests.every((test) => test(entry))).reverse();
  return page(call, 'Event', found, (entry) => render(call, entry));
}

export const eventRoutes: Route[] = [
  route('GET', 'events', search),
  route('GET', 'events/:id', (call) => {
    const entry = call.world.audit.entries.find((each) => each.id === call.params.id);
    if (!entry) throw notFound(call.params.id);
    demandOn(call, 'EventView', subjectOf(entry));
    return render(call, entry);
  }),
];
