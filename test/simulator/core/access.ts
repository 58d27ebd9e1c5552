import { forbidden } from './errors.js';
import type { Call } from './types.js';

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

/** Where a permission is withheld. Only lists of tenants and of values heed environments and tenants. */
export interface Limits {
  projectIds?: string[];
  environmentIds?: string[];
  tenantIds?: string[];
}

/** Who a credential belongs to, and what each user is denied. Anything not denied is allowed. */
export class Access {
  readonly keys = new Map<string, string>();
  readonly tokens = new Map<string, { userId: string; expiresAt: number }>();
  readonly identities: OidcIdentity[] = [];
  readonly #denials = new Map<string, Limits | 'everywhere'>();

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

  /** @param ids The project, environments or tenant that it is needed for. */
  allows(userId: string, permission: string, ids: (string | undefined)[]): boolean {
    if (this.#denials.size === 0) return true;
    const denial = this.denial(userId, permission);
    if (!denial || denial === 'everywhere') return !denial;
    return !Object.values(denial).some((denied?: string[]) => denied?.some((id) => ids.includes(id)));
  }
}

export const may = (call: Call, permission: string, ...ids: (string | undefined)[]) =>
  call.world.access.allows(call.user.Id, permission, ids);

export function demand(call: Call, permission: string, projectId?: string): void {
  if (!may(call, permission, projectId)) throw forbidden(permission);
}
