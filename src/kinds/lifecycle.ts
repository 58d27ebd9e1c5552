import { OctopusLifecycle, type LifecycleSpec, type Phase, type Retention } from '../api/lifecycle.js';
import { kind, type Change, type Gate, whenUpdated } from '../engine/index.js';
import { asDoc, idOf, isDoc, type Doc } from '../octopus/index.js';
import { naming, whole, wholeInProject } from '../octopus/permissions/needs.js';
import { children } from './shared/children.js';
import * as codec from './shared/codecs.js';
import type { Codec } from './shared/codecs.js';
import { longLivedEnvironments } from './shared/environments.js';
import { TO_SEE_VALUES } from './shared/needs.js';
import { environmentsOf, valuesOutOfReach } from './losses/lifecycles.js';
import { keepsFewerReleases, releasesOf } from './losses/history.js';

/** Older servers know no `Strategy`, and read all but a count as forever, which deletes nothing. */
const retentionPeriod = ({ strategy = 'Count', quantityToKeep = 0, unit = 'Items' }: Retention): Doc => ({
  Strategy: strategy,
  ShouldKeepForever: strategy !== 'Count',
  QuantityToKeep: quantityToKeep,
  Unit: unit,
});

/** @param implied The strategy that an export leaves out. */
const retention = (key: string, implied?: Retention['strategy']): Codec<Retention> =>
  codec.unlessSame({
    write: (value, doc) => void (doc[key] = value ? { ...asDoc(doc[key]), ...retentionPeriod(value) } : null),
    read(doc, { terse }) {
      const period = doc[key];
      if (!isDoc(period)) return undefined;
      const quantityToKeep = Number(period.QuantityToKeep ?? 0);
      const counts = !period.ShouldKeepForever && quantityToKeep > 0;
      if (counts) return { quantityToKeep, unit: period.Unit === 'Days' ? 'Days' : 'Items' };
      const strategy = period.Strategy === 'Default' ? 'Default' : 'Forever';
      return terse && strategy === implied ? undefined : { strategy };
    },
  });

const phase = codec.fields<Phase>(
  {
    environments: longLivedEnvironments('OptionalDeploymentTargets'),
    automaticEnvironments: longLivedEnvironments('AutomaticDeploymentTargets'),
    minimumEnvironmentsBeforePromotion: codec.number('MinimumEnvironmentsBeforePromotion', 0),
    optional: codec.flag('IsOptionalPhase'),
    priority: codec.flag('IsPriorityPhase'),
    releaseRetentionPolicy: retention('ReleaseRetentionPolicy'),
    tentacleRetentionPolicy: retention('TentacleRetentionPolicy'),
  },
  'default',
);

async function* lostInProjects({ desired, actual }: Change, gate: Gate) {
  const [kept, before] = [environmentsOf(desired), environmentsOf(actual)];
  const dropsEnvironments = kept && !before?.every((id) => kept.includes(id));
  const keepsFewer = await keepsFewerReleases(desired, actual, gate);
  if (!dropsEnvironments && !keepsFewer) return;
  const { space } = gate.context;
  await gate.see(['ProjectView', 'ProcessView']);
  const allChannels = await space.list(space.path('channels', 'all'));
  for (const project of await space.list(space.path('projects'))) {
    const channels = allChannels.filter((channel) => channel.ProjectId === project.Id);
    if (![project, ...channels].some(({ LifecycleId }) => LifecycleId === actual.Id)) continue;
    if (dropsEnvironments) yield* valuesOutOfReach(project, channels, gate, desired);
    if (keepsFewer) yield* releasesOf(project, gate);
  }
}

const SPACE_POLICY = { version: '2025.3', member: 'ReleaseRetentionPolicy.Strategy' };

export const lifecycle = kind(OctopusLifecycle, {
  collection: 'lifecycles',
  route: { noun: 'lifecycle', prefix: 'Lifecycles', bulk: true },
  ownership: { by: 'marker', field: 'Description' },
  since: {
    'releaseRetentionPolicy.strategy=Default': SPACE_POLICY,
    'tentacleRetentionPolicy.strategy=Default': SPACE_POLICY,
    'phases[].releaseRetentionPolicy.strategy=Default': SPACE_POLICY,
    'phases[].tentacleRetentionPolicy.strategy=Default': SPACE_POLICY,
  },
  permissions: {
    observe: ['LifecycleView'],
    create: ['LifecycleCreate'],
    change: ['LifecycleEdit'],
    check: [
      ...whole('ProjectView', 'ProcessView'),
      ...wholeInProject('ReleaseView', ...TO_SEE_VALUES.projectvariables),
    ],
    delete: ['LifecycleDelete'],
    extras: [naming('EnvironmentView', 'phases')],
  },
  page: (doc) => `library/lifecycles/${idOf(doc)}`,
  mapping: codec.fields<LifecycleSpec>({
    ...codec.identity,
    slug: codec.slug,
    phases: children('Phases', phase),
    releaseRetentionPolicy: retention('ReleaseRetentionPolicy', 'Default'),
    tentacleRetentionPolicy: retention('TentacleRetentionPolicy', 'Default'),
  }),
  blank: () => ({
    Phases: [],
    ReleaseRetentionPolicy: retentionPeriod({ strategy: 'Default' }),
    TentacleRetentionPolicy: retentionPeriod({ strategy: 'Default' }),
  }),
  harms: [
    whenUpdated((change, gate) =>
      gate.takenAlong('Dropping environments from it, or keeping fewer releases,', lostInProjects(change, gate)),
    ),
  ],
  find: {
    stock: {
      name: 'Default Lifecycle',
      releaseRetentionPolicy: { strategy: 'Forever' },
      tentacleRetentionPolicy: { strategy: 'Forever' },
    },
  },
});
