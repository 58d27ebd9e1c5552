/** What a freeze applies to: projects, and tenants of projects, each in some environments. */
import type { FreezeSpec, FrozenProject, FrozenTenant } from '../../api/deployment-freeze.js';
import { byText, compact, identify, own, type Context } from '../../engine/index.js';
import { asDoc, asDocs, asText, asTexts, COLLECTIONS, failedWith } from '../../octopus/index.js';
import type { Collection, Doc } from '../../octopus/index.js';
import * as codec from '../shared/codecs.js';
import type { Codec, Shape } from '../shared/codecs.js';
import { longLivedEnvironments, longLivedId } from '../shared/environments.js';

/** Names and ids in one space. */
interface Lookup {
  spaceName?: string;
  id(collection: Collection, name: string): string | Promise<string>;
  name(collection: Collection, id: string): string | Promise<string>;
}

/** Tells in which space an entry's names are, and in which a project's id is. */
export interface Spaces {
  named(space: string | undefined, context: Context): Lookup | Promise<Lookup>;
  ofProject(id: string, context: Context): Lookup | Promise<Lookup>;
}

function lookupIn(spaceId: string, context: Context, spaceName?: string): Lookup {
  const [names, space] = [context.names.inSpace(spaceId), context.space.sibling(spaceId)];
  return {
    spaceName,
    id: (collection, name) =>
      collection === 'environments' ? longLivedId(name, { ...context, names, space }) : names.id(collection, name),
    name: (collection, id) => names.name(collection, id),
  };
}

const here = (_: unknown, context: Context) => lookupIn(context.space.id, context);

/** Whatever a spec says, this never looks beyond the resource's space. */
export const ownSpace: Spaces = { named: here, ofProject: here };

/** For a space that is missing, or not known. Ids that Octopus holds there stand for themselves. */
const nowhere = ({ names }: Context): Lookup => ({
  id: (collection, name) =>
    names.dangling.has(name) ? name : names.pending(name, `${COLLECTIONS[collection].noun} "${name}"`, collection),
  name: (_collection, id) => names.pendingName(id) ?? names.unknown(id),
});

async function spaceIdOf(projectId: string, { space }: Context): Promise<string | undefined> {
  const others = (await space.entries('spaces')).map(({ Id }) => space.sibling(Id));
  // Fresh lists are asked for only when no cached one has it.
  for (const maxAgeMs of [undefined, 1_000]) {
    for (const other of others) {
      const projects = await other.entries('projects', maxAgeMs).catch((error: unknown) => {
        if (failedWith(error, 'forbidden', 'notFound')) return [];
        throw error;
      });
      if (projects.some(({ Id }) => Id === projectId)) return other.id;
    }
  }
  return undefined;
}

export const anySpace: Spaces = {
  async named(space, context) {
    const id = space === undefined ? context.space.id : await context.names.id('spaces', space);
    return id && context.names.pendingName(id) === undefined ? lookupIn(id, context) : nowhere(context);
  },
  async ofProject(projectId, context) {
    const id = context.names.pendingName(projectId) === undefined && (await spaceIdOf(projectId, context));
    return id ? lookupIn(id, context, await context.names.name('spaces', id)) : nowhere(context);
  },
};

async function environmentIds(environments: string[], lookup: Lookup, { field }: Context): Promise<string[]> {
  const ids: string[] = [];
  for (const name of environments) ids.push(await field.at('environments', () => lookup.id('environments', name)));
  return ids;
}

async function environmentNames(ids: string[], lookup: Lookup): Promise<string[]> {
  const names = new Set<string>();
  for (const id of ids) names.add(await lookup.name('environments', id));
  return [...names].sort(byText);
}

const labelOf = (...parts: (string | undefined)[]) => parts.filter(Boolean).join('/');
const projects = (spaces: Spaces): Codec<FrozenProject[]> => ({
  async write(declared = [], freeze, context) {
    const wanted = new Map<string, string[]>();
    for (const { name, space, environments } of declared) {
      await context.field.at(`[${name}]`, async () => {
        const lookup = await spaces.named(space, context);
        const id = await lookup.id('projects', name);
        wanted.set(id, [...(wanted.get(id) ?? []), ...(await environmentIds(environments, lookup, context))]);
      });
    }
    const held = asDoc(freeze.ProjectEnvironmentScope);
    freeze.ProjectEnvironmentScope = Object.fromEntries(
      [...wanted].map(([id, ids]) => [id, codec.inHeldOrder(new Set(ids), own(held, id))]),
    );
  },
  async read(freeze, context) {
    const views: FrozenProject[] = [];
    for (const [id, ids] of Object.entries(asDoc(freeze.ProjectEnvironmentScope))) {
      const lookup = await spaces.ofProject(id, context);
      const [name, environments] = [await lookup.name('projects', id), await environmentNames(asTexts(ids), lookup)];
      const view = compact({ name, space: lookup.spaceName, environments });
      views.push(identify(view, { id, label: labelOf(view.space, name), ordered: false }));
    }
    return codec.unlessEmpty(codec.sorted(views), context);
  },
});

const rowKey = ({ TenantId, ProjectId, EnvironmentId }: Doc) => JSON.stringify([TenantId, ProjectId, EnvironmentId]);

/** Octopus has a row for each environment. */
const tenants = (spaces: Spaces): Codec<FrozenTenant[]> => ({
  async write(declared = [], freeze, context) {
    const wanted = new Map<string, Doc>();
    for (const { name, project, space, environments } of declared) {
      await context.field.at(`[${name}]`, async () => {
        const lookup = await spaces.named(space, context);
        const TenantId = await lookup.id('tenants', name);
        const ProjectId = project === undefined ? context.project.Id : await lookup.id('projects', project);
        for (const EnvironmentId of await environmentIds(environments, lookup, context))
          wanted.set(rowKey({ TenantId, ProjectId, EnvironmentId }), { TenantId, ProjectId, EnvironmentId });
      });
    }
    const kept = asDocs(freeze.TenantProjectEnvironmentScope).filter((row) => wanted.delete(rowKey(row)));
    freeze.TenantProjectEnvironmentScope = [...kept, ...wanted.values()];
  },
  async read(freeze, context) {
    const groups = new Map<string, Doc[]>();
    for (const row of asDocs(freeze.TenantProjectEnvironmentScope)) {
      const id = rowKey({ ...row, EnvironmentId: '' });
      groups.set(id, [...(groups.get(id) ?? []), row]);
    }
    const views: FrozenTenant[] = [];
    for (const [id, rows] of groups) {
      const [tenantId, projectId] = [asText(rows[0]?.TenantId), asText(rows[0]?.ProjectId)];
      const lookup = await spaces.ofProject(projectId, context);
      const view = compact({
        name: await lookup.name('tenants', tenantId),
        project: projectId === context.project.Id ? undefined : await lookup.name('projects', projectId),
        space: lookup.spaceName,
        environments: await environmentNames(asTexts(rows.map((row) => row.EnvironmentId)), lookup),
      });
      views.push(identify(view, { id, label: labelOf(view.space, view.project, view.name), ordered: false }));
    }
    return codec.unlessEmpty(codec.sorted(views), context);
  },
});

const ofOwnProject = ({ project }: Context) =>
  codec.inside('ProjectEnvironmentScope', longLivedEnvironments(project.Id));

const environments: Codec<string[]> = {
  async write(names = [], freeze, context, omitted) {
    // A freeze of tenants alone does not list its project.
    const isListed = Object.hasOwn(asDoc(freeze.ProjectEnvironmentScope), context.project.Id);
    if (isListed || names.length > 0) await ofOwnProject(context).write(names, freeze, context, omitted);
  },
  read: (freeze, context) => ofOwnProject(context).read(freeze, context),
};

export const projectScope: Shape<FreezeSpec> = { environments, tenants: tenants(ownSpace) };

export const scopeIn = (spaces: Spaces): Shape<FreezeSpec> => ({
  projects: projects(spaces),
  tenants: tenants(spaces),
});
