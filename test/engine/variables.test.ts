import { describe, expect, it } from 'vitest';
import { CONTRARY_QUIRKS } from '../simulator/index.js';
import {
  configMap,
  deploymentProcess,
  fromSecret,
  manifest,
  project,
  scriptStep,
  secret,
  variableSet,
} from '../support/manifests.js';
import { workbench } from '../support/workbench.js';

const password = { name: 'Password', valueFrom: fromSecret('db', 'password') };
const typed = (Name, Value, fields = {}) => ({ Name, Value, Type: 'String', IsSensitive: false, Scope: {}, ...fields });
const handSet = (Name, Value, fields = {}) => typed(Name, Value, { Type: 'Sensitive', IsSensitive: true, ...fields });

it('knows a variable that it added as it died, on a server that assigns ids', async () => {
  const { apply, sync, octopus, bindings, person } = await workbench({ quirks: CONTRARY_QUIRKS });
  const set = (...more) => variableSet('shop', [{ name: 'Port', value: '80' }, ...more]);
  const tagged = (...targetTags) => set({ ...password, scope: { targetTags } });
  const [{ id }] = await apply(project('shop'), secret('db', { password: 'first-password' }), set());
  let recorded;
  octopus.injectFault({ method: 'PUT', dropReply: true, before: () => (recorded = new Map(bindings)) });
  await sync(tagged('web', 'db'));
  for (const [key, binding] of recorded) bindings.set(key, binding);

  const [{ drift, memory }] = await apply(tagged('web'));
  const held = person.get(`variables/variableset-${id}`).Variables.filter(({ Name }) => Name === 'Password');
  expect([held.map(({ Scope }) => Scope), drift]).toEqual([[{ Role: ['web'] }], []]);
  expect(memory.children.join()).not.toContain('adding');
});

describe.each([
  ['a plain server', {}],
  ['a contrary server', CONTRARY_QUIRKS],
])('variables on %s', (_name, quirks) => {
  async function setUp() {
    const bench = await workbench({ quirks });
    const [{ id }] = await bench.apply(project('shop'), secret('db', { password: 'first-password' }));
    const environments = ['Production', 'Test'].map((Name) => bench.person.post('environments', { Name }).Id);
    const path = `variables/variableset-${id}`;
    const held = () => bench.person.get(path).Variables;
    return {
      ...bench,
      id,
      path,
      environments,
      shop: (variables, spec = {}) => variableSet('shop', variables, spec),
      named: (name) => held().find((variable) => variable.Name === name),
      names: () =>
        held()
          .map((variable) => variable.Name)
          .sort(),
      secrets: () => JSON.stringify(bench.octopus.reveal(`variableset-${id}`)),
      add: (variable) => bench.person.edit(path, (set) => set.Variables.push(variable)),
      change: (name, fields) =>
        bench.person.edit(path, (set) =>
          Object.assign(
            set.Variables.find((variable) => variable.Name === name),
            fields,
          ),
        ),
    };
  }

  it('waits when a Secret is emptied, and keeps the old value', async () => {
    const { apply, shop, secrets } = await setUp();
    await apply(shop([password]));
    await expect(apply(secret('db', { password: '' }), shop([password]))).rejects.toThrow('which is empty');
    expect(secrets()).toContain('first-password');
  });

  it('writes every type and scope in one request, reads them back the same, and then rests', async () => {
    const { apply, sync, view, shop, person, named } = await setUp();
    const account = person.post('accounts', {
      Name: 'Deployer',
      AccountType: 'UsernamePassword',
      Username: 'u',
      EnvironmentIds: [],
      TenantIds: [],
      TenantTags: [],
    });
    person.post('tagsets', { Name: 'Tier', Tags: [{ Name: 'Gold', Color: '#ffffff' }] });
    await apply(deploymentProcess('shop', [scriptStep('Migrate')]));
    const scope = {
      environments: ['Production', 'Test'],
      steps: ['Migrate'],
      channels: ['Default'],
      targetTags: ['a', 'b'],
      tenantTags: ['Tier/Gold'],
      processes: ['deployment-process'],
    };
    const variables = [
      { name: 'Account', value: 'Deployer', type: 'UsernamePasswordAccount' },
      {
        name: 'Ask',
        value: '',
        prompt: { label: 'Sure?', required: true, displaySettings: { 'Octopus.ControlType': 'Checkbox' } },
      },
      { name: 'Host', value: 'db', description: 'Where' },
      { name: 'Host', value: 'db.prod', scope },
      { name: 'Pool', value: 'Default Worker Pool', type: 'WorkerPool' },
    ];

    const first = await sync(shop(variables));
    expect(first).toMatchObject({ unsettled: [], writes: [expect.anything()] });
    expect(named('Account').Value).toBe(account.Id);
    expect(await view(shop(variables))).toEqual({ variables });
    for (let pass = 0; pass < 3; pass++) expect(await sync(shop(variables))).toMatchObject({ writes: [], drift: [] });
  });

  it('writes a secret once, again when it rotates, and again when someone else saves the set', async () => {
    const { sync, shop, put, secrets, change, named } = await setUp();
    const first = await sync(shop([password]));
    const { Id } = named('Password');
    expect(JSON.stringify(first.memory) + JSON.stringify(first.changes)).not.toContain('first-password');
    for (let pass = 0; pass < 10; pass++) expect((await sync(shop([password]))).writes).toEqual([]);

    put(secret('db', { password: 'second-password' }));
    expect((await sync(shop([password]))).writes).toHaveLength(1);
    expect(secrets()).toContain('second-password');

    change('Password', { Value: 'typed-by-a-person' });
    expect((await sync(shop([password], { driftPolicy: 'Report' }))).writes).toEqual([]);
    expect((await sync(shop([password]))).writes).toHaveLength(1);
    expect(secrets()).toContain('second-password');
    expect((await sync(shop([password]))).writes).toEqual([]);
    expect(named('Password').Id).toBe(Id);
  });

  it('keeps a variable that a person saves between its read and its write', async () => {
    const { sync, shop, add, names, named, octopus } = await setUp();
    await sync(shop([{ name: 'Ours', value: '1' }]));
    octopus.injectFault({ method: 'PUT', before: () => add(typed('Theirs', 'x')) });

    const { problem, writes } = await sync(shop([{ name: 'Ours', value: '2' }]));
    expect(problem).toBeUndefined();
    expect(writes.map(({ status }) => status === 200)).toEqual([false, true]);
    expect([names(), named('Ours').Value]).toEqual([['Ours', 'Theirs'], '2']);
  });

  it('writes a Secret or a ConfigMap that changed while the write of its last value was under way', async () => {
    const { sync, shop, put, secrets, octopus, named } = await setUp();
    const declared = shop([password, { name: 'Host', valueFrom: { configMapKeyRef: { name: 'hosts', key: 'db' } } }]);
    put(configMap('hosts', { db: 'old' }));
    octopus.injectFault({
      method: 'PUT',
      before: () => put(secret('db', { password: 'second-password' }), configMap('hosts', { db: 'new' })),
    });
    expect((await sync(declared)).unsettled).toEqual([]);
    await sync(declared);
    expect(secrets()).toContain('second-password');
    expect(named('Host').Value).toBe('new');
  });

  it('hides what a person typed in plain text where the spec has a secret', async () => {
    const { sync, shop, change, add } = await setUp();
    await sync(shop([password]));
    change('Password', { Type: 'String', IsSensitive: false, Value: 'another-password' });
    add(typed('Copy', 'it is first-password'));
    const { drift } = await sync(shop([password], { driftPolicy: 'Report' }));
    expect(drift.map(({ path }) => path)).toContain('variables[Password].value');
    expect(JSON.stringify(drift)).not.toMatch(/first-password|another-password/);
  });

  it('removes what the spec drops, reports what people add, and prunes all of that but secrets', async () => {
    const { sync, shop, add, names, secrets } = await setUp();
    const a = { name: 'A', value: '1' };
    await sync(shop([a, { name: 'B', value: '2' }, password]));
    add(typed('Theirs', 'x'));
    add(handSet('Their secret', 'set-by-hand'));

    const { drift } = await sync(shop([a]));
    expect(names()).toEqual(['A', 'Their secret', 'Theirs']);
    expect(drift.map(({ path }) => path).sort()).toEqual(['variables[Their secret]', 'variables[Theirs]']);

    await sync(shop([a], { prune: true }));
    expect(names()).toEqual(['A', 'Their secret']);
    expect(secrets()).toContain('set-by-hand');
  });

  it('keeps an id through a new scope, a rename, and a change by a person', async () => {
    const { sync, shop, named, names, change } = await setUp();
    const scope = { environments: ['Production'] };
    await sync(shop([{ name: 'A', value: '1' }]));
    const { Id } = named('A');
    await sync(shop([{ name: 'A', value: '1', scope }]));
    expect(named('A').Id).toBe(Id);
    await sync(shop([{ name: 'B', renamedFrom: 'A', value: '1', scope }]));
    expect(named('B').Id).toBe(Id);

    change('B', { Scope: {} });
    await sync(shop([{ name: 'B', renamedFrom: 'A', value: '1', scope }]));
    expect(names()).toEqual(['B']);
    expect(named('B')).toMatchObject({ Id, Scope: { Environment: [expect.any(String)] } });
  });

  it('follows a secret kept in Octopus through a new scope, and never removes it or takes an undeclared one', async () => {
    const { sync, shop, add, named, secrets, environments, person, path } = await setUp();
    const kept = (...names) => ({ name: 'Key', valueFrom: { keptInOctopus: true }, scope: { environments: names } });
    add(handSet('Key', 'set-by-hand', { Scope: { Environment: [environments[0]] } }));
    expect((await sync(shop([kept('Production')]))).writes).toEqual([]);

    await sync(shop([kept('Production', 'Test')]));
    expect(named('Key').Scope.Environment).toHaveLength(2);
    await sync(shop([], { prune: true }));
    expect(secrets()).toContain('set-by-hand');

    add(handSet('Other', 'for-production', { Scope: { Environment: [environments[0]] } }));
    await sync(shop([{ ...kept('Test'), name: 'Other' }]));
    expect(person.get(path).Variables.filter(({ Name }) => Name === 'Other')).toHaveLength(2);
  });

  it('needs adopt to replace a value or a secret that it did not write', async () => {
    const { sync, shop, add, names } = await setUp();
    add(typed('A', 'theirs'));
    add(handSet('Password', 'set-by-hand'));
    for (const variable of [{ name: 'A', value: 'ours' }, password]) {
      expect(await sync(shop([variable]))).toMatchObject({ problem: { reason: 'AlreadyExists' }, writes: [] });
    }
    await sync(shop([{ name: 'A', value: 'ours' }], { adopt: true }));
    await sync(shop([]));
    expect(names()).toEqual(['Password']);
  });

  it('sets an ignored value at creation and then leaves it alone', async () => {
    const { sync, shop, change, named, secrets } = await setUp();
    const ignore = ['variables[Build*]', 'variables[Password].valueFrom'];
    const build = { name: 'Build', value: '0' };
    await sync(shop([build, password], { ignore }));
    expect(secrets()).toContain('first-password');
    change('Build', { Value: '41' });
    change('Password', { Value: 'theirs-now' });
    expect(await sync(shop([build, password], { ignore }))).toMatchObject({ writes: [], drift: [] });

    await sync(shop([build, password, { name: 'Build.Next', value: '1' }], { ignore }));
    expect([named('Build').Value, named('Build.Next').Value]).toEqual(['41', '1']);
    expect(secrets()).toContain('theirs-now');
  });

  it('does not save a set of which it may see only part', async () => {
    const { sync, shop, add, names, octopus } = await setUp();
    const declared = shop([{ name: 'A', value: '1', scope: { environments: ['Test'] } }]);
    add(typed('Unscoped', 'x'));
    octopus.deny('VariableViewUnscoped');
    expect(await sync(declared)).toMatchObject({
      problem: { message: expect.stringContaining('VariableViewUnscoped') },
      writes: [],
    });
    octopus.allow();
    await sync(declared);
    expect(names()).toEqual(['A', 'Unscoped']);
  });

  it('lets only one resource have the set', async () => {
    const { sync, shop } = await setUp();
    await sync(shop([{ name: 'A', value: '1' }]));
    const second = manifest('VariableSet', 'second', { projectRef: { name: 'shop' }, adopt: true, variables: [] });
    expect(await sync(second)).toMatchObject({ problem: { reason: 'OwnedElsewhere' }, writes: [] });
  });

  it('writes only the secrets of a project that has moved to Git', async () => {
    const { sync, shop, octopus, id, names } = await setUp();
    octopus.convertToGit(id);
    expect((await sync(shop([{ name: 'Plain', value: '1' }, password]))).problem.reason).toBe('VersionControlled');
    expect(names()).toEqual(['Password']);
    expect((await sync(shop([password]))).problem).toBeUndefined();
  });

  it('on Delete removes its own variables and no others', async () => {
    const { sync, shop, add, names, release } = await setUp();
    const declared = shop([{ name: 'A', value: '1' }, password], { deletionPolicy: 'Delete', prune: true });
    await sync(declared);
    add(typed('Theirs', 'x'));
    expect(await release(declared)).toBe('deleted');
    expect(names()).toEqual(['Theirs']);
  });

  it('makes a library set in two writes, and saves only the document that changed', async () => {
    const { sync, view } = await setUp();
    const library = (description, value) =>
      manifest('VariableSet', 'shared', {
        library: { name: 'Shared', description },
        variables: [{ name: 'A', value }, password],
      });
    expect((await sync(library('One', '1'))).writes.map(({ method }) => method)).toEqual(['POST', 'PUT']);
    expect((await sync(library('One', '1'))).writes).toEqual([]);
    expect((await sync(library('One', '2'))).writes.map(({ path }) => path)).toEqual([
      expect.stringContaining('/variables/'),
    ]);
    expect((await sync(library('Two', '2'))).writes.map(({ path }) => path)).toEqual([
      expect.stringContaining('/libraryvariablesets/'),
    ]);
    expect(await view(library('Two', '2'))).toMatchObject({
      library: { name: 'Shared', description: 'Two' },
      variables: [{ value: '2' }, {}],
    });
  });
});
