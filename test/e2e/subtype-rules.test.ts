import { expect, it } from 'vitest';
import { definitionOf } from '../../src/api/registry.js';
import { parseSpec } from '../../src/api/validate.js';
import { manifest } from '../support/manifests.js';
import { loadSamples } from '../support/samples.js';
import { createNamespace } from './harness.js';

const projectRef = { name: 'a' };
const deployNewRelease = { environment: 'Test' };
const dryRun = ['create', '--dry-run=server', '--output', 'name', '--filename', '-'];

it('the API server takes the sample of every kind and type', async () => {
  const { kubectl } = await createNamespace();
  const items = (await loadSamples({ newer: true })).map(({ kind, spec }, index) =>
    manifest(kind, `sample-${index}`, spec),
  );
  const created = await kubectl(dryRun, { input: JSON.stringify({ apiVersion: 'v1', kind: 'List', items }) });
  expect(created.trim().split('\n')).toHaveLength(items.length);
});

it.each([
  ['region is only for feedType', 'OctopusFeed', { feedType: 'NuGet', region: 'eu-west-1' }],
  ['username is only for accountType', 'OctopusAccount', { accountType: 'Token', username: 'deploy' }],
  ['cannot be edited', 'OctopusStepTemplate', { community: { name: 'A' }, description: 'Mine' }],
  ['goes with autoDeploy', 'OctopusTrigger', { projectRef, deploymentTarget: {}, deployNewRelease }],
  ['exactly one of cron', 'OctopusTrigger', { projectRef, schedule: {}, deployNewRelease }],
])('the API server and the schema both say: %s', async (message, kind, spec) => {
  const { kubectl } = await createNamespace();
  const error = await kubectl(dryRun, { input: JSON.stringify(manifest(kind, 'a', spec)) }).catch((failure) => failure);
  expect(error.stderr).toContain(message);
  expect(parseSpec(definitionOf(kind), spec).error.message).toContain(message);
});
