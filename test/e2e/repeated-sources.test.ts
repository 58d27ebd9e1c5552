import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it, onTestFinished } from 'vitest';
import {
  configMap,
  deploymentProcess,
  fromSecret,
  manifest,
  project,
  secret,
  variableSet,
} from '../support/manifests.js';
import { conditionOf, connectionTo, createNamespace, operatorFor, setUp, simulator } from './harness.js';

const LARGE = 'x'.repeat(900_000);
const many = (count, fields) => Array.from({ length: count }, (_, index) => ({ name: `N${index}`, ...fields }));

it('refuses a source that is used until it is too large, before any write', async () => {
  const { apply, sync, reason, octopus } = await setUp();
  const template = manifest('OctopusStepTemplate', 'large', { script: { syntax: 'Bash', body: LARGE } });
  await sync(
    configMap('large', { text: LARGE }),
    secret('large', { text: LARGE }),
    template,
    project('a'),
    project('b'),
  );
  octopus.resetRequests();

  const cases = {
    'ConfigMap "large"': variableSet(
      'a',
      many(2_000, { valueFrom: { configMapKeyRef: { name: 'large', key: 'text' } } }),
    ),
    'Secret "large"': variableSet('b', many(2_000, { valueFrom: fromSecret('large', 'text') })),
    'step template "large"': deploymentProcess('a', many(500, { stepTemplate: { name: 'large' } })),
  };
  await apply(...Object.values(cases));
  for (const [source, resource] of Object.entries(cases)) {
    const { message } = conditionOf(await reason(resource, 'InvalidSpec'));
    expect(message).toMatch(new RegExp(`^spec.\\w+\\[N8\\].*${source}, it would hold over 8 MB`));
  }
  expect(octopus.writes()).toEqual([]);
});

it("writes a large document while other namespaces' hang, and theirs once their server answers", async () => {
  const [slow, quick] = [await simulator(), await simulator()];
  const [newcomer, ...others] = await Promise.all(Array.from({ length: 6 }, () => createNamespace()));
  operatorFor([newcomer, ...others].map(({ namespace }) => namespace));
  const bodyFrom = { configMapKeyRef: { name: 'large', key: 'text' } };
  const large = ({ namespace }) => deploymentProcess(namespace, many(4, { script: { syntax: 'Bash', bodyFrom } }));
  for (const each of [newcomer, ...others]) {
    const connection = connectionTo(each === newcomer ? quick : slow, { timeout: '5m' });
    await each.sync(...connection, configMap('large', { text: LARGE }), project(each.namespace));
  }
  for (const each of others) expect((await each.sync(large(each)))[0].status.kilobytes).toBe(3700);

  let [asked, answer] = [0, () => {}];
  const answered = new Promise<void>((resolve) => (answer = resolve));
  onTestFinished(answer);
  slow.injectFault({ method: 'GET', path: /deploymentprocesses/, count: -1, before: () => (asked++, answered) });
  slow.resetRequests();
  const edited = (each) => deploymentProcess(each.namespace, large(each).spec.steps.toReversed());
  for (const each of others) await each.apply(edited(each));
  await expect.poll(() => asked).toBeGreaterThanOrEqual(others.length);
  await newcomer.sync(large(newcomer));

  answer();
  for (const each of others) await each.ready(edited(each));
  expect(slow.writes()).toHaveLength(others.length);
  for (const each of others) expect((await each.list('Event')).filter(({ type }) => type === 'Warning')).toEqual([]);
});

it("empties a namespace's large documents one at a time", async () => {
  const { sync, remove, octopus } = await setUp();
  const script = { syntax: 'Bash', bodyFrom: { configMapKeyRef: { name: 'large', key: 'text' } } };
  const processes = ['a', 'b'].map((name) =>
    deploymentProcess(name, many(4, { script }), { deletionPolicy: 'Delete' }),
  );
  await sync(configMap('large', { text: LARGE }), project('a'), project('b'), ...processes);
  octopus.injectFault({ method: 'PUT', count: -1, before: () => sleep(500) });
  octopus.resetRequests();
  await remove(...processes);
  const order = octopus.requests.filter(({ path }) => path.includes('deploymentprocesses'));
  expect(order.map(({ method }) => method).join(' ')).toMatch(/^(GET )+PUT (GET )+PUT$/);
});
