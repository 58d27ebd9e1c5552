/** What export and ocl export do to a folder, and what they keep out of it. */
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { writeYaml } from '../../src/formats/yaml.js';
import { neededForKinds, roleFor } from '../../src/kinds/permissions.js';
import {
  deploymentProcess,
  environment,
  manifest,
  project,
  scriptStep,
  secret,
  variableSet,
} from '../support/manifests.js';
import { cli, documentsIn, filesIn, folderWith, server } from './support.js';

const script = (name: string, body: string) => ({ name, script: { syntax: 'Bash', body } });
const withProcess = (name: string, spec = {}) => [
  project(name, spec),
  deploymentProcess(name, [script('Run', `echo ${name}`)]),
];

/** Applying an export also marks what the space came with. */
const contentWrites = (octopus) =>
  octopus.writes().flatMap(({ path }) => (/lifecycles|projectgroups|workerpools/.test(path) ? [] : path));

async function serverWith(manifests: object[], options = {}) {
  const site = await server(options);
  const { status, stderr } = await site.apply(manifests);
  expect(status, stderr).toBe(0);
  const folder = folderWith();
  async function exportTo(...flags: string[]) {
    const result = await site.run('export', '-o', folder, ...flags);
    expect(result.status, result.stderr).toBe(0);
    return { ...result, files: filesIn(folder) };
  }
  async function expectInSync(...flags: string[]) {
    const result = await site.run('diff', '-f', folder, ...flags);
    expect(result, result.stderr).toMatchObject({ status: 0, stdout: '' });
  }
  return { ...site, folder, exportTo, expectInSync };
}

it('a second ocl import into a file keeps the manifests that a person added', async () => {
  const folder = folderWith({ 'ocl/variables.ocl': 'variable "Port" {\n  value "80" {}\n}\n' });
  const file = join(folder, 'shop.yaml');
  const importIt = () => cli(['ocl', 'import', join(folder, 'ocl'), '--name', 'Shop', '-o', file]);
  await importIt();
  appendFileSync(file, `---\n${writeYaml([manifest('OctopusChannel', 'beta', { projectRef: { name: 'shop' } })])}`);
  const before = documentsIn(readFileSync(file, 'utf8'));
  expect((await importIt()).status).toBe(0);
  expect(documentsIn(readFileSync(file, 'utf8'))).toEqual(before);
});

describe('a second export into a folder', () => {
  const SCRIPTS = ['--script-files'];
  it.each([
    [SCRIPTS, SCRIPTS],
    [[], SCRIPTS],
    [SCRIPTS, []],
  ])('leaves the first project declared: %j, then %j', async (first, second) => {
    const { exportTo, expectInSync } = await serverWith([...withProcess('one'), ...withProcess('two')]);
    await exportTo('--project', 'one', ...first);
    const { files } = await exportTo('--project', 'two', ...second);
    await expectInSync('--prune');
    expect((await exportTo('--project', 'two', ...second)).files).toEqual(files);
  });

  it("keeps what a person added to the kustomization and to a project's file", async () => {
    const { exportTo, folder } = await serverWith([...withProcess('one'), ...withProcess('two')]);
    await exportTo('--project', 'one', ...SCRIPTS);
    appendFileSync(join(folder, 'kustomization.yaml'), '# Ours\nnamespace: default\n');
    appendFileSync(join(folder, 'projects/one.yaml'), `---\n${writeYaml([secret('mine', { a: 'b' })])}`);
    const { files } = await exportTo(...SCRIPTS);
    expect(files['kustomization.yaml']).toContain('# Ours\nnamespace: default\n');
    expect(documentsIn(files['projects/one.yaml']).at(-1)).toMatchObject({ kind: 'Secret' });
  });

  it.each([
    ['its slug', { Name: 'Shop!', Slug: 'shop' }, { Slug: 'store' }],
    ['its name', { Name: 'Shop', Slug: 'second' }, {}],
  ])('does not replace the file of a renamed project when a new one has taken %s', async (_, taken, freed) => {
    const { exportTo, folder, person, named, run } = await serverWith([project('one')]);
    const { LifecycleId, ProjectGroupId } = named('projects', 'one');
    const { Id } = person.post('projects', { Name: 'Shop', LifecycleId, ProjectGroupId });
    const { files } = await exportTo('--project', 'Shop');
    person.edit(`projects/${Id}`, (doc) => Object.assign(doc, { Name: 'Store', ...freed }));
    person.post('projects', { ...taken, LifecycleId, ProjectGroupId });
    for (const output of [folder, join(folder, 'projects/shop.yaml')]) {
      const { status, stderr } = await run('export', '-o', output, '--project', taken.Name);
      expect([status, stderr]).toEqual([2, expect.stringContaining('shop.yaml declares "Shop"')]);
    }
    expect(filesIn(folder)).toEqual(files);
  });

  it('follows the rename of a project that carries its marker', async () => {
    const { exportTo, person, named } = await serverWith([project('one')]);
    await exportTo();
    person.edit(`projects/${named('projects', 'one').Id}`, (doc) => (doc.Name = 'Store'));
    expect(documentsIn((await exportTo()).files['projects/one.yaml'])[0].spec.name).toBe('Store');
  });

  it("keeps a resource that a person added to another's file", async () => {
    const { exportTo, folder } = await serverWith(withProcess('one'));
    await exportTo();
    appendFileSync(join(folder, 'projects/one.yaml'), `---\n${writeYaml([environment('Planned')])}`);
    const { files } = await exportTo();
    expect(documentsIn(files['projects/one.yaml']).at(-1)).toEqual(environment('Planned'));
  });

  it.for(['', 'projects/one.yaml'])(
    "keeps a channel that a person added to the project's file: -o %j",
    async (path) => {
      const { exportTo, folder, run } = await serverWith(withProcess('one'));
      await exportTo();
      const channel = manifest('OctopusChannel', 'beta', { projectRef: { name: 'one' } });
      appendFileSync(join(folder, 'projects/one.yaml'), `---\n${writeYaml([channel])}`);
      const { status, stderr } = await run('export', '--project', 'one', '-o', join(folder, path));
      expect([status, stderr]).toEqual([0, expect.stringContaining('OctopusChannel beta')]);
      expect(documentsIn(filesIn(folder)['projects/one.yaml'])).toContainEqual(channel);
    },
  );

  it.for([project('one'), project('mine', { name: 'One' })])('does not declare a project twice', async (declared) => {
    const { run } = await serverWith([project('one')]);
    const folder = folderWith({ 'mine.yaml': [declared] });
    const { status, stderr } = await run('export', '--project', 'one', '-o', folder);
    expect([status, stderr]).toEqual([2, expect.stringContaining('mine.yaml already declares OctopusProject')]);
    expect(Object.keys(filesIn(folder))).toEqual(['mine.yaml']);
  });

  it("does not take a kustomization's patch for a declaration", async () => {
    const { run } = await serverWith([project('one')]);
    const kustomization = 'resources: []\npatches: [{path: patch.yaml}]\n';
    const folder = folderWith({ 'patch.yaml': [project('one')], 'kustomization.yaml': kustomization });
    expect((await run('export', '--project', 'one', '-o', folder)).status).toBe(0);
  });

  it("takes no other resource's scripts", async () => {
    const runbook = manifest('OctopusRunbook', 'two', {
      projectRef: { name: 'one' },
      steps: [script('Run', 'backup')],
    });
    const { exportTo, expectInSync } = await serverWith([project('one'), runbook, ...withProcess('two')]);
    for (const name of ['one', 'two', 'one']) await exportTo('--project', name, ...SCRIPTS);
    await expectInSync('--prune');
  });

  it('keeps what the user may no longer read, and drops what is gone', async () => {
    const runbook = manifest('OctopusRunbook', 'backup', { projectRef: { name: 'one' }, steps: [script('Run', 'x')] });
    const { exportTo, octopus, person, named } = await serverWith([project('one'), runbook]);
    const { files: before } = await exportTo();
    const { space, system } = roleFor(neededForKinds(undefined, ['observe']));
    octopus.grant([{ system, space: space.filter((name) => name !== 'RunbookView') }]);
    const { files, stderr } = await exportTo();
    expect(files).toEqual(before);
    expect(stderr).toMatch(/stay as the folder had them.*OctopusRunbook backup/);

    octopus.grant([{ system, space }]);
    person.delete(`runbooks/${named('runbooks', 'backup').Id}`);
    expect((await exportTo()).files['projects/one.yaml']).not.toContain('OctopusRunbook');
  });
});

it.each([[[]], [['--script-files']]])(
  'a name that Kustomize or Windows reserves gets another file: %j',
  async (flags) => {
    const { exportTo, expectInSync } = await serverWith([...withProcess('kustomization'), ...withProcess('aux')]);
    const { files } = await exportTo(...flags);
    expect(Object.keys(files)).toEqual(expect.arrayContaining(['projects/kustomization_.yaml', 'projects/aux_.yaml']));
    await expectInSync('--prune');
  },
);

describe('passwords in plain text', () => {
  const variables = [
    { name: 'Smtp.Password', value: 'planted-1' },
    { name: 'Db', value: 'Server=db;Password=planted-2;Encrypt=true', scope: { environments: ['Test'] } },
    { name: 'Db.Password', value: '#{Vault}' },
  ];
  const estate = [
    environment('Test'),
    project('shop'),
    variableSet('shop', variables),
    deploymentProcess('shop', [script('Clone', 'git clone https://planted-3@git.example/a.git')]),
    manifest('OctopusFeed', 'nuget', {
      name: 'NuGet',
      adopt: true,
      feedType: 'NuGet',
      feedUri: 'https://bob:planted-4@feed.example/v3',
    }),
  ];

  it('stay in Octopus untouched, and are listed', async () => {
    const { exportTo, expectInSync, run, folder, octopus } = await serverWith(estate);
    const { files, stderr } = await exportTo('--script-files');
    expect(JSON.stringify([files, stderr])).not.toContain('planted');
    for (const field of ['[Smtp.Password].value', '[Db].value', '[Clone].script.body', 'nuget: feedUri'])
      expect(stderr.slice(stderr.indexOf('look like passwords'))).toContain(field);
    expect(files['feeds/nuget.yaml']).toContain('https://(secret-left-in-octopus)@feed.example/v3');
    expect(files['projects/shop.yaml']).toContain('#{Vault}');

    await expectInSync();
    octopus.resetRequests();
    expect(await run('apply', '-f', folder)).toMatchObject({ status: 0 });
    expect(contentWrites(octopus)).toEqual([]);
  });

  it('must be supplied on another server, which gets no stand-in', async () => {
    const { exportTo, folder } = await serverWith(estate);
    await exportTo('--script-files');
    const { run, octopus } = await server();
    for (const [command, status] of Object.entries({ diff: 2, apply: 1 })) {
      const result = await run(command, '-f', folder);
      expect(result.status).toBe(status);
      for (const field of [
        '[Smtp.Password].value',
        '[Db (environments: Test)].value',
        '[Clone].script.body',
        'spec.feedUri',
      ])
        expect(result.stderr).toContain(field);
    }
    expect(JSON.stringify(octopus.writes())).not.toMatch(/\(secret|Smtp.Password|feed.example/);

    for (const [path, text] of Object.entries(filesIn(folder)))
      writeFileSync(join(folder, path), text.replaceAll('(secret-left-in-octopus)', 'supplied-1'));
    const { status, stderr } = await run('apply', '-f', folder);
    expect(status, stderr).toBe(0);
    expect(JSON.stringify(octopus.documents()).match(/supplied-1/g)).toHaveLength(4);
  });

  it.for(['the variable is deleted', 'its path leaves ignore'])('are not replaced when %s', async (when) => {
    const { run, apply, octopus, person, named } = await serverWith(estate);
    const exported = documentsIn((await run('export')).stdout).find(({ kind }) => kind === 'VariableSet');
    if (when.includes('ignore')) delete exported.spec.ignore;
    else
      person.edit(`variables/${named('projects', 'shop').VariableSetId}`, (doc) => {
        doc.Variables = doc.Variables.filter(({ Name }) => Name !== 'Smtp.Password');
      });
    octopus.resetRequests();
    const stderr = expect.stringMatching(/\[Smtp.Password\].value.*Supply the value/);
    expect(await apply([exported], '--allow-destructive')).toMatchObject({ status: 1, stderr });
    expect(octopus.writes()).toEqual([]);
  });

  it('are not replaced in Config as Code', async () => {
    const { exportTo, folder, run } = await serverWith(estate);
    await exportTo();
    const output = folderWith();
    const stderr = expect.stringContaining('--include-passwords');
    expect(await run('ocl', 'export', '-f', folder, '-o', output)).toMatchObject({ status: 2, stderr });
    expect(filesIn(output)).toEqual({});
  });

  it('are exported when asked for', async () => {
    const { files } = await (await serverWith(estate)).exportTo('--include-passwords');
    expect(JSON.stringify(files).match(/planted-\d/g)).toHaveLength(4);
  });

  it.each(['text', 'markdown', 'json'])('are masked by diff as %s, on either side', async (format) => {
    const { diff, apply } = await server();
    const created = await diff(estate, '--format', format);
    expect([created.status, (created.stdout + created.stderr).includes('planted')]).toEqual([1, false]);
    await apply(estate);
    const { status, stdout, stderr } = await diff(
      JSON.parse(JSON.stringify(estate).replaceAll('planted', 'planted-new')),
      '--format',
      format,
    );
    expect([status, stdout.includes('Smtp.Password')], stderr).toEqual([1, true]);
    expect(stdout + stderr).not.toContain('planted');
  });
});

describe('export --project-group', () => {
  const groups = ['Payments', 'Retail'].map((name) => manifest('OctopusProjectGroup', name.toLowerCase(), { name }));
  const inGroup = (name, projectGroup) => [
    project(name, { projectGroup }),
    deploymentProcess(name, [scriptStep('Run', { environments: ['Test'] })]),
  ];
  const estate = [environment('Test'), ...groups, ...inGroup('pay', 'Payments'), ...inGroup('shop', 'Retail')];

  it('gives each group a folder of its own, and what they share another', async () => {
    const { exportTo, expectInSync, run, folder } = await serverWith(estate);
    const { files: first } = await exportTo('--project-group', 'Payments', '--script-files');
    expect(Object.keys(first)).toEqual(
      expect.arrayContaining(['groups/payments/projects/pay.yaml', 'shared/environments/test.yaml']),
    );
    expect(Object.keys(first).join()).not.toMatch(/shop|retail/);
    const { files } = await exportTo('--project-group', 'retail', '--script-files');
    expect(files['shared/environments/test.yaml']).toBe(first['shared/environments/test.yaml']);
    await expectInSync('--prune');
    const alone = await run('diff', '-f', join(folder, 'groups/retail'), '--format', 'json');
    expect([alone.status, JSON.parse(alone.stdout).resources.map(({ name }) => name)]).toEqual([
      0,
      ['shop', 'shop', 'shop'],
    ]);
  });

  it('names a group that is not there', async () => {
    const { run } = await serverWith(estate);
    expect((await run('export', '--project-group', 'Paymnts')).stderr).toContain(
      'no project group "Paymnts". Did you mean "Payments"?',
    );
  });
});

describe('a server that can be rebuilt', () => {
  const from = (key) => ({ secretKeyRef: { name: 'old', key } });
  const estate = [
    secret('old', { a: 'first', b: 'second', c: 'third', d: 'fourth' }),
    environment('Test'),
    project('shop'),
    manifest('OctopusAccount', 'api', { accountType: 'Token', token: from('c') }),
    variableSet('shop', [
      { name: 'Db Key', valueFrom: from('a') },
      { name: 'Db-Key', valueFrom: from('d') },
      { name: 'Db Key', valueFrom: from('b'), scope: { environments: ['Test'] } },
    ]),
  ];

  it('takes its secrets from the listed keys, and nothing changes while they are not filled', async () => {
    const { exportTo, run, folder, octopus } = await serverWith(estate);
    const { files, stderr } = await exportTo('--secret-refs');
    expect(JSON.stringify(files)).not.toContain('keptInOctopus');
    const keys = [...stderr.matchAll(/^ {2}([\w-]+): (\S+)$/gm)].map(([, name, key]) => ({ name, key }));
    expect(new Set(keys.map(({ key }) => key)).size).toBe(4);
    expect(keys).toContainEqual({ name: 'variableset-shop', key: 'Db-Key.Test' });
    expect(documentsIn(files['secrets/account-api.yaml.example'])).toMatchObject([
      { kind: 'ExternalSecret', metadata: { name: 'account-api' }, spec: { data: [{ secretKey: 'token' }] } },
    ]);

    octopus.resetRequests();
    expect(await run('apply', '-f', folder)).toMatchObject({ status: 1 });
    expect(contentWrites(octopus)).toEqual([]);

    const filled = [...new Set(keys.map(({ name }) => name))].map((name) =>
      secret(name, Object.fromEntries(keys.filter((each) => each.name === name).map(({ key }) => [key, `of ${key}`]))),
    );
    const other = await server();
    const applied = await other.run('apply', '-f', folder, '-f', folderWith({ 'secrets.yaml': filled }));
    expect(applied.status, applied.stderr).toBe(0);
    const { Variables } = other.octopus.reveal(other.named('projects', 'shop').VariableSetId);
    expect(Variables.find(({ Scope }) => Scope.Environment?.length).Value).toBe('of Db-Key.Test');
  });

  it('is what doctor -f tells', async () => {
    const { exportTo, run, folder, person, named } = await serverWith(estate);
    const rebuild = async () => {
      const { stdout } = await run('doctor', '-f', folder, '--format', 'json');
      return JSON.parse(stdout).checks.find(({ check }) => check === 'rebuild');
    };
    await exportTo();
    expect((await rebuild()).items.map(({ subject }) => subject)).toEqual([
      'OctopusAccount "api"',
      'VariableSet of project "shop"',
    ]);
    await exportTo('--secret-refs');
    expect(await rebuild()).toMatchObject({
      result: 'ok',
      message: expect.stringContaining('also need Secret "account-api"'),
    });

    person.post('environments', { Name: 'Live' });
    person.edit(`variables/${named('projects', 'shop').VariableSetId}`, ({ Variables }) =>
      Variables.push({ Name: 'New', Value: 'x', Type: 'String', Scope: {} }),
    );
    expect(await rebuild()).toMatchObject({
      result: 'note',
      items: [
        { subject: 'VariableSet of project "shop"', detail: 'not declared: variables[New]' },
        { subject: 'OctopusEnvironment "Live"', detail: 'no manifest declares it' },
      ],
    });
  });
});

describe('export and doctor', () => {
  it.each(['export', 'doctor'])('%s makes little more than one request for each further project', async (command) => {
    const { run, apply, octopus } = await server();
    const requestsAt = async (count: number) => {
      const names = Array.from({ length: count }, (_, index) => `app-${index}`);
      await apply(names.flatMap((name) => [...withProcess(name), variableSet(name, [{ name: 'A', value: name }])]));
      octopus.resetRequests();
      await run(command);
      return octopus.requests.length;
    };
    const few = await requestsAt(5);
    expect(((await requestsAt(45)) - few) / 40).toBeLessThanOrEqual(1.3);
  });

  it("export has a project's versioning, which a list may lack", async () => {
    const versioned = project('shop', { deploymentSettings: { versioning: { template: '2.#{N}' } } });
    const { exportTo } = await serverWith([versioned], { quirks: { listOmitsVersioning: true } });
    expect((await exportTo()).files['projects/shop.yaml']).toContain('2.#{N}');
  });
});

describe('ocl export', () => {
  const child = (kind, spec = {}) => manifest(kind, 'shop', { projectRef: { name: 'shop' }, ...spec });
  const THEIRS = '\n\n';
  const FILES = ['deployment_process.ocl', 'deployment_settings.ocl', 'runbooks/shop.ocl', 'variables.ocl'];

  it.each([
    [[variableSet('shop', [])], ['variables.ocl']],
    [[project('shop'), deploymentProcess('shop', [scriptStep('Run')])], ['deployment_process.ocl']],
    [
      [project('shop', { deploymentSettings: { forcePackageDownload: true } }), child('OctopusRunbook')],
      ['deployment_settings.ocl'],
    ],
    [[child('DeploymentProcess'), child('VariableSet')], []],
  ])('replaces only the files that the manifests declare: %#', async (manifests, replaced) => {
    const folder = folderWith(Object.fromEntries(FILES.map((file) => [file, THEIRS])));
    const { status, stderr } = await cli(['ocl', 'export', '-f', '-', '-o', folder], { stdin: writeYaml(manifests) });
    expect(status, stderr).toBe(0);
    expect(FILES.filter((file) => readFileSync(join(folder, file), 'utf8') !== THEIRS)).toEqual(replaced);
    expect(stderr).toContain('was left as it is');
  });

  it.each([
    ['another file is not valid', { 'variables.ocl': '{' }, '', 0],
    ['it has an unknown block', {}, 'later {}\n', 2],
    ['it has an unknown setting', {}, 'later = true\n', 2],
  ])('loses no setting of a file when %s', async (_, others, more, status) => {
    const folder = folderWith({ ...others, 'deployment_settings.ocl': `release_notes_template = "theirs"\n${more}` });
    const stdin = writeYaml([project('shop', { deploymentSettings: { forcePackageDownload: true } })]);
    expect((await cli(['ocl', 'export', '-f', '-', '-o', folder], { stdin })).status).toBe(status);
    expect(filesIn(folder)['deployment_settings.ocl']).toContain(`"theirs"\n${more}`);
  });
});

it('ocl export keeps the settings that the manifests leave out, unless they reset them', async () => {
  const folder = folderWith();
  async function exported(deploymentSettings: object, runbook: object, more = {}) {
    const manifests = [
      project('shop', { deploymentSettings, ...more }),
      manifest('OctopusRunbook', 'tidy', { projectRef: { name: 'shop' }, steps: [], ...runbook, ...more }),
    ];
    const result = await cli(['ocl', 'export', '-f', folderWith({ 'a.yaml': manifests }), '-o', folder]);
    expect(result.status, result.stderr).toBe(0);
    return Object.values(filesIn(folder))
      .join()
      .match(/first-\w+|second/g)
      ?.sort();
  }
  await exported(
    { releaseNotesTemplate: 'first-notes', versioning: { template: 'first-number' } },
    { description: 'first-text' },
  );
  expect(await exported({ releaseNotesTemplate: 'second' }, {})).toEqual(['first-number', 'first-text', 'second']);
  expect(await exported({ releaseNotesTemplate: 'second' }, {}, { resetOmitted: true })).toEqual(['second']);
});
