import { describe, expect, it } from 'vitest';
import { configMap, deploymentProcess, manifest, project, scriptStep, variableSet } from '../support/manifests.js';
import { workbench } from '../support/workbench.js';

const addFeed = ({ person }, Name) =>
  person.post('feeds', { Name, FeedType: 'Docker', FeedUri: 'https://registry.example.com' }).Id;
const addPool = ({ person }, Name) => person.post('workerpools', { Name, WorkerPoolType: 'StaticWorkerPool' }).Id;
const actionOf = ({ octopus }, id) => octopus.reveal(id).Steps[0].Actions[0];
const valuesOf = ({ octopus }, id) => octopus.reveal(id).Variables.map(({ Value }) => Value);
const HUB = '$(octopus.feed:Docker Hub)';

async function withProject(options = {}) {
  const bench = await workbench(options);
  await bench.apply(project('shop'));
  return bench;
}

describe('a reference in text', () => {
  const step = scriptStep('Run', {
    script: { syntax: 'Bash', bodyFrom: { configMapKeyRef: { name: 'scripts', key: 'run' } } },
    properties: { Containers: `[{"Name":"web", "FeedId":"${HUB}"}]` },
    inputs: { containers: [{ image: { feedId: HUB } }] },
  });
  const scripts = configMap('scripts', { run: `pull ${HUB} $${HUB} $(date)` });

  it('waits for what it names, and then is its id', async () => {
    const bench = await withProject();
    bench.put(scripts);
    const process = deploymentProcess('shop', [step]);
    const waiting = await bench.sync(process);
    expect(waiting).toMatchObject({ writes: [], topics: expect.arrayContaining(['name:feeds/docker hub']) });
    expect(waiting.problem.message).toMatch(
      /^Waiting for feed "Docker Hub" \(spec.steps\[Run\].properties\[Containers\]\)\./,
    );

    const id = addFeed(bench, 'Docker Hub');
    const [made] = await bench.apply(process);
    expect(actionOf(bench, made.id)).toMatchObject({
      Properties: {
        Containers: `[{"Name":"web", "FeedId":"${id}"}]`,
        'Octopus.Action.Script.ScriptBody': `pull ${id} ${HUB} $(date)`,
      },
      Inputs: { containers: [{ image: { feedId: id } }] },
    });
    expect((await bench.sync(process)).writes).toEqual([]);
  });

  it('shows by name in drift, on both sides', async () => {
    const bench = await withProject();
    const [, other] = [addFeed(bench, 'Docker Hub'), addFeed(bench, 'Quay')];
    const set = variableSet('shop', [{ name: 'Feed', value: `from ${HUB}` }], { driftPolicy: 'Report' });
    const [{ id }] = await bench.apply(set);
    bench.person.edit(`variables/${id}`, ({ Variables }) => (Variables[0].Value = `from ${other}`));
    expect((await bench.sync(set)).drift).toEqual([
      { path: 'variables[Feed].value', desired: `from ${HUB}`, actual: 'from $(octopus.feed:Quay)' },
    ]);
  });

  it('can take the place of a plain id without a write, even of standing drift', async () => {
    const bench = await withProject();
    const declare = (value) => variableSet('shop', [{ name: 'Feed', value }], { driftPolicy: 'Report' });
    const [{ id }] = await bench.apply(declare(addFeed(bench, 'Docker Hub')));
    bench.person.edit(`variables/${id}`, ({ Variables }) => (Variables[0].Description = 'theirs'));
    expect((await bench.sync(declare(HUB))).writes).toEqual([]);
  });

  it('names the field of a misspelt kind', async () => {
    const { sync } = await withProject();
    const { problem, writes } = await sync(variableSet('shop', [{ name: 'Feed', value: '$(octopus.fed:Hub)' }]));
    expect([problem.reason, writes]).toEqual(['InvalidSpec', []]);
    expect(problem.message).toMatch(/^spec.variables\[Feed\].value: \$\(octopus.fed:Hub\): there is no kind "fed"/);
  });

  it('converges when objects name themselves and each other', async () => {
    const { apply, octopus } = await workbench();
    const naming = (name, ...others) =>
      project(name, {
        templates: others.map((other) => ({ name: other, defaultValue: `$(octopus.project:${other})` })),
      });
    const [a, b] = await apply(naming('a', 'a', 'b'), naming('b', 'a'));
    const defaults = ({ id }) => octopus.reveal(id).Templates.map(({ DefaultValue }) => DefaultValue);
    expect([defaults(a), defaults(b)]).toEqual([[a.id, b.id], [a.id]]);
  });

  it('does not reset a field that it puts off', async () => {
    const { apply, sync, octopus } = await workbench();
    const declare = (defaultValue) => project('a', { resetOmitted: true, templates: [{ name: 'T', defaultValue }] });
    const [{ id }] = await apply(declare('kept'));
    const { problem, writes } = await sync(declare('$(octopus.tenant:North)'));
    expect([problem.reason, writes]).toEqual(['DependencyNotReady', []]);
    expect(octopus.reveal(id).Templates).toMatchObject([{ DefaultValue: 'kept' }]);
  });
});

describe('a default whose control type takes an id', () => {
  const declare = (defaultValue) =>
    project('shop', { templates: [{ name: 'Pool', controlType: 'WorkerPool', defaultValue }] });

  it('is given by name', async () => {
    const bench = await workbench();
    expect(await bench.sync(declare('Linux'))).toMatchObject({ problem: { reason: 'DependencyNotReady' }, writes: [] });
    const pool = addPool(bench, 'Linux');
    const [{ id }] = await bench.apply(declare('Linux'));
    expect(bench.octopus.reveal(id).Templates[0].DefaultValue).toBe(pool);
    expect((await bench.view(declare('Linux'))).templates[0].defaultValue).toBe('$(octopus.workerPool:Linux)');
  });

  it('stalls where Octopus holds the name as text', async () => {
    const bench = await workbench();
    const pool = addPool(bench, 'Linux');
    const [{ id }] = await bench.apply(declare('Linux'));
    bench.person.edit(`projects/${id}`, ({ Templates }) => (Templates[0].DefaultValue = 'Linux'));
    const { writes, problem } = await bench.sync(declare('Linux'));
    expect([writes, problem.message]).toEqual([[], expect.stringContaining('Write $(octopus.workerPool:Linux)')]);
    await bench.apply(declare('$(octopus.workerPool:Linux)'));
    expect(bench.octopus.reveal(id).Templates[0].DefaultValue).toBe(pool);
  });
});

describe('reading back', () => {
  it('pins an id that names nothing, which is then an error on any other server', async () => {
    const [here, there] = [await withProject(), await withProject()];
    const set = variableSet('shop', [{ name: 'Feed', value: 'Feeds-2' }]);
    await here.apply(set);
    const copy = variableSet('shop', (await here.view(set)).variables);
    expect(copy.spec.variables[0].value).toMatch(/^\$\(octopus.id:Feeds-2@\w+\)$/);
    expect(await here.sync(copy)).toMatchObject({ problem: undefined, writes: [] });

    expect([addFeed(there, 'One'), addFeed(there, 'Two')]).toContain('Feeds-2');
    const { problem, writes } = await there.sync(copy);
    expect([problem.reason, writes]).toEqual(['InvalidSpec', []]);
    expect(problem.message).toMatch(/variables\[Feed\].value: Feeds-2 is an id from another server/);
  });

  it('pins one in a field that takes a name, too', async () => {
    const [here, there] = [await withProject(), await withProject()];
    for (const { person } of [here, there])
      person.post('environments', { Name: person === here.person ? 'Live' : 'Stranger' });
    const process = deploymentProcess('shop', [scriptStep('Run', { environments: ['Live'] })]);
    await here.apply(process);
    here.octopus.deny(['EnvironmentView']);
    const copy = deploymentProcess('shop', (await here.view(process)).steps);
    expect(copy.spec.steps[0].environments).toEqual([expect.stringMatching(/^\$\(octopus.id:Environments-1@/)]);
    expect(await there.sync(copy)).toMatchObject({ problem: { reason: 'InvalidSpec' }, writes: [] });
  });

  it('does not take a name for the id that it looks like', async () => {
    const bench = await withProject();
    const first = addPool(bench, 'First');
    addPool(bench, first);
    const set = variableSet('shop', [{ name: first, type: 'WorkerPool', value: first }]);
    await bench.apply(set);
    expect((await bench.view(set)).variables).toEqual(set.spec.variables);
  });
});

describe('an heir', () => {
  const beta = (name) => manifest('OctopusChannel', `${name}-beta`, { projectRef: { name }, name: 'Beta' });
  const heir = manifest('VariableSet', 'heir', { projectRef: { name: 'heir' }, inheritFrom: { project: 'shop' } });

  async function family() {
    const bench = await withProject();
    const feed = addFeed(bench, 'Docker Hub');
    const [, theirs, own] = await bench.apply(project('heir'), beta('shop'), beta('heir'));
    const values = [`{"channel":"$(octopus.channel:Beta)"}`, HUB, `$${HUB}`];
    await bench.apply(
      variableSet(
        'shop',
        values.map((value, index) => ({ name: `V${index}`, value })),
      ),
    );
    return { bench, feed, theirs: theirs.id, own: own.id };
  }

  it("gets its own channel for the template's, and other ids and text as they are", async () => {
    const { bench, feed, own } = await family();
    const [{ id }] = await bench.apply(heir);
    expect(valuesOf(bench, id).sort()).toEqual([`{"channel":"${own}"}`, feed, HUB].sort());
  });

  it("stalls where it holds the template's already, until it says which it means", async () => {
    const { bench, theirs } = await family();
    const [{ id }] = await bench.apply(heir);
    bench.person.edit(`variables/${id}`, ({ Variables }) => {
      Variables.find(({ Name }) => Name === 'V0').Value = `{"channel":"${theirs}"}`;
    });
    const problem = { reason: 'InvalidSpec', message: expect.stringContaining(theirs) };
    expect(await bench.sync(heir)).toMatchObject({ writes: [], problem });
    const overriding = (channel) => ({
      ...heir,
      spec: { ...heir.spec, variables: [{ name: 'V0', value: `{"channel":"${channel}"}` }] },
    });
    expect((await bench.apply(overriding(theirs)))[0].writes).toEqual([]);
    expect((await bench.apply(overriding('$(octopus.channel:Beta)')))[0].action).toBe('updated');
  });
});
