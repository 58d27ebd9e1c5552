import { describe, expect, it } from 'vitest';
import { environment, fromSecret, secret } from '../support/manifests.js';
import { acme, HELD, shop, tenanted } from '../support/tenanted.js';

const url = (value, ...environments) => ({ project: 'shop', name: 'Url', value, scope: { environments } });
const region = (value, more = {}) => ({ libraryVariableSet: 'Shared', name: 'Region', value, ...more });
const having = (...projectVariables) => acme({ projectVariables });

describe("a tenant on a server without the values' lists", () => {
  const setUp = () => tenanted({ profile: '2024.4' });

  it('gets a value in each of its environments in one write, and loses only its own again', async () => {
    const { sync, setValue, values, view } = await setUp();
    setValue('Key', 'by-hand', 'Test');
    const tenant = acme({ projectVariables: [url('any'), url('live', 'Production')], commonVariables: [region('eu')] });
    expect(await sync(tenant)).toMatchObject({ problem: undefined, unsettled: [], writes: [{ method: 'PUT' }] });
    expect(values()).toEqual(['any Test', 'by-hand Test', 'eu', 'live Production']);
    expect((await sync(tenant)).writes).toEqual([]);

    const exported = await view(tenant);
    expect(exported.projectVariables.slice(1)).toEqual([url('live', 'Production'), url('any', 'Test')]);
    expect(await sync(acme(exported))).toMatchObject({ problem: undefined, writes: [] });

    await sync(having(url('both', 'Production', 'Test')));
    expect(values()).toEqual(['both Production', 'both Test', 'by-hand Test', 'eu']);
    await sync(having());
    expect(values()).toEqual(['by-hand Test', 'eu']);
  });

  it("sends a secret once, and again after a person's save", async () => {
    const { sync, put, setValue, values } = await setUp();
    put(secret('acme', { key: 'ours' }));
    const tenant = having({ project: 'shop', name: 'Key', valueFrom: fromSecret('acme', 'key') });
    await sync(tenant);
    expect((await sync(tenant)).writes).toEqual([]);
    setValue('Key', 'theirs', 'Test');
    await sync(tenant);
    expect(values()).toEqual(['ours Production', 'ours Test']);
  });

  it("holds a value without a scope that would replace a person's", async () => {
    const { sync, setValue, values } = await setUp();
    setValue('Url', 'theirs', 'Test');
    const outcome = await sync(having(url('any')));
    expect(outcome).toMatchObject(HELD);
    expect(outcome.problem.message).toMatch(/projectVariables\[shop\/Url\].*"Test"/);
    await sync(having(url('any'), url('theirs', 'Test')));
    expect(values()).toEqual(['any Production', 'theirs Test']);
  });

  it('changes its own value without a scope, also without status', async () => {
    const { sync, bindings, setValue, values } = await setUp();
    await sync(having(url('one')));
    setValue('Url', 'drift', 'Test');
    await sync(having(url('two')));
    bindings.delete('OctopusTenant default/acme');
    await sync(having(url('three')));
    expect(values()).toEqual(['three Production', 'three Test']);
  });

  it.each([
    ['Url', url('ours')],
    ['Key', { project: 'shop', name: 'Key', valueFrom: fromSecret('acme', 'key') }],
  ])("tells a person's %s from its own with one environment and no status", async (name, value) => {
    const { sync, put, bindings, setValue, values } = await setUp();
    const withoutStatus = (fields) => {
      bindings.delete('OctopusTenant default/acme');
      return sync(acme({ projects: [{ name: 'shop', environments: ['Test'] }], ...fields }));
    };
    put(secret('acme', { key: 'ours' }));
    await withoutStatus({});
    setValue(name, 'theirs', 'Test');
    expect(await withoutStatus({ projectVariables: [value] })).toMatchObject(HELD);

    await withoutStatus({ projectVariables: [value], allowDestructive: true });
    setValue('Region', 'eu');
    put(secret('acme', { key: 'next' }));
    await withoutStatus({ projectVariables: [value.value ? url('next') : value] });
    expect(values()).toEqual(['eu', 'next Test']);
  });

  it('keeps what a person saves just before its write', async () => {
    const { sync, octopus, setValue, values } = await setUp();
    octopus.injectFault({ method: 'PUT', path: /variables/, before: () => setValue('Region', 'theirs') });
    expect((await sync(having(url('ours', 'Test')))).problem).toBeUndefined();
    expect(values()).toEqual(['ours Test', 'theirs']);
  });

  it('writes neither list while it may not see all of the other', async () => {
    const { sync, octopus, setValue } = await setUp();
    setValue('Region', 'theirs');
    octopus.deny('LibraryVariableSetView');
    expect(await sync(having(url('ours', 'Test')))).toMatchObject({ problem: { reason: 'Unauthorized' }, writes: [] });
  });

  it('cannot scope a common value', async () => {
    const { sync } = await setUp();
    const { problem, writes } = await sync(
      acme({ commonVariables: [region('eu', { scope: { environments: ['Test'] } })] }),
    );
    expect([problem.reason, writes]).toEqual(['ServerTooOld', []]);
    expect(problem.message).toMatch(/^spec.commonVariables\[Region\].scope needs Octopus 2025.2.11370 .* is 2024.4/);
  });

  it("drops a project with its own values, but not with a person's", async () => {
    const { sync, setValue, values } = await setUp();
    await sync(having(url('ours')));
    const left = acme({ projects: [], projectVariables: [] });
    expect((await sync(left)).problem).toBeUndefined();
    expect(values()).toEqual([]);

    await sync(acme());
    setValue('Url', 'theirs', 'Test');
    expect(await sync(left)).toMatchObject(HELD);
  });

  it('holds the loss of a template or an environment only while a person has a value there', async () => {
    const { sync, release, setValue } = await setUp();
    setValue('Url', 'theirs', 'Production');
    expect((await sync(shop({ templates: [{ name: 'Url' }] }))).problem).toBeUndefined();
    expect(await sync(shop({ templates: [] }))).toMatchObject(HELD);
    const deleted = environment('Production', { deletionPolicy: 'Delete' });
    await expect(release(deleted)).rejects.toThrow('value "shop/Url" of tenant "Acme"');
  });
});
