/** Small inputs that stand for a great deal. Each gives a function that expands it, and the refusal that it must meet. */
import { strToU8, unzipSync, zipSync } from 'fflate';
import { readYaml } from '../../src/formats/yaml.js';
import { expandProcess } from '../../src/templates/process.js';
import { expandProjectSet } from '../../src/templates/project-set.js';
import { ownVariables } from '../../src/templates/variables.js';
import { workbook } from '../fixtures/formats/workbook.js';
import { inputsOf, tableIn, use } from '../templates/support.js';
import { manifest, scriptStep } from './manifests.js';

export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const text = (length) => 'x'.repeat(length);
const keyed = (count, value = '') => Object.fromEntries(times(count, (index) => [`c${index}`, value]));
const named = (count) => times(count, (index) => ({ name: `r${index}` }));
const project = (spec = {}) => [{ kind: 'OctopusProject', metadata: { name: '$(row.name)' }, spec }];
const library = (variables) => [
  { kind: 'VariableSet', metadata: { name: '$(row.name)' }, spec: { library: {}, variables } },
];

const set = (spec, given = {}) =>
  expandProjectSet(manifest('OctopusProjectSet', 'set', { template: project(), ...spec }) as any, inputsOf(given));
const oneRow = (cell, template) => set({ generators: [{ list: [{ name: 'a', cell }] }], template });
const holding = (table) => ({ configMaps: { t: { table } } });
const replying = (body, count = 1) =>
  set(
    { generators: times(count, () => ({ http: { url: 'https://list.example' } })) },
    { fetchList: async () => Buffer.from(body) },
  );
const variables = (table, variablesFrom: any[] = [tableIn('t')]) =>
  ownVariables({ variablesFrom }, inputsOf(holding(table)));
const process = (steps, groups) => expandProcess({ steps }, inputsOf({ groups }));

/** A workbook with some of its XML replaced, as [part, what, with what]. */
function crafted(sheets, ...edits: [string, string | RegExp, string][]) {
  const parts = unzipSync(workbook(sheets));
  for (const [part, from, to] of edits)
    parts[`xl/${part}`] = strToU8(Buffer.from(parts[`xl/${part}`]).toString().replace(from, to));
  return zipSync(parts, { level: 1 });
}
const SHEET = 'worksheets/sheet1.xml';
const header = [{ rows: [['Name', 'Value']] }];
const sheetOf = (xml) => crafted(header, [SHEET, '</sheetData>', `${xml}</sheetData>`]);

/** Groups g0 to g7, each of which uses the next. */
const nested = (useOf, last, parameters = []) =>
  Object.fromEntries(
    times(8, (depth) => [`g${depth}`, { parameters, steps: depth < 7 ? [useOf(`g${depth + 1}`)] : last }]),
  );

export const MULTIPLYING: Record<string, [expand: () => unknown, refusal: RegExp]> = {
  'a cell in many variables': [
    () => oneRow(text(100_000), library(times(5_000, (index) => ({ name: `v${index}`, value: '$(row.cell)' })))),
    /variables\[79\]\.value: for item 1 of the list: once expanded, it would hold over 8 MB/,
  ],
  'a cell in many rows': [
    () =>
      set({
        generators: [{ list: named(5_000) }],
        defaults: { cell: text(500_000) },
        template: project({ description: '$(row.cell | upper)' }),
      }),
    /for item 32 of the list: the set would hold over 16 MB/,
  ],
  'a cell beyond Latin-1 in many rows': [
    () =>
      set({
        generators: [{ list: named(5_000) }],
        defaults: { cell: 'ж'.repeat(500_000) },
        template: project({ description: '$(row.cell)' }),
      }),
    /for item 16 of the list: the set would hold over 16 MB/,
  ],
  'many small values in many rows': [
    () =>
      set({
        generators: [{ list: named(5_000) }],
        defaults: { cell: Object.keys(keyed(1_000)).join() },
        template: library(times(200, (index) => ({ name: `v${index}`, scope: { targets: '$(row.cell | list)' } }))),
      }),
    /for item 5 of the list: the set would hold over 1,000,000 values/,
  ],
  'a cell through many filters': [
    () => oneRow('"', project({ description: `$(row.cell${'|json'.repeat(40)})` })),
    /it is over 1000000 characters/,
  ],
  'a cell spread into a list': [
    () => oneRow('a,'.repeat(50_000), project({ includedScriptModules: times(2_000, () => '$(row.cell | list)') })),
    /includedScriptModules\[5\].*over 300,000 values/,
  ],
  'a cell in many patches': [
    () =>
      set({
        generators: [{ list: [{ name: 'a', cell: text(500_000) }] }],
        template: library([]),
        overrides: times(1_000, (index) => ({
          match: { name: 'a' },
          patches: [
            { kind: 'VariableSet', spec: { variables: [{ name: `v${index}`, value: '$(row.cell | upper)' }] } },
          ],
        })),
      }),
    /overrides\[15\].*over 8 MB/,
  ],
  'a wide row in a matrix': [
    () => set({ generators: [{ matrix: [{ list: named(5_000) }, { list: [keyed(20_000)] }] }] }),
    /generators\[0\]: the list of rows would hold over 250,000 values/,
  ],
  'many defaults in many rows': [
    () => set({ generators: [{ list: named(5_000) }], defaults: keyed(20_000) }),
    /defaults: the list of rows would hold over 250,000 values/,
  ],
  'a long header in many rows': [
    () =>
      set(
        { generators: [tableIn('t')] },
        holding(`name,${'X'.repeat(500_000)}\n${times(5_000, (index) => `r${index},1`).join('\n')}`),
      ),
    /the list of rows would hold over 16 MB/,
  ],
  'one table in many generators': [
    () =>
      set(
        { generators: times(20, () => tableIn('t')) },
        holding([Object.keys(keyed(1_500)), ...times(250, () => 1)].join('\n')),
      ),
    /generators\[0\]: the list of rows would hold over 250,000 values/,
  ],
  'a reply of many items': [() => replying(`[${'0,'.repeat(700_000)}0]`), /http: there are over 5000 rows/],
  'a reply of many objects': [() => replying(`[[${'{},'.repeat(1_390_000)}0]]`), /the reply has over 750000 values/],
  'a long key above many fields': [
    () => replying(JSON.stringify([{ ['X'.repeat(1_000_000)]: keyed(5_000) }])),
    /the list of rows would hold over 16 MB/,
  ],
  'many replies': [() => replying(`[{"name": "a"}${' '.repeat(4_000_000)}]`, 20), /generators\[4\].*over 16 MiB/],

  'a parameter in many properties': [
    () =>
      process([use('Use', 'g', { p: text(100_000) })], {
        g: {
          parameters: [{ name: 'p' }],
          steps: times(50, (index) => scriptStep(`S${index}`, { properties: keyed(200, '$(params.p | upper)') })),
        },
      }),
    /steps\[0\]\.properties\.c79: once expanded, it would hold over 8 MB/,
  ],
  'a large group used many times': [
    () =>
      process(
        times(500, (index) => use(`U${index}`, 'g')),
        {
          g: { steps: [scriptStep('S', { notes: text(700_000), properties: { a: text(700_000) } })] },
        },
      ),
    /^spec\.steps\[5\].*over 8 MB/,
  ],
  'a list that grows in each nested group': [
    () =>
      process(
        [use('U', 'g0', { p: ['a'] })],
        nested(
          (group) => use('U', group, { p: times(900, () => '$(params.p)') }),
          [scriptStep('S')],
          [{ name: 'p', type: 'list' }],
        ),
      ),
    /in step group "g1".*over 300,000 values/,
  ],
  'renames in each nested group': [
    () =>
      process(
        times(500, (index) => use(`U${index}`, 'g0', {}, { renamedFrom: `O${index}` })),
        nested(
          (group) => use('U', group, {}, { renamedFrom: 'O' }),
          [
            {
              name: 'S',
              targetTags: ['web'],
              actions: times(100, (index) => scriptStep(`A${index}`, { renamedFrom: `B${index}` })),
            },
          ],
        ),
      ),
    /^spec\.steps\[\d\].*would hold over/,
  ],

  'a column for each of many environments': [
    () =>
      variables(
        [['Name', ...Object.keys(keyed(1_000))], ...times(20, (index) => [`v${index}`, ...times(1_000, () => 1)])].join(
          '\n',
        ),
      ),
    /variablesFrom\[0\]\.table: there would be over 10000 values/,
  ],
  'a long scope in many columns': [
    () =>
      variables(
        `Name,Roles,${Object.keys(keyed(5_000))}\nv,"${times(1_000, (index) => text(190) + index)}",${times(5_000, () => 1)}`,
      ),
    /variablesFrom\[0\]\.table: once expanded, it would hold over 8 MB/,
  ],
  'one table under many prefixes': [
    () =>
      variables(
        `Name,Value\n${times(9_000, (index) => `v${index},1`).join('\n')}`,
        times(100, (index) => ({ ...tableIn('t'), prefix: `p${index}.` })),
      ),
    /variablesFrom\[1\]: there would be over 10000 values/,
  ],
  'a long scope on a source of many keys': [
    () =>
      ownVariables(
        {
          variablesFrom: [
            { configMapRef: { name: 't' }, scope: { targetTags: times(1_000, (index) => text(190) + index) } },
          ],
        },
        inputsOf({ configMaps: { t: keyed(9_000) } }),
      ),
    /variablesFrom\[0\]: once expanded, it would hold over 8 MB/,
  ],
  'many values in OCL': [
    () =>
      ownVariables(
        { oclFrom: { configMapKeyRef: { name: 't', key: 'table' } } },
        inputsOf(holding(`variable "v" {${'value{}'.repeat(149_000)}}`)),
      ),
    /oclFrom: there would be over 10000 values/,
  ],

  'one text in many cells of a workbook': [
    () =>
      variables(
        crafted(
          [
            {
              rows: [
                ['Name', 'Value'],
                ['v', ` ${text(900_000)}`],
              ],
            },
          ],
          [
            SHEET,
            '</sheetData>',
            `${times(5_000, (index) => `<row><c><v>${index}</v></c><c t="s"><v>3</v></c></row>`).join('')}</sheetData>`,
          ],
        ),
      ),
    /tableTextBytes/,
  ],
  'one part as many sheets': [
    () =>
      variables(crafted(header, ['workbook.xml', '</sheets>', `${'<sheet r:id="rId1"/>'.repeat(40_000)}</sheets>`])),
    /workbookSheets/,
  ],
  'a long name of a sheet in many rows': [
    () =>
      set(
        { generators: [tableIn('t')] },
        holding(workbook([{ name: text(500_000), rows: [['name'], ...times(5_000, (index) => [`r${index}`])] }])),
      ),
    /a name has over 1024 characters/,
  ],
  'a cell of many line breaks': [
    () => variables(sheetOf(`<row><c t="str"><v>${'\r'.repeat(30_000_000)}</v></c></row>`)),
    /workbookItemBytes/,
  ],
  'a tag of many attributes': [() => variables(sheetOf(`<row${' a=""'.repeat(6_000_000)}/>`)), /workbookItemBytes/],
  'many relations in a workbook': [
    () =>
      variables(crafted(header, ['_rels/workbook.xml.rels', '</Rel', `${'<Relationship/>'.repeat(2_000_000)}</Rel`])),
    /workbookEntries/,
  ],
  'aliases of aliases in YAML': [
    () =>
      readYaml(
        `a0: &a0 [x]\n${times(30, (depth) => `a${depth + 1}: &a${depth + 1} [*a${depth}, *a${depth}]`).join('\n')}`,
      ),
    /yamlAliasBytes/,
  ],
};
