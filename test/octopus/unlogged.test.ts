import { expect, it } from 'vitest';
import { UnloggedSaves } from '../../src/octopus/feed/unlogged.js';

it.each([
  [['deploymentprocess-Projects-1', 'Projects-1'], []],
  [['Projects-1'], []],
  [['variableset-Projects-1', 'Projects-1'], ['deploymentprocess-Projects-1']],
])('after an event that names %j, misses the saves %j', (related, missed) => {
  const saves = new UnloggedSaves();
  saves.add('deploymentprocess-Projects-1', 'Projects-1');
  const polls = [[{ related }], [], [], []];
  expect(polls.flatMap((events) => saves.afterPoll(events))).toEqual(missed);
});

it.each([
  [['Projects-1'], []],
  [['variableset-Projects-1', 'Projects-1'], ['Projects-1']],
  [['Channels-1', 'Projects-1'], ['Projects-1']],
])("after an event that names %j, misses the project's own saves %j", (related, missed) => {
  const saves = new UnloggedSaves();
  saves.add('Projects-1', '');
  expect([[{ related }], [], [], []].flatMap((events) => saves.afterPoll(events))).toEqual(missed);
});
