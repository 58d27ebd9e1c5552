import fc from 'fast-check';
import { strFromU8, strToU8, unzipSync, zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { formatted, workbook } from '../../../fixtures/formats/workbook.js';
import { FormatError } from '../../../../src/formats/errors.js';
import { readTable } from '../../../../src/formats/table/index.js';

const read = (bytes, options = {}) => readTable(bytes, { file: 'a.xlsx', ...options });
const withCell = (cell, settings?) =>
  workbook(
    [
      {
        rows: [
          ['Name', 'Value'],
          ['A', cell],
        ],
      },
    ],
    settings,
  );
const cellsOf = (table) => table.rows.map(({ cells }) => cells);
const rewrite = (bytes, change) =>
  zipSync(
    Object.fromEntries(
      Object.entries(unzipSync(bytes)).map(([path, xml]) => [path, strToU8(change(strFromU8(xml), path))]),
    ),
  );

describe('readTable on a workbook', () => {
  it.each([
    ['007', '007'],
    ['007', formatted(7, '000')],
    ['1.10', formatted(1.1, 2)],
    ['0.3', 0.1 + 0.2],
    ['123456789012', 123456789012],
    ['0.0000001', 1e-7],
    ['25%', formatted(0.25, 9)],
    ['€ 1,234.50', formatted(1234.5, '"€" #,##0.00')],
    ['01/02/2024', formatted(45323, 'dd/mm/yyyy')],
    ['01/02/2024', { t: 'd', xml: '<v>2024-02-01T00:00:00</v>', format: 'dd/mm/yyyy' }],
    ['18:00', formatted(0.75, 20)],
    ['TRUE', { t: 'b', xml: '<v>1</v>' }],
    ['3', { xml: '<f>1+2</f><v>3</v>' }],
    ['ab', { t: 'str', xml: '<f>"a"&amp;"b"</f><v>ab</v>' }],
    ['', { t: 'str', xml: '<f>""</f><v></v>' }],
    ['東京 x', { t: 'inlineStr', xml: '<is><r><t>東京</t></r><r><t> x</t></r><rPh><t>トウ</t></rPh></is>' }],
    ['a\n_x000D_', 'a_x000D_\n_x005F_x000D_'],
  ])('shows %j', async (text, cell) => {
    const table = await read(withCell(cell));
    expect([cellsOf(table), table.warnings]).toEqual([[['A', text]], []]);
  });

  it("reads a date in the computer's own format as year-month-day, from either epoch, and says so", async () => {
    for (const bytes of [withCell(formatted(45323, 14)), withCell(formatted(43861, 14), { date1904: true })]) {
      const table = await read(bytes);
      expect([cellsOf(table), table.warnings]).toEqual([
        [['A', '2024-02-01']],
        [expect.stringMatching(/year-month-day/)],
      ]);
    }
  });

  it.each([
    [{ t: 'e', xml: '<f>NA()</f><v>#N/A</v>' }, /shows the error #N\/A/],
    [{ xml: '<f>1+2</f>' }, /no saved result/],
    [{ xml: '<f>1+2</f><v></v>' }, /no saved result/],
    [1234567890123456800, /more than the 15 digits/],
    [formatted(-5, 'yyyy-mm-dd'), /cannot be shown/],
    [formatted(5, ';;;'), /hides its value/],
    [formatted(45323, 31), /depends on the computer's region/],
  ])('refuses the cell %j', async (cell, message) => {
    await expect(read(withCell(cell))).rejects.toThrow(/^a.xlsx, sheet "Sheet1", row 2, column B: /);
    await expect(read(withCell(cell))).rejects.toThrow(message);
  });

  it('skips a merged title, keeps row numbers, and spreads merged values', async () => {
    const rows = [['Title'], [], ['Name', 'Test', 'Live'], ['A', 'same'], [], ['B', 'x', 'y'], [null, 'z']];
    const after = '<mergeCells><mergeCell ref="A1:C1"/><mergeCell ref="B4:C4"/><mergeCell ref="A6:A7"/></mergeCells>';
    const table = await read(workbook([{ rows, after }]));
    expect(table.rows.map(({ row, cells }) => [row, ...cells])).toEqual([
      [4, 'A', 'same', 'same'],
      [6, 'B', 'x', 'y'],
      [7, 'B', 'z', ''],
    ]);
    expect(table.warnings).toEqual([expect.stringMatching(/title/), expect.stringMatching(/merged/)]);
  });

  it('says when it reads hidden cells', async () => {
    const before = '<cols><col min="2" max="2" hidden="1"/></cols>';
    const table = await read(
      workbook([
        {
          before,
          rows: [
            ['Name', 'Value'],
            ['A', 'x'],
          ],
        },
      ]),
    );
    expect(table.warnings).toEqual([expect.stringMatching(/row 2, column B: this cell is hidden/)]);
  });

  it('reads XML with prefixes and without cell references', async () => {
    const bytes = rewrite(withCell('x'), (xml) => xml.replace(/<(\/?)(?=\w)/g, '<$1x:').replace(/ r="\w+"/g, ''));
    expect(cellsOf(await read(bytes))).toEqual([['A', 'x']]);
  });

  describe('with several sheets', () => {
    const notes = { name: 'Notes', rows: [['Read this'], ['first']] };
    const test = {
      name: 'Test',
      rows: [
        ['Name', 'Value'],
        ['A', 'test'],
      ],
    };
    const lists = {
      name: 'Lists',
      rows: [
        ['Region', 'Tier'],
        ['EU', 'Gold'],
      ],
    };

    it('takes the one with a table, and names those it left', async () => {
      const table = await read(workbook([notes, { ...lists, state: 'hidden' }, test]));
      expect([cellsOf(table), table.warnings]).toEqual([[['A', 'test']], [expect.stringMatching(/not "Notes"/)]]);
    });

    it('asks between two tables, unless the columns or the options decide', async () => {
      const bytes = workbook([lists, test]);
      await expect(read(bytes)).rejects.toThrow(/any of the sheets "Lists", "Test". Name the sheet/);
      await expect(read(bytes, { sheet: 'Live' })).rejects.toThrow(/no sheet "Live". Choose from "Lists", "Test"/);
      expect(cellsOf(await read(bytes, { knownColumns: ['name'] }))).toEqual([['A', 'test']]);
      expect(cellsOf(await read(bytes, { sheet: 'lists' }))).toEqual([['EU', 'Gold']]);
    });
  });

  it('refuses a workbook that unpacks beyond the limit, also when it declares less', async () => {
    const bytes = Buffer.from(
      rewrite(withCell('x'), (xml, path) => (path.includes('sheet1') ? xml.padEnd(34e6) : xml)),
    );
    await expect(read(bytes)).rejects.toThrow(/limit of 32 MiB \(workbookBytes\)/);
    bytes.writeUInt32LE(1000, bytes.indexOf('PK\x01\x02') + 24);
    await expect(read(bytes)).rejects.toThrow(/damaged \(too many bytes/);
  });

  it('refuses a merge over the whole sheet', async () => {
    const bytes = workbook([
      {
        rows: [
          ['A', 'B'],
          ['x', 'y'],
        ],
        after: '<mergeCell ref="A2:XFD1048576"/>',
      },
    ]);
    await expect(read(bytes)).rejects.toThrow(/tableCells/);
  });

  it('names other kinds of file', async () => {
    await expect(read(Buffer.from('d0cf11e0a1b11ae1', 'hex'))).rejects.toThrow(/old .xls workbook/);
    await expect(read(zipSync({ 'content.xml': strToU8('<a/>') }))).rejects.toThrow(/not an .xlsx workbook/);
  });

  it('gives the right table or a format error when a byte is damaged', async () => {
    const whole = zipSync(unzipSync(withCell('value')), { level: 0 });
    await fc.assert(
      fc.asyncProperty(fc.noBias(fc.integer({ min: 4, max: whole.length - 1 })), async (at) => {
        const outcome = await read(whole.with(at, whole[at]! ^ 1)).catch((error) => error);
        if (!(outcome instanceof FormatError)) expect(cellsOf(outcome)).toEqual([['A', 'value']]);
      }),
      { seed: 7, numRuns: 600 },
    );
  });
});
