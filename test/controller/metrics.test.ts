import { expect, it } from 'vitest';
import { createMetrics } from '../../src/controller/metrics.js';

const resource = (kind, namespace, status) => ({ kind, metadata: { namespace, name: 'x' }, status });
const paused = (namespace, seconds) =>
  resource('OctopusProject', namespace, {
    conditions: [
      {
        type: 'Ready',
        status: 'Unknown',
        reason: 'Suspended',
        lastTransitionTime: new Date(seconds * 1000).toISOString(),
      },
    ],
  });

async function seriesOf(name, all) {
  const resources = (kinds) => all.filter(({ kind }) => kinds?.includes(kind) ?? true);
  const { registry } = createMetrics({ resources, namespaces: () => [], queueDepth: () => 0, isLeading: () => true });
  const { values } = await registry.getSingleMetric(`octopus_operator_${name}`).get();
  return values.map(({ labels, value }) => `${labels.namespace} ${value}`).sort();
}

it('counts resources and drift for each namespace', async () => {
  const drifted = (namespace, status) =>
    resource('VariableSet', namespace, { conditions: [{ type: 'Drifted', status }] });
  const all = [drifted('a', 'True'), drifted('b', 'False'), drifted('a', 'True'), drifted('a', 'False')];
  expect(await seriesOf('resources', all)).toEqual(['a 3', 'b 1']);
  expect(await seriesOf('drifted_resources', all)).toEqual(['a 2', 'b 0']);
});

it('counts the resources that lack a secret', async () => {
  const lacking = resource('VariableSet', 'a', { conditions: [{ type: 'SecretsMissing', reason: 'SecretNotSet' }] });
  expect(await seriesOf('secrets_missing_resources', [lacking, lacking, paused('b', 1)])).toEqual(['a 2']);
});

it('gives the start of the longest pause in each namespace', async () => {
  const all = [
    paused('a', 200),
    paused('a', 100),
    paused('a', 300),
    paused('b', 400),
    resource('OctopusProject', 'c', {}),
  ];
  expect(await seriesOf('suspended_since_timestamp_seconds', all)).toEqual(['a 100', 'b 400']);
});

it('gives the expiry of those API keys that have one', async () => {
  const all = [
    resource('OctopusConnection', 'a', { apiKeyExpires: '1970-01-02T00:00:00Z' }),
    resource('OctopusConnection', 'b', {}),
  ];
  expect(await seriesOf('api_key_expiry_timestamp_seconds', all)).toEqual(['a 86400']);
});

it('counts the undeclared parts of projects', async () => {
  const all = [['x', 'y'], ['z'], undefined].map((undeclared) => resource('OctopusProject', 'a', { undeclared }));
  expect(await seriesOf('undeclared_parts', all)).toEqual(['a 3']);
});
