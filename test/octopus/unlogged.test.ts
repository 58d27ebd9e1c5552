import { expect, it } from 'vitest';
import { UnloggedSaves } from '../../src/octopus/feed/unlogged.js';

const project = { Id: 'Projects-1' };
const process = { Id: 'deploymentprocess-Projects-1', ProjectId: project.Id };
const [ofProcess, ofVariables] = [process.Id, 'variableset-Projects-1'].map((id) => [id, project.Id]);

it.each([
  [[process], [ofProcess], []],
  [[process], [[project.Id]], []],
  [[process], [ofVariables], [process.Id]],
  [[project], [[project.Id]], []],
  [[project], [ofVariables], [project.Id]],
  [[project], [['Channels-1', project.Id]], [project.Id]],
  [[process, process], [ofProcess], [process.Id]],
  [[process, process], [ofProcess, ofProcess], []],
  [[project, process], [[project.Id]], [process.Id]],
  [[process, project], [[project.Id]], [project.Id]],
  [[project, process], [[project.Id], ofProcess], []],
])('after the saves of %j and events that name %j, misses %j', (docs, events, missed) => {
  const saves = new UnloggedSaves();
  for (const doc of docs) saves.add([], doc);
  const polls = [events.map((related) => ({ related, category: 'Modified' })), [], [], []];
  expect(polls.flatMap((each) => saves.afterPoll(each))).toEqual(missed);
});
