import { describe, expect, it } from 'vitest';
import { fromSecret, manifest, secret } from '../support/manifests.js';
import { workbench } from '../support/workbench.js';

const DAY_MS = 86_400_000;
const KEY = 'OctopusAccount default/ci';
const account = (spec = {}) =>
  manifest('OctopusAccount', 'ci', { accountType: 'Token', token: fromSecret('ci', 'token'), ...spec });

async function withAccount() {
  const bench = await workbench();
  const { octopus, person, bindings } = bench;
  const [{ id }] = await bench.apply(secret('ci', { token: 'ours' }), account());
  return {
    ...bench,
    token: () => octopus.reveal(id).Token,
    replaceToken(daysAgo = 0) {
      octopus.configure({ quirks: { clockSkewMs: -daysAgo * DAY_MS } });
      person.edit(`accounts/${id}`, (doc) => (doc.Token = { HasValue: true, NewValue: 'theirs' }));
      octopus.configure({ quirks: { clockSkewMs: 0 } });
    },
    lastChecked: (daysAgo) => (bindings.get(KEY).memory.checkedAt = new Date(Date.now() - daysAgo * DAY_MS).toJSON()),
    failLog: (status) => octopus.injectFault({ path: /events/, status, message: 'Execution Timeout Expired.' }),
  };
}

describe('a secret in an object without a version', () => {
  it.each([500, 504])('is left alone while the log answers %s, and put back afterwards', async (status) => {
    const { sync, token, replaceToken, failLog } = await withAccount();
    replaceToken();
    failLog(status);
    const blind = await sync(account());
    expect(blind).toMatchObject({ problem: undefined, writes: [], warnings: [expect.stringMatching(/audit log/)] });
    expect((await sync(account())).warnings).toEqual([]);
    expect(token()).toBe('ours');
  });

  it('is rotated while the log fails', async () => {
    const { apply, token, failLog } = await withAccount();
    const fault = failLog(500);
    await apply(secret('ci', { token: 'next' }), account());
    expect([token(), fault.hits]).toEqual(['next', 1]);
  });

  it('is put back after a save in a pause of weeks, and then rests with its status', async () => {
    const { sync, token, replaceToken, lastChecked } = await withAccount();
    lastChecked(25);
    replaceToken(20);
    const { memory } = await sync(account());
    expect(token()).toBe('ours');
    expect(await sync(account())).toMatchObject({ writes: [], memory });
  });

  it('is not sent after a pause of weeks without a save', async () => {
    const { sync, lastChecked } = await withAccount();
    const before = lastChecked(25);
    const { writes, memory } = await sync(account());
    expect(writes).toEqual([]);
    expect(memory.checkedAt > before).toBe(true);
  });

  it('is sent once after a pause longer than a search, and only under Correct', async () => {
    const { sync, token, replaceToken, lastChecked } = await withAccount();
    lastChecked(200);
    replaceToken(150);
    for (const driftPolicy of ['Report', 'Ignore'])
      expect(await sync(account({ driftPolicy }))).toMatchObject({ secrets: [], drift: [] });
    expect(token()).not.toBe('ours');
    expect((await sync(account())).writes).toHaveLength(1);
    expect(token()).toBe('ours');
    expect((await sync(account())).writes).toEqual([]);
  });

  it('is not sent for the status of the last release, whose save has left the search', async () => {
    const { sync, bindings, replaceToken } = await withAccount();
    replaceToken(100);
    Object.assign(bindings.get(KEY).memory, { revision: 'Events-2', checkedAt: undefined });
    expect(await sync(account())).toMatchObject({ writes: [], memory: { revision: 'Events-2' } });
  });
});
