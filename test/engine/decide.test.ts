import { describe, expect, it } from 'vitest';
import { decide, MARKER_PATH, mayWrite, type Seen } from '../../src/engine/decide.js';
import { OwnedElsewhere, Problem } from '../../src/engine/problem.js';

const atRest: Seen = {
  ...{ mode: 'write', driftPolicy: 'Correct', exists: true, exact: true, owned: true, waiting: false },
  ...{ inputsChanged: false, differences: [], marker: 'current', secrets: [], mayCorrect: () => true },
};
const drifted = { differences: ['name'] };
const edited = { ...drifted, inputsChanged: true };
const absent = { exists: false, differences: ['.'], marker: 'absent' };
const loss = new Problem('DestructiveChange', 'it would reset name');
const adopting = (hold?) => ({ ...edited, adopts: true, hold });
const never = { mayCorrect: () => false };
const unadopted = new Problem('AlreadyExists', 'nobody owns it');
const neighbours = new OwnedElsewhere('theirs', true, 'here/other/shop');
const strangers = new OwnedElsewhere('theirs', false, 'there/other/shop');

const write = (action, ...paths) => ({ is: 'write', action, paths });
const retry = (reason) => ({ is: 'retry', reason });

const table: [string, object, object][] = [
  ['leaves alone what is in sync', {}, { is: 'inSync' }],
  ['needs no exact read to see that', { exact: false }, { is: 'inSync' }],
  ['writes nothing for an edit that changes nothing', { inputsChanged: true }, { is: 'inSync' }],
  ['creates what is new', { ...absent, exact: false, inputsChanged: true }, write('created', '.', MARKER_PATH)],
  ['applies an edit', edited, write('updated', 'name')],
  ['applies an edit under Report', { ...edited, driftPolicy: 'Report' }, write('updated', 'name')],
  ['applies an edit under Ignore', { ...edited, driftPolicy: 'Ignore' }, write('updated', 'name')],
  ['never delays an edit', { ...edited, ...never }, write('updated', 'name')],

  ['undoes drift', drifted, write('corrected', 'name')],
  ['makes again what was deleted', absent, write('corrected', '.', MARKER_PATH)],
  ['takes a lost marker for drift', { marker: 'absent' }, write('corrected', MARKER_PATH)],
  ['rewords a marker without calling that drift', { marker: 'outdated', ...never }, write('updated', MARKER_PATH)],
  ['sends secrets that are due', { secrets: ['token'] }, write('updated', 'token')],
  ['delays a fight over a field', { ...drifted, ...never }, { is: 'delay' }],
  ['delays a fight over a secret', { secrets: ['token'], ...never }, { is: 'delay' }],
  ['leaves drift under Report', { ...drifted, driftPolicy: 'Report' }, { is: 'leaveDrift' }],
  ['leaves secrets under Report', { secrets: ['token'], driftPolicy: 'Report' }, { is: 'leaveDrift' }],
  ['leaves a deletion under Report', { ...absent, driftPolicy: 'Report' }, { is: 'leaveDeleted' }],

  ['does not trust a difference in a list', { ...drifted, exact: false }, retry('unconfirmedDifference')],
  ['does not write from a list', { marker: 'outdated', exact: false }, retry('writeNeedsExactRead')],
  ['waits without reading again', { ...edited, exact: false, waiting: true }, { is: 'wait' }],
  ['does not write to what it did not adopt', { owned: false, secrets: ['token'] }, { is: 'leaveUnowned' }],

  ['holds an export whose adoption would lose something', adopting(loss), { is: 'hold', problem: loss }],
  ['lets an export adopt with an edit that loses nothing', adopting(), write('updated', 'name')],
  ['waits before it calls an export stale', { ...adopting(loss), waiting: true }, { is: 'wait' }],
  ['observes a stale export', { ...adopting(loss), mode: 'observe' }, { is: 'preview' }],

  ['refuses before it waits', { obstacle: unadopted, waiting: true }, { is: 'refuse', problem: unadopted }],
  ['observes without writing', { ...edited, mode: 'observe' }, { is: 'preview' }],
  ["observes another installation's object", { mode: 'observe', obstacle: strangers }, { is: 'preview' }],
  ["may not observe a neighbour's", { mode: 'observe', obstacle: neighbours }, { is: 'refuse', problem: neighbours }],
  ['previews anything in a dry run', { mode: 'dryRun', obstacle: neighbours, waiting: true }, { is: 'preview' }],
];

describe('deciding', () => {
  it.each(table)('%s', (_title, changes, decision) => {
    expect(decide({ ...atRest, ...changes })).toEqual(decision);
  });

  it('asks about secrets wherever they can change the decision', () => {
    for (const [title, changes] of table) {
      const seen = { ...atRest, ...changes, secrets: [] };
      if (!mayWrite(seen)) expect(decide({ ...seen, secrets: ['token'] }), title).toEqual(decide(seen));
    }
  });
});
