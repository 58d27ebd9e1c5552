/** A tenant's values in Octopus: two lists, each with a route of its own, and each written whole. */
import type { TenantSpec } from '../../api/tenant.js';
import { own, type Context, type Part } from '../../engine/index.js';
import {
  asDoc,
  asDocs,
  asText,
  asTexts,
  failedWith,
  idOf,
  OctopusError,
  topics,
  type Doc,
} from '../../octopus/index.js';
import * as codec from '../shared/codecs.js';

export const PROJECT_VALUES = {
  field: 'projectVariables',
  route: 'projectvariables',
  owner: 'project',
  ownerKey: 'ProjectId',
  collection: 'projects',
} as const;

export const COMMON_VALUES = {
  field: 'commonVariables',
  route: 'commonvariables',
  owner: 'libraryVariableSet',
  ownerKey: 'LibraryVariableSetId',
  collection: 'libraryvariablesets',
} as const;

export const VALUE_LISTS = [PROJECT_VALUES, COMMON_VALUES];
export type ValueList = (typeof VALUE_LISTS)[number];

export const scopeOf = (value: Doc) => asTexts(asDoc(value.Scope).EnvironmentIds);
export const isSecretValue = (value: Doc) => codec.sourceOf(value.Value) !== undefined;

/** The value, in those of its environments that `keeps`; nothing if it had some and is left with none. */
export function narrowed(value: Doc, keeps: (environmentId: string) => boolean): Doc[] {
  const EnvironmentIds = scopeOf(value).filter(keeps);
  const emptied = EnvironmentIds.length === 0 && scopeOf(value).length > 0;
  return emptied ? [] : [{ ...value, Scope: { ...asDoc(value.Scope), EnvironmentIds } }];
}

/** What Octopus leaves of these values once the tenant is saved. */
export const stillConnected = (values: Doc[], tenant: Doc): Doc[] =>
  values.flatMap((value) => {
    if (!value.ProjectId) return [value];
    const connected = own(asDoc(tenant.ProjectEnvironments), asText(value.ProjectId));
    return connected ? narrowed(value, (id) => asTexts(connected).includes(id)) : [];
  });

const routeOf = (tenant: Doc, last: string, { space }: Context) => space.path('tenants', idOf(tenant), last);

export async function readValues(list: ValueList, tenant: Doc, context: Context): Promise<Doc[]> {
  // Not `get`: a server too old for this route must not look like a tenant without values.
  return asDocs(asDoc(await context.space.request('GET', routeOf(tenant, list.route, context))).Variables);
}

/** Changes whenever anyone saves the values. Only the older route shows it, and a server may have dropped that. */
async function readToken(tenant: Doc, context: Context): Promise<string | undefined> {
  try {
    return asText((await context.space.get(routeOf(tenant, 'variables', context)))?.ConcurrencyToken) || undefined;
  } catch (error) {
    if (failedWith(error, 'rejected')) return undefined;
    throw error;
  }
}

async function load(tenant: Doc, context: Context): Promise<Doc> {
  context.wait.watch(topics.orphan('TenantVariables'));
  const spec: TenantSpec = context.resource.spec;
  const writesSecrets = VALUE_LISTS.some(({ field }) => spec[field]?.some((value) => value.valueFrom?.secretKeyRef));
  const values: Doc = { revision: writesSecrets ? await readToken(tenant, context) : undefined };
  // An export declares nothing, and wants both.
  const declared = VALUE_LISTS.filter(({ field }) => spec[field]);
  for (const list of declared.length > 0 ? declared : VALUE_LISTS) {
    values[list.field] = await readValues(list, tenant, context);
  }
  return values;
}

const payloadOf = (list: ValueList, values: Doc[]) =>
  values.map((value) => ({
    ...(idOf(value) && { Id: idOf(value) }),
    OwnerId: value[list.ownerKey],
    TemplateId: value.TemplateId,
    Value: value.Value,
    Scope: { EnvironmentIds: scopeOf(value).toSorted() },
  }));

/** Equal for lists that hold the same. A secret that is to be sent makes them differ. */
const contentOf = (list: ValueList, values: Doc[]) =>
  payloadOf(list, values)
    .map((value) => JSON.stringify(value))
    .sort()
    .join();

async function saveList(list: ValueList, change: { desired: Doc[]; actual: Doc[]; tenant: Doc }, context: Context) {
  const { desired, actual, tenant } = change;
  const ConcurrencyToken = await readToken(tenant, context);
  const content = (values: Doc[]) => contentOf(list, stillConnected(values, tenant));
  if (content(await readValues(list, tenant, context)) !== content(actual)) {
    throw new OctopusError('stale', "Someone else saved the tenant's values");
  }
  const put = (token: Doc) =>
    context.space.request('PUT', routeOf(tenant, list.route, context), {
      body: { Variables: payloadOf(list, desired), ...token },
    });
  try {
    await put({ ConcurrencyToken });
  } catch (error) {
    // When nobody has saved meanwhile, this route does not take the other's token.
    const refusedToken = ConcurrencyToken && failedWith(error, 'stale');
    if (!refusedToken || (await readToken(tenant, context)) !== ConcurrencyToken) throw error;
    await put({});
  }
}

export const valuesPart: Part<TenantSpec> = {
  key: '$values',
  paths: VALUE_LISTS.map(({ field }) => field),
  wanted: (spec) => VALUE_LISTS.some(({ field }) => spec[field]),
  load,
  async save(change, context) {
    for (const list of VALUE_LISTS) {
      const [desired, actual] = [asDocs(change.desired[list.field]), asDocs(change.actual[list.field])];
      if (contentOf(list, desired) === contentOf(list, actual)) continue;
      await saveList(list, { desired, actual, tenant: change.main }, context);
    }
    context.space.announce(topics.tenantValues);
    return load(change.main, context);
  },
};
