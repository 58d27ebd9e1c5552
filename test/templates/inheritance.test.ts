import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { SharedReads } from '../../src/octopus/documents/shared-reads.js';
import { Space } from '../../src/octopus/space.js';
import {
  deploymentProcess,
  fromSecret,
  manifest,
  project,
  scriptStep,
  secret,
  variableSet,
} from '../support/manifests.js';
import { workbench } from '../support/workbench.js';

const child = (kind, of, name, spec = {}) =>
  manifest(kind, `${of}-${name}`, { projectRef: { name: of }, name, ...spec });
const inheritFrom = { project: 'base' };
const heirProcess = (steps = [], fields = {}) =>
  deploymentProcess('heir', steps, { inheritFrom: { ...inheritFrom, ...fields } });
const heirVariables = (variables = [], fields = {}) =>
  variableSet('heir', variables, { inheritFrom: { ...inheritFrom, ...fields } });

async function family(...documents) {
  const bench = await workbench();
  for (const Name of ['Test', 'Production']) bench.person.post('environments', { Name });
  await bench.apply(project('base'), project('heir'), secret('s', { k: 'not-to-be-copied' }), ...documents);
  return bench;
}

describe('inheriting steps', () => {
  const base = deploymentProcess(
    'base',
    ['One', 'Two', 'Three', 'Four'].map((name) => scriptStep(name)),
  );

  it('overrides, replaces, omits and adds, and keeps all that through renames in the template', async () => {
    const { apply, view, person, idOf, sync } = await family(base);
    const heir = heirProcess(
      [scriptStep('Two', { notes: 'Replaced' }), scriptStep('Early', { after: 'One' }), scriptStep('Last')],
      {
        overrides: [{ name: 'One', environments: ['Test'] }],
        omit: ['Three'],
      },
    );
    await apply(heir);
    const ids = () => person.get(`deploymentprocesses/${idOf(heir)}`).Steps.map(({ Id }) => Id);
    const before = ids();
    expect((await view(heir)).steps.map(({ name }) => name)).toEqual(['One', 'Early', 'Two', 'Four', 'Last']);

    person.edit(`deploymentprocesses/${idOf(base)}`, ({ Steps }) => {
      for (const step of Steps) step.Name = step.Actions[0].Name = `${step.Name} again`;
      Steps[0].Actions[0].Notes = 'From the template';
    });
    expect((await sync(heir)).writes).toHaveLength(1);
    expect((await view(heir)).steps).toMatchObject([
      { name: 'One again', environments: ['Test'], notes: 'From the template' },
      { name: 'Early' },
      { name: 'Two', notes: 'Replaced' },
      { name: 'Four again' },
      { name: 'Last' },
    ]);
    expect(ids()).toEqual(before);
    expect((await sync(heir)).writes).toEqual([]);
  });

  it.each([
    [{ project: 'heir' }, 'InvalidSpec', /cannot inherit from itself/],
    [{ project: 'absent' }, 'DependencyNotReady', /template project "absent"/],
    [{ overrides: [{ name: 'Five', notes: 'x' }] }, 'DependencyNotReady', /step "Five" in project "base"/],
    [{ omit: ['Five'] }, 'DependencyNotReady', /step "Five" in project "base"/],
    [{ overrides: [{ name: 'One', condition: 'Never' }] }, 'InvalidSpec', /overrides\[0\]: step\.condition/],
    [{ project: 'theirs' }, 'NotAllowed', /another namespace/],
  ])('writes nothing for %j', async (fields, reason, message) => {
    const { sync } = await family(base, { ...project('theirs'), metadata: { name: 'theirs', namespace: 'other' } });
    expect(await sync(heirProcess([], fields))).toMatchObject({
      writes: [],
      problem: { reason, message: expect.stringMatching(message) },
    });
  });

  it('writes nothing for a template that has moved to Git', async () => {
    const { apply, sync, octopus } = await family(base, heirProcess());
    await apply(heirProcess());
    octopus.convertToGit('base');
    expect(await sync(heirProcess())).toMatchObject({
      writes: [],
      problem: { message: expect.stringContaining('oclFrom') },
    });
  });

  it('names the secrets of steps until the heir gives them', async () => {
    const { sync } = await family(
      deploymentProcess('base', [scriptStep('One', { propertiesFrom: { Token: fromSecret('s', 'k') } })]),
    );
    expect((await sync(heirProcess())).warnings.join()).toContain('its own for: Token in step "One"');
    const given = await sync(
      heirProcess([], { overrides: [{ name: 'One', propertiesFrom: { Token: fromSecret('s', 'k') } }] }),
    );
    expect(given).toMatchObject({ warnings: [], wrote: true });
  });
});

describe('inheriting variables', () => {
  it("turns scopes to the heir's own steps, channels and runbooks", async () => {
    const parts = (of) => [
      child('OctopusChannel', of, 'beta'),
      child('OctopusRunbook', of, 'restart', { steps: [scriptStep('Stop')] }),
    ];
    const variables = [
      { name: 'A', value: '1', scope: { steps: ['One'], channels: ['beta'] } },
      { name: 'B', value: '2', scope: { processes: ['deployment-process', 'runbook/restart'], steps: ['Stop'] } },
    ];
    const { apply, sync, person, idOf } = await family(
      ...parts('base'),
      deploymentProcess('base', [scriptStep('One', { channels: ['beta'] })]),
      variableSet('base', variables),
    );
    expect(await sync(heirVariables())).toMatchObject({
      writes: [],
      problem: { message: expect.stringMatching(/step "One".*channel "beta"/) },
    });

    await apply(heirVariables(), heirProcess(), ...parts('heir'));
    const [channel, runbook] = parts('heir').map(idOf);
    const actionIn = (path) => person.get(path).Steps[0].Actions[0];
    const action = actionIn(`deploymentprocesses/${idOf(heirProcess())}`);
    const scopeOf = (name) =>
      person.get(`variables/${idOf(heirVariables())}`).Variables.find(({ Name }) => Name === name).Scope;
    expect(action.Channels).toEqual([channel]);
    expect(scopeOf('A')).toEqual({ Action: [action.Id], Channel: [channel] });
    expect(scopeOf('B').ProcessOwner.toSorted()).toEqual([idOf(project('heir')), runbook]);
    expect(scopeOf('B').Action).toEqual([
      actionIn(`runbookProcesses/${person.get(`runbooks/${runbook}`).RunbookProcessId}`).Id,
    ]);
  });

  it('overrides by name or by scope, and says which secrets are needed', async () => {
    const scoped = (name, value, ...environments) => ({ name, value, scope: { environments } });
    const base = [
      scoped('Host', 'base', 'Production'),
      scoped('Level', 'base', 'Production', 'Test'),
      { name: 'Gone', value: 'x' },
      { name: 'Key', valueFrom: fromSecret('s', 'k') },
    ];
    const { sync, view, octopus, idOf } = await family(variableSet('base', base));
    const own = [{ name: 'Host', value: 'own' }, scoped('Level', 'own', 'Test')];
    const heir = heirVariables(own, { omit: ['Gone'] });
    await sync(heir);
    expect((await sync(heir)).warnings).toEqual([expect.stringContaining('its own for: Key.')]);
    const kept = { name: 'Key', valueFrom: { keptInOctopus: true } };
    expect((await view(heir)).variables).toEqual([own[0], kept, scoped('Level', 'base', 'Production'), own[1]]);
    expect(JSON.stringify(octopus.reveal(idOf(heir)))).not.toContain('not-to-be-copied');
    expect(await sync(heirVariables([...own, kept], { omit: ['Gone'] }))).toMatchObject({ warnings: [], writes: [] });
  });

  it('still says so when a change is applied under driftPolicy Ignore', async () => {
    const { sync } = await family(variableSet('base', [{ name: 'Key', valueFrom: fromSecret('s', 'k') }]));
    const heir = (value) => variableSet('heir', [{ name: 'A', value }], { inheritFrom, driftPolicy: 'Ignore' });
    await sync(heir('1'));
    expect((await sync(heir('2'))).warnings).toEqual([expect.stringContaining('its own for: Key.')]);
  });
});

describe('shared reads', () => {
  it('serve a burst with one read, but never a read that began before a change, nor a failure', async () => {
    const reads = new SharedReads();
    let version = 0;
    const load = async () => ({ Version: ++version });
    const early = [reads.read('a', load), reads.read('a', load)];
    reads.forget();
    expect(await Promise.all([...early, reads.read('a', load)])).toEqual([
      { Version: 1 },
      { Version: 1 },
      { Version: 2 },
    ]);
    await expect(reads.read('b', () => Promise.reject(new Error('down')))).rejects.toThrow('down');
    expect(await reads.read('b', load)).toEqual({ Version: 3 });
  });
});

describe('a value with a scope that manifests cannot express', () => {
  // The simulator has no such scope, so the value is added to what was read.
  const narrow = { Id: 'narrow', Name: 'Narrow', Value: 'x', Scope: { User: ['Users-1'] } };
  const withNarrow = (set) => ({ ...set, Variables: [...set.Variables, narrow] });

  it('stalls an heir until that omits or replaces it', async () => {
    const { sync } = await family(variableSet('base', [{ name: 'Plain', value: 'y' }]));
    const spy = vi.spyOn(Space.prototype, 'readShared').mockImplementation(async function (this: Space, ...what) {
      return withNarrow(await this.read(what[0], what[1]));
    });
    onTestFinished(() => spy.mockRestore());
    const { problem, writes } = await sync(heirVariables());
    expect([problem?.message, writes]).toEqual([expect.stringMatching(/"Narrow".*User.*omit/), []]);
    expect((await sync(heirVariables([], { omit: ['Narrow'] }))).problem).toBeUndefined();
    expect((await sync(heirVariables([{ name: 'Narrow', value: 'own' }]))).problem).toBeUndefined();
  });

  it('is not pruned', async () => {
    const pruning = variableSet('base', [], { prune: true });
    const { planning } = await family(pruning);
    const { desired } = await planning(pruning, (stored, plan) => plan(withNarrow(stored)));
    expect(desired.Variables).toEqual([narrow]);
  });
});
