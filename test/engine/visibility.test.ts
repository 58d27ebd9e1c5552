/** What no sample shows of a user who sees only some of Octopus. */
import { describe, expect, it } from 'vitest';
import { neededForKinds, neededForManifests, roleFor } from '../../src/kinds/permissions.js';
import { PERMISSIONS, levelOf } from '../../src/octopus/permissions/names.js';
import { shortfallIn } from '../../src/octopus/permissions/granted.js';
import { SPACE_PERMISSIONS, SYSTEM_PERMISSIONS } from '../simulator/core/permissions.js';
import { environment, manifest, project, variableSet } from '../support/manifests.js';
import { workbench } from '../support/workbench.js';

const silent = () => workbench({ quirks: { deniedListsAreEmpty: true, hiddenIsNotFound: true } });
const refused = (words) => ({
  problem: { reason: 'Unauthorized', message: expect.stringContaining(words) },
  writes: [],
});

describe('the least role', () => {
  const needed = (kind, spec) => roleFor(neededForManifests([{ kind, spec }]));

  it('is made of permissions that Octopus has, at their levels', () => {
    const has = (name) => (levelOf(name) === 'system' ? SYSTEM_PERMISSIONS : SPACE_PERMISSIONS).has(name);
    expect(PERMISSIONS.filter((name) => !has(name))).toEqual([]);
  });

  it("follows a manifest's policies, fields and references", () => {
    const group = (spec) => needed('OctopusProjectGroup', spec).space.join(' ');
    expect(group({ observeOnly: true })).toBe('EventView ProjectGroupView');
    expect(group({})).toBe('EventView ProjectGroupCreate ProjectGroupEdit ProjectGroupView');
    expect(group({ deletionPolicy: 'Delete' })).toContain('ProjectGroupDelete');
    expect(group({ observeOnly: true, description: '$(octopus.feed:Hub)' })).toBe(
      'EventView FeedView ProjectGroupView',
    );
    expect(needed('OctopusTeam', { observeOnly: true, members: ['ann'] }).system).toEqual(['UserView']);
    expect(needed('OctopusProjectSet', { generators: [{ matrix: [{ tenants: {} }] }] }).space).toContain('TenantView');
  });

  it('tells a limit that does harm from one that does not', () => {
    const limited = (limit) => [{ SpaceId: 'Spaces-1', [`RestrictedTo${limit}Ids`]: ['x'] }];
    const SpacePermissions = {
      ...{ ProjectView: limited('Tenant'), VariableView: limited('Environment') },
      ...{ VariableViewUnscoped: limited('ProjectGroup'), EventView: [{ SpaceId: 'Spaces-2' }] },
    };
    const needs = neededForManifests([{ kind: 'VariableSet', spec: { projectRef: {}, observeOnly: true } }]);
    const { missing, limited: found } = shortfallIn({ SpacePermissions }, 'Spaces-1', needs);
    expect(missing.map(({ permission }) => permission)).toEqual(['EventView']);
    expect(found.map(({ permission, harmful }) => [permission, harmful])).toEqual([
      ['ProjectView', false],
      ['VariableView', true],
      ['VariableViewUnscoped', false],
    ]);
    expect(shortfallIn({ SpacePermissions, IsPermissionsComplete: false }, 'Spaces-1', needs).known).toBe(false);
  });
});

describe('a user who is limited', () => {
  it('to one project group manages what is in it from creation to deletion', async () => {
    const { octopus, person, apply, release } = await silent();
    const projectGroupIds = [person.post('projectgroups', { Name: 'Ours' }).Id];
    const shop = project('shop', { projectGroup: 'Ours', deletionPolicy: 'Delete' });
    const variables = variableSet('shop', [{ name: 'A', value: '1' }], { deletionPolicy: 'Delete' });
    octopus.grant({ ...roleFor(neededForManifests([shop, variables])), projectGroupIds });
    await apply(shop, variables);
    expect((await apply(shop, variables)).flatMap(({ warnings, writes }) => [...warnings, ...writes])).toEqual([]);
    expect([await release(shop), await release(variables)]).toEqual(['deleted', 'untouched']);
  });

  it('does not make a second object under a new name when the first is only hidden', async () => {
    const { octopus, apply, sync, idOf } = await silent();
    await apply(environment('Test'), environment('Live'));
    octopus.grant({ ...roleFor(neededForKinds(['OctopusEnvironment'])), environmentIds: [idOf(environment('Test'))] });
    expect(await sync(environment('Live', { name: 'Production' }))).toMatchObject(refused('limited EnvironmentView'));
  });

  it("does not take from an heir what it cannot see of the template's variables", async () => {
    const { octopus, apply, sync, idOf } = await silent();
    const heir = variableSet('shop', [], { inheritFrom: { project: 'template' } });
    await apply(project('template'), project('shop'), variableSet('template', [{ name: 'A', value: '1' }]), heir);
    octopus.deny('VariableViewUnscoped', { projectIds: [idOf(project('template'))] });
    expect(await sync(heir)).toMatchObject(refused('VariableViewUnscoped'));
  });

  it('does not take hidden script modules for none', async () => {
    const { octopus, apply, sync } = await silent();
    const module = manifest('OctopusScriptModule', 'tools', { script: { syntax: 'Bash', body: 'true' } });
    await apply(module, project('shop', { includedScriptModules: ['tools'] }));
    octopus.deny('LibraryVariableSetView');
    expect(await sync(project('shop', { includedScriptModules: [] }))).toMatchObject(refused('LibraryVariableSetView'));
  });

  it('does not give a system team a role again that is hidden in another space', async () => {
    const { octopus, person, apply, sync } = await silent();
    const { Id } = person.post('/api/spaces', { Name: 'Other', SpaceManagersTeams: ['teams-managers'] });
    const team = manifest('OctopusTeam', 'all', {
      systemWide: true,
      roles: [{ role: 'Project viewer', space: 'Other' }],
    });
    await apply(team);
    octopus.grant([roleFor(neededForManifests([team])), { space: ['TeamEdit'], spaceId: Id }]);
    expect(await sync(team)).toMatchObject(refused('Give it TeamView there'));
  });
});
