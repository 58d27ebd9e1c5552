import { expect, it } from 'vitest';
import { project, variableSet } from '../support/manifests.js';
import { setUp } from './harness.js';

it('wakes when a person makes what a text refers to, and shows drift by name', async () => {
  const { apply, sync, reason, ready, get, octopus, person } = await setUp();
  const value = '{"FeedId":"$(octopus.feed:Docker Hub)"}';
  const set = variableSet('shop', [{ name: 'Image', value }], { driftPolicy: 'Report' });
  await sync(project('shop'));
  await apply(set);
  await reason(set, 'DependencyNotReady');

  const [other, hub] = ['Quay', 'Docker Hub'].map(
    (Name) => person.post('feeds', { Name, FeedType: 'Docker', FeedUri: 'https://registry.example.com' }).Id,
  );
  const [{ status }] = await ready(set);
  expect(octopus.reveal(status.id).Variables[0].Value).toBe(`{"FeedId":"${hub}"}`);

  person.edit(`variables/${status.id}`, ({ Variables }) => (Variables[0].Value = `{"FeedId":"${other}"}`));
  await expect
    .poll(async () => (await get(set)).status.drift)
    .toEqual([{ path: 'variables[Image].value', desired: value, actual: '{"FeedId":"$(octopus.feed:Quay)"}' }]);
});
