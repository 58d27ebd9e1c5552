import { describe, expect, it, onTestFinished } from 'vitest';
import { apiKey, OctopusServer, topics } from '../../src/octopus/index.js';
import { CONTRARY_QUIRKS } from '../simulator/index.js';
import { fromSecret, manifest, project, scriptStep, secret, variableSet } from '../support/manifests.js';
import { workbench } from '../support/workbench.js';

const backup = (body, spec = {}) =>
  manifest('OctopusRunbook', 'backup', {
    projectRef: { name: 'shop' },
    publish: true,
    steps: [scriptStep('Run', { script: { syntax: 'Bash', body } })],
    ...spec,
  });

const bodyOf = (process) => process.Steps[0].Actions[0].Properties['Octopus.Action.Script.ScriptBody'];

async function setUp(quirks = {}) {
  const bench = await workbench({ quirks });
  const [{ id: projectId }] = await bench.apply(project('shop'));
  const { person } = bench;
  const runbook = () => person.get('runbooks').Items[0];
  const published = () => person.get(`runbookSnapshots/${runbook().PublishedRunbookSnapshotId}`);
  return {
    ...bench,
    projectId,
    runbook,
    published,
    snapshots: () => person.get('runbookSnapshots').TotalResults,
    publishedBody: () => bodyOf(person.get(`runbookProcesses/${published().FrozenRunbookProcessId}`)),
    editDraft: (body) =>
      person.edit(`runbookProcesses/${runbook().RunbookProcessId}`, (process) => {
        process.Steps[0].Actions[0].Properties['Octopus.Action.Script.ScriptBody'] = body;
      }),
  };
}

describe('publishing a runbook', () => {
  it('waits for the variables that are declared with it', async () => {
    const { put, sync, apply, snapshots } = await setUp();
    const variables = manifest('VariableSet', 'settings', {
      projectRef: { name: 'shop' },
      variables: [{ name: 'Bucket', value: 'backups' }],
    });
    put(variables);
    const { problem } = await sync(backup('one'));
    expect([problem?.reason, snapshots()]).toEqual(['DependencyNotReady', 0]);
    expect(problem.message).toContain('variable "Bucket" of VariableSet "settings"');
    await apply(variables, backup('one'));
    expect(snapshots()).toBe(1);
  });

  it('waits for new values, scopes and removals too, also from a source', async () => {
    const { put, sync, apply, snapshots } = await setUp();
    const bucket = (value, more = {}) => ({ name: 'Bucket', value, ...more });
    const kept = { name: 'Key', valueFrom: { keptInOctopus: true } };
    const fromMap = variableSet('shop', [{ name: 'Bucket', valueFrom: { configMapKeyRef: { name: 'c', key: 'k' } } }]);
    const map = (k) => ({ kind: 'ConfigMap', metadata: { name: 'c' }, data: { k } });
    await apply(variableSet('shop', [bucket('old'), kept]), backup('first'));
    const commits = [
      [variableSet('shop', [bucket('new'), kept])],
      [variableSet('shop', [bucket('new', { scope: { processes: ['runbook/backup'] } })])],
      [variableSet('shop', [bucket('$(octopus.project:shop)')])],
      [fromMap, map('one')],
      [fromMap, map('two')],
      [variableSet('shop', [])],
    ];
    for (const [index, commit] of commits.entries()) {
      put(...commit);
      const { problem } = await sync(backup(`script ${index}`));
      expect([problem?.message, snapshots()]).toEqual([expect.stringContaining('variable "Bucket"'), index + 1]);
      await apply(...commit, backup(`script ${index}`));
    }
  });

  it.each([
    [['variables[Bucket.Old].value', 'variables[Other*'], 1],
    [['variables[Bucket].value'], 2],
    [['variables[Buck*]'], 2],
    [['*.value'], 2],
  ])('waits for no more than the set does not ignore: %j', async (ignore, published) => {
    const { put, sync, apply, snapshots } = await setUp();
    const set = (value) => variableSet('shop', [{ name: 'Bucket', value }], { ignore });
    await apply(set('old'), backup('one'));
    put(set('new'));
    await sync(backup('two'));
    expect(snapshots()).toBe(published);
  });

  it('happens once for a change of steps, and not for settings, undone drift or lost status', async () => {
    const { apply, sync, bindings, snapshots, publishedBody, editDraft } = await setUp(CONTRARY_QUIRKS);
    await apply(backup('one'));
    await apply(backup('one', { description: 'Nightly' }));
    editDraft('theirs');
    expect((await sync(backup('one', { description: 'Nightly' }))).action).toBe('corrected');
    bindings.delete('OctopusRunbook default/backup');
    expect((await sync(backup('one'))).writes).toEqual([]);
    expect(snapshots()).toBe(1);

    await apply(backup('two'));
    expect([snapshots(), publishedBody()]).toEqual([2, 'two']);
  });

  const breaks = [
    ['Correct', 'the reply to the process is lost', { method: 'PUT', path: 'runbookProcesses', dropReply: true }],
    ['Report', 'the snapshot fails', { method: 'POST', path: 'runbookSnapshots', status: 500 }],
    ['Ignore', 'the reply to the snapshot is lost', { method: 'POST', path: 'runbookSnapshots', dropReply: true }],
    ['Report', 'the publication is refused', { method: 'PUT', path: '/runbooks/', status: 400 }],
    ['Correct', 'the reply to the publication is lost', { method: 'PUT', path: '/runbooks/', dropReply: true }],
  ];
  it.each(breaks)('is neither lost nor repeated under %s when %s', async (driftPolicy, _what, injected) => {
    const { apply, sync, octopus, snapshots, publishedBody } = await setUp();
    await apply(backup('one', { driftPolicy }));
    const fault = octopus.injectFault(injected);
    await sync(backup('two', { driftPolicy }));
    expect(fault.hits).toBe(1);

    await apply(backup('two', { driftPolicy }));
    expect([snapshots(), publishedBody()]).toEqual([2, 'two']);
  });

  it('gives each snapshot a name of its own in the project', async () => {
    const { apply, person } = await setUp();
    await apply(backup('one'), { ...backup('one'), metadata: { name: 'restore' } });
    const names = person.get('runbookSnapshots').Items.map(({ Name }) => Name);
    expect(new Set(names).size).toBe(2);
    const [first, second] = person.get('runbookSnapshots').Items;
    expect(() => person.put(`runbookSnapshots/${first.Id}`, { ...first, Name: second.Name })).toThrow('this project');
  });

  it.each([
    ['published', undefined],
    ['made but not published', { method: 'PUT', path: '/runbooks/', status: 400 }],
  ])('makes no second snapshot of one that was %s under the earlier form of name', async (_state, fault) => {
    const { apply, sync, put, octopus, person, snapshots, published } = await setUp();
    // With a secret in it, only its name can show that a snapshot is current.
    const runbook = backup('', { steps: [scriptStep('Run', { propertiesFrom: { Key: fromSecret('ops', 'key') } })] });
    put(secret('ops', { key: 'planted' }));
    if (fault) octopus.injectFault(fault);
    await sync(runbook);
    const [{ Id }] = person.get('runbookSnapshots').Items;
    person.edit(`runbookSnapshots/${Id}`, (snapshot) => (snapshot.Name = 'Git v1 bb5bb1b3'));
    await apply(runbook);
    expect([snapshots(), published().Id]).toEqual([1, Id]);
  });

  it('never makes live what a person saved a moment before the snapshot', async () => {
    const { apply, sync, octopus, publishedBody, editDraft } = await setUp();
    await apply(backup('one'));
    octopus.injectFault({ method: 'POST', path: 'runbookSnapshots', before: () => editDraft('theirs') });
    expect((await sync(backup('two'))).problem.reason).toBe('Progressing');
    expect(publishedBody()).toBe('one');
    await apply(backup('two'));
    expect(publishedBody()).toBe('two');
  });

  it('follows a rotated secret', async () => {
    const { apply, snapshots } = await setUp();
    const runbook = backup('', { steps: [scriptStep('Run', { propertiesFrom: { Key: fromSecret('ops', 'key') } })] });
    await apply(secret('ops', { key: 'planted-first' }), runbook);
    await apply(runbook);
    expect(snapshots()).toBe(1);
    await apply(secret('ops', { key: 'planted-second' }), runbook);
    expect(snapshots()).toBe(2);
  });

  it('takes a given version, else the fixed one, else the latest stable one', async () => {
    const { apply, sync, octopus, published, snapshots } = await setUp();
    octopus.setPackageVersions('Tools', ['3.0.0-beta', '2.0.0', '1.0.0']);
    const packages = [
      { name: 'fixed', packageId: 'Tools', version: '1.0.0' },
      { name: 'given', packageId: 'Tools' },
      { name: 'latest', packageId: 'Tools' },
    ];
    const pinned = (version, step = 'Run') =>
      backup('', { steps: [scriptStep('Run', { packages })], packageVersions: [{ step, package: 'given', version }] });
    const versions = () => published().SelectedPackages.map((each) => `${each.PackageReferenceName} ${each.Version}`);
    await apply(pinned('1.5.0'));
    expect(versions().sort()).toEqual(['fixed 1.0.0', 'given 1.5.0', 'latest 2.0.0']);

    octopus.setPackageVersions('Tools', ['4.0.0']);
    expect((await sync(pinned('1.5.0'))).writes).toEqual([]);
    await apply(pinned('1.6.0'));
    await apply(pinned('1.5.0'));
    expect(versions().sort()).toEqual(['fixed 1.0.0', 'given 1.5.0', 'latest 4.0.0']);
    expect(snapshots()).toBe(3);
    expect((await sync(pinned('1.5.0', 'Walk'))).problem.message).toContain('package "given" of step "Walk"');
  });

  it('says which package has no version to choose', async () => {
    const { sync, octopus, snapshots } = await setUp();
    octopus.setPackageVersions('Tools', []);
    const using = (packageId) => backup('', { steps: [scriptStep('Run', { packages: [{ name: 'a', packageId }] })] });
    expect((await sync(using('Tools'))).problem).toMatchObject({
      reason: 'DependencyNotReady',
      message: expect.stringContaining('no stable version of package "Tools"'),
    });
    expect((await sync(using('#{Which}'))).problem.message).toContain('Give it in spec.packageVersions');
    expect(snapshots()).toBe(0);
  });

  it('follows project and library variables only when asked', async () => {
    const { apply, snapshots } = await setUp();
    const library = (value) => manifest('VariableSet', 'lib', { library: {}, variables: [{ name: 'B', value }] });
    const following = backup('one', { publishVariableChanges: true });
    await apply(library('1'), project('shop', { includedLibraryVariableSets: ['lib'] }), backup('one'));
    await apply(variableSet('shop', [{ name: 'A', value: '1' }]), backup('one'));
    expect(snapshots()).toBe(1);
    await apply(following);
    await apply(following);
    expect(snapshots()).toBe(2);
    await apply(variableSet('shop', [{ name: 'A', value: '2' }]), following);
    await apply(library('2'), following);
    expect(snapshots()).toBe(4);
  });

  it("is woken by the operator's own write of the variables", async () => {
    const { apply, octopus, projectId } = await setUp();
    const [outcome] = await apply(backup('one', { publishVariableChanges: true }));
    const heard = [];
    const onTopic = (topic) => heard.push(topic);
    const server = new OctopusServer({
      url: octopus.url,
      credentials: apiKey(octopus.apiKey),
      installation: 'test',
      onTopic,
    });
    onTestFinished(() => server.close());
    const space = server.space(octopus.spaceId);
    const set = await space.read('variables', `variableset-${projectId}`);
    await space.update('variables', { ...set, Variables: [{ Name: 'A', Value: '1', Type: 'String', Scope: {} }] });
    expect(heard).toContain(topics.saved(set.Id));
    expect(outcome.topics).toContain(topics.saved(set.Id));
  });

  it('is refused for steps that the spec does not declare, and skipped when only observing', async () => {
    const { apply, sync } = await setUp();
    await apply(backup('one', { publish: false }));
    expect(await sync(backup('', { steps: undefined }))).toMatchObject({
      problem: { reason: 'InvalidSpec' },
      writes: [],
    });
    expect((await sync(backup('one', { observeOnly: true }))).writes).toEqual([]);
  });
});

describe('a runbook', () => {
  it('keeps its steps when adopted with only a description', async () => {
    const { apply, release, person, runbook } = await setUp();
    await apply(backup('one'));
    await release(backup('one'));
    await apply(
      manifest('OctopusRunbook', 'backup', { projectRef: { name: 'shop' }, description: 'New', adopt: true }),
    );
    expect(runbook().Description).toMatch(/^New\n/);
    expect(bodyOf(person.get(`runbookProcesses/${runbook().RunbookProcessId}`))).toBe('one');
  });

  it.each([
    [false, undefined],
    [true, 'VersionControlled'],
  ])('of a Config as Code project with runbooks in Git: %s', async (runbooks, reason) => {
    const { sync, octopus, projectId } = await setUp();
    octopus.convertToGit(projectId, { runbooks });
    const outcome = await sync(backup('one'));
    expect([outcome.problem?.reason, outcome.wrote]).toEqual([reason, !runbooks]);
    if (runbooks) expect(outcome.problem.message).toContain('set deletionPolicy: Retain');
  });
});
