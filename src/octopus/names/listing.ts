/** Lists a collection, also one that has no list on its own route. */
import { COLLECTIONS, routeOf, type Collection } from '../collections.js';
import { asDoc, type Doc } from '../document.js';
import { failedWith } from '../errors.js';
import type { Http } from '../http/client.js';
import type { Priority } from '../http/pacer.js';
import type { Query } from '../http/transport.js';

/** What keeps Octopus from leaving some of a collection out. */
const WHOLE: Partial<Record<Collection, Query>> = {
  teams: { spaces: 'all', includeSystem: true },
  deploymentfreezes: { includeComplete: true },
};

/** A setting as a document like any other. Undefined while it is not set up. */
export function asSetting(collection: Collection, doc: Doc | undefined): Doc | undefined {
  const { needs = '', ...identity } = COLLECTIONS[collection].setting ?? {};
  return doc?.[needs] ? { ...doc, ...identity } : undefined;
}

/** An older server lacks such a route, or that value of its parameter, and so has none of the objects. */
function unlessUnknown(error: unknown): void {
  if (!failedWith(error, 'notFound', 'rejected')) throw error;
}

export const listing =
  (http: Http, collection: Collection, spaceId: string) =>
  async (priority: Priority, visit: (docs: Doc[]) => void): Promise<void> => {
    const { list, listed, singles, setting } = COLLECTIONS[collection];
    const path = routeOf(collection, spaceId, listed?.path ?? list);
    if (listed) return http.eachPage({ ...listed, path }, priority, visit).catch(unlessUnknown);
    if (setting) {
      const doc = asSetting(collection, asDoc(await http.request({ method: 'GET', path }, priority)));
      return visit(doc ? [doc] : []);
    }
    if (!singles) return http.eachPage({ path, query: WHOLE[collection] }, priority, visit);
    for (const Name of singles.values) {
      const request = http.request({ method: 'GET', path, query: { [singles.parameter]: Name } }, priority);
      await request.then((reply) => visit([{ ...asDoc(reply), Name }]), unlessUnknown);
    }
  };
