import { expect, it } from 'vitest';
import { environment, fromSecret, manifest, secret } from '../support/manifests.js';
import { conditionOf, connectionTo, setUp } from './harness.js';

it('serves an old server whose audit log times out, and says what it cannot do there', async () => {
  const { octopus, person, apply, sync, get, list, reason, requestPass } = await setUp({
    octopus: { profile: '2024.4', quirks: { largeAuditLog: true } },
  });
  const connection = connectionTo(octopus).find(({ kind }) => kind === 'OctopusConnection');
  const feed = () => expect.poll(async () => conditionOf(await get(connection), 'ChangeFeed')?.message);
  const account = manifest('OctopusAccount', 'ci', { accountType: 'Token', token: fromSecret('ci', 'token') });
  const [{ status }, live] = await sync(
    secret('ci', { token: 'ours' }),
    account,
    environment('Live', { sortOrder: 1 }),
  );
  expect(status.memory.checkedAt).toMatch(/^\d{4}-/);
  await feed().toMatch(/^Following/);

  const tagged = environment('Tagged', { tags: ['Region/EU'] });
  await apply(tagged);
  expect(conditionOf(await reason(tagged, 'ServerTooOld'), 'Stalled').status).toBe('True');
  expect(person.get('environments').Items).toHaveLength(1);

  octopus.injectFault({ path: /events/, status: 500, message: 'Execution Timeout Expired.', count: 10_000 });
  await feed().toMatch(/cannot be read.*Execution Timeout Expired/);
  person.edit(`accounts/${status.id}`, (doc) => (doc.Token = { HasValue: true, NewValue: 'theirs' }));
  person.edit(`environments/${live.status.id}`, (doc) => (doc.SortOrder = 2));
  expect(conditionOf(await requestPass(account))).toMatchObject({
    status: 'True',
    message: expect.stringContaining('until the audit log can be read'),
  });
  await requestPass(live);
  expect(octopus.reveal(live.status.id).SortOrder).toBe(1);
  await expect
    .poll(async () => (await list('Event')).find((event) => event.reason === 'DriftCorrected')?.message)
    .toContain('could not be read');

  octopus.clearFaults();
  await expect.poll(() => octopus.reveal(status.id).Token).toBe('ours');
});
