/** A team's roles, each a document of its own. */
import type { ScopedRole, TeamSpec } from '../../api/team.js';
import { byText, compact, identify, match, type Context, type Part } from '../../engine/index.js';
import { asDoc, asDocs, asText, asTexts, idOf, topics, type Doc } from '../../octopus/index.js';
import { requireViewPermission } from '../../octopus/permissions/visibility.js';
import { byViewId } from '../shared/children.js';
import * as codec from '../shared/codecs.js';
import type { Codec } from '../shared/codecs.js';
import { saveEntries } from '../shared/entry-documents.js';

const ROUTE = ['api', 'scopeduserroles'];

export const SCOPES = [
  { field: 'projectGroups', key: 'ProjectGroupIds', collection: 'projectgroups' },
  { field: 'projects', key: 'ProjectIds', collection: 'projects' },
  { field: 'environments', key: 'EnvironmentIds', collection: 'environments' },
  { field: 'tenants', key: 'TenantIds', collection: 'tenants' },
] as const;

const roleKey = (doc: Doc) => `${asText(doc.UserRoleId)} ${asText(doc.SpaceId)}`;
export const grantKey = (doc: Doc) =>
  JSON.stringify([roleKey(doc), SCOPES.map(({ key }) => asTexts(doc[key]).toSorted())]);

const grantOf = (doc: Doc) =>
  Object.fromEntries(['UserRoleId', 'SpaceId', ...SCOPES.map(({ key }) => key)].map((key) => [key, doc[key]]));

async function resolve(role: ScopedRole, team: Doc, context: Context): Promise<Doc> {
  // A space's team gets roles in that space, whatever else is said.
  const spaceId = asText(team.SpaceId) || (await context.names.id('spaces', role.space ?? ''));
  // A role that is hidden would be given again on every pass.
  if (spaceId && !team.SpaceId) await requireViewPermission(context.space.server.space(spaceId), 'teams');
  const doc: Doc = { UserRoleId: await context.names.id('userroles', role.role), SpaceId: spaceId || null };
  for (const { field, key, collection } of SCOPES) {
    const ids: string[] = (doc[key] = []);
    for (const name of role[field] ?? []) {
      if (!spaceId) throw context.field.invalid(`a role that is limited to ${field} needs a space; set space`);
      const spaceIsMissing = context.names.pendingName(spaceId) !== undefined;
      ids.push(
        spaceIsMissing
          ? name
          : await context.field.at(field, () => context.names.inSpace(spaceId).id(collection, name)),
      );
    }
  }
  return doc;
}

async function view(doc: Doc, team: Doc, context: Context): Promise<ScopedRole> {
  const spaceId = asText(doc.SpaceId);
  const role: ScopedRole = compact({
    role: await context.names.name('userroles', asText(doc.UserRoleId)),
    space: team.SpaceId ? undefined : (await context.names.name('spaces', spaceId)) || undefined,
  });
  for (const { field, key, collection } of SCOPES) {
    const names: string[] = [];
    for (const id of asTexts(doc[key])) {
      names.push(context.names.pendingName(spaceId) ? id : await context.names.inSpace(spaceId).name(collection, id));
    }
    if (names.length > 0) role[field] = names.sort(byText);
  }
  return identify(role, {
    id: idOf(doc),
    label: role.space ? `${role.role} in ${role.space}` : role.role,
    ordered: false,
  });
}

export const roles: Codec<ScopedRole[]> = {
  async write(declared = [], team, context) {
    const wanted = new Map<ScopedRole, Doc>();
    for (const role of declared)
      wanted.set(role, await context.field.at(`[${role.role}]`, () => resolve(role, team, context)));
    const pairs = match(declared, asDocs(asDoc(team.$roles).Items), [
      byViewId,
      [(role) => grantKey(wanted.get(role)!), grantKey],
      [(role) => roleKey(wanted.get(role)!), roleKey],
    ]);
    team.$roles = { Items: declared.map((role) => ({ ...pairs.get(role), ...wanted.get(role) })) };
  },
  async read(team, context) {
    const views: ScopedRole[] = [];
    for (const doc of asDocs(asDoc(team.$roles).Items)) views.push(await view(doc, team, context));
    return codec.unlessEmpty(codec.sorted(views), context);
  },
};

async function load(team: Doc, context: Context): Promise<Doc> {
  context.wait.watch(topics.orphan('ScopedUserRoles'));
  const Items = await context.space.list(['api', 'teams', idOf(team), 'scopeduserroles']);
  for (const role of Items) context.wait.watch(topics.doc(idOf(role)));
  return { Items };
}

export const rolesPart: Part<TeamSpec> = {
  key: '$roles',
  paths: ['roles'],
  wanted: (spec) => spec.roles !== undefined,
  load,
  async save({ desired, actual, main }, context) {
    await saveEntries(desired, actual, context, {
      what: "the team's roles",
      routeOf: (id) => [...ROUTE, id],
      contentOf: grantOf,
      isSame: (a, b) => grantKey(a) === grantKey(b),
      create: (role) => context.space.request('POST', ROUTE, { body: { ...role, TeamId: idOf(main) } }),
    });
    return load(main, context);
  },
};
