/** What the server is to serve: which kinds, in which spaces, with which permissions. */
import { OctopusProject } from '../../api/project.js';
import { OctopusSpace } from '../../api/space.js';
import { neededOnServer } from '../../kinds/on-server.js';
import { knownTo, neededForManifests } from '../../kinds/permissions.js';
import { givenBy, mayGive, type People } from '../../kinds/team/given.js';
import { EVERYWHERE } from '../../kinds/team/lock-out.js';
import { idOf, namesResource, parseOwner, type Entry, type OctopusServer } from '../../octopus/index.js';
import { mergeNeeds, type Need } from '../../octopus/permissions/needs.js';
import { nameInOctopus } from '../../manifests/relations.js';
import { keyOf, keyOfLoaded, type Managed, type ManifestSet } from '../../manifests/set.js';
import { chooseSpace } from '../../placement/choice.js';
import { projectNameOf } from '../../placement/order.js';
import { noSuchSpace, persistently } from '../server.js';
import { soleConnection } from '../../manifests/connection.js';
import { answersTo } from '../sync/session.js';
import { groupBy } from '../../text/group.js';
import { listed } from '../../text/words.js';
import { finding, noneIfForbidden, ok, type Check } from './check.js';

export interface UsedSpace {
  /** As it was asked for. Undefined for the server's default space. */
  name?: string;
  /** Undefined when the user sees no such space. */
  space?: Entry;
  /** Whether it may be absent: the manifests make it, or put nothing in it. */
  mayBeAbsent: boolean;
  /** Undefined without manifests. */
  managed?: Managed[];
  needs: Need[];
}

export const activeIn = (set: ManifestSet) => set.managed.filter(({ manifest }) => !manifest.spec.suspend);

/** Finds the project that a resource is or belongs to, if that is among the files. */
function projectFinder(all: Managed[]): (managed: Managed) => Managed | undefined {
  const byKey = new Map(all.map((each) => [keyOfLoaded(each), each]));
  return ({ manifest, namespace }) => byKey.get(keyOf(OctopusProject.kind, namespace, projectNameOf(manifest) ?? ''));
}

const isOutsideSpaces = ({ kind, manifest }: Managed) => !!kind.adapter(manifest.spec).serverWide;

/** What the user may not view is left out. The role then asks for that view, and a second run tells the rest. */
async function peopleOn(server: OctopusServer): Promise<People> {
  const list = (route: string, query = {}) =>
    persistently(() => server.space('').list(['api', route], query)).catch(noneIfForbidden);
  const byId = async (route: string, query = {}) => new Map((await list(route, query)).map((doc) => [idOf(doc), doc]));
  return {
    spaces: await byId('spaces'),
    teams: await byId('teams', EVERYWHERE),
    roles: await list('scopeduserroles', EVERYWHERE),
    userRoles: await list('userroles'),
    users: await list('users'),
  };
}

/** Adds the permissions that teams, roles and users give, each to the space in which it is given. */
async function addGiven(server: OctopusServer, spaces: UsedSpace[]): Promise<void> {
  const givers = spaces.flatMap((home) =>
    (home.managed ?? []).flatMap(({ manifest }) => (mayGive(manifest) ? { manifest, home } : [])),
  );
  if (givers.length === 0) return;
  const [people, declared] = [await peopleOn(server), givers.map(({ manifest }) => manifest)];
  async function usedSpace(name: string): Promise<UsedSpace> {
    const space = await persistently(() => server.findSpace(name));
    const known = spaces.find((each) => (space ? each.space?.Id === space.Id : each.name === name));
    if (!known) spaces.push({ name, space, mayBeAbsent: true, managed: [], needs: [] });
    return known ?? spaces.at(-1)!;
  }
  for (const { manifest, home } of givers) {
    for (const { need, space } of givenBy(manifest, declared, people))
      (space === undefined ? home : await usedSpace(space)).needs.push(need);
  }
}

export async function spacesFor(
  server: OctopusServer,
  given: string | undefined,
  set?: ManifestSet,
): Promise<UsedSpace[]> {
  const find = (name?: string) => persistently(() => server.findSpace(name));
  const { version } = await server.http.info();
  if (!set) return [{ name: given, space: await find(given), mayBeAbsent: false, needs: neededOnServer(version) }];

  const fallback = chooseSpace(undefined, soleConnection(set)?.spec, given);
  const active = activeIn(set);
  const projectOf = projectFinder(set.managed);
  const byName = new Map<string | undefined, Managed[]>(active.length > 0 ? [] : [[fallback, []]]);
  for (const each of active) {
    const name = (projectOf(each) ?? each).manifest.spec.space ?? fallback;
    if (!byName.get(name)?.push(each)) byName.set(name, [each]);
  }
  const declared = active.filter(({ manifest }) => manifest.kind === OctopusSpace.kind);
  const spaces: UsedSpace[] = [];
  for (const [name, managed] of byName) {
    const manifests = managed.flatMap(({ manifest, expanded, madeBy }) =>
      [manifest, expanded ?? [], madeBy ?? []].flat(),
    );
    const mayBeAbsent =
      declared.some((each) => name !== undefined && answersTo(each, name)) ||
      (name === undefined && managed.every(isOutsideSpaces));
    const needs = neededForManifests([...new Set(manifests)].map(({ kind, spec }) => ({ kind, spec: spec as object })));
    spaces.push({ name, space: await find(name), mayBeAbsent, managed, needs });
  }
  await addGiven(server, spaces);
  return spaces.map((each) => ({ ...each, needs: knownTo(version, mergeNeeds(each.needs)) }));
}

export async function spaceChecks(server: OctopusServer, spaces: UsedSpace[]): Promise<Check[]> {
  const checks: Check[] = [];
  for (const { name } of spaces.filter(({ space, mayBeAbsent }) => !space && !mayBeAbsent)) {
    const advice = 'Correct --space or spec.space, or give the user a role in that space';
    checks.push(finding('space', await noSuchSpace(server, name), advice));
  }
  const names = spaces.flatMap(({ name, space, mayBeAbsent }) => {
    if (space) return space.Name;
    return mayBeAbsent && name !== undefined ? `${name} (to be made)` : [];
  });
  return names.length > 0 ? [ok('space', listed([...new Set(names)], 10)), ...checks] : checks;
}

/** The projects in Octopus that these resources are about. Undefined when one of them is new, or hidden. */
export function projectsIn(entries: Entry[], managed: Managed[]): Entry[] | undefined {
  const projectOf = projectFinder(managed);
  const byName = groupBy(entries, ({ Name }) => Name);
  const byOwner = groupBy(entries, ({ Owner }) => Owner && parseOwner(Owner).name);
  const found = managed.flatMap((each) => {
    const { kind, metadata, spec } = each.manifest;
    const isProject = kind === OctopusProject.kind;
    // A project among the files speaks for its children.
    if (!isProject && (!spec.projectRef || projectOf(each))) return [];
    const project = { namespace: each.namespace, name: spec.projectRef?.name ?? metadata.name };
    const named = isProject ? byName.get(nameInOctopus(each))?.[0] : undefined;
    // A clone has the marker too.
    const marked = (byOwner.get(project.name) ?? []).filter(({ Owner }) => namesResource(Owner, project));
    return [marked.length === 1 ? marked[0] : named];
  });
  return found.every((entry) => entry !== undefined) ? found : undefined;
}
