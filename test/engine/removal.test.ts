import { describe, expect, it } from 'vitest';
import { CONTRARY_QUIRKS } from '../simulator/index.js';
import {
  deploymentProcess,
  environment,
  fromSecret,
  manifest,
  project,
  scriptStep,
  secret,
  variableSet,
} from '../support/manifests.js';
import { workbench } from '../support/workbench.js';

const PLANTED = 'planted-by-a-person';
const inShop = { projectRef: { name: 'shop' } };
const changed = (document, spec) => ({ ...document, spec: { ...document.spec, ...spec } });
const deleting = (document) => changed(document, { deletionPolicy: 'Delete' });

const DECLARED = {
  staging: environment('Staging'),
  production: environment('Production'),
  tier: manifest('OctopusTagSet', 'tier', { name: 'Tier', tags: [{ name: 'Gold' }] }),
  pool: manifest('OctopusWorkerPool', 'linux'),
  library: manifest('VariableSet', 'shared', {
    library: { name: 'Shared', templates: [{ name: 'Region' }] },
    variables: [{ name: 'Ours', valueFrom: fromSecret('keys', 'key'), scope: { environments: ['Staging'] } }],
  }),
  shop: project('shop', {
    tenantedDeploymentMode: 'Tenanted',
    includedLibraryVariableSets: ['Shared'],
    templates: [{ name: 'Url' }, { name: 'Key', controlType: 'Sensitive' }],
  }),
  channel: manifest('OctopusChannel', 'hotfix', inShop),
  process: deploymentProcess('shop', [scriptStep('Deploy')]),
  runbook: manifest('OctopusRunbook', 'backup', { ...inShop, steps: [scriptStep('Dump')] }),
  variables: variableSet('shop', [
    { name: 'Password', valueFrom: fromSecret('keys', 'key'), scope: { environments: ['Staging', 'Production'] } },
    ...[{ channels: ['hotfix'] }, { steps: ['Deploy'] }, { processes: ['runbook/backup'] }].map((scope) => ({
      name: 'Scoped',
      value: 'x',
      scope,
    })),
  ]),
  tenant: manifest('OctopusTenant', 'acme', {
    tags: ['Tier/Gold'],
    projects: [{ name: 'shop', environments: ['Staging', 'Production'] }],
    projectVariables: [{ project: 'shop', name: 'Url', value: 'x', scope: { environments: ['Staging'] } }],
    commonVariables: [
      { libraryVariableSet: 'Shared', name: 'Region', value: 'x', scope: { environments: ['Staging'] } },
    ],
  }),
};

/** An estate in which every resource has deletionPolicy: Delete, and a person who adds to it. */
async function setUp(quirks = {}) {
  const bench = await workbench({ quirks });
  const { octopus, person } = bench;
  const estate: any = Object.fromEntries(Object.entries(DECLARED).map(([key, each]) => [key, deleting(each)]));
  await bench.apply(secret('keys', { key: 'ours' }), ...Object.values(estate));
  const id = (key) => bench.idOf(estate[key]);
  const processOf = (key) => octopus.reveal(key === 'runbook' ? octopus.reveal(id(key)).RunbookProcessId : id(key));
  return {
    ...bench,
    estate,
    id,
    actionOf: (key) => processOf(key).Steps[0].Actions[0].Id,
    addSecret: (owner, Scope, Name = 'Theirs') =>
      person.edit(`variables/variableset-${id(owner)}`, ({ Variables }) =>
        Variables.push({ Name, Value: PLANTED, Type: 'Sensitive', Scope }),
      ),
    addValue(owner, name, ...environments) {
      const TemplateId = octopus.reveal(id(owner)).Templates.find(({ Name }) => Name === name).Id;
      const value = { OwnerId: id(owner), TemplateId, Value: PLANTED, Scope: { EnvironmentIds: environments.map(id) } };
      const route = owner === 'shop' ? 'projectvariables' : 'commonvariables';
      person.edit(`tenants/${id('tenant')}/${route}`, ({ Variables }) => Variables.push(value));
    },
    addStep(key) {
      const action = { Name: 'Theirs', ActionType: 'Octopus.Manual', Properties: {} };
      const route = key === 'runbook' ? 'runbookProcesses' : 'deploymentprocesses';
      person.edit(`${route}/${processOf(key).Id}`, ({ Steps }) => Steps.push({ Name: 'Theirs', Actions: [action] }));
    },
    /** Gives the message. */
    async expectHeld(document) {
      octopus.resetRequests();
      const problem = await bench.release(document).catch((error) => error);
      expect(problem).toMatchObject({ reason: 'DestructiveChange' });
      expect(problem.message).not.toContain(PLANTED);
      expect(octopus.writes()).toEqual([]);
      return problem.message;
    },
  };
}

const SECRET = 'secret "Theirs" of project "shop"';
const LOSSES: [string, string, (bench: any) => unknown][] = [
  ['staging', SECRET, ({ addSecret, id }) => addSecret('shop', { Environment: [id('staging')], Role: ['web'] })],
  [
    'staging',
    'secret "Password" of project "shop"',
    ({ addSecret, id }) => addSecret('shop', { Environment: [id('staging')] }, 'Password'),
  ],
  [
    'staging',
    'secret "Ours" of library variable set "Shared"',
    ({ addSecret, id }) => addSecret('library', { Environment: [id('staging')] }, 'Ours'),
  ],
  ['staging', 'value "shop/Key" of tenant "acme"', ({ addValue }) => addValue('shop', 'Key', 'staging')],
  [
    'production',
    'value "Shared/Region" of tenant "acme"',
    ({ addValue }) => addValue('library', 'Region', 'production'),
  ],
  ['channel', SECRET, ({ addSecret, id }) => addSecret('shop', { Channel: [id('channel')] })],
  ['runbook', SECRET, ({ addSecret, id }) => addSecret('shop', { ProcessOwner: [id('runbook')] })],
  ['runbook', SECRET, ({ addSecret, actionOf }) => addSecret('shop', { Action: [actionOf('runbook')] })],
  ['runbook', 'step "Theirs"', ({ addStep }) => addStep('runbook')],
  ['process', SECRET, ({ addSecret, actionOf }) => addSecret('shop', { Action: [actionOf('process')] })],
  ['process', 'step "Theirs"', ({ addStep }) => addStep('process')],
  ['tenant', 'value "shop/Key" of tenant "acme"', ({ addValue }) => addValue('shop', 'Key')],
  ['shop', 'value "shop/Url" of tenant "acme"', ({ addValue }) => addValue('shop', 'Url', 'production')],
  ['shop', 'value "Shared/Region" of tenant "acme"', ({ addValue }) => addValue('library', 'Region')],
  ['library', 'secret "Theirs" of library variable set "Shared"', ({ addSecret }) => addSecret('library', {})],
  ['library', 'value "Shared/Region" of tenant "acme"', ({ addValue }) => addValue('library', 'Region')],
  ['tier', SECRET, ({ addSecret }) => addSecret('shop', { TenantTag: ['Tier/Gold'] })],
  [
    'tier',
    'tag "Tier/Gold" of tenant "Globex"',
    ({ person }) => person.post('tenants', { Name: 'Globex', TenantTags: ['Tier/Gold'] }),
  ],
  [
    'pool',
    'worker "build-1"',
    ({ person, id }) =>
      person.post('workers', {
        Name: 'build-1',
        WorkerPoolIds: [id('pool')],
        Endpoint: { CommunicationStyle: 'TentacleActive', Uri: 'poll://build/', Thumbprint: 'AB' },
      }),
  ],
];

describe('a deletion', () => {
  it.each(LOSSES)('of %s is held for %s', async (key, loss, add) => {
    const bench = await setUp();
    add(bench);
    expect(await bench.expectHeld(bench.estate[key])).toContain(loss);
  });

  it('goes ahead once it is allowed, and retains when told to', async () => {
    const { estate, release, addSecret, id, octopus } = await setUp();
    const set = `variableset-${id('shop')}`;
    for (const key of ['staging', 'production']) addSecret('shop', { Environment: [id(key)] }, key);
    const left = () => octopus.reveal(set).Variables.flatMap(({ Name, Value }) => (Value === PLANTED ? [Name] : []));
    expect(await release(changed(estate.production, { deletionPolicy: 'Retain' }))).toBe('retained');
    expect(await release(changed(estate.staging, { allowDestructive: true }))).toBe('deleted');
    expect(left()).toEqual(['production']);
  });

  it('is not held for a value that keeps another scope', async () => {
    const { estate, release, addSecret, addValue, id } = await setUp();
    addSecret('shop', { Environment: [id('staging'), id('production')] });
    addValue('shop', 'Key', 'staging', 'production');
    expect(await release(estate.staging)).toBe('deleted');
  });

  it('is held for a declared secret that is kept in Octopus, though we first wrote it', async () => {
    const { estate, apply, expectHeld } = await setUp();
    const variables = [{ ...estate.library.spec.variables[0], valueFrom: { keptInOctopus: true } }];
    const library = changed(estate.library, { variables });
    await apply(library);
    expect(await expectHeld(estate.staging)).toContain('secret "Ours"');
    expect(await expectHeld(library)).toContain('secret "Ours"');
  });

  it.each([
    ['library', 'secret "Ours"'],
    ['tenant', 'value "shop/Url"'],
  ])('is held for what a retained %s declares', async (key, loss) => {
    const { estate, apply, expectHeld } = await setUp();
    await apply(DECLARED[key]);
    expect(await expectHeld(estate.staging)).toContain(loss);
  });

  it("of a channel is held for tenants' values that only its lifecycle reaches", async () => {
    const { estate, apply, addValue, expectHeld } = await setUp();
    const lifecycle = (name) => manifest('OctopusLifecycle', name, { phases: [{ name, environments: [name] }] });
    const channel = changed(estate.channel, { lifecycle: 'production' });
    await apply(lifecycle('staging'), lifecycle('production'), channel, changed(estate.shop, { lifecycle: 'staging' }));
    addValue('shop', 'Key', 'production');
    expect(await expectHeld(channel)).toContain('value "shop/Key"');
  });

  it('takes the steps and variables that it adopted for its own', async () => {
    const { estate, apply, release, addStep, addSecret, person, id } = await setUp();
    addStep('process');
    addSecret('shop', { Channel: [id('channel')] });
    const process = changed(estate.process, { steps: [scriptStep('Deploy'), scriptStep('Theirs')] });
    const adopted = { name: 'Theirs', valueFrom: fromSecret('keys', 'key'), scope: { channels: ['hotfix'] } };
    await apply(process, changed(estate.variables, { variables: [adopted], adopt: true }));
    const route = `deploymentprocesses/${id('process')}`;
    person.edit(route, ({ Steps }) => (Steps[1].Name = Steps[1].Actions[0].Name = 'Renamed'));
    expect([await release(process), await release(estate.channel)]).toEqual(['deleted', 'deleted']);
  });

  it.each([
    ['staging', 'VariableView', 'environmentIds', 'staging'],
    ['staging', 'ProjectView', 'projectIds', 'shop'],
    ['staging', 'LibraryVariableSetView'],
    ['channel', 'VariableViewUnscoped'],
    ['shop', 'TenantView', 'tenantIds', 'tenant'],
    ['tenant', 'VariableView', 'projectIds', 'shop'],
    ['library', 'TenantView'],
    ['tier', 'TenantView', 'tenantIds', 'tenant'],
  ])('of %s is held while the user lacks some of %s', async (key, permission, limit?, hidden?) => {
    const { estate, octopus, id, expectHeld } = await setUp({ deniedListsAreEmpty: true });
    octopus.deny(permission, limit ? { [limit]: [id(hidden)] } : {});
    expect(await expectHeld(estate[key])).toMatch(new RegExp(`Give it ${permission}\\b`));
  });

  it('needs to see only its own project, where nothing else can go', async () => {
    const { estate, octopus, person, release, id } = await setUp();
    const { ProjectGroupId, LifecycleId } = octopus.reveal(id('shop'));
    const other = person.post('projects', { Name: 'Other', ProjectGroupId, LifecycleId });
    octopus.deny(['VariableView', 'ProjectView'], { projectIds: [other.Id] });
    expect(await release(estate.channel)).toBe('deleted');
  });

  it("is held, not skipped, on a server that does not show tenants' values", async () => {
    const { estate, octopus, expectHeld } = await setUp();
    octopus.injectFault({ path: 'projectvariables', status: 404, count: -1 });
    expect(await expectHeld(estate.tenant)).toContain('does not show');
  });

  // Never held: a namespace that is going would retain what is held.
  const keys = Object.keys(DECLARED);
  it.each([
    ['forwards', keys, {}],
    ['backwards', keys.toReversed(), {}],
    ['forwards, on a contrary server', keys, CONTRARY_QUIRKS],
    ['project first, on a contrary server', [...keys.slice(5), ...keys.slice(0, 5)], CONTRARY_QUIRKS],
  ])('of a whole declared estate finishes by itself %s', async (_order, order, quirks) => {
    const { estate, release, octopus } = await setUp(quirks);
    let pending = order;
    for (let round = 0; round < keys.length && pending.length > 0; round++) {
      const refused = [];
      for (const key of pending) {
        await release(estate[key]).catch((error) => {
          expect(error, error.message).toMatchObject({ failure: 'rejected' });
          refused.push(key);
        });
      }
      pending = refused;
    }
    expect(pending).toEqual([]);
    expect(JSON.stringify(octopus.documents())).not.toContain('octopus-operator owner');
  });
});
