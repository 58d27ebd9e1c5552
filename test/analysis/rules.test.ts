import { describe, expect, it } from 'vitest';
import { deploymentProcess, environment, manifest, project, variableSet } from '../support/manifests.js';
import { environments, inProduction, inTest, library, lint, running, shop, value } from './support.js';

const tenant = (name: string, spec: object) =>
  manifest('OctopusTenant', name, { projects: [{ name: 'shop', environments: ['Production'] }], ...spec });
const target = (name: string, spec: object) => manifest('OctopusDeploymentTarget', name, { ...inTest, ...spec });
const runbook = (spec: object) => manifest('OctopusRunbook', 'restore', { projectRef: { name: 'shop' }, ...spec });
const tenanted = { tenantedDeploymentMode: 'Tenanted', templates: [{ name: 'Url' }] };
const host = [value('Host', 'a')];
const onlyInTest = [value('Host', 'a', inTest)];
const output = '#{Octopus.Action[Build].Output.Tag}';
const build = running('true', { name: 'Build' });
const helm = (properties: object) => ({
  ...{ name: 'Chart', actionType: 'Octopus.HelmChartUpgrade', targetTags: ['k8s'], packages: [{ packageId: 'a' }] },
  properties,
});

describe('lint finds', () => {
  it.each<[string, any[], string]>([
    ['an unclosed name', shop([running('echo #{Host')], host), 'error template-syntax: #{ is never closed'],
    ["the portal's name for a step", shop([running('a', { name: 'Run a Script' })]), 'note default-step-name'],
    [
      'files that are kept for ever',
      [manifest('OctopusLifecycle', 'a', { tentacleRetentionPolicy: { strategy: 'Forever' } })],
      'note endless-retention',
    ],
    [
      "a copy of a library set's value",
      [...shop([], host, { includedLibraryVariableSets: ['Web'] }), library('Web', host)],
      'note repeated-value',
    ],
    [
      'the output of a step that runs at the same time',
      shop([
        running('a', { name: 'One' }),
        running('#{Octopus.Action[One].Output.X}', { startTrigger: 'StartWithPrevious' }),
      ]),
      'warning output-too-early',
    ],
    [
      'a name, in doubt, where people may add library sets',
      shop([running('#{ByHand}')], [], { ignore: ['includedLibraryVariableSets'] }),
      'warning undefined-variable',
    ],
    ['an else by itself', shop([running('a#{else}b')]), 'error template-syntax: #{else} is outside'],
    [
      'a filter',
      shop([running('#{Host | ToUper}')], host),
      'error unknown-filter: There is no filter "ToUper". Did you mean "ToUpper"?',
    ],
    [
      'a name',
      shop([running('#{Hots}')], host),
      'error undefined-variable: "Hots" is not defined. Did you mean "Host"?',
    ],
    ['a name in a value', shop([], [value('Url', 'http://#{Nope}')]), 'error undefined-variable: "Nope"'],
    ['a name that a script reads', shop([running('get_octopusvariable "Nope"')]), 'warning undefined-variable: "Nope"'],
    ['a misspelt condition', shop([running('#{if Hots}a#{/if}')], host), 'warning undefined-variable: "Hots"'],
    [
      'a name, in doubt',
      shop([running('#{Nope}')], [], { includedLibraryVariableSets: undefined }),
      'warning undefined-variable: "Nope" is not defined. It may be defined elsewhere',
    ],
    [
      'a name that a library set needs',
      [
        ...shop([running('#{Url}')], [], { includedLibraryVariableSets: ['Web'] }),
        library('Web', [value('Url', '#{Nope}')]),
      ],
      'error undefined-variable: "Nope" is not defined. Step "Run" of shop needs it.',
    ],
    [
      'no value',
      shop([running('#{Host}')], onlyInTest),
      'error missing-value: "Host" has no value in Production, where',
    ],
    [
      'no value further down',
      shop([running('#{Url}')], [...onlyInTest, value('Url', '#{Host}')]),
      'error missing-value: "Host"',
    ],
    [
      'no value for this step',
      shop([build, running('#{Host}')], [value('Host', 'a', { steps: ['Build'] })]),
      'error missing-value: "Host" has no value in Test, Production',
    ],
    [
      'no value in a runbook',
      [...shop([], onlyInTest), runbook({ ...inProduction, steps: [running('#{Host}')] })],
      'error missing-value',
    ],
    [
      'no value for a tenant',
      [
        ...shop([running('#{Url}')], [], tenanted),
        tenant('a', { projectVariables: [] }),
        tenant('b', { projectVariables: [{ project: 'shop', name: 'Url', value: 'b' }] }),
      ],
      'error missing-value: "Url" has no value in Production for tenant a, where',
    ],
    [
      'a tenant whose values may be in Octopus',
      [...shop([running('#{Url}')], [], tenanted), tenant('a', {})],
      'warning missing-value',
    ],
    ['a later output', shop([running(output), build]), 'error output-too-early: Step "Build" comes after "Run"'],
    ['the same through a variable', shop([running('#{Tag}'), build], [value('Tag', output)]), 'error output-too-early'],
    [
      'a missing step',
      shop([running('#{Octopus.Action[Biuld].Output.Tag}')].concat(build)),
      'error unknown-step: There is no step "Biuld". Did you mean "Build"?',
    ],
    [
      'an environment',
      shop([running('#{if Octopus.Environment.Name == "Prod"}a#{/if}')]),
      'error unknown-environment: No environment is named "Prod". Did you mean "Production"?',
    ],
    [
      'a circle',
      shop([], [value('A', '#{B}'), value('B', '#{A}', inTest), value('B', 'b')]),
      'error circular-variable: "A" refers to itself: A -> B -> A.',
    ],
    [
      'a tie',
      shop([], [value('A', '1', { environments: ['Test', 'production'] }), value('a', '2', inProduction)]),
      'error tied-values: "a" ties in Production',
    ],
    [
      'a tie of library sets',
      [
        ...shop([], [], { includedLibraryVariableSets: ['One', 'Two'] }),
        library('One', [value('A', '1')]),
        library('Two', [value('A', '2')]),
      ],
      'error tied-values: "A" ties with its value from library set One',
    ],
    [
      'a tie on one target',
      [
        ...shop([], [value('A', '1', { targetTags: ['web'] }), value('A', '2', { targetTags: ['db'] })]),
        target('both', { targetTags: ['web', 'db'] }),
      ],
      'warning tied-values',
    ],
    [
      'a channel with a runbook',
      shop([], [value('A', '1', { channels: ['Beta'], processes: ['runbook/restore'] })]),
      'error impossible-scope',
    ],
    [
      'a step with another environment',
      shop([running('a', inTest)], [value('A', '1', { steps: ['Run'], ...inProduction })]),
      'warning impossible-scope: This value of "A" never applies: step Run does not run in Production.',
    ],
    [
      'an environment out of reach',
      [...shop([], [value('A', '1', { environments: ['Demo'] })]), environment('Demo')],
      'warning impossible-scope',
    ],
    [
      'broken inline values',
      shop([helm({ 'Octopus.Action.Helm.TemplateValuesSources': '[{"Type":"InlineYaml","Value":"a: [1"}]' })]),
      'error invalid-yaml',
    ],
    [
      'a feed over HTTP',
      [manifest('OctopusFeed', 'a', { feedType: 'NuGet', feedUri: 'http://nuget.example.com' })],
      'warning insecure-feed',
    ],
    [
      'an unchecked certificate',
      [
        target('a', {
          targetTags: ['k8s'],
          endpoint: { kubernetesCluster: { clusterUrl: 'https://a.example.com', skipTlsVerification: true } },
        }),
      ],
      'warning insecure-cluster',
    ],
    [
      'a webhook over HTTP',
      [manifest('OctopusSubscription', 'a', { webhook: { url: 'http://a.example.com' } })],
      'warning insecure-webhook',
    ],
  ])('%s', async (_, manifests, start) => {
    const [first] = await lint(manifests);
    expect(first?.slice(0, start.length)).toBe(start);
  });

  it('an unused variable, but not one that is named in any way', async () => {
    const steps = [running('#{A} $(get_octopusvariable B)', { workerPoolVariable: 'Pool' })];
    const variables = [
      value('A', '#{C}'),
      ...['B', 'C', 'Pool', 'OctopusPrintVariables', 'Spare'].map((name) => value(name, '1')),
    ];
    expect(await lint(shop(steps, variables), {})).toEqual([
      'note unused-variable: Nothing in the files uses "Spare".',
    ]);
  });

  it('what an heir gets from its template project', async () => {
    const inheritFrom = { project: 'shop' };
    const heir = [
      project('heir', { lifecycle: 'Standard', includedLibraryVariableSets: [] }),
      deploymentProcess('heir', undefined, { inheritFrom }),
      variableSet('heir', undefined, { inheritFrom: { ...inheritFrom, omit: ['Host'] } }),
    ];
    expect(await lint([...shop([running('#{Host} #{Port}')], [...host, value('Port', '1')]), ...heir])).toEqual([
      'error undefined-variable: "Host" is not defined.',
    ]);
  });
});

describe('lint is silent on', () => {
  const template = manifest('OctopusStepTemplate', 'greet', {
    script: { syntax: 'Bash', body: 'echo #{Whom} #{Host}' },
    parameters: [{ name: 'Whom' }, { name: 'How', defaultValue: 'warmly' }],
  });
  const deployer = {
    ...{ name: 'Deploy', actionType: 'Octopus.DeployRelease' },
    properties: {
      'Octopus.Action.DeployRelease.ProjectId': 'shop',
      'Octopus.Action.DeployRelease.Variables': '{"Given":"1"}',
    },
  };

  it.each<[string, any[]]>([
    ['system variables and escapes', shop([running('#{Octopus.Release.Number} #{env:HOME} ##{Nope}')])],
    ['Ruby', shop([running(`ruby -e 'puts "#{name} #{a.b(1, 2)} #{x | y}"'`)])],
    ["a comment, and another tool's tokens", shop([running('# fills in #{Name}\nsed "s/#{a/b/" f\necho #{token}#')])],
    [
      'a name that is tested first',
      shop([running('#{if Extra}#{Extra}#{/if}#{each a in List}#{a.Name}#{/each}#{More | Append ""}')]),
    ],
    [
      'a branch for one environment',
      shop([running('#{if Octopus.Environment.Name == "Test"}#{Host}#{/if}')], onlyInTest),
    ],
    [
      'a step for one environment',
      shop(
        [running('#{Host}', inTest), running('#{Host}', { name: 'B', excludedEnvironments: ['production'] })],
        onlyInTest,
      ),
    ],
    [
      'a step that its condition keeps out',
      shop([running('#{Host}', { condition: 'Variable', conditionExpression: '#{Host}' })], onlyInTest),
    ],
    [
      "a value for a runbook's step",
      [
        ...shop([running('a')], [value('A', '1', { steps: ['runbook/restore/Run'] })]),
        runbook({ ...inTest, steps: [running('#{A}')] }),
      ],
    ],
    ['a disabled step', shop([running('#{Host}', { disabled: true })], onlyInTest)],
    [
      'a channel with its own lifecycle',
      [
        ...shop([running('#{Host}', { channels: ['Trial'] })], onlyInTest),
        manifest('OctopusLifecycle', 'short', { phases: [{ name: 'Test', ...inTest }] }),
        manifest('OctopusChannel', 'trial', { projectRef: { name: 'shop' }, name: 'Trial', lifecycle: 'short' }),
      ],
    ],
    [
      'values for targets, channels and tenants',
      shop(
        [running('#{A} #{B} #{C}', { targetTags: ['web'] })],
        [
          value('A', '1', { targets: ['one'] }),
          value('B', '1', { channels: ['Beta'] }),
          value('C', '1', { tenantTags: ['Tier/Gold'] }),
        ],
      ),
    ],
    [
      'secrets and prompts',
      shop(
        [running('#{A} #{B}')],
        [
          { name: 'A', valueFrom: { keptInOctopus: true } },
          { name: 'B', prompt: {} },
        ],
      ),
    ],
    [
      'accounts, JSON and indexes',
      shop(
        [running('#{Aws.AccessKey} #{Json.a[0]} #{Node[#{Octopus.Machine.Name}].Ip} #{Node[a]}')],
        [
          { name: 'Aws', type: 'AmazonWebServicesAccount', value: 'aws' },
          value('Json', '{"a":[1]}'),
          value('Node[a].Ip', '1'),
        ],
      ),
    ],
    [
      'a library set that is elsewhere',
      shop([running('#{Nope} #{Host}')], onlyInTest, { includedLibraryVariableSets: ['Elsewhere'] }),
    ],
    ['a project that is elsewhere', [deploymentProcess('shop', [running('#{Nope}')])]],
    [
      'a library value that this project does not use',
      [...shop([], [], { includedLibraryVariableSets: ['Web'] }), library('Web', [value('Url', '#{Nope}')])],
    ],
    [
      "a template's parameters",
      [...shop([{ name: 'Greet', stepTemplate: { name: 'greet', parameters: { Whom: '#{How}' } } }], host), template],
    ],
    [
      'a default for tenants',
      [
        ...shop([running('#{Url}')], [], { ...tenanted, templates: [{ name: 'Url', defaultValue: 'a' }] }),
        tenant('a', { projectVariables: [] }),
      ],
    ],
    [
      'what another project hands on',
      [...shop([running('#{Given}')]), project('all'), deploymentProcess('all', [deployer])],
    ],
    [
      'an earlier output',
      shop([build, running(`${output} #{Octopus.Step[Build].Status.Code} #{Octopus.Action[#{Host}].Output.A}`)], host),
    ],
    [
      'values that never apply together',
      shop(
        [],
        [
          value('A', '#{B}', inTest),
          value('A', 'a', inProduction),
          value('B', '#{A}', inProduction),
          value('B', 'b', inTest),
        ],
      ),
    ],
    [
      'a tie that says the same',
      shop([], [value('A', '1', { environments: ['Test', 'Production'] }), value('A', '1', inTest)]),
    ],
    [
      "a project's value over a library set's",
      [...shop([], [value('A', '1')], { includedLibraryVariableSets: ['One'] }), library('One', [value('A', '2')])],
    ],
    [
      'templates in JSON and YAML',
      shop(
        [
          helm({
            'Octopus.Action.Helm.KeyValues': '{"a": #{Host}}',
            'Octopus.Action.Helm.YamlValues': 'a: #{Host}\n#{Host}\nb:\n#{if Host} c: [#{/if}',
          }),
        ],
        host,
      ),
    ],
    [
      'a property and a step package that we do not know',
      shop([helm({ 'Octopus.Action.Helm.NextYear': '1' }), { name: 'Ecs', actionType: 'aws-ecs' }]),
    ],
    [
      'a feed on the same machine',
      [...environments, manifest('OctopusFeed', 'a', { feedType: 'NuGet', feedUri: 'http://localhost:81' })],
    ],
  ])('%s', async (_, manifests) => expect(await lint(manifests)).toEqual([]));
});
