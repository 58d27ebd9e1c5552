import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Evaluator } from '../../src/analysis/language/evaluate.js';
import { FILTER_NAMES, MAX_OUTPUT } from '../../src/analysis/language/filters.js';
import { mentionsIn } from '../../src/analysis/language/mentions.js';
import { parseTemplate } from '../../src/analysis/language/parse.js';

const VALUES = {
  city: 'Oslo',
  url: 'https://#{City | ToLower}.example.com:8443/a?b=1',
  'two words': 'both',
  off: 'No',
  port: '80',
  colours: 'red,green',
  json: `{db: {hosts: ['a', 'b'], tls: true}, note: "#{City}"}`,
  'nodes[east].size': 'small',
  'nodes[west].size': 'large',
  side: 'west',
  version: 'v2.14.3-beta.7+abc',
  greeting: 'Hello #{Password}',
};

function evaluate(text: string, values: Record<string, string> = VALUES) {
  const sources = new Map(Object.entries(values).map(([key, each]) => [key, { text: each }]));
  return new Evaluator({
    get: (key) => (key === 'password' ? { why: 'a secret' } : sources.get(key)),
    indexes: (key) => (key === 'nodes' ? ['east', 'west'] : []),
  }).evaluate({ text });
}

describe('the template language', () => {
  it.each([
    ['#{CITY}, #{ Two Words }', 'Oslo, both'],
    ['##{City} ###{City} # #', '#{City} #Oslo # #'],
    ['#{Url | UriPart HostNameType}', 'Dns'],
    ['#{Url | UriPart}', '[UriPart error: no argument given]'],
    ['#{Url | UriPart Hots}', "[UriPart Hots error: argument 'Hots' not supported]"],
    ['#{Url | UriPart HostAndPort}', 'oslo.example.com:8443'],
    ['#{Nope} #{City | Shout}', '#{Nope} #{City | Shout}'],
    ['#{if Off}a#{elseif City == "Oslo"}b#{else}c#{/if}', 'b'],
    ['#{unless Nope}a#{else}b#{/unless}#{if "oslo" != City}c#{/if}', 'ac'],
    ['#{if City | StartsWith Os}yes#{/if}', 'yes'],
    ['#{each c in Colours}#{c}#{unless Octopus.Template.Each.Last};#{/unless}#{/each}', 'red;green'],
    ['#{each n in Nodes}#{n}=#{n.Size} #{/each}', 'east=small west=large '],
    ['#{Nodes[#{Side}].Size}', 'large'],
    ['#{Json.db.hosts[1]} #{Json[db].tls} #{Json.note} [#{Json.nope}]', 'b True Oslo []'],
    ['#{each entry in Json.db}#{entry.Key} #{/each}', 'hosts tls '],
    ['#{calc ({Port} - 2) * 3 + 1 / 2}', '234.5'],
    ['#{City | Replace "(s)(l)" "$2$1" | Append "!" #{Port}| Truncate 5 ""}', 'Olso!'],
    ['#{Version | VersionMinor} #{Version | VersionPreReleaseCounter}', '14 7'],
    [
      '#{City | ToBase64 | FromBase64 | Sha1 2} #{Url | UriDataEscape | Substring 0 11}',
      expect.stringMatching(/^[\da-f]{4} https%3A%2F$/),
    ],
    ['#{City} #{oops', '#{City} #{oops'],
    ['#{if City}#{City}', '#{if City}Oslo'],
  ])('fills in %s', (text, expected) => expect(evaluate(text).text).toEqual(expected));

  it.each([
    ['#{Greeting}!', 'Hello #{Password}!', 'Password'],
    ['#{Greeting | ToUpper}', '#{Greeting | ToUpper}', 'Password'],
    ['#{if Greeting == "x"}a#{else}#{Nope}#{/if}', '#{if Greeting == "x"}a#{else}#{Nope}#{/if}', 'Password'],
    ['#{| NowDate yyyy}', '#{| NowDate yyyy}', 'NowDate'],
  ])('names what it cannot know in %s, and guesses nothing', (text, expected, name) => {
    expect(evaluate(text)).toMatchObject({ text: expected, missing: new Set() });
    expect([...evaluate(text).unknown].map((each) => each.name)).toEqual([name]);
  });

  it('misses only the names that would be left in the text', () => {
    const { missing } = evaluate('#{if A}#{B}#{else}#{C}#{/if}#{D | Append x}#{Inner}', { inner: '#{E}' });
    expect([...missing].map(({ key }) => key)).toEqual(['c', 'e']);
  });

  it('finds a circle', () => expect(evaluate('#{A}', { a: '#{B}', b: '#{C}', c: '#{B}' }).circle).toEqual(['b', 'c']));

  it.each([
    ['a #{each x in List}b', 2, /#\{each\} is never closed/],
    ['#{if A == "b"} #{B!} #{/if}', 15, /not an expression/],
    ['a#{/if}', 1, /closes no block/],
    ['#{A} #{B', 5, /Add \}/],
  ])('says where %s stops making sense', (text, offset, message) => {
    expect(parseTemplate(text).fault).toEqual({ offset, message: expect.stringMatching(message) });
  });

  it('finds the names that scripts read, but not those that they build', () => {
    const text = `$OctopusParameters['A.B']; get_octopusvariable C; Octopus.Parameters["D"]; get_octopusvariable("E")
      $OctopusParameters["x$y"]; get_octopusvariable(name); Octopus.Parameters["F" + g]`;
    expect(mentionsIn({ text }).names.map(({ start, end }) => text.slice(start, end))).toEqual(['A.B', 'C', 'D', 'E']);
  });
});

describe('its bounds', () => {
  const chain = (length: number, link: (next: string) => string) =>
    Object.fromEntries(Array.from({ length }, (_, at) => [`v${at}`, link(`V${at + 1}`)]));

  it.each([
    ['nested blocks', '#{if A}'.repeat(50_000), {}],
    ['nested indexes', `#{A${'['.repeat(50_000)}`, {}],
    ['nested brackets', `#{calc ${'('.repeat(50_000)}`, {}],
    ['a long chain', '#{V0}', chain(5000, (next) => `#{${next}}`)],
    ['values that double', '#{V0}', chain(60, (next) => `#{${next}}#{${next}}`)],
    ['loops in loops', `${'#{each a in L}'.repeat(12)}${'#{/each}'.repeat(12)}`, { l: ','.repeat(50) }],
  ])('gives up on %s', (_, text, values) => {
    expect(evaluate(text, values)).toMatchObject({
      text,
      unknown: new Set([expect.objectContaining({ why: 'too large to work out' })]),
    });
  });

  it('matches a pattern that would backtrack for ever', () => {
    expect(evaluate('#{A | Match "^(a+)+$"}', { a: `${'a'.repeat(80)}!` }).text).toBe('false');
  });

  const piece = fc.constantFrom(
    ...'#{ #{ } } # ##{ | [ ] . " \\" ( ) + - == != A B City Json Nodes Colours 1 x * $1'.split(' '),
    ...[
      ' ',
      ' in ',
      '#{if ',
      '#{unless ',
      '#{each x in ',
      '#{calc ',
      '#{else}',
      '#{elseif ',
      '#{/if}',
      '#{/each}',
      '#{/unless}',
    ],
    ...['#{A}', '#{B}', '#{if A}', '#{each x in Colours}', '#{x}', '#{Json | '],
  );
  const text = fc
    .array(
      fc.oneof(
        { arbitrary: piece, weight: 8 },
        fc.constantFrom(...FILTER_NAMES),
        fc.string({ maxLength: 3, unit: 'binary' }),
      ),
      { maxLength: 25, size: 'max' },
    )
    .map((pieces) => pieces.join(''));

  it('reads any text, covers it with its nodes, and leaves one with a fault as it is', () => {
    const property = fc.property(text, text, text, (given, a, b) => {
      const { nodes, fault } = parseTemplate(given);
      const result = evaluate(given, { ...VALUES, a, b }).text;
      expect(result.length).toBeLessThanOrEqual(MAX_OUTPUT);
      if (fault) expect(result).toBe(given);
      else expect(nodes.map(({ start, end }) => given.slice(start, end)).join('')).toBe(given);
      for (const { start, end } of mentionsIn({ text: given }).names) expect(given.slice(start, end)).not.toMatch(/^#/);
    });
    fc.assert(property, { seed: 26, numRuns: Number(process.env.FUZZ_RUNS ?? 2000) });
  });
});
