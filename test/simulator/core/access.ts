import { projectIdOf } from './audit.js';
import { forbidden } from './errors.js';
import { GRANTING_KINDS, grantsThroughTeams, reaches, type Grants } from './grants.js';
import { AT_BOTH_LEVELS, SYSTEM_PERMISSIONS } from './permissions.js';
import type { Store } from './store.js';
import type { Call, Doc } from './types.js';

export interface OidcIdentity {
  /** The id that a client gives as the audience of the exchange. */
  serviceAccountId: string;
  /** The `sub` to accept; `*` and `?` are wildcards. */
  subject: string;
  /** The `aud` to accept. By default, the service account's id. */
  audience?: string;
  /** The `iss` to accept. By default, any. */
  issuer?: string;
  userId: string;
  tokenLifetimeSeconds: number;
}

/** Where a permission is withheld, or where alone it is given. */
export interface Limits {
  projectIds?: string[];
  environmentIds?: string[];
  tenantIds?: string[];
}

/** Where a permission is wanted: in a space, in the system (null), or anywhere at all (undefined). */
type Place = string | null | undefined;
type Ids = (string | undefined)[];

/** Stands for a permission in the system alone, where it is denied. */
export const inSystem = (permission: string) => `${permission} (system)`;

/** For a view that takes no permission. */
export const ANYONE = '';

/** Who a credential belongs to, and what each user may do: what its teams give it, less what a test denies it. */
export class Access {
  readonly keys = new Map<string, string>();
  /** Only shown: a test that needs a key refused revokes it. */
  readonly keyExpiries = new Map<string, string>();
  readonly tokens = new Map<string, { userId: string; expiresAt: number }>();
  readonly identities: OidcIdentity[] = [];
  /** Users who need no team. */
  readonly administrators = new Set<string>();
  readonly #denials = new Map<string, Limits | 'everywhere'>();
  readonly #grants = new Map<string, { changes: number; grants: Grants }>();

  constructor(private readonly store: Store) {}

  grantsOf(userId: string): Grants {
    const changes = this.store.changesTo(GRANTING_KINDS);
    if (this.#grants.get(userId)?.changes !== changes)
      this.#grants.set(userId, { changes, grants: grantsThroughTeams(this.store, userId) });
    return this.#grants.get(userId)!.grants;
  }

  deny(userId: string, permission: string, limits: Limits): void {
    this.#denials.set(`${userId} ${permission}`, Object.values(limits).some(Boolean) ? limits : 'everywhere');
  }

  denial(userId: string, permission: string): Limits | 'everywhere' | undefined {
    return this.#denials.get(`${userId} ${permission}`);
  }

  allow(userId: string, permission?: string): void {
    for (const key of this.#denials.keys()) {
      if (permission ? key === `${userId} ${permission}` : key.startsWith(`${userId} `)) this.#denials.delete(key);
    }
  }

  mayDoEverything(userId: string): boolean {
    return this.#denials.size === 0 && this.administrators.has(userId);
  }

  /** @param ids The project, environments or tenants that it is needed for. */
  allows(userId: string, permission: string, place: Place, ids: Ids): boolean {
    if (permission === ANYONE) return true;
    if (this.#isDenied(userId, permission, ids)) return false;
    if (place === null && this.denial(userId, inSystem(permission))) return false;
    if (this.administrators.has(userId)) return true;
    const grants = this.grantsOf(userId);
    // Whoever holds anything in a space may find it: the built-in roles for working in one lack SpaceView.
    const isMember = () =>
      [...grants.values()].flat().some(({ spaceId }) => spaceId && ids.every((id) => !id || id === spaceId));
    if (permission === 'SpaceView' && isMember()) return true;
    const where = SYSTEM_PERMISSIONS.has(permission) && !AT_BOTH_LEVELS.has(permission) ? null : place;
    return (grants.get(permission) ?? []).some(
      (grant) => (where === undefined || grant.spaceId === where) && reaches(this.store, grant, permission, ids),
    );
  }

  #isDenied(userId: string, permission: string, ids: Ids): boolean {
    const denial = this.#denials.size > 0 && this.denial(userId, permission);
    if (!denial || denial === 'everywhere') return !!denial;
    return Object.values(denial).some((denied?: string[]) => denied?.some((id) => ids.includes(id)));
  }
}

/** In the call's space. Lists of what may be in any space or in none need the permission in any one place. */
export const may = (call: Call, permission: string, ...ids: Ids) =>
  call.world.access.allows(call.user.Id, permission, AT_BOTH_LEVELS.has(permission) ? undefined : call.spaceId, ids);

export function demand(call: Call, permission: string, ...ids: Ids): void {
  if (!may(call, permission, ...ids)) throw forbidden(permission);
}

/** For a document, or for the body of a new one. Its own fields say which limits bear on it. */
export function mayOn(call: Call, permission: string, doc: Doc | undefined): boolean {
  const { Id, SpaceId, ProjectGroupId, EnvironmentIds, TenantId, TenantIds } = doc ?? {};
  const ids = [Id, projectIdOf(doc ?? {}), ProjectGroupId, EnvironmentIds, TenantId, TenantIds]
    .flat()
    .filter((id) => typeof id === 'string');
  const place = AT_BOTH_LEVELS.has(permission) ? (SpaceId ?? null) : call.spaceId;
  return call.world.access.allows(call.user.Id, permission, place, ids);
}

export function demandOn(call: Call, permission: string, doc: Doc | undefined): void {
  if (!mayOn(call, permission, doc)) throw forbidden(permission);
}
