import { describe, expect, it } from 'vitest';
import { explain as explainValues } from '../../src/sdk/index.js';
import { fromSecret, manifest, secret } from '../support/manifests.js';
import { inProduction, inTest, library, running, shop, value } from './support.js';

const ofShop = { projectRef: { name: 'shop' } };
const steps = [
  running('./deploy #{Url} #{Pass} #{Octopus.Release.Number}', { targetTags: ['web'] }),
  running('a', { name: 'Approve', ...inProduction }),
  running('a', { name: 'Old', disabled: true }),
  running('a', { name: 'Beta', channels: ['Beta'] }),
  running('a', { name: 'Gold', tenantTags: ['Tier/Gold'] }),
  running('a', {
    name: 'Seed',
    condition: 'Variable',
    conditionExpression: '#{if Octopus.Environment.Name == "Test"}true#{/if}',
  }),
  running('a', { name: 'Undo', condition: 'Failure' }),
];
const levels = [
  value('Level', 'project'),
  value('Level', 'process', { processes: ['runbook/restore'] }),
  value('Level', 'channel', { channels: ['Beta'] }),
  value('Level', 'environment', inProduction),
  value('Level', 'tenant tag', { tenantTags: ['Tier/Gold'] }),
  value('Level', 'tag', { targetTags: ['db'] }),
  value('Level', "step's tag", { targetTags: ['web'] }),
  value('Level', 'target', { targets: ['two'] }),
  value('Level', 'step', { steps: ['Approve'] }),
];
const estate = [
  ...shop(
    steps,
    [
      ...levels,
      value('Url', 'https://#{Host}/#{Octopus.Environment.Name | ToLower}'),
      { name: 'Pass', valueFrom: fromSecret('db', 'pass') },
      value('Db.Password', 'Plain-text-1'),
      value('Encoded', '#{Db.Password | ToBase64}'),
    ],
    { includedLibraryVariableSets: ['Web'], templates: [{ name: 'Brand', defaultValue: 'plain' }] },
  ),
  library('Web', [value('Level', 'library'), value('Host', 'test.example.com', inTest), value('Host', 'example.com')]),
  secret('db', { pass: 'from-the-secret' }),
  manifest('OctopusChannel', 'beta', { ...ofShop, name: 'Beta' }),
  manifest('OctopusRunbook', 'restore', { ...ofShop, steps: [running('a', { name: 'Copy' })] }),
  ...['one', 'two'].map((name) => manifest('OctopusDeploymentTarget', name, { ...inTest, targetTags: ['web', 'db'] })),
  manifest('OctopusTenant', 'acme', {
    ...{ tags: ['Tier/Gold'], projects: [{ name: 'shop', environments: ['Test', 'Production'] }] },
    projectVariables: [{ project: 'shop', name: 'Brand', value: 'red' }],
  }),
];

const explain = (question = {}) => explainValues(estate, { project: 'shop', environment: 'Test', ...question });
const variable = async (name: string, question = {}) =>
  (await explain(question)).variables.find((each) => each.name === name)!;

describe('explain', () => {
  it('says which steps run, and why the others do not', async () => {
    expect((await explain()).steps.map(({ name, runs, why }) => (runs ? name : [name, runs, why]))).toEqual([
      'Run',
      ['Approve', false, 'it runs only in Production'],
      ['Old', false, 'it is disabled'],
      ['Beta', false, 'it runs only for channel Beta'],
      ['Gold', false, 'it runs only for tenants tagged Tier/Gold'],
      'Seed',
      ['Undo', null, 'it runs only after a step has failed'],
    ]);
    const other = await explain({ environment: 'production', channel: 'Beta', tenant: 'acme' });
    expect(other.steps.filter(({ runs }) => runs).map(({ name }) => name)).toEqual(['Run', 'Approve', 'Beta', 'Gold']);
  });

  it.each([
    ['project', {}],
    ['process', { runbook: 'restore' }],
    ['channel', { channel: 'Beta' }],
    ['environment', { channel: 'Beta', environment: 'Production' }],
    ['tenant tag', { environment: 'Production', tenant: 'acme' }],
    ["step's tag", { tenant: 'acme', target: 'one', step: 'Run' }],
    ["step's tag", { step: 'Run' }],
    ['target', { target: 'two', step: 'Run' }],
    ['step', { target: 'two', step: 'Approve' }],
  ])('takes the value for the %s, given %j', async (expected, question) => {
    expect((await variable('Level', question)).value).toBe(expected);
  });

  it('says where a value comes from, what it beat, and what could take its place', async () => {
    const { from, beat, overrides } = await variable('Level', { environment: 'Production' });
    expect(from).toMatch(/the project, for Production$/);
    expect(beat.map(({ raw }) => raw)).toEqual(['project', 'library']);
    expect(overrides.map(({ raw }) => raw)).toEqual(['tag', "step's tag", 'target', 'step']);
    expect(await variable('Level', { target: 'one' })).toMatchObject({
      value: null,
      ties: [{ raw: 'tag' }, { raw: "step's tag" }],
    });
    expect([(await variable('Brand')).value, (await variable('Brand', { tenant: 'acme' })).value]).toEqual([
      'plain',
      'red',
    ]);
  });

  it("fills in a step's script, names what it cannot know, and shows no secret", async () => {
    const explanation = await explain({ step: 'Run' });
    expect(explanation.properties).toContainEqual({
      name: 'Octopus.Action.Script.ScriptBody',
      value: './deploy https://test.example.com/test #{Pass} #{Octopus.Release.Number}',
      raw: steps[0]!.script.body,
      unknown: [
        { name: 'Pass', why: 'a secret' },
        { name: 'Octopus.Release.Number', why: 'a system variable' },
      ],
      missing: [],
    });
    expect(JSON.stringify(explanation)).not.toMatch(new RegExp(`from-the-secret|Plain-text|${btoa('Plain-text-1')}`));
  });

  it.each([
    [{ project: 'shpo' }, 'The files have no project "shpo". Did you mean "shop"?'],
    [{ environment: 'Prodution' }, 'Did you mean "Production"?'],
    [{ step: 'Aprove' }, 'Did you mean "Approve"?'],
    [{ runbook: 'restore', channel: 'Beta' }, 'A runbook has no channel'],
  ])('refuses %j', (question, message) => expect(explain(question)).rejects.toThrow(message));
});

it("hides a tenant's value for a sensitive template", async () => {
  const manifests = [
    ...shop([running('#{Pin}')], [], { templates: [{ name: 'Pin', controlType: 'Sensitive' }] }),
    manifest('OctopusTenant', 'acme', {
      projects: [{ name: 'shop', environments: ['Test'] }],
      projectVariables: [{ project: 'shop', name: 'Pin', value: 'zq7' }],
    }),
  ];
  const question = { project: 'shop', environment: 'Test', tenant: 'acme', step: 'Run' };
  const answer = JSON.stringify(await explainValues(manifests, question));
  expect(answer).toContain('a secret');
  expect(answer).not.toContain('zq7');
});
