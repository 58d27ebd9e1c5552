/** The routes that every kind has, and the matching of a request to one. */
import { demand } from './access.js';
import { createOrClone } from './clone.js';
import { failure, invalid, notFound } from './errors.js';
import { listAll, listPage, load, present, show } from './read.js';
import { remove } from './remove.js';
import { route, type Call, type Doc, type Kind, type Operation, type Route } from './types.js';
import type { World } from './world.js';
import { amend, update } from './write.js';

export function standardRoutes({ name, route: path, operations }: Kind): Route[] {
  const target = (call: Call) => load(call, name, call.params.id);
  const routes: Record<Operation, Route> = {
    list: route('GET', path, (call) => listPage(call, name)),
    all: route('GET', `${path}/all`, (call) => listAll(call, name)),
    get: route('GET', `${path}/:id`, (call) => show(call, name, target(call))),
    create: route('POST', path, (call) => present(call, name, createOrClone(call, name)), 201),
    update: route('PUT', `${path}/:id`, (call) => present(call, name, update(call, name, target(call)))),
    delete: route('DELETE', `${path}/:id`, (call) => remove(call, name, target(call))),
  };
  return (operations ?? (Object.keys(routes) as Operation[])).map((operation) => routes[operation]);
}

export const projectOf = (call: Call) => load(call, 'Project', call.params.project);

export function childOfProject(call: Call, kind: string): Doc {
  const doc = load(call, kind, call.params.id);
  if (doc.ProjectId !== projectOf(call).Id) throw notFound(call.params.id);
  return doc;
}

/** The routes of a kind below `projects/{id}`. */
export function projectRoutes(kind: string, segment: string, createdStatus = 201): Route[] {
  const path = `projects/:project/${segment}`;
  const children = (call: Call) => call.world.store.referring(kind, projectOf(call).Id);
  const inProject = (call: Call) => ({ ...call, body: call.body && { ...call.body, ProjectId: projectOf(call).Id } });
  return [
    route('GET', path, (call) => listPage(call, kind, children(call))),
    route('GET', `${path}/all`, (call) => listAll(call, kind, children(call))),
    route('GET', `${path}/:id`, (call) => show(call, kind, childOfProject(call, kind))),
    route('POST', path, (call) => present(call, kind, createOrClone(inProject(call), kind)), createdStatus),
    route('PUT', `${path}/:id`, (call) => present(call, kind, update(call, kind, childOfProject(call, kind)))),
    route('DELETE', `${path}/:id`, (call) => remove(call, kind, childOfProject(call, kind))),
  ];
}

/** Takes an array of ids. Those left out follow, in the order they had. */
export const sortOrderRoute = (kind: string, path: string) =>
  route('PUT', `${path}/sortorder`, (call) => {
    demand(call, call.world.kind(kind).permissions[2]);
    if (!Array.isArray(call.body)) throw invalid('The request needs an array of ids as its body.');
    const named = call.body.map((id) => load(call, kind, String(id)));
    const existing = call.world.store.all(kind, call.spaceId).sort((a, b) => a.SortOrder - b.SortOrder);
    [...new Set([...named, ...existing])].forEach((doc, SortOrder) => amend(call, doc, { SortOrder }));
  });

/** Without a sort order, a new document goes last and a changed one stays where it is. */
export function placeLast(call: Call, kind: string, doc: Doc, previous?: Doc): void {
  doc.SortOrder ??=
    previous?.SortOrder ??
    Math.max(-1, ...call.world.store.all(kind, call.spaceId).map((other) => other.SortOrder)) + 1;
}

export class Router {
  readonly #byHead = new Map<string, { route: Route; parts: string[] }[]>();

  constructor(routes: Route[]) {
    for (const each of routes) {
      const parts = each.path.split('/').filter(Boolean);
      const head = parts[0]?.toLowerCase() ?? '';
      this.#byHead.set(head, [...(this.#byHead.get(head) ?? []), { route: each, parts }]);
    }
  }

  /** The first route that fits, ignoring case. */
  match(world: World, method: string, segments: string[]): { route: Route; params: Record<string, string> } {
    const fitting = (this.#byHead.get(segments[0]?.toLowerCase() ?? '') ?? []).filter(
      ({ route, parts }) =>
        world.has(route.since) &&
        parts.length === segments.length &&
        parts.every((part, i) => part.startsWith(':') || part.toLowerCase() === segments[i].toLowerCase()),
    );
    const found = fitting.find((each) => each.route.method === method);
    if (!found && fitting.length > 0)
      throw failure(405, `The HTTP method ${method} is not supported by this resource.`);
    if (!found) throw failure(404, 'The resource you requested was not found.');
    const params = found.parts.flatMap((part, i) => (part.startsWith(':') ? [[part.slice(1), segments[i]]] : []));
    return { route: found.route, params: Object.fromEntries(params) };
  }
}
