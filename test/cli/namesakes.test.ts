/** An export means the objects that it was made from, and the same names elsewhere are somebody else's. */
import { describe, expect, it } from 'vitest';
import * as m from '../support/manifests.js';
import { addProject, addVariables, documentsOf, restStep, setSteps } from './estate.js';
import { documentsIn, folderWith, server } from './support.js';

const addSpace = (person, Name) =>
  person.post('/api/spaces', { Name, SpaceManagersTeams: ['teams-administrators'] }).Id;
const failure = (text) => ({ status: 1, stderr: expect.stringContaining(text) });

async function withShop(db) {
  const made = await server();
  const shop = addProject(made.octopus, 'Shop');
  addVariables(made.octopus, shop, [{ Name: 'Db', Value: db }]);
  made.person.post('feeds', { Name: 'Images', FeedType: 'Docker', FeedUri: `https://${db}.example.com` });
  const exported = async () => documentsIn((await made.run('export')).stdout);
  return { ...made, shop, exported, db: () => made.person.get(`variables/${shop.VariableSetId}`).Variables[0].Value };
}

const applying = ({ run }, manifests, ...flags) => run('apply', '-f', folderWith({ 'all.yaml': manifests }), ...flags);

describe('an export that meets namesakes', () => {
  it('is held on another server, each time, until --allow-destructive', async () => {
    const [test, prod] = [await withShop('test-db'), await withShop('prod-db')];
    const manifests = await test.exported();
    for (let time = 0; time < 2; time++)
      expect(await prod.apply(manifests)).toMatchObject(failure('would change variables[Db].value'));
    expect(JSON.stringify(documentsOf(prod.octopus))).not.toContain('test-db');
    expect((await prod.diff(manifests)).status).toBe(2);

    expect((await applying(prod, manifests, '--allow-destructive')).status).toBe(0);
    expect(prod.db()).toBe('test-db');
    manifests.find(({ kind }) => kind === 'OctopusFeed').spec.feedUri = 'https://edited.example.com';
    expect((await prod.apply(manifests)).status).toBe(0);
  });

  it.each(['of this release', 'that names no space'])('is held in another space: one %s', async (age) => {
    const source = await withShop('test-db');
    const manifests = await source.exported();
    if (age !== 'of this release') for (const { spec } of manifests) delete spec.exported.space;
    const id = addSpace(source.person, 'Live');
    const [[group], [lifecycle]] = ['projectgroups', 'lifecycles'].map((route) =>
      source.person.get(`/api/${id}/${route}/all`),
    );
    const theirs = source.person.post(`/api/${id}/projects`, {
      Name: 'Shop',
      ProjectGroupId: group.Id,
      LifecycleId: lifecycle.Id,
    });
    const Variables = [{ Name: 'Db', Value: 'prod-db', Type: 'String', Scope: {} }];
    source.person.edit(`/api/${id}/variables/${theirs.VariableSetId}`, (doc) => (doc.Variables = Variables));
    expect(await applying(source, manifests, '--space', 'Live')).toMatchObject(failure('variables[Db].value'));
    expect(source.octopus.reveal(theirs.VariableSetId).Variables).toMatchObject([{ Value: 'prod-db' }]);
  });

  it("changes a new server's defaults unasked, but not ones that somebody has changed", async () => {
    const [source, fresh, used] = [await server(), await server(), await server()];
    const routes = ['lifecycles', 'projectgroups', 'workerpools', 'machinepolicies'];
    const describeAll = ({ person }, text) => {
      for (const route of routes)
        person.edit(`${route}/${person.get(route).Items[0].Id}`, (doc) => (doc.Description = text));
    };
    describeAll(source, 'Ours');
    describeAll(used, 'Theirs');
    const manifests = documentsIn((await source.run('export')).stdout);
    expect((await fresh.apply(manifests)).status).toBe(0);
    expect((await used.apply(manifests)).stderr.match(/would change description/g)).toHaveLength(routes.length);
  });
});

describe('what each server numbers for itself', () => {
  it('does not let an old version of a step template become the newest', async () => {
    const [source, target] = [await withShop('db'), await server()];
    const Properties = { 'Octopus.Action.Script.ScriptBody': 'old', 'Octopus.Action.Script.Syntax': 'Bash' };
    const { Id } = source.person.post('actiontemplates', {
      Name: 'Notify',
      ActionType: 'Octopus.Script',
      Properties,
      Parameters: [],
    });
    const step = restStep('Run');
    Object.assign(step.Actions[0].Properties, Properties, {
      'Octopus.Action.Template.Id': Id,
      'Octopus.Action.Template.Version': '0',
    });
    setSteps(source.octopus, source.shop, [step]);
    source.person.edit(`actiontemplates/${Id}`, (doc) => (doc.Properties['Octopus.Action.Script.ScriptBody'] = 'new'));
    const manifests = await source.exported();
    expect((await source.apply(manifests)).status).toBe(0);
    for (const flags of [[], ['--allow-destructive']])
      expect(await applying(target, manifests, ...flags)).toMatchObject(failure('remove version'));
    delete manifests.find(({ kind }) => kind === 'DeploymentProcess').spec.steps[0].stepTemplate.version;
    expect((await target.apply(manifests)).status).toBe(0);
  });

  it("does not send another server a change control connection's id, from this release or an earlier", async () => {
    const [source, target] = [await server(), await server()];
    await source.apply([m.project('shop', { serviceNow: { enabled: true, connectionId: 'snow-1' } })]);
    const manifests = documentsIn((await source.run('export')).stdout);
    expect((await source.diff(manifests)).status).toBe(0);
    expect(await target.apply(manifests)).toMatchObject(failure('snow-1 is an id from another server'));

    const { spec } = manifests.find(({ kind }) => kind === 'OctopusProject');
    const older = {
      ...spec,
      serviceNow: { connectionId: 'snow-1' },
      exported: { server: spec.exported.server, fields: 2 },
    };
    expect(await target.apply([m.project('shop', older)])).toMatchObject(failure("which is another server's"));
    spec.serviceNow.connectionId = 'snow-2';
    expect((await target.apply(manifests)).status).toBe(0);
  });

  const url = 'https://git.example.com/shop.git';
  const usingGitHub = {
    project: (id) => [m.project('shop', { git: { url, credential: { gitHubConnection: id } } })],
    step: (id) => {
      const gitDependencies = [{ name: 'charts', repositoryUri: url, defaultBranch: 'main', gitHubConnectionId: id }];
      return [m.project('shop'), m.deploymentProcess('shop', [m.scriptStep('Run', { gitDependencies })])];
    },
  };
  const gitHubCases = Object.keys(usingGitHub).flatMap((user) =>
    ['GitHubAppConnections-1', 'github-app'].map((id) => [user, id]),
  );

  it.each(gitHubCases)("does not send another server the id of a %s's GitHub connection: %s", async (user, id) => {
    const [source, target] = [await server(), await server()];
    expect((await source.apply(usingGitHub[user](id))).status).toBe(0);
    const manifests = documentsIn((await source.run('export')).stdout);
    expect((await source.diff(manifests)).status).toBe(0);
    // The consent to share a Git folder does not extend to the id.
    for (const { spec } of manifests) if (spec.git) spec.allowDestructive = true;
    expect(await target.apply(manifests)).toMatchObject(failure(`${id} is an id from another server`));
    expect(JSON.stringify(documentsOf(target.octopus))).not.toContain(id);
  });
});

it('writes nothing in a space that a person has made the default since the last apply', async () => {
  const made = await server();
  const files = [
    m.project('shop'),
    m.manifest('OctopusFeed', 'hub', { feedType: 'Docker', feedUri: 'https://hub.example.com' }),
  ];
  await made.apply(files);
  made.person.edit(`/api/spaces/${addSpace(made.person, 'New')}`, (doc) => (doc.IsDefault = true));
  made.octopus.resetRequests();
  expect(await made.apply(files)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('was applied to space "Default"'),
  });
  expect((await applying(made, files, '--space', 'Default')).status).toBe(0);
  expect(made.octopus.writes()).toEqual([]);
});

it('writes no process into a clone of its project, once that is deleted', async () => {
  const { apply, octopus, person, named } = await server();
  const process = (name) => m.deploymentProcess('shop', [m.scriptStep(name)]);
  await apply([m.project('shop'), process('One')]);
  const { Id } = named('projects', 'shop');
  octopus.clone(Id, 'Copy');
  person.delete(`projects/${Id}`);
  octopus.resetRequests();
  expect([(await apply([process('Two')])).status, octopus.writes()]).toEqual([1, []]);
});

it('applies nothing to a space that took the name of its own', async () => {
  const made = await server();
  const [ours, feed] = [
    addSpace(made.person, 'Ours'),
    m.manifest('OctopusFeed', 'hub', { feedType: 'Docker', feedUri: 'https://hub.example.com' }),
  ];
  const files = [m.project('shop'), feed];
  await applying(made, files, '--space', 'Ours');
  made.octopus.resetRequests();
  await applying(made, [m.project('shop')], '--space', 'Ours');
  expect(made.octopus.requests.filter(({ path }) => path === '/api/events')).toEqual([]);

  made.person.edit(`/api/spaces/${ours}`, (doc) => Object.assign(doc, { Name: 'Renamed', Slug: 'renamed' }));
  const theirs = addSpace(made.person, 'Ours');
  for (const each of [files, [feed], [m.project('new')]])
    expect(await applying(made, each, '--space', 'Ours')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('was applied to space "Renamed"'),
    });
  expect(made.octopus.writes()).toEqual([]);
  expect((await applying(made, files, '--space', theirs)).status).toBe(0);
  expect((await applying(made, [m.project('new')], '--space', 'Ours')).status).toBe(0);
});

it("previews a tag's name that its own manifests pass on", async () => {
  const { apply, run, person } = await server();
  const files = (...tags) => [
    m.manifest('OctopusTagSet', 'tier', { name: 'Tier', tags }),
    m.manifest('OctopusTenant', 'acme', { tags: ['Tier/Gold'] }),
  ];
  await apply(files({ name: 'Gold' }, { name: 'Free' }));
  person.edit('tagsets/TagSets-1', (doc) => (doc.SortOrder = 7));
  const passed = files({ name: 'Platinum', renamedFrom: 'Gold' }, { name: 'Free' });
  await apply([passed[0]]);
  const next = files({ name: 'Platinum' }, { name: 'Gold', renamedFrom: 'Free' });
  expect((await run('diff', '-f', folderWith({ 'all.yaml': next }))).status).toBe(1);
  expect((await apply(next)).status).toBe(0);
});
