import { describe, expect, it } from 'vitest';
import { folderWith, server } from '../cli/support.js';
import { deploymentProcess, fromSecret, manifest, project, secret, variableSet } from '../support/manifests.js';
import { environments, inProduction, inTest, library, running, shop, value } from './support.js';

async function meaning(before: object[], after: object[]) {
  const { apply, diff } = await server();
  expect((await apply(before)).status).toBe(0);
  const { effects, findings } = JSON.parse((await diff(after, '--format', 'json')).stdout);
  return { effects: effects.map(({ message }) => message), findings, diff };
}

describe('what a diff means', () => {
  it('follows a library value into each project where it wins, and into the values that read it', async () => {
    const estate = (host: string) => [
      ...environments,
      library('Shared', [value('Db.Host', 'test'), value('Db.Host', host, inProduction)]),
      ...['a', 'b', 'c'].map((name) =>
        project(name, { lifecycle: 'Standard', includedLibraryVariableSets: ['Shared'] }),
      ),
      variableSet('b', [value('Url', 'db://#{Db.Host}')]),
      variableSet('c', [value('Db.Host', 'own', inProduction)]),
    ];
    const { effects, diff } = await meaning(estate('old'), estate('new'));
    expect(effects).toEqual([
      'In Production, `Db.Host` changes from old to new in 2 projects',
      'In Production, `Url` changes from db://old to db://new in b',
    ]);
    for (const format of ['text', 'markdown'])
      expect((await diff(estate('new'), '--format', format)).stdout).toMatch(
        /changes from old to new in 2 projects[^]*variables\[Db\.Host/,
      );
    const alone = await diff([estate('new')[3]!], '--format', 'json');
    expect(alone.stdout).toContain('In Production, `Db.Host` changes from old to new in library set Shared');
  });

  it('says which steps start and stop running, but nothing of one that is renamed', async () => {
    const [approve, deploy] = [running('a', { name: 'Approve' }), running('a', { name: 'Deploy' })];
    const { effects } = await meaning(
      shop([approve, deploy]),
      shop([
        { ...approve, ...inTest },
        { ...deploy, name: 'Ship', slug: 'deploy' },
        running('a', { name: 'Tell', ...inProduction }),
      ]),
    );
    expect(effects).toEqual(['Approve no longer runs in Production, in shop', 'Tell now runs in Production, in shop']);
  });

  it('tells of what is deleted, and nothing of what is only released', async () => {
    const { apply, diff } = await server();
    const estate = (deletionPolicy: string) => [
      ...shop([running('a')], [value('Host', 'a')]).map((each) => ({
        ...each,
        spec: { ...each.spec, deletionPolicy },
      })),
      manifest('OctopusTenant', 'acme', { deletionPolicy }),
    ];
    const kept = estate('Delete').slice(0, -3);
    await apply(estate('Delete'));
    const effects = async (...flags: string[]) =>
      JSON.parse((await diff(kept, '--format', 'json', ...flags)).stdout).effects.map(({ message }) => message);
    expect(await effects('--base', folderWith({ 'a.yaml': estate('Delete') }))).toEqual([
      'The tenant "acme" gets no more deployments',
      'Run no longer runs in Test, Production, in shop',
      'In Test, Production, `Host` no longer has a value in shop',
    ]);
    expect(await effects('--base', folderWith({ 'a.yaml': estate('Retain') }))).toEqual([]);
    expect(await effects('--prune')).toEqual([]);
  });

  it('tells of a change that only a tenant or a step sees', async () => {
    const estate = (text: string) => [
      ...shop([running('a')], [value('Size', 'small'), value('Size', text, { steps: ['Run'] })], {
        tenantedDeploymentMode: 'Tenanted',
        templates: [{ name: 'Brand' }],
      }),
      manifest('OctopusTenant', 'acme', {
        projects: [{ name: 'shop', environments: ['Test'] }],
        projectVariables: [{ project: 'shop', name: 'Brand', value: text }],
      }),
    ];
    expect((await meaning(estate('a'), estate('b'))).effects).toEqual([
      'In Test, Production, `Size` changes from a to b in shop, for step Run',
      'In Test, `Brand` changes from a to b in shop, for tenant acme',
    ]);
  });

  it('shows no password, nor a value that becomes a secret', async () => {
    const others = [value('Url', 'x-#{Pin}-#{Db.Password}')];
    const { effects } = await meaning(
      shop([], [...others, value('Pin', 'seen-1234'), value('Db.Password', 'Old-Pass-1')]),
      [
        ...shop(
          [],
          [...others, { name: 'Pin', valueFrom: fromSecret('s', 'pin') }, value('Db.Password', 'New-Pass-2')],
        ),
        secret('s', { pin: 'seen-1234' }),
      ],
    );
    expect(effects).toEqual([
      'In Test, Production, `Db.Password` changes in shop',
      'In Test, Production, `Pin` changes in shop',
    ]);
  });

  it('shows the findings that the change brings, at their lines, and no old ones', async () => {
    const { apply, run } = await server();
    const [old, host] = [running('#{Old} #{Host}'), value('Host', 'a')];
    await apply(shop([old], [host]));
    const after = shop([], [{ ...host, scope: inTest }]).filter(({ kind }) => kind !== 'DeploymentProcess');
    const steps = [running('true', { name: 'First' }), { ...old, name: 'Renamed', slug: 'run' }];
    const folder = folderWith({ 'rest.yaml': after, 'process.yaml': [deploymentProcess('shop', steps)] });
    const { findings } = JSON.parse((await run('diff', '-f', folder, '--format', 'json')).stdout);
    const linted = JSON.parse((await run('lint', '-f', folder, '--format', 'json')).stdout).findings;
    expect(linted.map(({ rule }) => rule)).toEqual(['undefined-variable', 'missing-value']);
    expect(findings).toEqual([linted[1]]);

    await run('apply', '-f', folder);
    expect(await run('diff', '-f', folder)).toMatchObject({ status: 0, stdout: '' });
  });
});
