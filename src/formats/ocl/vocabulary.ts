/** What both directions of the mapping must agree on. */
import { ID_PROPERTIES, namesWorker, needsWorker, PROCESS_TEMPLATE, SCRIPT_ACTION } from '../../api/step-rules.js';
import type { Action } from '../../api/steps.js';
import type { Scope } from '../../api/variable-set.js';

/** The collections of Octopus that OCL refers to. */
export type Collection =
  | 'accounts'
  | 'actiontemplates'
  | 'certificates'
  | 'channels'
  | 'environments'
  | 'feeds'
  | 'gitcredentials'
  | 'machines'
  | 'projects'
  | 'runbooks'
  | 'teams'
  | 'workerpools';

export const FILES = {
  schema: 'schema_version.ocl',
  process: 'deployment_process.ocl',
  settings: 'deployment_settings.ocl',
  variables: 'variables.ocl',
} as const;

/** The newest layout known here, and the one that is written. */
export const SCHEMA_VERSION = 10;

export const BUILT_IN_FEED = 'octopus-server-built-in';
export const isBuiltInFeed = (feed: string) =>
  [BUILT_IN_FEED, 'octopus server (built-in)', 'feeds-builtin'].includes(feed.toLowerCase());

const ID =
  /^(?:Accounts|ActionTemplates|Certificates|Channels|Environments|Feeds|GitCredentials|Machines|Projects|Runbooks|Teams|Tenants|WorkerPools)-\d+$/;
export const isId = (text: string) => ID.test(text);
export const isExpression = (text: string) => text.includes('#{');

/** Respells the references in a property's value. Undefined if the property is not one that holds any. */
export function mapReferences(
  key: string,
  value: string,
  respell: (collection: Collection, reference: string) => string,
): string | undefined {
  const collection = ID_PROPERTIES.get(key);
  if (collection === undefined) return undefined;
  if (value === '' || isExpression(value)) return value;
  const references = collection === 'teams' ? value.split(',').map((team) => team.trim()) : [value];
  return references.map((reference) => respell(collection, reference)).join(',');
}

/** What a manifest means by leaving out `runOnServer`. */
export function onServerByDefault(
  action: Pick<Action, 'actionType' | 'processTemplate' | 'workerPool' | 'workerPoolVariable' | 'container'>,
  onTargets: boolean,
): boolean {
  return needsWorker(
    action.processTemplate ? PROCESS_TEMPLATE : (action.actionType ?? SCRIPT_ACTION),
    onTargets,
    namesWorker(action),
  );
}

/** Each scope's attribute in OCL, and the collection it refers to, if it refers to one. */
export const SCOPES: [field: keyof Scope, attribute: string, collection?: Collection][] = [
  ['environments', 'environment', 'environments'],
  ['steps', 'action'],
  ['channels', 'channel', 'channels'],
  ['targetTags', 'role'],
  ['targets', 'machine', 'machines'],
  ['tenantTags', 'tenant_tag'],
  ['processes', 'process'],
];
