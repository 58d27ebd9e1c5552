import { asDoc, asDocs, asText, asTexts, idOf, isDoc, type Doc } from '../document.js';
import { failedWith } from '../errors.js';
import type { Http } from '../http/client.js';
import type { Need } from './needs.js';
import { interner } from '../intern.js';

/** How old the list of permissions may be before a comparison, and before a write. */
const MAX_AGE_MS = 300_000;
export const FRESH_MS = 10_000;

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

const LIMITS = {
  project: 'RestrictedToProjectIds',
  'project group': 'RestrictedToProjectGroupIds',
  environment: 'RestrictedToEnvironmentIds',
  tenant: 'RestrictedToTenantIds',
};
export type Limit = keyof typeof LIMITS;

const limitsOf = (grant: Doc) =>
  (Object.keys(LIMITS) as Limit[]).filter((limit) => asTexts(grant[LIMITS[limit]]).length > 0);

export interface Limited extends Need {
  by: Limit[];
  /** It must not be limited in that way. Otherwise it serves for what is within the limit. */
  harmful: boolean;
}

export interface Shortfall {
  /** False when the server does not tell all that the user holds. Both lists are empty then. */
  known: boolean;
  missing: Need[];
  limited: Limited[];
}

/** Compares needs with a reply of `users/{id}/permissions`. */
export function shortfallIn(reply: Doc, spaceId: string, needs: Need[]): Shortfall {
  const known = isDoc(reply.SpacePermissions) && reply.IsPermissionsComplete !== false;
  const shortfall: Shortfall = { known, missing: [], limited: [] };
  for (const need of known ? needs : []) {
    const ofSystem = asTexts(reply.SystemPermissions).includes(need.permission) ? [{}] : [];
    const grants = (need.level === 'system' ? ofSystem : grantsIn(reply, spaceId, need.permission)).map(limitsOf);
    if (grants.length === 0) shortfall.missing.push(need);
    else if (grants.every((limits) => limits.length > 0)) {
      const servesProjects = grants.some((limits) => limits.every((limit) => limit.startsWith('project')));
      const harmful = need.whole === 'space' || (need.whole === 'project' && !servesProjects);
      shortfall.limited.push({ ...need, by: [...new Set(grants.flat())], harmful });
    }
  }
  return shortfall;
}

/** The names of permissions that are known not to be held, and not to be whole. */
export interface Lack {
  missing: string[];
  limited: string[];
}

/** A reply with nothing at all for a space may be about a space that is gone, or may simply leave it out. */
const tellsOf = (reply: Doc, spaceId: string) =>
  Object.keys(asDoc(reply.SpacePermissions)).some((name) => grantsIn(reply, spaceId, name).length > 0);

const intern = interner();

/** Most of a user's permissions have the same grants, and so do most users of one server. */
function compacted(reply: Doc): Doc {
  if (!isDoc(reply.SpacePermissions)) return reply;
  const entries = Object.entries(reply.SpacePermissions).map(([name, grants]) => [name, intern(grants)]);
  return { ...reply, SpacePermissions: Object.fromEntries(entries) };
}

/** What our user may do. A permission is whole when it covers the projects in question in every environment and tenant. */
export class Permissions {
  #known?: { at: number; granted: Promise<Doc> };

  constructor(private readonly http: Http) {}

  /** Which of these needs the user lacks in a space, or holds with limits. It asks the server now. */
  async shortfall(spaceId: string, needs: Need[]): Promise<Shortfall> {
    return shortfallIn(await this.#read(), spaceId, needs);
  }

  /** Those of the permissions that the server, asked now, does not show to be whole. For when data is at stake. */
  async unproven(spaceId: string, permissions: string[], projects?: Doc[]): Promise<string[]> {
    return lackingIn(await this.#read(), spaceId, permissions, projects);
  }

  /** Those of the permissions that are known not to be whole. It asks only now and then. */
  async incomplete(spaceId: string, permissions: string[], projects?: Doc[]): Promise<string[]> {
    const reply = await this.#granted(FRESH_MS);
    if (!tellsOf(reply, spaceId) || reply.IsPermissionsComplete === false) return [];
    const lacking = lackingIn(reply, spaceId, permissions, projects);
    if (lacking.length > 0) this.forget();
    return lacking;
  }

  /** @param projects Those that a need must cover, unless it must be whole in the space. Default: all. */
  async lack(spaceId: string, needs: Need[], projects?: Doc[], maxAgeMs = MAX_AGE_MS): Promise<Lack> {
    const reply = needs.length > 0 ? await this.#granted(maxAgeMs) : {};
    const told = needs.filter(({ level }) => level === 'system' || tellsOf(reply, spaceId));
    const { missing, limited } = shortfallIn(reply, spaceId, told);
    const falls = ({ permission, whole }: Need) =>
      lackingIn(reply, spaceId, [permission], whole === 'space' ? undefined : projects).length > 0;
    const names = (some: Need[]) => [...new Set(some.map(({ permission }) => permission))];
    return { missing: names(missing), limited: names(limited.filter(falls)) };
  }

  /** Whoever hears of a lack will grant what is lacking, and expect that to count at once. */
  forget(): void {
    this.#known = undefined;
  }

  #granted(maxAgeMs: number): Promise<Doc> {
    if (!this.#known || performance.now() - this.#known.at >= maxAgeMs) {
      this.#known = { at: performance.now(), granted: this.#read().then(compacted) };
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
