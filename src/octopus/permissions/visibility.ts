/** Octopus hides what a user may not view, and does not say so. This keeps a pass from taking a part for the whole. */
import { COLLECTIONS, type Collection } from '../collections.js';
import type { Doc } from '../document.js';
import { OctopusError } from '../errors.js';
import { needsOf, wholeNeedsOf, type Declarer, type Need, type Purpose } from './needs.js';
import { levelOf } from './names.js';
import { FRESH_MS, type Lack } from './granted.js';
import type { Space } from '../space.js';

/** A resource, and where it is. */
export interface Viewer {
  space: Space;
  adapter: Declarer & { collection: Collection };
  spec: object;
  project?: Doc;
}

const USER = "The connection's user";

/** As in "the user lacks A, and has only a limited B". Empty when nothing is lacking. */
export function wordsFor({ missing, limited }: Lack): string {
  const lacks = missing.length > 0 ? [`lacks ${missing.join(', ')}`] : [];
  return [...lacks, ...(limited.length > 0 ? [`has only a limited ${limited.join(', ')}`] : [])].join(', and ');
}

const needsFor = ({ adapter, spec }: Viewer, ...purposes: Purpose[]) => needsOf('', adapter, purposes, spec);

function toList(collection: Collection, serverWide?: boolean): Need[] {
  const permission = COLLECTIONS[collection].view;
  return permission ? [{ permission, level: levelOf(permission, serverWide), uses: [] }] : [];
}

const lackOf = ({ space, project }: Viewer, needs: Need[], maxAgeMs?: number) =>
  space.server.permissions.lack(space.id, needs, project && [project], maxAgeMs);

function refuse({ space }: Pick<Viewer, 'space'>, message: string): never {
  space.server.permissions.forget();
  throw new OctopusError('hidden', message);
}

/** Throws unless the user holds in full what the adapter says must be whole. */
export async function requireWhole(viewer: Viewer, purpose: Purpose): Promise<void> {
  const { space, project, adapter, spec } = viewer;
  const needs = wholeNeedsOf(adapter, purpose, spec);
  const lack = await space.server.permissions.lack(space.id, needs, project ? [project] : []);
  const names = [...lack.missing, ...lack.limited];
  if (names.length === 0) return;
  const ofProjects = needs.some(({ permission, whole }) => whole === 'space' && names.includes(permission));
  const where = project && !ofProjects ? ' for this project' : '';
  const advice = `Give it ${names.join(', ')}${where}, with no limit by ${ofProjects ? 'project, ' : ''}environment or tenant`;
  refuse(viewer, `${USER} may see only part of what this depends on, so nothing is compared or written. ${advice}`);
}

/** Throws if the user is known to see nothing of a collection. */
export async function requireViewPermission(space: Space, collection: Collection): Promise<void> {
  const [lacking] = (await space.server.permissions.lack(space.id, toList(collection))).missing;
  const { noun } = COLLECTIONS[collection];
  if (lacking) refuse({ space }, `${USER} may see no ${noun} in ${space.id}. Give it ${lacking} there`);
}

/** What keeps the user from seeing all of the resource's collection. Throws if it sees none of it. */
async function limitsOnList(viewer: Viewer, maxAgeMs?: number): Promise<string> {
  const { adapter, spec } = viewer;
  const ofProject = 'projectRef' in spec ? toList('projects') : [];
  const lack = await lackOf(viewer, [...toList(adapter.collection, adapter.serverWide), ...ofProject], maxAgeMs);
  const names = lack.missing.join(', ');
  if (names) refuse(viewer, `${USER} may not see whether it exists. Give it ${names}`);
  return wordsFor(lack);
}

/** Throws if the user may not list the collection. Call it before a deletion counts as done because nothing was found. */
export const requireListable = async (viewer: Viewer) => void (await limitsOnList(viewer, 0));

/**
 * Checks that an object which was not found may be created, and warns if it may only be hidden.
 * Octopus refuses a second object of one name, so a
 * limited user may still create one, but not in place of one that it knew under another name.
 * @param memory What status holds of it.
 */
export async function checkAbsence(viewer: Viewer, name: string, memory?: { owned?: boolean; name?: string }) {
  const knownAs = memory?.owned ? memory.name : undefined;
  const limits = await limitsOnList(viewer, knownAs === undefined ? undefined : 0);
  await requireWhole(viewer, 'create');
  if (limits && (knownAs ?? name) !== name) {
    const advice = 'Lift that limit, or, if it was deleted, declare it under its earlier name first';
    refuse(viewer, `${USER} ${limits}, so "${knownAs}" may be hidden and not deleted. ${advice}`);
  }
  return limits ? `${USER} ${limits}, so it may exist unseen` : undefined;
}

/** The reasons for which something that is hidden may be the true cause, and the reads that would have shown it. */
const CAUSES: Record<string, Purpose[] | undefined> = {
  DependencyNotReady: ['observe', 'create'],
  Rejected: ['observe'],
  Missing: ['observe'],
  DestructiveChange: ['check', 'delete'],
};

interface Trouble {
  reason: string;
  message: string;
  missing?: { collection?: Collection }[];
}

interface Request {
  kind: { adapter(spec: object): Viewer['adapter'] };
  resource: { spec: object };
  space: Space;
  projectId?: string;
}

/** Adds to a problem's message the permissions that may lie behind it. Never throws. */
export async function addBlame(
  trouble: Trouble,
  { kind, resource: { spec }, space, projectId }: Request,
  isDeletion = false,
) {
  const { reason, message, missing = [] } = trouble;
  // What was just saved may be beyond the user's limits, and then seems not to have arrived.
  const isUnseen = space.writes > 0 && ['Progressing', 'Unreachable'].includes(reason);
  const purposes = CAUSES[isUnseen ? 'Missing' : reason]?.filter(
    (purpose) => purpose !== (isDeletion ? 'check' : 'delete'),
  );
  if (!purposes) return;
  const project = projectId ? await space.entry('projects', projectId).catch(() => undefined) : undefined;
  const viewer = { space, adapter: kind.adapter(spec), spec, project };
  const named = missing.flatMap(({ collection }) => (collection ? toList(collection) : []));
  const needs = [...needsFor(viewer, ...purposes), ...named].filter(
    ({ permission }) => permission.includes('View') && !message.includes(permission),
  );
  const words = await lackOf(viewer, needs, isUnseen ? undefined : FRESH_MS).then(wordsFor, () => '');
  if (words) trouble.message += `. ${USER} ${words}, which may be the cause`;
}
