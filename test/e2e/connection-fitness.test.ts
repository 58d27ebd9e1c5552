import { expect, it } from 'vitest';
import { environment } from '../support/manifests.js';
import { conditionOf, connectionTo, setUp } from './harness.js';

it('shows an unsupported version and missing permissions on a connection, which stays Ready and quiet', async () => {
  const { octopus, apply, ready, sync, get, requestPass } = await setUp({
    octopus: { profile: { version: '2024.3.9' } },
  });
  const [, connection] = connectionTo(octopus);
  const [first] = await ready(connection);
  expect(conditionOf(first, 'Supported')).toMatchObject({ status: 'False', reason: 'ServerTooOld' });
  expect(conditionOf(first).message).toContain('older than 2024.4');
  expect(conditionOf(first, 'Permitted')).toMatchObject({ status: 'True', reason: 'Permitted' });

  octopus.deny('SpaceCreate');
  const ofSystem = conditionOf(await requestPass(connection), 'Permitted');
  expect(ofSystem).toMatchObject({ status: 'True', message: expect.stringMatching(/it lacks SpaceCreate$/) });

  const [, test] = await sync(environment('Live'), environment('Test'));
  octopus.deny('ProcessEdit');
  octopus.deny('VariableView', { environmentIds: [test.status.id] });
  const lacking = await requestPass(connection);
  expect(conditionOf(lacking)).toMatchObject({ status: 'True', message: expect.stringContaining('Permitted') });
  expect(conditionOf(lacking, 'Permitted')).toMatchObject({
    ...{ status: 'False', reason: 'Unauthorized' },
    message: expect.stringContaining('lacks ProcessEdit, and holds VariableView only with limits'),
  });
  await sync(environment('Staging'));

  // Each check asks once more than it did, and neither the same answer nor none at all is written to status.
  await apply(connectionTo(octopus, { interval: '1s' })[1]);
  const [settled] = await ready(connection);
  octopus.resetRequests();
  const fault = octopus.injectFault({ path: /permissions/, status: 500 });
  const asked = (path) => octopus.requests.filter((request) => path.test(request.path)).length;
  await expect.poll(() => asked(/users\/me/), { timeout: 15_000 }).toBeGreaterThanOrEqual(3);
  expect(fault.hits).toBe(1);
  expect(asked(/permissions/)).toBeLessThanOrEqual(asked(/users\/me/) + 1);
  expect(asked(/^(?!\/api(\/users\/.*|\/events)?$)/)).toBe(0);
  expect((await get(connection)).metadata.resourceVersion).toBe(settled.metadata.resourceVersion);

  octopus.allow();
  await expect.poll(async () => conditionOf(await get(connection), 'Permitted').status).toBe('True');
});

it('greets the server and reads permissions only once while a connection starts', async () => {
  const { octopus, get } = await setUp();
  const [, connection] = connectionTo(octopus);
  await expect.poll(async () => conditionOf(await get(connection), 'ChangeFeed')?.status).toBe('True');
  await expect.poll(() => octopus.requests.filter(({ path }) => path.endsWith('/events')).length).toBeGreaterThan(4);
  expect(conditionOf(await get(connection), 'Permitted').status).toBe('True');
  expect(octopus.requests.filter(({ path }) => /^\/api$|\/me$|\/permissions$/.test(path))).toHaveLength(3);
});
