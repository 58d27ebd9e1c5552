import { describe, expect, it } from 'vitest';
import { addProject, addVariables, buildEstate, contentOf, restStep, setSteps } from './estate.js';
import { documentsIn, filesIn, folderWith, server } from './support.js';

/** The simulator as the person sees it from another space. */
function inSpace(octopus, name): any {
  const spaceId = octopus.person.get('/api/spaces').Items.find(({ Name }) => Name === name).Id;
  const within = ([verb, send]: any) => [
    verb,
    (path, body) => send(path.startsWith('/') ? path : `/api/${spaceId}/${path}`, body),
  ];
  return { ...octopus, spaceId, person: Object.fromEntries(Object.entries(octopus.person).map(within)) };
}

/** Two spaces with the same names in them, and a system team that manages one and has a role in it. */
async function twoSpaces() {
  const source = await server();
  const { octopus, person } = source;
  const MemberUserIds = [person.get('/api/users/me').Id];
  const team = person.post('/api/teams', { Name: 'Platform', SpaceId: null, MemberUserIds });
  person.post('/api/spaces', { Name: 'Retail', SpaceManagersTeams: [team.Id] });
  for (const place of [inSpace(octopus, 'Retail'), octopus]) {
    const shop = addProject(place, 'Shop');
    place.person.post('environments', { Name: 'Live' });
    place.person.post('/api/teams', { Name: 'Platform', SpaceId: place.spaceId });
    setSteps(place, shop, [restStep('Run', `echo ${place === octopus}`)]);
    addVariables(place, shop, [{ Name: 'Port', Value: '80' }]);
    const role = { TeamId: team.Id, UserRoleId: 'userroles-projectviewer', SpaceId: place.spaceId };
    person.post('/api/scopeduserroles', { ...role, ProjectIds: [shop.Id] });
  }
  return source;
}

/** The teams called Platform share a key there, so they are looked at apart. */
const contents = (octopus) =>
  ['Default', 'Retail'].map((name) => ({ ...contentOf(inSpace(octopus, name)), 'teams/Platform': undefined }));
const succeeds = ({ status, stdout, stderr }) => expect(status, stdout + stderr).toBe(0);

describe('export --all-spaces', () => {
  it('rebuilds a server with one apply, and changes only markers on its own', async () => {
    const { octopus, run } = await twoSpaces();
    buildEstate(octopus);
    const [folder, again, before] = [folderWith(), folderWith(), contents(octopus)];
    succeeds(await run('export', '--all-spaces', '-o', folder, '--script-files'));

    const target = await server({ idOffset: 500 });
    const preview = await target.run('diff', '-f', folder);
    expect(preview.status, preview.stderr).toBe(1);
    succeeds(await target.run('apply', '-f', folder));
    expect(contents(target.octopus)).toEqual(before);
    succeeds(await target.run('diff', '-f', folder));
    const teams = target.person.get('/api/teams').Items.filter(({ Name }) => Name === 'Platform');
    expect(teams.map(({ MemberUserIds }) => MemberUserIds.length).sort()).toEqual([0, 0, 1]);
    const platform = teams.find(({ SpaceId }) => !SpaceId);
    expect(target.person.get(`/api/teams/${platform.Id}/scopeduserroles`).Items).toHaveLength(2);
    const retail = target.named('/api/spaces', 'Retail');
    expect(retail.SpaceManagersTeams).toContain(platform.Id);
    expect(retail.SpaceManagersTeamMembers.map((id) => target.octopus.reveal(id).Username)).toEqual([octopus.username]);

    expect((await run('apply', '-f', folder)).stdout).not.toMatch(/created|updated|failed/);
    expect(contents(octopus)).toEqual(before);
    succeeds(await run('export', '--all-spaces', '-o', again, '--script-files'));
    expect(filesIn(again)).toEqual(filesIn(folder));
  });

  it("builds the spaces though users are missing, and leaves the other server's managers alone", async () => {
    const { octopus, person, run, named } = await twoSpaces();
    const { Id } = person.post('/api/users', { Username: 'ann', DisplayName: 'Ann' });
    for (const space of person.get('/api/spaces').Items)
      person.edit(`/api/spaces/${space.Id}`, (doc) => (doc.SpaceManagersTeamMembers = [Id]));
    person.edit(`/api/teams/${named('/api/spaces', 'Retail').SpaceManagersTeams[0]}`, (doc) =>
      doc.MemberUserIds.push(Id),
    );
    const target = await server();
    const theirs = [target.person.get('/api/users/me').Id];
    target.person.edit('/api/spaces/Spaces-1', (doc) => (doc.SpaceManagersTeamMembers = theirs));

    const manifests = documentsIn((await run('export', '--all-spaces')).stdout);
    const { stderr } = await target.apply(manifests.filter(({ kind }) => kind !== 'OctopusUser'));
    expect(stderr.match(/^error: .*/gm)).toEqual([expect.stringMatching(/OctopusTeam platform.*user "ann"/)]);
    expect(inSpace(target.octopus, 'Retail').person.get('projects').Items).toHaveLength(1);
    expect(target.named('/api/spaces', 'Default').SpaceManagersTeamMembers).toEqual(theirs);
    expect(octopus.writes()).toEqual([]);
  });

  it('puts a renamed first space in the place of the first space, unless that is in use', async () => {
    const [source, target] = [await server(), await server()];
    source.person.edit('/api/spaces/Spaces-1', (doc) => (doc.Name = 'Main'));
    addProject(source.octopus, 'Shop');
    const manifests = documentsIn((await source.run('export', '--all-spaces')).stdout);
    const theirs = addProject(target.octopus, 'Theirs');
    expect((await target.apply(manifests)).stderr).toContain('would rename the space "Default"');
    expect(target.octopus.writes()).toEqual([]);
    target.person.delete(`projects/${theirs.Id}`);
    succeeds(await target.apply(manifests));
    expect(target.person.get('/api/spaces').Items).toMatchObject([{ Name: 'Main', IsDefault: true }]);
    expect(target.named('projects', 'Shop')).toBeDefined();
  });

  it('names each resource once, and says in each where it belongs, as the operator needs', async () => {
    const { run } = await twoSpaces();
    const manifests = documentsIn((await run('export', '--all-spaces')).stdout);
    const placed = manifests.filter(({ spec }) => !spec.projectRef && spec.resetOmitted);
    expect(placed.map(({ kind, metadata, spec }) => `${kind} ${metadata.name} ${spec.space}`).sort()).toEqual([
      'OctopusEnvironment default-live Default',
      'OctopusEnvironment retail-live Retail',
      'OctopusProject default-shop Default',
      'OctopusProject retail-shop Retail',
      'OctopusSpace default undefined',
      'OctopusSpace retail undefined',
      'OctopusTeam default-platform Default',
      'OctopusTeam platform undefined',
      'OctopusTeam retail-platform Retail',
      'OctopusUser octopus-operator undefined',
      'OctopusUser portal-user undefined',
    ]);
    expect((await run('export', '--all-spaces', '--project', 'Shop')).status).toBe(2);
  });
});
