import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { deploymentProcess, environment, manifest, project, scriptStep, variableSet } from '../support/manifests.js';
import { cli, envFor, folderWith, server } from './support.js';

const DELETE = { deletionPolicy: 'Delete' };
const channel = (name, of, spec = {}) => manifest('OctopusChannel', name, { projectRef: { name: of }, ...spec });
const inNamespace = (namespace) => (document) => ({ ...document, metadata: { ...document.metadata, namespace } });
const set = (rows, spec = {}, name = 'fleet') =>
  manifest('OctopusProjectSet', name, {
    generators: [{ list: rows.map((name) => ({ name })) }],
    template: [{ kind: 'OctopusProject', metadata: { name: '$(row.name)' } }],
    ...spec,
  });

/** What leaves, as `Kind name` to its action. */
const leavingIn = ({ stdout }) =>
  Object.fromEntries(
    JSON.parse(stdout).resources.flatMap(({ kind, name, action, object }) =>
      object ? [[`${kind} ${name}`, action]] : [],
    ),
  );

describe('diff --base', () => {
  /** The operator has applied `base`. */
  async function after(base, ...flags) {
    const site = await server();
    expect((await site.apply(base, '--installation', 'cluster', ...flags)).status).toBe(0);
    async function change(head, ...more) {
      site.octopus.resetRequests();
      const result = await site.diff(head, '--base', folderWith({ 'all.yaml': base }), ...more);
      expect(site.octopus.writes()).toEqual([]);
      return result;
    }
    return { ...site, change, leaving: async (head) => leavingIn(await change(head, '--format', 'json')) };
  }

  it('shows first what Octopus loses, whatever installation and namespace it is told', async () => {
    const base = [
      environment('Test'),
      environment('Live', { description: 'Old' }),
      project('shop', DELETE),
      deploymentProcess('shop', [scriptStep('Run')]),
      channel('beta', 'shop'),
    ];
    const { change } = await after(base, '--namespace', 'octopus');
    const head = [environment('Live', { description: 'New' })];
    const { status, stdout, stderr } = await change(head);
    expect(status).toBe(1);
    expect(stdout.split('\n').slice(0, 8)).toEqual([
      'TO BE DELETED FROM OCTOPUS, FOR GOOD',
      '  - OctopusProject shop: project "shop" (Projects-1), with its process, variables, runbooks, releases and deployment history',
      '  - OctopusChannel beta: channel "beta" (Channels-2)',
      '  - DeploymentProcess shop: what it declared in the deployment process of project "shop"',
      '',
      'No longer declared, and left in Octopus',
      '  ~ OctopusEnvironment test: environment "Test" (Environments-1)',
      '',
    ]);
    expect(stderr).toContain('3 to DELETE, 1 to update, 1 to leave in Octopus');
    expect((await change(head, '--format', 'markdown')).stdout).toMatch(
      /^### Octopus: 3 to DELETE.*\n\n> \[!CAUTION]\n.*\n\n```diff\n- OctopusProject shop/,
    );
  });

  it('follows each policy, also when every manifest goes', async () => {
    const base = [
      project('kept'),
      deploymentProcess('kept', [scriptStep('Run')], DELETE),
      variableSet('kept', [{ name: 'Host', value: 'db' }]),
      manifest('OctopusFeed', 'images', { feedType: 'Docker', feedUri: 'https://example.com', ...DELETE }),
      manifest('OctopusProjectGroup', 'paused', { suspend: true, ...DELETE }),
    ];
    const { leaving, person } = await after(base);
    person.post('projectgroups', { Name: 'paused' });
    expect(await leaving([])).toEqual({
      'OctopusProject kept': 'released',
      'DeploymentProcess kept': 'deleted',
      'VariableSet kept': 'released',
      'OctopusFeed images': 'deleted',
      'OctopusProjectGroup paused': 'released',
    });
  });

  it('says when a deletion would be held, and when a renamed resource deletes its object', async () => {
    const { change, person, named, leaving } = await after([environment('Live', DELETE), project('shop', DELETE)]);
    const Scope = { Environment: [named('environments', 'Live').Id] };
    person.edit('variables/variableset-Projects-1', ({ Variables }) =>
      Variables.push({ Name: 'Theirs', Value: 'x', Type: 'String', Scope }),
    );
    expect((await change([project('shop', DELETE)])).stderr).toMatch(
      /OctopusEnvironment live: Held for now: .*"Theirs"/,
    );
    expect(await leaving([environment('Live', DELETE), project('store', { name: 'shop' })])).toEqual({
      'OctopusProject shop': 'deleted',
    });
  });

  it("lets a project set decide a row's fate", async () => {
    const { leaving } = await after([set(['a', 'b'], DELETE)]);
    const both = (action) => ({ 'OctopusProject a': action, 'OctopusProject b': action });
    expect(await leaving([set(['a'], DELETE)])).toEqual({ 'OctopusProject b': 'deleted' });
    expect(await leaving([set(['a'], { deletionPolicy: 'Retain' })])).toEqual({ 'OctopusProject b': 'released' });
    expect(await leaving([set(['a', 'b'], { ...DELETE, suspend: true })])).toEqual({});
    expect(await leaving([set(['a'], { ...DELETE, suspend: true })])).toEqual({ 'OctopusProject b': 'deleted' });
    expect(await leaving([set(['a', 'b'], DELETE, 'renamed')])).toEqual(both('deleted'));
    expect(await leaving([project('a'), project('b')])).toEqual(both('deleted'));

    const retaining = await after([set(['a', 'b'])]);
    expect(await retaining.leaving([set(['a'], DELETE)])).toEqual({ 'OctopusProject b': 'deleted' });
  });

  it('warns of what a resumed set may delete, and retains a row that leaves a table as its set turns to Retain', async () => {
    const table = (...rows) => ({
      ...{ apiVersion: 'v1', kind: 'ConfigMap', metadata: { name: 'rows' } },
      data: { 'rows.csv': ['name', ...rows].join('\n') },
    });
    const generators = [{ table: { configMapKeyRef: { name: 'rows', key: 'rows.csv' } } }];
    const { change, diff } = await after([set([], { generators, ...DELETE }), table('a', 'b')]);
    const { stderr } = await change([set([], { generators }), table('a')]);
    expect(stderr).toContain('1 to leave in Octopus');
    expect(stderr).not.toContain('DELETE');
    const paused = folderWith({ 'all.yaml': [set(['a'], { suspend: true })] });
    expect((await diff([set(['a'])], '--base', paused)).stderr).toContain('default/fleet is resumed');
  });

  it('leaves an object with the resource that goes, though a new one declares it', async () => {
    const feed = (name) =>
      manifest('OctopusFeed', name, { name: 'Images', feedType: 'Docker', feedUri: 'https://example.com', ...DELETE });
    const process = deploymentProcess('kept', [scriptStep('Run')], DELETE);
    const { leaving } = await after([project('shop', DELETE), feed('old'), project('kept'), process]);
    const renamed = { ...process, metadata: { name: 'new' } };
    expect(await leaving([inNamespace('other')(project('shop')), feed('new'), project('kept'), renamed])).toEqual({
      'OctopusProject shop': 'deleted',
      'OctopusFeed old': 'deleted',
      'DeploymentProcess kept': 'deleted',
    });
  });

  it('counts the deletion of what it cannot find', async () => {
    const feed = manifest('OctopusFeed', 'images', { feedType: 'Docker', feedUri: 'https://example.com', ...DELETE });
    const { leaving, person, named, octopus } = await after([feed, project('shop', DELETE), environment('Test')]);
    const fates = {
      'OctopusFeed images': 'deleted',
      'OctopusProject shop': 'deleted',
      'OctopusEnvironment test': 'released',
    };
    person.edit(`feeds/${named('feeds', 'images').Id}`, (doc) => (doc.Name = 'Renamed'));
    expect(await leaving([])).toEqual(fates);
    octopus.grant([{ space: ['LifecycleView'] }]);
    expect(await leaving([])).toEqual(fates);
  });

  it('looks in the space that the connection named before, and sees a space take its content along', async () => {
    const { apply, diff } = await server();
    const space = manifest('OctopusSpace', 'second', { name: 'Second', ...DELETE });
    await apply([space, environment('There', { space: 'Second' })]);
    const apiKeySecretRef = { name: 'octopus', key: 'apiKey' };
    const connection = manifest('OctopusConnection', 'default', {
      url: 'https://example.com',
      space: 'Second',
      apiKeySecretRef,
    });
    const { stdout } = await diff([], '--base', folderWith({ 'all.yaml': [connection, space, environment('There')] }));
    expect(stdout).toContain('- OctopusEnvironment there: environment "There" (Environments-1)');
  });

  it('takes an empty base, and fails loudly on one that is not valid', async () => {
    const { diff } = await server();
    expect((await diff([project('shop')], '--base', folderWith())).status).toBe(1);
    const base = folderWith({ 'a.yaml': [project('a', { colour: 1 })] });
    const broken = await diff([project('shop')], '--base', base);
    expect((await diff([project('shop')], '--base', base, '--format', 'markdown')).stdout).toMatch(
      /<details open><summary>1 warning<\/summary>\s+```text\n.*REMOVALS ARE NOT SHOWN/,
    );
    expect(broken).toMatchObject({ status: 2, stderr: expect.stringContaining('REMOVALS ARE NOT SHOWN') });
    expect(broken.stdout).toContain('OctopusProject shop (to create)');
  });
});

describe('apply --prune', () => {
  const staying = [environment('Live'), project('shop')];
  const going = [environment('Test'), project('old'), channel('legacy', 'old'), channel('beta', 'shop')];
  const GOING = ['OctopusChannel beta', 'OctopusChannel legacy', 'OctopusEnvironment test', 'OctopusProject old'];
  const all = (action) => Object.fromEntries(GOING.map((title) => [title, action]));

  async function estate() {
    const site = await server();
    await site.apply([...staying, ...going]);
    await site.apply([project('neighbour')].map(inNamespace('other')));
    await site.apply([project('foreign')], '--installation', 'cluster');
    site.person.post('environments', { Name: 'By hand' });
    site.octopus.resetRequests();
    const names = (collection) => site.person.get(collection).Items.map(({ Name }) => Name);
    return { ...site, names };
  }

  it('takes its markers off what the files no longer declare, and nothing else', async () => {
    const { apply, diff, octopus, named } = await estate();
    expect(leavingIn(await diff(staying, '--prune', '--format', 'json'))).toEqual(all('released'));
    expect(octopus.writes()).toEqual([]);

    expect(leavingIn(await apply(staying, '--prune', '--format', 'json'))).toEqual(all('released'));
    expect(octopus.writes().map(({ method }) => method)).toEqual(Array(4).fill('PUT'));
    expect(named('projects', 'old').Description).toBe('');
    expect(leavingIn(await apply(staying, '--prune', '--format', 'json'))).toEqual({});
  });

  describe('--delete keeps what said deletionPolicy: Retain', () => {
    const RETAIN = { deletionPolicy: 'Retain' };
    const FLAGS = ['--prune', '--delete', '--yes', '--format', 'json'];

    it("in --base, with a project's parts and a set's rows", async () => {
      const { apply } = await server();
      const old = [environment('Test'), project('old', RETAIN), channel('legacy', 'old'), channel('beta', 'shop')];
      const base = [environment('Live'), project('shop', RETAIN), ...old, set(['row'], RETAIN)];
      await apply(base);
      const invalid = await apply(staying, ...FLAGS, '--base', folderWith({ 'all.yaml': '[' }));
      expect([invalid.status, invalid.stdout]).toEqual([2, '']);
      expect(leavingIn(await apply(staying, ...FLAGS, '--base', folderWith({ 'all.yaml': base })))).toEqual({
        ...all('deleted'),
        'OctopusProject old': 'released',
        'OctopusChannel legacy': 'released',
        'OctopusProject row': 'released',
      });
    });

    it('in a part of a project, or in a space, that would take it along, as diff foresees', async () => {
      const { apply, diff, named } = await server();
      const base = [
        ...[...staying, environment('Test'), environment('Kept', RETAIN)],
        ...[project('old', DELETE), channel('legacy', 'old', RETAIN), channel('beta', 'old')],
        ...[project('other'), variableSet('other', [{ name: 'Port', value: '80' }], RETAIN)],
      ];
      const space = (name) => manifest('OctopusSpace', name.toLowerCase(), { name });
      const head = [...staying, space('Third')];
      base.push(space('Second'), space('Third'), environment('There', { space: 'Second', ...RETAIN }));
      expect((await apply(base)).status).toBe(0);
      const flags = ['--prune', '--delete', '--format', 'json', '--base', folderWith({ 'all.yaml': base })];
      const [foreseen, done] = [await diff(head, ...flags), await apply(head, ...flags, '--yes')];
      expect(leavingIn(foreseen)).toEqual(leavingIn(done));
      expect(Object.entries(leavingIn(done)).filter(([, action]) => action !== 'released')).toEqual([
        ['OctopusEnvironment test', 'deleted'],
      ]);
      expect([foreseen.status, done.status]).toEqual([1, 0]);
      expect(done.stdout).toContain('is not deleted, since its OctopusChannel legacy says deletionPolicy: Retain');
      expect(named('channels', 'legacy')).toBeDefined();
    });

    it.each([{}, { 'a.yaml': staying, 'b.yaml': '404: Not Found' }])(
      'in a base that may lack it: %#',
      async (files) => {
        const { apply, diff, named } = await server();
        await apply(staying);
        const flags = ['--prune', '--delete', '--base', folderWith(files)];
        expect((await apply([...staying, environment('Test', RETAIN)], ...flags, '--yes')).status).toBe(0);
        for (const result of [await diff(staying, ...flags), await apply(staying, ...flags, '--yes')])
          expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining('holds no manifest') });
        expect(named('environments', 'Test')).toBeDefined();
      },
    );

    it('in a manifest that the variant omits', async () => {
      const { apply } = await server();
      await apply([...staying, environment('Test', RETAIN)]);
      const head = [...staying, environment('Test', { ...RETAIN, variants: { live: { omit: true } } })];
      expect(leavingIn(await apply(head, ...FLAGS, '--variant', 'live'))).toEqual({
        'OctopusEnvironment test': 'released',
      });
    });
  });

  it('diff --delete foresees that what the files still use is refused', async () => {
    const { apply, diff, octopus } = await server();
    const head = [...staying, deploymentProcess('shop', [{ ...scriptStep('Run'), environments: ['Test'] }])];
    await apply([...head, environment('Test'), environment('Idle')]);
    octopus.resetRequests();
    const flags = ['--prune', '--delete', '--format', 'json'];
    const fates = { 'OctopusEnvironment test': 'failed', 'OctopusEnvironment idle': 'deleted' };
    expect(leavingIn(await diff(head, ...flags))).toEqual(fates);
    expect(octopus.writes()).toEqual([]);
    expect(leavingIn(await apply(head, ...flags, '--yes'))).toEqual(fates);
  });

  it("does not delete a project that holds a person's secret", async () => {
    const { apply, person, named, octopus } = await server();
    await apply([...staying, project('old')]);
    const { VariableSetId } = named('projects', 'old');
    const theirs = { Name: 'Theirs', Value: 'by hand', Type: 'Sensitive', Scope: {} };
    person.edit(`variables/${VariableSetId}`, ({ Variables }) => Variables.push(theirs));
    const { status, stdout, stderr } = await apply(staying, '--prune', '--delete', '--yes');
    expect([status, stdout + stderr]).toEqual([1, expect.stringContaining('secret "Theirs"')]);
    expect(octopus.reveal(VariableSetId).Variables).toMatchObject([theirs]);
  });

  it('deletes only with a further flag and a confirmation', async () => {
    const { apply, octopus, names } = await estate();
    const edited = [...staying, environment('New')];
    const files = folderWith({ 'all.yaml': edited });
    const ask = (stdin) =>
      cli(['apply', '-f', files, '--prune', '--delete'], { env: envFor(octopus), stdin, isTTY: true });
    for (const refused of [
      await apply(edited, '--delete'),
      await apply(edited, '--prune', '--delete'),
      await ask('n\n'),
    ])
      expect(refused.status).toBe(2);
    expect(octopus.writes()).toEqual([]);

    const { status, stderr } = await ask('y\n');
    expect([status, stderr.includes('project "old"'), stderr.includes(octopus.url)]).toEqual([0, true, true]);
    expect(names('projects').sort()).toEqual(['foreign', 'neighbour', 'shop']);
    expect(names('environments').sort()).toEqual(['By hand', 'Live', 'New']);
  });

  it.each([
    ['hold no manifest', {}],
    ['declare no object', { 'a.yaml': [manifest('OctopusStepGroup', 'group', { steps: [scriptStep('Run')] })] }],
    ['have 1 error', { 'a.yaml': staying, 'b.yaml': 'kind: [' }],
    ['is suspended', { 'a.yaml': [...staying, set(['old'], { suspend: true })] }],
    ['(standard input) holds no manifest', { 'a.yaml': staying }, '-f', '-'],
    ['b.yaml holds no manifest', { 'a.yaml': staying, 'more/b.yaml': '' }],
    ['b.yaml holds no manifest', { 'a.yaml': staying, 'b.yaml': '404: Not Found' }],
    ['b.json holds no manifest', { 'a.yaml': staying, 'b.json': '{"message": "Bad credentials"}' }],
    ['b.yml holds no manifest', { 'a.yaml': staying, 'b.yml': 'version https://git-lfs.github.com/spec/v1\nsize 9' }],
    ['cut.yaml holds no manifest', { 'a.yaml': staying, 'cut.yaml': 'apiVersion: octopus-op' }],
    ['404.json holds no manifest', { 'a.yaml': staying, '404.json': '{"apiVersion": "v1", "kind": "Status"}' }],
    ['c.yaml holds no', { 'a.yaml': staying, 'c.yaml': 'apiVersion: ENC[a]\nkind: ENC[b]\nmetadata:\n  name: ENC[c]' }],
    ['kustomization.yaml holds no', { 'a.yaml': staying, 'team/kustomization.yaml': 'kind: Kustomization' }],
    ['team holds no', { 'a.yaml': staying, 'team/.DS_Store': '' }],
    ['team holds no manifest', { 'a.yaml': staying, 'team/.git': 'gitdir: ../.git/modules/team' }],
    ['some resources failed', { 'a.yaml': [environment('Live'), project('shop', { lifecycle: 'Absent' })] }],
  ])('prunes nothing, saying "%s"', async (cause, files, ...flags) => {
    const { run, octopus } = await estate();
    const { status, stderr } = await run('apply', '-f', folderWith(files), ...flags, '--prune', '--delete', '--yes');
    expect(status).not.toBe(0);
    expect(stderr).toContain(cause);
    expect(octopus.writes()).toEqual([]);
  });

  it.each([
    ['a submodule that was not fetched', (path) => mkdirSync(path)],
    ['a link to nowhere', (path) => symlinkSync('elsewhere', path)],
    ["a folder's link that Git checked out as text", (path) => writeFileSync(path, 'spare')],
    ['a link to nowhere that Git checked out as text', (path) => writeFileSync(path, '../else/where')],
  ])('prunes nothing beside %s', async (_, make) => {
    const { run, octopus } = await estate();
    const folder = folderWith({ 'a.yaml': staying, 'spare/.gitkeep': '', 'scripts/run.sh': 'ls', VERSION: '1.2' });
    expect(await run('diff', '-f', folder, '--prune')).toMatchObject({ status: 1 });
    make(join(folder, 'team'));
    const { status, stderr } = await run('apply', '-f', folder, '--prune', '--delete', '--yes');
    expect([status, octopus.writes()]).toEqual([2, []]);
    expect(stderr).toContain('team holds no manifest');
  });

  it.each([
    ['released', ({ person }, id) => person.edit(`projects/${id}`, (doc) => (doc.Description = ''))],
    ['cloned', ({ octopus }, id) => octopus.clone(id, 'copy')],
  ])('deletes no project that is %s while the question waits, nor its channel', async (_, meddle) => {
    const site = await estate();
    async function* answer() {
      meddle(site, site.named('projects', 'old').Id);
      yield 'y\n';
    }
    const args = ['apply', '-f', folderWith({ 'a.yaml': staying }), '--prune', '--delete', '--format', 'json'];
    const result = await cli(args, { env: envFor(site.octopus), stdin: answer(), isTTY: true });
    expect(leavingIn(result)).toEqual({
      ...all('deleted'),
      'OctopusProject old': 'failed',
      'OctopusChannel legacy': 'failed',
    });
    expect([site.names('projects'), site.names('channels')].flat()).toEqual(expect.arrayContaining(['old', 'legacy']));
  });

  it('reads the variables of all projects a few times for many deletions, and still holds what a person scoped', async () => {
    const { apply, person, named, octopus } = await server();
    const count = 30;
    const projects = Array.from({ length: count }, (_, index) => project(`app-${index}`));
    await apply([...projects, ...projects.map((_, index) => environment(`Stage-${index}`))]);
    // Each deletion narrows the scope, so the last of these two would take the value along.
    const Scope = { Environment: ['Stage-0', 'Stage-1'].map((name) => named('environments', name).Id) };
    person.edit('projects/app-7/variables', ({ Variables }) =>
      Variables.push({ Name: 'Theirs', Value: 'x', Type: 'String', Scope }),
    );
    octopus.resetRequests();
    const result = await apply(projects, '--prune', '--delete', '--yes', '--format', 'json');
    expect(Object.values(leavingIn(result)).filter((action) => action === 'failed')).toHaveLength(1);
    expect(person.get('projects/app-7/variables').Variables).toHaveLength(1);
    expect(octopus.requests.filter(({ path }) => path.endsWith('/variables/all')).length).toBeLessThan(2 * count);
  });

  it.each([true, false])('holds for a secret that is scoped between two deletions (log shown: %s)', async (isShown) => {
    const { apply, person, named, octopus } = await server();
    const stages = ['One', 'Two'];
    await apply([project('shop'), ...stages.map((name) => environment(name))]);
    const Environments = stages.map((name) => [named('environments', name).Id]);
    const secrets = Environments.map((Environment) => ({
      ...{ Name: 'Theirs', Value: 'x', Type: 'Sensitive', IsSensitive: true },
      Scope: { Environment },
    }));
    const before = () => person.edit('projects/shop/variables', ({ Variables }) => Variables.push(...secrets));
    octopus.injectFault({ method: 'DELETE', path: /environments/, before, times: 1 });
    if (!isShown) octopus.deny('EventView');
    const result = await apply([project('shop')], '--prune', '--delete', '--yes', '--format', 'json');
    expect(Object.values(leavingIn(result)).sort()).toEqual(['deleted', 'failed']);
    expect(person.get('projects/shop/variables').Variables).toHaveLength(1);
  });

  it('deletes neither of two objects with one marker in different spaces', async () => {
    const { apply, person, named } = await estate();
    const { Id } = person.post('/api/spaces', { Name: 'Second', SpaceManagersTeams: ['teams-managers'] });
    person.post(`/api/${Id}/environments`, { Name: 'Test', Description: named('environments', 'Test').Description });
    const head = [...staying, manifest('OctopusEnvironment', 'second', { space: 'Second' })];
    const result = await apply(head, '--prune', '--delete', '--yes', '--format', 'json');
    expect(leavingIn(result)['OctopusEnvironment test']).toBe('failed');
    expect([named('environments', 'Test').Name, person.get(`/api/${Id}/environments`).TotalResults]).toEqual([
      'Test',
      2,
    ]);
  });

  it('deletes nothing that the files still stand for, use or suspend, or that holds what a person added', async () => {
    const { apply, person, named } = await server();
    const user = deploymentProcess('parent', [scriptStep('Run', { environments: ['Used'] })]);
    const environments = ['Used', 'Paused', 'Scoped'].map((name) => environment(name));
    await apply([project('before', { name: 'Shop' }), project('parent'), user, ...environments]);
    const Scope = { Environment: [named('environments', 'Scoped').Id] };
    person.edit(`variables/${named('projects', 'Shop').VariableSetId}`, ({ Variables }) =>
      Variables.push({ Name: 'Theirs', Value: 'x', Type: 'String', Scope }),
    );

    const head = [project('after', { name: 'Shop', adopt: true }), user, environment('Paused', { suspend: true })];
    const result = await apply(head, '--prune', '--delete', '--yes', '--format', 'json');
    expect(leavingIn(result)).toEqual({
      'OctopusProject before': 'released',
      'OctopusEnvironment used': 'failed',
      'OctopusEnvironment scoped': 'failed',
    });
    expect(['projects', 'environments'].map((all) => person.get(all).TotalResults)).toEqual([2, 3]);
    expect(named('projects', 'Shop').Description).toContain('cli/default/after');
  });

  const deleting = ['--prune', '--delete', '--yes', '--format', 'json'];

  it("deletes nobody's clone, nor what is in one", async () => {
    const { apply, person, named, octopus } = await server();
    await apply([project('shop'), channel('beta', 'shop'), project('old'), project('other'), channel('rc', 'other')]);
    const clone = (name, changes = {}) => {
      const { Description, LifecycleId, ProjectGroupId } = named('projects', name);
      return person.post('projects', { Name: `Copy of ${name}`, Description, LifecycleId, ProjectGroupId, ...changes });
    };
    const copyChannel = (Name, { Id }) =>
      person.post('channels', { Name, ProjectId: Id, Description: named('channels', Name).Description });
    clone('old');
    copyChannel('beta', clone('shop'));
    copyChannel('rc', clone('other', { Description: '' }));
    const original = named('channels', 'rc').Id;
    octopus.resetRequests();
    expect(leavingIn(await apply([project('shop'), project('other')], ...deleting))).toEqual({
      'OctopusProject old': 'failed',
      'OctopusChannel beta': 'failed',
      'OctopusChannel rc': 'deleted',
    });
    expect(octopus.writes().map(({ path }) => path.split('/').at(-1))).toEqual([original]);
  });

  it('deletes no space that the files are in, and nothing that a suspended resource uses', async () => {
    const { apply, octopus } = await server();
    const kept = [manifest('OctopusTeam', 'system', { systemWide: true }), environment('There', { space: 'Second' })];
    const group = manifest('OctopusProjectGroup', 'group');
    await apply([...kept, group, manifest('OctopusSpace', 'second', { name: 'Second' })]);
    octopus.resetRequests();
    const paused = project('shop', { projectGroup: 'group', suspend: true });
    expect(leavingIn(await apply([...kept, paused], ...deleting))).toEqual({
      'OctopusSpace second': 'failed',
      'OctopusProjectGroup group': 'failed',
    });
    expect(octopus.writes()).toEqual([]);
  });

  it('deletes the child of a project whose resource is renamed at the same time', async () => {
    const { apply, named } = await server();
    await apply([project('before', { name: 'Shop' }), channel('beta', 'before')]);
    await apply([project('after', { name: 'Shop', adopt: true })], ...deleting);
    expect(named('channels', 'beta')).toBeUndefined();
  });

  it('prunes a freeze once, and not that of another space', async () => {
    const { apply } = await server();
    const times = { start: '2030-12-24T00:00:00Z', end: '2030-12-27T00:00:00Z' };
    const inSpace = (name, space) => [
      environment(name, { space }),
      project(name, { space }),
      manifest('OctopusDeploymentFreeze', name, { ...times, space, projects: [{ name, environments: [name] }] }),
    ];
    const [here, system] = [inSpace('here', 'Default'), manifest('OctopusSpace', 'second', { name: 'Second' })];
    expect((await apply([system, ...here, ...inSpace('there', 'Second')])).status).toBe(0);
    const { resources } = JSON.parse((await apply([system, ...here.slice(0, 2)], ...deleting)).stdout);
    expect(resources.filter(({ object }) => object)).toMatchObject([{ name: 'here', action: 'deleted' }]);
  });

  it('stays in the spaces that the files use', async () => {
    const { apply, octopus, person } = await server();
    const { Id } = person.get('/api/users/me');
    person.post('/api/spaces', {
      Name: 'Second',
      SpaceManagersTeams: ['teams-everyone'],
      SpaceManagersTeamMembers: [Id],
    });
    const second = [environment('There', { space: 'Second' })];
    await apply([environment('Here'), ...second, manifest('OctopusTeam', 'system', { systemWide: true })]);
    octopus.resetRequests();
    expect((await apply(second, '--prune')).status).toBe(0);
    expect(octopus.writes()).toEqual([]);
  });
});
