import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { FormatError } from '../../../src/formats/errors.js';
import { findColumn, readCsv } from '../../../src/formats/table/index.js';

const read = (source, options = {}) => readCsv(source, { file: 'a.csv', ...options });
const grid = (table) => [table.headers, ...table.rows.map(({ cells }) => cells)];

const CLEAN = 'Name,Value,Environment\nVersion,1.10,Test\nAgent,007,\nCity,Zürich,Production\n';
const EXPECTED = CLEAN.trim()
  .split('\n')
  .map((line) => line.split(','));

describe.for([{}, { knownColumns: ['name', 'value'] }])('readCsv with %j', (options) => {
  it.each([
    ['a clean file', CLEAN],
    ['semicolons and CRLF', CLEAN.replaceAll(',', ';').replaceAll('\n', '\r\n')],
    ['bare CRs', CLEAN.replaceAll('\n', '\r')],
    ['tabs in UTF-16', Buffer.from(`\uFEFF${CLEAN.replaceAll(',', '\t')}`, 'utf16le')],
    ['a sep= line', `sep=^\n${CLEAN.replaceAll(',', '^')}`],
    ['quotes around everything', CLEAN.replace(/[^,\n]+/g, '"$&"')],
    ['spaces before quotes', CLEAN.replace(/[^,\n]+/g, ' "$&"')],
    ['empty rows', `\n,,\n${CLEAN.replaceAll('\n', '\n , ,\n\n')}`],
    ['empty columns', CLEAN.replace(/.+/g, ',$&,,')],
    ['no trailing separator', CLEAN.replace('007,', '007')],
    ['text guarded from Excel', CLEAN.replace('007', '="007"')],
  ])('reads %s without a word', (_, source) => {
    const table = read(source, options);
    expect([grid(table), table.warnings]).toEqual([EXPECTED, []]);
  });

  it.each([
    ['a title', `Shop variables,,\n\n${CLEAN}`, /row 1: skipped as a title: the header is row 3/],
    ['a title with a comma above semicolons', `Shop, June\n${CLEAN.replaceAll(',', ';')}`, /as a title/],
    ['a preamble', `Exported,Monday\nBy,Operations\n\n${CLEAN}`, /the header is row 4/],
    ["PowerShell's type line", `#TYPE System.Object\n${CLEAN}`, /as a title/],
    ['a comment', `${CLEAN}# the end\n`, /row 5: skipped as a comment/],
    ['a closing Markdown fence', `${CLEAN}\`\`\`\n`, /row 5: skipped/],
    ['a repeated header', `${CLEAN}Name,Value,Environment\n`, /row 5: .*repeats the header/],
    ['spaces around values', CLEAN.replaceAll(',', ' , '), /row 2, column A: the spaces/],
  ])('reads %s, and says what it did', (_, source, warning) => {
    const table = read(source, options);
    expect([grid(table), table.warnings]).toEqual([EXPECTED, [expect.stringMatching(warning)]]);
  });

  it.each([
    ['an unquoted separator', 'Name,Value\nA,1\nB,1,5\nC,2', /^a.csv, row 3, column C: .*no header/],
    ['an open quote', 'Name,Value\nA,"x\nB,"y"\n', /^a.csv, row 2: a quoted value is not closed/],
    ['a repeated column', 'Name,Value, name\n', /column C: the header "name" is also the name of column A/],
    ['a spreadsheet error', 'Name,Value\n"A\nB",1\nC,#N/A', /^a.csv, row 3, column B, line 4: .*#N\/A/],
    ['an empty file', '\n,,\n', /the table is empty/],
    ['a code page that is not named', Buffer.from(CLEAN, 'latin1'), /^a.csv:4:7: .*the field "encoding"/],
    ['too many cells', ','.repeat(1_000_001), /limit of 1,000,000 \(tableCells\)/],
    ['too many rows', `Name,Value\n${'a,b\n'.repeat(100_001)}`, /limit of 100,000 \(tableRows\)/],
  ])('refuses %s', (_, source, message) => {
    expect(() => read(source, options)).toThrow(message);
  });

  it.each([
    ['Name;Value\nA;1,5\nB;2,5', ['A', '1,5']],
    ['Name,Value\nA,x;y;z\nB,p;q;r', ['A', 'x;y;z']],
    ['Name;Value, in euros\nA;1,5\nB;2', ['A', '1,5']],
    ['Name\tValue\nA\t"x,y;z"', ['A', 'x,y;z']],
    ['Name,Value\nA,5" disk', ['A', '5" disk']],
    ['Name,Value\nA," x "', ['A', ' x ']],
    ['Name,Value\r\nA,"x\r\n ""y""\r\n"', ['A', 'x\n "y"\n']],
    ['Name,Value\n#{A},', ['#{A}', '']],
    ['Name\nAcme\nInitech', ['Acme']],
  ])('keeps the values of %j', (source, cells) => {
    expect(read(source, options).rows[0]!.cells).toEqual(cells);
  });
});

describe('readCsv', () => {
  it('numbers rows as a spreadsheet does, and lines as an editor does', () => {
    const { rows } = read('sep=,\nName,Value\n\nA,"x\ny"\nB,z');
    expect(rows.map(({ row, location }) => [row, location.line])).toEqual([
      [3, 4],
      [4, 6],
    ]);
  });

  it('finds columns whatever their case and spacing', () => {
    const table = read(' NAME ,Target_Tags\n');
    expect([findColumn(table, 'name'), findColumn(table, 'Roles', 'target tags'), findColumn(table, 'x')]).toEqual([
      0, 1, -1,
    ]);
  });

  it('does not skip real rows for a later one that happens to hold a known name', () => {
    const source = 'Key,Setting\nA,1\nValue,2\nB,3';
    expect(() => read(source, { knownColumns: ['Name', 'Value'] })).toThrow(/row 1: either this row or row 3/);
    expect(read(source, { knownColumns: ['Name', 'Value'], headerRow: 1 }).rows).toHaveLength(3);
  });

  it('does not take a single column apart at its semicolons when the column is known', () => {
    expect(grid(read('Name\na;b\nc;d', { knownColumns: ['Name'] }))).toEqual([['Name'], ['a;b'], ['c;d']]);
  });

  it('takes the separator of a known header, though a title and every row have another', () => {
    const source = 'Prices, June\n\nFor shops, not for sale\n\nName;Value\nA;1,5\nB;2,5';
    expect(read(source, { knownColumns: ['Name', 'Value'] }).rows[1]!.cells).toEqual(['B', '2,5']);
  });

  it.each([
    ['1.23457E+11', /row 2, column B: .*shortened.*="1.23457E\+11"/],
    [' -1,23457E+11', /shortened/],
    ['K\uFFFDln', /row 2, column B: .*U\+FFFD.*="/],
  ])('refuses the damaged value %j, unless it is written as text on purpose', (value, message) => {
    expect(() => read(`Name;Value\na;${value}`)).toThrow(message);
    const table = read(`Name;Value\na;="${value}"`);
    expect([table.rows[0]!.cells, table.warnings]).toEqual([['a', value], []]);
  });

  it('reads back any table that is quoted properly', () => {
    const cell = fc.string({ unit: fc.constantFrom(...'ab1,;\t|"\n é') }).map((text) => `x${text}`);
    fc.assert(
      fc.property(fc.array(fc.tuple(cell, cell, cell)), fc.constantFrom(',', ';', '\t'), (rows, delimiter) => {
        const table = [['Name', 'Value', 'Scope'], ...rows];
        const quote = (text) =>
          /["\n]| $|\t$/.test(text) || text.includes(delimiter) ? `"${text.replaceAll('"', '""')}"` : text;
        expect(grid(read(table.map((row) => row.map(quote).join(delimiter)).join('\r\n')))).toEqual(table);
      }),
      { seed: 5, numRuns: 500 },
    );
  });

  it('gives only tables or format errors', () => {
    fc.assert(
      fc.property(fc.string({ unit: fc.constantFrom(...'ab#,;\t"\n\r ='), maxLength: 30, size: 'max' }), (text) => {
        let table;
        try {
          table = read(text);
        } catch (error) {
          return error instanceof FormatError;
        }
        return table.rows.every(({ cells }) => cells.length === table.headers.length);
      }),
      { seed: 6, numRuns: 1500 },
    );
  });
});

describe('a short last row', () => {
  const FULL = 'Name,Value,Environment\nPort,80,\n';
  it('is refused if the file seems to be cut there', () => {
    expect(() => read(`${FULL}Db.Host,db.inte`)).toThrow(/may have been cut short/);
  });

  it.each([`${FULL}Host,db\n`, `${FULL}Host,db,`, `${FULL}User,me\nHost,db`, `${FULL}# The end`])(
    'is read in %j',
    (text) => {
      expect(() => read(text)).not.toThrow();
    },
  );
});
