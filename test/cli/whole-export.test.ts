/** What an export could lose, show or send astray while it exits 0. */
import { describe, expect, it } from 'vitest';
import { addProject, addVariables, buildEstate, contentOf, restStep, setSteps } from './estate.js';
import { documentsIn, server } from './support.js';

const SENSITIVE = { 'Octopus.ControlType': 'Sensitive' };

async function exported(build: (source, shop) => unknown) {
  const source = await server({ idOffset: 7000 });
  build(source, addProject(source.octopus, 'Shop'));
  const { stdout, stderr } = await source.run('export');
  const manifests = documentsIn(stdout);
  const specOf = (kind) => manifests.find((each) => each.kind === kind)?.spec;
  return { source, stdout, stderr, manifests, specOf };
}

/** Previews and applies the manifests on a new server, and gives that. */
async function moved(manifests) {
  const target = await server();
  const [preview, applied] = [await target.diff(manifests), await target.apply(manifests)];
  expect([preview.status, applied.status], preview.stderr + applied.stderr).toEqual([1, 0]);
  return target;
}

const approval = (teams) => {
  const Properties = { 'Octopus.Action.Manual.Instructions': 'Go', 'Octopus.Action.Manual.ResponsibleTeamIds': teams };
  return { Name: 'Approve', Actions: [{ Name: 'Approve', ActionType: 'Octopus.Manual', Properties }] };
};

describe('an export moves', () => {
  it('a step with a Git dependency that has no name, and then shows no difference', async () => {
    const dependency = { RepositoryUri: 'https://example.com/a.git', DefaultBranch: 'main' };
    const GitDependencies = [{ Name: '', GitCredentialType: 'Anonymous', ...dependency }];
    const { source, manifests } = await exported(({ octopus }, shop) =>
      setSteps(octopus, shop, [restStep('Run', 'true', { GitDependencies })]),
    );
    const target = await moved(manifests);
    expect(contentOf(target.octopus)).toEqual(contentOf(source.octopus));
    expect((await target.diff(manifests)).status).toBe(0);
  });

  it("a scope on a runbook's step whose name another step has", async () => {
    const { manifests } = await exported(({ octopus, person }, shop) => {
      setSteps(octopus, shop, [restStep('Run')]);
      const fields = { RunRetentionPolicy: { QuantityToKeep: 5 }, ConnectivityPolicy: {} };
      const { RunbookProcessId } = person.post('runbooks', { Name: 'Back/up', ProjectId: shop.Id, ...fields });
      const { Steps } = person.edit(`runbookProcesses/${RunbookProcessId}`, (doc) => (doc.Steps = [restStep('Run')]));
      addVariables(octopus, shop, [{ Name: 'Mode', Value: 'dump', Scope: { Action: [Steps[0].Actions[0].Id] } }]);
    });
    const { person, named } = await moved(manifests);
    const { Steps } = person.get(`runbookProcesses/${named('runbooks', 'Back/up').RunbookProcessId}`);
    const { Variables } = person.get(`variables/${named('projects', 'Shop').VariableSetId}`);
    expect(Variables[0].Scope.Action).toEqual([Steps[0].Actions[0].Id]);
  });

  it('ids in a list of teams, in the options of a drop-down, and between expressions', async () => {
    const { manifests, stdout } = await exported(({ octopus, person }, shop) => {
      const team = person.post('/api/teams', { Name: 'Ops, West', SpaceId: octopus.spaceId }).Id;
      const [a, b] = ['Dev', 'Live'].map((Name) => person.post('environments', { Name }).Id);
      setSteps(octopus, shop, [approval(`teams-everyone,${team}`)]);
      const DisplaySettings = { 'Octopus.ControlType': 'Select', 'Octopus.SelectOptions': `${a}|One\r\n${b}|Two` };
      addVariables(octopus, shop, [{ Name: 'To', Value: `#{if X}${a}#{else}${b}#{/if}`, Prompt: { DisplaySettings } }]);
    });
    expect(stdout).not.toMatch(/s-70\d\d/);
    const { person, named } = await moved(manifests);
    const [shop, dev, live] = [named('projects', 'Shop'), named('environments', 'Dev'), named('environments', 'Live')];
    const { Properties } = person.get(`deploymentprocesses/${shop.DeploymentProcessId}`).Steps[0].Actions[0];
    expect(Properties['Octopus.Action.Manual.ResponsibleTeamIds']).toContain(named('teams', 'Ops, West').Id);
    expect(person.get(`variables/${shop.VariableSetId}`).Variables[0]).toMatchObject({
      Value: `#{if X}${dev.Id}#{else}${live.Id}#{/if}`,
      Prompt: { DisplaySettings: { 'Octopus.SelectOptions': `${dev.Id}|One\r\n${live.Id}|Two` } },
    });
  });
});

describe('an export', () => {
  it('pins a team that the user cannot see, also beside one that has a name', async () => {
    const { stdout } = await exported(({ octopus }, shop) => setSteps(octopus, shop, [approval('#{More},Teams-99')]));
    expect(stdout).toContain('$(octopus.id:Teams-99@');
  });

  it('warns of an id in a key, in the name of a variable, or inside an expression', async () => {
    const { stderr, stdout } = await exported(({ octopus, person }, shop) => {
      const { Id } = person.post('environments', { Name: 'Dev' });
      setSteps(octopus, shop, [restStep('Run', 'true', { Inputs: { urls: { [Id]: 'a' } } })]);
      addVariables(octopus, shop, [{ Name: `Url[${Id}]`, Value: `#{Other[${Id}]}` }]);
    });
    expect(stdout).not.toContain('$(octopus.');
    expect(stderr).toMatch(/DeploymentProcess shop: .*the key "Environments-7001" holds the id/);
    expect(stderr).toMatch(/VariableSet shop: .*the name "Url\[Environments-7001\]" holds the id/);
  });

  it('by a user who sees only some values says so, and does not prune', async () => {
    const { octopus, run } = await server();
    buildEstate(octopus);
    octopus.deny('VariableViewUnscoped');
    const { stdout, stderr } = await run('export');
    expect(stdout).not.toContain('prune');
    for (const title of ['VariableSet web-shop', 'OctopusTenant north'])
      expect(stderr).toMatch(new RegExp(`${title}: the user may see only some.*VariableViewUnscoped`));
  });

  it('lists a password in an address', async () => {
    const { stderr } = await exported(({ person }) =>
      person.post('feeds', { Name: 'Hub', FeedType: 'Docker', FeedUri: 'https://ci:hunter2@example.com' }),
    );
    expect(stderr).toMatch(/look like passwords.*\n {2}OctopusFeed hub: feedUri/);
    expect(stderr).not.toContain('hunter2');
  });
});

it("a diff knows that the files provide another project's runbook", async () => {
  const { manifests } = await exported(({ octopus, person }, shop) => {
    const fields = { RunRetentionPolicy: { QuantityToKeep: 5 }, ConnectivityPolicy: {} };
    const { Id } = person.post('runbooks', { Name: 'Backup', ProjectId: addProject(octopus, 'Ops').Id, ...fields });
    addVariables(octopus, shop, [{ Name: 'Runbook', Value: Id }]);
  });
  const { octopus, diff } = await server();
  for (const name of ['Shop', 'Ops']) addProject(octopus, name);
  expect((await diff(manifests)).status).toBe(1);
  const { stderr } = await diff(manifests.filter(({ kind }) => kind !== 'OctopusRunbook'));
  expect(stderr).toContain(`Waiting for project "Ops"'s runbook "Backup"`);
});

it('plain values of Sensitive fields reach neither an export nor a diff', async () => {
  const { source, stdout, stderr, manifests, specOf } = await exported(({ octopus, person }, shop) => {
    const Parameters = [
      { Name: 'Key', DefaultValue: '#{if Live}hunter2-a#{else}hunter2-b#{/if}', DisplaySettings: SENSITIVE },
      { Name: 'Dropped', DisplaySettings: SENSITIVE },
    ];
    const { Properties, ActionType } = restStep('Any').Actions[0];
    const { Id } = person.post('actiontemplates', { Name: 'Queue', ActionType, Properties, Parameters });
    const use = { 'Octopus.Action.Template.Id': Id, 'Octopus.Action.Template.Version': '0', Dropped: 'hunter2-c' };
    setSteps(octopus, shop, [restStep('Run', undefined, { Properties: use })]);
    person.edit(`actiontemplates/${Id}`, (template) => template.Parameters.pop());
    addVariables(octopus, shop, [{ Name: 'Asked', Value: 'hunter2-d', Prompt: { DisplaySettings: SENSITIVE } }]);
  });
  expect(stdout + stderr).not.toContain('hunter2');

  specOf('OctopusStepTemplate').parameters = [];
  specOf('DeploymentProcess').steps = [];
  Object.assign(specOf('VariableSet'), { variables: [], ignore: [] });
  const shown = await source.diff(manifests);
  for (const path of ['parameters[Key]', 'steps[Run]', 'variables[Asked]']) expect(shown.stdout).toContain(path);
  expect(shown.stdout + shown.stderr).not.toContain('hunter2');
});

it("a Sensitive parameter's plain value among its template's own properties stays out of an export", async () => {
  const { source, stdout, manifests } = await exported(({ person }) =>
    person.post('actiontemplates', {
      ...{ Name: 'Login', ActionType: 'Octopus.Script', Properties: { Password: 'hunter2', User: 'ci' } },
      Parameters: [{ Name: 'Password', DisplaySettings: SENSITIVE }],
    }),
  );
  expect(stdout).toContain('User: ci');
  expect(stdout).not.toContain('hunter2');
  expect((await source.apply(manifests)).status).toBe(0);
  expect(source.named('actiontemplates', 'Login').Properties.Password).toBe('hunter2');
});
