import { describe, expect, it } from 'vitest';
import { ownVariables } from '../../src/templates/variables.js';
import { formatted, workbook } from '../fixtures/formats/workbook.js';
import { configMap, project, secret, variableSet } from '../support/manifests.js';
import { workbench } from '../support/workbench.js';
import { inputsOf, tableIn } from './support.js';

const read = (table, fields = {}, spec = {}) =>
  ownVariables({ variablesFrom: [tableIn('t', fields)], ...spec }, inputsOf({ configMaps: { t: { table } } }));
const inEnvironments = (name, value, ...environments) => ({ name, value, scope: { environments } });

describe('variables from a table', () => {
  const rows =
    'Name,Value,Environment,Target tags,Sensitive,Notes\nCode,007,,,,why\nHost,dé,"Test, Production",web,no,\nKey,,,,yes,\nBlank,,,,,\n';
  const expected = [
    { name: 'Code', value: '007' },
    { name: 'Host', value: 'dé', scope: { environments: ['Test', 'Production'], targetTags: ['web'] } },
    { name: 'Key', valueFrom: { keptInOctopus: true } },
    { name: 'Blank', value: '' },
  ];
  it.each([
    ['as it is', rows],
    ['with a byte-order mark and CRLF', `\uFEFF${rows.replaceAll('\n', '\r\n')}`],
    ['in UTF-16', Buffer.from(`\uFEFF${rows}`, 'utf16le')],
    ['with semicolons', rows.replaceAll(',', ';')],
    [
      'with a title, empty rows and careless headers',
      `Shop settings\n\n${rows.replace('Name,Value', ' NAME , value').replace('Target tags', 'target_tags')}\n,,\n`,
    ],
  ])('reads a row for each value, %s', async (_name, table) => expect(await read(table)).toEqual(expected));

  it('reads a column for each environment, and cells as they are displayed', async () => {
    const table = workbook([
      {
        rows: [
          ['Variable', 'Default', 'Test', 'Production'],
          ['Version', formatted(1.1, '0.00'), null, formatted(7, '000')],
          ['Since', null, formatted(45292, 'yyyy-mm-dd'), null],
        ],
      },
    ]);
    expect(await read(table)).toEqual([
      { name: 'Version', value: '1.10' },
      inEnvironments('Version', '007', 'Production'),
      inEnvironments('Since', '2024-01-01', 'Test'),
    ]);
  });

  it.each([
    ['Name,Value,Enviroment\nA,1,Test', /row 1: the column "Enviroment" is not known/],
    ['Name,Value\nA,1\na,2', /row 3: "a" has another value for the same scope in row 2/],
    ['Name,Value\n"A\nB",1', /row 2.*holds a line break/],
    ['Name,Value\n,1', /row 2: the row has no name/],
    ['Name,Value,Type\nA,1,Number', /row 2: "Number" is not a type/],
    ['Name,Key,Value\nA,B,1', /"Name" and "Key" mean the same/],
    ['Name,Environment,Valeu\nA,Test,1', /no column Value/],
    ['What,Value\nA,1', /no column Name/],
    ['Name,Value\n', /has no variables, so nothing was changed/],
    ['', /the table is empty/],
  ])('refuses %j', (table, message) => expect(read(table)).rejects.toThrow(message));

  it('refuses a secret without repeating it', async () => {
    const error = await read('Name,Value,Type\nKey,hunter2,Sensitive').catch((thrown) => thrown);
    expect(error.message).toMatch(/row 2: "Key" is sensitive/);
    expect(error.message).not.toContain('hunter2');
  });

  it('takes a layout, and columns to ignore', async () => {
    expect(await read('Name,Value,Test,Owner\nA,1,2,Ops', { layout: 'Columns', ignoreColumns: ['owner'] })).toEqual([
      { name: 'A', value: '1' },
      inEnvironments('A', '2', 'Test'),
    ]);
  });

  it('gives way to declared values, also in a part of its scope', async () => {
    const variables = [{ name: 'A', value: 'own' }, inEnvironments('B', 'own', 'production')];
    expect(await read('Name,Value,Environments\nA,1,\nB,2,Test;Production', {}, { variables })).toEqual([
      inEnvironments('B', '2', 'Test'),
      ...variables,
    ]);
  });

  it('reads a path only where there are files', async () => {
    const spec = { variablesFrom: [{ table: { file: 'a.csv' } }] };
    await expect(ownVariables(spec, inputsOf())).rejects.toThrow(/only the command line can.*configMapKeyRef/);
    expect(await ownVariables(spec, inputsOf({ file: async () => Buffer.from('Name,Value\nA,1') }))).toEqual([
      { name: 'A', value: '1' },
    ]);
  });
});

describe('variablesFrom in Octopus', () => {
  it('takes a table, a Secret and a ConfigMap, follows them, and removes nothing for a bad source', async () => {
    const { apply, put, sync, view, person, octopus, idOf } = await workbench();
    person.post('environments', { Name: 'Pre Production' });
    const variablesFrom = [
      tableIn('t'),
      { secretRef: { name: 'db' }, prefix: 'Db.' },
      { configMapRef: { name: 'plain' }, scope: { targetTags: ['web'] } },
    ];
    const set = variableSet('shop', undefined, { variablesFrom, driftPolicy: 'Report' });
    const table = (text) => configMap('t', { table: text });
    await apply(
      project('shop'),
      table('name;PRE-PRODUCTION\nA;1\nB;2'),
      secret('db', { Password: 'first-secret' }),
      configMap('plain', { Mode: 'fast' }),
      set,
    );
    expect((await view(set)).variables).toEqual([
      inEnvironments('A', '1', 'Pre Production'),
      inEnvironments('B', '2', 'Pre Production'),
      { name: 'Db.Password', valueFrom: { keptInOctopus: true } },
      { name: 'Mode', value: 'fast', scope: { targetTags: ['web'] } },
    ]);

    await apply(table('Name,Pre Production\nA,3'), secret('db', { Password: 'second-secret', User: 'someone' }), set);
    const held = () => Object.fromEntries(octopus.reveal(idOf(set)).Variables.map(({ Name, Value }) => [Name, Value]));
    expect(held()).toEqual({ A: '3', 'Db.Password': 'second-secret', 'Db.User': 'someone', Mode: 'fast' });

    for (const bad of [table('Name,Pre Production\n'), table('Name,Value\n"A'), configMap('t', {})]) {
      put(bad);
      expect(await sync(set)).toMatchObject({
        writes: [],
        problem: { message: expect.stringContaining('variablesFrom') },
      });
    }
    put(table('Name,Value\nA,4'), secret('db', {}));
    expect(await sync(set)).toMatchObject({ writes: [], problem: { reason: 'InvalidSpec' } });
  });
});
