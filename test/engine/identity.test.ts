/** An id, a name or a marker alone does not show that an object is ours. */
import { hash } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import * as m from '../support/manifests.js';
import { workbench } from '../support/workbench.js';

const DAY_MS = 86_400_000;
const REPORT = { driftPolicy: 'Report' };
const DELETE = { deletionPolicy: 'Delete' };
const password = m.fromSecret('keys', 'password');
const keys = (password) => m.secret('keys', { password });
const registry = { FeedType: 'Docker', FeedUri: 'https://theirs.example.com' };

const feed = (spec = {}) =>
  m.manifest('OctopusFeed', 'hub', {
    ...{ feedType: 'Docker', feedUri: 'https://hub.example.com', username: 'ci', password },
    ...spec,
  });
const shop = (spec = {}) => [
  m.project('shop', spec),
  m.deploymentProcess('shop', [m.scriptStep('Ours')], spec),
  m.variableSet('shop', [{ name: 'Key', valueFrom: password }], spec),
];

async function bench(options = {}) {
  const bench = await workbench(options);
  const { person, octopus } = bench;
  bench.put(keys('first'));
  return {
    ...bench,
    addProject: (Name) =>
      person.post('projects', { Name, ProjectGroupId: 'ProjectGroups-1', LifecycleId: 'Lifecycles-1' }),
    stepsOf: (id) => person.get(`projects/${id}/deploymentprocesses`).Steps.map(({ Name }) => Name),
    /** All that Octopus holds of an object and its parts, secrets included. */
    stateOf: (id) => octopus.documents().filter(({ doc }) => [doc.Id, doc.ProjectId, doc.OwnerId].includes(id)),
  };
}

describe('after a restore that gives our id to a stranger', () => {
  it.each([
    ['another name', 'Payroll', true],
    ['another name, and no audit log to read', 'Payroll', false],
    ['our name', 'shop', true],
  ])('leaves alone a project with %s', async (_, name, hasLog) => {
    const { octopus, apply, sync, release, addProject, stateOf } = await bench();
    const backup = octopus.backup();
    const all = shop({ ...DELETE, allowDestructive: true });
    const [{ id }] = await apply(...all);
    octopus.restore(backup);
    expect(addProject(name).Id).toBe(id);
    if (!hasLog) octopus.deny(['EventView']);
    const theirs = stateOf(id);

    for (const part of all.slice(1))
      expect(await sync(part)).toMatchObject({ problem: { reason: 'DependencyNotReady' }, writes: [] });
    const { problem } = await sync(all[0]);
    expect(problem?.reason).toBe(name === 'Payroll' && hasLog ? undefined : 'AlreadyExists');
    for (const part of all.slice(1)) await sync(part);
    for (const each of all.toReversed()) await release(each);
    expect(stateOf(id)).toEqual(theirs);
  });

  it('empties nothing of theirs when our resources are deleted first', async () => {
    const { octopus, person, apply, release, addProject, stateOf } = await bench();
    const backup = octopus.backup();
    const all = shop({ ...DELETE, allowDestructive: true });
    const [{ id }] = await apply(...all);
    const [step] = person.get(`projects/${id}/deploymentprocesses`).Steps;
    octopus.restore(backup);
    addProject('Payroll');
    const Steps = [{ Name: 'Theirs', Actions: [{ ...step.Actions[0], Id: null, Name: 'Theirs' }] }];
    person.edit(`projects/${id}/deploymentprocesses`, (doc) => (doc.Steps = Steps));
    const theirs = stateOf(id);
    for (const each of all.toReversed()) expect(await release(each)).toBe('untouched');
    expect(stateOf(id)).toEqual(theirs);
  });

  it.each(['Theirs', 'hub'])('sends no password to a feed named %s', async (Name) => {
    const { octopus, person, apply, sync, stateOf } = await bench();
    const backup = octopus.backup();
    const [{ id }] = await apply(feed());
    octopus.restore(backup);
    expect(person.post('feeds', { Name, ...registry }).Id).toBe(id);
    const theirs = stateOf(id);
    const outcome = await sync(feed());
    expect(stateOf(id)).toEqual(theirs);
    if (Name === 'hub') expect(outcome.problem.reason).toBe('AlreadyExists');
    else expect(octopus.reveal(outcome.id)).toMatchObject({ Name: 'hub', Password: 'first' });
  });

  it.each([true, false])(
    'deletes no namesake without a log, but ours without its marker with one: %s',
    async (isOurs) => {
      const { octopus, person, apply, release } = await bench();
      const backup = octopus.backup();
      const resource = m.environment('Test', DELETE);
      const [{ id }] = await apply(resource);
      if (isOurs) person.edit(`environments/${id}`, (doc) => (doc.Description = ''));
      else {
        octopus.restore(backup);
        expect(person.post('environments', { Name: 'Test' }).Id).toBe(id);
        octopus.deny(['EventView']);
      }
      expect(await release(resource)).toBe(isOurs ? 'deleted' : 'untouched');
    },
  );

  it('makes its own again when another resource has taken the id', async () => {
    const { octopus, apply, sync, person } = await bench();
    const backup = octopus.backup();
    const [{ id }] = await apply(m.environment('Test'));
    octopus.restore(backup);
    expect((await sync(m.environment('Live'))).id).toBe(id);
    const again = await sync(m.environment('Test'));
    expect(person.get(`environments/${again.id}`).Name).toBe('Test');
  });
});

it('fills a project that it made again under its old id, whatever the policy of the parts', async () => {
  const { octopus, apply, stepsOf } = await bench();
  const backup = octopus.backup();
  const all = [m.project('shop'), ...shop({ driftPolicy: 'Ignore' }).slice(1)];
  const [{ id }] = await apply(...all);
  octopus.restore(backup);
  expect((await apply(...all))[0].id).toBe(id);
  expect(stepsOf(id)).toEqual(['Ours']);
});

describe('a secret that a restore took back', () => {
  const kinds = {
    feed: (spec) => [feed(spec)],
    account: (spec) => [m.manifest('OctopusAccount', 'ci', { accountType: 'Token', token: password, ...spec })],
    'Git credential': (spec) => [m.manifest('OctopusGitCredential', 'git', { username: 'ci', password, ...spec })],
    variable: shop,
  };
  const cases = Object.keys(kinds).flatMap((kind) => ['Correct', 'Report'].map((policy) => [kind, policy]));

  async function rotated(all) {
    const made = await bench();
    await made.apply(...all);
    const backup = made.octopus.backup();
    await made.apply(keys('second'), ...all);
    return { ...made, backup, isRotated: () => JSON.stringify(made.octopus.documents()).includes('"second"') };
  }

  it.each(cases)('is sent again, once, to a %s under %s', async (kind, driftPolicy) => {
    const all = kinds[kind]({ driftPolicy });
    const { octopus, apply, backup, isRotated } = await rotated(all);
    octopus.restore(backup);
    expect(isRotated()).toBe(false);
    await apply(...all);
    expect(isRotated()).toBe(true);
    expect((await apply(...all)).flatMap(({ writes }) => writes)).toEqual([]);
  });

  it('is sent again when other saves have brought the variables back to the recorded version', async () => {
    const { octopus, person, apply, idOf, backup, isRotated } = await rotated(shop());
    const route = `projects/${idOf(shop()[0])}/variables`;
    const { Version } = person.get(route);
    octopus.restore(backup);
    person.edit(route, (doc) => doc.Variables.push({ Name: 'Theirs', Value: 'kept', Type: 'String', Scope: {} }));
    expect(person.get(route).Version).toBe(Version);
    await apply(...shop());
    expect(isRotated()).toBe(true);
    expect((await apply(...shop())).flatMap(({ writes }) => writes)).toEqual([]);
  });

  it('is sent again when the rotation is too old for a search to show, and not before', async () => {
    const { octopus, sync, backup, isRotated } = await rotated([feed()]);
    for (let weeks = 0; weeks < 3; weeks++) {
      octopus.moveClock(20 * DAY_MS);
      expect((await sync(feed())).writes).toEqual([]);
    }
    octopus.restore(backup);
    await sync(feed());
    expect(isRotated()).toBe(true);
  });

  it('is sent again, once, when the restore came before the audit log had shown the rotation', async () => {
    const { octopus, apply, sync } = await bench();
    const [{ id }] = await apply(feed());
    const backup = octopus.backup();
    octopus.injectFault({ path: /events/, status: 500, count: 1000 });
    await apply(keys('second'), feed());
    octopus.clearFaults();
    octopus.restore(backup);
    expect((await sync(feed())).writes).toEqual([]);
    octopus.moveClock(60_000);
    await sync(feed());
    expect(octopus.reveal(id).Password).toBe('second');
    octopus.moveClock(60_000);
    expect((await sync(feed())).writes).toEqual([]);
  });

  it('does not replace what a person has set since, under Report', async () => {
    const { octopus, person, sync, idOf, backup } = await rotated([feed(REPORT)]);
    octopus.restore(backup);
    person.edit(`feeds/${idOf(feed())}`, (doc) => (doc.Password = { HasValue: true, NewValue: 'theirs' }));
    expect((await sync(feed(REPORT))).writes).toEqual([]);
  });
});

describe('a hot fix under Report', () => {
  const all = [
    m.environment('Live', { description: 'Ours', ...REPORT }),
    ...shop(REPORT),
    feed({ adopt: true, ...REPORT }),
  ];

  async function fixed(documents = all) {
    const made = await bench();
    const [environment, project, , , hub] = await made.apply(...documents);
    const { person } = made;
    person.edit(`environments/${environment.id}`, (doc) => (doc.Description = doc.Description.replace('Ours', 'Fix')));
    person.edit(`projects/${project.id}/deploymentprocesses`, (doc) => (doc.Steps[0].Actions[0].IsDisabled = true));
    person.edit(`projects/${project.id}/variables`, (doc) => (doc.Variables[0].Value = 'fix'));
    person.edit(`feeds/${hub.id}`, (doc) => (doc.Username = 'fix'));
    return made;
  }

  async function expectKept({ apply }) {
    for (let pass = 0; pass < 2; pass++) {
      const outcomes = await apply(...all);
      expect(outcomes.flatMap(({ writes }) => writes)).toEqual([]);
      expect(outcomes.map(({ drift }) => drift.length)).toEqual([1, 0, 1, 0, 1]);
    }
  }

  it.each(['this release', 'an earlier release'])('outlives a new URL, with the status of %s', async (release) => {
    const { octopus, person, bindings } = await fixed();
    const moved = await bench({ octopus: { ...octopus, url: await octopus.addAddress() } });
    const former = hash('sha256', `${octopus.url} ${person.get('/api').InstallationId}`, 'base64url').slice(0, 12);
    for (const [key, { id, memory }] of bindings) {
      const server = release === 'this release' ? memory.server : former;
      moved.bindings.set(key, { id, memory: { ...memory, server }, url: `${octopus.url}/app#/Spaces-1/x` });
    }
    // Without the log, only status can have kept it.
    octopus.deny(['EventView']);
    await expectKept(moved);
    person.edit(`feeds/${moved.idOf(feed())}`, (doc) => (doc.Username = 'ci'));
    await moved.apply(keys('second'), feed(REPORT));
    expect(octopus.reveal(moved.idOf(feed())).Password).toBe('second');
  });

  it('outlives the loss of status, and of the key of its digests', async () => {
    const made = await fixed();
    made.bindings.clear();
    await expectKept(made);
    for (const { memory } of made.bindings.values()) Object.assign(memory, { key: 'other', inputs: 'other' });
    await expectKept(made);
    const [edited] = await made.apply(m.environment('Live', { description: 'Edited', ...REPORT }));
    expect(edited.action).toBe('updated');
  });

  it('outlives the loss of status while its Secret is still to come', async () => {
    const made = await fixed();
    made.bindings.clear();
    made.put(m.secret('keys', {}));
    for (const each of all) await made.sync(each);
    made.put(keys('first'));
    await expectKept(made);
  });

  it('is recorded as drift when Correct undoes it without status', async () => {
    const live = m.environment('Live', { description: 'Ours' });
    const { bindings, sync } = await fixed([live, ...all.slice(1)]);
    bindings.clear();
    expect(await sync(live)).toMatchObject({ action: 'corrected', changes: [{ path: 'description', actual: 'Fix' }] });
  });

  it('is not presumed where nobody else has saved the object', async () => {
    const { apply, bindings } = await bench();
    await apply(all[0]);
    bindings.clear();
    expect((await apply(m.environment('Live', { description: 'Edited', ...REPORT })))[0].action).toBe('updated');
  });
});

it('goes on rotating the password of a feed at a new URL', async () => {
  const { octopus, apply, bindings } = await bench();
  const [{ id }] = await apply(feed());
  const moved = await bench({ octopus: { ...octopus, url: await octopus.addAddress() } });
  for (const [key, binding] of bindings) moved.bindings.set(key, binding);
  await moved.apply(feed());
  moved.put(keys('second'));
  await moved.sync(feed());
  expect(octopus.reveal(id).Password).toBe('second');
});

describe('a feed that matches on the server which took the place of ours', () => {
  it('gets its password again if that is an older copy', async () => {
    const { octopus, apply, put, sync } = await bench();
    const [{ id }] = await apply(feed());
    const backup = octopus.backup();
    put(keys('second'));
    const [{ memory }] = await apply(feed());
    octopus.restore(backup);
    expect((await sync(feed(), { memory: { ...memory, server: 'another' } })).problem).toBeUndefined();
    expect(octopus.reveal(id).Password).toBe('second');
  });

  it("is not Ready, on any pass, if it is a person's", async () => {
    const { octopus, person, apply, sync } = await bench();
    await apply(feed());
    octopus.replaceServer();
    const login = { Username: 'ci', Password: { HasValue: true, NewValue: 'theirs' } };
    const { Id } = person.post('feeds', { ...registry, Name: 'hub', FeedUri: 'https://hub.example.com', ...login });
    for (let pass = 0; pass < 3; pass++)
      expect((await sync(feed())).problem?.message).toContain('secrets cannot be compared');
    expect(octopus.reveal(Id).Password).toBe('theirs');
    await apply(feed({ adopt: true }));
    expect(octopus.reveal(Id).Password).toBe('first');
  });
});

it('stalls a feed that it only watches once its password rotates', async () => {
  const { apply, sync, put, bindings, octopus } = await bench();
  const [{ id }] = await apply(feed());
  bindings.clear();
  await apply(feed());
  put(keys('second'));
  expect((await sync(feed())).problem.reason).toBe('AlreadyExists');
  await apply(feed({ adopt: true }));
  expect(octopus.reveal(id).Password).toBe('second');
});

describe('a clone, once its original is deleted', () => {
  const runbook = m.manifest('OctopusRunbook', 'tidy', { projectRef: { name: 'shop' } });
  const kinds = {
    projects: [...shop().slice(1), shop()[0]],
    tenants: [m.manifest('OctopusTenant', 'acme')],
    runbooks: [m.project('shop'), runbook],
  };
  const cases = Object.keys(kinds).flatMap((route) => [true, false].map((hasStatus) => [route, hasStatus]));

  async function cloned(route, name = 'Copy') {
    const made = await bench();
    const { id } = (await made.apply(...kinds[route])).at(-1);
    const clone = made.octopus.clone(id, 'Copy');
    made.person.delete(`${route}/${id}`);
    made.person.edit(`${route}/${clone}`, (doc) => (doc.Name = name));
    return { ...made, clone, theirs: made.stateOf(clone) };
  }

  it.each(cases)('is left alone among the %s, with status: %s', async (route, hasStatus) => {
    const { apply, bindings, stateOf, clone, theirs } = await cloned(route);
    if (!hasStatus) bindings.clear();
    expect((await apply(...kinds[route])).at(-1).id).not.toBe(clone);
    expect(stateOf(clone)).toEqual(theirs);
  });

  it.each([true, false])('is left alone when the audit log has forgotten it, with status: %s', async (hasStatus) => {
    const { octopus, sync, bindings, stateOf, clone, theirs } = await cloned('projects');
    octopus.moveClock(40 * DAY_MS);
    octopus.deny(['EventView']);
    if (!hasStatus) bindings.clear();
    expect((await sync(shop()[0])).problem?.reason).toBe(hasStatus ? undefined : 'AlreadyExists');
    expect(stateOf(clone)).toEqual(theirs);
  });

  it('needs adopt even under the declared name, and is not deleted without it', async () => {
    const { sync, release, clone } = await cloned('projects', 'shop');
    expect(await sync(m.project('shop'))).toMatchObject({ problem: { reason: 'AlreadyExists' }, writes: [] });
    expect(await release(m.project('shop', DELETE))).toBe('untouched');
    expect(await sync(m.project('shop', { adopt: true }))).toMatchObject({ id: clone, problem: undefined });
  });
});

it('renames, without status, a project that was cloned from a template and then adopted', async () => {
  const { octopus, apply, addProject, bindings } = await bench();
  const id = octopus.clone(addProject('Template').Id, 'shop');
  await apply(m.project('shop', { adopt: true }));
  bindings.clear();
  expect(await apply(m.project('shop', { name: 'Store' }))).toMatchObject([{ id, action: 'updated' }]);
});

it.each([true, false])('corrects a subscription that a person renames and disables; made by us: %s', async (isOurs) => {
  const { apply, sync, person, bindings } = await bench();
  const spec = { webhook: { url: 'https://chat.example.com/hook' }, disabled: false };
  const alerts = m.manifest('OctopusSubscription', 'alerts', spec);
  const [{ id }] = await apply(alerts);
  if (!isOurs) delete bindings.get('OctopusSubscription default/alerts').memory.createdAt;
  person.edit(`subscriptions/${id}`, (doc) => Object.assign(doc, { Name: 'Old', IsDisabled: true }));
  expect(await sync(alerts)).toMatchObject({ id, action: 'corrected' });
  expect(person.get('subscriptions').Items).toMatchObject([{ Name: 'alerts', IsDisabled: false }]);
});
