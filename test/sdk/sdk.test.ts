import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { folderWith, server } from '../cli/support.js';
import { selfSigned } from '../support/tls.js';
import { definitions } from '../../src/api/registry.js';
import { generatedKinds } from '../../src/templates/project-set.js';
import * as sdk from '../../src/sdk/index.js';

/** A builder names its kind when it refuses a name. */
function kindOf(build) {
  try {
    build('Not a name');
  } catch (error) {
    return /^(\w+): "Not a name"/.exec(error.message)?.[1];
  }
}

describe('the SDK', () => {
  it.each(definitions.map(({ kind }) => kind))('has a builder for %s', (kind) => {
    const name = kind.replace('Octopus', '').replace(/^./, (first) => first.toLowerCase());
    expect(kindOf(sdk[name])).toBe(kind);
  });

  it('types every kind that a project set can make', () => {
    const typed = readFileSync(new URL('../../src/sdk/kinds.generated.ts', import.meta.url), 'utf8').matchAll(
      /(\w+): SpecOf</g,
    );
    expect([...typed].map(([, kind]) => kind).sort()).toEqual(
      generatedKinds()
        .map(({ kind }) => kind)
        .sort(),
    );
  });

  it('refuses at once what types did not catch', () => {
    expect(() => sdk.project('shop', { nmae: 'x' })).toThrow(/OctopusProject "shop": spec: .*nmae/);
  });

  it('reads scripts and spreadsheets as people save them', async () => {
    const folder = folderWith({
      'a.ps1': Buffer.from('\uFEFFWrite-Host é', 'utf16le'),
      'a.csv': 'NAME ;Value;Notes\nCode;007;x\n',
    });
    const table = join(folder, 'a.csv');
    expect(sdk.fromFile(join(folder, 'a.ps1'))).toBe('Write-Host é');
    expect(await sdk.fromSpreadsheet(table, { columns: ['name', 'value'] })).toEqual([{ name: 'Code', value: '007' }]);
    expect(await sdk.variablesFromSpreadsheet(table)).toEqual([{ name: 'Code', value: '007' }]);
    await expect(sdk.fromSpreadsheet(table, { columns: ['name', 'region'] })).rejects.toThrow(/no column "region"/);
  });

  it('trusts the authority in OCTOPUS_CA_FILE, and says so when ca is given a path', async () => {
    const tls = selfSigned();
    const { octopus } = await server({ tls });
    const path = join(folderWith({ 'ca.pem': tls.cert }), 'ca.pem');
    const diff = (more = {}) => sdk.diff([sdk.project('shop')], { url: octopus.url, apiKey: octopus.apiKey, ...more });
    await expect(diff({ ca: path })).rejects.toThrow('ca: fromFile(path)');
    expect(sdk.hasDifferences(await diff({ ca: sdk.fromFile(path) }))).toBe(true);

    onTestFinished(() => void vi.unstubAllEnvs());
    vi.stubEnv('OCTOPUS_CA_FILE', path);
    expect(sdk.hasDifferences(await diff())).toBe(true);
  });

  it('diffs and applies, throws for a failure, and never emits a Secret', async () => {
    const { octopus, named } = await server();
    const access = { url: octopus.url, apiKey: octopus.apiKey };
    const password = { name: 'Password', valueFrom: { secretKeyRef: { name: 'db', key: 'password' } } };
    const estate = [
      sdk.secret('db', { password: 'hush-hush' }),
      [sdk.project('shop'), [sdk.variableSet('shop', { projectRef: { name: 'shop' }, variables: [password] })]],
    ];
    expect(sdk.hasDifferences(await sdk.diff(estate, access))).toBe(true);
    expect(octopus.writes()).toEqual([]);
    await sdk.apply(estate, access);
    expect(octopus.reveal(named('projects', 'shop').VariableSetId).Variables).toMatchObject([{ Value: 'hush-hush' }]);
    expect(sdk.hasDifferences(await sdk.diff(estate, access))).toBe(false);
    expect(sdk.toYaml(estate) + JSON.stringify(await sdk.render(estate))).not.toContain('hush-hush');
    await expect(sdk.apply([sdk.project('other', { lifecycle: 'Absent' })], access)).rejects.toThrow(
      /"other": Waiting for lifecycle "Absent"/,
    );
  });
});
