import { describe, expect, it } from 'vitest';
import { OctopusProject } from '../../src/api/project.js';
import {
  deploymentProcess,
  environment,
  fromSecret,
  manifest,
  project,
  scriptStep,
  secret,
  variableSet,
} from '../support/manifests.js';
import { workbench } from '../support/workbench.js';

const url = 'https://git.example.com/shop.git';
const git = { url, credential: { anonymous: true } };
const inGit = (settings = {}, spec = {}) => project('shop', { git: { ...git, ...settings }, ...spec });
const child = (kind, name, spec) => manifest(kind, name, { projectRef: { name: 'shop' }, ...spec });
const held = { problem: { reason: 'DestructiveChange' }, writes: [] };

describe('a new project in Git', () => {
  it('takes each kind of credential in turn, and makes one commit in all', async () => {
    const { apply, put, octopus, view } = await workbench();
    put(secret('git', { token: 'planted' }));
    const password = fromSecret('git', 'token');
    const [library] = await apply(manifest('OctopusGitCredential', 'shared', { username: 'ci', password }));
    const choices = [
      [{ library: 'shared' }, { Type: 'Reference', Id: library.id }],
      [
        { usernamePassword: { username: 'me', password } },
        { Type: 'UsernamePassword', Username: 'me', Password: 'planted' },
      ],
      [{ gitHubConnection: 'GitHubAppConnections-1' }, { Type: 'GitHub', Id: 'GitHubAppConnections-1' }],
      [{ anonymous: true }, { Type: 'Anonymous' }],
    ];
    for (const [credential, stored] of choices) {
      const [{ id }] = await apply(inGit({ credential }, { resetOmitted: true }));
      expect(octopus.reveal(id).PersistenceSettings.Credentials).toEqual(stored);
      expect(octopus.reveal(id).Description).toMatch(/^Managed in Git/);
    }
    expect((await view(inGit())).git).toEqual(git);
    expect(octopus.gitFolders()).toMatchObject([{ url, basePath: '.octopus', commits: [{ branch: 'main' }] }]);
  });

  it('commits to another branch when the default one is protected', async () => {
    const { sync, octopus } = await workbench();
    const cases = [
      [{ protectDefaultBranch: true }, 'octopus-vcs-conversion'],
      [{ protectedBranches: ['ma*'] }, 'octopus-vcs-conversion'],
      [{ protectDefaultBranch: true, initialCommit: { branch: 'setup', message: 'Hello' } }, 'setup'],
    ] as const;
    for (const [index, [settings, branch]] of cases.entries()) {
      const { problem, warnings } = await sync(
        project(`p${index}`, { git: { ...git, basePath: `p${index}`, ...settings } }),
      );
      expect([problem, warnings]).toEqual([undefined, [expect.stringContaining(`on branch ${branch}. Merge`)]]);
      expect(octopus.gitFolders()[index].branches).toEqual([branch]);
    }
    expect(octopus.gitFolders()[2].commits[0].message).toBe('Hello');
  });

  it.each([
    ['is finished without status', false],
    ['is held if it has got content meanwhile', true],
  ])('whose conversion was refused %s', async (_, hasContent) => {
    const { sync, apply, octopus, bindings } = await workbench();
    octopus.injectFault({ path: '/git/convert', status: 400, message: 'Authentication failed' });
    const { id, problem } = await sync(inGit());
    expect(problem.message).toContain('Authentication failed');
    if (hasContent) await apply(variableSet('shop', [{ name: 'Internal', value: 'not for Git' }]));
    bindings.clear();
    expect((await sync(inGit())).problem?.reason).toBe(hasContent ? 'DestructiveChange' : undefined);
    expect(octopus.reveal(id).IsVersionControlled).toBe(!hasContent);
  });

  it("does not get another project's folder, even when both are made at once", async () => {
    const { sync, octopus } = await workbench();
    const twin = (name, more = {}) => project(name, { git: { ...git, ...more }, allowDestructive: true });
    const outcomes = await Promise.all([sync(twin('a')), sync(twin('b'))]);
    expect(outcomes.map(({ problem }) => problem?.reason).sort()).toEqual(['InvalidSpec', undefined]);
    const late = await sync(twin('c', { url: 'https://git.example.com/Shop', basePath: '.octopus/' }));
    expect(late).toMatchObject({ problem: { message: expect.stringContaining('spec.git.basePath') }, writes: [] });
    expect(octopus.documents().filter(({ doc }) => doc.IsVersionControlled)).toHaveLength(1);
  });
});

describe('what the files of a project name', () => {
  const DELETE = { deletionPolicy: 'Delete' };
  async function setUp() {
    const bench = await workbench();
    await bench.apply(environment('Test', DELETE), environment('Spare', DELETE), environment('Other'), project('shop'));
    await bench.apply(variableSet('shop', [{ name: 'A', value: '1', scope: { environments: ['Test', 'Other'] } }]));
    await bench.apply(inGit({}, { allowDestructive: true }));
    return bench;
  }

  it('is neither deleted nor given another slug', async () => {
    const { sync, release } = await setUp();
    await expect(release(environment('Test', DELETE))).rejects.toThrow('variables of project "shop"');
    expect(await sync(environment('Test', { slug: 'qa' }))).toMatchObject(held);
    expect((await sync(environment('Test', { description: 'New' }))).problem).toBeUndefined();
    expect(await release(environment('Spare', DELETE))).toBe('deleted');
  });

  it('is held for another branch too', async () => {
    const { octopus, person, release, idOf } = await setUp();
    octopus.fork('shop', 'release/1');
    person.put(`projects/${idOf(project('shop'))}/main/variables`, { Variables: [] });
    await expect(release(environment('Test', DELETE))).rejects.toThrow('on branch release/1');
    expect(await release(environment('Spare', DELETE))).toBe('deleted');
  });

  it('may go with the project', async () => {
    const { apply, release } = await setUp();
    await apply(inGit({}, DELETE));
    expect(await release(environment('Test', DELETE))).toBe('deleted');
  });

  it('cannot be told while the branch cannot be read', async () => {
    const { octopus, release } = await setUp();
    octopus.injectFault({ path: /deploymentprocesses/, status: 400, message: 'Authentication failed' });
    await expect(release(environment('Spare', DELETE))).rejects.toThrow('which cannot be read');
  });
});

describe('an existing project', () => {
  it('commits the plain variables that leave their manifest in the same change, whichever comes first', async () => {
    const { apply, sync, put, octopus } = await workbench();
    await apply(project('shop'), variableSet('shop', [{ name: 'Plain', value: '1' }]));
    const [after, emptied] = [inGit({}, { allowDestructive: true }), variableSet('shop', [])];
    put(after);
    expect(await sync(emptied)).toMatchObject(held);
    await apply(emptied, after);
    expect(octopus.gitFolders()[0].variables).toMatchObject([{ Name: 'Plain' }]);
  });

  it('is held even when it is empty, in a preview too', async () => {
    const { sync } = await workbench();
    await sync(project('shop'));
    expect(await sync(inGit())).toMatchObject(held);
    expect((await sync(inGit(), { dryRun: true })).problem.message).toContain(`cannot be undone. It commits`);
  });

  it('takes its content into Git, and what stays in the database goes on as declared', async () => {
    const { apply, sync, put, release, octopus, idOf } = await workbench();
    put(secret('db', { password: 'planted' }));
    const password = {
      ...{ name: 'Password', valueFrom: fromSecret('db', 'password') },
      scope: { steps: ['Migrate database', 'runbook/Back up/Dump it'], processes: ['runbook/Back up'] },
    };
    const packaged = scriptStep('Migrate database', { packages: [{ name: 'tool', packageId: 'Tool' }] });
    const process = deploymentProcess('shop', [packaged], { deletionPolicy: 'Delete' });
    const runbook = child('OctopusRunbook', 'backup', {
      name: 'Back up',
      steps: [scriptStep('Dump it')],
      publish: true,
      deletionPolicy: 'Delete',
    });
    const trigger = child('OctopusTrigger', 'nightly', {
      schedule: { cron: '0 0 2 * * *' },
      runRunbook: { runbook: 'Back up', environments: ['Test'] },
    });
    const variables = variableSet('shop', [{ name: 'Plain', value: '1' }, password]);
    const staying = {
      resetOmitted: true,
      exported: { fields: 2 },
      ephemeralEnvironments: { provisioningRunbook: 'Back up' },
      releaseCreation: { enabled: true, channel: 'Default', package: { step: 'Migrate database', package: 'tool' } },
    };
    const before = project('shop', { ...staying, deploymentSettings: { releaseNotesTemplate: 'Notes' } });
    await apply(environment('Test'), before, process, runbook, trigger, variables);

    const after = inGit({}, { ...staying, disabled: true, allowDestructive: true });
    await apply(after);
    const [folder] = octopus.gitFolders();
    expect(folder).toMatchObject({
      steps: [{ Name: 'Migrate database' }],
      variables: [{ Name: 'Plain' }],
      runbooks: [{ Id: 'back-up' }],
    });
    expect(octopus.reveal(idOf(after))).toMatchObject({
      IsDisabled: true,
      ReleaseNotesTemplate: 'Notes',
      ProvisioningRunbookId: 'back-up',
    });
    for (const resource of [after, trigger])
      expect(await sync(resource)).toMatchObject({ problem: undefined, writes: [] });
    for (const resource of [process, runbook, variables])
      expect((await sync(resource)).problem.reason).toBe('VersionControlled');

    const secrets = (scope) => variableSet('shop', [{ ...password, scope }]);
    await apply(secrets(password.scope));
    const { Scope, Value } = octopus.reveal(idOf(variables)).Variables[0];
    expect([Scope.Action.sort(), Scope.ProcessOwner, Value]).toEqual([
      ['dump-it', 'migrate-database'],
      ['back-up'],
      'planted',
    ]);
    expect(await sync(secrets({ steps: ['Not there'] }))).toMatchObject({
      problem: { message: expect.stringContaining('step "Not there" on branch main') },
      writes: [],
    });
    for (const resource of [process, runbook]) expect(await release(resource)).toBe('untouched');
    expect(octopus.gitFolders()).toEqual([folder]);
  });
});

it('a project in Git is held before it looks for its files elsewhere, and stays in Git without the field', async () => {
  const { sync, octopus, person, view } = await workbench();
  const { id } = await sync(inGit());
  for (const move of [{ url: 'https://git.example.com/other.git' }, { basePath: 'deploy' }])
    expect(await sync(inGit(move))).toMatchObject(held);
  expect(await sync(inGit({ basePath: '.octopus/' }))).toMatchObject({ problem: undefined, writes: [] });
  await sync(inGit({ basePath: 'deploy' }, { allowDestructive: true }));
  expect(octopus.reveal(id).PersistenceSettings.BasePath).toBe('deploy');

  expect(await sync(project('shop', { resetOmitted: true, exported: { fields: 2 } }))).toMatchObject({
    problem: undefined,
    writes: [],
  });

  person.edit(`projects/${id}`, (doc) => (doc.PersistenceSettings.Url = 'https://me:planted@git.example.com/shop.git'));
  const drifted = await sync(inGit({ basePath: 'deploy' }));
  expect(drifted).toMatchObject(held);
  expect(JSON.stringify([drifted, drifted.problem.message, await view(inGit())])).not.toContain('planted');
});

it('leaves the plain variables that an older project in Git still has in the database', async () => {
  const { apply, sync, octopus, person } = await workbench();
  const [{ id }, set] = await apply(project('shop'), variableSet('shop', [{ name: 'Plain', value: '1' }]));
  const { Variables } = octopus.reveal(set.id);
  octopus.convertToGit(id);
  person.edit(`variables/${set.id}`, (doc) => (doc.Variables = Variables));
  expect((await sync(variableSet('shop', [{ name: 'Plain', value: '1' }], { prune: true }))).writes).toEqual([]);
});

it.each([
  [{ git: { ...git, url: 'https://me:token@git.example.com/shop.git' } }, 'without a password'],
  [{ git: { url, credential: { anonymous: true, library: 'Shared' } } }, 'set exactly one of library'],
  [{ git, deploymentSettings: {} }, 'remove deploymentSettings'],
])('refuses %j', (spec, message) => {
  expect(OctopusProject.spec.safeParse(spec).error.message).toContain(message);
});
