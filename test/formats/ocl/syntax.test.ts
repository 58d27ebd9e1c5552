import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { awkwardText } from '../../fixtures/formats/arbitraries.js';
import { oclCorpus } from '../../fixtures/formats/corpus.js';
import { FormatError } from '../../../src/formats/errors.js';
import { OclNumber, parseOcl, writeOcl } from '../../../src/formats/ocl/index.js';

const withoutLocations = (nodes) =>
  nodes.map(({ location, ...node }) => (node.body ? { ...node, body: withoutLocations(node.body) } : node));
const read = (source) => withoutLocations(parseOcl(source, { file: 'a.ocl' }).nodes);

const SAMPLE = `step "run" {
    name = "Say \\"hi\\" in C:\\\\temp\\t\${x}"

    action {
        environments = ["test", "production"]
        is_required = true
        properties = {
            "a key" = null
            Octopus.Action.Aws[0].Size = -1.10
            Octopus.Action.Script.ScriptBody = <<-EOT
                if x
                    y \\n
                
                EOT
            ssn_Channel = ""
        }

        container {}
    }
}`;

describe('parseOcl', () => {
  it('reads every kind of value', () => {
    const [step] = read(SAMPLE);
    expect(step).toMatchObject({ name: 'step', labels: ['run'] });
    expect(step.body[0].value).toBe('Say "hi" in C:\\temp\t${x}');
    expect(step.body[1].body.map(({ value }) => value)).toEqual([
      ['test', 'production'],
      true,
      new Map<string, unknown>([
        ['a key', null],
        ['Octopus.Action.Aws[0].Size', new OclNumber('-1.10')],
        ['Octopus.Action.Script.ScriptBody', 'if x\n    y \\n\n'],
        ['ssn_Channel', ''],
      ]),
      undefined,
    ]);
  });

  it.each([
    ['<<EOT\n  a\n   b\n  EOT', '  a\n   b'],
    ['<<-EOT\n    a\n  EOT', '  a'],
    ['<<-EOT\n  a\n\n   b\n      EOT  ', 'a\n\n b'],
    ['<<-EOT\n\ta\n\t\tb\n\tEOT', 'a\n\tb'],
    ['<<-EOT\r\n  a\r\n  b\r\n  EOT\r\n', 'a\r\nb'],
    ['<<-EOT\n  a\r\n  b\n  c\n  EOT', 'a\r\nb\r\nc'],
    ['<<-EOT\n  a\n  b\r\n  EOT', 'a\nb'],
    ['<<X\nEOT\nX y\nX', 'EOT\nX y'],
    ['<<EOT\nEOT', ''],
  ])('reads the heredoc %j', (heredoc, value) => {
    expect(read(`a = ${heredoc}`)[0].value).toBe(value);
  });

  it('warns that the scripts of a file converted to CRLF are converted too', () => {
    expect(parseOcl(SAMPLE.replaceAll('\n', '\r\n')).warnings).toEqual([expect.stringMatching(/autocrlf/)]);
    expect(parseOcl('a = <<EOT\r\nx\ny\r\nEOT\r\n').warnings).toEqual([]);
    expect(parseOcl('a = 1\r\n').warnings).toEqual([]);
  });

  it('reads what people write by hand', () => {
    expect(read(Buffer.from('\uFEFFa{b=1 c={k="v"}\r\nd=[\n"x",\n]}', 'utf16le'))).toEqual(
      read('a {\n b = 1\n c = {\n k = "v"\n }\n d = ["x"]\n}'),
    );
  });

  it.each([
    ['a = "x\\q"', /^a.ocl:1:8: expected r, n, t/],
    ['a = "x\nb = 1', /^a.ocl:1:7: expected a closing quote/],
    ['a {\n  b = <<-EOT\n  x\n}', /^a.ocl:2:7: the heredoc is not closed/],
    ['a {\n  b {\n}', /^a.ocl:1:1: the a block is not closed/],
    ['}', /^a.ocl:1:1: expected a name/],
    ['a = 1.2.3', /^a.ocl:1:8: .*Put text in double quotes/],
    ['a = ["x", 1]', /^a.ocl:1:11: .*only strings, or only numbers/],
    ['a = {\n b = {}\n}', /^a.ocl:2:6: .*do not nest/],
    ['a = {\n b = 1\n b = 2\n}', /^a.ocl:3:2: the key "b" is given twice/],
    ['\n# note', /^a.ocl:2:1: .*no comments/],
    ['<<<<<<< HEAD', /merge conflict/],
  ])('locates the error in %j', (source, message) => {
    expect(() => read(source)).toThrow(message);
  });

  it('refuses deep nesting where it passes the limit', () => {
    expect(() => read('a {\n'.repeat(500_000))).toThrow(/^a.ocl:65:4: .*limit of 64 \(depth\)/);
  });

  it('gives only results or located errors for damaged files', () => {
    const edit = fc.tuple(fc.nat(SAMPLE.length), fc.nat(12), awkwardText);
    const outcomes = { read: 0, refused: 0 };
    fc.assert(
      fc.property(fc.array(edit, { minLength: 1, maxLength: 3 }), (edits) => {
        const text = edits.reduce((t, [at, cut, insert]) => t.slice(0, at) + insert + t.slice(at + cut), SAMPLE);
        try {
          parseOcl(text);
          outcomes.read++;
        } catch (error: any) {
          expect(error).toBeInstanceOf(FormatError);
          const line = text.split('\n')[error.location.line - 1]!;
          expect(error.location.column).toBeLessThanOrEqual(line.length + 1);
          outcomes.refused++;
        }
      }),
      { seed: 3, numRuns: 5000 },
    );
    expect(Math.min(outcomes.read, outcomes.refused)).toBeGreaterThan(300);
  });
});

describe('writeOcl', () => {
  it("keeps Octopus's layout", () => {
    expect(writeOcl(read(SAMPLE))).toBe(SAMPLE);
  });

  it('writes what reads back the same', () => {
    const name = fc.stringMatching(/^[a-zA-Z0-9_]{1,6}$/);
    const number = fc.stringMatching(/^-?\d{1,20}(\.\d{1,3})?$/).map((text) => new OclNumber(text));
    const literal = fc.oneof(
      awkwardText,
      awkwardText,
      number,
      fc.boolean(),
      fc.constant(null),
      fc.array(awkwardText),
      fc.array(number),
    );
    const dictionary = fc.array(fc.tuple(awkwardText, literal), { maxLength: 4 }).map((entries) => new Map(entries));
    const { body } = fc.letrec((tie) => ({
      body: fc.array(tie('node'), { maxLength: 4 }),
      node: fc.oneof(
        { maxDepth: 3 },
        fc.record({ kind: fc.constant('attribute'), name, value: fc.oneof(literal, dictionary) }),
        fc.record({
          kind: fc.constant('block'),
          name,
          labels: fc.array(awkwardText, { maxLength: 2 }),
          body: tie('body'),
        }),
      ),
    }));
    fc.assert(
      fc.property(body, (nodes: any) => {
        expect(read(writeOcl(nodes))).toEqual(nodes);
      }),
      { seed: 4, numRuns: 1500 },
    );
  });
});

describe.for(oclCorpus())('the real project $project', ({ files, schema, expected }) => {
  const nodes = (path) => (files.has(path) ? read(files.get(path)) : []);
  const named = (some, name) => some.filter((node) => node.name === name);

  it('has the counts that an independent reader found', () => {
    const steps = nodes('deployment_process.ocl');
    const actions = steps.flatMap((step) => (step.name === 'step' ? named(step.body, 'action') : [step]));
    const scripts = actions.map((action) =>
      named(action.body, 'properties')[0]?.value.get('Octopus.Action.Script.ScriptBody'),
    );
    expect(nodes('schema_version.ocl')[0].value.text).toBe(String(schema));
    expect({
      steps: steps.length,
      actions: actions.length,
      variableValues: nodes('variables.ocl').flatMap(({ body }) => named(body, 'value')).length,
      runbooks: [...files.keys()].filter((path) => path.startsWith('runbooks')).length,
      scriptBytes: Buffer.byteLength(scripts.join('')),
    }).toEqual(expected);
  });

  it('reads the same once written again', () => {
    for (const path of files.keys()) expect(read(writeOcl(nodes(path)))).toEqual(nodes(path));
  });
});
