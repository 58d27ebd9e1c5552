/** A project's deployment settings: most are fields of the project, and all have a route of their own. */
import { DEFAULT_VERSION_TEMPLATE, type DeploymentSettings, type ProjectSpec } from '../../api/project.js';
import { diff, Problem, type Context, type Part } from '../../engine/index.js';
import { asDoc, asText, idOf, type Doc } from '../../octopus/index.js';
import * as codec from '../shared/codecs.js';
import type { Codec, Shape } from '../shared/codecs.js';
import { connectivity } from '../shared/connectivity.js';
import { projectStepPackage } from '../shared/steps/references.js';
import { isForGit } from './git-settings.js';

const donorPackage = projectStepPackage('VersioningStrategy', 'DonorPackage', (strategy) => {
  strategy.Template = null;
  delete strategy.DonorPackageStepId;
});

const versioning: Codec<NonNullable<DeploymentSettings['versioning']>> = {
  async write(value, project, context, omitted) {
    if (value?.donorPackage) return donorPackage.write(value.donorPackage, project, context, omitted);
    const { DonorPackageStepId: _, ...strategy } = asDoc(project.VersioningStrategy);
    project.VersioningStrategy = {
      ...strategy,
      Template: value?.template || DEFAULT_VERSION_TEMPLATE,
      DonorPackage: null,
    };
  },
  async read(project, context) {
    const donor = await donorPackage.read(project, context);
    if (donor) return { donorPackage: donor };
    const template = asText(asDoc(project.VersioningStrategy).Template);
    return !template || (context.terse && template === DEFAULT_VERSION_TEMPLATE) ? undefined : { template };
  },
};

const inProject: Shape<DeploymentSettings> = {
  versioning: codec.unlessSame(versioning),
  guidedFailure: codec.choice('DefaultGuidedFailureMode', 'EnvironmentDefault'),
  connectivity: connectivity('ProjectConnectivityPolicy'),
  releaseNotesTemplate: codec.text('ReleaseNotesTemplate'),
  deploymentChangesTemplate: codec.text('DeploymentChangesTemplate'),
  skipIfAlreadyInstalled: codec.flag('DefaultToSkipIfAlreadyInstalled'),
  forcePackageDownload: codec.flag('ForcePackageDownload'),
};

const all = codec.group<DeploymentSettings>(undefined, {
  ...inProject,
  failTargetDiscovery: codec.inside('$settings', codec.flag('FailTargetDiscovery')),
});

export const deploymentSettings: Codec<DeploymentSettings> = {
  write(value, project, context, omitted) {
    // Only resetOmitted declares them beside `git`, and the conversion is to take them along as they are.
    if (!project.IsVersionControlled && isForGit(project)) return;
    if (!project.IsVersionControlled) return all.write(value, project, context, omitted);
    const advice =
      'The other fields are in sync. Remove spec.deploymentSettings, and edit deployment_settings.ocl in its repository';
    context.wait.defer(
      new Problem('VersionControlled', `This project keeps its deployment settings in Git (Config as Code). ${advice}`),
    );
  },
  read: (project, context) => (project.IsVersionControlled ? undefined : all.read(project, context)),
};

const route = (project: Doc, { space }: Context) => space.path('projects', idOf(project), 'deploymentsettings');

export const settingsPart: Part<ProjectSpec> = {
  key: '$settings',
  paths: ['deploymentSettings.failTargetDiscovery'],
  wanted: (spec) => spec.deploymentSettings?.failTargetDiscovery !== undefined,
  load: async (project, context) =>
    project.IsVersionControlled ? undefined : context.space.get(route(project, context)),
  save: ({ desired, main }, context) =>
    saveSettings(main, { FailTargetDiscovery: desired.FailTargetDiscovery }, context),
};

/** Reads first, since saving the project changes this document too. */
async function saveSettings(project: Doc, changes: Doc, context: Context): Promise<Doc> {
  const path = route(project, context);
  const body = { ...(await context.space.get(path)), ...changes };
  return asDoc(await context.space.request('PUT', path, { body }));
}

/** Octopus refuses a Config as Code project that carries any settings. */
const NO_SETTINGS = {
  VersioningStrategy: null,
  ProjectConnectivityPolicy: null,
  ReleaseNotesTemplate: '',
  DeploymentChangesTemplate: '',
  DefaultGuidedFailureMode: 'EnvironmentDefault',
  DefaultToSkipIfAlreadyInstalled: false,
};

const SETTING_KEYS = [...Object.keys(NO_SETTINGS), 'ForcePackageDownload'];
const keyOnOwnRoute = (key: string) => key.replace(/^Project/, '');

/** The document of the settings' own route, as members of a project. */
export const settingsInProject = (settings: Doc): Doc =>
  Object.fromEntries(SETTING_KEYS.map((key) => [key, settings[keyOnOwnRoute(key)]]));

/** Saves a project, and sees that its settings survive: some servers have dropped them on a rename. */
export async function updateProject(desired: Doc, context: Context): Promise<Doc> {
  const { space } = context;
  if (desired.IsVersionControlled) return space.update('projects', { ...desired, ...NO_SETTINGS });
  const saved = await space.update('projects', desired);
  const view = (project: Doc) => codec.readFields(inProject, project, context);
  if (diff(await view(desired), await view(saved)).every((difference) => difference.desired === undefined))
    return saved;

  const settings = Object.fromEntries(SETTING_KEYS.map((key) => [keyOnOwnRoute(key), desired[key]]));
  await saveSettings(saved, settings, context);
  return (await space.read('projects', idOf(saved))) ?? saved;
}
