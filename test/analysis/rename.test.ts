import { describe, expect, it } from 'vitest';
import { cli, documentsIn, filesIn, folderWith, server } from '../cli/support.js';
import { configMap, manifest, project } from '../support/manifests.js';
import { environments, inTest, library, running, shop, value } from './support.js';

const kept = { keptInOctopus: true };
const fromKey = (key: string) => ({ syntax: 'Bash', bodyFrom: { configMapKeyRef: { name: 'scripts', key } } });
const rename = (folder: string, ...args: string[]) => cli(['rename', ...args, '-f', folder]);
const specOf = (folder: string, kind: string) =>
  documentsIn(filesIn(folder)['shop.yaml']!).find((each) => each.kind === kind).spec;

const template = manifest('OctopusStepTemplate', 'greet', {
  script: { syntax: 'Bash', body: 'echo #{Host} $(get_octopusvariable "Host")' },
  parameters: [{ name: 'Host' }],
});
const greeting = (fields: object) => ({ name: 'Greet', stepTemplate: { name: 'greet', ...fields } });

describe('uses', () => {
  it('looks into every variant', async () => {
    const variants = { live: { variables: [value('B', '#{A}')] }, test: {} };
    const folder = folderWith({
      'a.yaml': [manifest('VariableSet', 'a', { library: {}, variables: [value('A', '1')], variants })],
    });
    const { stdout } = await cli(['uses', 'variable/A', '-f', folder]);
    expect(stdout).toMatch(
      /^.*definition: VariableSet\/a variables\[A\]\n.*use: VariableSet\/a variables\[B\].value\n$/,
    );
  });

  it('lists definitions and uses at their lines, but not a parameter of the same name', async () => {
    const folder = folderWith({
      'shop.yaml': [...shop([running('true\necho #{host}\n'), greeting({})], [value('Host', 'a')]), template],
    });
    const { uses } = JSON.parse((await cli(['uses', 'variable/Host', '-f', folder, '--format', 'json'])).stdout);
    const lines = filesIn(folder)['shop.yaml']!.split('\n');
    expect(uses.map(({ role, field, line }) => [role, field, lines[line - 1]!.trim()])).toEqual([
      ['definition', 'variables[Host]', expect.stringContaining('name: Host')],
      ['use', 'steps[Run].script.body', 'echo #{host}'],
    ]);
    expect((await cli(['uses', 'enviroment/Test', '-f', folder])).stderr).toContain('Did you mean "environment"?');
  });
});

describe('rename', () => {
  it('renames what has no marker when told to', async () => {
    const folder = folderWith({ 'shop.yaml': [manifest('OctopusFeed', 'hub', { feedType: 'Docker' })] });
    expect((await rename(folder, 'feed/hub', 'Images', '--allow-unmarked')).status).toBe(0);
    expect(specOf(folder, 'OctopusFeed').name).toBe('Images');
  });

  it('follows a variable into expressions, scripts, files and step groups, and lists what it is unsure of', async () => {
    const group = manifest('OctopusStepGroup', 'common', {
      parameters: [{ name: 'a' }],
      steps: [running('$(params.a) #{Host}')],
    });
    const body = '#{if Host == "Host"}#{host | ToUpper}#{/if} #{Hostname} $(get_octopusvariable Host)';
    const steps = [
      running(body),
      { name: 'File', script: fromKey('run.sh') },
      { name: 'G', stepGroup: { name: 'common', parameters: { a: 'echo' } } },
    ];
    const folder = folderWith({
      'kustomization.yaml': 'resources: [shop.yaml]\nconfigMapGenerator: [{name: scripts, files: [run.sh]}]',
      'run.sh': "# Host is read here\r\n$OctopusParameters['Host']\r\n",
      'shop.yaml': [
        ...shop(steps, [value('Host', 'a'), value('Host', 'b', inTest), value('Hostname', '#{Host}')]),
        group,
      ],
    });
    const { status, stderr } = await rename(folder, 'variable/Host', 'Db Server');
    expect(status).toBe(0);
    expect(specOf(folder, 'DeploymentProcess').steps[0].script.body).toBe(
      `#{if Db Server == "Host"}#{Db Server | ToUpper}#{/if} #{Hostname} $(get_octopusvariable 'Db Server')`,
    );
    expect(specOf(folder, 'OctopusStepGroup').steps[0].script.body).toBe('$(params.a) #{Db Server}');
    expect(specOf(folder, 'VariableSet').variables).toEqual([
      { name: 'Db Server', renamedFrom: 'Host', value: 'a' },
      { name: 'Db Server', renamedFrom: 'Host', value: 'b', scope: inTest },
      value('Hostname', '#{Db Server}'),
    ]);
    expect(filesIn(folder)['run.sh']).toBe("# Host is read here\r\n$OctopusParameters['Db Server']\r\n");
    expect(stderr.match(/[\w.]+(?=:\d+: the old name)/g)).toEqual(['run.sh', 'shop.yaml']);
  });

  it('keeps the ids, and a secret that lives only in Octopus', async () => {
    const { run, person, named, octopus } = await server();
    const compared = running('#{if Octopus.Environment.Name == "Test"}#{Pin}#{/if} $(octopus.environment:Test)', {
      environments: ['test'],
    });
    const folder = folderWith({
      'shop.yaml': shop([compared], [value('Other', '1'), { name: 'Pin', valueFrom: kept, scope: inTest }]),
    });
    await run('apply', '-f', folder);
    const { VariableSetId } = named('projects', 'shop');
    const set = person.get(`variables/${VariableSetId}`);
    const pin = {
      Name: 'Pin',
      Value: 'by-hand',
      Type: 'Sensitive',
      IsSensitive: true,
      Scope: { Environment: [named('environments', 'Test').Id] },
    };
    person.put(`variables/${VariableSetId}`, {
      ...set,
      Variables: [...set.Variables.filter(({ Name }) => Name !== 'Pin'), pin],
    });
    const secrets = () => octopus.reveal(VariableSetId).Variables.filter(({ IsSensitive }) => IsSensitive);
    const before = [named('environments', 'Test').Id, secrets()[0].Id];

    expect((await rename(folder, 'environment/Test', 'QA: EU')).status).toBe(0);
    expect((await rename(folder, 'variable/Pin', 'Code')).status).toBe(0);
    expect(specOf(folder, 'DeploymentProcess').steps[0]).toMatchObject({
      environments: ['QA: EU'],
      script: { body: '#{if Octopus.Environment.Name == "QA: EU"}#{Code}#{/if} $(octopus.environment:QA: EU)' },
    });
    expect((await run('apply', '-f', folder)).stderr).not.toContain('error');
    expect(named('environments', 'QA: EU').Id).toBe(before[0]);
    expect(secrets()).toMatchObject([{ Id: before[1], Name: 'Code', Value: 'by-hand' }]);
  });

  it('renames a step template, its parameter, and a library set', async () => {
    const steps = [greeting({ parameters: { Host: '#{Host}' } })];
    const folder = folderWith({
      'shop.yaml': [
        ...shop(steps, [], { includedLibraryVariableSets: ['Web'] }),
        template,
        library('Web', [value('Host', 'a')]),
      ],
    });
    for (const args of [
      ['parameter/greet/Host', 'Whom'],
      ['stepTemplate/greet', 'Say hello'],
      ['libraryVariableSet/Web', 'Shared'],
    ])
      expect(await rename(folder, ...args)).toMatchObject({ status: 0 });
    expect(specOf(folder, 'DeploymentProcess').steps[0].stepTemplate).toEqual({
      name: 'Say hello',
      parameters: { Whom: '#{Host}' },
    });
    expect(specOf(folder, 'OctopusStepTemplate')).toMatchObject({
      ...{ name: 'Say hello', parameters: [{ name: 'Whom', renamedFrom: 'Host' }] },
      script: { body: 'echo #{Whom} $(get_octopusvariable "Whom")' },
    });
    expect(specOf(folder, 'OctopusProject').includedLibraryVariableSets).toEqual(['Shared']);
  });

  it('keeps comments and layout, and writes nothing in a dry run', async () => {
    const text = (entry: string) =>
      `apiVersion: octopus-operator.dev/v1alpha1\nkind: VariableSet # ours\nmetadata: {name: a}\nspec:\n  library: {name: A}\n  variables:\n    - {${entry}, value: 'x'} # why\n`;
    const folder = folderWith({ 'a.yaml': text('name: Host') });
    expect((await rename(folder, 'variable/Host', 'Server', '--dry-run')).stdout).toContain('+    - {name: Server');
    expect(filesIn(folder)['a.yaml']).toBe(text('name: Host'));
    await rename(folder, 'variable/Host', 'Server');
    expect(filesIn(folder)['a.yaml']).toBe(text('name: Server, renamedFrom: Host'));
  });

  it('renames a secret that a person made, in a set that holds nothing else', async () => {
    const { run, person, named, octopus } = await server();
    const folder = folderWith({ 'shop.yaml': shop([], [{ name: 'Pin', valueFrom: kept }]) });
    await run('apply', '-f', folder);
    const { VariableSetId } = named('projects', 'shop');
    const Variables = [{ Name: 'Pin', Value: 'by-hand', Type: 'Sensitive', IsSensitive: true, Scope: {} }];
    person.put(`variables/${VariableSetId}`, { ...person.get(`variables/${VariableSetId}`), Variables });
    await rename(folder, 'variable/Pin', 'Code');
    for (const command of ['apply', 'apply', 'diff'])
      expect(await run(command, '-f', folder)).toMatchObject({ status: 0 });
    expect(octopus.reveal(VariableSetId).Variables).toMatchObject([{ Name: 'Code', Value: 'by-hand' }]);
  });

  it('edits variants, with the entries that they change, add and leave out', async () => {
    const variants = {
      live: { variables: [value('A', '2', inTest), value('B', '#{A}')] },
      test: { variables: [{ name: 'A', scope: inTest, omit: true }] },
    };
    const set = manifest('VariableSet', 'a', { library: {}, variables: [value('A', '1', inTest)], variants });
    const folder = folderWith({ 'shop.yaml': [set, ...environments] });
    expect(await rename(folder, 'variable/A', 'Z')).toMatchObject({ status: 0 });
    expect(await rename(folder, 'environment/Test', 'QA')).toMatchObject({ status: 0 });
    const scope = { environments: ['QA'] };
    expect(specOf(folder, 'VariableSet').variants).toEqual({
      live: { variables: [{ ...value('Z', '2', scope), renamedFrom: 'A' }, value('B', '#{Z}')] },
      test: { variables: [{ name: 'Z', scope, omit: true }] },
    });
  });

  it('edits tables and OCL, and lists what it cannot', async () => {
    const from = (key: string) => ({ configMapKeyRef: { name: 'scripts', key } });
    const data = (name: string) => ({
      'a.csv': `Name,Test,Production\n${name},a,b\nUrl,"x,#{${name}}",##{Host}\nStage,Test,Live\n`,
      'a.ocl': `variable "${name}" {\n  value "c" {}\n}\n\nvariable "Say" {\n  value "\\"#{${name}}\\" Host" {}\n}\n`,
      'steps.ocl': `step "a" {\n  name = "A"\n  action {\n    action_type = "Octopus.Script"\n    properties = {\n      Octopus.Action.Script.ScriptBody = <<-EOT\n        true\n        echo #{${name}}\n        EOT\n    }\n  }\n}\n`,
      run: `echo #{${name}}`,
    });
    const folder = folderWith({
      'shop.yaml': [
        configMap('scripts', data('Host')),
        ...environments,
        project('shop', { includedLibraryVariableSets: ['a'] }),
        manifest('VariableSet', 'a', { library: {}, variablesFrom: [{ table: from('a.csv') }] }),
        manifest('VariableSet', 'b', { library: {}, oclFrom: from('a.ocl') }),
        manifest('DeploymentProcess', 'shop', { projectRef: { name: 'shop' }, oclFrom: from('steps.ocl') }),
        manifest('OctopusRunbook', 'r', {
          projectRef: { name: 'shop' },
          steps: [{ name: 'R', script: fromKey('run') }],
        }),
      ],
    });
    const held = () => documentsIn(filesIn(folder)['shop.yaml']!)[0].data;
    expect(await rename(folder, 'variable/Host', 'Server')).toMatchObject({ status: 0 });
    expect(held()).toEqual(data('Server'));
    expect(await rename(folder, 'environment/Test', 'QA')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/shop.yaml:\d+: this cannot be edited safely/),
    });
    expect(held()).toEqual(data('Server'));
    expect(specOf(folder, 'OctopusEnvironment').name).toBe('QA');
  });

  it("edits a project set's rows", async () => {
    const generators = (name: string) => [{ list: [{ name: 'a', url: `https://#{${name}}` }] }];
    const set = manifest('OctopusProjectSet', 'all', {
      generators: generators('Host'),
      template: [
        {
          kind: 'VariableSet',
          metadata: { name: '$(row.name)' },
          spec: { library: {}, variables: [value('Host', 'a'), value('Url', '$(row.url)/x')] },
        },
      ],
    });
    const folder = folderWith({ 'shop.yaml': [set] });
    expect(await rename(folder, 'variable/Host', 'Server')).toMatchObject({ status: 0 });
    expect(specOf(folder, 'OctopusProjectSet').generators).toEqual(generators('Server'));
  });

  it('edits a table in a file of its own', async () => {
    const text = (name: string, stage: string) =>
      `\uFEFFName;Value;Environment\r\n${name};a;${stage}\r\nUrl;#{${name}}/#{${name}};"${stage}, Production"\r\n`;
    const set = manifest('VariableSet', 'a', { library: {}, variablesFrom: [{ table: { file: 'a.csv' } }] });
    const folder = folderWith({ 'a.csv': text('Host', 'Test'), 'shop.yaml': [...environments, set] });
    expect(await rename(folder, 'variable/Host', 'Server')).toMatchObject({ status: 0 });
    expect(await rename(folder, 'environment/Test', 'QA')).toMatchObject({ status: 0 });
    expect(filesIn(folder)['a.csv']).toBe(text('Server', 'QA'));
  });

  it('follows a name into inheritFrom, house rules and the entry that a patch hides', async () => {
    const estate = (variable: string, template: string, stage: string) => [
      manifest('VariableSet', 'heir', {
        projectRef: { name: 'heir' },
        inheritFrom: { project: template, omit: [variable] },
      }),
      manifest('ClusterOctopusRule', 'a', { kinds: ['*'], expression: `size(stepsIn('${stage}')) < 9` }),
    ];
    const set = manifest('OctopusProjectSet', 'all', {
      generators: [{ list: [{ name: 'a' }] }],
      template: [
        { kind: 'VariableSet', metadata: { name: 'a' }, spec: { library: {}, variables: [value('Host', '1')] } },
      ],
      overrides: [
        { match: { name: 'a' }, patches: [{ kind: 'VariableSet', spec: { variables: [value('Host', '2')] } }] },
      ],
    });
    const folder = folderWith({
      'shop.yaml': [...shop([], [value('Host', 'a')]), project('heir'), set],
      'more.yaml': estate('Host', 'shop', 'Test'),
    });
    for (const args of [
      ['variable/Host', 'Server'],
      ['project/shop', 'Store'],
      ['environment/Test', 'QA'],
    ])
      expect(await rename(folder, ...args)).toMatchObject({ status: 0 });
    expect(documentsIn(filesIn(folder)['more.yaml']!)).toEqual(estate('Server', 'Store', 'QA'));
    expect(filesIn(folder)['shop.yaml']).not.toContain('name: Host');
  });

  it('lists an old name that holds the new one', async () => {
    const folder = folderWith({ 'shop.yaml': shop([running('cat Db.Host')], [value('Db.Host', 'a')]) });
    expect((await rename(folder, 'variable/Db.Host', 'Host')).stderr).toContain('the old name is still here');
  });

  const table = { variablesFrom: [{ table: { configMapKeyRef: { name: 'values', key: 'a.csv' } } }] };
  it.each<[string, string, object[], RegExp]>([
    ['variable/A', 'b', shop([], [value('A', '1'), value('B', '2')]), /"b" is taken/],
    ['variable/A', 'a|b', shop([], [value('A', '1')]), /could not refer to/],
    ['environment/Test', 'Production', shop([]), /is taken/],
    ['variable/B', 'C', shop([], [{ name: 'B', renamedFrom: 'A', valueFrom: kept }]), /would lose a secret/],
    [
      'parameter/greet/Host',
      'Whom',
      [...shop([greeting({ parametersFrom: { Host: kept } })]), template],
      /would lose a secret/,
    ],
    ['feed/hub', 'Hub 2', [manifest('OctopusFeed', 'hub', { feedType: 'Docker' })], /apply would make another/],
    [
      'feed/hub',
      'Hub 2',
      [manifest('OctopusFeed', 'hub', { feedType: 'Docker', password: kept })],
      /would lose a secret/,
    ],
    [
      'variable/A',
      'B',
      [
        configMap('values', { 'a.csv': 'Name,Value,Sensitive\nA,,yes\n' }),
        manifest('VariableSet', 'a', { library: {}, ...table }),
      ],
      /cannot be edited/,
    ],
  ])('refuses %s as %s, and changes nothing', async (subject, wanted, manifests, message) => {
    const folder = folderWith({ 'shop.yaml': manifests });
    const before = filesIn(folder);
    expect(await rename(folder, subject, wanted)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
    expect(filesIn(folder)).toEqual(before);
  });
});
