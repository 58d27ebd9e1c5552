import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { REASONS } from '../../src/api/status.js';
import { baseStatus, clip, nextRun, withoutFuture } from '../../src/controller/conditions.js';

const resource = (generation, status?) => ({ kind: 'OctopusProject', metadata: { name: 'a', generation }, status });
const synced = { status: 'True', reason: 'Synced', message: 'In sync' } as const;
const types = ({ conditions }) => conditions.map(({ type, status }) => `${type}=${status}`);

describe('conditions', () => {
  it('advance observedGeneration on success and on a stall, but not on a retry', () => {
    const edited = resource(2, baseStatus(resource(1), synced));
    const retrying = baseStatus(edited, { reason: 'Unreachable', message: 'x' });
    expect([retrying.observedGeneration, types(retrying)]).toEqual([1, ['Ready=False', 'Reconciling=True']]);
    const stalled = baseStatus(resource(2, retrying), { reason: 'Rejected', message: 'x' });
    expect([stalled.observedGeneration, types(stalled)]).toEqual([2, ['Ready=False', 'Stalled=True']]);
    expect(types(baseStatus(resource(2, stalled), synced))).toEqual(['Ready=True']);
  });

  it("say nothing of a backup's generation once the resource is restored", () => {
    const backup = baseStatus(resource(3), synced);
    const retrying = withoutFuture(baseStatus(resource(1, backup), { reason: 'Unreachable', message: 'x' }), 1);
    expect([retrying.observedGeneration, types(retrying)]).toEqual([-1, ['Ready=False', 'Reconciling=True']]);
    expect(withoutFuture({ ...backup, id: 'kept' }, 1)).toEqual({ observedGeneration: -1, conditions: [], id: 'kept' });
    expect(withoutFuture(backup, 3)).toBe(backup);
  });

  it('stay the same when nothing has changed', () => {
    const before = baseStatus(resource(1), synced);
    before.conditions[0].lastTransitionTime = '2020-01-01T00:00:00Z';
    expect(baseStatus(resource(1, before), synced)).toEqual(before);
  });

  it('are cut to text that JSON carries unchanged', () => {
    expect(clip('ab😀😀', 4).isWellFormed()).toBe(true);
  });

  it('never retry more slowly than the interval, or check more than once a second', () => {
    expect(nextRun({ reason: 'Rejected', message: '' }, '2s').backoff).toEqual({ baseMs: 2_000, maxMs: 2_000 });
    expect(nextRun({ reason: 'Rejected', message: '' }, '0s').backoff.baseMs).toBe(1_000);
  });

  it.each(REASONS)('%s is explained in the manual', (reason) => {
    expect(readFileSync('docs/troubleshooting.md', 'utf8')).toContain(`\`${reason}\``);
  });
});
