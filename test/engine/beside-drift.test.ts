/** What is written under Report and Ignore while a hot fix stays, and what an edit records of one that it replaces. */
import { describe, expect, it } from 'vitest';
import { newDrift, statusAfter } from '../../src/controller/managed/status.js';
import { issue } from '../support/certificates.js';
import * as m from '../support/manifests.js';
import { acme, tenanted } from '../support/tenanted.js';
import { workbench } from '../support/workbench.js';

const keys = (a, b = 'b1') => m.secret('keys', { a, b });
const variables = (spec, port = '80') =>
  m.variableSet(
    'shop',
    [
      { name: 'Host', value: 'db' },
      { name: 'Port', value: port },
      { name: 'A', valueFrom: m.fromSecret('keys', 'a') },
      { name: 'B', valueFrom: m.fromSecret('keys', 'b') },
    ],
    spec,
  );
const pathsOf = (differences) => differences.map(({ path }) => path);

async function setUp(spec) {
  const bench = await workbench();
  const [, { id }] = await bench.apply(keys('a1'), m.project('shop'), variables(spec));
  return {
    ...bench,
    edit: (change) => bench.person.edit(`variables/${id}`, change),
    set: (name, Value) =>
      bench.person.edit(`variables/${id}`, (doc) => (doc.Variables.find(({ Name }) => Name === name).Value = Value)),
    values: () => Object.fromEntries(bench.octopus.reveal(id).Variables.map(({ Name, Value }) => [Name, Value])),
  };
}

describe.each(['Report', 'Ignore'])('a rotation under %s', (driftPolicy) => {
  const resource = variables({ driftPolicy });

  it.each([
    ['it', 'a2', '80'],
    ['an edit', 'a1', '81'],
  ])('takes back %s that a crash kept out of status, once its source is put back', async (_, a, port) => {
    const { sync, put, values, bindings } = await setUp({ driftPolicy });
    const key = 'VariableSet default/shop';
    let stored = bindings.get(key);
    put(keys(a));
    await sync(variables({ driftPolicy }, port), { checkpoint: async (binding) => void (stored = binding) });
    expect(values()).toMatchObject({ A: a, Port: port });
    bindings.set(key, stored);
    put(keys('a1'));
    expect(await sync(resource)).toMatchObject({ problem: undefined, drift: [] });
    expect(values()).toMatchObject({ A: 'a1', Port: '80' });
  });

  it('sends that secret alone, also after a failure', async () => {
    const { sync, put, set, values, octopus } = await setUp({ driftPolicy });
    set('Host', 'hot');
    set('B', 'by hand');
    put(keys('a2'));
    octopus.injectFault({ method: 'PUT', status: 400 });
    expect((await sync(resource)).problem).toBeDefined();
    const outcome = await sync(resource);
    expect(outcome).toMatchObject({ problem: undefined, action: 'updated', secrets: ['variables[A].valueFrom'] });
    expect(pathsOf(outcome.drift)).toEqual(driftPolicy === 'Report' ? ['variables[Host].value'] : []);
    expect(values()).toEqual({ Host: 'hot', Port: '80', A: 'a2', B: 'by hand' });
    expect((await sync(resource)).writes).toEqual([]);

    set('Host', 'db');
    await sync(variables({}));
    expect(values()).toEqual({ Host: 'db', Port: '80', A: 'a2', B: 'b1' });
    expect((await sync(variables({}))).writes).toEqual([]);
  });

  it('is not taken for an apply of the whole spec once status is lost', async () => {
    const { sync, put, set, values, bindings } = await setUp({ driftPolicy });
    set('Host', 'hot');
    put(keys('a2'));
    await sync(resource);
    bindings.delete('VariableSet default/shop');
    await sync(resource);
    expect(values()).toMatchObject({ Host: 'hot', A: 'a2' });
  });

  it('does not put back a variable that someone removed', async () => {
    const { sync, put, edit, values } = await setUp({ driftPolicy });
    edit((doc) => (doc.Variables = doc.Variables.filter(({ Name }) => Name !== 'A')));
    put(keys('a2', 'b2'));
    await sync(resource);
    expect(values()).toEqual({ Host: 'db', Port: '80', B: 'b2' });
  });

  it('reaches a variable that someone removed once it is back, and says so until then', async () => {
    const { sync, put, edit, values } = await setUp({ driftPolicy });
    edit((doc) => (doc.Variables = doc.Variables.filter(({ Name }) => Name !== 'A')));
    put(keys('a2'));
    await sync(resource);
    expect(await sync(resource)).toMatchObject({ writes: [], warnings: [expect.stringContaining('variables[A]')] });
    edit((doc) => doc.Variables.push({ Name: 'A', Value: 'a1', Type: 'Sensitive', IsSensitive: true, Scope: {} }));
    expect((await sync(resource)).warnings).toEqual([]);
    expect(values()).toMatchObject({ A: 'a2' });
    expect((await sync(resource)).writes).toEqual([]);
  });

  it('leaves what someone put in the place of a secret, and sends it to its other places', async () => {
    const { apply, sync, put, person, octopus } = await workbench();
    const step = (name) => m.scriptStep(name, { propertiesFrom: { Token: m.fromSecret('keys', 'a') } });
    const process = m.deploymentProcess('shop', [step('One'), step('Two')], { driftPolicy });
    const [, { id }] = await apply(keys('a1'), m.project('shop'), process);
    person.edit(`deploymentprocesses/${id}`, (doc) => (doc.Steps[0].Actions[0].Properties.Token = '#{Other}'));
    put(keys('a2'));
    await sync(process);
    expect(octopus.reveal(id).Steps.map(({ Actions }) => Actions[0].Properties.Token)).toEqual(['#{Other}', 'a2']);
    expect((await sync(process)).writes).toEqual([]);
  });

  it.each([
    [['Dev'], 'a1'],
    [[], 'a1'],
    [['Live'], 'a2'],
  ])('goes only where the spec scopes it: with %j, Octopus holds %s', async (names, held) => {
    const { apply, sync, put, person, octopus, idOf } = await workbench();
    const scope = { environments: ['Live', 'Spare'] };
    const set = m.variableSet('shop', [{ name: 'A', valueFrom: m.fromSecret('keys', 'a'), scope }], { driftPolicy });
    await apply(keys('a1'), ...['Dev', 'Live', 'Spare'].map((name) => m.environment(name)), m.project('shop'), set);
    const Environment = names.map((name) => idOf(m.environment(name)));
    person.edit(`variables/${idOf(set)}`, (doc) => (doc.Variables[0].Scope = { Environment }));
    put(keys('a2'));
    expect((await sync(set)).problem?.reason).toBe(held === 'a1' ? 'DestructiveChange' : undefined);
    expect(octopus.reveal(idOf(set)).Variables[0].Value).toBe(held);
  });

  it('does not replace a snapshot of other steps that someone published', async () => {
    const { apply, sync, put, person, idOf } = await workbench();
    const steps = [m.scriptStep('One', { propertiesFrom: { Token: m.fromSecret('keys', 'a') } })];
    const spec = { projectRef: { name: 'shop' }, steps, publish: true, driftPolicy };
    const runbook = m.manifest('OctopusRunbook', 'backup', spec);
    await apply(keys('a1'), m.project('shop'), runbook);
    await apply(keys('a2'), runbook);
    const { Id, ProjectId, RunbookProcessId } = person.get(`runbooks/${idOf(runbook)}`);
    const disable = (is) =>
      person.edit(`runbookProcesses/${RunbookProcessId}`, (doc) => (doc.Steps[0].Actions[0].IsDisabled = is));
    disable(true);
    const snapshot = person.post('runbookSnapshots', { ProjectId, RunbookId: Id, Name: 'Hot' });
    person.edit(`runbooks/${Id}`, (doc) => (doc.PublishedRunbookSnapshotId = snapshot.Id));
    disable(false);
    put(keys('a3'));
    expect(await sync(runbook)).toMatchObject({ problem: { message: expect.stringContaining('"Hot"') }, writes: [] });
  });

  it('is told from an edit in the pass that first sees the policy, also after a failure', async () => {
    const { sync, put, set, values, octopus } = await setUp({});
    set('Host', 'hot');
    put(keys('a2'));
    octopus.injectFault({ method: 'PUT', status: 400 });
    await sync(resource);
    await sync(resource);
    expect(values()).toEqual({ Host: 'hot', Port: '80', A: 'a2', B: 'b1' });
  });

  it('does not hide an edit that comes with it and with the policy', async () => {
    const { sync, put, set, values } = await setUp({});
    set('Host', 'hot');
    put(keys('a2'));
    await sync(variables({ driftPolicy }, '81'));
    expect(values()).toEqual({ Host: 'db', Port: '81', A: 'a2', B: 'b1' });
  });

  it('warns that it may have been missed while status was lost', async () => {
    const { sync, put, set, bindings } = await setUp({ driftPolicy });
    set('Host', 'hot');
    put(keys('a2'));
    bindings.delete('VariableSet default/shop');
    expect(await sync(resource)).toMatchObject({ writes: [], warnings: [expect.stringContaining('Nothing records')] });
  });

  it('is made up for when status says that the secrets went elsewhere', async () => {
    const { sync, set, values, bindings } = await setUp({ driftPolicy });
    set('Host', 'hot');
    set('A', 'old');
    bindings.get('VariableSet default/shop').memory.secrets = 'elsewhere';
    await sync(resource);
    expect(values()).toMatchObject({ Host: 'hot', A: 'a1' });
    expect((await sync(resource)).writes).toEqual([]);
  });

  it.each([
    ['FeedUri', 'feedUri'],
    ['RegistryPath', 'registryPath'],
  ])('does not send a password to a %s that someone has changed', async (member, field) => {
    const { apply, sync, put, person } = await workbench();
    const login = { registryPath: 'a.example.com', username: 'ci', password: m.fromSecret('keys', 'a'), driftPolicy };
    const feed = m.manifest('OctopusFeed', 'hub', { feedType: 'Docker', feedUri: 'https://a.example.com', ...login });
    const [{ id }] = await apply(keys('a1'), feed);
    person.edit(`feeds/${id}`, (doc) => (doc[member] = 'https://b.example.com'));
    put(keys('a2'));
    const { problem, writes } = await sync(feed);
    expect([problem.message, writes]).toEqual([expect.stringMatching(`not sent.*${field}`), []]);
  });

  it('renews a certificate', async () => {
    const { apply, sync, put, person, octopus } = await workbench();
    const [first, renewed] = [await issue('tls'), await issue('tls')];
    const spec = { certificateData: { secretRef: { name: 'tls' } }, name: 'Shop', driftPolicy };
    const certificate = m.manifest('OctopusCertificate', 'shop', spec);
    const [{ id }] = await apply(first.secret, certificate);
    person.edit(`certificates/${id}`, (doc) => (doc.Name = 'Theirs'));
    put(renewed.secret);
    expect((await sync(certificate)).problem).toBeUndefined();
    expect(octopus.reveal(id)).toMatchObject({ Name: 'Theirs', Thumbprint: renewed.thumbprint });
  });
});

it.each(['hot', 'db'])('a rotation that a restore took back is sent alone again, beside the value %s', async (Host) => {
  const resource = variables({ driftPolicy: 'Report' });
  const { sync, put, set, values, octopus } = await setUp({ driftPolicy: 'Report' });
  set('Host', Host);
  set('B', 'by hand');
  const backup = octopus.backup();
  put(keys('a2'));
  await sync(resource);
  octopus.restore(backup);
  await sync(resource);
  expect(values()).toEqual({ Host, Port: '80', A: 'a2', B: 'by hand' });
  expect((await sync(resource)).writes).toEqual([]);
});

describe("a hot fix of a tenant's value", () => {
  const tenant = (spec) => acme({ projectVariables: [{ project: 'shop', name: 'Url', value: 'ours' }], ...spec });
  async function hotFixed(spec) {
    const bench = await tenanted();
    const { id } = await bench.sync(tenant(spec));
    bench.person.edit(`tenants/${id}/projectvariables`, (doc) => (doc.Variables[0].Value = 'hot'));
    return bench;
  }

  it('stays under Report when status is lost', async () => {
    const { sync, bindings } = await hotFixed({ driftPolicy: 'Report' });
    bindings.delete('OctopusTenant default/acme');
    expect(await sync(tenant({ driftPolicy: 'Report' }))).toMatchObject({ writes: [], drift: [{ actual: 'hot' }] });
  });

  it.each([
    ['a2', undefined],
    ['theirs', 'theirs'],
  ])('leaves the secret %s after a restore took back a rotation', async (held, setSince) => {
    const { apply, sync, octopus, person, values } = await tenanted();
    const projectVariables = [
      { project: 'shop', name: 'Url', value: 'ours' },
      { project: 'shop', name: 'Key', valueFrom: m.fromSecret('keys', 'a') },
    ];
    const resource = tenant({ projectVariables, driftPolicy: 'Report' });
    const [{ id }] = await apply(keys('a1'), resource);
    const set = (name, Value) =>
      person.edit(`tenants/${id}/projectvariables`, (doc) => {
        doc.Variables.find(({ Template }) => Template.Name === name).Value = Value;
      });
    set('Url', 'hot');
    const backup = octopus.backup();
    await apply(keys('a2'), resource);
    octopus.restore(backup);
    octopus.moveClock(1000);
    if (setSince) set('Key', { HasValue: true, NewValue: setSince });
    await sync(resource);
    expect(values().sort()).toEqual([held, 'hot'].sort());
    expect((await sync(resource)).writes).toEqual([]);
  });

  it('is recorded when an edit replaces it', async () => {
    const { sync } = await hotFixed({});
    expect((await sync(tenant({ description: 'New' }))).overwritten).toMatchObject([{ actual: 'hot' }]);
  });
});

describe('another drift policy', () => {
  const staging = (driftPolicy) => m.environment('Staging', { description: 'Ours', driftPolicy });

  it('rewords the marker, and leaves the text above it', async () => {
    const { sync, person, octopus } = await workbench();
    const { id } = await sync(staging('Report'));
    person.edit(`environments/${id}`, (doc) => (doc.Description = doc.Description.replace('Ours', 'Theirs')));
    await sync(staging('Ignore'));
    expect(octopus.reveal(id).Description).toMatch(/^Theirs\n\n.*may be overwritten/);
  });

  it('is not made up for in an upgrade', async () => {
    const { sync, bindings } = await workbench();
    await sync(staging('Correct'));
    for (const policy of ['Report', 'Ignore']) {
      delete bindings.get('OctopusEnvironment default/staging').memory.notice;
      expect([(await sync(staging(policy))).writes, (await sync(staging(policy))).writes]).toEqual([[], []]);
    }
  });
});

describe('an edit of the spec', () => {
  it.each(['Correct', 'Ignore'])('records the hot fix that it replaces unseen under %s', async (driftPolicy) => {
    const { sync, set } = await setUp({ driftPolicy });
    set('Host', 'hot');
    const resource = variables({ driftPolicy }, '81');
    const outcome = await sync(resource);
    const entry = { path: 'variables[Host].value', desired: 'db', actual: 'hot' };
    expect(newDrift(resource, outcome)).toEqual([entry]);
    expect(statusAfter(resource, outcome, null).drift).toEqual([{ ...entry, corrected: true }]);
  });

  it('does not ask the audit log what it replaces while the object is as it was left', async () => {
    const { sync, octopus } = await workbench();
    await sync(m.environment('Staging'));
    octopus.resetRequests();
    await sync(m.environment('Staging', { description: 'New' }));
    expect(octopus.requests.filter(({ path }) => path.includes('events'))).toEqual([]);
  });
});
