/** An export means the same on a server where each of its ids names something else. */
import { rootCertificates } from 'node:tls';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { oclCorpus } from '../fixtures/formats/corpus.js';
import { deploymentProcess, manifest, project, scriptStep } from '../support/manifests.js';
import {
  addMachines,
  addProject,
  addVariables,
  buildEstate,
  contentOf,
  documentsOf,
  restStep,
  withoutMarkers,
} from './estate.js';
import { makeStandIns } from './stand-ins.js';
import { cli, documentsIn, filesIn, folderWith, server } from './support.js';

const secret = { HasValue: true, NewValue: 'not-exported' };
const ID = /\b[A-Z][A-Za-z]+s-\d+\b/g;

/** Makes one more object of each kind that has ids, by the prefix of those. */
const MAKERS = {
  Environments: ({ person }, Name) => person.post('environments', { Name }),
  // Their ids begin as those of environments do.
  Parents: ({ person }, Name) => person.post('parentEnvironments', { Name: `Parent ${Name}` }),
  Lifecycles: ({ person }, Name) => person.post('lifecycles', { Name }),
  ProjectGroups: ({ person }, Name) => person.post('projectgroups', { Name }),
  TagSets: ({ person }, Name) => person.post('tagsets', { Name }),
  Tenants: ({ person }, Name) => person.post('tenants', { Name }),
  Teams: ({ person, spaceId }, Name) => person.post('/api/teams', { Name, SpaceId: spaceId }),
  WorkerPools: ({ person }, Name) => person.post('workerpools', { Name, WorkerPoolType: 'StaticWorkerPool' }),
  Feeds: ({ person }, Name) => person.post('feeds', { Name, FeedType: 'Docker', FeedUri: 'https://example.com' }),
  Accounts: ({ person }, Name) => person.post('accounts', { Name, AccountType: 'UsernamePassword' }),
  ActionTemplates: ({ person }, Name) => person.post('actiontemplates', { Name, ActionType: 'Octopus.Script' }),
  LibraryVariableSets: ({ person }, Name) => person.post('libraryvariablesets', { Name, ContentType: 'Variables' }),
  Projects: (octopus, Name) => addProject(octopus, Name),
  Channels: ({ person }, Name, { Id }) => person.post('channels', { Name, ProjectId: Id }),
  Runbooks: ({ person }, Name, { Id }) =>
    person.post('runbooks', { Name, ProjectId: Id, RunRetentionPolicy: { QuantityToKeep: 5 }, ConnectivityPolicy: {} }),
  ProjectTriggers: ({ person }, Name, { Id }) =>
    person.post('projecttriggers', {
      ...{ Name, ProjectId: Id, Action: { ActionType: 'AutoDeploy' } },
      Filter: { FilterType: 'MachineFilter', EventGroups: ['Machine'] },
    }),
  Proxies: ({ person }, Name) => person.post('proxies', { Name, Host: 'example.com', Port: 80 }),
  MachinePolicies: ({ person }, Name) => person.post('machinepolicies', { Name }),
  Machines: ({ person }, Name) =>
    person.post('machines', { Name, Roles: ['any'], EnvironmentIds: [person.get('environments').Items[0].Id] }),
  Workers: ({ person }, Name) =>
    person.post('workers', {
      ...{ Name, WorkerPoolIds: [person.get('workerpools').Items[0].Id] },
      Endpoint: { CommunicationStyle: 'TentacleActive', Uri: 'poll://any/', Thumbprint: 'AB' },
    }),
  DeploymentFreezes: ({ person }, Name, { Id }) =>
    person.post('/api/deploymentfreezes', {
      Name,
      OwnerId: Id,
      Start: '2030-12-24T00:00:00+10:00',
      End: '2030-12-27T00:00:00Z',
    }),
  Subscriptions: ({ person }, Name, { Id }) =>
    person.post('subscriptions', {
      Name,
      EventNotificationSubscription: { Filter: { Projects: [Id] }, EmailShowDatesInTimeZoneId: 'UTC' },
    }),
  GitCredentials: ({ person }, Name) =>
    person.post('git-credentials', { Name, Details: { Type: 'UsernamePassword', Username: 'git', Password: secret } }),
  Certificates: ({ person }, Name) =>
    person.post('certificates', { Name, CertificateData: { HasValue: true, NewValue: btoa(rootCertificates[0]) } }),
};
/** These cannot be made without their secrets, which do not travel. */
const MADE_BY_HAND = ['GitCredentials', 'Certificates'];

const FORMS = [
  (a) => a,
  (a, b) => `${a},${b}`,
  (a, b) => `[ {"Name":"web",  "FeedId" : "${a}"},\n{"x":1.50,"y":["${b}"]} ]`,
  (a) => JSON.stringify({ inner: JSON.stringify({ id: a }) }),
];
const NAMES = ['Plain', 'With (brackets)', 'Odd ) "one"', 'A/B 100%25', 'Größe'];

function plant(octopus, text: () => string) {
  const { edit, put, get } = octopus.person;
  const all = documentsOf(octopus);
  const [shop, probe, shared] = ['projects/Web Shop', 'actiontemplates/HTTP probe', 'libraryvariablesets/Web Shop'].map(
    (key) => all[key],
  );
  const parameter = (Name) => ({
    Name,
    DefaultValue: text(),
    DisplaySettings: { 'Octopus.ControlType': 'MultiLineText' },
  });
  const step = (Name) =>
    restStep(
      Name,
      'true',
      { Notes: text(), Properties: { Planted: text() }, Inputs: { list: [{ name: text() }] } },
      { Properties: { Planted: text() } },
    );

  edit(`deploymentprocesses/${shop.DeploymentProcessId}`, ({ Steps }) => {
    Steps.find(({ Name }) => Name === 'Probe').Actions[0].Properties.Url = text();
    Steps.find(({ Name }) => Name === 'Deploy site').Actions[0].Packages[0].Properties = { Planted: text() };
    Steps.push(step('Planted'));
  });
  edit(`runbookProcesses/${all['runbooks/Web Shop/Backup'].RunbookProcessId}`, ({ Steps }) =>
    Steps.push(step('Planted')),
  );
  edit(`projects/${shop.Id}`, ({ Templates }) => Templates.push(parameter('Planted')));
  edit(`libraryvariablesets/${shared.Id}`, ({ Templates }) => Templates.push(parameter('Planted')));
  octopus.person.post('actiontemplates', {
    ...probe,
    Id: undefined,
    Name: 'Planted',
    Parameters: [parameter('Url')],
    Properties: { Planted: text() },
  });
  for (const owner of [shop, shared]) addVariables(octopus, owner, [{ Name: 'Planted', Value: text() }]);
  const values = `tenants/${all['tenants/North'].Id}/projectvariables`;
  const Variables = get(values).Variables.map((value) => ({ ...value, OwnerId: shop.Id }));
  Variables.find(({ Value }) => typeof Value === 'string').Value = text();
  put(values, { Variables });
  for (const key of ['environments/Test', 'lifecycles/Standard', 'projectgroups/Retail', 'accounts/Database'])
    edit(`${key.split('/')[0]}/${all[key].Id}`, (doc) => (doc.Description = text()));
}

/** The space's content with a name for every id, also inside texts. It owes nothing to export. */
function meaningOf(octopus) {
  const content = Object.entries(contentOf(octopus)).filter(([key]) => !key.includes('Decoy'));
  const keys = new Map(Object.entries<any>(documentsOf(octopus)).map(([key, { Id }]) => [Id, key]));
  const named = (id) => keys.get(id) ?? `${id.split('-')[0]}/${octopus.reveal(id).Name}`;
  return JSON.parse(JSON.stringify(Object.fromEntries(content)), (_key, value) =>
    typeof value === 'string' ? value.replace(ID, named) : value,
  );
}

async function succeeds(running) {
  const { status, stdout, stderr } = await running;
  expect(status, stdout + stderr).toBe(0);
  return { stdout, stderr };
}

describe('a random estate with ids planted in its texts', () => {
  const choices = fc.sample(fc.array(fc.nat(), { minLength: 200, maxLength: 200 }), { seed: 12, numRuns: 4 });
  it.each(choices.map((numbers, index) => [index, numbers]))('%i moves to another server', async (_, numbers) => {
    const pick = (list) => list[numbers.pop() % list.length];
    const [source, target] = [await server(), await server()];
    const { shop, production } = buildEstate(source.octopus);
    addMachines(source.octopus, { shop, production });
    const ids = [];
    for (const [prefix, make] of Object.entries(MAKERS)) {
      const name = pick(NAMES);
      ids.push(make(source.octopus, name, shop).Id);
      // As many as the source has, so that every id of the source names one of these.
      const decoys = MAKERS.Projects(target.octopus, `Decoy for ${prefix}`);
      for (let n = 0; n < Number(ids.at(-1).split('-')[1]); n++) make(target.octopus, `Decoy ${n}`, decoys);
      if (MADE_BY_HAND.includes(prefix)) make(target.octopus, name);
    }
    // In turn, so that each kind is planted at least once.
    let turn = numbers.pop();
    plant(source.octopus, () => pick(FORMS)(ids[turn++ % ids.length], pick([...ids, shop.Id])));

    const folder = folderWith();
    await succeeds(source.run('export', '-o', folder));
    expect(Object.values(filesIn(folder)).join('').match(ID)).toBeNull();
    await succeeds(cli(['validate', '-f', folder]));
    await succeeds(target.run('apply', '-f', folder));
    expect(meaningOf(target.octopus)).toEqual(meaningOf(source.octopus));

    const before = meaningOf(source.octopus);
    const processes = () =>
      Object.entries(withoutMarkers(documentsOf(source.octopus))).filter(([key]) =>
        /\/(process|variables|values)$/.test(key),
      );
    const untouched = processes();
    await succeeds(source.run('apply', '-f', folder));
    expect([meaningOf(source.octopus), processes()]).toEqual([before, untouched]);
  });
});

describe('ids in text', () => {
  async function withFeed(body) {
    const source = await server();
    const feed = MAKERS.Feeds(source.octopus, 'Docker Hub').Id;
    const step = scriptStep('Run', { script: { syntax: 'Bash', body: body(feed) }, properties: { Feed: feed } });
    await succeeds(source.apply([project('shop'), deploymentProcess('shop', [step])]));
    return { ...source, feed };
  }

  it('bring what they name into the export of a project, also from a script', async () => {
    const { run, feed } = await withFeed((id) => `curl /feeds/${id} "#{Url[${id}]}"`);
    const { stdout, stderr } = await succeeds(run('export', '--project', 'shop'));
    expect(documentsIn(stdout)).toContainEqual(expect.objectContaining({ kind: 'OctopusFeed' }));
    expect(stdout).toContain(`curl /feeds/$(octopus.feed:Docker Hub) "#{Url[${feed}]}"`);
    expect(stderr).toMatch(/steps\[Run\].script.body: the text holds the id Feeds-\d.*\$\(octopus.feed:Docker Hub\)/);
  });

  it('are checked offline, with the line and field of a wrong reference', async () => {
    const folder = folderWith({ 'a.yaml': [project('shop', { description: 'See $(octopus.fed:Hub)' })] });
    const { status, stderr } = await cli(['validate', '-f', folder]);
    expect(status).not.toBe(0);
    expect(stderr).toMatch(/a.yaml:\d+.*spec.description.*there is no kind "fed"/);
  });

  it('go to OCL and back through a server, and are refused without one', async () => {
    const { run, feed } = await withFeed(() => 'true');
    const [manifests, ocl, offline] = [folderWith(), folderWith(), folderWith()];
    await succeeds(run('export', '--project', 'shop', '-o', manifests));
    await succeeds(run('ocl', 'export', '-f', manifests, '-o', ocl));
    expect(filesIn(ocl)['deployment_process.ocl']).toContain(`Feed = "${feed}"`);
    const { stdout } = await succeeds(run('ocl', 'import', ocl));
    expect(documentsIn(stdout)[1].spec.steps[0].properties).toEqual({ Feed: '$(octopus.feed:Docker Hub)' });

    const { status, stderr } = await cli(['ocl', 'export', '-f', manifests, '-o', offline]);
    expect([status, stderr]).toEqual([2, expect.stringContaining('OCL needs the id of $(octopus.feed:Docker Hub)')]);
    const stranger = await server();
    const refused = await stranger.run('ocl', 'export', '-f', manifests, '-o', offline);
    expect([refused.status, refused.stderr]).toEqual([2, expect.stringContaining('has no feed "Docker Hub"')]);
    expect((await stranger.run('ocl', 'import', ocl)).stdout).toContain(`$(octopus.id:${feed}@`);
  });
});

/** Makes something for each id and name in the manifests. Gives them with that server's ids. */
function withStandIns(octopus, name, imported) {
  const made = new Map();
  const standIn = (id) => {
    if (!made.has(id)) made.set(id, MAKERS[id.split('-')[0]]?.(octopus, `For ${id.replace('-', ' ')}`).Id ?? id);
    return made.get(id);
  };
  const manifests = JSON.parse(JSON.stringify(imported), function (key, value) {
    if (key === 'name' && /^ActionTemplates-/.test(value)) return value.replace('-', ' ');
    return typeof value === 'string' ? value.replace(ID, standIn) : value;
  });
  const parts = Object.entries(makeStandIns(octopus, octopus.spaceId, manifests)).flatMap(([kind, names]) =>
    names.map((each, index) => manifest(kind, `stand-in-${index}`, { projectRef: { name }, name: each })),
  );
  return [...manifests, ...parts];
}

it.each(oclCorpus())('the real project $project moves with no id of its first server', async ({ project, files }) => {
  const imported = await succeeds(cli(['ocl', 'import', folderWith(Object.fromEntries(files)), '--name', project]));
  const [source, target] = [await server({ idOffset: 770_000 }), await server()];
  await succeeds(source.apply(withStandIns(source.octopus, project, documentsIn(imported.stdout))));
  // Secrets and old versions of templates do not travel.
  withStandIns(target.octopus, project, documentsIn(imported.stdout));

  const exported = await succeeds(source.run('export', '--project', project));
  const moved = documentsIn(exported.stdout);
  // The target's stand-ins have the same versions, which only the user can know.
  for (const { spec } of moved) if (spec.steps) delete spec.exported;
  await succeeds(target.apply(moved));
  const own = (octopus) => Object.entries(documentsOf(octopus)).filter(([key]) => key.split('/')[1] === project);
  expect(
    own(target.octopus)
      .map(([key]) => key)
      .sort(),
  ).toEqual(
    own(source.octopus)
      .map(([key]) => key)
      .sort(),
  );
  expect(JSON.stringify(documentsOf(target.octopus)).match(/\w+-770\d{3}\b/g)).toBeNull();
});
