/** Octopus as it would be after some writes: documents that are kept in memory, laid over the server's replies. */
import { COLLECTIONS, routeOf, type Collection } from './collections.js';
import { asDoc, asDocs, asText, asTexts, idOf, isDoc, type Doc } from './document.js';
import { OctopusError } from './errors.js';
import { ListedProjects } from './documents/listed-projects.js';
import type { Request } from './http/transport.js';

/** Far above any that a server has given out, and still a number, so that it is recognised in text. */
const FIRST_NEW_ID = 900_000_001;

const EMPTY_PAGE = { Items: [], TotalResults: 0 };

/** What a write does to other documents. It gives a copy if it changes one. */
export type Amendment = (doc: Doc) => Doc;

interface Kept {
  doc: Doc;
  /** When it was kept. Only later amendments concern it. */
  at: number;
}

/** The key of a list that a new document is in. Two lists may share a route, and differ by `type`. */
const listKey = (path: readonly string[], type?: unknown) => `${path.join('/')} ${asText(type)}`;

export class Overlay {
  #clock = 0;
  #nextId = FIRST_NEW_ID;
  readonly #newIds = new Set<string>();
  /** By id, or by route for a document that has none. */
  readonly #kept = new Map<string, Kept>();
  /** The ids of new documents, by the lists that they are in. */
  readonly #added = new Map<string, string[]>();
  /** By the id of the space or project whose documents they concern. */
  readonly #amendments = new Map<string, { amend: Amendment; at: number }[]>();
  readonly #newSpaces: string[] = [];
  readonly #listed = new ListedProjects();

  newId(prefix: string): string {
    return `${prefix}-${this.#nextId++}`;
  }

  isNew(id: string | undefined): boolean {
    return this.#newIds.has(id ?? '');
  }

  /** Makes a document exist that the server does not have. */
  add(collection: Collection, spaceId: string, doc: Doc): Doc {
    const { list, listed, inProject, singles } = COLLECTIONS[collection];
    const id = idOf(doc);
    this.#newIds.add(id);
    if (collection === 'spaces') this.#newSpaces.push(id);
    const route = routeOf(collection, spaceId);
    const keys = new Set([listKey(routeOf(collection, spaceId, listed?.path ?? list), listed?.query?.type)]);
    if (doc.ProjectId) keys.add(listKey(['api', spaceId, 'projects', asText(doc.ProjectId), inProject ?? collection]));
    for (const key of keys) if (!this.#added.get(key)?.push(id)) this.#added.set(key, [id]);
    if (singles) this.keep({ Id: id }, `${route.join('/')}?${singles.parameter}=${asText(doc.Name)}`);
    return this.keep(doc);
  }

  /** Makes the document with this id, or at this route, read as given. */
  keep(doc: Doc, key = idOf(doc)): Doc {
    this.#kept.set(key, { doc, at: ++this.#clock });
    return doc;
  }

  /** @param scope The id of a space or a project. */
  amend(scope: string, amend: Amendment): void {
    const entry = { amend, at: ++this.#clock };
    if (!this.#amendments.get(scope)?.push(entry)) this.#amendments.set(scope, [entry]);
  }

  get(key: string, spaceId: string): Doc | undefined {
    const kept = this.#kept.get(key);
    return kept && this.#amended(kept.doc, spaceId, kept.at);
  }

  /** Answers a read as the server would by then. Of writes, it answers only that of a document which it already keeps. */
  async answer(request: Request, toServer: (request: Request) => Promise<unknown>): Promise<unknown> {
    const { method, path, query = {}, body } = request;
    const send = (each: Request) => this.#listed.answer(each, toServer);
    if (this.#clock === 0) return send(request);
    if (method !== 'GET') return this.#kept.get(idOf(asDoc(body)))?.doc === body ? body : send(request);

    const spaceId = path[1] ?? '';
    if (path.at(-2) === 'versions') return this.#version(request) ?? send(request);
    const own = this.#documentAt(request);
    if (own) return own;
    const reply = await this.#fromServer(request, send);
    const shown = (doc: Doc) => this.get(idOf(doc), spaceId) ?? this.#amended(doc, spaceId, 0);
    const added = () => {
      const ids = query.ids
        ? asTexts(query.ids).filter((id) => this.isNew(id))
        : this.#added.get(listKey(path, query.type));
      return query.projectId ? [] : (ids ?? []).map((id) => this.get(id, spaceId)!);
    };
    if (Array.isArray(reply)) return [...asDocs(reply).map(shown), ...added()];
    if (!isDoc(reply)) return reply;
    const member = ['Items', 'DeploymentFreezes'].find((key) => Array.isArray(reply[key]));
    if (!member) return reply.SpacePermissions ? this.#withNewSpaces(reply) : shown(reply);
    const items = asDocs(reply[member]);
    const isLastPage = Number(query.skip ?? 0) + items.length >= Number(reply.TotalResults ?? reply.Count ?? 0);
    return { ...reply, [member]: [...items.map(shown), ...(isLastPage ? added() : [])] };
  }

  /** A step template's earlier versions are the server's to give. */
  #version({ path }: Request): Doc | undefined {
    const [, spaceId = '', , id = '', , version] = path;
    const latest = this.get(id, spaceId);
    if (String(latest?.Version) === version) return latest;
    if (this.isNew(id)) throw new OctopusError('notFound', `There is no version ${version}`);
    return undefined;
  }

  #documentAt({ path, query = {} }: Request): Doc | undefined {
    const spaceId = path[1] ?? '';
    const [parameter] = Object.entries(query).map(([key, value]) => `?${key}=${asText(value)}`);
    const atRoute = this.get(path.join('/') + (parameter ?? ''), spaceId);
    return this.get(idOf(atRoute) || path.at(-1)!, spaceId) ?? atRoute;
  }

  /** The server is asked nothing about what it does not have. */
  #fromServer(request: Request, send: (request: Request) => Promise<unknown>): Promise<unknown> {
    const { path, query: { ids, ...query } = {} } = request;
    const known = asTexts(ids).filter((id) => !this.isNew(id));
    const isAboutNew = [...path, ...Object.values(query).flat()].some((each) => this.isNew(asText(each)));
    if (isAboutNew || (ids && known.length === 0)) return Promise.resolve(EMPTY_PAGE);
    return send(ids ? { ...request, query: { ...query, ids: known } } : request);
  }

  #amended(doc: Doc, spaceId: string, since: number): Doc {
    const scopes = [spaceId, asText(doc.ProjectId ?? doc.OwnerId ?? doc.Id)];
    const amendments = [...new Set(scopes)].flatMap((scope) => this.#amendments.get(scope) ?? []);
    return amendments.reduce((amended, { amend, at }) => (at > since ? amend(amended) : amended), doc);
  }

  /** Whoever makes a space manages it. */
  #withNewSpaces(permissions: Doc): Doc {
    const grants = this.#newSpaces.map((SpaceId) => ({ SpaceId }));
    const entries = Object.entries(asDoc(permissions.SpacePermissions));
    const SpacePermissions = Object.fromEntries(entries.map(([name, held]) => [name, [...asDocs(held), ...grants]]));
    return { ...permissions, SpacePermissions };
  }
}
