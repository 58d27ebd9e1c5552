import { describe, expect, it } from 'vitest';
import { topics } from '../../src/octopus/index.js';
import { CONTRARY_QUIRKS } from '../simulator/index.js';
import { fromSecret, secret } from '../support/manifests.js';
import { acme, HELD, shop, tenanted } from '../support/tenanted.js';

const scoped = (environments) => environments.length > 0 && { scope: { environments } };
const url = (value, ...environments) => ({ project: 'shop', name: 'Url', value, ...scoped(environments) });
const key = (valueFrom, ...environments) => ({ project: 'shop', name: 'Key', valueFrom, ...scoped(environments) });
const having = (...projectVariables) => acme({ projectVariables });
const onlyInTest = { projects: [{ name: 'shop', environments: ['Test'] }] };

describe.each([
  ['a plain server', {}],
  ['a contrary server', { ...CONTRARY_QUIRKS, valueListsHaveTokens: true }],
])('a tenant on %s', (_name, quirks) => {
  const setUp = () => tenanted({ quirks });

  it('removes what the spec drops, reports what people set, and prunes all of that but secrets', async () => {
    const { sync, setValue, values } = await setUp();
    await sync(having(url('ours', 'Test')));
    setValue('Url', 'theirs', 'Production');
    setValue('Key', 'set-by-hand');

    const outcome = await sync(having());
    expect(values()).toEqual(['set-by-hand', 'theirs Production']);
    expect(outcome.drift.map(({ path }) => path).sort()).toEqual([
      'projectVariables[shop/Key]',
      'projectVariables[shop/Url (environments: Production)]',
    ]);
    expect(outcome.topics).toContain(topics.orphan('TenantVariables'));

    await sync(acme({ projectVariables: [], prune: true }));
    expect(values()).toEqual(['set-by-hand']);
  });

  it("keeps a person's value that a restore has given the id of ours", async () => {
    const { sync, setValue, values, octopus } = await setUp();
    await sync(having());
    const backup = octopus.backup();
    await sync(having(url('ours', 'Test')));
    octopus.restore(backup);
    setValue('Url', 'theirs', 'Production');
    await sync(having(url('ours', 'Test')));
    expect(values()).toEqual(['ours Test', 'theirs Production']);
  });

  it("takes only the declared environments from a person's value", async () => {
    const { sync, setValue, values } = await setUp();
    setValue('Url', 'theirs', 'Production', 'Test');
    await sync(having(url('ours', 'Production')));
    expect(values()).toEqual(['ours Production', 'theirs Test']);
    expect((await sync(having(url('ours', 'Production')))).writes).toEqual([]);
  });

  it('moves a value together with its connection', async () => {
    const { sync, values } = await setUp();
    await sync(having(url('ours', 'Production')));
    const outcome = await sync(acme({ ...onlyInTest, projectVariables: [url('ours', 'Test')] }));
    expect(outcome.problem).toBeUndefined();
    expect(values()).toEqual(['ours Test']);
  });

  it('writes a secret once, again when it rotates, and again when someone else saves the values', async () => {
    const { sync, put, person, tenantId, values } = await setUp();
    const tenant = having(key(fromSecret('acme', 'key')));
    put(secret('acme', { key: 'first-key' }));
    await sync(tenant);
    expect((await sync(tenant)).writes).toEqual([]);

    put(secret('acme', { key: 'second-key' }));
    expect((await sync(tenant)).writes).toHaveLength(1);
    expect(values()).toEqual(['second-key']);

    person.edit(`tenants/${tenantId}/projectvariables`, ({ Variables }) => (Variables[0].Value.NewValue = 'typed'));
    await sync(tenant);
    expect(values()).toEqual(['second-key']);
    expect((await sync(tenant)).writes).toEqual([]);
  });

  it('never writes, moves or removes a secret that is kept in Octopus', async () => {
    const { sync, setValue, values } = await setUp();
    const kept = (environment) => having(key({ keptInOctopus: true }, environment));
    setValue('Key', 'set-by-hand', 'Production');
    expect(await sync(kept('Production'))).toMatchObject({ writes: [], drift: [] });
    expect(await sync(kept('Test'))).toMatchObject({
      writes: [],
      warnings: [expect.stringContaining('no value there')],
    });
    expect(values()).toEqual(['set-by-hand Production']);
  });

  it.each([
    ['an environment', 'Key', onlyInTest],
    ['a project', 'Url', { projects: [] }],
    ['the last project that includes a library set', 'Region', { projects: [] }],
  ])("holds the disconnection of %s that has a person's value", async (_what, template, change) => {
    const { sync, setValue, values } = await setUp();
    setValue(template, 'theirs', 'Production');
    const held = await sync(acme(change));
    expect(held).toMatchObject(HELD);
    expect(held.problem.message).toContain(`/${template} (environments: Production)`);
    expect(values()).toEqual(['theirs Production']);

    const allowed = await sync(acme({ ...change, projectVariables: [], allowDestructive: true }));
    expect(allowed.problem).toBeUndefined();
    expect(allowed.action).toBe('updated');
  });

  it('loses nothing when a person saves between its read and its write', async () => {
    const { sync, octopus, setValue, values } = await setUp();
    octopus.injectFault({ method: 'PUT', path: 'projectvariables', before: () => setValue('Url', 'theirs', 'Test') });
    expect((await sync(having(url('ours', 'Production')))).problem).toBeUndefined();
    expect(values()).toEqual(['ours Production', 'theirs Test']);
  });

  it.each([
    ['refuses the first write as stale', { method: 'PUT', stale: true }],
    ['has dropped the older route', { path: 'tenants/[^/]+/variables', status: 404, count: -1 }],
  ])('writes its values to a server that %s', async (_how, fault) => {
    const { sync, octopus, values } = await setUp();
    // A server whose lists have tokens of their own is not asked for the older route.
    if ('path' in fault) octopus.configure({ quirks: { valueListsHaveTokens: false } });
    const armed = octopus.injectFault(fault);
    expect((await sync(having(url('ours')))).problem).toBeUndefined();
    expect(armed.hits).toBeGreaterThan(0);
    expect(values()).toEqual(['ours']);
  });
});

describe("a tenant's value", () => {
  it.each([
    ['a plain secret', [{ ...url('x'), name: 'Key' }], 'belongs in a Secret'],
    ['a secret that Octopus would show', [{ ...key(fromSecret('acme', 'key')), name: 'Url' }], 'is not Sensitive'],
    ['two values for one place', [url('a', 'Test'), url('b', 'Test')], 'same template and environment'],
    ['an environment that is not connected', [url('a', 'Production')], 'not connected to "shop"'],
  ])('refuses %s', async (_what, projectVariables, message) => {
    const { sync, put } = await tenanted();
    put(secret('acme', { key: 'planted' }));
    const { problem, writes } = await sync(acme({ ...onlyInTest, projectVariables }));
    expect(problem.reason).toBe('InvalidSpec');
    expect(problem.message).toMatch(/^spec\.projectVariables\[shop\//);
    expect(problem.message).toContain(message);
    expect(writes).toEqual([]);
  });

  it('waits for its template, and for a project to include its library set', async () => {
    const { sync, idOf } = await tenanted();
    await sync(shop({ includedLibraryVariableSets: [] }));
    const outcome = await sync(
      acme({
        projectVariables: [{ ...url('x'), name: 'Theme' }],
        commonVariables: [{ libraryVariableSet: 'Shared', name: 'Region', value: 'eu' }],
      }),
    );
    expect(outcome).toMatchObject({ problem: { reason: 'DependencyNotReady' }, writes: [] });
    expect(outcome.problem.message).toContain('template "Theme" of "shop"');
    expect(outcome.problem.message).toContain('a connected project that includes "Shared"');
    expect(outcome.topics).toContain(topics.entry(idOf(shop())));
  });
});
