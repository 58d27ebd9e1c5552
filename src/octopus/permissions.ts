import { asDoc, asDocs, asText, asTexts, idOf, type Doc } from './document.js';
import { failedWith } from './errors.js';
import type { Http } from './http.js';

const MAX_AGE_MS = 300_000;

/** @param projects Those that it must cover. Default: all. */
function isWhole(grant: Doc, projects?: Doc[]): boolean {
  const [ids, groups] = [asTexts(grant.RestrictedToProjectIds), asTexts(grant.RestrictedToProjectGroupIds)];
  const covers = (project: Doc) => ids.includes(idOf(project)) || groups.includes(asText(project.ProjectGroupId));
  return (
    [grant.RestrictedToEnvironmentIds, grant.RestrictedToTenantIds].every((limit) => asTexts(limit).length === 0) &&
    (ids.length + groups.length === 0 || !!projects?.every(covers))
  );
}

const grantsIn = (reply: Doc, spaceId: string, permission: string) =>
  asDocs(asDoc(reply.SpacePermissions)[permission]).filter((grant) => grant.SpaceId === spaceId);

const lackingIn = (reply: Doc, spaceId: string, permissions: string[], projects?: Doc[]) =>
  permissions.filter((permission) => !grantsIn(reply, spaceId, permission).some((grant) => isWhole(grant, projects)));

/** What our user may do. A permission is whole when it covers the projects in question in every environment and tenant. */
export class Permissions {
  #known?: { at: number; granted: Promise<Doc> };

  constructor(private readonly http: Http) {}

  /** Those of the permissions that the server, asked now, does not show to be whole. For when data is at stake. */
  async unproven(spaceId: string, permissions: string[], projects?: Doc[]): Promise<string[]> {
    return lackingIn(await this.#read(), spaceId, permissions, projects);
  }

  /** Those of the permissions that are known not to be whole. It asks only now and then. */
  async incomplete(spaceId: string, permissions: string[], projects?: Doc[]): Promise<string[]> {
    const reply = await this.#granted();
    const tells = Object.keys(asDoc(reply.SpacePermissions)).some((name) => grantsIn(reply, spaceId, name).length > 0);
    if (!tells || reply.IsPermissionsComplete === false) return [];
    const lacking = lackingIn(reply, spaceId, permissions, projects);
    // Whoever hears of this will grant them, and expect that to count at once.
    if (lacking.length > 0) this.#known = undefined;
    return lacking;
  }

  #granted(): Promise<Doc> {
    if (!this.#known || performance.now() - this.#known.at > MAX_AGE_MS) {
      this.#known = { at: performance.now(), granted: this.#read() };
      this.#known.granted.catch(() => (this.#known = undefined));
    }
    return this.#known.granted;
  }

  async #read(): Promise<Doc> {
    const path = ['api', 'users', (await this.http.info()).userId, 'permissions'];
    try {
      return asDoc(
        await this.http.request({ method: 'GET', path, query: { spaces: 'all', includeSystem: true } }, 'urgent'),
      );
    } catch (error) {
      if (failedWith(error, 'forbidden', 'notFound', 'rejected')) return {};
      throw error;
    }
  }
}
