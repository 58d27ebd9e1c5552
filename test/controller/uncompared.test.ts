import { describe, expect, it } from 'vitest';
import { uncomparedAmong } from '../../src/cli/plugin/uncompared.js';
import { conditionOf } from '../../src/controller/conditions.js';
import { statusAfter, statusWithout } from '../../src/controller/managed/status.js';
import { withRowAdvice } from '../../src/controller/project-set/advice.js';
import { NeedsAdopt, Problem } from '../../src/engine/index.js';
import { emptyResult } from '../../src/engine/request.js';

const fresh = (spec = {}): any => ({ kind: 'OctopusProject', metadata: { name: 'shop', generation: 1 }, spec });
const after = (resource, outcome = {}) => ({
  ...resource,
  status: statusAfter(resource, { ...emptyResult(), ...outcome }, undefined),
});
const failing = (resource, reason) => after(resource, { problem: new Problem(reason, 'No') });
const drifted = (resource) => conditionOf(resource, 'Drifted')?.status;
const excuses = (resource) => uncomparedAmong([resource]).map(({ isByChoice }) => isByChoice);

describe('a resource that was not compared', () => {
  const synced = after(fresh());

  it.each(['RuleViolated', 'DestructiveChange', 'Unreachable'])('does not pass for free of drift: %s', (reason) => {
    expect([drifted(synced), excuses(synced)]).toEqual(['False', []]);
    expect(drifted(failing(synced, reason))).toBe('Unknown');
    expect(excuses(failing(synced, reason))).toEqual([false]);
    expect(excuses(failing(fresh(), reason))).toEqual([false]);
    expect(drifted(after(failing(synced, reason)))).toBe('False');
  });

  it('keeps the drift that was found before', () => {
    const found = after(synced, { drift: [{ path: 'description', desired: 'a', actual: 'b' }] });
    expect(drifted(failing(found, 'RuleViolated'))).toBe('True');
  });

  it('is no failure while it is suspended or ignored', () => {
    const status = statusWithout(synced, { status: 'Unknown', reason: 'Suspended', message: 'Suspended' });
    expect([drifted({ ...synced, status }), excuses({ ...synced, status })]).toEqual(['Unknown', [true]]);
    expect(excuses(after(fresh({ driftPolicy: 'Ignore' })))).toEqual([true]);
  });
});

it("sends the advice to adopt a row's object to its set", () => {
  const problem = new NeedsAdopt('Nobody owns it');
  const row = fresh();
  row.metadata.ownerReferences = [{ kind: 'OctopusProjectSet', name: 'shops', controller: true }];
  expect(withRowAdvice(row, problem)?.message).toContain('in the template of OctopusProjectSet "shops"');
  expect(withRowAdvice(fresh(), problem)).toBe(problem);
  const copied = new Problem('AlreadyExists', '"adopt: true" and "Copy" have the same marker');
  expect(withRowAdvice(row, copied)).toBe(copied);
});
