import { describe, expect, it } from 'vitest';
import { writeYaml } from '../../src/formats/yaml.js';
import {
  deploymentProcess,
  fromSecret,
  manifest,
  project,
  scriptStep,
  secret,
  variableSet,
} from '../support/manifests.js';
import { addProject, addVariables, restStep, setSteps } from './estate.js';
import { cli, envFor, server } from './support.js';

const script = (body) => ({ script: { syntax: 'Bash', body } });
const lines = (changed) =>
  Array.from({ length: 12 }, (_, index) => (index === 7 ? changed : `echo ${index + 1}`)).join('\n');
const shop = (steps, variables = []) => [
  project('shop'),
  deploymentProcess('shop', steps),
  variableSet('shop', variables),
];

async function applied(manifests, ...flags) {
  const bench = await server();
  expect((await bench.apply(manifests, ...flags)).status).toBe(0);
  bench.octopus.resetRequests();
  return bench;
}

describe('diff', () => {
  const before = shop([scriptStep('A', script(lines('old'))), scriptStep('B')], [{ name: 'Host', value: 'one' }]);
  const after = shop([scriptStep('A', script(lines('new')))], [{ name: 'Host', value: '1.10' }]);

  it('shows fields, and scripts by line, and writes nothing', async () => {
    const { diff, octopus } = await applied(before);
    expect(await diff(before)).toEqual({ status: 0, stdout: '', stderr: '3 unchanged\n' });
    const { status, stdout, stderr } = await diff(after);
    expect(stdout).toBe(`DeploymentProcess shop (to update)
  ~ steps[A].script.body
  @     line 5
        echo 5
        echo 6
        echo 7
  -     old
  +     new
        echo 9
        echo 10
        echo 11
  - steps[B]
  -     name: B
  -     slug: b
  -     condition: Success
  -     startTrigger: StartAfterPrevious
  -     packageRequirement: LetOctopusDecide
  -     actionType: Octopus.Script
  -     script:
  -       syntax: Bash
  -       body: echo B
  -     runOnServer: true

VariableSet shop (to update)
  ~ variables[Host].value
  -     one
  +     "1.10"
`);
    expect([status, stderr, octopus.writes()]).toEqual([1, '2 to update, 1 unchanged\n', []]);
  });

  it('says when only line endings change', async () => {
    const { diff } = await applied(shop([scriptStep('A', script('a\r\nb\r\n'))]));
    expect((await diff(shop([scriptStep('A', script('a\nb\n'))]))).stdout).toMatch(
      /body\n.*line endings change from CRLF to LF\n$/,
    );
  });

  it('has colours on a terminal, unless NO_COLOR is set', async () => {
    const { octopus } = await applied(before);
    const onTerminal = async (env) =>
      (await cli(['diff', '-f', '-'], { stdin: writeYaml(after), isTTY: true, env: { ...envFor(octopus), ...env } }))
        .stdout;
    expect(await onTerminal({})).toContain('\x1b[32m+     new\x1b[39m');
    expect(await onTerminal({ NO_COLOR: '1' })).not.toContain('\x1b');
  });

  it('gives JSON', async () => {
    const { stdout } = await (await applied(before)).diff(after, '--format', 'json');
    expect(JSON.parse(stdout)).toMatchObject({
      summary: { updated: 2, unchanged: 1 },
      resources: [
        { kind: 'OctopusProject', name: 'shop', action: 'unchanged', id: 'Projects-1' },
        { kind: 'DeploymentProcess', action: 'updated' },
        { changes: [{ path: 'variables[Host].value', desired: '1.10', actual: 'one' }] },
      ],
    });
  });

  it("keeps people's text from acting on the terminal or on Markdown", async () => {
    const { diff, octopus, named } = await applied(before);
    const text = 'a\n```\n</details><img src=x>\n````\n\x1b[2J\r# b\u202E';
    setSteps(octopus, named('projects', 'shop'), [restStep('A', text), restStep('C ``` \x1b[31m')]);
    const adopting = before.map((each) => ({ ...each, spec: { ...each.spec, adopt: true } }));
    const [plain, markdown] = [(await diff(adopting)).stdout, (await diff(adopting, '--format', 'markdown')).stdout];
    expect(plain).toContain('\\u001b[2J\\r# b\\u202e');
    expect(plain + markdown).not.toMatch(/(?!\n)\p{Cc}|\u202E/u);
    expect(markdown.replace(/^`{5}diff\n[^]*?\n`{5}$/m, 'CODE')).toBe(
      '### Octopus: 1 to update, 2 unchanged\n\n<details open><summary><b>DeploymentProcess shop</b> (to update)</summary>\n\nCODE\n\n</details>\n',
    );
  });

  it('takes markers, secrets and variables that stay for notes, not differences', async () => {
    const { diff, octopus } = await server();
    addVariables(octopus, addProject(octopus, 'shop'), [
      { Name: 'Theirs', Value: 'x' },
      { Name: 'Key', Value: 'old', Type: 'Sensitive', IsSensitive: true },
    ]);
    const variables = variableSet('shop', [{ name: 'Key', valueFrom: fromSecret('db', 'key') }], { adopt: true });
    const { status, stdout, stderr } = await diff([
      project('shop', { adopt: true }),
      variables,
      secret('db', { key: 'planted' }),
    ]);
    expect([status, stdout]).toEqual([0, '']);
    expect(stderr).toMatch(/ownership marker[^]*Secrets cannot be compared[^]*left there: variables\[Theirs\]/);
  });
});

describe("diff in a pull request, on the operator's objects and without Secrets", () => {
  const password = { name: 'Key', valueFrom: fromSecret('db', 'key') };
  const owned = () =>
    applied([...shop([scriptStep('A')], [password]), secret('db', { key: 'planted' })], '--installation', 'cluster');

  it('shows nothing for the same files, and the change for others', async () => {
    const { diff } = await owned();
    const same = await diff(shop([scriptStep('A')], [password]));
    expect([same.status, same.stdout]).toEqual([0, '']);
    expect(same.stderr).toMatch(/Owned by installation "cluster"[^]*apply would need it: Secret "db"/);
    expect(await diff(shop([scriptStep('A', { disabled: true })], [password]))).toMatchObject({
      status: 1,
      stdout: expect.stringContaining('steps[A].disabled'),
    });
  });

  it("works when the operator's namespace is not in the files, and says which it is", async () => {
    const { diff } = await applied(shop([scriptStep('A')]), '--installation', 'cluster', '-n', 'team');
    expect(await diff(shop([scriptStep('B')]))).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('use --namespace team'),
    });
  });

  it('accepts names that the same files would create', async () => {
    const { diff } = await owned();
    const step = scriptStep('New', { environments: ['staging'], channels: ['Beta'], tenantTags: ['Tier/Gold'] });
    const { status, stderr } = await diff([
      ...shop([step], [{ name: 'V', scope: { steps: ['New'] } }]),
      manifest('OctopusEnvironment', 'e', { name: 'Staging' }),
      manifest('OctopusChannel', 'c', { name: 'Beta', projectRef: { name: 'shop' } }),
      manifest('OctopusTagSet', 't', { name: 'Tier', tags: [{ name: 'Gold' }] }),
    ]);
    expect([status, stderr]).toEqual([1, expect.stringContaining('3 to create, 2 to update')]);
  });

  it.for<[string, object[]]>([
    [
      'environment "Stagin"',
      [...shop([scriptStep('A', { environments: ['Stagin'] })]), manifest('OctopusEnvironment', 'staging')],
    ],
    [
      'environment "staging"',
      [...shop([scriptStep('A', { environments: ['staging'] })]), manifest('OctopusLifecycle', 'staging')],
    ],
    [
      'step "B"',
      [
        ...shop([scriptStep('A')], [{ name: 'V', scope: { steps: ['B'] } }]),
        project('other'),
        deploymentProcess('other', [scriptStep('B')]),
      ],
    ],
    [
      'ConfigMap "gone"',
      shop([
        scriptStep('A', { script: { syntax: 'Bash', bodyFrom: { configMapKeyRef: { name: 'gone', key: 'a' } } } }),
      ]),
    ],
    ['InvalidSpec', shop([scriptStep('A', { targetTags: ['a,b'] })])],
    ['AlreadyExists', [manifest('OctopusProjectGroup', 'g', { name: 'Default Project Group' })]],
  ])('exits 2 for %s', async ([expected, manifests]) => {
    const { status, stderr } = await (await owned()).diff(manifests);
    expect(stderr.split('\n').filter((line) => line.startsWith('error:'))).toEqual([expect.stringContaining(expected)]);
    expect(status).toBe(2);
  });
});

it("names a project's own freezes that no manifest declares, and asks for no list that is ignored whole", async () => {
  const { octopus, apply, diff, person, named } = await server();
  const [Start, End] = ['2098-01-01T00:00:00Z', '2099-01-01T00:00:00Z'];
  const ours = { projectRef: { name: 'shop' }, start: Start, end: End, environments: ['Live'] };
  const others = [
    manifest('OctopusEnvironment', 'live', { name: 'Live' }),
    manifest('OctopusDeploymentFreeze', 'ours', ours),
  ];
  await apply([project('shop'), ...others]);
  const OwnerId = named('projects', 'shop').Id;
  const ProjectEnvironmentScope = { [OwnerId]: [named('environments', 'Live').Id] };
  person.post('/api/deploymentfreezes', { Name: 'For ever', Start, End, OwnerId, ProjectEnvironmentScope });
  person.post('/api/deploymentfreezes', { Name: 'Of the company', Start, End, ProjectEnvironmentScope });
  const { stdout, stderr } = await diff([project('shop'), ...others]);
  expect(stdout + stderr).toMatch(/left there: freezes\[For ever]\.?$/m);

  octopus.resetRequests();
  expect(await diff([project('shop', { ignore: ['freezes[*]', 'triggers[*]'] })])).toMatchObject({ status: 0 });
  expect(octopus.requests.filter(({ path }) => /freezes|triggers/.test(path))).toEqual([]);
});

it('names the parts of a project that no manifest declares, which are no difference', async () => {
  const { octopus, apply, diff, person, named } = await server();
  await apply([project('shop')]);
  const ProjectId = named('projects', 'shop').Id;
  person.post(`projects/${ProjectId}/channels`, { Name: 'Skip gates', ProjectId });
  person.post('runbooks', {
    RunRetentionPolicy: { QuantityToKeep: 100, ShouldKeepForever: false },
    Name: 'Drop DB',
    ProjectId,
  });
  const { status, stdout, stderr } = await diff([project('shop')]);
  expect([status, stdout + stderr]).toEqual([0, expect.stringMatching(/channels\[Skip gates].*runbooks\[Drop DB]/)]);

  const adopting = manifest('OctopusRunbook', 'drop', { name: 'Drop DB', projectRef: { name: 'shop' }, adopt: true });
  // A list that is refused does not hide the others.
  octopus.injectFault({ path: 'deploymentfreezes', status: 403 });
  const after = await diff([project('shop'), adopting]);
  expect(after.stdout + after.stderr).toMatch(/left there: channels\[Skip gates]\.?$/m);
  expect(octopus.requests.some(({ status }) => status === 403)).toBe(true);
});

it('does not ask again for projects that it has just listed', async () => {
  const { octopus, apply, diff } = await server();
  await apply([project('shop'), project('till')]);
  octopus.resetRequests();
  expect((await diff([project('shop'), project('till')])).status).toBe(0);
  expect(octopus.requests.filter(({ path }) => /\/projects($|\/)/.test(path))).toHaveLength(1);
});
