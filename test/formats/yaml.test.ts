import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { awkwardText } from '../fixtures/formats/arbitraries.js';
import { FormatError } from '../../src/formats/errors.js';
import { readYaml, writeYaml } from '../../src/formats/yaml.js';

const values = (source) => readYaml(source).documents.map(({ value }) => value);
const only = (source) => readYaml(source, { file: 'a.yaml' }).documents[0]!;

describe('readYaml', () => {
  const clean = 'kind: A\nbody: |\n  é\n  two\n---\nkind: B\n';
  const expected = [{ kind: 'A', body: 'é\ntwo\n' }, { kind: 'B' }];

  it.each([
    ['a clean file', clean],
    ['CRLF', clean.replaceAll('\n', '\r\n')],
    ['UTF-16', Buffer.from(`\uFEFF${clean}`, 'utf16le')],
    ['files joined with their marks', `\uFEFF${clean.replace('kind: B', '\uFEFFkind: B')}`],
    ['empty documents', `---\n# nothing\n---\n${clean}---\n...\n---\nnull\n`],
    ['a List in JSON with tabs', JSON.stringify({ kind: 'List', items: expected }, null, '\t')],
    ['nested Lists', JSON.stringify({ kind: 'List', items: [{ kind: 'AList', items: expected }] })],
  ])('reads %s', (_, source) => {
    expect(values(source)).toEqual(expected);
  });

  it('reads nothing from an empty file or List', () => {
    expect([values(''), values('kind: List\nitems: []')]).toEqual([[], []]);
  });

  it('locates values, keys and the nearest parent, also inside a List', () => {
    const document = only('kind: List\nitems:\n- spec:\n    steps:\n      - name: a\n      - name: b\n');
    expect(document.locate(['spec', 'steps', 1, 'name'])).toEqual({ file: 'a.yaml', line: 6, column: 15 });
    expect(document.locate(['spec', 'steps', 1, 'name'], 'key')).toMatchObject({ line: 6, column: 9 });
    expect(document.locate(['spec', 'steps', 7, 'name'])).toMatchObject({ line: 4, column: 5 });
  });

  it.each([
    ['1.10', 1.1],
    ['007', 7],
    ['010', 8],
    ['08', 8],
    ['1e3', 1000],
    ['0x10', 16],
    ['1_000', 1000],
    ['12345678901234567890', 12345678901234567000],
    ['no', false],
    ['on', true],
    ['Y', true],
  ])('reads %s as kubectl does, and says to quote it', (source, value) => {
    const document = only(`spec:\n  value: ${source}\n  quoted: "${source}"\n  tagged: !!str ${source}`);
    expect(document.value).toEqual({ spec: { value, quoted: source, tagged: source } });
    expect(document.unquoted(['spec', 'value'])?.message).toMatch(new RegExp(`^a.yaml:2:10: .*quote it: "${source}"`));
    expect(document.unquoted(['spec', 'quoted'])).toBeUndefined();
    expect(document.misreadings).toMatchObject([{ path: ['spec', 'value'], kind: typeof value }]);
  });

  it.each(['2024-01-02', '1:30', '1.2.3', '12e4567', '10m', 'nO', '--', '.1_'])('leaves %s as text', (source) => {
    expect(only(`a: ${source}`)).toMatchObject({ value: { a: source }, misreadings: [] });
  });

  it('finds nothing misread in values that print as they were written', () => {
    expect(only('{a: 5, b: true, c: False, d: null, e: 1.5, 80: x, true: x}').misreadings).toEqual([]);
  });

  it('keeps keys as written, and reports those that kubectl would change', () => {
    const document = only('no: a\n1.10: b\n~: c');
    expect(document.value).toEqual({ no: 'a', '1.10': 'b', '~': 'c' });
    expect(document.misreadings.map(({ kind }) => kind)).toEqual(['key', 'key', 'key']);
    expect(document.misreadings[1]!.error.message).toMatch(/^a.yaml:2:1: .*the key 1.10 is read as the number 1.1/);
  });

  it('explains an Octopus expression that became a comment, and a value that became a tag', () => {
    expect(only('value: #{Db.Host}\nb: 1').unquoted(['value'])?.message).toMatch(/read as a comment/);
    expect(only('value: !important').misreadings).toMatchObject([{ path: ['value'], kind: 'tag' }]);
  });

  it.each(['90071992.50', '*hunter2', '"hunter\\2"', '@hunter2', '!hunter2!x', '"a" hunter2', '|hunter2'])(
    'does not repeat the secret %s in an error',
    (secret) => {
      let message;
      try {
        message = only(`kind: Secret\nstringData:\n  key: ${secret}\n`).misreadings[0]!.error.message;
      } catch (error: any) {
        message = error.message;
      }
      expect(message).toMatch(/^a.yaml:3:/);
      expect(message).not.toMatch(/hunter|9007|\\2/);
    },
  );

  it('resolves anchors and merge keys into separate objects', () => {
    const [value]: any[] = values('a: &a {x: 1, z: {q: 1}}\nb: {<<: *a, x: 2}\nc: *a');
    expect(value).toEqual({ a: { x: 1, z: { q: 1 } }, b: { x: 2, z: { q: 1 } }, c: { x: 1, z: { q: 1 } } });
    expect(value.c.z).not.toBe(value.a.z);
  });

  it('treats __proto__ as a key', () => {
    expect(Object.entries(values('__proto__: {a: b}')[0]!)).toEqual([['__proto__', { a: 'b' }]]);
  });

  const aliases = Array.from({ length: 20 }, (_, i) => `a${i + 1}: &a${i + 1} [${`*a${i},`.repeat(9)}]`).join('\n');
  it.each([
    ['a duplicate key', 'a: 1\nb: 2\n"a": 3', /^a.yaml:3:1: the key "a" is already given on line 1/],
    ['a no-break space after a colon', 'a:\xa01\nb: 2', /^a.yaml:1:1: .*ordinary space/],
    ['a Markdown fence', '```yaml\na: 1\n```', /^a.yaml:1:1: /],
    ['a tab', 'a:\n\tb: 1', /^a.yaml:2:1: a tab/],
    ['an alias of itself', 'a: &a [*a]', /no anchor of that name ends before it/],
    ['aliases that multiply', `a0: &a0 [x]\n${aliases}`, /limit of 8 MiB \(yamlAliasBytes\)/],
    ['deep brackets', '['.repeat(1_000_000), /^a.yaml:1:\d\d: .*limit of 64 \(depth\)/],
    ['deep lists', '- '.repeat(1_000_000), /limit of 64 \(depth\)/],
  ])('refuses %s', (_, source, message) => {
    expect(() => only(source)).toThrow(message);
  });

  it('gives only results or located errors for damaged input', () => {
    const piece = fc.constantFrom(
      ...'a:,-[]{}"\'|>#?!&*%\t\n 1'.split(''),
      ': ',
      '\n  ',
      '- ',
      '---\n',
      '<<: ',
      '&a ',
      '*a',
    );
    fc.assert(
      fc.property(fc.string({ unit: piece, maxLength: 30, size: 'max' }), (text) => {
        try {
          readYaml(text);
        } catch (error: any) {
          expect(error).toBeInstanceOf(FormatError);
          expect(error.location.line).toBeGreaterThan(0);
        }
      }),
      { seed: 1, numRuns: 3000 },
    );
  });
});

describe('writeYaml', () => {
  it('writes what a person would', () => {
    const step = { name: 'Run', environments: ['Test', 'Production'], body: 'if x\n  y\n', skip: undefined };
    const texts = ['no', '1.10', '0o7', '1:30', '2024-1-2', '=', '', '#{Name}', '1.2.3'];
    expect(writeYaml([{ steps: [step] }, { texts, windows: 'if x\r\n  y\r\n' }]).split('\n')).toEqual([
      ...['steps:', '  - name: Run', '    environments: [Test, Production]', '    body: |', '      if x', '        y'],
      ...['---', 'texts:', ...texts.slice(0, -1).map((text) => `  - "${text}"`), '  - 1.2.3'],
      ...['windows: "if x\\r\\n\\', '  \\  y\\r\\n"', ''],
    ]);
  });

  it('reads back the same here, as YAML 1.1 and as YAML 1.2', () => {
    const { map } = fc.letrec((tie) => ({
      map: fc.dictionary(awkwardText, tie('value'), { maxKeys: 4, noNullPrototype: true }),
      value: fc.oneof(
        { maxDepth: 3 },
        awkwardText,
        awkwardText,
        fc.oneof(fc.integer(), fc.boolean(), fc.constant(null)),
        fc.array(tie('value'), { maxLength: 3 }),
        tie('map'),
      ),
    }));
    fc.assert(
      fc.property(map, (value) => {
        const text = writeYaml([value]);
        expect(readYaml(writeYaml([value, value]))).toMatchObject({
          warnings: [],
          documents: [{ misreadings: [] }, {}],
        });
        expect(values(writeYaml([value, value]))).toEqual([value, value]);
        expect(parse(text, { version: '1.1' })).toEqual(value);
        expect(parse(text, { version: '1.2' })).toEqual(value);
      }),
      { seed: 2, numRuns: 1500 },
    );
  });
});
