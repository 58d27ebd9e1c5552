import { readdirSync, readFileSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { readPlain } from '../../../src/formats/yaml/plain.js';
import { positionsIn } from '../../../src/formats/yaml/positions.js';
import { readInFull, readYaml } from '../../../src/formats/yaml/read.js';

const PLAIN = `# A comment
kind: DeploymentProcess
metadata: {name: web, labels: {a.b/c: "x y"}}
spec:
  steps:
  - name: It's a "step" # and a comment
    count: 3
    tags: [web, 'it''s', [true]]
    script:
      body: |
        echo "#{Name}: é"

          # indented
      url: https://example.com/a#b
  -   name: "Two\\n"
      notes: |-
        text
  list:
    - one
    - {}
---
kind: Other
none: null
`;

/** With one that does not exist below each. */
const pathsIn = (value: unknown): PropertyKey[][] => [
  [],
  ['absent'],
  ...Object.entries(typeof value === 'object' ? (value ?? {}) : {}).flatMap(([key, member]) =>
    pathsIn(member).map((path) => [Array.isArray(value) ? Number(key) : key, ...path]),
  ),
];

/** Whether js-yaml took the text. If it did, the full reader must read the same at the same places, and have nothing to say. */
function agrees(text) {
  const values = readPlain(text);
  if (!values) return false;
  const documents = readInFull(text);
  expect(JSON.stringify(values)).toBe(JSON.stringify(documents.map(({ value }) => value)));
  expect(documents.flatMap(({ misreadings }) => misreadings)).toEqual([]);
  const locate = positionsIn(text);
  for (const [index, document] of documents.entries()) {
    const questions = pathsIn(document.value).flatMap((path) =>
      ['key', 'value'].map((part: any) => [path, part] as const),
    );
    const differs = ([path, part]) =>
      !isDeepStrictEqual(locate(index, path, part) ?? document.locate(path, part), document.locate(path, part));
    expect(questions.filter(differs as any)).toEqual([]);
  }
  return true;
}

test('takes plain manifests, and still tells where something stands', () => {
  expect(agrees(PLAIN)).toBe(true);
  const [, second] = readYaml(PLAIN, { file: 'a.yaml' }).documents;
  expect(second.locate(['none'])).toEqual({ file: 'a.yaml', line: 23, column: 7 });
  expect(second.unquoted(['none']).message).toContain('is read as null');
});

test('takes expressions in quotes and in blocks', () => {
  expect(agrees('a: "run #{B}"\nb: |\n  c: #{D}\n  run #{B}\n')).toBe(true);
});

test('takes most of the examples', () => {
  const folder = new URL('../../../examples/', import.meta.url);
  const files = readdirSync(folder, { recursive: true }).filter((file) => file.endsWith('.yaml'));
  const taken = files.filter((file) => agrees(readFileSync(new URL(file, folder), 'utf8')));
  expect(taken.length).toBeGreaterThan(files.length / 2);
});

const PIECES = [...' \n:-#"\'[]{},|>&*!?%@`\\~.a1\t\u00a0\u2028', ': ', '- ', '  ', '\n\n', ' #', '\n---\n', '\n...\n'];
const WORDS = [
  ' #{',
  '\uFFFD',
  'no',
  '1.10',
  '010',
  '<<',
  'name: ',
  '|-',
  '|+',
  '|2',
  '__proto__',
  '.inf',
  '\n  ',
  '\n    - ',
  'a: b',
];
const piece = fc.constantFrom(...PIECES, ...WORDS);
const RUNS = Number(process.env.YAML_RUNS ?? 3000);

function holdsFor(texts) {
  let taken = 0;
  fc.assert(
    fc.property(texts, (text) => void (taken += Number(agrees(text)))),
    { seed: 1, numRuns: RUNS },
  );
  expect(taken).toBeGreaterThan(RUNS / 50);
}

test('reads a damaged manifest as the full reader does, or not at all', () => {
  const edit = fc.record({
    at: fc.noBias(fc.nat(PLAIN.length)),
    cut: fc.nat(3),
    put: fc.oneof(piece, fc.constant('')),
  });
  const damage = (text, { at, cut, put }) => text.slice(0, at) + put + text.slice(at + cut);
  holdsFor(fc.array(edit, { minLength: 1, maxLength: 3 }).map((edits) => edits.reduce(damage, PLAIN)));
});

test('reads any lines as the full reader does, or not at all', () => {
  const start = fc.constantFrom('', '- ', 'k: ', 'm:', 'j: |', '- k: ', '- j: |-', 'p: [', 'q: {a: ', 'text');
  const line = fc.tuple(fc.constantFrom('', '', ' ', '  ', '    '), start, fc.array(piece, { maxLength: 2 }));
  const lines = fc.array(line, { maxLength: 4 }).map((all) => all.map((parts) => parts.flat().join('')).join('\n'));
  holdsFor(
    fc
      .tuple(fc.constantFrom('a:\n', 'a: |\n  ', 'a: b', 'a: b\n'), lines, fc.constantFrom('', '\n'))
      .map((parts) => parts.join('')),
  );
});

test('reads what the library writes as the full reader does, or not at all', () => {
  const text = fc.array(fc.oneof(piece, fc.constant('word')), { maxLength: 5 }).map((parts) => parts.join(''));
  const value = fc.oneof(text, fc.array(text, { maxLength: 2 }), fc.record({ name: text }));
  holdsFor(fc.record({ a: value, b: fc.array(value, { maxLength: 1 }) }).map((document) => stringify(document)));
});
