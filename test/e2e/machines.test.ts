import { expect, it } from 'vitest';
import { issue } from '../support/certificates.js';
import { register, target } from '../support/machines.js';
import { environment } from '../support/manifests.js';
import { setUp } from './harness.js';

it('follows a machine that registers itself and a renewed certificate, and shows health without waking for it', async () => {
  const { apply, sync, get, reason, requestPass, kubectl, octopus, person } = await setUp({
    octopus: { quirks: { healthChecksLogModified: true } },
  });
  const kubernetesAgent = { uri: 'poll://shop/', thumbprintFrom: { secretRef: { name: 'tls' } } };
  const [web, agent] = [target('web'), target('agent', { endpoint: { kubernetesAgent } })];
  await apply(web);
  const [{ status }] = await sync(agent, (await issue('tls')).secret, environment('Test'));
  await reason(web, 'DependencyNotReady');
  await expect(apply(target('bad', { isDisabled: true }))).rejects.toThrow('only for a machine with an endpoint');

  const renewed = await issue('tls');
  await apply(renewed.secret);
  await expect.poll(() => octopus.reveal(status.id).Thumbprint).toBe(renewed.thumbprint);

  const first = register(person, 'web').Id;
  await reason(web, 'Synced');
  expect(octopus.reveal(first).Roles).toEqual(['web']);
  person.delete(`machines/${first}`);
  const { Id } = register(person, 'web');
  await expect.poll(async () => (await get(web)).status.id).toBe(Id);
  expect(octopus.reveal(Id).Roles).toEqual(['web']);

  const polls = () => octopus.requests.filter(({ path }) => path.endsWith('/events')).length;
  async function afterPolls() {
    const before = polls();
    await expect.poll(polls).toBeGreaterThan(before + 2);
  }
  await afterPolls();
  const resting = await get(web);
  octopus.resetRequests();
  octopus.reportHealth(Id, 'Unavailable');
  await afterPolls();
  expect(octopus.requests.filter(({ path }) => !path.endsWith('/events'))).toEqual([]);
  expect(await get(web)).toEqual(resting);

  expect((await requestPass(web)).status).toMatchObject({
    health: 'Unavailable',
    conditions: resting.status.conditions,
  });
  expect(await kubectl(['get', 'octopusdeploymenttarget', 'web'])).toMatch(
    /DRIFTED +HEALTH .*\nweb +True +False +Unavailable /,
  );

  // A pass after a check that found the same health stores nothing.
  const checked = await get(web);
  octopus.reportHealth(Id, 'Unavailable', '9.0.0');
  register(person, 'web', 'CD02');
  await expect.poll(() => octopus.requests.filter(({ query }) => query.includes(Id)).length).toBeGreaterThan(0);
  await afterPolls();
  expect([await get(web), octopus.writes()]).toEqual([checked, []]);
}, 120_000);
