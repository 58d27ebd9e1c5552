import { describe, expect, it } from 'vitest';
import { CONTRARY_QUIRKS } from '../simulator/index.js';
import { deploymentProcess, manifest, project, scriptStep, variableSet } from '../support/manifests.js';
import { workbench } from '../support/workbench.js';

const deleted = { deletionPolicy: 'Delete' };
const child = (kind, name, spec = {}) => manifest(kind, name, { projectRef: { name: 'shop' }, ...spec });
const parent = (spec = {}) => manifest('OctopusParentEnvironment', 'previews', { name: 'Previews', ...spec });
const ephemeralEnvironments = { parentEnvironment: 'Previews', nameTemplate: 'pr-#{Number}' };
const channel = (name, spec = {}) => child('OctopusChannel', name, { ephemeralEnvironments, ...spec });
const runbooks = { ephemeralEnvironments: { provisioningRunbook: 'up', deprovisioningRunbook: 'down' } };

describe.each([
  ['plain', {}],
  ['contrary', CONTRARY_QUIRKS],
])('ephemeral environments on a %s server', (_, quirks) => {
  const estate = (spec = {}) => [
    child('OctopusRunbook', 'down', spec),
    child('OctopusRunbook', 'up', { environments: ['Previews'], ...spec }),
    channel('previews', spec),
    project('shop', { ...runbooks, ...spec }),
    parent(spec),
  ];

  it('converge with their cycle, are no drift, and hold the deletion of what they need', async () => {
    const { apply, sync, release, octopus, person, idOf } = await workbench({ quirks });
    const documents = estate();
    const [down, up, previews, shop, environment] = (await apply(...documents)).map(({ id }) => id);
    expect(octopus.reveal(shop)).toMatchObject({ ProvisioningRunbookId: up, DeprovisioningRunbookId: down });
    expect(octopus.reveal(previews)).toMatchObject({
      ...{ Type: 'EphemeralEnvironment', ParentEnvironmentId: environment },
      AutomaticEphemeralEnvironmentDeployments: true,
    });

    person.post(`projects/${shop}/environments/ephemeral`, { EnvironmentName: 'pr-1' });
    for (const document of documents) expect(await sync(document)).toMatchObject({ writes: [], drift: [] });
    await expect(release(parent(deleted))).rejects.toThrow('ephemeral environment "pr-1"');
    await expect(release(child('OctopusRunbook', 'down', deleted))).rejects.toThrow('the deprovisioning of ephemeral');

    await apply(project('shop', { ephemeralEnvironments: { deprovisioningRunbook: '' } }));
    expect(await release(child('OctopusRunbook', 'down', deleted))).toBe('deleted');
    expect(octopus.reveal(idOf(documents[3])).ProvisioningRunbookId).toBe(up);
  });

  it('are deleted in any order', async () => {
    const { apply, release, octopus } = await workbench({ quirks });
    let left = estate(deleted);
    await apply(...left);
    for (let round = 0; round < 4; round++) {
      const failed = [];
      for (const document of left.toReversed()) await release(document).catch(() => failed.unshift(document));
      left = failed;
    }
    expect(octopus.documents().filter(({ kind }) => /^(Project|Runbook|ParentEnvironment)$/.test(kind))).toEqual([]);
  });
});

it('a parent environment can be named wherever Octopus takes one, and nowhere else', async () => {
  const { apply, sync, release, view, octopus } = await workbench();
  const environments = ['Previews'];
  const users = [
    variableSet('shop', [{ name: 'Host', value: '$(octopus.environment:Previews)', scope: { environments } }]),
    deploymentProcess('shop', [scriptStep('Seed', { environments })]),
    manifest('OctopusAccount', 'cloud', { accountType: 'UsernamePassword', environments }),
    manifest('OctopusTeam', 'testers', { roles: [{ role: 'Project viewer', environments }] }),
  ];
  const [{ id }] = await apply(parent(), project('shop'), ...users);
  for (const user of users) expect(JSON.stringify(await view(user))).toContain('"environments":["Previews"]');
  const holders = octopus.documents().filter(({ doc }) => JSON.stringify(doc).includes(`["${id}"]`));
  expect(holders.map(({ kind }) => kind).sort()).toEqual([
    'Account',
    'DeploymentProcess',
    'ScopedUserRole',
    'VariableSet',
  ]);
  await expect(release(parent(deleted))).rejects.toThrow('variable "Host"');

  for (const refused of [
    manifest('OctopusLifecycle', 'fast', { phases: [{ name: 'First', environments }] }),
    manifest('OctopusTenant', 'north', { projects: [{ name: 'shop', environments }] }),
  ])
    expect(await sync(refused)).toMatchObject({
      problem: { message: expect.stringContaining('is a parent environment') },
      writes: [],
    });
});

it('a channel that follows a lifecycle is not turned into one for ephemeral environments', async () => {
  const { apply, sync } = await workbench();
  await apply(parent(), project('shop'), child('OctopusChannel', 'beta'));
  expect(await sync(channel('beta'))).toMatchObject({ problem: { reason: 'InvalidSpec' }, writes: [] });
});
