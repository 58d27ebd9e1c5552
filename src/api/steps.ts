/** Steps, as deployment processes and runbooks hold them. A field that a step leaves out has its default. */
import { z } from 'zod';
import {
  atMostOne,
  choice,
  count,
  exactlyOne,
  flag,
  list,
  map,
  name,
  namedList,
  names,
  object,
  reference,
  renamedFrom,
  resourceName,
  text,
  textMap,
  textSource,
  valueSource,
  withRules,
  type Rule,
} from './fields.js';
import { LIMITS } from './meta.js';
import { BLOCK_NAMES } from './step-types/catalogue.js';
import { textOrStructure } from './step-types/fields.js';
import { blockOf, type Spelt } from './step-types/lower.js';
import { blockFields, commonFields, faultsOf, scriptFields } from './step-types/schema.js';

export const script = withRules(
  object('An inline script.', {
    syntax: choice(['PowerShell', 'Bash', 'CSharp', 'FSharp', 'Python'], 'Its language.'),
    body: text('Its text.').optional(),
    bodyFrom: textSource('Where its text comes from.').optional(),
  }),
  exactlyOne('body', 'bodyFrom'),
);
export type Script = z.infer<typeof script>;

const bodyOrBodyFrom = exactlyOne<{ body?: unknown; bodyFrom?: unknown }>('body', 'bodyFrom');

const stepScript = withRules(object('A script: its text, or a file in a package or a Git repository.', scriptFields), {
  cel: `has(self.file) ? !has(self.body) || !has(self.bodyFrom) : ${bodyOrBodyFrom.cel} && has(self.syntax)`,
  holds: (value) => bodyOrBodyFrom.holds(value) || (value.file !== undefined && value.body === undefined),
  message: `${bodyOrBodyFrom.message}, with syntax; or set file`,
}).refine(({ file, syntax }) => (file ?? syntax) !== undefined, {
  path: ['syntax'],
  message: 'this field is required. Add it',
});

const feed = reference('Its feed. Default: the built-in feed.').optional();

const packageReference = object('A package that the action uses.', {
  name: reference('Name of the reference. The primary package has none.').optional(),
  renamedFrom,
  packageId: reference('Id of the package in its feed.'),
  feed,
  acquisitionLocation: reference(
    'Server (the default), ExecutionTarget, NotAcquired or a #{...} expression.',
  ).optional(),
  version: reference('A fixed version, instead of one chosen for each release.').optional(),
  properties: textMap('Settings of the reference, such as Extract.').optional(),
  stepPackageInputsReferenceId: name('The entry of inputs that this package belongs to.').optional(),
});
export type PackageReference = z.infer<typeof packageReference>;

const gitDependency = object('A Git repository that the action reads.', {
  name: reference('Name of the dependency. The primary one has none.').optional(),
  repositoryUri: text('Address of the repository.'),
  defaultBranch: text('The branch that releases use by default.'),
  gitCredential: name('The Git credential to use.').optional(),
  gitCredentialType: name('Anonymous, Library or GitHub. Default: what the other fields imply.').optional(),
  gitHubConnectionId: name('Id of a GitHub App connection.').optional(),
  filePathFilters: names('Only these paths count.').optional(),
  stepPackageInputsReferenceId: name('The entry of inputs that this dependency belongs to.').optional(),
});
export type GitDependency = z.infer<typeof gitDependency>;

const parameterValues = {
  parameters: textMap('Values of its parameters.').optional(),
  parametersFrom: map(valueSource('Where the value comes from.'), 'Values from Secrets and ConfigMaps.').optional(),
};

/** What an action does. A step template holds the same. */
export const actionBodyFields = {
  actionType: name(
    'Any Octopus action type, such as Octopus.TentaclePackage. Default with script: Octopus.Script.',
  ).optional(),
  script: script.optional(),
  packages: list(packageReference, 'Packages that it uses.', LIMITS.packages).optional(),
  gitDependencies: list(gitDependency, 'Git repositories that it reads.', LIMITS.packages).optional(),
  properties: textMap(
    'Properties of the action. Those that hold a feed, account, team or project take its name.',
  ).optional(),
  propertiesFrom: map(valueSource('Where the value comes from.'), 'Properties from Secrets and ConfigMaps.').optional(),
  stepPackageVersion: name('Version of the step package.').optional(),
  inputs: z
    .record(z.string(), z.unknown())
    .meta({ description: 'Inputs of a step package, as its JSON.', 'x-kubernetes-preserve-unknown-fields': true })
    .optional(),
};

const identity = {
  name: name('Its name, unique in the process.'),
  slug: name('Its identity through a rename. Made from the name when left out.').optional(),
  renamedFrom,
};

const expression = (what: string) => text(`A #{...} expression that gives ${what}.`).optional();

/** It would be sent as JSON, in place of the value that it names. */
const isSource = (value: unknown) =>
  typeof value === 'object' &&
  /^(\{"valueFrom":)?\{"(secretKeyRef|configMapKeyRef|keptInOctopus)":/.test(JSON.stringify(value));

const properties = map(
  textOrStructure
    .refine((value) => !isSource(value), 'a value from a Secret or ConfigMap belongs in propertiesFrom')
    .meta({ ...textOrStructure.meta() }),
  'Properties that have no field. One that holds JSON may be a list or a map. Those that hold a feed, account, team or project take its name.',
);

export const actionFields = {
  ...actionBodyFields,
  script: stepScript.optional(),
  ...blockFields,
  properties: properties.meta({ ...properties.meta(), 'x-kubernetes-preserve-unknown-fields': true }).optional(),
  ...commonFields,
  stepTemplate: object('Build the action from a step template.', {
    name: name('Name of the step template.'),
    version: count('Stay on this version. Default: follow the latest.').optional(),
    ...parameterValues,
  }).optional(),
  processTemplate: object('Use a Platform Hub process template.', {
    slug: name('Slug of the process template.'),
    versionMask: name('The versions to accept, such as 1.X.'),
    ...parameterValues,
    packageParameters: namedList(
      object('A package given to the template.', {
        name: name('Name of the parameter.'),
        packageId: reference('Id of the package in its feed.'),
        feed,
      }),
      'Values of its package parameters.',
      LIMITS.packages,
    ).optional(),
  }).optional(),
  notes: text('Notes shown with the step.').optional(),
  disabled: flag('Skip it.').optional(),
  required: flag('It cannot be skipped.').optional(),
  runOnServer: flag(
    'Run on a worker, not on the targets. Default: true when the step has no targetTags, or names a worker pool or a container.',
  ).optional(),
  workerPool: reference('The worker pool to run on.').optional(),
  workerPoolVariable: text('A variable that names the worker pool.').optional(),
  container: object('Run inside a container on the worker.', {
    image: text('The image.').optional(),
    feed: reference('The container registry feed.').optional(),
    dockerfile: text('An inline Dockerfile to build.').optional(),
    gitUrl: text('A Git URL to build from.').optional(),
  }).optional(),
  environments: names('Run only in these environments.').optional(),
  excludedEnvironments: names('Do not run in these environments.').optional(),
  channels: names('Run only for these channels.').optional(),
  tenantTags: names('Run only for tenants with these tags, as "Set/Tag".').optional(),
  environmentsVariable: expression('the environments'),
  excludedEnvironmentsVariable: expression('the excluded environments'),
  channelsVariable: expression('the channels'),
  tenantTagsVariable: expression('the tenant tags'),
};

/** `package` is a reserved word in CEL. */
const celHas = (key: string) => `has(self.${key === 'package' ? '__package__' : key})`;
const TYPES = ['actionType', ...BLOCK_NAMES] as const;

const CEL_WAYS = `(${['script', ...TYPES].map(celHas).join(' || ')} ? 1 : 0) + (has(self.stepTemplate) ? 1 : 0) + (has(self.processTemplate) ? 1 : 0)`;
const ways = (action: Spelt) =>
  [action.script ?? action.actionType ?? blockOf(action), action.stepTemplate, action.processTemplate].filter(Boolean)
    .length;

const oneType: Rule<Spelt> = {
  cel: `${TYPES.map((key) => `(${celHas(key)} ? 1 : 0)`).join(' + ')} <= 1`,
  holds: (value) => TYPES.filter((key) => value[key] !== undefined).length <= 1,
  message: 'it has two types. Keep actionType or one block such as helm',
};

/** The API server cannot afford these rules, so the operator applies them. */
const withSpellingRules = <Schema extends z.ZodType<Spelt>>(schema: Schema): Schema =>
  schema
    .superRefine((value, context) => {
      if (context.issues.length === 0)
        for (const fault of faultsOf(value)) context.addIssue({ code: 'custom', ...fault });
    })
    .meta(schema.meta() ?? {});

const action = withSpellingRules(
  withRules(
    object('A child step.', {
      ...identity,
      ...actionFields,
      condition: choice(
        ['Success', 'Variable'],
        'With Variable, the property Octopus.Action.ConditionVariableExpression decides. Default: Success.',
      ).optional(),
    }),
    {
      cel: `${CEL_WAYS} == 1`,
      holds: (value) => ways(value) === 1,
      message:
        'say what it does with exactly one of script or actionType, stepTemplate, processTemplate, or a block such as helm',
    },
    oneType,
  ),
);
export type Action = z.infer<typeof action>;

export const parameterValue = z.union([z.string().max(LIMITS.text), z.number(), z.boolean(), z.array(z.string())], {
  error: 'must be text, a number, true or false, or a list of texts',
});
export type ParameterValue = z.infer<typeof parameterValue>;

const stepGroup = object('Stand for the steps of a step group.', {
  name: resourceName('metadata.name of the group.'),
  kind: choice(
    ['OctopusStepGroup', 'ClusterOctopusStepGroup'],
    'Default: OctopusStepGroup, in this namespace. Inside a ClusterOctopusStepGroup, another of those.',
  ).optional(),
  parameters: z
    .record(z.string(), parameterValue)
    .meta({ description: 'Values of its parameters.', 'x-kubernetes-preserve-unknown-fields': true })
    .optional(),
  prefix: reference('Put before the name of each of its steps. Default: the name of this entry and " - ".').optional(),
});

const stepShape = object('A step. One with a single action is written flat; child steps go in actions.', {
  ...identity,
  condition: choice(['Success', 'Failure', 'Always', 'Variable'], 'When it runs. Default: Success.').optional(),
  conditionExpression: text('With condition Variable, the expression that decides.').optional(),
  startTrigger: choice(['StartAfterPrevious', 'StartWithPrevious'], 'Default: StartAfterPrevious.').optional(),
  packageRequirement: choice(
    ['LetOctopusDecide', 'BeforePackageAcquisition', 'AfterPackageAcquisition'],
    'Default: LetOctopusDecide.',
  ).optional(),
  targetTags: names('Run on, or on behalf of, targets with these tags.').optional(),
  maxParallelism: z
    .union([z.int32().min(1), z.string().max(1000)])
    .meta({
      description: 'Window of a rolling deployment: a number or an expression.',
      'x-kubernetes-int-or-string': true,
    })
    .optional(),
  stepProperties: textMap('Other properties of the step itself.').optional(),
  ...actionFields,
  actions: namedList(action, 'Child steps, in order.', LIMITS.actions).optional(),
  stepGroup: stepGroup.optional(),
  before: name('Put it before this step. For adding to inherited or templated steps.').optional(),
  after: name('Put it after this step. For adding to inherited or templated steps.').optional(),
});
export type Step = z.infer<typeof stepShape>;

const actionKeys = Object.keys(actionFields) as (keyof typeof actionFields)[];

const withGroup = ['name', 'slug', 'renamedFrom', 'stepGroup', 'before', 'after', 'startTrigger', 'disabled'];
const notWithGroup = (Object.keys(stepShape.shape) as (keyof Step)[]).filter((key) => !withGroup.includes(key));

const stepRules: Rule<Step>[] = [
  {
    cel: `${CEL_WAYS} + (has(self.actions) && size(self.actions) > 0 ? 1 : 0) + (has(self.stepGroup) ? 1 : 0) == 1`,
    holds: (value) => ways(value) + (value.actions?.length ? 1 : 0) + (value.stepGroup ? 1 : 0) === 1,
    message:
      'say what it does with exactly one of script or actionType, stepTemplate, processTemplate, actions, stepGroup, or a block such as helm',
  },
  oneType,
  {
    cel: `!has(self.actions) || !(${actionKeys.map(celHas).join(' || ')})`,
    holds: (value) => !value.actions || actionKeys.every((key) => value[key] === undefined),
    message: 'a step with actions takes fields such as environments, packages and properties on each action',
  },
  {
    cel: `!has(self.stepGroup) || !(${notWithGroup.map(celHas).join(' || ')})`,
    holds: (value) => !value.stepGroup || notWithGroup.every((key) => value[key] === undefined),
    message:
      'a step with stepGroup takes fields such as environments and targetTags through the parameters of the group',
  },
  atMostOne('before', 'after'),
];

export const step = withSpellingRules(withRules(stepShape, ...stepRules));

export const steps = (description: string) => namedList(step, description, LIMITS.steps);

/** The ways to give a process its steps. */
export const processFields = {
  steps: steps('The steps, in order. An empty list removes them all.').optional(),
  oclFrom: textSource('Take the steps from an OCL file.').optional(),
};
export const stepsOrOcl = atMostOne<{ steps?: unknown; oclFrom?: unknown }>('steps', 'oclFrom');
