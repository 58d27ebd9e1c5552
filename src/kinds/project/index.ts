import { DEFAULT_VERSION_TEMPLATE, OctopusProject, type ProjectSpec } from '../../api/project.js';
import {
  byText,
  kind,
  Problem,
  type Context,
  type Gate,
  whenUpdated,
  viewAdvice,
  type Change,
} from '../../engine/index.js';
import {
  asDoc,
  asText,
  asTexts,
  COLLECTIONS,
  failedWith,
  idOf,
  topics,
  type Doc,
  type Entry,
} from '../../octopus/index.js';
import { naming, wholeInProject, withFields } from '../../octopus/permissions/needs.js';
import { requireViewPermission } from '../../octopus/permissions/visibility.js';
import { onIncludedSets, onTemplates } from '../losses/tenant-values.js';
import * as codec from '../shared/codecs.js';
import { idInSettings } from '../shared/origin.js';
import type { Codec } from '../shared/codecs.js';
import { blankConnectivity } from '../shared/connectivity.js';
import { extension, JIRA_SERVICE_MANAGEMENT, SERVICE_NOW } from '../shared/extensions.js';
import { namingTags, TO_SEE_ALL_VALUES, typedValues } from '../shared/needs.js';
import { parameters } from '../shared/parameters.js';
import { projectStepPackage } from '../shared/steps/references.js';
import { beforeConversion, convert, description, TO_SEE_CONTENT, guardFolder, movingToGit } from './conversion.js';
import { deploymentSettings, settingsPart, updateProject } from './deployment-settings.js';
import { ephemeralEnvironments, RUNBOOK_KEYS } from './ephemeral.js';
import { git, isForGit } from './git-settings.js';
import { channelsOf, releasesNotKept, valuesOutOfReach } from '../losses/lifecycles.js';
import { contents } from './contents.js';
import { PROJECT_VALUES } from '../tenant/value-store.js';

/** Library sets and script modules share one list in Octopus; each field manages its own share of it. */
function included(noun: string, where: (entry: Entry | undefined) => boolean): Codec<string[]> {
  async function split(project: Doc, { space }: Context) {
    const share: string[] = [];
    const rest: string[] = [];
    for (const id of asTexts(project.IncludedLibraryVariableSetIds)) {
      const entry = await space.entry('libraryvariablesets', id);
      // One that is hidden could be of either share.
      if (!entry) await requireViewPermission(space, 'libraryvariablesets');
      (where(entry) ? share : rest).push(id);
    }
    return { share, rest };
  }
  return {
    async write(names = [], project, context) {
      const ids = new Set((await split(project, context)).rest);
      for (const name of names) ids.add(await context.names.id('libraryvariablesets', name, { where, noun }));
      project.IncludedLibraryVariableSetIds = codec.inHeldOrder(ids, project.IncludedLibraryVariableSetIds);
    },
    async read(project, context) {
      const names: string[] = [];
      for (const id of asTexts(project.IncludedLibraryVariableSetIds)) {
        const pending = context.names.pendingName(id);
        const entry = pending ? undefined : await context.space.entry('libraryvariablesets', id);
        if (where(entry)) names.push(await context.names.name('libraryvariablesets', id));
      }
      return codec.unlessEmpty(names.sort(byText), context);
    },
  };
}

const releasePackage = projectStepPackage('ReleaseCreationStrategy', 'ReleaseCreationPackage', (strategy) => {
  delete strategy.ReleaseCreationPackageStepId;
});

const releaseCreation: Codec<NonNullable<ProjectSpec['releaseCreation']>> = {
  async write(value, project, context, omitted) {
    const putOff = context.wait.deferredCount;
    const { channel, package: source, enabled = false } = value ?? {};
    const where = (entry: Entry) => entry.ProjectId === project.Id;
    const channelId =
      channel && (await context.wait.unlessMissing(() => context.names.id('channels', channel, { where })));
    if (channelId)
      project.ReleaseCreationStrategy = { ...asDoc(project.ReleaseCreationStrategy), ChannelId: channelId };
    await releasePackage.write(source, project, context, omitted);
    // It must not start making releases before it knows from what, and for which channel.
    if (!enabled || context.wait.deferredCount === putOff) project.AutoCreateRelease = enabled;
  },
  async read(project, context) {
    if (context.terse && !project.AutoCreateRelease) return undefined;
    const channel = await context.names.name('channels', asText(asDoc(project.ReleaseCreationStrategy).ChannelId));
    const source = await releasePackage.read(project, context);
    return { enabled: !!project.AutoCreateRelease, ...(channel && { channel }), ...(source && { package: source }) };
  },
};

/** Octopus flags no group or lifecycle as the default; it is the one a new space comes with, or the only one. */
async function defaultOf(collection: 'projectgroups' | 'lifecycles', name: string, field: string, context: Context) {
  const entry = await context.space.search(
    collection,
    (entries) =>
      entries.find((candidate) => candidate.Name === name) ?? (entries.length === 1 ? entries[0] : undefined),
  );
  // The only one that a limited user sees need not be the only one.
  const seesAll = async () => !(await viewAdvice(context.space, [COLLECTIONS[collection].view!]));
  if (entry && (entry.Name === name || (await seesAll()))) return entry.Id;
  // A new space gets them a moment after it is made.
  context.wait.watch(topics.collection(collection));
  const { noun } = COLLECTIONS[collection];
  throw new Problem(
    'DependencyNotReady',
    `The space has no ${noun} named "${name}" to fall back on. Set spec.${field}`,
  );
}

async function changedLifecycle({ desired, actual }: Change, gate: Gate) {
  if (desired.LifecycleId === actual.LifecycleId) return undefined;
  return gate.takenAlong(
    `Changing to lifecycle "${await gate.context.names.name('lifecycles', asText(desired.LifecycleId))}"`,
    valuesOutOfReach(desired, await channelsOf(actual, gate), gate),
    releasesNotKept(actual, [actual.LifecycleId, desired.LifecycleId], gate),
  );
}

/**
 * A server may refuse while the project has channels, which steps hold, which the project's own packages hold.
 * Letting go of the packages that the spec named breaks that circle. Its runbooks for ephemeral environments make another.
 */
async function remove(doc: Doc, context: Context): Promise<void> {
  try {
    await context.space.delete('projects', idOf(doc));
  } catch (error) {
    const spec: ProjectSpec = context.resource.spec;
    const donates = spec.deploymentSettings?.versioning?.donorPackage && asDoc(doc.VersioningStrategy).DonorPackage;
    const creates = spec.releaseCreation?.enabled && doc.AutoCreateRelease;
    const runbooks = Object.values(RUNBOOK_KEYS).filter((key) => spec.ephemeralEnvironments && doc[key]);
    if (!failedWith(error, 'rejected') || !(donates || creates || runbooks.length > 0)) throw error;
    const freed = structuredClone(doc);
    for (const key of runbooks) freed[key] = null;
    if (donates) await deploymentSettings.write({ versioning: { template: '' } }, freed, context, 'keep');
    if (creates) {
      const ReleaseCreationStrategy = { ChannelId: null, ReleaseCreationPackage: null };
      Object.assign(freed, { AutoCreateRelease: false, ReleaseCreationStrategy });
    }
    await updateProject(freed, context);
    throw error;
  }
}

export const project = kind(OctopusProject, {
  collection: 'projects',
  route: { noun: 'project', prefix: 'Projects', bulk: true },
  ownership: { by: 'marker', field: 'Description' },
  since: {
    ephemeralEnvironments: '2025.4',
    tags: { version: '2025.4', member: 'ProjectTags' },
    'deploymentSettings.failTargetDiscovery': { version: '2025.3', member: '$settings.FailTargetDiscovery' },
  },
  permissions: {
    observe: ['ProjectView'],
    create: ['ProjectCreate', 'ProjectGroupView', 'LifecycleView'],
    change: ['ProjectEdit'],
    check: ['ProcessView', 'LifecycleView', ...wholeInProject('ReleaseView', ...TO_SEE_ALL_VALUES)],
    delete: [
      'ProjectDelete',
      ...wholeInProject(
        'ReleaseView',
        'RunbookRunView',
        'ProcessView',
        'TriggerView',
        'RunbookView',
        ...TO_SEE_ALL_VALUES,
      ),
    ],
    extras: [
      naming('ProjectGroupView', 'projectGroup'),
      naming('LifecycleView', 'lifecycle'),
      {
        what: '`observeOnly`, to show what a new project would fall back on',
        observe: ['ProjectGroupView', 'LifecycleView'],
        applies: (spec) => !!asDoc(spec).observeOnly,
      },
      naming('LibraryVariableSetView', 'includedLibraryVariableSets', 'includedScriptModules'),
      naming('ProcessView', 'donorPackage', 'releaseCreation'),
      naming('GitCredentialView', 'library'),
      naming('RunbookView', 'ephemeralEnvironments'),
      withFields(['git'], { check: wholeInProject(...TO_SEE_CONTENT) }),
      namingTags('tags'),
      ...typedValues,
    ],
  },
  parts: [settingsPart],
  page: (doc) => `projects/${idOf(doc)}`,

  mapping: codec.fields<ProjectSpec>({
    name: codec.objectName,
    description,
    slug: codec.slug,
    projectGroup: codec.reference('ProjectGroupId', 'projectgroups'),
    lifecycle: codec.reference('LifecycleId', 'lifecycles'),
    disabled: codec.flag('IsDisabled'),
    tenantedDeploymentMode: codec.choice('TenantedDeploymentMode', 'Untenanted'),
    discreteChannelRelease: codec.flag('DiscreteChannelRelease'),
    tags: codec.tags('ProjectTags'),
    includedLibraryVariableSets: included('library variable set', (entry) => entry?.ContentType !== 'ScriptModule'),
    includedScriptModules: included('script module', (entry) => entry?.ContentType === 'ScriptModule'),
    templates: parameters('Templates'),
    git,
    deploymentSettings,
    releaseCreation,
    ephemeralEnvironments,
    serviceNow: extension(
      SERVICE_NOW,
      {
        enabled: codec.flag('ServiceNowChangeControlled'),
        connectionId: idInSettings('ServiceNowConnectionId'),
        standardChangeTemplate: codec.text('StandardChangeTemplateName'),
        automaticStateTransition: codec.flag('AutomaticStateTransition'),
      },
      {
        ServiceNowChangeControlled: false,
        ServiceNowConnectionId: '',
        StandardChangeTemplateName: '',
        AutomaticStateTransition: false,
      },
    ),
    jiraServiceManagement: extension(
      JIRA_SERVICE_MANAGEMENT,
      {
        enabled: codec.flag('JsmChangeControlled'),
        connectionId: idInSettings('JsmConnectionId'),
        serviceDeskProject: codec.text('ServiceDeskProjectName'),
      },
      { JsmChangeControlled: false, JsmConnectionId: '', ServiceDeskProjectName: '' },
    ),
  }),

  blank: async (spec, context) => ({
    ProjectGroupId:
      spec.projectGroup ?? (await defaultOf('projectgroups', 'Default Project Group', 'projectGroup', context)),
    LifecycleId: spec.lifecycle ?? (await defaultOf('lifecycles', 'Default Lifecycle', 'lifecycle', context)),
    IncludedLibraryVariableSetIds: [],
    Templates: [],
    AutoDeployReleaseOverrides: [],
    ExtensionSettings: [],
    ProjectTags: [],
    ...(spec.resetOmitted && { VersioningStrategy: { Template: DEFAULT_VERSION_TEMPLATE } }),
    ProjectConnectivityPolicy: blankConnectivity(),
  }),
  guards: { create: (desired, context) => guardFolder({ desired }, context), update: guardFolder },
  dependents: [onTemplates(PROJECT_VALUES), onIncludedSets, contents],
  harms: [movingToGit, whenUpdated(changedLifecycle)],
  requests: {
    // A create takes no runbooks.
    async create({ ProvisioningRunbookId: _, DeprovisioningRunbookId: __, ...desired }, context) {
      const { space } = context;
      const created = await space.create('projects', isForGit(desired) ? beforeConversion(desired) : desired);
      // Octopus makes a channel with it, and logs no event for that.
      space.invalidate('channels');
      return created;
    },
    update: ({ desired, actual }, context) =>
      isForGit(desired) && !isForGit(actual) ? convert(desired, actual, context) : updateProject(desired, context),
    remove,
  },
});
