import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { withBlocks } from '../../src/api/step-types/spell.js';
import { writeYaml } from '../../src/formats/yaml.js';
import { shielded } from '../../src/workflows/export/substitution.js';
import { configMap, deploymentProcess, project, scriptStep } from '../support/manifests.js';
import { cli, documentsIn, filesIn, folderWith, server } from './support.js';

const FIXTURE = join(import.meta.dirname, '../fixtures/formats/web-shop');

const PROCESS = `step "probe" {
    name = "Probe"

    action {
        environments = ["live"]
        properties = {
            Octopus.Action.Template.Id = "ActionTemplates-1"
            Octopus.Action.Template.Version = "0"
        }
    }
}
`;

describe('ocl import and export', () => {
  it('go there and back without a server, also through script files', async () => {
    const [manifests, back] = [folderWith(), folderWith()];
    const imported = await cli(['ocl', 'import', FIXTURE, '--name', 'Web Shop']);
    const expected = documentsIn(readFileSync(`${FIXTURE}.yaml`, 'utf8')).map(shielded);
    expect(documentsIn(imported.stdout)).toEqual(expected.map((each) => ({ ...each, spec: withBlocks(each.spec) })));
    expect(imported.stdout).toContain('manual:');
    await cli(['ocl', 'import', FIXTURE, '-o', manifests, '--script-files']);
    expect((await cli(['ocl', 'export', '-f', manifests, '-o', back])).status).toBe(0);
    const stated = '\nconnectivity_policy {\n    allow_deployments_to_no_targets = true\n}\n';
    const { 'runbooks/restart.ocl': runbook, ...others } = filesIn(back);
    expect(runbook).toContain(stated);
    expect({ ...others, 'runbooks/restart.ocl': runbook.replace(stated, '') }).toEqual(filesIn(FIXTURE));
  });

  it("keep an id without a server, and use the server's names, ids and slugs with one", async () => {
    const { run, person } = await server();
    person.post('actiontemplates', { Name: 'HTTP probe', ActionType: 'Octopus.Script' });
    person.post('environments', { Name: 'Production', Slug: 'live' });
    const folder = join(folderWith({ 'billing/.octopus/deployment_process.ocl': PROCESS }), 'billing/.octopus');

    const offline = await run('ocl', 'import', folder, '--offline');
    expect(offline.stderr).toContain('ActionTemplates-1 is an id of the server');
    expect(documentsIn(offline.stdout)[0].metadata.name).toBe('billing');
    const online = await run('ocl', 'import', folder);
    expect(documentsIn(online.stdout)[1].spec.steps[0].stepTemplate.name).toBe('HTTP probe');
    expect(online.stderr).toMatch(/^ActionTemplates-1 is "HTTP probe" on http:.*\n$/);

    const back = folderWith();
    await run(
      'ocl',
      'export',
      '-f',
      folderWith({ 'a.yaml': online.stdout.replace('[live]', '[Production]') }),
      '-o',
      back,
    );
    expect(filesIn(back)['deployment_process.ocl']).toMatch(
      /environments = \["live"\][^]*Template.Id = "ActionTemplates-1"/,
    );
  });

  it("keep a template's version from crossing to another server", async () => {
    const [source, target] = [await server(), await server()];
    for (const { person } of [source, target]) {
      const template = person.post('actiontemplates', { Name: 'HTTP probe', ActionType: 'Octopus.Script' });
      person.put(`actiontemplates/${template.Id}`, { ...template, Description: 'Newer' });
      person.post('environments', { Name: 'Production', Slug: 'live' });
    }
    const folder = folderWith({ 'ocl/deployment_process.ocl': PROCESS });
    const file = join(folder, 'shop.yaml');
    const importIt = () => source.run('ocl', 'import', join(folder, 'ocl'), '--name', 'shop', '-o', file);
    expect([(await importIt()).status, (await importIt()).status]).toEqual([0, 0]);
    expect((await source.run('apply', '-f', file)).status).toBe(0);
    for (const command of [['apply'], ['ocl', 'export', '-o', folderWith()]]) {
      const { status, stdout, stderr } = await target.run(...command, '-f', file);
      expect([status > 0, stdout + stderr]).toEqual([true, expect.stringContaining('numbers its own')]);
    }
  });

  it('give a step that follows its template the newest version', async () => {
    const { run, person } = await server();
    const template = person.post('actiontemplates', { Name: 'Probe', ActionType: 'Octopus.Script' });
    const { Version } = person.put(`actiontemplates/${template.Id}`, { ...template, Description: 'Newer' });
    const steps = [{ name: 'A', stepTemplate: { name: 'Probe' } }];
    const [source, back] = [folderWith({ 'a.yaml': [deploymentProcess('shop', steps)] }), folderWith()];
    expect((await run('ocl', 'export', '-f', source, '-o', back)).stderr).toContain(`stays on version ${Version}`);
    expect(filesIn(back)['deployment_process.ocl']).toContain(`Template.Version = "${Version}"`);
  });

  it("give the id where a template's parameter holds one", async () => {
    const { run, person } = await server();
    const typed = (Name) => ({ Name, DisplaySettings: { 'Octopus.ControlType': 'WorkerPool' } });
    const Parameters = [typed('Pool'), typed('Same'), { Name: 'Text' }];
    person.post('actiontemplates', { Name: 'Probe', ActionType: 'Octopus.Script', Parameters });
    const { Id } = person.post('workerpools', { Name: 'Linux: big', WorkerPoolType: 'StaticWorkerPool' });
    const parameters = { Pool: 'Linux: big', Same: Id, Text: 'Linux: big' };
    const steps = [{ name: 'A', stepTemplate: { name: 'Probe', parameters } }];
    const [source, back] = [folderWith({ 'a.yaml': [deploymentProcess('shop', steps)] }), folderWith()];
    await run('ocl', 'export', '-f', source, '-o', back);
    expect(filesIn(back)['deployment_process.ocl']).toMatch(
      new RegExp(`Pool = "${Id}"\\s+Same = "${Id}"\\s+Text = "Linux: big"`),
    );
  });

  const from = (name) => ({ script: { syntax: 'Bash', bodyFrom: { configMapKeyRef: { name, key: 'k' } } } });

  it.for([
    [from('absent'), 'Add it with -f'],
    [from('empty'), 'Add it with -f'],
    [{ actions: [scriptStep('B'), { name: 'C', processTemplate: { slug: 'c', versionMask: '1.X' } }] }, 'of its own'],
    [{ stepTemplate: { name: 'Probe', version: 1 } }, 'write the id in place of the name'],
    [{ stepTemplate: { name: 'ActionTemplates-1' } }, 'set stepTemplate.version'],
  ] as const)('write nothing for a step that the OCL would change: %j', async ([step, advice]) => {
    const others = [project('first'), configMap('empty', { k: '' })];
    const stdin = writeYaml([...others, deploymentProcess('shop', [{ name: 'A', ...step }])]);
    const folder = folderWith();
    const { status, stderr } = await cli(['ocl', 'export', '-f', '-', '-o', folder], { stdin });
    expect([status, stderr, filesIn(folder)]).toEqual([2, expect.stringContaining(advice), {}]);
  });

  it('give each of several projects a folder', async () => {
    const fromMap = scriptStep('A', {
      script: { syntax: 'Bash', bodyFrom: { configMapKeyRef: { name: 'c', key: 'k' } } },
    });
    const source = folderWith({
      'a.yaml': [
        project('one'),
        project('two'),
        deploymentProcess('two', [fromMap]),
        configMap('c', { k: 'from the map' }),
      ],
    });
    const back = folderWith();
    await cli(['ocl', 'export', '-f', source, '-o', back]);
    expect(filesIn(back)).toMatchObject({
      'one/deployment_process.ocl': '',
      'two/deployment_process.ocl': expect.stringContaining('from the map'),
    });
  });

  it("take a donor package by its slug, a system team by its prefix, and a policy's defaults, through Octopus", async () => {
    const { apply, run } = await server();
    const deploymentSettings = {
      versioning: { donorPackage: { step: 'push', package: 'source-package' } },
      connectivity: { excludeUnhealthyTargets: true },
    };
    const steps = [
      scriptStep('Push', { packages: [{ name: 'Source.Package', packageId: 'Shop' }] }),
      {
        name: 'Ask',
        actionType: 'Octopus.Manual',
        properties: { 'Octopus.Action.Manual.ResponsibleTeamIds': 'Everyone' },
      },
    ];
    expect((await apply([project('shop', { deploymentSettings }), deploymentProcess('shop', steps)])).status).toBe(0);
    const back = folderWith();
    await cli(['ocl', 'export', '-f', '-', '-o', back], { stdin: (await run('export')).stdout });
    expect(filesIn(back)).toMatchObject({
      'deployment_settings.ocl': expect.stringMatching(/no_targets = true[^]*package = "Source.Package"/),
      'deployment_process.ocl': expect.stringContaining('"global/everyone"'),
    });
  });

  it.for([
    ['version = 11', {}, 0, 'from version 11 to 10'],
    ['version = 11', { 'variables.ocl': '' }, 2, 'variables.ocl would stay'],
    ['version = ', {}, 2, 'schema_version.ocl:1'],
    ['version = 6', { 'variables.ocl': '' }, 2, 'variables.ocl would stay'],
    ['version = 6', { 'runbooks/tidy.ocl': '' }, 2, 'runbooks/tidy.ocl would stay'],
    ['version = 6', { 'deployment_process.ocl': '' }, 0, 'from version 6 to 10'],
    ['version = 10', { 'runbooks/tidy.ocl': '' }, 0, 'Wrote'],
  ] as const)('keep a folder of %s with %j true to its label', async ([label, others, status, text]) => {
    const folder = folderWith({ 'schema_version.ocl': label, ...others });
    const before = filesIn(folder);
    const stdin = writeYaml([project('shop'), deploymentProcess('shop', [scriptStep('Run')])]);
    const result = await cli(['ocl', 'export', '-f', '-', '-o', folder], { stdin });
    expect(result).toMatchObject({ status, stderr: expect.stringContaining(text) });
    expect(filesIn(folder)).toMatchObject(status ? before : { 'schema_version.ocl': expect.stringContaining('10') });
  });

  it('locate a fault in one line', async () => {
    const folder = folderWith({ 'deployment_process.ocl': 'step "a" {\n  name = "A\n}\n' });
    const { status, stdout, stderr } = await cli(['ocl', 'import', folder]);
    expect([status, stdout]).toEqual([2, '']);
    expect(stderr).toMatch(/^error: .*deployment_process.ocl:2:\d+: .*\n$/);
  });
});
