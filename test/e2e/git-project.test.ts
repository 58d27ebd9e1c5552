import { expect, it } from 'vitest';
import { deploymentProcess, manifest, project, scriptStep, variableSet } from '../support/manifests.js';
import { setUp } from './harness.js';

it('holds a conversion, wakes for a parent environment, and undoes a change of default retention', async () => {
  const { apply, sync, reason, ready, octopus, person } = await setUp();
  const git = { url: 'https://git.example.com/shop.git', credential: { anonymous: true } };
  const process = deploymentProcess('shop', [scriptStep('Deploy')]);
  const retention = manifest('OctopusDefaultRetention', 'releases', {
    retentionType: 'LifecycleRelease',
    quantityToKeep: 30,
  });
  const [, , policy] = await sync(project('shop'), process, retention);

  const set = variableSet('shop', [{ name: 'Host', value: 'preview', scope: { environments: ['Previews'] } }]);
  await apply(set);
  await reason(set, 'DependencyNotReady');
  const parent = person.post('parentEnvironments', { Name: 'Previews' });
  person.edit(`retentionpolicies/${policy.status.id}`, (doc) => (doc.QuantityToKeep = 1));
  await ready(set);
  await expect.poll(() => octopus.reveal(policy.status.id).QuantityToKeep).toBe(30);

  await apply(project('shop', { git }));
  await reason(project('shop'), 'DestructiveChange');
  expect(octopus.gitFolders()).toEqual([]);
  await sync(project('shop', { git, allowDestructive: true }));
  await reason(process, 'VersionControlled');
  expect(octopus.gitFolders()).toMatchObject([
    { steps: [{ Name: 'Deploy' }], variables: [{ Scope: { Environment: [parent.Id] } }] },
  ]);
});

it('the API server refuses what the schema does', async () => {
  const { apply } = await setUp();
  const git = { url: 'https://git.example.com/shop.git', credential: { anonymous: true } };
  const channel = {
    projectRef: { name: 'shop' },
    lifecycle: 'Fast',
    ephemeralEnvironments: { parentEnvironment: 'P' },
  };
  const refusals = [
    [project('shop', { git, deploymentSettings: {} }), 'remove deploymentSettings'],
    [project('shop', { git: { ...git, url: 'https://me:token@git.example.com/a' } }), 'spec.git.url'],
    [manifest('OctopusChannel', 'a', channel), 'remove lifecycle'],
    [
      manifest('OctopusDefaultRetention', 'a', { retentionType: 'LifecycleRelease', unit: 'Days' }),
      'set quantityToKeep',
    ],
  ] as const;
  for (const [document, message] of refusals) await expect(apply(document)).rejects.toThrow(message);
});
