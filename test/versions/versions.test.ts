import { expect, test } from 'vitest';
import { isAtLeast } from '../../src/octopus/index.js';
import { tooNew, withoutTooNew } from '../../src/versions/index.js';

test.each([
  ['2025.2.11370', '2025.2', true],
  ['2025.2.11369', '2025.2.11370', false],
  ['2025.10.1', '2025.4', true],
  ['2024.4.9999', '2025.1', false],
  ['2025.1', '2025.1.1', false],
  ['2025.1.7-hotfix.9', '2025.1.8', false],
  ['0.0.0-local', '2099.1', true],
  ['', '2099.1', true],
])('whether %s is at least %s', (version, wanted, answer) => expect(isAtLeast(version, wanted)).toBe(answer));

const since = {
  tags: { version: '2025.4', member: 'Tags' },
  type: { version: '2025.4', before: 'Multi' },
  'phases[].priority': '2025.1',
  'policy.strategy=Default': '2025.3',
};
const OLD = '2024.4.1';

test('names the field, the version that it needs and that of the server', () => {
  const phases = [{ name: 'Dev' }, { name: 'Live', priority: true }];
  expect(tooNew(since, OLD, { phases })).toBe(
    'spec.phases[Live].priority needs Octopus 2025.1 or later, and this server is 2024.4.1. Upgrade Octopus, or remove the field',
  );
  expect(tooNew(since, '2025.1.0', { phases })).toBeUndefined();
  expect(tooNew(since, OLD, { phases, policy: { strategy: 'Default' } })).toMatch(/^spec.policy.strategy: Default /);
  expect(tooNew({ ...since, '': '2025.1' }, OLD, { phases })).toMatch(/^This kind needs Octopus 2025.1 /);
});

test('what an old server does anyway may be declared', () => {
  const spec = { tags: [], type: 'Multi', phases: [{ priority: false }], policy: { strategy: 'Count' } };
  expect(tooNew(since, OLD, spec)).toBeUndefined();
  expect(tooNew(since, OLD, { ...spec, type: 'Single' })).toMatch(/^spec.type /);
});

test('what the server holds counts for more than its version', () => {
  expect(tooNew(since, OLD, { tags: ['a'] }, { doc: { Tags: [] }, view: {} })).toBeUndefined();
  expect(tooNew(since, OLD, { type: 'Free' }, { doc: {}, view: { type: 'Single' } })).toBeUndefined();
  expect(tooNew(since, '2025.4.1', { tags: ['a'] }, { doc: {}, view: {} })).toMatch(/2025.4.1, does not have it/);
});

test('takes out of a spec all that the server lacks, and no more', () => {
  const spec = { name: 'a', tags: [], phases: [{ name: 'Dev', priority: false }], policy: { strategy: 'Default' } };
  expect(withoutTooNew(since, OLD, spec)).toEqual({ name: 'a', phases: [{ name: 'Dev' }] });
  expect(withoutTooNew(since, '2025.4.1', spec)).toEqual(spec);
});
