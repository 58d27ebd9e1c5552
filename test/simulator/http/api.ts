/** From an authenticated request to the route that answers it. */
import { failure } from '../core/errors.js';
import { IN_PROCESS } from '../core/fields.js';
import { load } from '../core/read.js';
import { Router } from '../core/routes.js';
import type { Call, Doc } from '../core/types.js';
import { isSet, shuffled } from '../core/values.js';
import type { World } from '../core/world.js';
import { ROUTES } from '../kinds/index.js';

export interface Reply {
  status: number;
  body?: unknown;
  headers?: Record<string, string>;
}

const router = new Router(ROUTES);

/** A call that does not come over HTTP. */
export const callAs = (world: World, user: Doc): Call => ({
  world,
  user,
  userAgent: IN_PROCESS,
  spaceId: world.defaultSpaceId(),
  spaceInRoute: false,
  params: {},
  query: new Map(),
  path: '',
  body: undefined,
});

function parseQuery(search: string): Map<string, string> {
  const query = new Map<string, string>();
  for (const [name, value] of new URLSearchParams(search)) {
    const key = name.toLowerCase();
    query.set(key, query.has(key) ? `${query.get(key)},${value}` : value);
  }
  return query;
}

function segmentsOf(path: string): string[] {
  try {
    return path.split('/').filter(Boolean).map(decodeURIComponent);
  } catch {
    throw failure(400, 'The path is not a valid URL.');
  }
}

/** Splits off the space that a route names, as `Spaces-1/...` or `spaces/{id or slug}/...`. */
function splitSpace(segments: string[]): [space: string | undefined, rest: string[]] {
  if (/^Spaces-\d+$/i.test(segments[0] ?? '')) return [segments[0], segments.slice(1)];
  if (segments[0]?.toLowerCase() === 'spaces' && segments.length > 2) return [segments[1], segments.slice(2)];
  return [undefined, segments];
}

/** Answers a request whose path begins with `/api`. Throws an `ApiError` to refuse it. */
export function dispatch(caller: Call, method: string, path: string, search: string, body: unknown): Reply {
  const [api, ...segments] = segmentsOf(path);
  if (api?.toLowerCase() !== 'api') throw failure(404, 'The resource you requested was not found.');
  const [space, rest] = splitSpace(segments);
  const spaceId = space ? load(caller, 'Space', space).Id : caller.spaceId;
  const { route, params } = router.match(caller.world, method, rest);
  const call = { ...caller, spaceId, spaceInRoute: Boolean(space), params, query: parseQuery(search), path, body };
  return { status: route.status ?? 200, body: route.handle(call) };
}

export function serialise({ quirks, random }: World, body: unknown): string {
  if (body === undefined) return '';
  return JSON.stringify(
    body,
    quirks.shuffleSets ? (_key, value) => (isSet(value) ? shuffled(value, random) : value) : undefined,
  );
}
