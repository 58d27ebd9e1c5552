/** What the user lacks, or holds with limits, and the role that would serve. */
import { API_VERSION, type Manifest } from '../../api/meta.js';
import { OctopusUserRole, type UserRoleSpec } from '../../api/user-role.js';
import { roleFor } from '../../kinds/permissions.js';
import { GIVES } from '../../kinds/team/given.js';
import type { OctopusServer } from '../../octopus/index.js';
import { mergeNeeds, PURPOSES, type Need, type Purpose } from '../../octopus/permissions/needs.js';
import type { Limited } from '../../octopus/permissions/granted.js';
import { persistently } from '../server.js';
import { listed } from '../../text/words.js';
import { finding, noneIfForbidden, note, ok, type Check, type Item } from './check.js';
import { projectsIn, type UsedSpace } from './scope.js';

export interface Role {
  space: string[];
  system: string[];
  /** Those of `space` that must have no limit at all. */
  unlimited: string[];
  /** Those of `space` that may be limited to projects or project groups, but not by environment or tenant. */
  limitedOnlyByProject: string[];
  /** For an administrator to apply. */
  manifest: Manifest<UserRoleSpec>;
}

export function roleOf(spaces: UsedSpace[]): Role {
  const needs = mergeNeeds(spaces.flatMap((used) => used.needs));
  const whole = (extent: Need['whole']) => roleFor(needs.filter((need) => need.whole === extent)).space;
  const { space, system } = roleFor(needs);
  const manifest = {
    apiVersion: API_VERSION,
    kind: OctopusUserRole.kind,
    metadata: { name: 'octopus-operator' },
    spec: { spacePermissions: space, systemPermissions: system },
  };
  return { space, system, unlimited: whole('space'), limitedOnlyByProject: whole('project'), manifest };
}

const VERBS: Record<Purpose, string> = {
  observe: 'read',
  create: 'create',
  change: 'change',
  check: 'check risky changes to',
  delete: 'delete',
};

/** Its most basic use, which says best what will not work without it. */
function useOf({ uses }: Need): string {
  if (uses.some(({ kind }) => kind === 'OctopusConnection')) return 'to see drift in seconds';
  const purpose = PURPOSES.find((each) => uses.some((use) => use.purpose === each))!;
  const ofPurpose = uses.filter((use) => use.purpose === purpose);
  const always = ofPurpose.filter((use) => !use.with);
  const kinds = listed([...new Set((always.length > 0 ? always : ofPurpose).map(({ kind }) => kind))], 2);
  if (ofPurpose.every((use) => use.with === GIVES)) return `to give it through ${kinds}`;
  return always.length > 0 ? `to ${VERBS[purpose]} ${kinds}` : `for some fields of ${kinds}`;
}

const itemOf = (need: Need, state: string): Item => ({
  subject: need.permission,
  detail: `${state}${need.level === 'system' ? ' (system)' : ''}; needed ${useOf(need)}`,
});

const limitItem = (need: Limited) => itemOf(need, `limited by ${need.by.join(' and ')}`);

/** A limit does no harm when it is by project alone, and covers every project of the manifests. */
async function harmless(server: OctopusServer, { space, managed }: UsedSpace, limited: Limited[]): Promise<Limited[]> {
  const candidates = limited.filter(({ harmful }) => !harmful);
  if (!space || !managed || candidates.length === 0) return [];
  const entries = await persistently(() => server.space(space.Id).entries('projects')).catch(noneIfForbidden);
  const projects = projectsIn(entries, managed);
  const names = candidates.map(({ permission }) => permission);
  const uncovered = await persistently(() => server.permissions.unproven(space.Id, names, projects));
  return candidates.filter(({ permission }) => !uncovered.includes(permission));
}

export async function permissionsCheck(server: OctopusServer, used: UsedSpace): Promise<Check> {
  const { space, managed } = used;
  // Whoever makes a space gets its permissions then.
  const needs = used.needs.filter(({ level }) => space || level === 'system');
  const { known, missing, limited } = await persistently(() => server.permissions.shortfall(space?.Id ?? '', needs));
  const where = `${managed ? 'these manifests need' : 'every kind needs'}${space ? ` in "${space.Name}"` : ' outside spaces'}`;
  if (!known) {
    const advice = 'Compare the role below with what Configuration, Test Permissions shows for this user';
    return finding('permissions', 'Octopus does not tell this user all that it holds', advice);
  }

  const covering = await harmless(server, used, limited);
  const inTheWay = limited.filter((need) => !covering.includes(need));
  if (missing.length + inTheWay.length === 0) {
    const message = `The user holds all ${needs.length} that ${where}`;
    if (covering.length === 0) return ok('permissions', message);
    return note('permissions', `${message}, some only for the projects in question`, covering.map(limitItem));
  }
  const counts = Object.entries({ missing, limited: inTheWay }).filter(([, list]) => list.length > 0);
  const advice = [
    missing.length > 0 && "Give one of the user's teams the role below.",
    inTheWay.length > 0 && 'Grant the limited ones in a role without limits.',
    !managed && 'To check what your manifests need, with the permissions that their teams and roles give, add -f.',
  ];
  return finding(
    'permissions',
    `${counts.map(([state, list]) => `${list.length} ${state}`).join(' and ')}, of the ${needs.length} that ${where}`,
    advice.filter(Boolean).join(' '),
    [...missing.map((need) => itemOf(need, 'missing')), ...inTheWay.map(limitItem)],
  );
}
