/** What keeps a large estate cheap: the order of work, checks that skip their pass, and caches that outlast a Lease. */
import { expect, it } from 'vitest';
import { deploymentProcess, fromSecret, project, scriptStep, secret, variableSet } from '../support/manifests.js';
import { conditionOf, connectionTo, createNamespace, operatorFor, setUp, simulator } from './harness.js';

const idsIn = ({ path, query }) => new URLSearchParams(query).get('ids')?.split(',') ?? [path.split('/').at(-1)];

it('finishes new projects one by one, with five writes and reads of their own each, and an edit goes ahead', async () => {
  const [octopus, space] = [await simulator({ latencyMs: 20 }), await createNamespace()];
  const names = Array.from({ length: 70 }, (_, index) => `p${String(index).padStart(2, '0')}`);
  const variables = (name, value) => variableSet(name, [{ name: 'A', value, scope: { steps: ['One'] } }]);
  await space.apply(
    ...connectionTo(octopus),
    ...names.map((name) => variables(name, 'first')),
    ...names.map((name) => deploymentProcess(name, [scriptStep('One')])),
    ...names.map((name) => project(name)),
  );
  const operator = operatorFor([space.namespace], ['--feed-interval', '1m']);
  await expect.poll(() => octopus.writes().length, { interval: 10 }).toBeGreaterThan(0);
  await space.apply(variables('p69', 'edited'));
  const isReady = (resource) => conditionOf(resource)?.status === 'True';
  await expect.poll(async () => (await space.list('VariableSet')).filter(isReady).length, { interval: 500 }).toBe(70);

  const writes = octopus.writes();
  let [unfinished, most] = [0, 0];
  for (const { method, path } of writes) {
    unfinished += Number(method === 'POST') - Number(path.includes('variables'));
    most = Math.max(most, unfinished);
  }
  expect(most).toBeLessThanOrEqual(33);
  expect(writes).toHaveLength(3 * 70);
  const reads = octopus.requests.filter(
    ({ method, path, query }) => method === 'GET' && /deploymentprocess|variable/.test(path + query),
  );
  expect(reads).toHaveLength(2 * 70);
  const edited = octopus.person.get('projects/p69');
  expect(Number(edited.Id.split('-')[1])).toBeLessThan(65);
  expect(octopus.reveal(edited.VariableSetId).Variables).toMatchObject([{ Value: 'edited' }]);
  expect(operator.log()).not.toContain('Not ready');
});

it('a check that has often found nothing still finds what the audit log did not tell, and follows a Secret', async () => {
  const { octopus, person, sync, apply, get } = await setUp({ flags: ['--feed-interval', '1h'] });
  const often = { interval: '1s' };
  const password = { name: 'Password', valueFrom: fromSecret('shop', 'password') };
  const process = deploymentProcess('shop', [scriptStep('One')], often);
  const [shop, { status }, variables] = await sync(
    secret('shop', { password: 'first-password' }),
    project('shop', { description: 'Declared', ...often }),
    process,
    variableSet('shop', [password], often),
  );
  async function checks(count) {
    octopus.resetRequests();
    await expect
      .poll(() => octopus.requests.flatMap(idsIn).filter((id) => id === variables.status.id).length)
      .toBeGreaterThanOrEqual(count);
  }
  await checks(3);
  expect(octopus.writes()).toEqual([]);

  person.edit(`deploymentprocesses/${status.id}`, (doc) => (doc.Steps[0].Actions[0].IsDisabled = true));
  person.edit(
    `projects/${shop.status.id}`,
    (doc) => (doc.Description = doc.Description.replace('Declared', 'Changed')),
  );
  await expect.poll(async () => (await get(process)).status.drift).toMatchObject([{ path: 'steps[One].disabled' }]);
  expect(octopus.reveal(status.id).Steps[0].Actions[0].IsDisabled).toBe(false);
  await expect.poll(() => octopus.reveal(shop.status.id).Description).toMatch(/^Declared/);

  await apply(secret('shop', { password: 'second-password' }));
  await expect.poll(() => JSON.stringify(octopus.reveal(variables.status.id))).toContain('second-password');
});

it('a leader that renews too late, with no rival, keeps its caches, and writes nothing by what it read before', async () => {
  const { octopus, person, sync, apply, ready, operator } = await setUp({ flags: ['--lease-duration', '3s'] });
  const [shop, other, idle] = await sync(
    ...['shop', 'other', 'idle'].map((name) => project(name, { description: 'one' })),
  );

  const freeze = () => void operator.signal('SIGSTOP');
  const fault = octopus.injectFault({ method: 'GET', path: `projects/${shop.status.id}`, before: freeze });
  const edited = project('shop', { description: 'two' });
  await apply(edited);
  await expect.poll(() => fault.hits).toBe(1);
  const frozenAt = Date.now();
  person.edit(`projects/${shop.status.id}`, (doc) => (doc.ReleaseNotesTemplate = 'By a person'));
  person.edit(`projects/${other.status.id}`, (doc) => (doc.Description = doc.Description.replace('one', 'drift')));
  await expect.poll(() => Date.now() - frozenAt).toBeGreaterThan(2_200);
  octopus.resetRequests();
  operator.signal('SIGCONT');

  await ready(edited);
  await expect.poll(() => octopus.reveal(other.status.id).Description).toMatch(/^one/);
  expect(octopus.reveal(shop.status.id)).toMatchObject({
    Description: expect.stringMatching(/^two/),
    ReleaseNotesTemplate: 'By a person',
  });
  expect(operator.log()).toContain('Nobody else has led meanwhile');
  expect(octopus.requests.flatMap(idsIn)).not.toContain(idle.status.id);
  expect(octopus.requests.map(({ path }) => path)).not.toContain('/api/users/me');
});
