import { expect, it } from 'vitest';
import { manifest } from '../support/manifests.js';
import { workbench } from '../support/workbench.js';

it('a worker pool can become the default, and is then retained, since Octopus would never delete it', async () => {
  const { apply, release, person } = await workbench();
  const linux = manifest('OctopusWorkerPool', 'linux', { isDefault: true, deletionPolicy: 'Delete' });
  await apply(linux);
  expect(await release(linux)).toBe('retained');
  const defaults = person.get('workerpools/all').filter((pool) => pool.IsDefault);
  expect(defaults).toMatchObject([{ Name: 'linux', Description: '' }]);
});

it('two pools do not take the default from each other', async () => {
  const { apply, sync, person } = await workbench();
  const [linux, windows] = ['linux', 'windows'].map((name) => manifest('OctopusWorkerPool', name, { isDefault: true }));
  await apply(linux);
  expect((await sync(windows)).problem.message).toContain('OctopusWorkerPool "linux" also has isDefault');
  expect(person.get('workerpools/all').filter((pool) => pool.IsDefault)).toMatchObject([{ Name: 'linux' }]);
});
