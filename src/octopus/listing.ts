/** Lists a collection, also one that has no list on its own route. */
import { COLLECTIONS, routeOf, type Collection } from './collections.js';
import { asDoc, type Doc } from './document.js';
import { failedWith } from './errors.js';
import type { Http } from './http.js';
import type { Priority } from './pacer.js';

/** An older server lacks such a route, or that value of its parameter, and so has none of the objects. */
function unlessUnknown(error: unknown): void {
  if (!failedWith(error, 'notFound', 'rejected')) throw error;
}

export const listing =
  (http: Http, collection: Collection, spaceId: string) =>
  async (priority: Priority, visit: (docs: Doc[]) => void): Promise<void> => {
    const { list, listed, singles } = COLLECTIONS[collection];
    const path = routeOf(collection, spaceId, listed?.path ?? list);
    if (listed) return http.eachPage(path, listed.query, priority, visit).catch(unlessUnknown);
    if (!singles) {
      const query = collection === 'teams' ? { spaces: 'all', includeSystem: true } : {};
      return http.eachPage(path, query, priority, visit);
    }
    for (const Name of singles.values) {
      const request = http.request({ method: 'GET', path, query: { [singles.parameter]: Name } }, priority);
      await request.then((reply) => visit([{ ...asDoc(reply), Name }]), unlessUnknown);
    }
  };
