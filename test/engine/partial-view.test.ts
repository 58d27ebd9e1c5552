/** Octopus filters lists by permission in silence, so what is decided from a list must know that it is whole. */
import { describe, expect, it, onTestFinished } from 'vitest';
import { taggedTenants } from '../../src/kinds/tenant/tagged.js';
import { apiKey, OctopusServer } from '../../src/octopus/index.js';
import { environment, manifest, project, variableSet } from '../support/manifests.js';
import { acme, HELD, lifecycle, shop, tenanted } from '../support/tenanted.js';

const tier = (...tags) => manifest('OctopusTagSet', 'tier', { name: 'Tier', tags: tags.map((name) => ({ name })) });
const withUrl = acme({
  projectVariables: [{ project: 'shop', name: 'Url', value: 'ours', scope: { environments: ['Test'] } }],
});

async function setUp(quirks = {}) {
  const bench = await tenanted({ quirks: { deniedListsAreEmpty: true, ...quirks } });
  bench.setValue('Key', 'theirs', 'Production');
  const limits = {
    environment: { environmentIds: [bench.idOf(environment('Production'))] },
    project: { projectIds: [bench.idOf(shop())] },
    tenant: { tenantIds: [bench.tenantId] },
  };
  return { ...bench, limit: (permission, by) => bench.octopus.deny(permission, limits[by]) };
}

describe('a guard that cannot see everything', () => {
  const fewerTemplates = shop({ templates: [{ name: 'Url' }] });
  it.each([
    ['removing a template', 'VariableView', 'environment', fewerTemplates],
    ['removing a template', 'TenantView', 'tenant', fewerTemplates],
    ['dropping a library set', 'TenantView', 'tenant', shop({ includedLibraryVariableSets: [] })],
    ["changing a project's lifecycle", 'VariableView', 'environment', shop({ lifecycle: 'Short' })],
    ['shortening a lifecycle', 'ProjectView', 'project', lifecycle('Standard', ['Test'])],
    ['shortening a lifecycle', 'ProcessView', 'project', lifecycle('Standard', ['Test'])],
    ['disconnecting a tenant', 'VariableView', 'environment', acme({ projects: [] })],
    ['removing a tag', 'TenantView', 'tenant', tier()],
  ])('holds %s without all of %s', async (_what, permission, by, change) => {
    const { apply, sync, limit, values } = await setUp();
    await apply(tier('Gold'));
    limit(permission, by);
    const outcome = await sync(change);
    expect(outcome).toMatchObject(HELD);
    expect(outcome.problem.message).toContain(`Give it ${permission}`);
    expect(values()).toEqual(['theirs Production']);
  });

  it('holds when Octopus does not say what the user may see, and goes ahead when allowed', async () => {
    const { sync, octopus } = await setUp();
    octopus.injectFault({ path: 'permissions', status: 403, count: -1 });
    const change = { includedLibraryVariableSets: [] };
    expect(await sync(shop(change))).toMatchObject(HELD);
    expect((await sync(shop({ ...change, allowDestructive: true }))).action).toBe('updated');
  });

  it('does not take a lifecycle that it cannot read for one that reaches everywhere', async () => {
    const { sync, octopus, idOf } = await setUp();
    octopus.injectFault({ path: `lifecycles/${idOf(lifecycle('Short', []))}`, status: 404, count: -1 });
    expect(await sync(shop({ lifecycle: 'Short' }))).toMatchObject(HELD);
  });

  it('asks for nothing where tenants can have no values', async () => {
    const { apply, octopus, idOf } = await setUp();
    await apply(project('plain'));
    octopus.deny('TenantView');
    await apply(project('plain', { lifecycle: 'Short' }));
    expect(octopus.reveal(idOf(project('plain'))).LifecycleId).toBe(idOf(lifecycle('Short', [])));
  });
});

describe.each([false, true])("a tenant's values, where each list has its own token: %s", (valueListsHaveTokens) => {
  it.each([
    ['VariableView', 'environment'],
    ['VariableView', 'project'],
  ])('are not saved while %s is limited by %s', async (permission, by) => {
    const { sync, limit, values, octopus } = await setUp({ valueListsHaveTokens });
    limit(permission, by);
    const { problem, writes } = await sync(withUrl);
    expect(values()).toEqual(['theirs Production']);
    expect([problem.reason, writes]).toEqual(['Unauthorized', []]);
    expect(problem.message).toContain(`Give it ${permission}`);
    octopus.allow();
    await sync(withUrl);
    expect(values()).toEqual(['ours Test', 'theirs Production']);
  });

  it('are never sent without a token, however often they are refused', async () => {
    const { sync, octopus } = await setUp({ valueListsHaveTokens });
    octopus.injectFault({ method: 'PUT', stale: true, count: -1 });
    const { problem, writes } = await sync(withUrl);
    expect(problem.reason).toBe('Progressing');
    expect(new Set(writes.map(({ body }) => typeof body.ConcurrencyToken))).toEqual(new Set(['string']));
  });
});

describe('what is made from a list', () => {
  it('is not saved as a variable set by a user whose whole view is of other projects', async () => {
    const { apply, sync, limit } = await setUp();
    await apply(project('other'));
    limit('VariableViewUnscoped', 'project');
    const variables = [{ name: 'A', value: '1' }];
    expect(await sync(variableSet('shop', variables))).toMatchObject({
      problem: { reason: 'Unauthorized' },
      writes: [],
    });
    expect((await sync(variableSet('other', variables))).action).toBe('updated');
  });

  it('is not taken for the rows of a project set, which would lose the hidden ones', async () => {
    const { apply, octopus, person, limit } = await setUp();
    await apply(tier('Gold'), acme({ tags: ['Tier/Gold'] }));
    person.post('tenants', { Name: 'Globex', TenantTags: ['Tier/Gold'] });
    const server = new OctopusServer({ url: octopus.url, credentials: apiKey(octopus.apiKey), installation: 'test' });
    onTestFinished(() => server.close());
    const rows = () => taggedTenants(server.space(octopus.spaceId), 'Tier/Gold', []);
    expect(await rows()).toHaveLength(2);
    octopus.resetRequests();
    await rows();
    expect(octopus.requests).toEqual([]);

    limit('TenantView', 'tenant');
    server.space(octopus.spaceId).invalidate('tenants');
    await expect(rows()).rejects.toThrow('Give it TenantView');
    octopus.allow();
    expect(await rows()).toHaveLength(2);
  });
});
