import { DEPLOY_RELEASE, impliedCredentialType, packageMirror, PROPERTY } from '../../../api/step-rules.js';
import { lowerAction, type Lowered } from '../../../api/step-types/lower.js';
import type { Action, GitDependency, PackageReference } from '../../../api/steps.js';
import type { ActionBody } from '../import/action.js';
import type { OclBlock } from '../syntax.js';
import { block, type Attributes } from '../values.js';
import { BUILT_IN_FEED, mapReferences, onServerByDefault } from '../vocabulary.js';
import type { Context } from './context.js';
import { inputsBlock } from './inputs.js';

/** The content of an `action` or `process_template` block. */
export interface ActionContent {
  values: Attributes & { properties: Map<string, string> };
  blocks: (OclBlock | undefined)[];
}

/** The fields that are written below. Any other is refused. */
const WRITTEN = new Set<string>([
  ...['actionType', 'stepTemplate', 'processTemplate', 'properties', 'propertiesFrom', 'runOnServer'],
  ...['packages', 'gitDependencies', 'container', 'stepPackageVersion', 'inputs', 'notes', 'disabled', 'required'],
  ...['workerPool', 'workerPoolVariable', 'environments', 'excludedEnvironments', 'channels', 'tenantTags'],
  ...['environmentsVariable', 'excludedEnvironmentsVariable', 'channelsVariable', 'tenantTagsVariable'],
]);

export function actionContent(spelt: ActionBody, onTargets: boolean, context: Context): ActionContent {
  const lowered = lowerAction(spelt, (configMapKeyRef, field) => context.text({ configMapKeyRef }, `the ${field}`));
  // A text that is not at hand has had its refusal.
  const given = { ...lowered, propertiesFrom: spelt.propertiesFrom };
  const asProject = (release: PackageReference) => ({
    ...release,
    packageId: context.slug('projects', release.packageId),
  });
  const action = given.actionType === DEPLOY_RELEASE ? { ...given, packages: given.packages?.map(asProject) } : given;
  context.refuseRest(Object.fromEntries(Object.entries(action).filter(([field]) => !WRITTEN.has(field))));
  const { container, processTemplate, packages = [], gitDependencies = [] } = action;
  return {
    values: {
      action_type: action.actionType,
      process_template_slug: processTemplate?.slug,
      version_mask: processTemplate?.versionMask,
      notes: action.notes,
      is_disabled: action.disabled,
      is_required: action.required,
      environments: context.slugs('environments', action.environments),
      excluded_environments: context.slugs('environments', action.excludedEnvironments),
      channels: context.slugs('channels', action.channels),
      tenant_tags: action.tenantTags,
      environments_variable: action.environmentsVariable,
      excluded_environments_variable: action.excludedEnvironmentsVariable,
      channels_variable: action.channelsVariable,
      tenant_tags_variable: action.tenantTagsVariable,
      worker_pool: context.optionalSlug('workerpools', action.workerPool),
      worker_pool_variable: action.workerPoolVariable,
      step_package_version: action.stepPackageVersion,
      properties: actionProperties(action, onTargets, context),
    },
    blocks: [
      container && containerBlock(container, context),
      ...gitDependencies.map((dependency) => gitBlock(dependency, context)),
      ...packages.map((reference) => packageBlock(reference, context)),
      ...(processTemplate ? parameterBlocks(processTemplate, context) : []),
      action.inputs && inputsBlock('inputs', action.inputs, context),
    ],
  };
}

function actionProperties(action: Lowered<ActionBody>, onTargets: boolean, context: Context): Map<string, string> {
  const { stepTemplate } = action;
  const properties = new Map<string, string>();
  const set = (key: string, value: string | number | boolean | undefined) => {
    if (value !== undefined) properties.set(key, String(value));
  };

  const primary = action.packages?.find(({ name }) => !name);
  if (primary) {
    const mirror = packageMirror(primary.packageId, feedSlug(primary.feed, context), primary.acquisitionLocation);
    for (const [key, value] of mirror) set(key, value);
  }
  set(PROPERTY.runOnServer, runOnServer(action, onTargets));
  const parameters = context.texts(stepTemplate?.parameters, stepTemplate?.parametersFrom);
  for (const [name, value] of parameters) parameters.set(name, withFeedSlug(value, context));
  for (const [key, value] of [...context.texts(action.properties, action.propertiesFrom), ...parameters]) {
    set(key, mapReferences(key, value, (collection, name) => context.slug(collection, name)) ?? value);
  }
  if (stepTemplate) {
    set(PROPERTY.templateId, context.slug('actiontemplates', stepTemplate.name));
    set(PROPERTY.templateVersion, context.templateVersion(stepTemplate));
  }
  return properties;
}

/** Octopus takes a worker pool to mean a worker, and otherwise needs telling. */
function runOnServer(action: ActionBody, onTargets: boolean): boolean | undefined {
  const onWorker = action.runOnServer ?? onServerByDefault(action, onTargets);
  if (action.workerPool || action.workerPoolVariable) return onWorker ? undefined : false;
  return action.runOnServer ?? (onWorker || undefined);
}

/** A step template's package parameter is JSON that names a feed. The rest of its text is left as it is. */
function withFeedSlug(value: string, context: Context): string {
  if (!value.startsWith('{') || !value.includes('"PackageId"')) return value;
  return value.replace(
    /("FeedId": ?")([^"\\]+)(?=")/,
    (_, key: string, feed: string) => key + context.slug('feeds', feed),
  );
}

const feedSlug = (feed: string | undefined, context: Context) => context.optionalSlug('feeds', feed) ?? BUILT_IN_FEED;

function containerBlock(
  { image, feed, dockerfile, gitUrl, ...rest }: NonNullable<Action['container']>,
  context: Context,
) {
  context.refuseRest(rest, 'container.');
  return block('container', undefined, {
    image,
    feed: context.optionalSlug('feeds', feed),
    dockerfile,
    git_url: gitUrl,
  });
}

function packageBlock(reference: PackageReference, context: Context): OclBlock {
  return block('packages', reference.name || undefined, {
    acquisition_location: reference.acquisitionLocation || 'Server',
    feed: feedSlug(reference.feed, context),
    package_id: reference.packageId,
    properties: context.texts(reference.properties),
    step_package_inputs_reference_id: reference.stepPackageInputsReferenceId,
    version: reference.version,
  });
}

function gitBlock(dependency: GitDependency, context: Context): OclBlock {
  return block('git_dependencies', dependency.name || undefined, {
    default_branch: dependency.defaultBranch,
    file_path_filters: dependency.filePathFilters,
    git_credential_id: context.optionalSlug('gitcredentials', dependency.gitCredential),
    git_credential_type: dependency.gitCredentialType ?? impliedCredentialType(dependency),
    git_hub_connection_id: dependency.gitHubConnectionId,
    repository_uri: dependency.repositoryUri,
    step_package_inputs_reference_id: dependency.stepPackageInputsReferenceId,
  });
}

function parameterBlocks(template: NonNullable<Action['processTemplate']>, context: Context): OclBlock[] {
  const packages = (template.packageParameters ?? []).map(({ name, packageId, feed }) =>
    block('package_parameter', name, { feed: feedSlug(feed, context), package_id: packageId }),
  );
  const values = [...context.texts(template.parameters, template.parametersFrom)];
  return [...packages, ...values.map(([name, value]) => block('parameter', name, { value }))];
}
