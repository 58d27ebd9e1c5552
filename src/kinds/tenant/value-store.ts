/** A tenant's values in Octopus: two lists, each with a route of its own, and each written whole. */
import type { TenantSpec } from '../../api/tenant.js';
import { own, Problem, type Context, type Part } from '../../engine/index.js';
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
import { requireAll, TO_SEE_VALUES } from '../shared/whole-view.js';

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

/** Not `get`: a server too old for this route must not look like a tenant without values. */
const readList = async (list: ValueList, tenant: Doc, context: Context) =>
  asDoc(await context.space.request('GET', routeOf(tenant, list.route, context)));

export const readValues = async (list: ValueList, tenant: Doc, context: Context) =>
  asDocs((await readList(list, tenant, context)).Variables);

/** The token of the older route, which a server may have dropped. It changes whenever anyone saves the values. */
const readToken = async (tenant: Doc, context: Context) =>
  asText((await context.space.get(routeOf(tenant, 'variables', context)))?.ConcurrencyToken) || undefined;

const readRevision = (tenant: Doc, context: Context) =>
  readToken(tenant, context).catch((error: unknown) => {
    if (failedWith(error, 'rejected')) return undefined;
    throw error;
  });

/** The values, and a token that is no newer than they are. Later servers give one with each list. */
async function readForSave(list: ValueList, tenant: Doc, context: Context) {
  const reply = await readList(list, tenant, context);
  if (reply.ConcurrencyToken) return { token: asText(reply.ConcurrencyToken), values: asDocs(reply.Variables) };
  const token = await readToken(tenant, context);
  return { token, values: await readValues(list, tenant, context) };
}

async function load(tenant: Doc, context: Context): Promise<Doc> {
  context.wait.watch(topics.orphan('TenantVariables'));
  const spec: TenantSpec = context.resource.spec;
  const writesSecrets = VALUE_LISTS.some(({ field }) => spec[field]?.some((value) => value.valueFrom?.secretKeyRef));
  const values: Doc = { revision: writesSecrets ? await readRevision(tenant, context) : undefined };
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
  await requireAll(
    context.space,
    "the tenant's values, and saving them would delete the rest",
    TO_SEE_VALUES[list.route],
  );
  const { token, values } = await readForSave(list, tenant, context);
  const content = (held: Doc[]) => contentOf(list, stillConnected(held, tenant));
  if (content(values) !== content(actual)) throw new OctopusError('stale', "Someone else saved the tenant's values");
  const body = { Variables: payloadOf(list, desired), ConcurrencyToken: token };
  const put = () => context.space.request('PUT', routeOf(tenant, list.route, context), { body });
  for (let tries = 0; tries < 2; tries++) {
    try {
      return void (await put());
    } catch (error) {
      if (!failedWith(error, 'stale') || (await readForSave(list, tenant, context)).token !== token) throw error;
    }
  }
  throw new Problem(
    'Progressing',
    "Octopus refuses the tenant's values as out of date, though nobody has saved them. It does that to a user who may not see them all. It will be tried again",
  );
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
