/** YAML with slips in it, and what we and the real kubectl make of it. */
import { isDeepStrictEqual } from 'node:util';
import { FormatError } from '../../src/formats/errors.js';
import { readYaml } from '../../src/formats/yaml.js';
import { run } from '../cluster/process.js';
import { dice } from '../soak/dice.js';

const SPECS = [
  '  value: https://x/a\n  other: "two words"\n',
  '  list: [one, {value: https://x/a, b: c}, "q"]\n',
  "  map: {value: a b, key: 'x', inner: [a, b]}\n",
  '  map: {\n    a: b,\n    c: [d,\n      e]\n    }\n',
  '  body: |\n    echo one\n      two\n\n    three\n  next: x\n',
  '  body: >-\n    folded\n    text\n\n     kept\n',
  '  body: |+\n\n    text\n\n',
  '  text: plain over\n    two lines # note\n',
  "  text: \"quoted over\n    two \\n lines\"\n  single: 'it''s\n\n    here'\n",
  '  base: &base {value: base, more: 1}\n  heir:\n    <<: *base\n    value: own\n',
  '  base: &base {value: base}\n  heir:\n    value: own\n    <<: *base\n',
  '  a: &a {k: 1}\n  b: &b {k: 2}\n  heir:\n    <<: [*a, *b]\n  twice:\n    <<: *a\n    <<: *b\n',
  '  steps:\n  - name: a\n    when: 2024-01-02\n  - - 1\n    - true\n  -\n  - &x b\n  - *x\n',
  '  ? key\n  : value\n  typed: !!str 12\n  number: !!int "3"\n',
];

const SLIPS = [
  ...'?:,-[]{}"\'|>#!&*%@`=~\\/.<+_0 \t\n\r\x00\x08\x1b\x7f\x85\x9b\xa0\u2028\u2029\uFEFF\uFFFD\uFFFEé😀',
  ...[': ', '? ', '- ', ' #', '\n  ', '\n    ', '\n\t', '\r\n', '?b=1', '::', '<<: ', '&a ', '*a', '&é ', '&a.b '],
  ...['\\/', '\\e', '\\x85', '\\ud83d\\ude00', '\\ud800', '\\ ', '\\\t', "\\'", '\\\n', '\\U0001F600', '|2', '>+'],
  ...['! ', '!!str ', '!!int ', '!!float ', '!!bool ', '!!null ', '!!binary ', '!!map ', '!!timestamp ', '!!merge '],
  ...['\n...\n', '\n---\n', '\n--- ', '\n# note\n', '1e3', '.inf', 'null', 'k'.repeat(1100)],
];

const STARTS = [
  '---\n',
  '--- # note\n',
  '%YAML 1.1\n---\n',
  '%YAML 1.2\n---\n',
  '\uFEFF',
  '...\n',
  '--- !!map\n',
  '\n',
];
const BREAKS = [...STARTS, '...\n---\n', '---\t\n', '---\n\uFEFF', '\uFEFF---\n', '--- &a\n', '---\n---\n', '---#\n'];

/** Files of one or two documents, each named after its file. */
export function oddFiles(seed: number, count: number): Record<string, string> {
  const { below, chance, pick } = dice('yaml', seed);
  function slipped(text: string): string {
    const at = below(text.length + 1);
    return text.slice(0, at) + pick(SLIPS) + text.slice(at + below(3));
  }
  function document(name: string): string {
    const head = { apiVersion: 'example.com/v1', kind: 'Odd', metadata: { name } };
    if (chance(0.1))
      return `${JSON.stringify(head).slice(0, -1)}, "spec": ${slipped('{"a": ["b c", 1, {"d":"e"}]}')}}\n`;
    let spec = pick(SPECS)!;
    for (let slips = below(3); slips > 0; slips--) spec = slipped(spec);
    return `apiVersion: ${head.apiVersion}\nkind: Odd\nmetadata: {name: ${name}}\nspec:\n${spec}`;
  }
  function file(name: string): string {
    const second = chance(0.2) ? (chance(0.4) ? '---\n' : pick(BREAKS)) + document(name) : '';
    const text = (chance(0.1) ? pick(STARTS) : '') + document(name) + second;
    if (chance(0.1)) return text.replaceAll('\n', pick(['\r\n', '\r'])!);
    return chance(0.1) ? text.trimEnd() : text;
  }
  return Object.fromEntries(Array.from({ length: count }, (_, index) => [`f${index}.yaml`, file(`f${index}`)]));
}

/** Undefined when we refuse the text. */
function ourReading(text: string): unknown[] | undefined {
  try {
    const { documents } = readYaml(Buffer.from(text));
    const isSound = ({ misreadings, value }: any) =>
      misreadings.length === 0 && Object.keys(value ?? {}).join() === 'apiVersion,kind,metadata,spec';
    return documents.every(isSound) ? documents.map(({ value }) => value) : undefined;
  } catch (error) {
    if (error instanceof FormatError) return undefined;
    throw error;
  }
}

/** For each file of the folder: whether we take it, and whether kubectl reads it as we do. */
export async function compareReadings(kubectl: string, folder: string, files: Record<string, string>) {
  const args = ['label', '--local', '-f', folder, 'read=yes', '-o', 'json'];
  const { stdout, stderr } = await run(kubectl, args).then(
    (stdout) => ({ stdout, stderr: '' }),
    (failure) => failure,
  );
  const objects = JSON.parse(`[${stdout.replace(/^}\n\{/gm, '},{')}]`);
  for (const { metadata } of objects) delete metadata.labels;
  return Object.entries(files).map(([file, text]) => {
    const ours = ourReading(text);
    const error = stderr.split('\n').find((line) => line.includes(`/${file}`));
    const theirs = error ?? objects.filter(({ metadata }) => `${metadata.name}.yaml` === file);
    return { text, ours, theirs, agree: isDeepStrictEqual(ours, theirs) };
  });
}
