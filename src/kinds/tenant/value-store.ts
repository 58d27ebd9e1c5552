/**
 * A tenant's values in Octopus: two lists, each with a route of its own, and each written whole.
 * Older servers have one document instead: see nested-values.ts.
 */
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
import { requireAll } from '../shared/whole-view.js';
import { hasValueLists, listIn, placedIn, withList } from './nested-values.js';
import { TO_SEE_VALUES } from '../shared/needs.js';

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

const NESTED = 'variables';
const routeOf = (tenant: Doc, last: string, { space }: Context) => space.path('tenants', idOf(tenant), last);

/** Not `get`: a route that is not there must not look like a tenant without values. */
const readRoute = async (route: string, tenant: Doc, context: Context) =>
  asDoc(await context.space.request('GET', routeOf(tenant, route, context)));

export async function readValues(list: ValueList, tenant: Doc, context: Context): Promise<Doc[]> {
  return (await hasValueLists(context.space))
    ? asDocs((await readRoute(list.route, tenant, context)).Variables)
    : listIn(await readRoute(NESTED, tenant, context), list.ownerKey);
}

/** For guards. Undefined when the tenant is gone, or the server does not show its values. */
export async function valuesIfShown(list: ValueList, tenant: Doc, context: Context): Promise<Doc[] | undefined> {
  const inLists = await hasValueLists(context.space);
  const reply = await context.space.get(routeOf(tenant, inLists ? list.route : NESTED, context));
  return reply && (inLists ? asDocs(reply.Variables) : listIn(reply, list.ownerKey));
}

/** The token of the older route, which a server may have dropped. It changes whenever anyone saves the values. */
const readToken = async (tenant: Doc, context: Context) =>
  asText((await context.space.get(routeOf(tenant, NESTED, context)))?.ConcurrencyToken) || undefined;

const readRevision = (tenant: Doc, context: Context) =>
  readToken(tenant, context).catch((error: unknown) => {
    if (failedWith(error, 'rejected')) return undefined;
    throw error;
  });

/** The values, and a token that is no newer than they are. Later servers give one with each list. */
async function readForSave(list: ValueList, tenant: Doc, context: Context) {
  const reply = await readRoute(list.route, tenant, context);
  if (reply.ConcurrencyToken) return { token: asText(reply.ConcurrencyToken), values: asDocs(reply.Variables) };
  const token = await readToken(tenant, context);
  return { token, values: await readValues(list, tenant, context) };
}

async function load(tenant: Doc, context: Context): Promise<Doc> {
  context.wait.watch(topics.orphan('TenantVariables'));
  const spec: TenantSpec = context.resource.spec;
  const nested = (await hasValueLists(context.space)) ? undefined : await readRoute(NESTED, tenant, context);
  const writesSecrets = VALUE_LISTS.some(({ field }) => spec[field]?.some((value) => value.valueFrom?.secretKeyRef));
  const values: Doc = {};
  if (writesSecrets) values.revision = nested ? nested.ConcurrencyToken : await readRevision(tenant, context);
  // An export declares nothing, and wants both.
  const declared = VALUE_LISTS.filter(({ field }) => spec[field]);
  for (const list of declared.length > 0 ? declared : VALUE_LISTS) {
    values[list.field] = nested ? listIn(nested, list.ownerKey) : await readValues(list, tenant, context);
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

interface Change {
  list: ValueList;
  desired: Doc[];
  actual: Doc[];
}

const requireWholeView = ({ space }: Context, lists: ValueList[]) =>
  requireAll(space, "the tenant's values, and saving them would delete the rest", [
    ...new Set(lists.flatMap(({ route }) => TO_SEE_VALUES[route])),
  ]);

function requireUnchanged({ list, actual }: Change, values: Doc[], tenant: Doc): void {
  const content = (held: Doc[]) => contentOf(list, stillConnected(held, tenant));
  if (content(values) !== content(actual)) throw new OctopusError('stale', "Someone else saved the tenant's values");
}

/** @param hasMoved Whether the token in the body has been replaced. */
async function put(route: string[], body: Doc, hasMoved: () => Promise<boolean>, { space }: Context): Promise<void> {
  for (let tries = 0; tries < 2; tries++) {
    try {
      return void (await space.request('PUT', route, { body }));
    } catch (error) {
      if (!failedWith(error, 'stale') || (await hasMoved())) throw error;
    }
  }
  throw new Problem(
    'Progressing',
    "Octopus refuses the tenant's values as out of date, though nobody has saved them. It does that to a user who may not see them all. It will be tried again",
  );
}

async function saveList(change: Change, tenant: Doc, context: Context): Promise<void> {
  const { list, desired } = change;
  await requireWholeView(context, [list]);
  const { token, values } = await readForSave(list, tenant, context);
  requireUnchanged(change, values, tenant);
  const body = { Variables: payloadOf(list, desired), ConcurrencyToken: token };
  const hasMoved = async () => (await readForSave(list, tenant, context)).token !== token;
  await put(routeOf(tenant, list.route, context), body, hasMoved, context);
}

/** The one document holds both lists, so all of both must be visible, whichever has changed. */
async function saveNested(planned: Change[], tenant: Doc, context: Context): Promise<void> {
  await requireWholeView(context, VALUE_LISTS);
  const held = await readRoute(NESTED, tenant, context);
  // Saving the tenant just now may have taken a library set out of it. Its values then go by being left out.
  const changes = planned.map(({ list, desired, actual }) => ({
    list,
    desired: placedIn(held, list.ownerKey, desired),
    actual: placedIn(held, list.ownerKey, actual),
  }));
  for (const change of changes) requireUnchanged(change, listIn(held, change.list.ownerKey), tenant);
  const body = changes.reduce((nested, { list, desired }) => withList(nested, list.ownerKey, desired), held);
  const hasMoved = async () => !held.ConcurrencyToken || (await readToken(tenant, context)) !== held.ConcurrencyToken;
  await put(routeOf(tenant, NESTED, context), body, hasMoved, context);
}

/** Today's values as they were then. The log holds both lists as one, without their templates. */
function valuesBefore(logged: Doc, now: Doc): Doc {
  const earlier = new Map(asDocs(logged.Variables).map((value) => [idOf(value), value]));
  const asItWas = (value: Doc) => {
    const then = earlier.get(idOf(value));
    return then ? { ...value, Value: then.Value, Scope: then.Scope } : [];
  };
  const lists = VALUE_LISTS.filter(({ field }) => now[field]);
  return Object.fromEntries(lists.map(({ field }) => [field, asDocs(now[field]).flatMap(asItWas)]));
}

export const valuesPart: Part<TenantSpec> = {
  key: '$values',
  paths: VALUE_LISTS.map(({ field }) => field),
  wanted: (spec) => VALUE_LISTS.some(({ field }) => spec[field]),
  load,
  logged: { prefix: 'TenantVariables-', before: valuesBefore },
  async save({ desired, actual, main }, context) {
    const changes = VALUE_LISTS.map((list) => ({
      list,
      desired: asDocs(desired[list.field]),
      actual: asDocs(actual[list.field]),
    })).filter(({ list, desired, actual }) => contentOf(list, desired) !== contentOf(list, actual));
    if (await hasValueLists(context.space)) for (const change of changes) await saveList(change, main, context);
    else if (changes.length > 0) await saveNested(changes, main, context);
    context.space.announce(topics.tenantValues);
    return load(main, context);
  },
};
