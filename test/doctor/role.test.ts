/** The role that `doctor` prints is applied by an administrator. With just that role, `apply` must then succeed. */
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { writeYaml } from '../../src/formats/yaml.js';
import { cli, envFor, server } from '../cli/support.js';
import { environment, manifest, project, scriptStep } from '../support/manifests.js';

const page = readFileSync(new URL('../../docs/guides/drift.md', import.meta.url), 'utf8');
const recipe = parseAllDocuments(/## Locking.*?```yaml\n(.*?)```/s.exec(page)[1]).map((document) => document.toJS());
const STRICT = { editNeedsView: true, newTargetTagsNeedPermission: true, systemEventsNeedPermission: true };

async function setUp(profile?: string) {
  const { octopus, person } = await server({ profile, quirks: STRICT });
  const run = (args, manifests, as = octopus) =>
    cli([...args, '-f', '-'], { env: envFor(as), stdin: writeYaml(manifests) });
  const doctor = async (manifests) =>
    JSON.parse((await run(['doctor', '--skip-export', '--format', 'json'], manifests)).stdout);
  async function takeRoleFor(manifests) {
    const { role } = await doctor(manifests);
    const made = await run(['apply'], [role.manifest], { ...octopus, apiKey: octopus.userApiKey });
    expect(made.status, made.stdout + made.stderr).toBe(0);
    octopus.grant({ space: role.space, system: role.system });
    return role;
  }
  async function applies(manifests) {
    const { status, stdout, stderr } = await run(['apply'], manifests);
    expect(status, stdout + stderr).toBe(0);
  }
  return { octopus, person, run, doctor, takeRoleFor, applies };
}

const permissionFindings = ({ checks }) =>
  checks.filter(({ check, result }) => check === 'permissions' && result === 'finding');

it.each([
  ['2026.3', false],
  ['2026.4', true],
])('publishes a runbook and saves a target on %s', async (profile, needsSnapshots) => {
  const { takeRoleFor, applies } = await setUp(profile);
  const manifests = [
    ...[environment('Live'), project('shop')],
    manifest('OctopusRunbook', 'backup', { projectRef: { name: 'shop' }, steps: [scriptStep('Run')], publish: true }),
    manifest('OctopusDeploymentTarget', 'web', {
      environments: ['Live'],
      targetTags: ['web'],
      endpoint: { cloudRegion: {} },
    }),
  ];
  expect((await takeRoleFor(manifests)).space.includes('RunbookSnapshotCreate')).toBe(needsSnapshots);
  await applies(manifests);
});

it('applies the locking recipe, which a role that only edits teams and roles cannot', async () => {
  const { octopus, person, run, doctor, takeRoleFor, applies } = await setUp();
  person.post('projectgroups', { Name: 'Unmanaged' });
  const role = await takeRoleFor(recipe);
  octopus.grant({ space: role.space.filter((name) => name !== 'DeploymentCreate'), system: role.system });
  expect(permissionFindings(await doctor(recipe))).toMatchObject([
    { items: [{ subject: 'DeploymentCreate', detail: 'missing; needed to give it through OctopusTeam' }] },
  ]);
  const refused = await run(['apply'], recipe);
  expect([refused.status, refused.stdout + refused.stderr]).toEqual([1, expect.stringContaining('DeploymentCreate')]);

  octopus.grant({ space: role.space, system: role.system });
  expect(permissionFindings(await doctor(recipe))).toEqual([]);
  await applies(recipe);
});

it('adds a member to a team whose roles are not declared, and edits a user who holds those', async () => {
  const { octopus, person, takeRoleFor, applies } = await setUp();
  const { Id } = person.post('/api/users', { Username: 'ada', DisplayName: 'Ada' });
  const team = person.post('/api/teams', { Name: 'Leads', SpaceId: octopus.spaceId, MemberUserIds: [Id] });
  person.post('/api/scopeduserroles', {
    TeamId: team.Id,
    UserRoleId: 'userroles-tenantmanager',
    SpaceId: octopus.spaceId,
  });
  for (const declared of [
    manifest('OctopusUser', 'ada', { displayName: 'Ada L', adopt: true }),
    manifest('OctopusTeam', 'leads', { name: 'Leads', members: ['ada', 'portal-user'], adopt: true }),
  ]) {
    octopus.makeAdministrator();
    expect((await takeRoleFor([declared])).space).toContain('TenantDelete');
    await applies([declared]);
  }
});

it("checks what a system team's role gives in that role's own space", async () => {
  const { octopus, person, doctor, takeRoleFor } = await setUp();
  person.post('/api/spaces', { Name: 'Retail', SpaceManagersTeams: ['teams-administrators'] });
  const team = manifest('OctopusTeam', 'all', {
    systemWide: true,
    roles: [{ role: 'Tenant manager', space: 'Retail' }],
  });
  const role = await takeRoleFor([team]);
  octopus.grant({ space: role.space, system: role.system });
  expect(permissionFindings(await doctor([team]))).toMatchObject([{ message: expect.stringContaining('in "Retail"') }]);
});
