import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { SCRIPT_ACTION } from '../../src/api/step-rules.js';
import { ACTION_TYPES, BLOCK_NAMES, propertiesOf, stepTypeOf } from '../../src/api/step-types/catalogue.js';
import { common } from '../../src/api/step-types/groups.js';
import { isSameJson } from '../../src/api/step-types/json.js';
import { lowerAction } from '../../src/api/step-types/lower.js';
import { spellAction, withBlocks } from '../../src/api/step-types/spell.js';
import { step as stepSchema } from '../../src/api/steps.js';
import { exportOcl, importOcl } from '../../src/formats/ocl/index.js';
import { readYaml, writeYaml } from '../../src/formats/yaml.js';
import { awkwardText } from '../fixtures/formats/arbitraries.js';
import { oclCorpus } from '../fixtures/formats/corpus.js';

const throughYaml = (value): any => readYaml(writeYaml([{ value }])).documents.map((each: any) => each.value.value)[0];
const messagesOf = (step) =>
  stepSchema
    .safeParse({ name: 'A', ...step })
    .error?.issues.map(({ path, message }) => `${path.join('.')}: ${message}`);

const LIKELY = ['', 'True', 'False', '#{Flag}', '0', '15', '007', 'a,b', 'a, b', 'a\nb', 'a\nb\n', 'Inline', 'Package'];
const MORE = ['GitRepository', 'External', 'Bash', 'webSite', 'webApplication', 'AWS', 'Always', '[]', '{}', '[1.0]'];
const FEATURES = [
  '',
  'IISWebSite',
  'WindowsService',
  'SubstituteInFiles',
  'CustomDirectory',
  'ConfigurationTransforms',
];

const valueOf = (key: string) =>
  key === common.features.key
    ? fc.uniqueArray(fc.constantFrom(...FEATURES), { minLength: 1 }).map(common.features.write)
    : fc.oneof(
        { weight: 6, arbitrary: fc.constantFrom(...LIKELY, ...MORE) },
        awkwardText,
        fc.json({ maxDepth: 2 }),
        awkwardText.map((Value) => JSON.stringify([{ Type: 'InlineYaml', Value }])),
      );

/** Any action that Octopus might hold: some of the properties of its type, with values that fit or do not. */
const heldAction = fc.constantFrom(...ACTION_TYPES.filter(propertiesOf), 'Octopus.Nginx').chain((actionType) => {
  const keys = [...(propertiesOf(actionType) ?? propertiesOf(SCRIPT_ACTION)!).keys(), 'Other'];
  const properties = fc.record(Object.fromEntries(keys.map((key) => [key, valueOf(key)])), {
    requiredKeys: ['Other'],
    noNullPrototype: true,
  });
  const packages = fc.constant([{ packageId: 'Shop' }]);
  const gitDependencies = fc.constant([{ repositoryUri: 'https://git.example.com/a', defaultBranch: 'main' }]);
  return fc.record<any>(
    { name: fc.constant('A'), actionType: fc.constant(actionType), properties, packages, gitDependencies },
    { requiredKeys: ['name', 'actionType', 'properties'], noNullPrototype: true },
  );
});

describe('a block is only a spelling', () => {
  it.each(['terse', 'full'] as const)('so any action, spelt %s, is valid and gives its properties back', (form) => {
    const law = fc.property(heldAction, (held) => {
      const spelt = throughYaml(spellAction(held, form));
      expect(messagesOf(spelt)).toBeUndefined();
      expect(lowerAction(spelt)).toEqual(held);
    });
    fc.assert(law, { seed: 27, numRuns: 400 });
  });

  it('so an action keeps the spelling of a manifest that uses properties', () => {
    fc.assert(
      fc.property(heldAction, (held) => void expect(spellAction(held, 'shown', held)).toEqual(held)),
      { seed: 27, numRuns: 50 },
    );
  });

  it.each(BLOCK_NAMES)('so the example of %s is valid, and leaves no property when it is read back', (name) => {
    const example: any = { name: 'A', ...stepTypeOf(name).example };
    expect(messagesOf(example)).toBeUndefined();
    expect(spellAction(lowerAction(example) as any, 'terse', example)).toEqual(example);
  });

  it.each([
    [
      { helm: { namespace: 'a' }, properties: { 'Octopus.Action.Helm.Namespace': 'a' } },
      'helm.namespace: it sets the same property as properties[Octopus.Action.Helm.Namespace]',
    ],
    [
      { helm: {}, retries: 1, propertiesFrom: { 'Octopus.Action.AutoRetry.MaximumCount': { keptInOctopus: true } } },
      'retries: it sets the same property as propertiesFrom[',
    ],
    [{ helm: { values: {}, valuesSources: [] } }, 'helm.valuesSources: it sets the same property as helm.values'],
    [{ helm: { values: { host: null } } }, 'Quote a value that starts with #'],
    [{ helm: {}, manual: { instructions: 'a' } }, 'it has two types'],
    [{ helm: {}, actionType: 'Octopus.HelmChartUpgrade' }, 'it has two types'],
    [{ helm: {}, script: { syntax: 'Bash', body: 'a' } }, 'script: helm runs no script'],
    [{ kubectl: {} }, 'kubectl: it runs a script'],
    [{ manual: {} }, 'manual.instructions: this field is required'],
    [{ manual: { instructions: 'a', teams: ['Ops, Europe'] } }, 'give the slug'],
    [{ helm: { resetValues: true, unset: ['resetValues'] } }, 'helm.resetValues: it is also in unset'],
    [{ script: { file: 'a.sh' }, properties: { A: true } }, 'properties.A: it must be text, a list or a map'],
  ])('so %j is refused', (step, message) => {
    expect(messagesOf(step)).toEqual([expect.stringContaining(message)]);
  });

  it('so a property takes the place of a default', () => {
    const properties = { 'Octopus.Action.Helm.ResetValues': '#{Reset}' };
    expect(messagesOf({ helm: {}, properties })).toBeUndefined();
    expect(lowerAction({ helm: {}, properties }).properties).toMatchObject(properties);
  });
});

describe('the mapping', () => {
  const bag = (entries) =>
    Object.fromEntries(Object.entries(entries).map(([key, value]) => [`Octopus.Action.${key}`, value]));
  const git = [{ repositoryUri: 'https://git.example.com/a', defaultBranch: 'main' }];

  it.each<[any, string, object]>([
    [
      { manual: { instructions: 'Go', teams: ['Ops', 'QA'] } },
      'Octopus.Manual',
      {
        'Manual.Instructions': 'Go',
        'Manual.ResponsibleTeamIds': 'Ops,QA',
        'Manual.BlockConcurrentDeployments': 'False',
      },
    ],
    [
      { helm: { values: { tls: 'on', replicas: 2 } }, retries: 3 },
      'Octopus.HelmChartUpgrade',
      {
        'Helm.TemplateValuesSources': '[{"Type":"InlineYaml","Value":"replicas: 2\\ntls: \\"on\\"\\n"}]',
        'Helm.ResetValues': 'True',
        'Script.ScriptSource': 'Package',
        'AutoRetry.MaximumCount': '3',
      },
    ],
    [
      { script: { file: 'a.ps1', parameters: '-Fast' }, gitDependencies: git, powerShellEdition: 'Core' },
      'Octopus.Script',
      {
        'Script.ScriptFileName': 'a.ps1',
        'Script.ScriptParameters': '-Fast',
        'Script.ScriptSource': 'GitRepository',
        'GitRepository.Source': 'External',
        'PowerShell.Edition': 'Core',
        EnabledFeatures: 'Octopus.Features.SelectPowerShellEditionForWindows',
      },
    ],
    [
      { package: { directory: '/srv', substituteInFiles: ['a', 'b'] } },
      'Octopus.TentaclePackage',
      {
        'Package.CustomInstallationDirectory': '/srv',
        'SubstituteInFiles.TargetFiles': 'a\nb',
        EnabledFeatures: ',Octopus.Features.CustomDirectory,Octopus.Features.SubstituteInFiles',
      },
    ],
  ])('lowers %j', (action, actionType, properties) => {
    const lowered: any = lowerAction(action);
    expect([lowered.actionType, lowered.properties]).toEqual([actionType, bag(properties)]);
  });

  it.each([
    ['[{"a":"1","b":null}]', [{ a: '1', b: null }]],
    ['[\n  {\n    "Value": "a\\nb"\n  }\n]', [{ Value: 'a\nb' }]],
    ...['{"b":1,"2":1}', '[1.0]', '{"a":1,"a":2}', '{\n  "a": 1\n}', '{"a":#{A}}', '{"secretKeyRef":{}}'].map(
      (text) => [text, text],
    ),
  ])('writes the JSON %j as YAML only if that gives it back', (text, written) => {
    const { properties } = spellAction<any>({ actionType: 'Octopus.Nginx', properties: { A: text } }, 'terse');
    expect(properties.A).toEqual(written);
  });

  it('takes JSON for the same after the API server has sorted its keys and kubectl has dropped its nulls', () => {
    expect(isSameJson('[{"b":1,"a":"","c":null}]', '[{"a":"","b":1}]')).toBe(true);
    expect(isSameJson('[{"a":""}]', '[{}]')).toBe(false);
    expect(isSameJson('[1,2]', '[2,1]')).toBe(false);
  });
});

it.for(oclCorpus())('the real project $project gives the same OCL with blocks as without', ({ project, files }) => {
  const { manifests } = importOcl(files, { name: project });
  const typed = manifests.map((manifest) => throughYaml({ ...manifest, spec: withBlocks(manifest.spec) }));
  for (const step of typed.flatMap(({ spec }) => spec.steps ?? [])) expect(messagesOf(step)).toBeUndefined();
  expect(exportOcl(typed)).toEqual(exportOcl(manifests));
});
