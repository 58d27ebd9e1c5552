import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parse, stringify } from 'yaml';
import { encodeLike } from '../../src/formats/text.js';
import { withOrigins, YamlSource } from '../../src/formats/yaml-edit.js';
import { readYaml, writeYaml } from '../../src/formats/yaml.js';

/** The text once its last document's `a` has been changed. */
function edited(text: string, change) {
  const source = new YamlSource(text);
  const document: any = source.documents.at(-1);
  const after = typeof change === 'function' ? change(structuredClone(document.value.a)) : change;
  const spared = source.set(document, ['a'], after);
  if (spared?.length === 0) expect(readYaml(String(source)).documents.at(-1)!.value).toMatchObject({ a: after });
  return { text: String(source), spared };
}

const pick = (origins) => (list) =>
  withOrigins(
    origins.map((origin) => (typeof origin === 'number' ? list[origin] : origin)),
    origins.map((origin) => (typeof origin === 'number' ? origin : undefined)),
  );

const STEPS =
  'a:\n  # one\n  - n: 1\n    # under one\n\n  # two\n  - n: 2 # beside two\n\n  - {n: 3}\n# last\nz: 0\n'.replaceAll(
    'n:',
    'id:',
  );

describe('editing YAML in place', () => {
  it.each([
    ['a plain value', 'a:   old   # why\n', 'new', 'a:   new   # why\n'],
    ['single quotes', "a: 'old'\n", "it's", "a: 'it''s'\n"],
    ['double quotes', 'a: "old"\n', 'new', 'a: "new"\n'],
    ...['no', '1.10', '0o17', '12:30', '2026-01-02', '#{X}', '', '~', 'a: b'].map((text) => [
      `text that would be misread: ${text}`,
      'a: old\n',
      text,
      `a: "${text}"\n`,
    ]),
    ['a value that gains lines', 'a: old # why\nz: 0\n', 'x\ny', 'a: |- # why\n  x\n  y\nz: 0\n'],
    ['a comment that a block would take in', 'a: old\n    # why\nz: 0\n', 'x\ny', 'a: "x\\ny"\n    # why\nz: 0\n'],
    [
      'a block with odd indentation and trailing spaces',
      'a: | # why\n     x  \n     \n       y\n\nz: 0\n',
      'x  \n\n  y\nw\n',
      'a: | # why\n     x  \n     \n       y\n     w\n\nz: 0\n',
    ],
    ['a block that comes to start with a space', 'a: |\n   x\n', ' w\nx', 'a: |3-\n    w\n   x\n'],
    ['a block that gains a blank line', 'a: |\n  x\n\n\nz: 0\n', 'x\n\n', 'a: |+\n  x\n\nz: 0\n'],
    ['a block that gains CRLF', 'a: |\n  x\n  y\n', 'x\r\ny\r\n', 'a: "x\\r\\n\\\n  y\\r\\n"\n'],
    ['a folded text', 'a: >-\n  one two\n  two three\n', 'one two 2 three', 'a: >-\n  one two\n  2 three\n'],
    ['a flow map', 'a: { x: 1,  y2: b }\n', { w: 'c, d', y2: 'b' }, 'a: { w: "c, d",  y2: b }\n'],
    ['a flow list', 'a: [x, "w"] # why\n', ['w', 'on'], 'a: ["w", "on"] # why\n'],
    ['a flow list with comments', 'a: [\n  x, # ex\n  w # we\n]\n', pick([1, 'v']), 'a: [\n  w, # we\n  v\n]\n'],
    [
      'a flow map that gains a script',
      "a: {s: 'B', b: x}\n",
      { s: 'B', b: 'x\nw' },
      "a:\n  s: 'B'\n  b: |-\n    x\n    w\n",
    ],
    ['a first entry', 'a: [] # none\n', [{ x: 1 }], 'a: # none\n  - x: 1\n'],
    ['the last entry', 'a: # some\n  - x\nz: 0\n', [], 'a: [] # some\nz: 0\n'],
    [
      'the key on the line of a dash',
      'a:\n- x: 1\n  w: 2\n',
      [{ w: 2, v: [{ u: 1 }] }],
      'a:\n- w: 2\n  v:\n  - u: 1\n',
    ],
    [
      'a new first key',
      'a:\n    # ex\n    x: 1\n',
      { w: { v: 1 }, x: 1 },
      'a:\n    w:\n        v: 1\n    # ex\n    x: 1\n',
    ],
    [
      'entries that move',
      STEPS,
      pick([1, 2, 0]),
      'a:\n  # two\n  - id: 2 # beside two\n\n  - {id: 3}\n\n  # one\n  - id: 1\n    # under one\n# last\nz: 0\n',
    ],
    [
      'entries that leave and come',
      STEPS,
      pick([0, { id: 4 }, 2, { id: 5 }]),
      'a:\n  # one\n  - id: 1\n    # under one\n\n  - id: 4\n\n  - {id: 3}\n\n  - {id: 5}\n# last\nz: 0\n',
    ],
    [
      'a heading above an entry that leaves',
      'a:\n- x\n\n# More\n\n- w\n- v\n',
      pick([0, 2]),
      'a:\n- x\n\n# More\n\n- v\n',
    ],
    ['mixed line ends', 'z: 0\na:\r\n  x: 1\r\nw: 0\n', { x: 2, v: 3 }, 'z: 0\na:\r\n  x: 2\r\n  v: 3\r\nw: 0\n'],
    ['no last line break', 'a:\r\n  x: 1', { x: 1, w: 2 }, 'a:\r\n  x: 1\r\n  w: 2'],
    ['a block that needs the last line break', 'a: x', 'x\n', 'a: |\n  x\n'],
    ['joined files', 'z:  0\n...\n\uFEFF--- # two\na: x\n---\n', 'w', 'z:  0\n...\n\uFEFF--- # two\na: w\n---\n'],
    ['a List', 'kind: List\nitems:\n- a: x\n- a: x\n', 'w', 'kind: List\nitems:\n- a: x\n- a: w\n'],
    ['JSON on one line', '{"a":["x"]}', ['no', { w: 'v\n' }], '{"a":["no", {"w": "v\\n"}]}'],
  ] as any[])('handles %s', (_, text, change, expected) => {
    expect(edited(text, change)).toEqual({ text: expected, spared: [] });
  });

  it('leaves JSON as its formatter would write it', () => {
    const after = { list: [{ x: 1, w: ['v'] }, { x: 2 }], empty: [{ u: true }] };
    const json = (a) => JSON.stringify({ a, z: 0 }, undefined, 4);
    expect(edited(json({ gone: 1, list: [{ x: 1 }], empty: [] }), after).text).toBe(json(after));
  });

  it.each([
    ['an alias', 'z: &s [x]\na: {w: *s, v: 1}\n', { w: ['u'], v: 2 }, ['a', 'w']],
    ['an anchor in use', 'a: {w: &s [x], v: 1}\nz: *s\n', { w: ['u'], v: 2 }, ['a', 'w']],
    ['a merge key', 'z: &s {w: x}\na: {<<: *s, v: 1}\n', { w: 'u', v: 2 }, ['a', 'w']],
    [
      'an entry that holds an anchor',
      'a: [{w: &s x}, {w: *s, v: 1}]\n',
      withOrigins([{ w: 'x', v: 2 }], [1]),
      ['a', 0],
    ],
    ['an order that an alias needs', 'a: [&s x, {w: *s, v: 1}]\n', withOrigins([{ w: 'x', v: 2 }, 'x'], [1, 0]), ['a']],
  ])('spares %s, and makes the other changes', (_, text, change, path) => {
    expect(edited(text, change)).toEqual({ text: text.replace('v: 1', 'v: 2'), spared: [{ path, anchor: 's' }] });
  });

  it('turns any value into any other, in any layout, as another parser reads it too', () => {
    const pieces = ['a', 'no', '1.0', ' ', '\n', '\n\n', '\r\n', '\t', '#', ': ', '- ', '"', "'", '\\', ',', ']', 'é'];
    const text = fc.array(fc.constantFrom(...pieces), { maxLength: 5 }).map((all) => all.join(''));
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 3 },
        fc.oneof(text, text, fc.boolean(), fc.nat(9)),
        fc.array(tie('value'), { maxLength: 3 }),
        fc.dictionary(fc.constantFrom('k', 'l', 'on', 'a b'), tie('value'), { noNullPrototype: true }),
      ),
    }));
    const layouts = [
      (whole) => writeYaml([whole]),
      (whole) => writeYaml([whole], { indent: 4, indentSeq: false }).replaceAll('\n', '\r\n'),
      (whole) => stringify(whole, { version: '1.1', collectionStyle: 'flow', lineWidth: 30 }),
      (whole) => JSON.stringify(whole, undefined, 2),
    ];
    const law = fc.property(value, value, fc.constantFrom(...layouts), (before, after, layout) => {
      const result = edited(`${layout({ a: before, z: 'end' })}\n# the end\n`, () => after);
      expect(result.spared).toEqual([]);
      expect(parse(result.text, { version: '1.1' })).toEqual({ a: after, z: 'end' });
      expect(result.text).toContain('\n# the end\n');
    });
    fc.assert(law, { seed: 1, numRuns: 150 });
  });
});

describe('writing a file back', () => {
  const utf16 = (text) => Buffer.from(text, 'utf16le');
  it.each([
    ['UTF-8 with a mark', (text) => Buffer.from(`\uFEFF${text}`)],
    ['UTF-16LE with a mark', (text) => utf16(`\uFEFF${text}`)],
    ['UTF-16BE with a mark', (text) => utf16(`\uFEFF${text}`).swap16()],
  ])('keeps %s', (_, encode) => {
    expect(encodeLike(encode('a: café\n'), 'a: thé\n')).toEqual(encode('a: thé\n'));
  });

  it('keeps a code page that is named, and refuses a character that it lacks', () => {
    const [japan, options] = [Buffer.from([0x93, 0xfa, 0x96, 0x7b]), { encoding: 'shift_jis' }];
    expect([...encodeLike(japan, '本a', options)]).toEqual([0x96, 0x7b, 0x61]);
    expect(() => encodeLike(japan, '€', options)).toThrow('shift_jis has no "€". Save the file as UTF-8');
  });
});
