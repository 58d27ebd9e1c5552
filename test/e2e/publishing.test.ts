import { expect, it } from 'vitest';
import { manifest, project, scriptStep, variableSet } from '../support/manifests.js';
import { setUp } from './harness.js';

it('publishes a runbook only after an edit of variables whose drift is left', async () => {
  const { octopus, sync, apply, reason, ready } = await setUp();
  const variables = (value) => variableSet('shop', [{ name: 'Bucket', value }], { driftPolicy: 'Report' });
  const backup = (step) =>
    manifest('OctopusRunbook', 'backup', { projectRef: { name: 'shop' }, publish: true, steps: [scriptStep(step)] });
  await sync(project('shop'), variables('old'), backup('One'));

  let letThrough;
  const mayWrite = new Promise((resolve) => (letThrough = resolve));
  octopus.injectFault({ method: 'PUT', path: 'variables', before: () => mayWrite });
  octopus.resetRequests();
  await apply(variables('new'), backup('Two'));
  await reason(backup('Two'), 'DependencyNotReady');
  const snapshots = () => octopus.writes().filter(({ path }) => path.endsWith('runbookSnapshots'));
  expect(snapshots()).toEqual([]);

  letThrough();
  await ready(variables('new'), backup('Two'));
  expect(snapshots()).toHaveLength(1);
});
