/** Cloning a project in Octopus copies its marker. */
import { expect, it } from 'vitest';
import { deploymentProcess, environment, manifest, project, scriptStep } from '../support/manifests.js';
import { workbench } from '../support/workbench.js';
import { filesIn, folderWith, server } from './support.js';

it('takes the project of the declared name, and no guess where the name does not tell', async () => {
  const { apply, run, person, named, octopus } = await server();
  const files = (step) => [project('shop'), deploymentProcess('shop', [scriptStep(step)])];
  await apply(files('One'));
  const { Description, LifecycleId, ProjectGroupId } = named('projects', 'shop');
  person.post('projects', { Name: 'Copy of shop', Description, LifecycleId, ProjectGroupId });
  const stepsOf = (name) =>
    person.get(`deploymentprocesses/${named('projects', name).DeploymentProcessId}`).Steps.map(({ Name }) => Name);

  expect((await apply(files('Two'))).status).toBe(0);
  expect([stepsOf('shop'), stepsOf('Copy of shop')]).toEqual([['Two'], []]);
  const folder = folderWith({ 'all.yaml': files('Two') });
  const before = filesIn(folder);
  expect([(await run('pull', '-f', folder)).status, filesIn(folder)]).toEqual([0, before]);

  octopus.resetRequests();
  const [, process] = files('Three');
  for (const unclear of [[process], [project('shop', { name: 'Store' }), process]])
    expect(await apply(unclear)).toMatchObject({ status: 1, stderr: expect.stringContaining('have the same marker') });
  expect(octopus.writes()).toEqual([]);
});

it.each(['its status is lost', 'the original is gone'])('deletes no clone with a resource when %s', async (state) => {
  const { apply, release, person, idOf, bindings } = await workbench();
  const shop = project('shop', { deletionPolicy: 'Delete' });
  await apply(shop);
  const { Id, Description, LifecycleId, ProjectGroupId } = person.get(`projects/${idOf(shop)}`);
  person.post('projects', { Name: 'Copy of shop', Description, LifecycleId, ProjectGroupId });
  if (state === 'the original is gone') person.delete(`projects/${Id}`);
  else bindings.clear();
  await release(shop);
  expect(person.get('projects').Items.map(({ Name }) => Name)).toEqual(['Copy of shop']);
});

const runbook = (spec = {}) =>
  manifest('OctopusRunbook', 'tidy', { projectRef: { name: 'shop' }, steps: [scriptStep('Ours')], ...spec });

it.each([
  ['projects', 'shop', [environment('Test')], [project('shop'), runbook()], 0],
  ['projects', 'shop', [environment('Test')], [project('shop'), runbook()], 40],
  ['tenants', 'acme', [environment('Test')], [manifest('OctopusTenant', 'acme')], 0],
  ['runbooks', 'tidy', [project('shop')], [runbook()], 0],
])('prunes no clone among %s once %s is gone (%#)', async (route, name, staying, leaving, days) => {
  const { apply, person, named, octopus } = await server();
  await apply([...staying, ...leaving]);
  const { Id } = named(route, name);
  octopus.clone(Id, 'Mine');
  person.delete(`${route}/${Id}`);
  octopus.moveClock(days * 86_400_000);
  octopus.resetRequests();
  for (const flags of [['--delete', '--yes'], []])
    expect(await apply(staying, '--prune', ...flags)).toMatchObject({
      status: 0,
      stderr: expect.stringContaining('"Mine"'),
    });
  expect(octopus.writes()).toEqual([]);
});

it('writes to a clone of a runbook that took the declared name only with consent', async () => {
  const { apply, diff, person, named, octopus } = await server();
  await apply([project('shop'), runbook()]);
  const { Id } = named('runbooks', 'tidy');
  const clone = octopus.clone(Id, 'Mine');
  person.delete(`runbooks/${Id}`);
  const { RunbookProcessId } = person.edit(`runbooks/${clone}`, (doc) => (doc.Name = 'tidy'));
  person.edit(`runbookProcesses/${RunbookProcessId}`, ({ Steps }) => (Steps[0].Actions[0].Notes = 'Theirs'));
  octopus.resetRequests();
  for (const command of [diff, apply]) {
    const { stdout, stderr } = await command([project('shop'), runbook()]);
    expect(stdout + stderr).toContain('Set adopt: true');
  }
  await apply([project('shop')], '--prune', '--delete', '--yes');
  expect(octopus.writes()).toEqual([]);
  const adopting = [project('shop'), runbook({ adopt: true })];
  expect([(await apply(adopting)).status, octopus.writes()]).toEqual([1, []]);
  expect((await apply(adopting, '--allow-destructive')).status).toBe(0);
});

it("deletes no project along with a person's clone of its runbook", async () => {
  const { apply, named, octopus } = await server();
  await apply([environment('Test'), project('shop'), runbook()]);
  const { Id } = named('runbooks', 'tidy');
  octopus.clone(Id, 'Mine');
  octopus.person.delete(`runbooks/${Id}`);
  await apply([environment('Test')], '--prune', '--delete', '--yes');
  expect(named('runbooks', 'Mine')).toBeDefined();
});
