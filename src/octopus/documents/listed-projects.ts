import { asDoc, asDocs, asTexts, idOf, type Doc } from '../document.js';
import type { Request } from '../http/transport.js';

const MAX_KEPT = 1_000;

/**
 * A preview lists the projects for their names, and then reads them by `ids` from the same route. It writes nothing, so
 * the list's documents serve for that, each once.
 */
export class ListedProjects {
  readonly #docs = new Map<string, Doc>();

  async answer(request: Request, send: (request: Request) => Promise<unknown>): Promise<unknown> {
    const { method, path, query = {} } = request;
    if (method !== 'GET' || path.length !== 3 || path[2] !== 'projects') return send(request);
    const keys = asTexts(query.ids).map((id) => `${path[1]} ${id}`);
    const Items = keys.flatMap((key) => this.#docs.get(key) ?? []);
    for (const key of keys) this.#docs.delete(key);
    if (keys.length > 0) return Items.length === keys.length ? { Items, TotalResults: Items.length } : send(request);

    const reply = await send(request);
    for (const doc of asDocs(asDoc(reply).Items))
      if (this.#docs.size < MAX_KEPT) this.#docs.set(`${path[1]} ${idOf(doc)}`, doc);
    return reply;
  }
}
