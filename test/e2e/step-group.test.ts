import { expect, it } from 'vitest';
import { deploymentProcess, fromSecret, manifest, project, scriptStep, secret } from '../support/manifests.js';
import { conditionOf, connectionTo, createNamespace, operatorFor, setUp, simulator, unique } from './harness.js';

const inner = (fields = {}) => manifest('OctopusStepGroup', 'inner', { steps: [scriptStep('Run', fields)] });
const outer = manifest('OctopusStepGroup', 'outer', { steps: [{ name: 'Inner', stepGroup: { name: 'inner' } }] });
const user = (name, spec = {}) => deploymentProcess(name, [{ name: 'Deploy', stepGroup: { name: 'outer' } }], spec);

const notesIn = (octopus) =>
  octopus.person.get('deploymentprocesses').Items.map(({ Steps }) => Steps[0].Actions[0].Notes);

it('is Ready only once all its users hold an edit, and stalls when one cannot', async () => {
  const { octopus, sync, apply, reason, get } = await setUp();
  const names = ['a', 'b', 'c'];
  await sync(...names.flatMap((name) => [project(name), user(name)]), outer, inner());

  let letThrough;
  const held = new Promise((resolve) => (letThrough = resolve));
  octopus.injectFault({ method: 'PUT', path: /deploymentprocess/, skip: 2, before: () => held });
  await apply(inner({ notes: 'Second' }));
  await expect.poll(async () => conditionOf(await get(inner())).message).toMatch(/^2 of 3 users.*DeploymentProcess\//);
  expect((await get(inner())).status.observedGeneration).toBe(1);
  letThrough();
  await reason(inner(), 'Synced');
  expect(notesIn(octopus)).toEqual(['Second', 'Second', 'Second']);

  await apply(inner({ targetTags: ['with,comma'] }));
  const stalled = await reason(inner(), 'InvalidSpec');
  expect(conditionOf(stalled, 'Stalled').message).toMatch(/^DeploymentProcess\/. cannot apply it: /);

  await apply(user('c', { suspend: true }));
  await reason(user('c'), 'Suspended');
  const [group] = await sync(inner({ notes: 'Third' }));
  expect(conditionOf(group).message).toContain('1 suspended, such as DeploymentProcess/c');
  expect(notesIn(octopus).sort()).toEqual(['Second', 'Third', 'Third']);
});

it("waits for another shard's users", async () => {
  const octopus = await simulator();
  const { namespace, sync, apply, reason } = await createNamespace();
  const shard = (name, selector) =>
    operatorFor([namespace], ['--shard-selector', selector, '--lease-name', `${namespace}-${name}`]);
  const inShard = (document) => ({ ...document, metadata: { ...document.metadata, labels: { shard: 'other' } } });
  shard('main', '!shard');
  const other = shard('other', 'shard=other');
  await sync(...connectionTo(octopus), ...[project('a'), user('a')].map(inShard), outer, inner());

  await other.stop();
  await apply(inner({ notes: 'Second' }));
  expect(conditionOf(await reason(inner(), 'Progressing')).message).toContain('0 of 1 users');
  shard('other', 'shard=other');
  await reason(inner(), 'Synced');
  expect(notesIn(octopus)).toEqual(['Second']);
});

it("serves every namespace from the cluster, with each one's own Secrets, and counts its users in all", async () => {
  const [octopus, a, b] = [await simulator(), await createNamespace(), await createNamespace()];
  operatorFor([a.namespace, b.namespace]);
  const stepGroup = { kind: 'ClusterOctopusStepGroup', name: unique('pipeline') };
  const step = (notes) => scriptStep('Run', { notes, propertiesFrom: { Token: fromSecret('ci', 'token') } });
  const group = (notes) => manifest(stepGroup.kind, stepGroup.name, { steps: [step(notes)] });
  const process = (name) => deploymentProcess(name, [{ name: 'Deploy', stepGroup }]);
  const token = secret('ci', { token: 'planted-token' });
  await a.sync(...connectionTo(octopus), token, project('a'), process('a'), group('First'));
  await b.apply(...connectionTo(octopus), project('b'), process('b'));
  await expect.poll(async () => conditionOf(await b.get(process('b')))?.message).toContain('Secret "ci"');
  await b.sync(token, process('b'));

  await a.apply(group('Second'));
  await expect.poll(() => notesIn(octopus)).toEqual(['Second', 'Second']);
  await expect.poll(async () => (await a.get(group(''))).status).toMatchObject({ users: 2, observedGeneration: 2 });
  await a.remove(group(''));
  expect(conditionOf(await b.reason(process('b'), 'DependencyNotReady')).message).toContain(stepGroup.kind);
});
