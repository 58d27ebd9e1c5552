/** What is written under Report and Ignore while a hot fix stays, and what an edit records of one that it replaces. */
import { describe, expect, it } from 'vitest';
import { newDrift, statusAfter } from '../../src/controller/managed/status.js';
import { issue } from '../support/certificates.js';
import * as m from '../support/manifests.js';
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

  it('does not send a password to an address that someone has changed', async () => {
    const { apply, sync, put, person } = await workbench();
    const login = { username: 'ci', password: m.fromSecret('keys', 'a'), driftPolicy };
    const feed = m.manifest('OctopusFeed', 'hub', { feedType: 'Docker', feedUri: 'https://a.example.com', ...login });
    const [{ id }] = await apply(keys('a1'), feed);
    person.edit(`feeds/${id}`, (doc) => (doc.FeedUri = 'https://b.example.com'));
    put(keys('a2'));
    const { problem, writes } = await sync(feed);
    expect([problem.message, writes]).toEqual([expect.stringMatching(/not sent.*feedUri/), []]);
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
