/** A server that hides in silence must not make a command's result look whole. */
import { describe, expect, it } from 'vitest';
import { neededForKinds, roleFor } from '../../src/kinds/permissions.js';
import { dimensionsOf } from '../simulator/core/permissions.js';
import { deploymentProcess, environment, project, scriptStep, variableSet } from '../support/manifests.js';
import { folderWith, server } from './support.js';

const reader = neededForKinds(undefined, ['observe']).filter(({ permission }) => permission !== 'EventView');

/** Takes a permission from the reader's role, or leaves it only within limits. */
function withhold(octopus, permission, limits?) {
  const others = roleFor(reader.filter((need) => need.permission !== permission));
  octopus.grant([others, ...(limits ? [{ space: [permission], ...limits }] : [])]);
}

async function setUp() {
  const bench = await server({ quirks: { deniedListsAreEmpty: true, hiddenIsNotFound: true } });
  const { person } = bench;
  const limits = {
    projectGroupIds: [person.post('projectgroups', { Name: 'Elsewhere' }).Id],
    environmentIds: [person.post('environments', { Name: 'Elsewhere' }).Id],
    tenantIds: [person.post('tenants', { Name: 'Elsewhere' }).Id],
  };
  return { ...bench, limits };
}

describe('export', () => {
  it('names each permission that the user lacks or has with limits, and none for a reader of everything', async () => {
    const { octopus, run, limits } = await setUp();
    const whole = await run('export');
    octopus.grant(roleFor(reader));
    expect(await run('export')).toEqual(whole);

    for (const permission of roleFor(reader).space) {
      withhold(octopus, permission);
      expect((await run('export')).stderr).toContain(`The user lacks ${permission}.`);
      if (dimensionsOf(permission).length === 0) continue;
      withhold(octopus, permission, limits);
      expect((await run('export')).stderr).toContain(`The user has only a limited ${permission}.`);
    }
  });

  it('of all spaces says when it may not see every space', async () => {
    const { octopus, run, person } = await setUp();
    person.post('/api/spaces', { Name: 'Hidden', SpaceManagersTeams: ['teams-managers'] });
    withhold(octopus, 'SpaceView');
    const { stdout, stderr } = await run('export', '--all-spaces');
    expect(stdout).not.toContain('Hidden');
    expect(stderr).toContain('lacks SpaceView');
  });
});

describe('diff', () => {
  const inLive = { environments: ['Live'] };
  const manifests = [
    ...[environment('Live'), project('shop'), deploymentProcess('shop', [scriptStep('Run', inLive)])],
    variableSet('shop', [{ name: 'Port', value: '80' }], { prune: true }),
  ];

  it('needs only what observing needs, and says what it could not see', async () => {
    const { octopus, apply, diff, limits, person, named } = await setUp();
    await apply(manifests);
    const Scope = { Environment: [named('environments', 'Live').Id] };
    person.edit(`variables/${named('projects', 'shop').VariableSetId}`, ({ Variables }) =>
      Variables.push({ Name: 'Extra', Type: 'String', Value: '1', Scope }),
    );
    const whole = await diff(manifests);
    expect(whole.stdout).toContain('Extra');
    octopus.grant(roleFor(reader));
    expect(await diff(manifests)).toEqual(whole);

    withhold(octopus, 'VariableView', { environmentIds: limits.environmentIds });
    expect(await diff(manifests)).toMatchObject({ status: 2, stderr: expect.stringContaining('Give it VariableView') });
    withhold(octopus, 'EnvironmentView', limits);
    const { stderr } = await diff(manifests);
    expect(stderr).toContain('has only a limited EnvironmentView, so it may exist unseen');
    const others = await diff(manifests.filter(({ kind }) => kind !== 'OctopusEnvironment'));
    expect(others.stderr).toContain('has only a limited EnvironmentView, which may be the cause');
  });
});

it('pull does not advise removing the manifest of what may only be hidden', async () => {
  const { octopus, apply, run, limits } = await setUp();
  await apply([project('shop')]);
  withhold(octopus, 'ProjectView', { projectGroupIds: limits.projectGroupIds });
  const { status, stderr } = await run('pull', '-f', folderWith({ 'shop.yaml': [project('shop')] }));
  expect([status, stderr.includes('only a limited ProjectView'), stderr.includes('Remove')]).toEqual([1, true, false]);
});
