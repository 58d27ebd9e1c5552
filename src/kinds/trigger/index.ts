import { OctopusTrigger, type TriggerSpec } from '../../api/trigger.js';
import { kind, type Mapping } from '../../engine/index.js';
import { asDoc, asText, serverIsAtLeast } from '../../octopus/index.js';
import { naming } from '../../octopus/permissions/needs.js';
import * as codec from '../shared/codecs.js';
import type { Codec, Shape } from '../shared/codecs.js';
import { runbookReference } from '../shared/in-git.js';
import { promptedValues } from './prompted-values.js';
import { schedule } from './schedule.js';
import { watchedPackages, watchedRepositories } from './sources.js';
import { variant, whole } from './variant.js';

type Of<Field extends keyof TriggerSpec> = NonNullable<TriggerSpec[Field]>;

const filter = <Value>(type: string, shape: Shape<Value>) => variant('Filter', type, whole(shape));
const action = <Value>(type: string, shape: Shape<Value>) => variant('Action', type, whole(shape));

const environments = codec.references('EnvironmentIds', 'environments');
const channel = codec.reference('ChannelId', 'channels', codec.inProject);
const forTenants = { tenants: codec.references('TenantIds', 'tenants'), tenantTags: codec.tags('TenantTags') };

/** A trigger that only creates releases must name their channel. */
const channelOrDefault: Codec<string> = {
  read: (doc, context) => channel.read(doc, context),
  async write(name, doc, context, omitted) {
    const fallback = name
      ? undefined
      : await context.space.search('channels', (all) =>
          all.find((entry) => entry.IsDefault && entry.ProjectId === context.project.Id),
        );
    await channel.write(name || fallback?.Id, doc, context, omitted);
  },
};

const gitRef: Codec<string> = {
  write(value, doc) {
    if (asText(asDoc(doc.VersionControlReference).GitRef) !== (value ?? ''))
      doc.VersionControlReference = value ? { GitRef: value } : null;
  },
  read: (doc) => asText(asDoc(doc.VersionControlReference).GitRef) || undefined,
};

const tags = codec.tags('RunbookTags');

/** Only a trigger that names no runbook goes by tags. An older server has no such member, and is sent none. */
const runbookTags: Codec<string[]> = {
  async write(declared, doc, context, omitted) {
    const hasMember = !!doc.RunbookTags || (await serverIsAtLeast(context.space, '2026.1'));
    if (declared?.length || (hasMember && !doc.RunbookId)) await tags.write(declared, doc, context, omitted);
  },
  read: (doc, context) => (doc.RunbookId ? undefined : tags.read(doc, context)),
};

const causes: Shape<TriggerSpec> = {
  schedule,
  deploymentTarget: filter<Of<'deploymentTarget'>>('MachineFilter', {
    environments,
    targetTags: codec.texts('Roles'),
    eventGroups: codec.texts('EventGroups'),
    eventCategories: codec.texts('EventCategories'),
  }),
  feed: filter<Of<'feed'>>('FeedFilter', { packages: watchedPackages }),
  git: filter<Of<'git'>>('GitFilter', { sources: watchedRepositories }),
  webhook: filter<Of<'webhook'>>('WebhookFilter', {
    secret: codec.secret('Secret'),
    requireApiKey: codec.flag('RequireApiKey'),
  }),
};

const effects: Shape<TriggerSpec> = {
  runRunbook: action<Of<'runRunbook'>>('RunRunbook', {
    // First, since it looks at the runbook that Octopus holds.
    runbookTags,
    runbook: runbookReference('RunbookId'),
    environments,
    promptedValues,
    ...forTenants,
  }),
  deployLatestRelease: action<Of<'deployLatestRelease'>>('DeployLatestRelease', {
    sourceEnvironments: codec.references('SourceEnvironmentIds', 'environments'),
    destinationEnvironment: codec.reference('DestinationEnvironmentId', 'environments'),
    redeploy: codec.flag('ShouldRedeployWhenReleaseIsCurrent'),
    channel,
    ...forTenants,
  }),
  deployNewRelease: action<Of<'deployNewRelease'>>('DeployNewRelease', {
    environment: codec.reference('EnvironmentId', 'environments'),
    channel,
    gitRef,
    ...forTenants,
  }),
  createRelease: action<Of<'createRelease'>>('CreateRelease', { channel: channelOrDefault }),
  autoDeploy: action<Of<'autoDeploy'>>('AutoDeploy', {
    redeploy: codec.flag('ShouldRedeployWhenMachineHasBeenDeployedTo'),
  }),
};

/** One of a shape's fields describes the member `key`, unless that is of a type that we do not know. */
const oneOf = (key: 'Filter' | 'Action', shape: Shape<TriggerSpec>): Mapping<TriggerSpec> => ({
  ...codec.fields(shape),
  async read(trigger, context) {
    const view = await codec.readFields(shape, trigger, context);
    const member = asDoc(trigger[key]);
    if (context.terse && Object.keys(view).length === 0)
      context.report.warn(
        `Its ${key.toLowerCase()}, ${asText(member[`${key}Type`])}, cannot be declared in a manifest`,
      );
    if (context.terse && member.Variables) context.report.warn('Its values for prompted variables stay in Octopus');
    return view;
  },
});

export const trigger = kind(OctopusTrigger, {
  collection: 'projecttriggers',
  route: { noun: 'trigger', prefix: 'ProjectTriggers' },
  ownership: { by: 'marker', field: 'Description' },
  since: {
    webhook: { version: '2026.3', triedFrom: '2026.1' },
    'runRunbook.runbookTags': '2026.1',
    'runRunbook.promptedValues': '2026.2',
  },
  permissions: {
    observe: ['TriggerView', 'ProjectView'],
    create: ['TriggerCreate'],
    change: ['TriggerEdit'],
    delete: ['TriggerDelete'],
    extras: [
      naming('EnvironmentView', 'environments', 'environment', 'destinationEnvironment'),
      naming('ProcessView', 'channel', 'createRelease', 'feed', 'git'),
      naming('RunbookView', 'runRunbook'),
      naming('TenantView', 'tenants', 'tenantTags', 'runbookTags'),
    ],
  },
  mapping: codec.combine(
    codec.fields<TriggerSpec>({ ...codec.identity, disabled: codec.flag('IsDisabled') }),
    oneOf('Filter', causes),
    oneOf('Action', effects),
  ),
  page: (doc, { project }) =>
    `projects/${project.Id}/${asDoc(doc.Action).ActionType === 'RunRunbook' ? 'operations/' : ''}triggers`,
  blank: (_spec, { project }) => ({ ProjectId: project.Id }),
});
