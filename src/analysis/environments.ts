/** The environments that a process can run in. */
import { OctopusLifecycle } from '../api/lifecycle.js';
import type { RunbookSpec } from '../api/runbook.js';
import { remembered } from './collections.js';
import type { Project } from './project.js';
import { declares, nameOf } from './resource.js';
import { isOpaque, looseKey, type Environment } from './space.js';
import type { Process, Step } from './steps.js';

export interface Reach {
  environments: Environment[];
  /** It can run in each of these. Otherwise they are just those that the files know of. */
  isSure: boolean;
  /** And in no others. */
  isAll: boolean;
}

/** One that no scope names. */
export const ANY_ENVIRONMENT: Environment = { key: '', name: 'every environment', isNameKnown: false };

const distinct = (environments: Environment[]) => [
  ...new Map(environments.filter(({ key }) => !isOpaque(key)).map((each) => [each.key, each])).values(),
];

/** Those that are declared, and those that the project's steps, values and tenants name. */
export const knownEnvironments = remembered(({ space, processes, layers, tenants }: Project) => {
  const named = [
    ...processes.flatMap(({ steps }) => steps.flatMap(({ action }) => action.environments ?? [])),
    ...[...layers[0]!.values.values()].flat().flatMap(({ scope }) => scope.environments ?? []),
  ];
  return distinct([
    ...space.environments,
    ...named.map((name) => space.environment(name)),
    ...tenants.flatMap(({ environments }) => environments),
  ]);
});

const unsure = (project: Project): Reach => ({ environments: knownEnvironments(project), isSure: false, isAll: false });

function reachOfLifecycle(project: Project, name: string | undefined): Reach {
  const { space, resource } = project;
  const lifecycle = name && space.find(OctopusLifecycle, name, resource?.namespace);
  if (!lifecycle || !declares(lifecycle, 'phases')) return unsure(project);
  const { phases = [] } = lifecycle.manifest.spec;
  const lists = phases.map(({ environments = [], automaticEnvironments = [] }) => [
    ...environments,
    ...automaticEnvironments,
  ]);
  const named = lists.flat().map((each) => space.environment(each));
  // A phase without environments stands for all the others.
  const isOpen = lists.length === 0 || lists.some((list) => list.length === 0);
  const isAll = !isOpen && !named.some(({ key }) => isOpaque(key));
  return { environments: distinct(isOpen ? [...named, ...space.environments] : named), isSure: true, isAll };
}

export interface Channel {
  name: string;
  /** How steps and scopes may name it. */
  keys: string[];
  isDefault: boolean;
  /** Empty for one that deploys to ephemeral environments. */
  reach: Reach;
}

/** With the channel that Octopus makes for each project, unless the files name a default one. */
export const channelsOf = remembered((project: Project): Channel[] => {
  const standard = reachOfLifecycle(project, project.resource?.manifest.spec.lifecycle);
  const channels = project.channels.map((channel): Channel => {
    const { lifecycle, slug, isDefault = false, ephemeralEnvironments } = channel.manifest.spec;
    const reach = ephemeralEnvironments
      ? { environments: [], isSure: true, isAll: false }
      : lifecycle
        ? reachOfLifecycle(project, lifecycle)
        : standard;
    return { name: nameOf(channel), keys: [looseKey(nameOf(channel)), looseKey(slug ?? '')], isDefault, reach };
  });
  if (channels.some(({ isDefault }) => isDefault)) return channels;
  const builtIn = channels.find(({ keys }) => keys.includes('default'));
  const others = channels.filter((channel) => channel !== builtIn);
  return [{ name: 'Default', keys: ['default'], reach: standard, ...builtIn, isDefault: true }, ...others];
});

const union = (reaches: Reach[]): Reach =>
  reaches.length === 1
    ? reaches[0]!
    : {
        environments: distinct(reaches.flatMap(({ environments }) => environments)),
        isSure: reaches.every(({ isSure }) => isSure),
        isAll: reaches.every(({ isAll }) => isAll),
      };

/** @param step Narrows it to the lifecycles of the step's channels. */
export function reachOf(project: Project, process?: Process, step?: Step): Reach {
  const channels = channelsOf(project);
  if (process?.runbook === undefined) {
    const named = step?.action.channels?.map((name) => channels.find(({ keys }) => keys.includes(looseKey(name))));
    return union((named?.length ? named : channels).map((channel) => channel?.reach ?? unsure(project)));
  }
  const { environments = [], environmentScope = environments[0] && 'Specified' } = process.resource.manifest
    .spec as RunbookSpec;
  if (environmentScope === 'FromProjectLifecycles') return union(channels.map(({ reach }) => reach));
  // A runbook that may run anywhere is seldom meant for every environment of the space.
  if (environmentScope !== 'Specified') return unsure(project);
  const named = environments.map((name) => project.space.environment(name));
  return { environments: distinct(named), isSure: true, isAll: !named.some(({ key }) => isOpaque(key)) };
}
