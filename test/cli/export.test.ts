import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { LATEST_FIELD_SET } from '../../src/api/field-sets.js';
import { readBackDocument } from '../../src/engine/index.js';
import { kindOf } from '../../src/kinds/registry.js';
import { CONTRARY_QUIRKS } from '../simulator/index.js';
import { project } from '../support/manifests.js';
import {
  addProject,
  addVariables,
  BASH_SCRIPT,
  buildEstate,
  contentOf,
  documentsOf,
  restStep,
  SECRETS,
  setSteps,
  WINDOWS_SCRIPT,
  withoutMarkers,
} from './estate.js';
import { cli, documentsIn, filesIn, folderWith, server, withoutDigests } from './support.js';

async function estate(options = {}) {
  const source = await server(options);
  return { ...source, ...buildEstate(source.octopus) };
}

const titles = (yaml) => documentsIn(yaml).map(({ kind, metadata }) => `${kind} ${metadata.name}`);
const specOf = (yaml, kind, name) =>
  documentsIn(yaml).find((each) => each.kind === kind && each.metadata.name === name).spec;
const succeeds = async (running) => {
  const result = await running;
  expect(result.status, result.stdout + result.stderr).toBe(0);
  return result;
};

describe('the export of a project whose first channel was renamed', () => {
  it.for([[['Stable']], [['Default', 'Stable']]])('gives an empty server the channels %s', async ([names]) => {
    const [source, target, folder] = [await server(), await server(), folderWith()];
    await succeeds(source.apply([project('shop')]));
    const first = source.named('channels', 'Default');
    source.person.put(`channels/${first.Id}`, { ...first, Name: 'Stable' });
    if (names.includes('Default')) {
      source.person.post('channels', {
        ProjectId: first.ProjectId,
        Name: 'Default',
        Slug: 'other',
        Description: 'New',
      });
    }
    await succeeds(source.run('export', '--project', 'shop', '-o', folder));
    await succeeds(target.run('apply', '-f', folder));

    const channels = ({ person }) =>
      person
        .get('channels')
        .Items.map(({ Name, Slug, IsDefault }) => `${Name} ${Slug} ${IsDefault}`)
        .sort();
    expect(channels(target)).toEqual(channels(source));
    expect(channels(target)).toHaveLength(names.length);
  });
});

describe.for([
  { title: 'terse', flags: [] },
  { title: 'explicit, with script files', flags: ['--explicit', '--script-files'] },
  { title: 'from a server with the contrary quirks', flags: [], quirks: CONTRARY_QUIRKS },
])('the export of a space made by REST calls, $title', ({ flags, quirks }) => {
  async function exported() {
    const source = await estate({ quirks });
    const folder = folderWith();
    await succeeds(source.run('export', '-o', folder, ...flags));
    return { ...source, folder };
  }

  it('only reads, is valid, and shows no difference', async () => {
    const { octopus, run, folder } = await exported();
    expect((await succeeds(run('validate', '-f', folder))).stderr).not.toContain('warning');
    expect((await succeeds(run('diff', '-f', folder))).stdout).toBe('');
    expect(octopus.writes()).toEqual([]);
  });

  it('changes nothing but the ownership markers when applied', async () => {
    const { octopus, run, folder, shop } = await exported();
    const before = documentsOf(octopus);
    const { stdout } = await succeeds(run('apply', '-f', folder));
    const after = documentsOf(octopus);

    expect(stdout).not.toMatch(/created|updated/);
    expect(after['projects/Web Shop'].Description).toMatch(/owner: cli\/default\/web-shop\]$/);
    // These count every save, also that of a marker.
    for (const key of ['actiontemplates/HTTP probe', 'libraryvariablesets/Helpers', 'libraryvariablesets/Web Shop']) {
      before[key].Version++;
    }
    // Such a server lists a set in a new order each time.
    for (const documents of quirks ? [before, after] : []) {
      documents['tenants/North'].ProjectEnvironments[shop.Id].sort();
      documents['projects/Web Shop'].IncludedLibraryVariableSetIds.sort();
    }
    expect(withoutMarkers(after)).toEqual(withoutMarkers(before));
    expect(JSON.stringify(octopus.reveal(shop.VariableSetId))).toContain(SECRETS[0]);

    octopus.resetRequests();
    await succeeds(run('apply', '-f', folder));
    expect(octopus.writes()).toEqual([]);
  });

  it('gives an equal space on an empty server whose ids differ', async () => {
    const { octopus, folder } = await exported();
    const target = await server({ idOffset: 500, quirks });
    expect((await target.run('diff', '-f', folder)).status).toBe(1);
    await succeeds(target.run('apply', '-f', folder));
    expect(contentOf(target.octopus)).toEqual(contentOf(octopus));
    expect((await succeeds(target.run('diff', '-f', folder))).stdout).toBe('');
  });

  it('gives the same bytes again, also once it is applied', async () => {
    const { run, folder } = await exported();
    const [again, later] = [folderWith(), folderWith()];
    await succeeds(run('export', '-o', again, ...flags));
    await succeeds(run('apply', '-f', folder));
    await succeeds(run('export', '-o', later, ...flags));
    expect(filesIn(again)).toEqual(filesIn(folder));
    expect(filesIn(later)).toEqual(filesIn(folder));
  });
});

describe('going back to an older revision', () => {
  function editAsPeopleDo({ person, octopus, shop, test }) {
    person.edit(`deploymentprocesses/${shop.DeploymentProcessId}`, ({ Steps }) => {
      Steps[1].Actions[0].Properties['Octopus.Action.Script.ScriptBody'] = 'rm -rf data';
      Steps[1].Actions[0].Environments = [test.Id];
      Steps.splice(0, 1);
      Steps.push(restStep('Celebrate'));
    });
    addVariables(octopus, shop, [{ Name: 'Added', Value: 'later' }]);
    person.edit(`variables/${shop.VariableSetId}`, (set) => {
      set.Variables = set.Variables.filter(({ Name }) => Name !== 'Version');
      set.Variables.find(({ Name }) => Name === 'Agent').Value = '008';
    });
    person.edit(`projects/${shop.Id}`, (project) =>
      Object.assign(project, { Description: 'Other', IncludedLibraryVariableSetIds: [] }),
    );
  }

  async function backAndForth(flags, edit) {
    const source = await estate();
    const revision = async () => {
      const folder = folderWith();
      await succeeds(source.run('export', '-o', folder, ...flags));
      await succeeds(source.run('apply', '-f', folder));
      return { folder, content: contentOf(source.octopus) };
    };
    const older = await revision();
    edit(source);
    const newer = await revision();
    expect(newer.content).not.toEqual(older.content);
    for (const { folder, content } of [older, newer, older]) {
      await succeeds(source.run('apply', '-f', folder));
      expect(contentOf(source.octopus)).toEqual(content);
    }
    expect(JSON.stringify(source.octopus.reveal(source.shop.VariableSetId))).toContain(SECRETS[0]);
  }

  it('restores steps, variables and fields, and keeps the secrets', () => backAndForth([], editAsPeopleDo));

  it.for([[[]], [['--explicit']]])('also resets fields that had their default, with the flags %j', ([flags]) =>
    backAndForth(flags, ({ person, named }) => {
      const change = (collection, name, fields) =>
        person.edit(`${collection}/${named(collection, name).Id}`, (doc) => Object.assign(doc, fields));
      change('environments', 'Test', { Description: 'New', UseGuidedFailure: true });
      change('feeds', 'Images', { ApiVersion: 'v2' });
      change('libraryvariablesets', 'Web Shop', { Description: 'New' });
      change('tenants', 'North', { IsDisabled: true });
      change('projects', 'web_shop!', {
        IsDisabled: true,
        Templates: [{ Name: 'New', DisplaySettings: { 'Octopus.ControlType': 'Checkbox' } }],
        VersioningStrategy: { Template: '2.#{N}' },
        ProjectConnectivityPolicy: { AllowDeploymentsToNoTargets: false, ExcludeUnhealthyTargets: true },
      });
    }),
  );
});

describe('export', () => {
  it('writes what a person would: names, no defaults, scripts as blocks', async () => {
    const { run } = await estate();
    const { stdout } = await succeeds(run('export'));
    expect(specOf(stdout, 'DeploymentProcess', 'web-shop').steps[1]).toEqual({
      name: 'Migrate database',
      workerPool: 'Linux workers',
      container: { image: 'tools:1.10', feed: 'Images' },
      script: { syntax: 'Bash', body: BASH_SCRIPT },
    });
    expect(specOf(stdout, 'OctopusProjectGroup', 'retail')).toEqual({
      name: 'Retail',
      adopt: true,
      resetOmitted: true,
      exported: {
        ...{ server: expect.any(String), space: expect.any(String), object: expect.any(String) },
        ...{ resource: 'retail', content: expect.any(String), fields: LATEST_FIELD_SET },
      },
    });
    expect(stdout).toContain('        body: |\n          #!/bin/bash\n');
    expect(stdout).not.toMatch(/[A-Z][a-z]+s-\d+|[0-9a-f]{8}-[0-9a-f]{4}/);
  });

  it('takes a project with what it depends on, under the names that the whole space gives', async () => {
    const { run } = await estate();
    const { stdout } = await succeeds(run('export', '--project', 'Web Shop'));
    expect(titles(stdout).sort()).toEqual([
      'DeploymentProcess web-shop',
      'OctopusAccount database',
      'OctopusChannel web-shop-beta',
      'OctopusEnvironment production',
      'OctopusEnvironment test',
      'OctopusFeed images',
      'OctopusLifecycle standard',
      'OctopusProject web-shop',
      'OctopusProjectGroup retail',
      'OctopusRunbook web-shop-backup',
      'OctopusScriptModule helpers',
      'OctopusStepTemplate http-probe',
      'OctopusTagSet tier',
      'OctopusTeam approvers',
      'OctopusTrigger web-shop-nightly',
      'OctopusWorkerPool linux-workers',
      'VariableSet web-shop',
      'VariableSet web-shop-3',
    ]);
    expect(documentsIn((await run('export')).stdout)).toEqual(expect.arrayContaining(documentsIn(stdout)));
    await succeeds((await server()).apply(documentsIn(stdout)));
  });

  it('changes one line for one changed value, besides the digest', async () => {
    const { run, person, shop } = await estate();
    const before = (await run('export')).stdout;
    person.edit(`variables/${shop.VariableSetId}`, ({ Variables }) => {
      Variables.reverse().find(({ Value }) => Value === 'db.prod').Value = 'db.live';
    });
    expect(withoutDigests((await run('export')).stdout)).toBe(withoutDigests(before).replace('db.prod', 'db.live'));
  });

  it('lists the secrets to supply, and shows none', async () => {
    const { stdout, stderr } = await (await estate()).run('export');
    expect(stderr).toContain('VariableSet web-shop: variables[Db.Password].valueFrom');
    expect(stderr).toContain('prune: true, so applying removes');
    expect(stderr).toContain('OctopusFeed images: password');
    expect(stderr).toContain('OctopusAccount database: password');
    expect(stderr).toMatch(/OctopusTenant north: .*Shop\.Key/);
    for (const secret of SECRETS) expect(stdout + stderr).not.toContain(secret);
  });

  it('puts scripts in files byte for byte, but keeps one that a file would change', async () => {
    const { run, octopus } = await estate();
    setSteps(octopus, addProject(octopus, 'Odd'), [restStep('../../Escape', 'a'), restStep('Marked', '\uFEFFb')]);
    const folder = folderWith();
    await succeeds(run('export', '-o', folder, '--script-files'));
    const files = filesIn(folder);
    expect(files['scripts/web-shop/migrate-database.sh']).toBe(BASH_SCRIPT);
    expect(files['scripts/web-shop/drain.ps1']).toBe(WINDOWS_SCRIPT);
    expect(specOf(files['projects/odd.yaml'], 'DeploymentProcess', 'odd').steps.map(({ script }) => script)).toEqual([
      { syntax: 'Bash', bodyFrom: { configMapKeyRef: { name: 'odd-scripts', key: 'escape.sh' } } },
      { syntax: 'Bash', body: '\uFEFFb' },
    ]);
    expect((await run('export', '--script-files')).stderr).toContain('needs a folder');
  });

  it('keeps the name of the resource that already manages an object', async () => {
    const { run, apply } = await server();
    await apply([
      {
        apiVersion: 'octopus-operator.dev/v1alpha1',
        kind: 'OctopusProject',
        metadata: { name: 'legacy' },
        spec: { name: 'Billing' },
      },
    ]);
    expect(titles((await run('export', '--project', 'billing')).stdout)).toContain('OctopusProject legacy');
  });

  it('names what is in Git or hidden', async () => {
    const { run, octopus, person, shop, test } = await estate();
    const target = person.post('machines', {
      Name: 'web-01',
      EnvironmentIds: [test.Id],
      Roles: ['web'],
      Endpoint: { CommunicationStyle: 'None' },
    });
    addVariables(octopus, shop, [{ Name: 'Port', Value: '81', Scope: { Machine: [target.Id] } }]);
    person.edit(
      `projects/${shop.Id}`,
      (project) => (project.ExtensionSettings = [{ ExtensionId: 'jira', Values: { On: true } }]),
    );
    octopus.convertToGit('web_shop!');
    octopus.deny('TenantView');
    const { stdout, stderr } = await succeeds(run('export'));
    expect(stderr).toMatch(/of a Config as Code project stay in its repository/);
    expect(stderr).toMatch(/OctopusProject web-shop: a manifest cannot express its integration settings/);
    expect(titles(stdout)).toContain('OctopusDeploymentTarget web-01');
    expect(stderr).toContain('may not list tenants');
    expect(titles(stdout)).not.toContain('DeploymentProcess web-shop-2');
  });

  it('leaves out a value whose scope it cannot express, rather than widen it', async () => {
    const Variables = [
      { Name: 'Narrow', Value: 'x', Scope: { User: ['Users-1'] } },
      { Name: 'Plain', Value: 'y' },
    ];
    const adapter = kindOf('VariableSet').adapter({ projectRef: { name: 'shop' } });
    const space: any = { server: { http: { info: async () => ({ version: '2026.1.1' }) } } };
    expect(await readBackDocument({ adapter, space }, { Variables })).toMatchObject({
      spec: { variables: [{ name: 'Plain' }] },
      warnings: [expect.stringMatching(/"Narrow" is also scoped by User.*left out/)],
    });
  });

  it('pins a step that lags behind its template, and says so', async () => {
    const { run, person, named } = await estate();
    person.edit(`actiontemplates/${named('actiontemplates', 'HTTP probe').Id}`, (doc) => (doc.Properties.Added = 'x'));
    const { stdout, stderr } = await run('export');
    expect(specOf(stdout, 'DeploymentProcess', 'web-shop').steps[4].stepTemplate.version).toBe(0);
    expect(stderr).toContain('stays on version 0 of step template "HTTP probe"');
  });

  it('keeps an id that names nothing, so that the export still applies', async () => {
    const { run, octopus, apply } = await server();
    const Packages = [{ Name: 'old', PackageId: 'Old', FeedId: 'Feeds-99', AcquisitionLocation: 'Server' }];
    setSteps(octopus, addProject(octopus, 'Shop'), [restStep('Run', 'a', { Packages })]);
    const { stdout, stderr } = await run('export');
    expect(stderr).toContain('it refers to Feeds-99, which is deleted or hidden');
    expect((await succeeds(apply(documentsIn(stdout)))).stdout).toContain('DeploymentProcess shop unchanged');
  });

  it('rides out a failing server, and writes nothing when it cannot', async () => {
    const { run, octopus } = await estate();
    const clean = (await run('export')).stdout;
    octopus.injectFault({ method: 'GET', path: /deploymentprocesses/, status: 500, count: 2 });
    expect((await run('export')).stdout).toBe(clean);

    octopus.injectFault({ method: 'GET', path: /deploymentprocesses/, status: 500, count: 1_000 });
    const folder = folderWith();
    expect(await run('export', '-o', folder)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('could not be read'),
    });
    expect(filesIn(folder)).toEqual({});
  });

  it('leaves the other files of a folder, and names them', async () => {
    const folder = folderWith({ 'projects/gone.yaml': '# old\n' });
    const { stderr } = await (await estate()).run('export', '-o', folder);
    expect(stderr).toContain('also holds projects/gone.yaml');
    expect(filesIn(folder)['projects/gone.yaml']).toBe('# old\n');
    expect((await cli(['validate', '-f', join(folder, 'projects/web-shop.yaml')])).status).toBe(0);
  });

  it('suggests the project and the space that were meant', async () => {
    const { run } = await estate();
    expect((await run('export', '--project', 'Web Shpo')).stderr).toBe(
      'error: There is no project "Web Shpo". Did you mean "Web Shop"?\n',
    );
    expect((await run('export', '--space', 'Defualt')).stderr).toContain('Did you mean "Default"?');
  });
});
