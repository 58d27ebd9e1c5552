import { describe, expect, it, onTestFinished } from 'vitest';
import { listIds } from '../../src/engine/index.js';
import { tagSet } from '../../src/kinds/tag-set.js';
import { apiKey, OctopusServer } from '../../src/octopus/index.js';
import { manifest } from '../support/manifests.js';
import { HELD } from '../support/tenanted.js';
import { workbench } from '../support/workbench.js';

const tier = (...tags) =>
  manifest('OctopusTagSet', 'tier', { name: 'Tier', tags: tags.map((tag) => (tag.name ? tag : { name: tag })) });

async function setUp() {
  const bench = await workbench();
  const { id } = await bench.sync(tier('Gold', 'Bronze'));
  const tenant = bench.person.post('tenants', { Name: 'Acme', TenantTags: ['Tier/Gold'] });
  const ids = () => Object.fromEntries(bench.octopus.reveal(id).Tags.map(({ Name, Id }) => [Name, Id]));
  return { ...bench, id, ids, tenantTags: () => bench.octopus.reveal(tenant.Id).TenantTags };
}

describe('a tag set', () => {
  it("keeps tags' ids through an insert and a rename, so that tenants stay tagged", async () => {
    const { sync, ids, tenantTags } = await setUp();
    const { Gold, Bronze } = ids();
    await sync(tier({ name: 'Premium', renamedFrom: 'Gold' }, 'Silver', 'Bronze'));
    expect(ids()).toEqual({ Premium: Gold, Silver: expect.any(String), Bronze });
    expect(tenantTags()).toEqual(['Tier/Premium']);
  });

  it("undoes a person's rename of a tag in place", async () => {
    const { sync, ids, person, id } = await setUp();
    const before = ids();
    person.edit(`tagsets/${id}`, ({ Tags }) => (Tags[0].Name = 'Platinum'));
    expect((await sync(tier('Gold', 'Bronze'))).changes).toMatchObject([{ path: 'tags[Gold].name' }]);
    expect(ids()).toEqual(before);
  });

  it('holds the removal of a tag that a tenant has, and of no other', async () => {
    const { sync, ids } = await setUp();
    const held = await sync(tier('Bronze'));
    expect(held).toMatchObject(HELD);
    expect(held.problem.message).toMatch(/renamedFrom.*"Tier\/Gold".*"Acme"/);
    await sync(tier('Gold'));
    expect(Object.keys(ids())).toEqual(['Gold']);
  });
});

describe('the set in which Octopus keeps target tags', () => {
  /** As the first release exported it. */
  const exported = (spec = {}) =>
    manifest('OctopusTagSet', 'default-target-tags', {
      ...{ name: 'Default Target Tags', adopt: true, resetOmitted: true, scopes: ['Target'] },
      ...{ tags: [{ name: 'web' }], ...spec },
    });

  async function setUp() {
    const bench = await workbench({ quirks: { targetTagsHaveSet: true } });
    const EnvironmentIds = [bench.person.post('environments', { Name: 'Test' }).Id];
    const addTarget = (tag) => bench.person.post('machines', { Name: tag, Roles: [tag], EnvironmentIds });
    addTarget('web');
    return { ...bench, addTarget, tags: () => bench.person.get('tagsets').Items[0].Tags.map(({ Name }) => Name) };
  }

  it('is not among what an export lists', async () => {
    const { sync, octopus } = await setUp();
    const { id } = await sync(tier('Gold'));
    const server = new OctopusServer({ url: octopus.url, credentials: apiKey(octopus.apiKey), installation: 'test' });
    onTestFinished(() => server.close());
    expect(await listIds({ adapter: tagSet.adapter({}), space: server.space(octopus.spaceId) })).toEqual([id]);
  });

  it('gains tags from a manifest that adopts it, and never loses one', async () => {
    const { apply, sync, release, addTarget, tags } = await setUp();
    addTarget('db');
    await apply(exported());
    addTarget('cache');
    expect(await sync(exported())).toMatchObject({ writes: [], drift: [] });
    expect(await sync(exported({ tags: undefined }))).toMatchObject({ writes: [], drift: [] });
    await apply(exported({ tags: [{ name: 'queue' }, { name: 'cache' }], allowDestructive: true }));
    expect(await release(exported({ deletionPolicy: 'Delete' }))).toBe('retained');
    expect(tags()).toEqual(['web', 'db', 'cache', 'queue']);
  });
});
