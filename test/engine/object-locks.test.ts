import { expect, it, vi } from 'vitest';
import { ObjectLocks } from '../../src/engine/object-locks.js';
import { project } from '../support/manifests.js';
import { workbench } from '../support/workbench.js';

it("puts a namespace behind only one of another's many tasks for an object", async () => {
  const locks = new ObjectLocks();
  const order: string[] = [];
  await Promise.all(['a', 'a', 'a', 'b'].map((each) => locks.hold('shop', each, async () => order.push(each))));
  expect(order).toEqual(['a', 'b', 'a', 'a']);
});

it('does not keep an object from its owner while another namespace observes it slowly', async () => {
  const { apply, sync, octopus } = await workbench();
  await apply(project('shop', { description: 'First' }));
  let answer;
  const before = vi.fn(() => new Promise((resolve) => (answer = resolve)));
  octopus.injectFault({ method: 'GET', path: /projects/, before });
  const observer = sync({ ...project('shop', { observeOnly: true }), metadata: { name: 'shop', namespace: 'a' } });
  await vi.waitUntil(() => answer);

  expect(await sync(project('shop', { description: 'Second' }))).toMatchObject({ action: 'updated' });
  answer();
  await observer;
}, 10_000);
