/** Cloning a project in Octopus copies its marker. */
import { expect, it } from 'vitest';
import { deploymentProcess, project, scriptStep } from '../support/manifests.js';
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
