/** Whatever a server holds, its export validates, changes only markers there, and applies on another. */
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { describe, expect, it, onTestFinished } from 'vitest';
import { addProject, addVariables, contentOf, restStep, setSteps } from './estate.js';
import { cli, documentsIn, folderWith, server } from './support.js';

/** The simulator as a newer server: on the wire, each key of `words` reads as its value. */
async function speaking(octopus, words: Record<string, string>) {
  const swap = (body, pairs) => pairs.reduce((result, [from, to]) => result.replaceAll(`"${from}"`, `"${to}"`), body);
  const pairs = Object.entries(words);
  const proxy = createServer(async (request, response) => {
    const body =
      swap(
        await text(request),
        pairs.map((pair) => pair.toReversed()),
      ) || undefined;
    const headers = { 'X-Octopus-ApiKey': octopus.apiKey, 'Content-Type': 'application/json' };
    const reply = await fetch(octopus.url + request.url, { method: request.method, headers, body });
    response.writeHead(reply.status, { 'Content-Type': 'application/json' }).end(swap(await reply.text(), pairs));
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void proxy.close().closeAllConnections());
  return { OCTOPUS_URL: `http://127.0.0.1:${(proxy.address() as any).port}`, OCTOPUS_API_KEY: octopus.apiKey };
}

async function roundTrip(build: (source, shop) => unknown, words = {}) {
  const source = await server();
  build(source, addProject(source.octopus, 'Shop'));
  const env = await speaking(source.octopus, words);
  const before = contentOf(source.octopus);
  const { stdout, stderr } = await cli(['export'], { env });
  for (const command of ['validate', 'diff', 'apply', 'apply']) {
    const result = await cli([command, '-f', '-'], { env, stdin: stdout });
    expect(result.status, `${command}: ${result.stdout}${result.stderr}`).toBe(0);
  }
  expect(contentOf(source.octopus)).toEqual(before);
  const target = await server({ idOffset: 500 });
  const manifests = documentsIn(stdout);
  const moved = await target.apply(manifests);
  expect(moved.status, moved.stderr).toBe(0);
  const specOf = (kind, name?) =>
    manifests.find((each) => each.kind === kind && (!name || each.metadata.name === name))?.spec;
  return { stdout, stderr, specOf };
}

const SENSITIVE = { 'Octopus.ControlType': 'Sensitive' };

describe('the export of', () => {
  it('plain values of Sensitive fields holds none of them', async () => {
    const { stdout, stderr } = await roundTrip(({ octopus, person }, shop) => {
      const Parameters = [{ Name: 'Password', DefaultValue: 'guest', DisplaySettings: SENSITIVE }];
      const { Properties, ActionType } = restStep('Any').Actions[0];
      const template = person.post('actiontemplates', { Name: 'Queue', ActionType, Properties, Parameters });
      const use = (Name, Password) =>
        restStep(Name, undefined, {
          Properties: { 'Octopus.Action.Template.Id': template.Id, 'Octopus.Action.Template.Version': '0', Password },
        });
      setSteps(octopus, shop, [use('A', 'guest'), use('B', 'guest-2'), use('C', '#{Bound}')]);
      person.edit(`projects/${shop.Id}`, (project) => (project.Templates = Parameters));
      person.post('libraryvariablesets', { Name: 'Common', ContentType: 'Variables', Templates: Parameters });
      addVariables(octopus, shop, [{ Name: 'Asked', Value: 'guest-3', Prompt: { DisplaySettings: SENSITIVE } }]);
    });
    expect(stdout + stderr).not.toContain('guest');
    expect(stdout).toContain('#{Bound}');
    expect(stderr).toContain('OctopusStepTemplate queue: parameters[Password].defaultValueFrom');
  });

  it('newer enum values keeps them, and the rest of their objects', async () => {
    const { stderr, specOf } = await roundTrip(
      ({ octopus, person }, shop) => {
        setSteps(octopus, shop, [restStep('Run', 'a', {}, { PackageRequirement: 'AfterPackageAcquisition' })]);
        person.edit(`projects/${shop.Id}`, (project) => (project.TenantedDeploymentMode = 'TenantedOrUntenanted'));
        const Value = person.get('workerpools').Items[0].Id;
        addVariables(octopus, shop, [
          { Name: 'Pool', Type: 'WorkerPool', Value },
          { Name: 'Port', Value: '80' },
        ]);
      },
      { AfterPackageAcquisition: 'Sometime', TenantedOrUntenanted: 'Mixed', WorkerPool: 'Quantum' },
    );
    expect(stderr).toContain('spec.steps[Run].packageRequirement: this release does not know "Sometime"');
    expect(specOf('DeploymentProcess')).toMatchObject({
      steps: [{ name: 'Run' }],
      ignore: ['steps[Run].packageRequirement'],
    });
    expect(specOf('OctopusProject').ignore).toEqual(['tenantedDeploymentMode']);
    expect(specOf('VariableSet')).toMatchObject({
      variables: [{ name: 'Port' }],
      ignore: ['variables[Pool]'],
      prune: true,
    });
  });

  it('newer types of trigger, feed and account leaves them out', async () => {
    const { stderr, specOf } = await roundTrip(
      ({ person }, shop) => {
        person.post('feeds', { Name: 'Charts', FeedType: 'Helm', FeedUri: 'https://charts.example.com' });
        person.post('accounts', { Name: 'Login', AccountType: 'UsernamePassword', Username: 'a' });
        const [Filter, Action] = [{ FilterType: 'MachineFilter' }, { ActionType: 'AutoDeploy' }];
        person.post('projecttriggers', { Name: 'New', ProjectId: shop.Id, Filter, Action });
      },
      { Helm: 'Cargo', UsernamePassword: 'Passkey', MachineFilter: 'MoonFilter' },
    );
    for (const kind of ['OctopusFeed', 'OctopusAccount', 'OctopusTrigger']) {
      expect(specOf(kind)).toBeUndefined();
      expect(stderr).toMatch(new RegExp(`${kind} \\S+: it was left out`));
    }
  });

  it('what is too long, or named twice, keeps it', async () => {
    const { specOf } = await roundTrip(
      ({ octopus, person }, shop) => {
        addVariables(octopus, shop, [
          { Name: 'Long', Value: '1' },
          { Name: 'Scoped', Value: '2', Scope: { Role: ['r'.repeat(501)] } },
          { Name: 'Port', Value: '80' },
        ]);
        const templates = (...names) => names.map((Name) => ({ Name, DisplaySettings: {} }));
        setSteps(octopus, shop, [restStep('Run'), restStep('Twin', 'other')]);
        person.post('libraryvariablesets', { Name: 'Common', Templates: templates('Url', 'Upper') });
      },
      { Long: 'n'.repeat(1_200), Twin: 'Run', Upper: 'URL' },
    );
    expect(specOf('DeploymentProcess')).toMatchObject({ ignore: ['steps'] });
    expect(specOf('VariableSet', 'shop').variables).toEqual([{ name: 'Port', value: '80' }]);
    expect(specOf('VariableSet', 'common').library.templates).toEqual([{ name: 'Url' }]);
  });

  it('two objects of one name takes neither for the other', async () => {
    const { stderr, specOf } = await roundTrip(
      ({ person }) => ['Same', 'Twin'].map((Name) => person.post('environments', { Name, Description: `Of ${Name}` })),
      { Twin: 'Same' },
    );
    expect(specOf('OctopusEnvironment')).toBeUndefined();
    expect(stderr).toContain('Another has the same name, "Same"');
  });
});

describe('export', () => {
  it("of a new space leaves another server's managers and defaults as they are", async () => {
    const [source, target] = [await server(), await server()];
    const manage = ({ person }, Username) => {
      const { Id } = person.post('/api/users', { Username, DisplayName: Username });
      person.edit('/api/teams/teams-spacemanagers-Spaces-1', (doc) => (doc.MemberUserIds = [Id]));
    };
    manage(source, 'ann');
    manage(target, 'bob');
    target.person.edit('lifecycles/Lifecycles-1', (doc) => (doc.Phases = [{ Name: 'Theirs' }]));
    target.person.post('workerpools', { Name: 'Theirs', WorkerPoolType: 'StaticWorkerPool', IsDefault: true });
    const before = contentOf(target.octopus);
    const { stdout, stderr } = await source.run('export');
    expect(stderr).toContain("OctopusTeam space-managers: it is one of Octopus's own teams");
    expect((await target.apply(documentsIn(stdout))).status).toBe(0);
    expect(contentOf(target.octopus)).toEqual(before);
  });

  it('does not ask another server for the slug that a renamed default kept', async () => {
    const { specOf } = await roundTrip(({ person }) =>
      person.edit('lifecycles/Lifecycles-1', (doc) => (doc.Name = 'Ours')),
    );
    expect(specOf('OctopusLifecycle')).toMatchObject({ name: 'Ours', resetOmitted: true });
  });

  it('warns of a manifest that is too large for Kubernetes, with the remedy', async () => {
    const { run, octopus } = await server();
    const shop = addProject(octopus, 'Shop');
    setSteps(
      octopus,
      shop,
      ['A', 'B'].map((name) => restStep(name, 'x'.repeat(150_000))),
    );
    addVariables(
      octopus,
      shop,
      ['A', 'B'].map((Name) => ({ Name, Value: 'x'.repeat(800_000) })),
    );
    const { stderr } = await run('export');
    expect(stderr).toMatch(/DeploymentProcess shop is 294 KiB, too large .* --script-files, or use .*--server-side/);
    expect(stderr).toMatch(/VariableSet shop is \d+ KiB, .* etcd\. To go on, split/);
    expect((await run('export', '--script-files', '-o', folderWith())).stderr).not.toContain(
      'DeploymentProcess shop is',
    );
  });
});
