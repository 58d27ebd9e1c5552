import { idOf, isDoc, type Doc } from '../document.js';
import { OctopusError } from '../errors.js';
import { Outwaited, type Http } from '../http/client.js';
import type { Priority } from '../http/pacer.js';
import type { Request } from '../http/transport.js';

/** A server that pauses between any two requests must still get its write. */
const MAX_LOOKS = 3;

interface Seen {
  doc: Doc;
  at: number;
  /** How to read it again. */
  where: Pick<Request, 'path' | 'query'>;
}

/** Sets come back in any order. */
export const contentOf = (doc: unknown) =>
  JSON.stringify(doc, (_key, value: unknown) =>
    Array.isArray(value) && value.every((item) => typeof item === 'string') ? value.toSorted() : value,
  );

/** A process or a variable set. Certificates and step templates have a `Version` too, which guards nothing. */
const refusesStaleSaves = (doc: Doc) => doc.Version !== undefined && Array.isArray(doc.Steps ?? doc.Variables);

/**
 * Most documents have no version, so a PUT undoes whatever was saved since its read. This keeps that time short: the
 * PUT goes ahead of the queue, and if the server has asked for a pause meanwhile, it looks again first.
 */
export class Saves {
  readonly #seen = new Map<string, Seen>();

  constructor(private readonly http: Http) {}

  async request(request: Request, priority: Priority): Promise<unknown> {
    const route = request.path.join('/');
    const seen = request.method === 'PUT' && this.#seen.get(route);
    const reply = await (seen ? this.#put(request, seen) : this.http.request(request, priority));
    // A document that is read by a query is saved by its id.
    const isByQuery = request.method === 'GET' && request.query && isDoc(reply) && idOf(reply);
    const key = isByQuery && request.path.at(-1) !== idOf(reply) ? `${route}/${idOf(reply)}` : route;
    const where = seen ? seen.where : { path: request.path, query: isByQuery ? request.query : undefined };
    if (isDoc(reply) && !refusesStaleSaves(reply)) this.#seen.set(key, { doc: reply, at: performance.now(), where });
    else this.#seen.delete(route);
    return reply;
  }

  async #put(request: Request, { doc, at, where }: Seen): Promise<unknown> {
    for (let looks = 0; ; looks++) {
      try {
        return await this.http.request({ ...request, readAt: looks < MAX_LOOKS ? at : undefined }, 'feed');
      } catch (error) {
        if (!(error instanceof Outwaited)) throw error;
      }
      const now = await this.http.request({ method: 'GET', ...where }, 'feed');
      at = performance.now();
      if (contentOf(now) !== contentOf(doc)) throw new OctopusError('stale', 'Someone saved it in Octopus meanwhile');
    }
  }
}
