import { describe, expect, it } from 'vitest';
import { deploymentProcess, manifest, project, scriptStep, variableSet } from '../support/manifests.js';
import { conditionOf, connectionTo, createNamespace, operatorFor, setUp, simulator } from './harness.js';

const names = (person) => person.get('projects/all').map(({ Name }) => Name);

describe('the marker', () => {
  it('carries the configured notice and a link to the source', async () => {
    const { person, sync } = await setUp({
      flags: [
        '--installation',
        'prod',
        '--notice',
        'Ask the platform team.',
        '--source-url',
        'https://git.example.com/all',
      ],
    });
    const linked = project('linked');
    linked.metadata.annotations = { 'octopus-operator.dev/sourceUrl': 'https://git.example.com/linked.yaml' };
    const resources = await sync(project('shop', { description: 'The shop\n' }), linked);
    const [shop, other] = resources.map(({ status }) => person.get(`projects/${status.id}`).Description);
    const { namespace } = resources[0].metadata;
    expect(shop).toBe(
      `The shop\n\nAsk the platform team. Source: https://git.example.com/all [octopus-operator owner: prod/${namespace}/shop]`,
    );
    expect(other).toContain('Source: https://git.example.com/linked.yaml [');
  });

  it('stops a second cluster, and lets a replacement of the same name carry on without status', async () => {
    const { octopus, person, sync, reason, kubectl, operator, namespace, ready } = await setUp({
      flags: ['--installation', 'first'],
    });
    const shop = [
      project('shop'),
      deploymentProcess('shop', [scriptStep('A')]),
      variableSet('shop', [{ name: 'A', value: '1' }]),
    ];
    const [{ status }] = await sync(...shop);
    await operator.stop();
    const wipeStatus = () =>
      Promise.all(
        shop.map(({ kind }) =>
          kubectl(['patch', kind, 'shop', '--subresource', 'status', '--type', 'merge', '--patch', '{"status":null}']),
        ),
      );
    await wipeStatus();
    octopus.resetRequests();

    const second = operatorFor([namespace], ['--installation', 'second']);
    expect(conditionOf(await reason(shop[0], 'OwnedElsewhere')).message).toContain('--installation first');
    await second.stop();
    await wipeStatus();
    operatorFor([namespace], ['--installation', 'first']);
    expect((await ready(...shop))[0].status.id).toBe(status.id);
    expect(octopus.writes()).toEqual([]);
    await sync(variableSet('shop', []));
    expect(person.get(`projects/${status.id}/variables`).Variables).toEqual([]);
  });
});

it('gives a process to one resource, and to the next when the first goes', async () => {
  const { sync, apply, reason, remove, ready, person } = await setUp();
  const first = deploymentProcess('shop', [scriptStep('A')]);
  const second = manifest('DeploymentProcess', 'second', {
    projectRef: { name: 'shop' },
    adopt: true,
    steps: [scriptStep('B')],
  });
  const [, { status }] = await sync(project('shop'), first);
  await apply(second);
  expect(conditionOf(await reason(second, 'OwnedElsewhere')).message).toMatch(/DeploymentProcess test-\w+\/shop/);
  await remove(first);
  await ready(second);
  expect(person.get(`deploymentprocesses/${status.id}`).Steps).toMatchObject([{ Name: 'B' }]);
});

it("does not carry ids to another server, where they are other people's", async () => {
  const { sync, ready } = await setUp();
  const shop = [project('shop'), deploymentProcess('shop', [scriptStep('A')])];
  const [{ status }] = await sync(...shop);
  const other = await simulator();
  const theirs = other.person.post('projects', {
    Name: 'Theirs',
    ProjectGroupId: 'ProjectGroups-1',
    LifecycleId: 'Lifecycles-1',
  });
  expect(theirs.Id).toBe(status.id);

  await sync(...connectionTo(other));
  await expect.poll(async () => (await ready(shop[1]))[0].status.url).toContain(other.url);
  expect(names(other.person).sort()).toEqual(['Theirs', 'shop']);
  expect(other.person.get(`projects/${theirs.Id}`)).toEqual(theirs);
  expect(other.person.get(`projects/${theirs.Id}/deploymentprocesses`).Steps).toEqual([]);
});

it('stays in its space when a person makes another the default, and so does what is applied later', async () => {
  const { octopus, person, sync, requestPass, reason, apply, remove } = await setUp();
  const [shop, later] = [project('shop'), project('later')];
  await sync(connectionTo(octopus)[1], shop);
  const { Id } = person.post('/api/spaces', { Name: 'New', SpaceManagersTeams: ['teams-administrators'] });
  person.edit(`/api/spaces/${Id}`, (doc) => (doc.IsDefault = true));
  // This one is Ready only once the operator has listed the spaces again.
  await sync(manifest('OctopusEnvironment', 'there', { space: 'New' }));
  expect(conditionOf(await requestPass(shop)).reason).toBe('Synced');
  await sync(later);
  expect(names(person).sort()).toEqual(['later', 'shop']);

  // A cluster that is restored without status has only the markers to go by.
  await apply(project('shop', { suspend: true }));
  await remove(shop, connectionTo(octopus)[1]);
  await sync(...connectionTo(octopus));
  await apply(shop);
  expect(conditionOf(await reason(shop, 'InvalidSpec')).message).toContain('was applied to space "Default"');
  await sync(project('shop', { space: 'Default' }));
  expect(person.get(`/api/${Id}/projects/all`)).toEqual([]);
});

it('makes nothing in a space that took the name of its own', async () => {
  const { octopus, person, sync, apply, reason } = await setUp();
  const addSpace = () => person.post('/api/spaces', { Name: 'Ours', SpaceManagersTeams: ['teams-administrators'] }).Id;
  const [ours, [, connection]] = [addSpace(), connectionTo(octopus)];
  await sync({ ...connection, spec: { ...connection.spec, space: 'Ours' } });
  person.edit(`/api/spaces/${ours}`, (doc) => Object.assign(doc, { Name: 'Renamed', Slug: 'renamed' }));
  const theirs = addSpace();
  // This one is Ready only once the operator has listed the spaces again.
  await sync(manifest('OctopusEnvironment', 'there', { space: theirs }));
  await apply(project('shop'));
  expect(conditionOf(await reason(project('shop'), 'InvalidSpec')).message).toContain('which was renamed');
  expect(person.get(`/api/${theirs}/projects/all`)).toEqual([]);
});

it('finds by itself that Octopus was restored, and leaves a stranger with its id alone', async () => {
  const { octopus, person, sync, get } = await setUp();
  const backup = octopus.backup();
  const shop = [project('shop'), deploymentProcess('shop', [scriptStep('A')])];
  const [{ status }] = await sync(...shop);
  const polls = () => octopus.requests.filter(({ path }) => path === '/api/events').length;
  await expect.poll(polls).toBeGreaterThan(polls() + 1);
  octopus.restore(backup);
  const ids = { ProjectGroupId: 'ProjectGroups-1', LifecycleId: 'Lifecycles-1' };
  const theirs = person.post('projects', { Name: 'Theirs', ...ids });
  expect(theirs.Id).toBe(status.id);

  await expect.poll(async () => (await get(shop[1])).status.id).toBe('deploymentprocess-Projects-2');
  expect(person.get(`projects/${theirs.Id}`)).toEqual(theirs);
  expect(person.get(`projects/${theirs.Id}/deploymentprocesses`).Steps).toEqual([]);
});

describe('deletion', () => {
  it('counts an object that is already gone as done', async () => {
    const { person, sync, remove } = await setUp();
    const shop = project('shop', { deletionPolicy: 'Delete', driftPolicy: 'Report' });
    const process = deploymentProcess('shop', [scriptStep('A')], { deletionPolicy: 'Delete' });
    const [{ status }] = await sync(shop, process);
    person.delete(`projects/${status.id}`);
    await remove(process, shop);
    expect(names(person)).toEqual([]);
  });

  it('waits while Octopus refuses, and says how to get out', async () => {
    const { octopus, person, sync, kubectl, reason, apply, get } = await setUp();
    await sync(project('shop', { deletionPolicy: 'Delete' }));
    octopus.deny('ProjectDelete');
    await kubectl(['delete', 'octopusproject', 'shop', '--wait=false']);
    expect(conditionOf(await reason(project('shop'), 'Unauthorized')).message).toContain('set deletionPolicy: Retain');
    await apply(project('shop', { deletionPolicy: 'Retain' }));
    await expect.poll(() => get(project('shop'))).toBeUndefined();
    expect(person.get('projects/all')).toMatchObject([{ Name: 'shop', Description: '' }]);
  });

  it('of a namespace cleans up, though the Secret and the connection go first and no Event can be made', async () => {
    const { octopus, person, sync, remove, deleteNamespace } = await setUp();
    await sync(
      project('kept'),
      project('gone', { deletionPolicy: 'Delete' }),
      deploymentProcess('kept', [scriptStep('A')]),
    );
    await remove(...connectionTo(octopus));
    await deleteNamespace();
    expect(person.get('projects/all')).toMatchObject([{ Name: 'kept', Description: '' }]);
    expect(person.get('projects/kept/deploymentprocesses').Steps).toHaveLength(1);
  });

  it('of a namespace finishes when no credential is left at all', async () => {
    const { octopus, person, sync, remove, deleteNamespace, operator, namespace } = await setUp();
    await sync(project('kept'), project('left', { deletionPolicy: 'Delete' }));
    await operator.stop();
    await remove(...connectionTo(octopus));
    const restarted = operatorFor([namespace]);
    await deleteNamespace();
    expect(names(person).sort()).toEqual(['kept', 'left']);
    expect(restarted.log()).toContain('Cleanup abandoned');
  });
});

describe('two replicas', () => {
  it('one writes; one that is paused past its Lease writes nothing when it wakes', async () => {
    const [octopus, space] = [await simulator(), await createNamespace()];
    const start = () => operatorFor([space.namespace], ['--lease-duration', '6s']);
    const first = start();
    await space.sync(...connectionTo(octopus), project('shop', { description: 'one' }));
    const second = start();
    await expect.poll(() => second.log()).toContain('"Started"');
    const clients = () => new Set(octopus.requests.map(({ userAgent }) => userAgent));
    const [firstClient, ...others] = clients();
    expect(others).toEqual([]);

    // The leader freezes between its read and its write.
    octopus.injectFault({ method: 'GET', path: 'projects/Projects-', before: () => first.signal('SIGSTOP') });
    octopus.resetRequests();
    await space.apply(project('shop', { description: 'two' }));
    await expect.poll(() => octopus.faults()[0].hits).toBe(1);
    await space.sync(project('shop', { description: 'three' }));
    first.signal('SIGCONT');
    await expect.poll(() => first.log()).toContain('Stopped leading');
    expect(await first.stop()).toBe(0);

    expect(octopus.writes().filter(({ userAgent }) => userAgent === firstClient)).toEqual([]);
    expect(octopus.person.get('projects/shop').Description).toMatch(/^three\n/);
  });
});
