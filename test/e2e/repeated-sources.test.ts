import { expect, it } from 'vitest';
import {
  configMap,
  deploymentProcess,
  fromSecret,
  manifest,
  project,
  secret,
  variableSet,
} from '../support/manifests.js';
import { conditionOf, setUp } from './harness.js';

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
