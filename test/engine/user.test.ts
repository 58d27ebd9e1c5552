import { describe, expect, it } from 'vitest';
import { oidc } from '../../src/octopus/index.js';
import { clientOf } from '../octopus/client.js';
import { fromSecret, manifest, secret } from '../support/manifests.js';
import { workbench } from '../support/workbench.js';

const user = (name, spec = {}) => manifest('OctopusUser', name, { adopt: true, ...spec });
const role = (spec = {}, name = 'robots') => manifest('OctopusUserRole', name, { adopt: true, ...spec });
const team = (name, spec) => manifest('OctopusTeam', name, spec);
const me = 'octopus-operator';
const DELETE = { deletionPolicy: 'Delete' };
const refusal = (message) => ({ reason: 'DestructiveChange', message: expect.stringMatching(message) });
const held = (message) => ({ problem: refusal(message), writes: [] });
const passes = (outcome) => expect([outcome.problem?.message, outcome.wrote]).toEqual([undefined, true]);
const login = (value) => [{ provider: 'Octopus ID', claims: [{ name: 'email', value, identifying: true }] }];

describe('a person', () => {
  it('is made with a password that is sent only when it rotates, and may begin inactive', async () => {
    const { apply, sync, put, view, octopus } = await workbench();
    const spec = { emailAddress: 'leaver@example.com', active: false, identities: login('leaver@example.com') };
    const leaver = user('leaver', { ...spec, password: fromSecret('login', 'password') });
    const [{ id, unsettled }] = await apply(secret('login', { password: 'planted-password' }), leaver);
    expect([unsettled, octopus.reveal(id)]).toMatchObject([[], { IsActive: false, Password: 'planted-password' }]);
    expect(await sync(leaver)).toMatchObject({ writes: [], drift: [] });
    expect(await view(leaver)).toEqual({ name: 'leaver', displayName: 'leaver', ...spec });

    put(secret('login', { password: 'planted-again' }));
    expect(await sync(leaver)).toMatchObject({ secrets: ['password'], changes: [] });
    passes(await sync(user('leaver', { displayName: 'Gone' })));
    expect(octopus.reveal(id).Password).toBe('planted-again');
    expect((await sync(user('leaver', { serviceAccount: true }))).problem.message).toContain(
      'is a person, which cannot change',
    );
  });

  it("is not shut out while a space's last manager, also by two changes at once", async () => {
    const { apply, sync, release } = await workbench();
    const both = (spec) => ['first', 'second'].map((name) => user(name, { identities: login(name), ...spec }));
    await apply(...both({}), manifest('OctopusSpace', 'retail', { managerUsers: ['first', 'second'] }));
    const outcomes = await Promise.all(both({ active: false }).map((each) => sync(each)));
    expect(outcomes.map(({ problem }) => problem?.reason).sort()).toEqual(['DestructiveChange', undefined]);

    const last = outcomes[0].problem ? 'first' : 'second';
    const message = /leave space "retail" without managers/;
    expect(await sync(user(last, { identities: login('other') }))).toMatchObject(held(message));
    await expect(release(user(last, DELETE))).rejects.toMatchObject(refusal(message));
    expect(await release(user(last === 'first' ? 'second' : 'first', DELETE))).toBe('deleted');
    passes(await sync(user(last, { active: false, allowDestructive: true })));
  });
});

describe("the connection's own user", () => {
  it('is neither deactivated nor deleted', async () => {
    const { sync, release } = await workbench();
    passes(await sync(user(me, { displayName: 'Robot' })));
    expect(await sync(user(me, { active: false }))).toMatchObject(held(/deactivate the connection's own user/));
    await expect(release(user(me, DELETE))).rejects.toMatchObject(refusal(/delete the connection's own user/));
  });

  it('keeps an OIDC identity that it can sign in with', async () => {
    const { apply, sync, octopus, person } = await workbench();
    const cluster = {
      name: 'Cluster',
      issuer: 'https://cluster.example.com',
      subject: 'system:serviceaccount:ops:operator',
    };
    const other = { ...cluster, name: 'Other', subject: 'builds' };
    const mine = (oidcIdentities, more = {}) => user(me, { serviceAccount: true, oidcIdentities, ...more });
    const [{ id }] = await apply(mine([cluster, other]));
    const { ExternalId } = person.get(`/api/serviceaccounts/${id}/oidcidentities/v1`);
    const claims = { iss: cluster.issuer, sub: cluster.subject, aud: [ExternalId], exp: Date.now() / 1000 + 3600 };
    const token = async () => `e30.${Buffer.from(JSON.stringify(claims)).toString('base64url')}.`;
    const signedIn = () => ({
      space: clientOf(octopus, { credentials: oidc(ExternalId, token) }).server.space(octopus.spaceId),
    });

    for (const change of [
      { subject: 'system:serviceaccount:dev:*' },
      { issuer: 'https://new.example.com' },
      { audience: 'octopus' },
    ])
      expect(await sync(mine([{ ...cluster, ...change }, other]), signedIn())).toMatchObject(
        held(/"Cluster", the OIDC identity/),
      );
    expect(await sync(mine([other]), signedIn())).toMatchObject(held(/"Cluster", the OIDC identity/));
    passes(await sync(mine([cluster]), signedIn()));
    passes(await sync(mine([{ ...cluster, name: 'Wider', subject: 'system:serviceaccount:ops:*' }]), signedIn()));
    passes(await sync(mine([], { allowDestructive: true }), signedIn()));
    expect((await sync(mine([]), signedIn())).problem.reason).toBe('Unauthorized');
  });
});

it('holds the deletion of a service account that has credentials which no manifest declares', async () => {
  const { apply, release, octopus, person } = await workbench();
  const builds = (spec = {}) => user('builds', { serviceAccount: true, ...DELETE, ...spec });
  const [{ id }] = await apply(builds());
  octopus.addKey({ user: id });
  person.post(`/api/serviceaccounts/${id}/oidcidentities/create/v1`, {
    Name: 'CI',
    Issuer: 'https://ci.example.com',
    Subject: '*',
  });
  await expect(release(builds())).rejects.toMatchObject(refusal(/its API key, OIDC identity "CI"/));
  expect(await release(builds({ allowDestructive: true }))).toBe('deleted');
});

describe('a role', () => {
  const granted = { spacePermissions: ['ProjectView', 'ProjectEdit'], systemPermissions: ['UserEdit'] };

  it("keeps what the connection's own user has through it alone", async () => {
    const { apply, sync, release } = await workbench();
    await apply(role(granted), team('bots', { members: [me], roles: [{ role: 'robots' }] }));
    const fewer = role({ spacePermissions: ['ProjectView'] });
    expect(await sync(fewer)).toMatchObject(held(/take ProjectEdit in space "Default" from the connection's own user/));
    await expect(release(role(DELETE))).rejects.toMatchObject(refusal(/own user/));

    await apply(team('admins', { members: [me], roles: [{ role: 'Space manager' }] }));
    passes(await sync(fewer));
    expect(await sync(role({ systemPermissions: [] }))).toMatchObject(
      held(/take UserEdit from the connection's own user/),
    );
    passes(await sync(role({ systemPermissions: [], allowDestructive: true })));
  });

  it("keeps what a space's last managers manage it with", async () => {
    const { apply, sync } = await workbench();
    const leads = { space: 'retail', role: 'robots' };
    await apply(role({ spacePermissions: ['TeamEdit', 'TaskView'] }), user('lead'), user('founder'));
    await apply(manifest('OctopusSpace', 'retail', { managerUsers: ['founder'] }));
    await apply(team('leads', { systemWide: true, members: ['lead'], roles: [leads] }));
    await apply(user('founder', { active: false, allowDestructive: true }));
    passes(await sync(role({ spacePermissions: ['TeamEdit'] })));
    expect(await sync(role({ spacePermissions: [] }))).toMatchObject(held(/leave space "retail" without managers/));
    expect(await sync(user('lead', { active: false }))).toMatchObject(held(/leave space "retail" without managers/));
    const builtIn = role({ name: 'Space manager', spacePermissions: ['TeamEdit'] }, 'built-in');
    expect(await sync(builtIn)).toMatchObject(held(/a role that Octopus gives its managers/));
  });

  it('is not narrowed by a user who cannot see who has it', async () => {
    const { apply, sync, octopus } = await workbench();
    await apply(role(granted));
    const system = ['UserRoleView', 'UserRoleEdit', 'UserView', 'SpaceView', 'TeamView'];
    octopus.grant([{ space: granted.spacePermissions, system }]);
    expect(await sync(role({ spacePermissions: [] }))).toMatchObject(
      held(/may not see who has the role in space "Default"/),
    );
  });

  it('is not deleted from under a team that stays', async () => {
    const { apply, release } = await workbench();
    await apply(role(granted), team('testers', { roles: [{ role: 'robots' }] }));
    await expect(release(role(DELETE))).rejects.toMatchObject(refusal(/the role of team "testers"/));
    await release(team('testers', DELETE));
    expect(await release(role(DELETE))).toBe('deleted');
  });
});
