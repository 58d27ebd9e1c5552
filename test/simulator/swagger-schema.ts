/** Checks a value against a Swagger schema, with the corrections that recorded replies and official clients call for. */
import { isObject } from './core/values.js';

export type Schema = Record<string, any>;

export interface Rules {
  definitions: Record<string, Schema>;
  isRequest: boolean;
  /** Further fields of the outermost object. */
  tolerated?: string[];
  /** Required fields of the outermost object that may be left out. */
  supplied?: string[];
}

/** On the wire these are flat subtypes with more fields than the document shows, and with newer selectors. */
const OPEN =
  /^((Create|Modify)?((PlatformHub)?Account|Feed|WorkerPool)(Command|Resource)|RecurringScheduleResource|GitCredentialUsageResource|Trigger(Filter|Action)Resource|PersistenceSettingsResource|GitCredentialUsageResource|BaseEnvironmentV2Resource|(Space|Modify)DefaultRetentionPolicy(Resource|Command))$/;
const SELECTORS = ['AccountType', 'FeedType', 'FilterType'];

/** Fields that recorded replies or official clients have, and the document does not. */
const EXTRA_FIELDS: Record<string, string[]> = {
  VersioningStrategyResource: ['DonorPackageStepId'],
  ReleaseCreationStrategyResource: ['ReleaseCreationPackageStepId'],
  ActionTemplateResource: ['StepPackageVersion', 'Inputs'],
  CreateDeploymentFreezeCommand: ['OwnerId'],
  ModifyDeploymentFreezeCommand: ['OwnerId'],
  NewPlatformHubGitCredentialDetails: ['Type'],
  ModifyGitCredentialDetails: ['Type'],
  // Later servers have these.
  EventNotificationSubscriptionResource: [
    'SlackChannelIds',
    'SlackChannelNames',
    'SlackFrequencyPeriod',
    'TeamsChannels',
    'TeamsFrequencyPeriod',
  ],
  ChannelVersionRuleResource: ['VersioningStrategy', 'VersionTagRegex'],
  TagSetResource: ['IsSystem'],
  GetProjectVariablesByTenantIdResponse: ['ConcurrencyToken'],
  GetCommonVariablesByTenantIdResponse: ['ConcurrencyToken'],
  ModifyProjectVariablesByTenantIdResponse: ['ConcurrencyToken'],
  ModifyCommonVariablesByTenantIdResponse: ['ConcurrencyToken'],
};

const VARIABLE_TYPES = [
  'String',
  'Sensitive',
  'Certificate',
  'WorkerPool',
  'AzureAccount',
  'AmazonWebServicesAccount',
  'GoogleCloudAccount',
  'UsernamePasswordAccount',
  'GenericOidcAccount',
];

const ENVIRONMENT_SCOPE = {
  type: 'object',
  properties: { EnvironmentIds: { type: 'array', items: { type: 'string' } } },
};

function corrected(name: string, schema: Schema, rules: Rules): Schema {
  if (name === 'StepPackageInputsResource') return {};
  if (name === 'ITenantVariableScope') return ENVIRONMENT_SCOPE;
  if (name === 'VariableResource') {
    return {
      ...schema,
      required: ['Name', 'Type'],
      properties: { ...schema.properties, Type: { type: 'string', enum: VARIABLE_TYPES } },
    };
  }
  const properties = {
    ...schema.properties,
    ...Object.fromEntries((EXTRA_FIELDS[name] ?? []).map((field) => [field, {}])),
  };
  if (!OPEN.test(name)) return schema.properties ? { ...schema, properties } : schema;
  for (const selector of SELECTORS) if (properties[selector]) properties[selector] = { type: 'string' };
  // Accounts are flat both ways.
  const required = schema.required?.map((field: string) => (field === 'Details' ? 'AccountType' : field));
  const flat = name.includes('Account') && rules.isRequest ? { Details: { forbidden: true } } : {};
  return { ...schema, required, properties: { ...properties, ...flat }, additionalProperties: {} };
}

const IS_TYPE: Record<string, (value: unknown) => boolean> = {
  string: (value) => typeof value === 'string',
  boolean: (value) => typeof value === 'boolean',
  integer: Number.isInteger,
  number: (value) => typeof value === 'number',
  array: Array.isArray,
  object: isObject,
};

function checkObject(value: Schema, schema: Schema, rules: Rules, path: string): string[] {
  const inner = { ...rules, tolerated: undefined, supplied: undefined };
  const fields = new Map<string, Schema>([
    ...(rules.tolerated ?? []).map((field) => [field, {}] as const),
    ...Object.entries<Schema>(schema.properties ?? {}),
  ]);
  const missing = (schema.required ?? []).filter(
    (field: string) => value[field] == null && !rules.supplied?.includes(field),
  );
  return [
    ...missing.map((field: string) => `${path}.${field} is required`),
    ...Object.entries(value).flatMap(([field, item]) => {
      const fieldSchema =
        fields.get(field) ?? (isObject(schema.additionalProperties) ? schema.additionalProperties : undefined);
      if (fieldSchema) return checkValue(item, fieldSchema, inner, `${path}.${field}`);
      // The simulator's stand-ins for a newer server's fields come back in requests too.
      return field === 'Links' || field.startsWith('Future') ? [] : [`${path}.${field} is not a known field`];
    }),
  ];
}

/** What is wrong with a value. Null is right for anything but a required field, or a list in a request. */
export function checkValue(value: any, schema: Schema, rules: Rules, path = 'body'): string[] {
  if (schema.$ref) {
    const name = schema.$ref.split('/').at(-1);
    if (name !== 'PropertyValueResource')
      return checkValue(value, corrected(name, rules.definitions[name], rules), rules, path);
    return typeof value === 'string' ? [] : checkValue(value, rules.definitions.SensitiveValue, rules, path);
  }
  if (schema.forbidden) return [`${path} is not a known field`];
  if (value == null)
    return value === null && schema.type === 'array' && rules.isRequest && !schema.readOnly
      ? [`${path} is null, not a list`]
      : [];
  if (schema.type && !IS_TYPE[schema.type](value)) return [`${path} is not of type ${schema.type}`];
  if (schema.enum && !schema.enum.includes(value)) return [`${path} cannot be '${value}'`];
  if (value.length > schema.maxLength) return [`${path} is longer than ${schema.maxLength}`];
  if (schema.type === 'array')
    return value.flatMap((item: unknown, i: number) => checkValue(item, schema.items, rules, `${path}[${i}]`));
  return schema.type === 'object' ? checkObject(value, schema, rules, path) : [];
}
