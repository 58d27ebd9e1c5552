import { createHash } from 'node:crypto';
import { rootCertificates } from 'node:tls';
import { describe, expect, it } from 'vitest';
import { connect, packageStep, scriptStep, sensitive } from '../test-client.js';

const names = (docs: any[]) => docs.map((doc) => doc.Name);

describe('routes and lists', () => {
  it('answers in three route forms, in any case, and keeps spaces apart', async () => {
    const { get, post, addProject } = await connect();
    await addProject('Web Shop');
    for (const path of [
      '/api/projects/Projects-1',
      '/api/spaces/default/PROJECTS/web-shop',
      '/api/spaces-1/projects/projects-1',
    ]) {
      expect((await get(path)).Name).toBe('Web Shop');
    }
    await post('/api/spaces', { Name: 'Second', SpaceManagersTeams: ['teams-managers'] });
    await expect(get('/api/Spaces-2/projects/Projects-1')).rejects.toThrow(/404.*current space context/);
    await expect(
      post('/api/Spaces-2/projects', { Name: 'A', ProjectGroupId: 'ProjectGroups-2', LifecycleId: 'Lifecycles-1' }),
    ).rejects.toThrow('does not exist in this space');
    expect((await get('/api/Spaces-2/feeds?feedType=BuiltIn')).Items).toMatchObject([{ Id: 'Feeds-1' }]);
  });

  it('pages, filters and reads in bulk', async () => {
    const { octopus, get } = await connect();
    for (let n = 10; n < 45; n++) octopus.person.post('projectgroups', { Name: `Group ${n}` });
    expect(await get('projectgroups')).toMatchObject({ TotalResults: 36, NumberOfPages: 2, Items: { length: 30 } });
    expect(names((await get('projectgroups?partialName=group 4&skip=3')).Items)).toEqual(['Group 43', 'Group 44']);
    expect(names((await get('projectgroups?ids=ProjectGroups-2,ProjectGroups-99')).Items)).toEqual(['Group 10']);
    octopus.configure({ quirks: { maxTake: 4, unknownIdFailsBulkRead: true } });
    expect((await get('projectgroups?take=100')).Items).toHaveLength(4);
    await expect(get('projectgroups?ids=ProjectGroups-2,ProjectGroups-99')).rejects.toThrow('404');
  });

  it("drops unknown fields, but keeps a newer server's until a write leaves them out", async () => {
    const { post, put } = await connect();
    const created = await post('environments', { Name: 'Test', Colour: 'red', FutureSetting: 1 });
    expect([created.Colour, created.FutureSetting]).toEqual([undefined, 1]);
    expect(await put(`environments/${created.Id}`, { Name: 'Test' })).not.toHaveProperty('FutureSetting');
  });
});

describe('processes', () => {
  it('keeps chosen ids, fills in the rest, and raises the version only for a change', async () => {
    const { octopus, edit, addProject, setSteps } = await connect();
    const project = await addProject('Web');
    const saved = await setSteps(project, [
      { ...packageStep('Deploy site'), Id: 'chosen', StartTrigger: 'StartWithPrevious' },
    ]);
    expect(saved.Steps[0]).toMatchObject({ Id: 'chosen', Slug: 'deploy-site', StartTrigger: 'StartAfterPrevious' });
    expect(saved.Steps[0].Actions[0].Properties['Octopus.Action.Package.PackageId']).toBe('Shop.Web');
    expect((await edit('projects/web/deploymentprocesses', {})).Version).toBe(1);
    octopus.configure({ quirks: { noopPutRaisesVersion: true } });
    expect((await edit('projects/web/deploymentprocesses', {})).Version).toBe(2);
    expect(octopus.processVersions(project.Id).map((version) => version.Steps.length)).toEqual([0, 1, 1]);
  });

  it.each([
    [scriptStep('A', { Environments: ['Environments-9'] }), "'Environments-9'"],
    [scriptStep('A', { TenantTags: ['Tier/Gold'] }), "'Tier/Gold'"],
    [scriptStep('A', { Properties: { 'Octopus.Action.RunOnServer': 'false' } }), 'target tags'],
    [scriptStep('A', { Properties: { 'Octopus.Action.Manual.ResponsibleTeamIds': 'teams-everyone,Ops' } }), "'Ops'"],
    [scriptStep('A', {}, { Condition: 'Never' }), "'Never'"],
  ])('refuses a bad step and stores nothing (%#)', async (step, problem) => {
    const { get, addProject, setSteps } = await connect();
    await expect(setSteps(await addProject('Web'), [scriptStep('Good'), step])).rejects.toThrow(problem);
    expect(await get('projects/web/deploymentprocesses')).toMatchObject({ Version: 0, Steps: [] });
  });

  it('removes the values that were scoped only to a removed action', async () => {
    const { get, addProject, setSteps, setVariables } = await connect();
    const project = await addProject('Web');
    await setSteps(project, [scriptStep('A', { Id: 'a' }), scriptStep('B', { Id: 'b' })]);
    await setVariables(project, [
      { Name: 'Only', Scope: { Action: ['a'] } },
      { Name: 'Both', Scope: { Action: ['a', 'b'] } },
    ]);
    await setSteps(project, [scriptStep('B', { Id: 'b' })]);
    expect((await get('projects/web/variables')).Variables).toMatchObject([{ Name: 'Both', Scope: { Action: ['b'] } }]);
  });

  it('takes a write without steps to mean an empty process', async () => {
    const { put, addProject, setSteps } = await connect();
    await setSteps(await addProject('Web'), [scriptStep('A')]);
    expect((await put('projects/web/deploymentprocesses', { Version: 1 })).Steps).toEqual([]);
  });

  it("checks a package's feed only under a quirk", async () => {
    const { octopus, addProject, setSteps } = await connect();
    const project = await addProject('Web');
    const steps = [scriptStep('A', { Packages: [{ PackageId: 'Shop.Web', FeedId: 'built-in' }] })];
    expect((await setSteps(project, steps)).Steps[0].Actions[0].Packages[0].FeedId).toBe('built-in');
    octopus.configure({ quirks: { checksIdsInValues: true } });
    await expect(setSteps(project, steps)).rejects.toThrow("'built-in'");
  });

  it('takes the id of a version donor as the donor, so it cannot stay beside a template', async () => {
    const { edit, addProject, setSteps } = await connect();
    const { Steps } = await setSteps(await addProject('Web'), [packageStep('Deploy')]);
    const { VersioningStrategy } = await edit('projects/web', {
      VersioningStrategy: { DonorPackageStepId: Steps[0].Actions[0].Id },
    });
    expect(VersioningStrategy).toMatchObject({ Template: null, DonorPackage: { DeploymentAction: 'Deploy' } });
    const halfChanged = { ...VersioningStrategy, Template: '1.0', DonorPackage: null };
    await expect(edit('projects/web', { VersioningStrategy: halfChanged })).rejects.toThrow('Only one of');
  });

  it('refuses the database routes of a project in Git, but not a rename', async () => {
    const { octopus, get, edit, addProject } = await connect();
    await addProject('Web', { VersioningStrategy: { Template: '1.#{N}' } });
    octopus.convertToGit('Web');
    await expect(get('projects/web/deploymentprocesses')).rejects.toThrow('version controlled');
    await expect(edit('projects/web', { ReleaseNotesTemplate: 'Notes' })).rejects.toThrow('version controlled');
    await edit('projects/web', { Name: 'Shop' });
    expect((await get('projects/web/main/deploymentsettings')).VersioningStrategy.Template).toBe('1.#{N}');
  });
});

describe('secrets', () => {
  it('keeps, replaces and clears a sensitive value, and never shows it', async () => {
    const { octopus, get, post, edit } = await connect();
    const { Id } = await post('accounts', {
      Name: 'Db',
      AccountType: 'UsernamePassword',
      Password: sensitive('first-secret'),
    });
    const after = async (changes: object) => (await edit(`accounts/${Id}`, changes)) && octopus.reveal(Id).Password;
    expect(await after({ Username: 'app' })).toBe('first-secret');
    expect(await after({ Password: sensitive('second-secret') })).toBe('second-secret');
    expect(JSON.stringify([await get('accounts'), await get('events')])).not.toContain('-secret');
    expect(await after({ Password: { HasValue: false } })).toBeNull();
  });

  it('keeps a sensitive variable only under its id', async () => {
    const { octopus, addProject, setVariables } = await connect();
    const project = await addProject('Web');
    const [variable] = (await setVariables(project, [{ Name: 'Key', Value: 'hidden', IsSensitive: true }])).Variables;
    expect(variable).toMatchObject({ Value: null, Type: 'Sensitive' });
    await setVariables(project, [variable, { ...variable, Id: null }]);
    expect(octopus.reveal(project.VariableSetId).Variables.map((each) => each.Value)).toEqual(['hidden', null]);
  });
});

describe('deletion', () => {
  it('is refused while something uses the document, and takes children along', async () => {
    const { get, post, remove, addProject, setVariables } = await connect();
    const environment = await post('environments', { Name: 'Production' });
    const lifecycle = await post('lifecycles', {
      Name: 'Fast',
      Phases: [{ Name: 'Live', OptionalDeploymentTargets: [environment.Id] }],
    });
    const account = await post('accounts', { Name: 'Db', AccountType: 'UsernamePassword' });
    const project = await addProject('Web', { LifecycleId: lifecycle.Id });
    await setVariables(project, [{ Name: 'Db', Type: 'UsernamePasswordAccount', Value: account.Id }]);
    const paths = [`lifecycles/${lifecycle.Id}`, `environments/${environment.Id}`, `accounts/${account.Id}`];
    for (const path of paths) await expect(remove(path)).rejects.toThrow(/400.*cannot be deleted/);
    await remove(`projects/${project.Id}`);
    for (const path of paths) await remove(path);
    expect([await get('channels/all'), await get('variables/all')]).toEqual([[], []]);
  });

  it('needs the task queue of a space to be stopped', async () => {
    const { get, post, edit, remove } = await connect();
    await post('/api/spaces', { Name: 'Second', SpaceManagersTeams: ['teams-managers'] });
    await expect(remove('/api/spaces/second')).rejects.toThrow('task queue');
    await edit('/api/spaces/second', { TaskQueueStopped: true });
    await remove('/api/spaces/second');
    await expect(get('/api/Spaces-2/lifecycles')).rejects.toThrow('404');
  });
});

describe('tenants', () => {
  async function estate() {
    const client = await connect();
    const { post, put, addProject, get } = client;
    const ids = [(await post('environments', { Name: 'Test' })).Id, (await post('environments', { Name: 'Live' })).Id];
    await post('tagsets', { Name: 'Tier', Tags: [{ Name: 'Gold' }, { Name: 'Tin' }] });
    await addProject('Web', { Templates: [{ Id: 'url', Name: 'Url' }] });
    await post('tenants', { Name: 'North', TenantTags: ['tier/gold'], ProjectEnvironments: { 'Projects-1': ids } });
    const Variables = ids.map((id) => ({
      OwnerId: 'Projects-1',
      TemplateId: 'url',
      Value: id,
      Scope: { EnvironmentIds: [id] },
    }));
    await put('tenants/Tenants-1/projectvariables', { Variables });
    const values = async () => (await get('tenants/Tenants-1/projectvariables')).Variables.map((value) => value.Value);
    return { ...client, values };
  }

  it('shows the same values on the older route, and refuses a stale token', async () => {
    const { get, put, values } = await estate();
    const nested = await get('tenants/Tenants-1/variables');
    nested.ProjectVariables['Projects-1'].Variables['Environments-2'].url = 'changed';
    await put('tenants/Tenants-1/variables', nested);
    expect(await values()).toEqual(['Environments-1', 'changed']);
    await expect(put('tenants/Tenants-1/variables', nested)).rejects.toThrow('out of date');
  });

  it("loses values with a lifecycle's environment, and with their template's id", async () => {
    const { post, edit, values } = await estate();
    const lifecycle = await post('lifecycles', {
      Name: 'Short',
      Phases: [{ Name: 'Test', OptionalDeploymentTargets: ['Environments-1'] }],
    });
    await edit('projects/web', { LifecycleId: lifecycle.Id });
    expect(await values()).toEqual(['Environments-1']);
    await edit('projects/web', { Templates: [{ Name: 'Url' }] });
    expect(await values()).toEqual([]);
  });

  it('follows a renamed tag, is found by it, and keeps it from being removed', async () => {
    const { get, edit } = await estate();
    await edit('tagsets/TagSets-1', (tagSet) => (tagSet.Tags[0].Name = 'Platinum'));
    expect(await get('tenants/all?tags=Tier/Platinum,Tier/Tin&projectId=Projects-1')).toMatchObject([
      { TenantTags: ['Tier/Platinum'] },
    ]);
    expect(await get('tenants/all?tags=Tier/Tin')).toEqual([]);
    await expect(edit('tagsets/TagSets-1', { Tags: [] })).rejects.toThrow('in use');
  });
});

it('keeps old versions of a step template, and knows where it is used', async () => {
  const { get, post, edit, remove, addProject, setSteps } = await connect();
  const { Id } = await post('actiontemplates', {
    Name: 'Probe',
    ActionType: 'Octopus.Script',
    Properties: { Body: 'one' },
  });
  expect((await edit(`actiontemplates/${Id}`, { Properties: { Body: 'two' } })).Version).toBe(1);
  expect(await get(`actiontemplates/${Id}/versions/0`)).toMatchObject({
    Id: expect.not.stringContaining(Id),
    Properties: { Body: 'one' },
  });
  await setSteps(await addProject('Web'), [scriptStep('Check', { Properties: { 'Octopus.Action.Template.Id': Id } })]);
  expect(await get(`actiontemplates/${Id}/usage`)).toMatchObject([{ ProjectName: 'Web', ActionName: 'Check' }]);
  await expect(remove(`actiontemplates/${Id}`)).rejects.toThrow('currently used');
});

it('publishes a runbook snapshot that has a version for each package, and freezes the process', async () => {
  const { octopus, get, post, edit, addProject } = await connect();
  const ProjectId = (await addProject('Web')).Id;
  const runbook = await post('runbooks', { Name: 'Backup', ProjectId, RunRetentionPolicy: { QuantityToKeep: 5 } });
  await edit(`runbookProcesses/${runbook.RunbookProcessId}`, { Steps: [packageStep('Dump')] });
  const snapshot = { Name: 'First', ProjectId, RunbookId: runbook.Id };
  await expect(post('runbookSnapshots', snapshot)).rejects.toThrow('No version');
  octopus.setPackageVersions('Shop.Web', ['2.0.0-beta', '1.4.0']);
  const [{ Version }] = (await get('feeds/feeds-builtin/packages/versions?packageId=shop.web&includePreRelease=false'))
    .Items;
  expect(Version).toBe('1.4.0');
  const made = await post('runbookSnapshots?publish=true', {
    ...snapshot,
    SelectedPackages: [{ ActionName: 'Dump', Version }],
  });
  await edit(`runbookProcesses/${runbook.RunbookProcessId}`, { Steps: [] });
  expect((await get(`runbooks/${runbook.Id}`)).PublishedRunbookSnapshotId).toBe(made.Id);
  expect(names((await get(`runbookProcesses/${made.FrozenRunbookProcessId}`)).Steps)).toEqual(['Dump']);
});

it("reads a certificate's thumbprint, and archives the one that is replaced", async () => {
  const { get, post } = await connect();
  const [first, second] = rootCertificates.slice(0, 2).map((pem) => ({
    data: Buffer.from(pem).toString('base64'),
    Thumbprint: createHash('sha1')
      .update(Buffer.from(pem.replace(/-----.*/g, ''), 'base64'))
      .digest('hex')
      .toUpperCase(),
  }));
  await expect(post('certificates', { Name: 'Bad', CertificateData: sensitive('AAAA') })).rejects.toThrow(
    'Unable to parse',
  );
  const { Id } = await post('certificates', { Name: 'Site', CertificateData: sensitive(first.data) });
  expect(await post(`certificates/${Id}/replace`, { CertificateData: second.data })).toMatchObject({
    Thumbprint: first.Thumbprint,
    ReplacedBy: Id,
  });
  expect(await get('certificates/all')).toMatchObject([{ Id, Thumbprint: second.Thumbprint }]);
});

describe('the audit log', () => {
  it('is newest first, names the author, and does not name the owner of a process', async () => {
    const { octopus, get, addProject, setSteps } = await connect();
    await setSteps(await addProject('Web'), [scriptStep('A')]);
    octopus.person.edit('projects/web', (project) => (project.Description = 'Mine'));
    const { Items } = await get('events');
    expect(Items.map((event) => [event.Category, event.Username, ...event.RelatedDocumentIds])).toEqual([
      ['Modified', octopus.personUsername, 'Projects-1'],
      ['Modified', octopus.username, 'deploymentprocess-Projects-1'],
      ['Created', octopus.username, 'Projects-1'],
    ]);
    expect(Items[0].ChangeDetails.Differences).toEqual([{ op: 'replace', path: '/Description', value: 'Mine' }]);
  });

  it('filters by space, time, category and document', async () => {
    const { octopus, get, post, remove } = await connect();
    await post('/api/spaces', { Name: 'Second', SpaceManagersTeams: ['teams-managers'] });
    await post('/api/Spaces-2/environments', { Name: 'Test' });
    octopus.configure({ quirks: { clockSkewMs: 3_600_000 } });
    await remove(`environments/${(await post('environments', { Name: 'Test' })).Id}`);
    const count = async (query: string) => (await get(`/api/events?${query}`)).TotalResults;
    const queries = [
      '',
      'spaces=all',
      'spaces=all&includeSystem=true',
      'eventCategories=Deleted',
      'spaces=all&regardingAny=Environments-1,X',
    ];
    expect(await Promise.all(queries.map(count))).toEqual([2, 3, 4, 1, 1]);
    expect(await count(`spaces=all&from=${new Date(Date.now() + 1_800_000).toISOString()}`)).toBe(2);
  });

  it('can show a later event before an earlier one', async () => {
    const { get, post } = await connect({ quirks: { eventDelayMs: 3_600_000 } });
    for (const Name of ['A', 'B', 'C']) await post('environments', { Name });
    expect((await get('events')).Items.map((event) => event.Id)).toEqual(['Events-3', 'Events-1']);
  });
});
