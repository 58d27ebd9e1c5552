import { describe, expect, it } from 'vitest';
import { workbench } from '../support/workbench.js';
import { addProject, addVariables, documentsOf, restStep, setSteps } from './estate.js';
import { cli, documentsIn, folderWith, server } from './support.js';

async function exported() {
  const source = await server();
  const { octopus, person } = source;
  const test = person.post('environments', { Name: 'Test' });
  const feed = person.post('feeds', { Name: 'Images', FeedType: 'Docker', FeedUri: 'https://registry.example.com' });
  const shop = addProject(octopus, 'Shop');
  setSteps(octopus, shop, [restStep('Run')]);
  addVariables(octopus, shop, [{ Name: 'Port', Value: '80' }]);
  const manifests = documentsIn((await source.run('export')).stdout);
  const editSteps = (change) =>
    person.edit(`deploymentprocesses/${shop.DeploymentProcessId}`, ({ Steps }) => change(Steps));
  const addVariable = () => addVariables(octopus, shop, [{ Name: 'Added', Value: 'later' }]);
  const variables = () =>
    person
      .get(`variables/${shop.VariableSetId}`)
      .Variables.map(({ Name }) => Name)
      .sort();
  return { ...source, test, feed, shop, manifests, editSteps, addVariable, variables };
}

const additions: Record<string, (source) => unknown> = {
  'variables[Added]': ({ addVariable }) => addVariable(),
  'steps[Later]': ({ editSteps }) => editSteps((steps) => steps.push(restStep('Later'))),
  'steps[Run].condition': ({ editSteps }) => editSteps(([step]) => (step.Condition = 'Always')),
  'steps[Run].environments': ({ editSteps, test }) => editSteps(([step]) => (step.Actions[0].Environments = [test.Id])),
  useGuidedFailure: ({ person, test }) =>
    person.edit(`environments/${test.Id}`, (doc) => (doc.UseGuidedFailure = true)),
  apiVersion: ({ person, feed }) => person.edit(`feeds/${feed.Id}`, (doc) => (doc.ApiVersion = 'v2')),
};

const withSpec = (manifests, fields) => manifests.map((each) => ({ ...each, spec: { ...each.spec, ...fields } }));

describe('an export whose object has gone since', () => {
  it.for(['renamed', 'deleted'])('does not make it again if it was %s, without consent', async (what) => {
    const { apply, diff, manifests, person, test, named } = await exported();
    if (what === 'deleted') person.delete(`environments/${test.Id}`);
    else person.edit(`environments/${test.Id}`, (doc) => Object.assign(doc, { Name: 'QA', Slug: 'qa' }));
    const stderr = expect.stringContaining(`${what} it in Octopus`);
    expect(await diff(manifests)).toMatchObject({ status: 2, stderr });
    expect(await apply(manifests)).toMatchObject({ status: 1, stderr });
    expect(named('environments', 'Test')).toBeUndefined();
    expect((await apply(manifests, '--allow-destructive')).status).toBe(0);
    expect(named('environments', 'Test')).toBeDefined();
  });

  it('makes again a project that it had adopted, with its channels', async () => {
    const { apply, diff, run, person, shop, named } = await exported();
    person.post('channels', { Name: 'Beta', ProjectId: shop.Id });
    const manifests = documentsIn((await run('export')).stdout);
    await apply(manifests);
    person.delete(`projects/${shop.Id}`);
    expect([(await diff(manifests)).status, (await apply(manifests)).status]).toEqual([1, 0]);
    expect(named('channels', 'Beta')).toBeDefined();
  });

  it('makes again what it had adopted, and makes what a copied manifest declares', async () => {
    const { apply, manifests, person, test, named } = await exported();
    await apply(manifests);
    person.delete(`environments/${test.Id}`);
    const original = manifests.find(({ kind }) => kind === 'OctopusEnvironment');
    const copy = { ...original, metadata: { name: 'live' }, spec: { ...original.spec, name: 'Live' } };
    expect((await apply([...manifests, copy])).status).toBe(0);
    expect([named('environments', 'Test'), named('environments', 'Live')]).not.toContain(undefined);
  });
});

describe.each<[string, (octopus) => void]>([
  ['has forgotten', (octopus) => octopus.moveClock(32 * 86_400_000)],
  ['may not be read', (octopus) => octopus.deny('EventView')],
])('where the audit log %s, an export', (_, blind) => {
  const variablesIn = (manifests) => manifests.find(({ kind }) => kind === 'VariableSet').spec.variables;

  it('is held for a value that somebody has changed since', async () => {
    const { apply, diff, manifests, person, shop, octopus } = await exported();
    person.edit(`variables/${shop.VariableSetId}`, (doc) => (doc.Variables[0].Value = '8080'));
    blind(octopus);
    const stderr = expect.stringContaining('reset variables[Port].value');
    expect(await diff(manifests)).toMatchObject({ status: 2, stderr });
    expect(await apply(manifests)).toMatchObject({ status: 1, stderr });
    expect(octopus.reveal(shop.VariableSetId).Variables).toMatchObject([{ Value: '8080' }]);
  });

  it.for(['renamed', 'deleted'])('does not make again what was %s', async (what) => {
    const { apply, manifests, person, test, named, octopus } = await exported();
    if (what === 'deleted') person.delete(`environments/${test.Id}`);
    else person.edit(`environments/${test.Id}`, (doc) => Object.assign(doc, { Name: 'QA', Slug: 'qa' }));
    blind(octopus);
    expect(await apply(manifests)).toMatchObject({ status: 1, stderr: expect.stringContaining('deleted or renamed') });
    expect(named('environments', 'Test')).toBeUndefined();
  });

  it("takes its user's edit, also beside a password and renames", async () => {
    const { apply, run, shop, test, octopus, editSteps } = await exported();
    const [{ Actions }] = editSteps(() => {}).Steps;
    const Scope = { Environment: [test.Id], Action: [Actions[0].Id] };
    addVariables(octopus, shop, [
      { Name: 'Mode', Value: 'x', Scope },
      { Name: 'Db.Password', Value: 'planted-1' },
    ]);
    blind(octopus);
    const text = (await run('export')).stdout;
    const manifests = documentsIn(text.replaceAll(/\bRun\b/g, 'Deploy').replaceAll(/\bTest\b/g, 'QA'));
    manifests.find(({ kind }) => kind === 'DeploymentProcess').spec.steps[0].renamedFrom = 'Run';
    variablesIn(manifests).find(({ name }) => name === 'Port').value = '81';
    const { status, stderr } = await apply(manifests);
    expect(status, stderr).toBe(0);
    expect(octopus.reveal(shop.VariableSetId).Variables).toContainEqual(expect.objectContaining({ Value: '81' }));
  });
});

it("an export's digest tells nothing of a password that it leaves out", async () => {
  const { run, shop, octopus, person } = await exported();
  addVariables(octopus, shop, [{ Name: 'Db.Password', Value: 'planted-1' }]);
  const { stdout } = await run('export');
  person.edit(`variables/${shop.VariableSetId}`, ({ Variables }) => {
    Variables.find(({ Name }) => Name === 'Db.Password').Value = 'planted-2';
  });
  expect((await run('export')).stdout).toBe(stdout);
});

describe('an export that is first applied after others have added things', () => {
  it.for(Object.keys(additions))('is held for %s, by diff and by each apply', async (path) => {
    const source = await exported();
    additions[path](source);
    const stderr = expect.stringContaining(`would remove or reset ${path}, which`);
    expect(await source.diff(source.manifests)).toMatchObject({ status: 2, stderr });
    expect(await source.apply(source.manifests)).toMatchObject({ status: 1, stderr });
    const before = documentsOf(source.octopus);
    expect(await source.apply(source.manifests)).toMatchObject({ status: 1, stderr });
    expect(documentsOf(source.octopus)).toEqual(before);
    expect((await source.diff(withSpec(source.manifests, { allowDestructive: true }))).status).toBe(1);
  });

  it('goes on after a new export, and the old one then rolls back', async () => {
    const { apply, run, manifests, addVariable, variables } = await exported();
    addVariable();
    expect((await apply(manifests)).stderr).toContain('Export again');
    expect((await apply(documentsIn((await run('export')).stdout))).status).toBe(0);
    expect(variables()).toEqual(['Added', 'Port']);
    expect((await apply(manifests)).status).toBe(0);
    expect(variables()).toEqual(['Port']);
  });

  it.for([
    ['with allowDestructive', { allowDestructive: true }],
    ['as the first release wrote it', { exported: undefined }],
  ])('prunes %s', async ([, fields]) => {
    const { apply, manifests, addVariable, variables } = await exported();
    addVariable();
    expect((await apply(withSpec(manifests, fields))).status).toBe(0);
    expect(variables()).toEqual(['Port']);
  });

  it('is held for a declared value that somebody has changed since', async () => {
    const { apply, manifests, person, shop } = await exported();
    person.edit(`variables/${shop.VariableSetId}`, (doc) => (doc.Variables[0].Value = '8080'));
    const stderr = expect.stringContaining('reset variables[Port].value');
    expect(await apply(manifests)).toMatchObject({ status: 1, stderr });
  });

  it.for([false, true])('takes the rename of a step, also one with a variable of its own: %s', async (isScoped) => {
    const { apply, diff, run, octopus, editSteps, shop } = await exported();
    const [{ Actions }] = editSteps((steps) => steps.push(restStep('Later'))).Steps;
    if (isScoped) addVariables(octopus, shop, [{ Name: 'Mode', Value: 'x', Scope: { Action: [Actions[0].Id] } }]);
    const manifests = documentsIn((await run('export')).stdout.replaceAll(/\bRun\b/g, 'Deploy'));
    manifests.find(({ kind }) => kind === 'DeploymentProcess').spec.steps[0].renamedFrom = 'Run';
    const preview = await diff(manifests);
    expect(preview.status, preview.stderr).toBe(1);
    const { status, stderr } = await apply(manifests);
    expect(status, stderr).toBe(0);
    expect(octopus.reveal(shop.DeploymentProcessId).Steps).toMatchObject([{ Name: 'Deploy' }, { Name: 'Later' }]);
  });

  it('takes an edit that removes nothing', async () => {
    const { apply, manifests, variables } = await exported();
    const { spec } = manifests.find(({ kind }) => kind === 'VariableSet');
    spec.variables = [
      { name: 'Port', value: '81' },
      { name: 'New', value: 'x' },
    ];
    expect((await apply(manifests)).status).toBe(0);
    expect(variables()).toEqual(['New', 'Port']);
  });

  it('takes an edit beside a change that the files have taken over', async () => {
    const { apply, manifests, addVariable } = await exported();
    addVariable();
    manifests.find(({ kind }) => kind === 'VariableSet').spec.variables = [
      { name: 'Port', value: '81' },
      { name: 'Added', value: 'later' },
    ];
    expect((await apply(manifests)).status).toBe(0);
  });

  it('does not mark a project whose variables could not be compared', async () => {
    const { apply, manifests, addVariable, variables, octopus } = await exported();
    addVariable();
    octopus.deny('VariableView');
    expect((await apply(manifests)).status).toBe(1);
    octopus.allow();
    expect((await apply(manifests)).status).toBe(1);
    expect(variables()).toEqual(['Added', 'Port']);
  });

  it('is held on each pass of the operator, also after it waited, and corrects drift once it has adopted', async () => {
    const { octopus, person, shop, manifests, addVariable, variables } = await exported();
    const { sync } = await workbench({ octopus });
    const [project, set] = ['OctopusProject', 'VariableSet'].map((name) => manifests.find(({ kind }) => kind === name));
    await sync(project);
    const [waiting] = withSpec([set], { variables: [{ name: 'Port', scope: { environments: ['None'] } }] });
    expect((await sync(waiting)).problem.reason).toBe('DependencyNotReady');
    addVariable();
    for (let pass = 0; pass < 2; pass++)
      expect(await sync(set)).toMatchObject({ problem: { reason: 'DestructiveChange' }, writes: [] });

    person.edit(
      `variables/${shop.VariableSetId}`,
      (doc) => (doc.Variables = doc.Variables.filter(({ Name }) => Name === 'Port')),
    );
    expect((await sync(set)).problem).toBeUndefined();
    addVariable();
    expect((await sync(set)).action).toBe('corrected');
    expect(variables()).toEqual(['Port']);
  });
});

describe('an export that is given another name before it is first applied', () => {
  const environmentIn = (manifests) => manifests.find(({ kind }) => kind === 'OctopusEnvironment');
  const renamed = (manifest, name = manifest.metadata.name) => ({
    ...manifest,
    metadata: { name },
    spec: { ...manifest.spec, name: 'QA' },
  });

  it('renames the object, also where others refer to it', async () => {
    const { run, octopus, person, shop, test, named, editSteps } = await exported();
    editSteps(([step]) => (step.Actions[0].Environments = [test.Id]));
    addVariables(octopus, shop, [{ Name: 'Mode', Value: 'x', Scope: { Environment: [test.Id] } }]);
    person.post('channels', { Name: 'Beta', ProjectId: shop.Id });
    const beta = named('channels', 'Beta');
    const folder = folderWith();
    await run('export', '-o', folder);
    const renames = { 'environment/Test': 'QA', 'channel/Shop/Beta': 'Early', 'project/Shop': 'Store' };
    for (const each of Object.entries(renames)) expect((await cli(['rename', ...each, '-f', folder])).status).toBe(0);
    const preview = await run('diff', '-f', folder);
    expect([preview.status, preview.stdout.includes('to create')], preview.stderr).toEqual([1, false]);
    const { status, stderr } = await run('apply', '-f', folder);
    expect(status, stderr).toBe(0);
    const ids = [named('environments', 'QA').Id, named('channels', 'Early').Id, named('projects', 'Store').Id];
    expect(ids).toEqual([test.Id, beta.Id, shop.Id]);
    expect((await run('diff', '-f', folder)).status).toBe(0);
  });

  it('names the new name as the cause where a channel that is in use must be renamed first', async () => {
    const { run, apply, person, shop, named, editSteps } = await exported();
    const { Id } = person.post('channels', { Name: 'Beta', ProjectId: shop.Id });
    editSteps(([step]) => (step.Actions[0].Channels = [Id]));
    const manifests = documentsIn((await run('export')).stdout.replaceAll('Beta', 'Early'));
    expect((await apply(manifests)).stderr).toContain('because Octopus has no channel "Early" yet');
    expect((await apply(manifests, '--allow-destructive')).status).toBe(0);
    expect(named('channels', 'Early').Id).toBe(Id);
  });

  it('does so under the operator, without a marker too, and after the usual hold', async () => {
    const { octopus, person, manifests, test, feed, named } = await exported();
    const { sync } = await workbench({ octopus });
    await sync(renamed(manifests.find(({ kind }) => kind === 'OctopusFeed')));
    expect(named('feeds', 'QA').Id).toBe(feed.Id);
    person.edit(`environments/${test.Id}`, (doc) => (doc.UseGuidedFailure = true));
    const edited = renamed(environmentIn(manifests));
    expect(await sync(edited)).toMatchObject({ problem: { reason: 'DestructiveChange' }, writes: [] });
    await sync(withSpec([edited], { allowDestructive: true })[0]);
    expect(named('environments', 'QA').Id).toBe(test.Id);
  });

  it('makes another object from a copy that stands beside it', async () => {
    const { apply, manifests, test, named } = await exported();
    expect((await apply([renamed(environmentIn(manifests), 'copy'), ...manifests])).status).toBe(0);
    expect([named('environments', 'Test').Id, named('environments', 'QA').Name]).toEqual([test.Id, 'QA']);
  });

  it.for(['its resource is renamed too', 'the first release wrote it'])('is refused if %s', async (when) => {
    const { apply, diff, manifests, named } = await exported();
    const isOld = when.includes('first release');
    const edited = renamed(environmentIn(manifests), isOld ? 'test' : 'qa');
    if (isOld) edited.spec.exported = { server: edited.spec.exported.server, fields: 2 };
    const stderr = expect.stringMatching(/exported from "Test".*remove spec.exported/);
    expect(await diff([edited])).toMatchObject({ status: 2, stderr });
    expect(await apply([edited])).toMatchObject({ status: 1, stderr });
    expect(named('environments', 'QA')).toBeUndefined();
    expect((await apply(withSpec([edited], { exported: undefined }))).status).toBe(0);
  });
});

it("takes an edit of a step template before the first apply, and moves the template's steps on", async () => {
  const { octopus, person, run, apply } = await server();
  const script = (body) => ({ 'Octopus.Action.Script.ScriptBody': body, 'Octopus.Action.Script.Syntax': 'Bash' });
  const { Id } = person.post('actiontemplates', {
    Name: 'Tell',
    ActionType: 'Octopus.Script',
    Properties: script('old'),
  });
  const [shop, step] = [addProject(octopus, 'Shop'), restStep('Run')];
  Object.assign(step.Actions[0].Properties, script('old'), {
    'Octopus.Action.Template.Id': Id,
    'Octopus.Action.Template.Version': '0',
  });
  setSteps(octopus, shop, [step]);
  const manifests = documentsIn((await run('export')).stdout);
  const { spec } = manifests.find(({ kind }) => kind === 'OctopusStepTemplate');
  Object.assign(spec, JSON.parse(JSON.stringify(spec).replace('"old"', '"edited"')));
  expect(await apply(manifests)).toMatchObject({ status: 0 });
  expect(JSON.stringify(octopus.reveal(shop.DeploymentProcessId))).toContain('edited');
});
