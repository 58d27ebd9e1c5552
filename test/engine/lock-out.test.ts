import { describe, expect, it } from 'vitest';
import { CONTRARY_QUIRKS } from '../simulator/index.js';
import { environment, manifest } from '../support/manifests.js';
import { workbench } from '../support/workbench.js';

const team = (name, spec = {}) =>
  manifest('OctopusTeam', name.toLowerCase().replace(' ', '-'), { name, adopt: true, ...spec });
const space = (spec = {}) => manifest('OctopusSpace', 'retail', { name: 'Retail', ...spec });
const [me, them] = ['octopus-operator', 'portal-user'];
const held = (message) => ({
  problem: { reason: 'DestructiveChange', message: expect.stringMatching(message) },
  writes: [],
});
const passes = (outcome) => expect([outcome.problem?.message, outcome.wrote]).toEqual([undefined, true]);

describe("the connection's own access", () => {
  const lead = { role: 'Project lead' };
  const bots = (spec = {}) => team('Bots', { members: [me, them], roles: [lead], ...spec });

  it.for([
    ['its membership', { members: [them] }],
    ['its role', { roles: [] }],
    ['a role that gives less', { roles: [{ role: 'Project viewer' }] }],
    ['a narrower scope', { roles: [{ ...lead, environments: ['Test'] }] }],
    ['resetOmitted', { members: undefined, resetOmitted: true }],
  ] as const)('is not lost through %s, unless that is allowed', async ([, change]) => {
    const { apply, sync } = await workbench();
    await apply(environment('Test'), bots());
    expect(await sync(bots(change))).toMatchObject(held(/own user, octopus-operator, its role Project lead in space/));
    expect((await sync(bots(change), { dryRun: true })).problem.reason).toBe('DestructiveChange');
    passes(await sync(bots({ ...change, allowDestructive: true })));
  });

  it('may move to a role or a team that gives as much, and does not hold others in', async () => {
    const { apply, sync } = await workbench();
    await apply(bots({ roles: [{ role: 'Project viewer' }] }));
    passes(await sync(bots()));
    passes(await sync(bots({ members: [me] })));
    await apply(team('Admins', { members: [me], roles: [{ role: 'Space manager' }] }));
    passes(await sync(bots({ members: [] })));
  });

  it('is not lost through two changes at once, each of which counts on the other team', async () => {
    const { apply, sync } = await workbench();
    const both = (members) => [bots({ members }), team('Robots', { members, roles: [lead] })];
    await apply(...both([me]));
    const outcomes = await Promise.all(both([]).map((each) => sync(each)));
    expect(outcomes.map(({ problem }) => problem?.reason).sort()).toEqual(['DestructiveChange', undefined]);
  });

  it("is not lost through two namespaces' changes at once, and neither waits for the other's slow write", async () => {
    const { octopus, apply, sync, idOf } = await workbench();
    const inB = (document) => ({ ...document, metadata: { ...document.metadata, namespace: 'b' } });
    const robots = (members) => inB(team('Robots', { members, roles: [lead] }));
    const guests = (members) => inB(team('Guests', { members }));
    await apply(bots({ members: [me] }), robots([me]), guests([them]));
    let letThrough;
    const slow = new Promise((resolve) => (letThrough = resolve));
    const fault = octopus.injectFault({ method: 'PUT', path: `teams/${idOf(bots())}`, before: () => slow });
    const first = sync(bots({ members: [] }));
    await expect.poll(() => fault.hits).toBe(1);

    expect(await sync(guests([]))).toMatchObject({ action: 'updated', wrote: true });
    expect(await sync(robots([]))).toMatchObject({ problem: { reason: 'Progressing' }, writes: [] });
    letThrough();
    expect((await first).problem).toBeUndefined();
    expect(await sync(robots([]))).toMatchObject(held(/own user/));
  });

  it('is not lost with a deleted team', async () => {
    const { apply, release } = await workbench();
    const [ours, theirs] = [bots({ deletionPolicy: 'Delete' }), team('Other', { deletionPolicy: 'Delete' })];
    await apply(ours, theirs);
    await expect(release(ours)).rejects.toMatchObject({ reason: 'DestructiveChange' });
    expect(await release(theirs)).toBe('deleted');
  });

  it('is not lost through Everyone or the administrators', async () => {
    const { apply, sync } = await workbench();
    const everyone = (roles) => team('Everyone', { systemWide: true, roles });
    const administrators = (members) => team('Octopus Administrators', { systemWide: true, members });
    await apply(everyone([{ ...lead, space: 'Default' }]));
    expect(await sync(everyone([]))).toMatchObject(held(/Project lead in space "Default"/));
    await apply(administrators([me, them]));
    expect(await sync(administrators([them]))).toMatchObject(held(/own user/));
  });

  it('may come from an external group, unless the user is a service account', async () => {
    const { apply, sync, octopus } = await workbench();
    const withGroups = (...ids) => bots({ members: [], externalGroups: ids.map((id) => ({ id })) });
    await apply(withGroups('a', 'b', 'c'));
    passes(await sync(withGroups('a', 'b')));

    const { Id } = octopus.person.post('/api/users', { Username: 'ann', DisplayName: 'Ann' });
    octopus.makeAdministrator({ user: Id });
    const asAnn = await workbench({ octopus: { ...octopus, apiKey: octopus.addKey({ user: Id }) } });
    expect(await asAnn.sync(withGroups('a'))).toMatchObject(held(/if it is in the external group "b"/));
  });

  it('is kept where no role shows where it comes from', async () => {
    const { apply, sync } = await workbench();
    await apply(bots({ roles: [] }));
    expect(await sync(bots({ roles: [], members: [them] }))).toMatchObject(held(/out of team "Bots"/));
  });

  it("is not lost with a space's managers", async () => {
    const { apply, sync } = await workbench();
    await apply(space({ managerUsers: [me, them] }));
    expect(await sync(space({ managerUsers: [them] }))).toMatchObject(held(/Space manager in space "Retail"/));
    passes(await sync(space({ managerUsers: [me] })));
  });
});

describe("a space's last managers", () => {
  const owners = (spec = {}) => team('Owners', { systemWide: true, members: [them], ...spec });
  const orphaned = held(/leave space "Retail" without managers/);

  it('are not removed by the Space Managers team that the first release exported', async () => {
    const { sync, person, octopus } = await workbench();
    const { Id } = person.get('/api/users/me');
    person.edit(`/api/teams/teams-spacemanagers-${octopus.spaceId}`, (doc) => (doc.MemberUserIds = [Id]));
    expect(await sync(team('Space Managers', { resetOmitted: true, roles: [] }))).toMatchObject(held(/every member/));
  });

  it('are not removed from the space, nor swapped for an empty team or a disabled user', async () => {
    const { apply, sync, person } = await workbench();
    const { Id } = person.post('/api/users', { Username: 'gone', DisplayName: 'Gone' });
    person.edit(`/api/users/${Id}`, (user) => (user.IsActive = false));
    await apply(space({ managerUsers: [them] }));
    for (const change of [{ managerTeams: ['Octopus Managers'] }, { managerUsers: ['gone'] }, {}])
      expect(await sync(space({ managerUsers: [], ...change }))).toMatchObject(orphaned);
    passes(await sync(space({ managerUsers: [], managerTeams: ['Octopus Administrators'] })));
  });

  it('are not removed from their team, nor deleted with it', async () => {
    const { apply, sync, release } = await workbench();
    await apply(owners(), space({ managerTeams: ['Owners'] }));
    expect(await sync(owners({ members: [] }))).toMatchObject(orphaned);
    passes(await sync(owners({ members: [], externalGroups: [{ id: 'owners' }] })));
    expect(await sync(owners({ members: [], externalGroups: [] }))).toMatchObject(orphaned);
    await expect(release(owners({ deletionPolicy: 'Delete' }))).rejects.toThrow(/without managers/);
  });

  it('may hold the role through a team, and do not lose it', async () => {
    const { apply, sync } = await workbench();
    const roles = [{ role: 'Space manager', space: 'Retail' }];
    await apply(space({ managerTeams: ['Octopus Managers'] }), owners({ roles }));
    expect(await sync(owners({ roles: [] }))).toMatchObject(orphaned);
  });

  it("include the server's administrators", async () => {
    const { apply, sync } = await workbench();
    await apply(team('Octopus Managers', { systemWide: true, members: [them] }));
    const emptied = team('Octopus Administrators', { systemWide: true, members: [] });
    expect(await sync(emptied)).toMatchObject(held(/the server without administrators/));
  });

  it.for([{}, CONTRARY_QUIRKS])('are kept by a guard that may not see them, with quirks %#', async (quirks) => {
    const { apply, sync, octopus } = await workbench({ quirks });
    await apply(owners(), space({ managerTeams: ['Owners'], managerUsers: [them] }));
    octopus.deny('TeamView');
    expect(await sync(space({ managerUsers: [] }))).toMatchObject(held(/see/));
  });
});

it('a space and the team that manages it converge, though each names the other', async () => {
  const { apply, person } = await workbench();
  const roles = [{ role: 'Project viewer', space: 'Retail' }];
  const [made, { id }] = await apply(space({ managerTeams: ['Owners'] }), team('Owners', { systemWide: true, roles }));
  expect(person.get(`/api/teams/${id}/scopeduserroles`).Items).toMatchObject([{ SpaceId: made.id }]);
});
