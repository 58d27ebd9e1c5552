import { expect, it } from 'vitest';
import { deploymentProcess, manifest, project, scriptStep } from '../support/manifests.js';
import { conditionOf, setUp, unique } from './harness.js';

it('stalls what breaks a house rule, judges again when the rule changes, and lets it be deleted', async () => {
  const { octopus, namespace, sync, apply, reason, remove } = await setUp();
  const name = unique('approval');
  const rule = (expression: string) =>
    manifest('ClusterOctopusRule', name, {
      kinds: ['DeploymentProcess'],
      namespaces: [namespace],
      expression,
      message: 'Ask first',
    });
  const approval = rule("object.spec.steps.exists(s, s.actionType == 'Octopus.Manual')");
  const group = manifest('OctopusStepGroup', 'approval', { steps: [scriptStep('Pretend')] });
  const process = deploymentProcess('shop', [{ name: 'Gate', stepGroup: { name: 'approval' } }], {
    deletionPolicy: 'Delete',
  });
  const steps = () => octopus.person.get('deploymentprocesses').Items[0].Steps;

  await sync(approval, project('shop'));
  await apply(group, process);
  expect(conditionOf(await reason(process, 'RuleViolated'), 'Stalled').message).toContain('Ask first');
  expect(steps()).toEqual([]);

  await apply(rule('true'));
  await reason(process, 'Synced');
  expect(steps()).toHaveLength(1);

  await apply(rule('not CEL'));
  await reason(approval, 'InvalidSpec');
  await reason(process, 'RuleViolated');
  await remove(process);
  await expect.poll(steps).toEqual([]);
  await remove(approval);
});
