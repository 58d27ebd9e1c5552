import { expect, it } from 'vitest';
import { Watches } from '../../src/controller/watches.js';

function setUp() {
  const woken = [];
  const watches = new Watches((key, topic) => woken.push(`${key} ${topic}`));
  const finish = ({ watch, end }, topics) => (topics.forEach(watch), end());
  return { woken, watches, finish };
}

it('wakes a key for a topic announced during its run, and only for the topics of its last run', () => {
  const { woken, watches, finish } = setUp();
  const run = watches.begin('a');
  watches.announce('early');
  watches.announce('unrelated');
  finish(run, ['early', 'old']);
  finish(watches.begin('a'), ['new']);
  for (const topic of ['old', 'new']) watches.announce(topic);
  expect(woken).toEqual(['a early', 'a new']);
  expect(watches.has('old')).toBe(false);
});

it("wakes a key for a connection's news from when its run began to use that connection", () => {
  const { woken, watches, finish } = setUp();
  const [a, b] = [watches.begin('a'), watches.begin('b')];
  a.watch('one|health');
  watches.announce('one|doc:1');
  b.watch('one|health');
  watches.announce('one|doc:2');
  finish(a, ['one|doc:1', 'one|doc:2']);
  finish(b, ['one|doc:1', 'one|doc:2']);
  expect(woken).toEqual(['a one|doc:1', 'a one|doc:2', 'b one|doc:2']);
});

it('keeps the news for a long run through thousands of announcements and other runs', () => {
  const { woken, watches, finish } = setUp();
  const long = watches.begin('long');
  long.watch('one|health');
  for (let index = 0; index < 5000; index++) {
    watches.announce(`one|doc:${index}`);
    finish(watches.begin('short'), ['one|health']);
  }
  finish(long, ['one|doc:0', 'one|doc:4999', 'one|doc:5000']);
  expect(woken).toEqual(['long one|doc:0', 'long one|doc:4999']);
});

it('forgets the topics of a key that went during its run', () => {
  const { woken, watches } = setUp();
  const run = watches.begin('a');
  run.watch('topic');
  watches.announce('topic');
  run.end(true);
  expect([woken, watches.has('topic')]).toEqual([[], false]);
});
