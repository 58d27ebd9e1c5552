import { expect, it, onTestFinished, vi } from 'vitest';
import { Namespaces } from '../../src/controller/namespaces.js';
import { silentLogger } from '../../src/kube/logger.js';

function cache(states) {
  let handler;
  return {
    stateIn: (namespace) => states[''] ?? states[namespace],
    onStateChange: (given) => (handler = given),
    set(namespace, state) {
      states[namespace] = state;
      handler(namespace || undefined);
    },
  };
}

function setUp(...clusterWide) {
  const [own, secrets] = [cache({ a: 'listing', b: 'listing' }), cache({ a: 'listing', b: 'listing' })];
  const namespaces = new Namespaces(['a', 'b'], { resources: [own, ...clusterWide], sources: [secrets] }, silentLogger);
  const set = (namespace, state) => [own, secrets].forEach((each) => each.set(namespace, state));
  return { namespaces, own, secrets, set };
}

it('serves a namespace only once all its caches are filled', () => {
  const { namespaces, own, secrets } = setUp();
  secrets.set('a', 'current');
  own.set('b', 'current');
  expect(['a', 'b', 'c'].map((name) => namespaces.serviceIn(name))).toEqual(['none', 'deletions', 'none']);
  own.set('a', 'current');
  expect(namespaces.serviceIn('a')).toBe('full');
});

it('starts though every namespace is refused, but not before the cluster connections are listed', () => {
  const connections = cache({ '': 'listing' });
  const { namespaces, set } = setUp(connections);
  for (const name of ['a', 'b']) set(name, 'refused');
  expect(namespaces.hasStarted).toBe(false);
  connections.set('', 'current');
  expect(namespaces.hasStarted).toBe(true);
});

it('waits only so long for a namespace that does not answer', () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const { namespaces, set } = setUp();
  set('a', 'current');
  expect(namespaces.hasStarted).toBe(false);
  vi.advanceTimersByTime(15_000);
  expect([namespaces.hasStarted, namespaces.serviceIn('b')]).toEqual([true, 'none']);
});
