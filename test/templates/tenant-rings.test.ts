import { expect, it } from 'vitest';
import { server } from '../cli/support.js';
import { manifest } from '../support/manifests.js';

const making = (from, to, name) =>
  manifest('OctopusProjectSet', from.toLowerCase(), {
    generators: [{ tenants: { tag: `Plan/${from}` } }],
    template: [{ kind: 'OctopusTenant', metadata: { name }, spec: { tags: [`Plan/${to}`] } }],
  });

/** Applies two sets in turn, each in a namespace of its own. */
async function inTurn(name: string, last: string) {
  const { apply, person } = await server();
  person.post('tagsets', { Name: 'Plan', Tags: ['A', 'B', 'C'].map((Name) => ({ Name, Color: '#333333' })) });
  person.post('tenants', { Name: 'Acme', TenantTags: ['Plan/A'] });
  let said = '';
  for (let round = 0; round < 3; round++) {
    said += (await apply([making('A', 'B', `${name}-b`)], '--namespace', 'one')).stderr;
    said += (await apply([making('B', last, `${name}-a`)], '--namespace', 'two')).stderr;
  }
  return { said, count: person.get('tenants').Items.length };
}

it.each(['$(row.name | slug)', '$(row.slug)', '$(row.id | lower)'])(
  'sets that feed each other stop after one turn, and a chain goes on: %s',
  async (name) => {
    expect(await inTurn(name, 'A')).toEqual({ count: 3, said: expect.stringContaining('feed each other') });
    expect(await inTurn(name, 'C')).toEqual({ count: 3, said: expect.not.stringContaining('feed each other') });
  },
);
