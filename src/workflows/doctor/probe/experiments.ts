/**
 * One experiment for each behaviour, under the name of the simulator's quirk. A refusal counts as an answer only when
 * the same request is accepted without the thing in question, since a server can refuse for reasons we do not know.
 */
import { randomUUID } from 'node:crypto';
import { actionsOf, asDoc, asDocs, asText, asTexts, failedWith, idOf, type Doc } from '../../../octopus/index.js';
import { emptyProject } from './clean-up.js';
import { onEvents } from './events.js';
import { unanimous, type Experiment } from './experiment.js';
import { packageStep, refusalOf, scriptStep, unclear, Unknown, UNUSED_NUMBER, variable, type Lab } from './lab.js';

/** For a refusal that must be about the right thing. */
function refusedFor(subject: RegExp, refusal: string | undefined): boolean {
  if (refusal !== undefined && !subject.test(refusal)) throw unclear();
  return refusal !== undefined;
}

function firstAction(process: Doc): Doc {
  const [action] = actionsOf(process);
  if (!action) throw unclear();
  return action;
}

/** With so many items and reads, a shuffle gives one order every time in two of a million runs. */
const ITEMS = ['A', 'B', 'C', 'D', 'E', 'F'];
const READS = 3;

async function isShuffled(lab: Lab, orderIn: (variables: Doc[]) => string[]): Promise<boolean> {
  const orders: string[][] = [];
  while (orders.length < READS) orders.push(orderIn(await lab.readVariables()));
  if (orders.some((order) => order.length !== ITEMS.length)) throw unclear();
  return new Set(orders.map(String)).size > 1;
}

/** Lists that one permission opens, and that exist on every server. */
const GUARDED_LISTS = [
  ['CertificateView', 'certificates'],
  ['AccountView', 'accounts'],
  ['MachineView', 'machines'],
] as const;

const withoutWrites: Record<string, Experiment> = {
  rootNeedsKey: {
    asks: 'The root of the API needs a key',
    run({ setting: { anonymousRoot } }) {
      if (![200, 401].includes(anonymousRoot.status)) throw unclear();
      return anonymousRoot.status === 401;
    },
  },
  noDefaultSpace: {
    asks: 'No space is the default one',
    async run({ space }) {
      if ((await space.entries('spaces')).some(({ IsDefault }) => IsDefault)) return false;
      // The default space may be hidden from this user. The root links to projects only if there is one.
      if (asDoc(asDoc(await space.request('GET', ['api'])).Links).Projects) throw unclear();
      return true;
    },
  },
  maxTake: {
    asks: 'The most items in a page',
    async run({ space }) {
      const { ItemsPerPage } = asDoc(await space.request('GET', ['api', 'spaces'], { query: { take: UNUSED_NUMBER } }));
      if (!Number.isInteger(ItemsPerPage) || Number(ItemsPerPage) < 1) throw unclear();
      return Number(ItemsPerPage);
    },
  },
  clockSkewMs: {
    asks: "Milliseconds that the server's clock is ahead, to the minute",
    async run(lab) {
      await lab.get([]);
      const aheadMs = Date.parse(asText(lab.reply.headers.date)) - Date.now();
      if (Number.isNaN(aheadMs)) throw new Unknown('inconclusive', 'Replies have no Date header');
      return Math.round(aheadMs / 60_000) * 60_000 || 0;
    },
  },
  deniedListsAreEmpty: {
    asks: 'A list that the user may not view is empty, not refused',
    needs: 'a user who may not view certificates, accounts or targets',
    async run(lab) {
      for (const [permission, list] of GUARDED_LISTS) {
        if (!(await lab.lacks(permission))) continue;
        const page = await lab.get([list], { take: 1 }).catch((error) => {
          if (!failedWith(error, 'forbidden')) throw error;
        });
        if (page && page.TotalResults !== 0) throw unclear();
        return !!page;
      }
      throw new Unknown('nothingToTry', 'The user may view every list that was to be tried');
    },
  },
  hiddenIsNotFound: {
    asks: 'A document that the user may not view is not found',
    needs: 'a user who may not view roles',
    async run(lab) {
      if (!(await lab.lacks('UserRoleView'))) throw new Unknown('nothingToTry', 'The user may view roles');
      try {
        // Every server has this one.
        await lab.space.request('GET', ['api', 'userroles', 'userroles-systemadministrator']);
      } catch (error) {
        if (failedWith(error, 'notFound', 'forbidden')) return error.failure === 'notFound';
        throw error;
      }
      throw unclear();
    },
  },
  targetTagsHaveSet: {
    asks: 'Target tags are kept in a system tag set',
    needs: 'a target with a tag',
    async run(lab) {
      const { space } = lab;
      if ((await space.list(space.path('tagsets'))).some(({ IsSystem }) => IsSystem)) return true;
      await lab.need('TenantView', 'MachineView');
      const tags = asTexts(await space.request('GET', space.path('machineroles', 'all')));
      if (tags.length === 0) throw new Unknown('nothingToTry', 'No target in the space has a tag');
      return false;
    },
  },
};

const onLists: Record<string, Experiment> = {
  listOmitsVersioning: {
    asks: 'Projects in a list lack their versioning',
    async run(lab) {
      const project = await lab.project();
      const [listed] = asDocs((await lab.get(['projects'], { ids: project[1] })).Items);
      if (!listed || !(await lab.get(project)).VersioningStrategy) throw unclear();
      return !listed.VersioningStrategy;
    },
  },
  unknownIdFailsBulkRead: {
    asks: 'One unknown id fails a read of several',
    async run(lab) {
      const [, id = ''] = await lab.project();
      const finds = async (...ids: string[]) => idOf(asDocs((await lab.get(['projects'], { ids })).Items)[0]) === id;
      if (!(await finds(id))) throw unclear();
      try {
        if (await finds(id, `Projects-${UNUSED_NUMBER}`)) return false;
      } catch (error) {
        if (failedWith(error, 'notFound')) return true;
        throw error;
      }
      throw unclear();
    },
  },
  omitNextLink: {
    asks: 'Pages lack the link to the next',
    async run(lab) {
      const ids = [await lab.project(), await lab.twin()].map(([, id = '']) => id);
      const page = await lab.get(['projects'], { ids, take: 1 });
      if (page.TotalResults !== 2 || asDocs(page.Items).length !== 1) throw unclear();
      return !asDoc(page.Links)['Page.Next'];
    },
  },
};

const onProcesses: Record<string, Experiment> = {
  emptyContainer: {
    asks: 'How an action without a container reads',
    async run(lab) {
      const { Container } = firstAction(await lab.plainProcess());
      if (Object.values(asDoc(Container)).some(Boolean)) throw unclear();
      return Container === undefined ? 'absent' : Container === null ? 'null' : 'nulls';
    },
  },
  noopPutRaisesVersion: {
    asks: 'A save that changes nothing raises the version',
    async run(lab) {
      await lab.plainProcess();
      const path = await lab.process();
      const before = await lab.get(path);
      const { Version } = await lab.send('PUT', path, { body: before });
      if (typeof Version !== 'number' || typeof before.Version !== 'number') throw unclear();
      return Version > before.Version;
    },
  },
  staleStatus: {
    asks: 'The status of a save with a stale version',
    async run(lab) {
      const old = await lab.plainProcess();
      await lab.saveSteps(scriptStep('Newer'));
      try {
        await lab.send('PUT', await lab.process(), { body: old });
      } catch (error) {
        if (!failedWith(error, 'stale', 'rejected')) throw error;
        if ([400, 409].includes(lab.reply.status)) return lab.reply.status;
      }
      throw unclear();
    },
  },
  flipBooleanCase: {
    asks: 'True and false change case in properties',
    async run(lab) {
      const flips = Object.entries({ true: 'True', True: 'true', false: 'False', False: 'false' });
      const properties = Object.fromEntries(flips.map(([sent], index) => [`Probe.${index}`, sent]));
      const held = asDoc(firstAction(await lab.saveSteps(scriptStep('Booleans', {}, properties))).Properties);
      if (flips.some((pair, index) => !pair.includes(asText(held[`Probe.${index}`])))) throw unclear();
      return unanimous(...flips.map(([, flipped], index) => held[`Probe.${index}`] === flipped));
    },
  },
  targetStepsNeedTags: {
    asks: 'A step on targets needs a target tag',
    async run(lab) {
      await lab.plainProcess();
      const onTargets = scriptStep('Plain', {}, { 'Octopus.Action.RunOnServer': 'false' });
      return refusedFor(/tag|role/i, await refusalOf(lab.saveSteps(onTargets)));
    },
  },
  missingListsFail: {
    asks: 'A request that leaves out a list fails',
    async run(lab) {
      await lab.plainProcess();
      const members = Object.entries(asDocs(scriptStep('Plain').Actions)[0]!);
      const action = Object.fromEntries(members.filter(([, value]) => !Array.isArray(value)));
      return refusedFor(/null/i, await refusalOf(lab.saveSteps({ ...scriptStep('Plain'), Actions: [action] })));
    },
  },
  fillsPackageMirror: {
    asks: 'The primary package is copied into properties',
    async run(lab) {
      await lab.project();
      const held = asDoc(firstAction(await lab.saveSteps(packageStep(await lab.builtInFeed()))).Properties);
      return unanimous(...['PackageId', 'FeedId'].map((key) => !!held[`Octopus.Action.Package.${key}`]));
    },
  },
};

const onVariables: Record<string, Experiment> = {
  keepsVariableIds: {
    asks: 'A new variable keeps the id that it was given',
    async run(lab) {
      const Id = randomUUID();
      await lab.saveVariables(variable('Chosen', { Id }));
      const [held] = await lab.readVariables();
      if (!held) throw unclear();
      return idOf(held) === Id;
    },
  },
  checksIdsInValues: {
    asks: "A package's feed and a variable's worker pool must exist",
    async run(lab) {
      const pool = (Value: string) => lab.saveVariables(variable('Pool', { Type: 'WorkerPool', Value }));
      await pool('#{Probe}');
      await lab.saveSteps(packageStep(await lab.builtInFeed()));
      const ofFeed = await refusalOf(lab.saveSteps(packageStep(`Feeds-${UNUSED_NUMBER}`)));
      const ofPool = await refusalOf(pool(`WorkerPools-${UNUSED_NUMBER}`));
      return unanimous(ofFeed !== undefined, ofPool !== undefined);
    },
  },
  shuffleVariables: {
    asks: 'Variables come in a new order on each read',
    async run(lab) {
      await lab.saveVariables(...ITEMS.map((name) => variable(name)));
      return isShuffled(lab, (variables) => variables.map(idOf));
    },
  },
  shuffleSets: {
    asks: 'Sets of ids come in a new order on each read',
    async run(lab) {
      const Action = actionsOf(await lab.saveSteps(...ITEMS.map((name) => scriptStep(name)))).map(idOf);
      await lab.saveVariables(variable('Scoped', { Scope: { Action } }));
      return isShuffled(lab, ([scoped]) => asTexts(asDoc(scoped?.Scope).Action));
    },
  },
};

const onTenants: Record<string, Experiment> = {
  valueListsHaveTokens: {
    asks: "Lists of a tenant's values have their own token",
    needs: 'Octopus 2025.2',
    async run(lab) {
      const tenant = await lab.tenant();
      await lab.need('VariableView');
      const values = await lab.get([...tenant, 'projectvariables']);
      if (!Array.isArray(values.Variables)) throw unclear();
      return 'ConcurrencyToken' in values;
    },
  },
  tenantsNeedTenantedProject: {
    asks: 'Tenants connect only to a project that allows them',
    async run(lab) {
      const [project, tenant] = [await lab.project(), await lab.tenant()];
      async function connect() {
        const saved = await lab.edit(tenant, { ProjectEnvironments: { [project[1]!]: [] } });
        if (!(project[1]! in asDoc(saved.ProjectEnvironments))) throw unclear();
      }
      if ((await refusalOf(connect())) === undefined) return false;
      await lab.edit(project, { TenantedDeploymentMode: 'TenantedOrUntenanted' });
      await connect();
      return true;
    },
  },
};

/** These rename the twin, and at last delete it. */
const onProjects: Record<string, Experiment> = {
  emptyDescriptionIsNull: {
    asks: 'An empty description reads as null',
    async run(lab) {
      const { Description } = await lab.get(await lab.newChannel(await lab.project(), 'Undescribed'));
      if (Description !== null && Description !== '') throw unclear();
      return Description === null;
    },
  },
  slugFollowsRename: {
    asks: 'A rename makes a new slug',
    async run(lab) {
      const twin = await lab.twin();
      const before = await lab.get(twin);
      const after = await lab.send('PUT', twin, { body: { ...before, Name: `${lab.setting.run}-renamed` } });
      if (!before.Slug || !after.Slug || after.Name === before.Name) throw unclear();
      return after.Slug !== before.Slug;
    },
  },
  caseSensitiveNames: {
    asks: 'Names may differ in case alone',
    async run(lab) {
      await lab.project();
      const { run } = lab.setting;
      const rename = lab.edit(await lab.twin(), { Name: run.toUpperCase(), Slug: `${run}-upper` });
      return !refusedFor(/name.*(already|unique|in use)|already.*name/i, await refusalOf(rename));
    },
  },
  childrenBlockProjectDelete: {
    asks: 'A channel or runbook blocks the deletion of its project',
    async run(lab) {
      const twin = await lab.twin();
      await lab.newChannel(twin, 'Child');
      await lab.newRunbook(twin);
      if ((await refusalOf(lab.send('DELETE', twin))) === undefined) return false;
      await emptyProject(lab.space, twin[1]!);
      await lab.send('DELETE', twin);
      return true;
    },
  },
};

/** In the order in which they run. */
export const EXPERIMENTS: Record<string, Experiment> = {
  ...withoutWrites,
  ...onLists,
  ...onProcesses,
  ...onVariables,
  ...onEvents,
  ...onTenants,
  ...onProjects,
};
