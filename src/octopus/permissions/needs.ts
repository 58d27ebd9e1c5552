/** How an adapter declares its permissions, and what that comes to for one spec. */
import { isDeepStrictEqual } from 'node:util';
import { isDoc } from '../document.js';
import { levelOf, type Level, type Permission } from './names.js';

/**
 * Where a permission must have no limit, because Octopus hides the rest in silence. With 'project' it may be limited
 * to projects or project groups, but not by environment or tenant.
 */
export type Extent = 'space' | 'project';

export type Wanted = Permission | { permission: Permission; whole?: Extent; level?: Level };

export const whole = (...permissions: Permission[]): Wanted[] =>
  permissions.map((permission) => ({ permission, whole: 'space' }));

export const wholeInProject = (...permissions: Permission[]): Wanted[] =>
  permissions.map((permission) => ({ permission, whole: 'project' }));

/** For a permission that is granted both in spaces and in the system, where it is needed in both. */
export const atBothLevels = (permission: Permission, extent?: Extent): Wanted[] =>
  (['space', 'system'] as const).map((level) => ({ permission, level, ...(extent && { whole: extent }) }));

export const permissionOf = (wanted: Wanted) => (typeof wanted === 'string' ? wanted : wanted.permission);

export const PURPOSES = ['observe', 'create', 'change', 'check', 'delete'] as const;
export type Purpose = (typeof PURPOSES)[number];

/** Every other purpose needs those of `observe` too. */
export interface ByPurpose {
  /** For every pass. The first of an adapter's own is the one that lists its collection. */
  observe?: Wanted[];
  /** Besides those of `change`, since parts and some fields follow a create in an update. */
  create?: Wanted[];
  change?: Wanted[];
  /** What `guard` reads. Without them, only a change that could destroy something is held. */
  check?: Wanted[];
  /** With what `guards.remove` reads. */
  delete?: Wanted[];
}

/** What only some specs need. */
export interface Extra extends ByPurpose {
  /** Completes "With ...", in Markdown. */
  what: string;
  applies(spec: object): boolean;
}

export interface DeclaredPermissions extends ByPurpose {
  observe: Wanted[];
  extras?: Extra[];
}

/** Whether a member at any depth passes the test. */
export function hasMember(value: unknown, test: (key: string, member: unknown) => boolean): boolean {
  if (Array.isArray(value)) return value.some((item) => hasMember(item, test));
  return isDoc(value) && Object.entries(value).some(([key, member]) => test(key, member) || hasMember(member, test));
}

/** For a spec that has one of these fields, at any depth. An empty list counts: what Octopus holds there is compared. */
export const withFields = (fields: string[], needs: ByPurpose): Extra => ({
  ...needs,
  what: fields.map((field) => `\`${field}\``).join(', '),
  applies: (spec) => hasMember(spec, (key, member) => fields.includes(key) && member !== undefined && member !== false),
});

/** For fields that name objects which this permission shows. */
export const naming = (permission: Permission, ...fields: string[]) => withFields(fields, { observe: [permission] });

/** One permission, and all that it is needed for. */
export interface Need {
  permission: Permission;
  level: Level;
  whole?: Extent;
  uses: { kind: string; purpose: Purpose; with?: string; whole?: Extent }[];
}

export interface Declarer {
  permissions: DeclaredPermissions;
  serverWide?: boolean;
}

/** @param spec Without one, what any spec could need. */
export function needsOf(kind: string, adapter: Declarer, purposes: readonly Purpose[], spec?: object): Need[] {
  const { permissions, serverWide } = adapter;
  const extras = (permissions.extras ?? []).filter((extra) => !spec || extra.applies(spec));
  const sources: (ByPurpose & { what?: string })[] = [permissions, ...extras];
  return mergeNeeds(
    sources.flatMap((source) =>
      purposes.flatMap((purpose) =>
        (source[purpose] ?? []).map((wanted): Need => {
          const { permission, level, ...extent } = typeof wanted === 'string' ? { permission: wanted } : wanted;
          const use = { kind, purpose, ...(source.what && { with: source.what }), ...extent };
          return { permission, level: level ?? levelOf(permission, serverWide), ...extent, uses: [use] };
        }),
      ),
    ),
  );
}

const isWhole = (wanted: Wanted) => typeof wanted !== 'string' && !!wanted.whole;

/** Only those that must be whole. Every pass asks, so the spec is searched only for extras that have any. */
export function wholeNeedsOf({ permissions, serverWide }: Declarer, purpose: Purpose, spec: object): Need[] {
  const extras = permissions.extras?.filter((extra) => extra[purpose]?.some(isWhole) && extra.applies(spec)) ?? [];
  const observe = [permissions, ...extras].flatMap((source) => source[purpose]?.filter(isWhole) ?? []);
  return observe.length > 0 ? needsOf('', { permissions: { observe }, serverWide }, ['observe']) : [];
}

/** Each permission once at each level, as widely as any use needs it, in the order of their names. */
export function mergeNeeds(needs: Need[]): Need[] {
  const merged = new Map<string, Need>();
  for (const need of needs) {
    const key = `${need.permission} ${need.level}`;
    const known = merged.get(key) ?? { ...need, uses: [] };
    if (need.whole && known.whole !== 'space') known.whole = need.whole;
    const isNew = (use: Need['uses'][number]) => !known.uses.some((other) => isDeepStrictEqual(other, use));
    known.uses.push(...need.uses.filter(isNew));
    merged.set(key, known);
  }
  return [...merged.keys()].sort().map((key) => merged.get(key)!);
}
