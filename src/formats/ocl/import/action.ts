import {
  DEPLOY_RELEASE,
  impliedCredentialType,
  PACKAGE_MIRROR,
  packageMirror,
  PROPERTY,
  SCRIPT_ACTION,
} from '../../../api/step-rules.js';
import {
  script as scriptSchema,
  type Action,
  type GitDependency,
  type PackageReference,
  type Script,
} from '../../../api/steps.js';
import { excerpt, FormatError } from '../../errors.js';
import type { Fields } from '../fields.js';
import { listOrNothing, recordOrNothing, take, unless, unlessEmpty, withoutUndefined } from '../values.js';
import { BUILT_IN_FEED, isBuiltInFeed, onServerByDefault } from '../vocabulary.js';
import { readInputs } from './inputs.js';
import type { References } from './references.js';

/** What a flat step and a child step have in common. */
export type ActionBody = Omit<Action, 'name' | 'slug' | 'condition'>;

/**
 * Reads an `action` or `process_template` block. Each property that has a field of its own is taken out of
 * `properties`; what is left stays a property.
 */
export function readAction(
  action: Fields,
  properties: Map<string, string>,
  onTargets: boolean,
  references: References,
): ActionBody {
  for (const [key, value] of properties) {
    if (key !== PROPERTY.templateId) properties.set(key, references.property(action, key, value));
  }
  const doing = readDoing(action, properties, references);
  const packages = action.blocks('packages').map((block) => readPackage(block, references));
  dropMirror(
    properties,
    packages.find(({ name }) => name === undefined),
  );
  if (doing.actionType === DEPLOY_RELEASE) {
    for (const release of packages) release.packageId = references.name(action, 'projects', release.packageId);
  }

  const workerPool = references.attribute(action, 'worker_pool', 'workerpools');
  const workerPoolVariable = action.text('worker_pool_variable');
  // Octopus leaves RunOnServer out of the OCL of an action that names a worker pool.
  const runOnServer =
    takeBoolean(properties, PROPERTY.runOnServer) ?? impliedByPool(properties, workerPool ?? workerPoolVariable);

  const container = readContainer(action.block('container'), references);
  // With both target tags and a worker, a manifest says where it runs. A step template may bring a default of its own.
  const byDefault = onServerByDefault(doing, onTargets);
  const isAmbiguous =
    byDefault !== onServerByDefault({ ...doing, workerPool, workerPoolVariable, container }, onTargets);
  const stated =
    runOnServer ?? (isAmbiguous && !doing.stepTemplate && !properties.has(PROPERTY.runOnServer) ? false : undefined);

  const body = withoutUndefined({
    notes: action.text('notes'),
    disabled: action.flag('is_disabled'),
    required: action.flag('is_required'),
    environments: references.list(action, 'environments', 'environments'),
    excludedEnvironments: references.list(action, 'excluded_environments', 'environments'),
    channels: references.list(action, 'channels', 'channels'),
    tenantTags: action.list('tenant_tags'),
    environmentsVariable: action.text('environments_variable'),
    excludedEnvironmentsVariable: action.text('excluded_environments_variable'),
    channelsVariable: action.text('channels_variable'),
    tenantTagsVariable: action.text('tenant_tags_variable'),
    runOnServer: doing.stepTemplate || isAmbiguous ? stated : unless(byDefault, stated),
    workerPool,
    workerPoolVariable,
    container,
    ...doing,
    packages: listOrNothing(packages),
    gitDependencies: listOrNothing(
      action.blocks('git_dependencies').map((block) => readGitDependency(block, references)),
    ),
    properties: recordOrNothing(properties),
    stepPackageVersion: action.text('step_package_version'),
    inputs: readInputs(action, doing.actionType, references),
  });
  // The server works this one out for itself.
  action.list('available_step_package_versions');
  action.refuseUnreadLists('Use environments, excluded_environments, channels or tenant_tags');
  return body;
}

function takeBoolean(properties: Map<string, string>, key: string): boolean | undefined {
  if (!/^(?:true|false)$/i.test(properties.get(key) ?? '')) return undefined;
  return take(properties, key)?.toLowerCase() === 'true';
}

function impliedByPool(properties: Map<string, string>, pool: string | undefined): true | undefined {
  return pool !== undefined && !properties.has(PROPERTY.runOnServer) ? true : undefined;
}

type Doing = Pick<Action, 'actionType' | 'script' | 'stepTemplate' | 'processTemplate'>;

function readDoing(action: Fields, properties: Map<string, string>, references: References): Doing {
  if (action.name === 'process_template') return { processTemplate: readProcessTemplate(action, references) };
  const actionType = action.text('action_type');
  const templateId = properties.get(PROPERTY.templateId);
  if (actionType === undefined) {
    if (templateId) return { stepTemplate: readStepTemplate(action, templateId, properties, references) };
    const fix = `Add action_type, or the property ${PROPERTY.templateId}`;
    throw new FormatError(action.location, 'the action does not say what it does', fix);
  }
  // With a type as well, this is a full copy of the template, which keeps working as it stands.
  if (templateId) references.opaque(action, PROPERTY.templateId, templateId);
  const script = takeScript(properties);
  return withoutUndefined({ actionType: script ? unless(SCRIPT_ACTION, actionType) : actionType, script });
}

function takeScript(properties: Map<string, string>): Script | undefined {
  const candidate = { syntax: properties.get(PROPERTY.scriptSyntax), body: properties.get(PROPERTY.scriptBody) };
  const script =
    properties.get(PROPERTY.scriptSource) === 'Inline' ? scriptSchema.safeParse(candidate).data : undefined;
  if (script)
    for (const key of [PROPERTY.scriptSource, PROPERTY.scriptSyntax, PROPERTY.scriptBody]) properties.delete(key);
  return script;
}

/** OCL does not mark which properties are parameters, so those outside Octopus's own names are taken to be. */
function readStepTemplate(action: Fields, id: string, properties: Map<string, string>, references: References) {
  properties.delete(PROPERTY.templateId);
  const version = take(properties, PROPERTY.templateVersion);
  const parameters = new Map([...properties].filter(([key]) => !/^Octopus(?:\.|UseBundledTooling$)/.test(key)));
  for (const key of parameters.keys()) properties.delete(key);
  return withoutUndefined({
    name: references.name(action, 'actiontemplates', id),
    version: version ? Number(version) : undefined,
    parameters: recordOrNothing(parameters),
  });
}

function readProcessTemplate(block: Fields, references: References): Action['processTemplate'] {
  const parameters = new Map<string, string>();
  for (const parameter of block.blocks('parameter')) {
    const name = parameter.requireLabel();
    if (parameters.has(name))
      throw new FormatError(parameter.location, `${excerpt(name)} is given twice`, 'Remove one');
    parameters.set(name, references.opaque(parameter, name, parameter.exactText('value') ?? ''));
  }
  const packageParameters = block.blocks('package_parameter').map((parameter) =>
    withoutUndefined({
      name: parameter.requireLabel(),
      packageId: parameter.text('package_id') ?? '',
      feed: references.feed(parameter),
    }),
  );
  return withoutUndefined({
    slug: block.text('process_template_slug') ?? '',
    versionMask: block.text('version_mask') ?? '',
    parameters: recordOrNothing(parameters),
    packageParameters: listOrNothing(packageParameters),
  });
}

function readPackage(block: Fields, references: References): PackageReference {
  return withoutUndefined({
    name: block.label || undefined,
    packageId: block.text('package_id') ?? '',
    feed: references.feed(block),
    acquisitionLocation: unless('Server', block.text('acquisition_location')),
    version: block.text('version'),
    properties: recordOrNothing(block.dictionary('properties')),
    stepPackageInputsReferenceId: block.text('step_package_inputs_reference_id'),
  });
}

/** Three properties repeat the primary package. They are written again from it, so only those that differ are kept. */
function dropMirror(properties: Map<string, string>, primary: PackageReference | undefined): void {
  if (!primary) return;
  const { packageId, feed = BUILT_IN_FEED, acquisitionLocation } = primary;
  for (const [key, ...values] of packageMirror(packageId, feed, acquisitionLocation)) {
    const held = properties.get(key);
    if (held !== undefined && values.some((value) => saysTheSame(key, held, value))) properties.delete(key);
  }
}

function saysTheSame(key: string, held: string, value: string): boolean {
  if (key === PACKAGE_MIRROR.download) return held.toLowerCase() === value.toLowerCase();
  return held === value || (key === PACKAGE_MIRROR.feed && isBuiltInFeed(held) && isBuiltInFeed(value));
}

function readGitDependency(block: Fields, references: References): GitDependency {
  const gitCredential = references.attribute(block, 'git_credential_id', 'gitcredentials');
  const gitHubConnectionId = block.text('git_hub_connection_id') ?? block.text('github_connection_id');
  return withoutUndefined({
    name: block.label || undefined,
    repositoryUri: block.text('repository_uri') ?? '',
    defaultBranch: block.text('default_branch') ?? '',
    gitCredential,
    gitCredentialType: unless(
      impliedCredentialType({ gitCredential, gitHubConnectionId }),
      block.text('git_credential_type'),
    ),
    gitHubConnectionId,
    filePathFilters: block.list('file_path_filters'),
    stepPackageInputsReferenceId: block.text('step_package_inputs_reference_id'),
  });
}

function readContainer(block: Fields | undefined, references: References): Action['container'] {
  if (!block) return undefined;
  return unlessEmpty({
    image: block.text('image'),
    feed: references.attribute(block, 'feed', 'feeds'),
    dockerfile: block.text('dockerfile'),
    gitUrl: block.text('git_url'),
  });
}
