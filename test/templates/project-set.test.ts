import { describe, expect, it } from 'vitest';
import { fetchList } from '../../src/generators/fetch-list.js';
import { due } from '../../src/controller/project-set/rollout.js';
import { kinds } from '../../src/kinds/registry.js';
import { expandProjectSet, generatedKinds } from '../../src/templates/project-set.js';
import { loopback } from '../support/loopback.js';
import { manifest } from '../support/manifests.js';
import { inputsOf, tableIn } from './support.js';

const template = (description) => [
  { kind: 'OctopusProject', metadata: { name: '$(row.name | slug)' }, spec: { description } },
];

async function specs(spec, inputs = inputsOf()) {
  const rows = await expandProjectSet(
    manifest('OctopusProjectSet', 'set', { template: template('$(row.size)'), ...spec }),
    inputs,
  );
  return Object.fromEntries(rows.map(({ manifests: [made] }) => [made.metadata.name, made.spec]));
}

describe('expanding a project set', () => {
  it('can make step groups and every managed kind but those that grant power, and nothing else', () => {
    const expected = [...kinds.map(({ definition }) => definition.kind), 'OctopusStepGroup'].filter(
      (kind) => !['OctopusUser', 'OctopusUserRole', 'OctopusApprovalRule', 'OctopusRateLimit'].includes(kind),
    );
    expect(
      generatedKinds()
        .map(({ kind }) => kind)
        .sort(),
    ).toEqual(expected.sort());
  });

  it('joins generators, and applies defaults, then values, then patches', async () => {
    const inputs = inputsOf({ configMaps: { t: { table: 'Our customers\n\n NAME ;Size\nB;007\nC;\n' } } });
    const spec = {
      generators: [{ list: [{ name: 'A' }] }, tableIn('t')],
      defaults: { size: 'small' },
      deletionPolicy: 'Delete',
      overrides: [
        {
          match: { Name: 'A' },
          values: { size: 'huge' },
          patches: [{ kind: 'OctopusProject', spec: { slug: '$(row.size)', deletionPolicy: 'Retain' } }],
        },
        { match: { name: 'Z' } },
      ],
    };
    expect(await specs(spec, inputs)).toEqual({
      a: { description: 'huge', slug: 'huge', deletionPolicy: 'Retain' },
      b: { description: '007', deletionPolicy: 'Delete' },
      c: { description: 'small', deletionPolicy: 'Delete' },
    });
    expect(inputs.warnings).toContain('spec.overrides[1] matches no row');
  });

  describe('with an override that matches no row', () => {
    const names = ['Acme', 'Big Shop', 'Köln', 'shop-12', 'eu-west', 'tenantA', 'Bayer', 'Baker'];
    const list = names.map((name) => ({ name, size: name === 'Acme' ? 'large' : 'small' }));
    const withMatches = (...all) => ({ generators: [{ list }], overrides: all.map((match) => ({ match })) });

    it.for([
      [{ name: 'Acmee' }, /match.name: no row has "Acmee". Did you mean "Acme"\?/],
      [{ name: 'Amce' }, /Did you mean "Acme"/],
      [{ name: 'big-shop ' }, /Did you mean "Big Shop"/],
      [{ name: 'Koln' }, /Did you mean "Köln"/],
      [{ name: 'Acme', size: 'larg' }, /match.size: .*Did you mean "large"/],
      [{ nmae: 'Acme' }, /match.nmae: no row has this column. Did you mean "name"\?.*defaults/],
      [{ customer: 'Acme' }, /no row has this column. The columns are name, size/],
    ] as const)('refuses the slip %j', async ([match, message]) => {
      await expect(specs(withMatches(match))).rejects.toThrow(message);
    });

    it.for([
      withMatches({ name: 'Globex' }),
      withMatches({ name: 'shop-13' }, { name: 'shop-1' }, { name: 'shop-1-2' }),
      withMatches({ name: 'eu-east' }, { name: 'us-west' }, { name: 'tenantB' }, { name: 'Bauer' }),
      withMatches({ name: 'Acme', size: 'small' }),
      withMatches({ name: 'Acmee' }, { name: 'Acme' }),
      { ...withMatches({ tier: 'gold' }), defaults: { tier: '' } },
      { ...withMatches({ tier: 'gold' }), generators: [{ list: [] }], allowEmpty: true },
      { ...withMatches({ tier: 'gold' }), generators: [{ http: { url: 'https://example.com' } }] },
    ])('only warns where its row may have left: %#', async (spec) => {
      const inputs = { ...inputsOf(), fetchList: async () => Buffer.from(JSON.stringify(list)) };
      await specs(spec, inputs);
      expect(inputs.warnings).toContain('spec.overrides[0] matches no row');
    });
  });

  it('reads a JSON list with its numbers as they are written', async () => {
    const reply =
      '[{"name": "a \\"1\\"", "v": 1.10, "id": 12345678901234567890, "at": {"city": "Oslo"}, "tags": ["x", 2], "no": null}]';
    const spec = {
      generators: [{ http: { url: 'unused' } }],
      template: template('$(row.v) $(row.id) $(row.at.city) $(row.tags) [$(row.no)]'),
    };
    expect(await specs(spec, inputsOf({ fetchList: async () => Buffer.from(reply) }))).toEqual({
      'a-1': { description: '1.10 12345678901234567890 Oslo x,2 []' },
    });
  });

  const one = { list: [{ name: 'a', size: '1' }] };
  const many = { list: Array.from({ length: 100 }, (_, index) => ({ n: String(index) })) };
  it.each([
    [{ generators: [one, { list: [] }] }, /generators\[1\]: it gives no rows/],
    [
      { generators: [{ list: [{ name: 'a' }] }] },
      /template\[0\]\.spec\.description: for item 1 of the list: .*no column "size"/,
    ],
    [{ generators: [{ list: [{ name: '', size: '1' }] }] }, /"" cannot be read as slug/],
    [{ generators: [{ matrix: [one, one] }] }, /two of its generators have the column "name"/],
    [{ generators: [{ matrix: [many, many] }] }, /over 5000 rows/],
    [
      { generators: [one], template: [{ kind: 'OctopusProject', metadata: { name: 'A $(row.name)' } }] },
      /"A a" cannot be a Kubernetes name/,
    ],
    [
      { generators: [one], template: [{ ...template('')[0], spec: { disabled: '$(row.size)' } }] },
      /spec\.disabled: for item 1 .*expected boolean/,
    ],
    [
      { generators: [one], overrides: [{ match: { name: 'a' }, patches: [{ kind: 'VariableSet', spec: {} }] }] },
      /template has no VariableSet/,
    ],
    [
      {
        generators: [one],
        overrides: [{ match: { name: 'a' }, patches: [{ kind: 'OctopusProject', spec: { nme: 'x' } }] }],
      },
      /once patched.*nme/,
    ],
  ])('refuses case %#', (spec, message) => expect(specs(spec)).rejects.toThrow(message));
});

describe('fetching a list', () => {
  const limits = { timeoutMs: 20_000, bytes: 100 };
  it.each([
    [
      'a redirect',
      (response) => response.writeHead(302, { Location: '/private' }).end('private'),
      /redirects are not followed/,
    ],
    ['a refusal', (response) => response.writeHead(403).end('private'), /HTTP 403/],
    [
      'one page of several',
      (response) => response.writeHead(200, { Link: '</private>; rel="next"' }).end('[]'),
      /one page of several/,
    ],
    ['an endless reply', (response) => response.write('private'.repeat(100)), /over the limit of 100 bytes/],
    ['a cut reply', (response) => response.write('[', () => response.destroy()), /ECONNRESET/],
  ])('fails on %s, and repeats none of it', async (_name, answer, message) => {
    const { url, requests } = await loopback((_request, response) => answer(response));
    const error = await fetchList({ url: `${url}/?key=private` }, ['generators', 0], limits).catch((thrown) => thrown);
    expect(error).toMatchObject({ reason: 'Unreachable', message: expect.stringMatching(message) });
    expect(error.message).not.toContain('private');
    expect(requests).toHaveLength(1);
  });

  it('gives up on a reply that never ends', async () => {
    const { url } = await loopback((_request, response) => response.write('['));
    await expect(fetchList({ url }, [], { ...limits, timeoutMs: 200 })).rejects.toThrow('no answer in 0.2s');
  });
});

describe('a rollout', () => {
  const STAGES = { n: 'new', o: 'outdated', c: 'current', b: 'blocked' };
  /** A letter for each row's stage; a capital is ready. */
  const next = (rows, batchSize) =>
    due(
      [...rows].map((letter, label) => ({ label, stage: STAGES[letter.toLowerCase()], ready: letter < 'a' })),
      batchSize,
    ).map(({ label }) => label);

  it.each([
    ['starts with one batch', 'OOOOO', 2, [0, 1]],
    ['waits for the whole batch', 'CcOOO', 2, []],
    ['goes on when it is ready', 'CCOOO', 2, [2, 3]],
    ['takes failed rows first', 'OOOoO', 2, [3, 0]],
    ['lets a failed row be mended while halted', 'coOO', 2, [1]],
    ['does not hold back new rows', 'ccOn', 2, [3]],
    ['without batches writes all that it can', 'cObo', undefined, [3, 1]],
  ])('%s', (_name, rows, batchSize, expected) => expect(next(rows, batchSize)).toEqual(expected));
});

describe('a set that makes tenants from tenants', () => {
  const inputs = inputsOf({ tenants: async () => [{ name: 'Acme', slug: 'acme', id: 'Tenants-1' }] });
  const making = (spec, others = []) =>
    specs(
      {
        generators: [{ tenants: { tag: 'Plan/Gold', space: 'Retail' } }],
        template: [
          { kind: 'OctopusTenant', metadata: { name: '$(row.slug)-copy' }, spec: { tags: ['Plan/Gold'], ...spec } },
        ],
      },
      { ...inputs, list: () => others },
    );

  it('is refused where other sets lead back to its tag, and not where they lead elsewhere', async () => {
    const other = (name, tag, gives) => ({
      name,
      spec: { generators: [{ tenants: { tag } }], template: [{ kind: 'OctopusTenant', spec: { tags: [gives] } }] },
    });
    const chain = (last) => [other('third', 'Plan/B', last), other('second', 'Plan/A', 'Plan/B')];
    await expect(making({ tags: ['Plan/A'] }, chain('Plan/Gold'))).rejects.toThrow('lead the set "third" to make');
    expect(await making({ tags: ['Plan/A'] }, chain('Plan/C'))).toHaveProperty('acme-copy');
  });

  it('is refused where each would become a row', () =>
    expect(making({})).rejects.toThrow(
      'spec.template[0].spec.tags: for tenant "Acme": tenant "acme-copy" would get the tag',
    ));

  it.each([{ name: '$(row.name)' }, { tags: ['Plan/Copy'] }, { space: 'Test' }])('may say %j', async (spec) => {
    expect(await making(spec)).toHaveProperty('acme-copy');
  });
});
