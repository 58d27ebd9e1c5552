/** The least role for some kinds or some manifests, from what the adapters declare. */
import type { CommonSpec } from '../api/common.js';
import { OctopusProjectSet } from '../api/project-set.js';
import { ID_PROPERTIES } from '../api/step-rules.js';
import { fieldIn } from '../api/step-types/catalogue.js';
import type { Kind } from '../engine/index.js';
import { asDoc, asDocs, COLLECTIONS, isAtLeast, type Collection } from '../octopus/index.js';
import {
  atBothLevels,
  hasMember,
  mergeNeeds,
  needsOf,
  PURPOSES,
  whole,
  type DeclaredPermissions,
} from '../octopus/permissions/needs.js';
import { PERMISSIONS_SINCE } from '../octopus/permissions/names.js';
import type { Need, Purpose } from '../octopus/permissions/needs.js';
import { collectionsIn, IN_PROJECT } from '../references/index.js';
import { kindOf, kinds } from './registry.js';

/** A manifest whose spec has passed its schema. */
export interface Declaration {
  kind: string;
  spec: object;
}

/** What is needed apart from any adapter. Without `EventView` all still works, only later. */
export const OF_CONNECTION: DeclaredPermissions = { observe: whole('EventView') };
export const OF_TENANT_GENERATOR: DeclaredPermissions = { observe: whole('TenantView') };

/** @param serverWide For the events of what is outside every space. */
const ofConnection = (serverWide = false) =>
  needsOf('OctopusConnection', { permissions: OF_CONNECTION, serverWide }, PURPOSES);

const ofAdapter = (...[name, adapter, ...rest]: Parameters<typeof needsOf>) => [
  ...ofConnection(adapter.serverWide),
  ...needsOf(name, adapter, ...rest),
];

export const adaptersOf = (kind: Kind) => [...new Set((kind.forms ?? [{}]).map((spec) => kind.adapter(spec)))];

/** All that any spec of these kinds could need, but for references in its text. Default: every kind and purpose. */
export function neededForKinds(
  names = kinds.map(({ definition }) => definition.kind),
  purposes: readonly Purpose[] = PURPOSES,
): Need[] {
  const ofKinds = names.flatMap((name) => {
    const kind = kindOf(name);
    return kind ? adaptersOf(kind).flatMap((adapter) => ofAdapter(name, adapter, purposes)) : [];
  });
  return mergeNeeds([...ofConnection(), ...ofKinds]);
}

function purposesOf({ observeOnly, deletionPolicy }: CommonSpec): readonly Purpose[] {
  return observeOnly ? ['observe'] : PURPOSES.filter((purpose) => purpose !== 'delete' || deletionPolicy === 'Delete');
}

/** The collections that a spec names in its text, and in the properties of steps. */
function namedInText(spec: object): Collection[] {
  const named = new Set<Collection>();
  hasMember(spec, (key, member) => {
    const texts = [member].flat().filter((each) => typeof each === 'string');
    const properties = [key, ...Object.keys(asDoc(member)).map((name) => fieldIn(key, name)?.key ?? '')];
    const ofIds = properties.flatMap((property) => ID_PROPERTIES.get(property) ?? []);
    for (const collection of [...ofIds, ...texts.flatMap(collectionsIn)]) named.add(collection);
    return false;
  });
  if (IN_PROJECT.some((collection) => named.has(collection))) named.add('projects');
  return [...named];
}

function ofManifest({ kind: name, spec }: Declaration): Need[] {
  if (name === OctopusProjectSet.kind) return ofProjectSet(spec);
  const adapter = kindOf(name)?.adapter(spec);
  const observe = namedInText(spec).flatMap((collection) =>
    collection === 'teams' ? atBothLevels('TeamView') : (COLLECTIONS[collection].view ?? []),
  );
  const inText = { observe: [], extras: [{ what: 'a reference in text', applies: () => true, observe }] };
  return [
    ...(adapter ? ofAdapter(name, adapter, purposesOf(spec), spec) : []),
    ...needsOf(name, { permissions: inText }, PURPOSES),
  ];
}

/** Only its own: give what it expands to as further manifests. */
function ofProjectSet({ generators }: { generators?: unknown }): Need[] {
  const all = asDocs(generators).flatMap((generator) => [generator, ...asDocs(generator.matrix)]);
  const lists = all.some((generator) => generator.tenants);
  return lists ? needsOf(OctopusProjectSet.kind, { permissions: OF_TENANT_GENERATOR }, PURPOSES) : [];
}

/** What these manifests need, by their fields and their policies. */
export const neededForManifests = (manifests: Declaration[]): Need[] =>
  mergeNeeds([...ofConnection(), ...manifests.flatMap(ofManifest)]);

/** Without the permissions that came after this version of Octopus. */
export const knownTo = (version: string, needs: Need[]) =>
  needs.filter(({ permission }) => isAtLeast(version, PERMISSIONS_SINCE[permission] ?? '0'));

/** The two lists of a user role that would serve. */
export function roleFor(needs: Need[]) {
  const at = (level: Need['level']) => needs.filter((need) => need.level === level).map((need) => need.permission);
  return { space: at('space'), system: at('system') };
}
