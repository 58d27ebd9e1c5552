import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Store } from '../../src/kube/store.js';

const entry = (version, uid = 'u', object = version) => ({ uid, version: String(version), object });

test('a read is never older than our last write nor than an earlier read, and ends equal to the server', () => {
  const step = fc.constantFrom('ourWrite', 'otherWrite', 'delete', 'deliverEvent', 'deliverReply', 'relist');
  fc.assert(
    fc.property(fc.array(step, { maxLength: 60, size: 'max' }), (steps) => {
      let reported;
      const store = new Store((previous, current) => {
        expect(previous).toBe(reported);
        reported = current;
      });
      // Every state the object has had, undefined while deleted. Versions start at 5 and so cross from 9 to 10.
      const history = Array(6).fill(undefined);
      const replies = [];
      let watched = 5;
      let known = 5;
      store.advance('5');

      const write = () => history.push(entry(history.length, history.at(-1)?.uid ?? `u${history.length}`));
      const actions = {
        otherWrite: write,
        ourWrite: () => write() && replies.push(history.at(-1)),
        delete: () => history.at(-1) && history.push(undefined),
        deliverReply() {
          const reply = replies.pop();
          if (!reply) return;
          store.remember('k', reply);
          known = Math.max(known, reply.object);
        },
        deliverEvent() {
          if (watched === history.length - 1) return;
          store.advance(String(++watched));
          if (history[watched]) store.observe('k', history[watched]);
          else store.remove('k');
        },
        relist() {
          const finish = store.beginList();
          watched = history.length - 1;
          if (history[watched]) store.observe('k', history[watched]);
          finish(new Set(history[watched] ? ['k'] : []), String(watched));
        },
      };

      for (const name of [...steps, ...steps.map(() => 'deliverEvent')]) {
        actions[name]();
        known = Math.max(known, watched);
        expect(store.get('k')).toBe(history[known]?.object);
        expect([...store.values()]).toEqual(history[known] ? [known] : []);
      }
      expect(reported).toBe(history.at(-1)?.object);
    }),
    { seed: 1, numRuns: 500 },
  );
});

test('a list wins over higher versions from before it, as after a restore of etcd', () => {
  const store = new Store(() => {});
  store.observe('k', entry(100));
  store.remember('k', entry(101));
  const finish = store.beginList();
  store.observe('k', entry(7));
  finish(new Set(['k']), '8');
  expect(store.get('k')).toBe(7);
});

test('a write made during a list outlives the older snapshot', () => {
  const store = new Store(() => {});
  const finish = store.beginList();
  store.remember('k', entry(9));
  store.observe('k', entry(7));
  finish(new Set(['k']), '8');
  expect(store.get('k')).toBe(9);
});

test('the reply to removing the last finalizer shows until the deletion arrives', () => {
  const store = new Store(() => {});
  store.observe('k', entry(7, 'u', 'with finalizer'));
  store.advance('7');
  store.remember('k', entry(7, 'u', 'without'));
  expect(store.get('k')).toBe('without');
  store.remove('k');
  expect(store.get('k')).toBeUndefined();
});
