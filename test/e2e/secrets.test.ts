import { expect, it } from 'vitest';
import { deploymentProcess, fromSecret, project, scriptStep, secret, variableSet } from '../support/manifests.js';
import { conditionOf, setUp } from './harness.js';

const PLANTED = /planted|cGxhbnRlZ/;

it("sends a template's secret default to Octopus, puts it back, and shows it in no status, Event or log", async () => {
  const { octopus, sync, apply, get, list, operator } = await setUp({ flags: ['--log-level', 'debug'] });
  const shop = project('shop', { templates: [{ name: 'Key', defaultValueFrom: fromSecret('keys', 'key') }] });
  const [{ status }] = await sync(secret('keys', { key: 'planted-first' }), shop);
  await apply(secret('keys', { key: 'planted-second' }));
  await expect.poll(() => octopus.reveal(status.id).Templates[0].DefaultValue).toBe('planted-second');
  await expect.poll(async () => (await list('Event')).map(({ reason }) => reason)).toContain('Updated');

  // The search that tells of a person's save fails, and no further event comes.
  const fault = octopus.injectFault({ path: /events.*regardingAny/, status: 503 });
  const theirs = { HasValue: true, NewValue: 'theirs' };
  octopus.person.edit(`projects/${status.id}`, ({ Templates }) => (Templates[0].DefaultValue = theirs));
  await expect.poll(() => octopus.reveal(status.id).Templates[0].DefaultValue).toBe('planted-second');
  expect(fault.hits).toBe(1);

  expect(JSON.stringify([await get(shop), await list('Event')]) + operator.log()).not.toMatch(PLANTED);
});

it('shows an observer the property that differs with both values, but no secret, and writes nothing', async () => {
  const { octopus, person, sync, remove, list, operator } = await setUp({ flags: ['--log-level', 'debug'] });
  const step = scriptStep('A', {
    properties: { Mode: 'fast' },
    propertiesFrom: { Token: fromSecret('keys', 'token') },
  });
  const declare = (spec) => [project('shop', spec), deploymentProcess('shop', [step], spec)];
  const [, { status }] = await sync(secret('keys', { token: 'planted-ours' }), ...declare({}));
  await remove(...declare({}).reverse());
  person.edit(`deploymentprocesses/${status.id}`, ({ Steps }) =>
    Object.assign(Steps[0].Actions[0].Properties, { Mode: 'slow', Token: 'planted-in-plain-text' }),
  );
  octopus.resetRequests();

  const [, observed] = await sync(...declare({ observeOnly: true }));
  expect(observed.status.drift).toContainEqual({ path: 'steps[A].properties[Mode]', desired: 'fast', actual: 'slow' });
  expect(conditionOf(observed).message).toMatch(/Token.* would change/);
  expect(JSON.stringify([observed, await list('Event')]) + operator.log()).not.toMatch(PLANTED);
  expect(octopus.writes()).toEqual([]);
});

it('tells a kept secret that was never set from one that was lost with its project', async () => {
  const { person, sync, get } = await setUp();
  const variables = variableSet('shop', [{ name: 'Key', valueFrom: { keptInOctopus: true } }]);
  const reasons = async () => {
    const now = await get(variables);
    return [conditionOf(now).reason, conditionOf(now, 'SecretsMissing')?.reason];
  };
  const [shop, set] = await sync(project('shop'), variables);
  expect(await reasons()).toEqual(['Synced', 'SecretNotSet']);
  person.edit(`variables/${set.status.id}`, ({ Variables }) => (Variables[0].Value = 'theirs'));
  await expect.poll(reasons).toEqual(['Synced', undefined]);
  person.delete(`projects/${shop.status.id}`);
  await expect.poll(reasons).toEqual(['SecretLost', 'SecretLost']);
});

it('keeps a copy of a hot fix that an edit overwrites', async () => {
  const { person, sync, get } = await setUp();
  const declare = (value) => variableSet('shop', [{ name: 'Mode', value }], { driftPolicy: 'Report' });
  const [, { status }] = await sync(project('shop'), declare('first'));
  person.edit(`variables/${status.id}`, ({ Variables }) => (Variables[0].Value = 'hot fix'));
  await expect.poll(async () => (await get(declare(''))).status.drift).toHaveLength(1);
  const [edited] = await sync(declare('second'));
  expect(edited.status.drift).toMatchObject([{ actual: 'hot fix', corrected: true }]);
});
