import { OctopusChannel, type ChannelSpec } from '../../api/channel.js';
import { identify, kind, type Context, type Harm } from '../../engine/index.js';
import { asDoc, asDocs, asText, idOf, type Doc } from '../../octopus/index.js';
import { naming, wholeInProject } from '../../octopus/permissions/needs.js';
import { projectVariables, scopedOnlyTo } from '../losses/variables.js';
import * as codec from '../shared/codecs.js';
import type { Codec } from '../shared/codecs.js';
import { namingTags, TO_SEE_VALUES } from '../shared/needs.js';
import { ephemeralEnvironments, guardType } from './ephemeral.js';
import { gitResourceRules, versionRules } from './rules.js';
import { channelsOf, releasesNotKept, valuesOutOfReach } from '../losses/lifecycles.js';
import { defaultFlag } from '../shared/default-flag.js';

const customFields: Codec<NonNullable<ChannelSpec['customFields']>> = {
  write(fields = [], channel) {
    const held = asDocs(channel.CustomFieldDefinitions);
    channel.CustomFieldDefinitions = fields.map(({ name, description = '' }) => ({
      ...held.find((field) => field.FieldName === name),
      FieldName: name,
      Description: description,
    }));
  },
  read(channel, context) {
    const fields = asDocs(channel.CustomFieldDefinitions).map((field) => {
      const [name, description] = [asText(field.FieldName), asText(field.Description)];
      return identify({ name, ...(description && { description }) }, { id: '', label: name, ordered: true });
    });
    return codec.unlessEmpty(fields, context);
  },
};

const mapping = codec.fields<ChannelSpec>({
  ...codec.identity,
  slug: codec.slug,
  lifecycle: codec.reference('LifecycleId', 'lifecycles'),
  isDefault: defaultFlag('channels', OctopusChannel.kind),
  rules: versionRules,
  tenantTags: codec.tags('TenantTags'),
  gitReferenceRules: codec.texts('GitReferenceRules'),
  gitResourceRules,
  customFields,
  ephemeralEnvironments,
});

/** Its releases follow the project's lifecycle unless it has one of its own. */
const changedLifecycle: Harm = async ({ desired, actual }, gate) => {
  if (!actual || (actual.LifecycleId || null) === (desired?.LifecycleId || null)) return undefined;
  const { space, project: entry } = gate.context;
  const project = (await space.read('projects', entry.Id)) ?? entry;
  const others = (await channelsOf(project, gate)).filter(({ Id }) => Id !== actual.Id);
  const lifecycles = [actual, desired].map((each) => each?.LifecycleId || project.LifecycleId);
  return gate.takenAlong(
    'Changing its lifecycle',
    actual.LifecycleId ? valuesOutOfReach(project, desired ? [desired, ...others] : others, gate) : [],
    desired ? releasesNotKept(project, lifecycles, gate) : [],
  );
};

/** Taking the default flag changes another channel too. */
function saved(channel: Doc, { space }: Context): Doc {
  if (channel.IsDefault) space.invalidate('channels');
  return channel;
}

/** Octopus makes a channel of this name with each project. */
export const isFirst = (channel: Doc) => channel.Name === 'Default';

export const channel = kind(OctopusChannel, {
  collection: 'channels',
  route: {
    noun: 'channel',
    prefix: 'Channels',
    list: ['channels', 'all'],
    bulk: ['channels', 'all'],
    inProject: 'channels',
  },
  ownership: { by: 'marker', field: 'Description' },
  since: {
    ephemeralEnvironments: '2025.4',
    customFields: { version: '2025.4', member: 'CustomFieldDefinitions' },
    'rules[].versionTagRegex': '2026.2',
    'rules[].versioningStrategy': { version: '2026.2', before: 'SemVer' },
  },
  permissions: {
    observe: ['ProcessView', 'ProjectView'],
    change: ['ProcessEdit'],
    check: ['LifecycleView', ...wholeInProject('ReleaseView', ...TO_SEE_VALUES.projectvariables)],
    delete: ['ProcessEdit', 'LifecycleView', ...wholeInProject(...TO_SEE_VALUES.projectvariables)],
    extras: [
      naming('LifecycleView', 'lifecycle'),
      namingTags('tenantTags'),
      naming('EnvironmentView', 'parentEnvironment'),
    ],
  },
  page: (doc, { project }) => `projects/${project.Id}/deployments/channels/edit/${idOf(doc)}`,

  mapping,

  blank: (_spec, { project }) => ({
    ProjectId: project.Id,
    IsDefault: false,
    Rules: [],
    TenantTags: [],
    GitReferenceRules: [],
    GitResourceRules: [],
    CustomFieldDefinitions: [],
  }),
  find: {
    implicit: isFirst,
    // A renamed first channel keeps its slug, which on another server belongs to the first channel there.
    alias: (entry, { resource: { spec } }) => !!spec.adopt && isFirst(entry) && entry.Slug === asDoc(spec).slug,
  },
  guards: { permanent: (doc) => doc.IsDefault === true, update: ({ desired, actual }) => guardType(desired, actual) },
  dependents: [{ find: ({ doc }, gate) => projectVariables(scopedOnlyTo({ Channel: [idOf(doc)] }), gate) }],
  harms: [changedLifecycle],
  requests: {
    create: async (desired, context) => saved(await context.space.create('channels', desired), context),
    update: async ({ desired }, context) => saved(await context.space.update('channels', desired), context),
  },
});
