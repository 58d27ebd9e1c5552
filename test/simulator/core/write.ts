/** Creating and changing documents of any kind. Every check runs before anything is stored. */
import { demandOn } from './access.js';
import { invalid } from './errors.js';
import { IN_PROCESS, object, type Shape } from './fields.js';
import { spaceFor } from './read.js';
import type { Call, Doc, Kind, Write } from './types.js';
import { fingerprint, freeSlug, isObject, sameText } from './values.js';

export function readBody(call: Call, shape: Shape, previous?: Doc, refs = new Set<string>()): Doc {
  if (!isObject(call.body)) throw invalid('The request needs a JSON object as its body.');
  return object(shape)(call.body, { call, name: 'the body', previous, refs });
}

function siblingsOf(call: Call, kind: Kind, doc: Doc): Doc[] {
  const { store } = call.world;
  const all = kind.parent ? store.referring(kind.name, doc[kind.parent]) : store.all(kind.name, doc.SpaceId);
  return all.filter((other) => other.Id !== doc.Id && other.SpaceId === doc.SpaceId);
}

function checkName(call: Call, kind: Kind, doc: Doc, siblings: Doc[]): void {
  const claims = kind.claimsName ?? (() => true);
  const same = (other: Doc) =>
    call.world.quirks.caseSensitiveNames ? other.Name === doc.Name : sameText(other.Name, doc.Name);
  if (!claims(doc) || !siblings.some((other) => same(other) && claims(other))) return;
  const article = /^[aeio]/.test(kind.noun) ? 'An' : 'A';
  throw invalid(
    kind.duplicateName ?? `${article} ${kind.noun} with this name already exists. Please choose a different name.`,
  );
}

function settleSlug({ world, previous }: Write, doc: Doc, siblings: Doc[]): void {
  const taken = (slug: string) => siblings.some((other) => other.Slug === slug);
  const untouched = previous && (!doc.Slug || doc.Slug === previous.Slug);
  if (untouched) doc.Slug = world.quirks.slugFollowsRename && doc.Name !== previous.Name ? null : previous.Slug;
  if (!doc.Slug) doc.Slug = freeSlug(doc.Name, taken);
  else if (taken(doc.Slug)) throw invalid(`The slug '${doc.Slug}' is already in use. Please choose a different slug.`);
}

function override(target: any, [key, ...rest]: string[], value: unknown): void {
  if (Array.isArray(target)) target.forEach((item) => override(item, [key, ...rest], value));
  else if (isObject(target) && rest.length > 0) override(target[key], rest, value);
  else if (isObject(target)) target[key] = value;
}

function build(write: Write, kind: Kind, given: Doc, refs: Set<string>): Doc {
  const { world, previous, body } = write;
  const spaceId = spaceFor(write, kind);
  if (spaceId && body?.SpaceId && body.SpaceId !== spaceId) {
    throw invalid(`The body names the space '${body.SpaceId}', but the route names '${spaceId}'.`);
  }
  const shape = typeof kind.shape === 'function' ? kind.shape({ ...write, body: body ?? {} }) : kind.shape;
  const doc: Doc = {
    Id: previous?.Id,
    ...(spaceId && { SpaceId: spaceId }),
    ...readBody(write, shape, previous, refs),
    ...given,
  };
  if ('Name' in doc) {
    const siblings = siblingsOf(write, kind, doc);
    checkName(write, kind, doc, siblings);
    if ('Slug' in shape) settleSlug(write, doc, siblings);
  }
  doc.Id ??= world.store.nextId(kind.prefix!);
  kind.complete?.(doc, write);
  for (const [path, value] of Object.entries(world.quirks.overrides))
    override({ [kind.name]: doc }, path.split('.'), value);
  if (kind.parent) refs.add(doc[kind.parent]);
  return doc;
}

export interface CreateOptions {
  /** Fields that the server sets, such as a derived id. */
  given?: Doc;
  /** Made by the server as part of something else: needs no permission and logs no event. */
  implied?: boolean;
}

export function create(call: Call, kindName: string, { given = {}, implied = false }: CreateOptions = {}): Doc {
  const kind = call.world.kind(kindName);
  if (!implied) demandOn(call, kind.permissions[1], call.body);
  const refs = new Set<string>();
  const doc = build(call, kind, given, refs);
  if (kind.stale) doc.Version = 0;
  call.world.store.put(kindName, doc, refs);
  if (!implied) call.world.audit.record(call, kind, undefined, doc);
  kind.saved?.(doc, call);
  return doc;
}

/** Creates what the server makes by itself. */
export const provide = (call: Call, kindName: string, body: Doc, given?: Doc) =>
  create({ ...call, body, userAgent: IN_PROCESS }, kindName, { given, implied: true });

export function update(call: Call, kindName: string, previous: Doc, given: Doc = {}): Doc {
  const { store, audit, quirks } = call.world;
  const kind = call.world.kind(kindName);
  demandOn(call, kind.permissions[2], previous);
  if (kind.stale && Number(call.body?.Version ?? 0) !== previous.Version)
    throw invalid(kind.stale(previous), quirks.staleStatus);
  const write = { ...call, previous };
  const refs = new Set<string>();
  const doc = build(write, kind, given, refs);
  demandOn(call, kind.permissions[2], doc);
  if (kind.stale) doc.Version = previous.Version;
  const changed = fingerprint(doc) !== fingerprint(previous);
  if (kind.stale && (changed || quirks.noopPutRaisesVersion)) doc.Version++;
  store.put(kindName, doc, refs);
  if (changed || quirks.noopPutIsLogged) audit.record(call, kind, previous, doc);
  kind.saved?.(doc, write);
  return doc;
}

/** A change that the server makes as a side effect. It is not checked, and is logged only if `logged`. */
export function amend(call: Call, previous: Doc, changes: Doc, logged = true): Doc {
  const { store, audit } = call.world;
  const { kind: kindName, refs } = store.entry(previous.Id)!;
  const kind = call.world.kind(kindName);
  const doc = { ...previous, ...changes };
  const content = fingerprint(doc);
  if (content === fingerprint(previous)) return previous;
  if (kind.stale) doc.Version = previous.Version + 1;
  store.put(kindName, doc, new Set([...refs].filter((id) => new RegExp(`${id}\\b`).test(content))));
  if (call.world.history.has(doc.Id)) call.world.remember(doc);
  if (logged) audit.record(call, kind, previous, doc);
  return doc;
}
