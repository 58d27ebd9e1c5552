import { expect, it } from 'vitest';
import { environment, project, variableSet } from '../support/manifests.js';
import { conditionOf, setUp } from './harness.js';

it('holds a deletion that would lose a secret until it is allowed, and retains when the namespace goes', async () => {
  const { sync, apply, get, reason, remove, kubectl, deleteNamespace, octopus, person } = await setUp();
  const deletionPolicy = 'Delete';
  const names = ['Test', 'Staging', 'Production'];
  const [test, staging, production] = names.map((name) => environment(name, { deletionPolicy }));
  const declared = [{ name: 'Ours', value: 'x', scope: { environments: ['Test'] } }];
  const variables = variableSet('shop', declared, { deletionPolicy });
  const resources = await sync(staging, production, variables, test, project('shop'));
  const [stagingId, productionId, setId] = resources.map(({ status }) => status.id);
  person.edit(`variables/${setId}`, ({ Variables }) => {
    for (const id of [stagingId, productionId])
      Variables.push({ Name: 'Theirs', Value: `planted in ${id}`, Type: 'Sensitive', Scope: { Environment: [id] } });
  });

  // What a resource with Delete declares holds nothing.
  await remove(test);

  await kubectl(['delete', 'octopusenvironment', 'staging', '--wait=false']);
  const { message } = conditionOf(await reason(staging, 'DestructiveChange'));
  expect(message).toMatch(/secret "Theirs" of project "shop".*allowDestructive: true.*deletionPolicy: Retain/);
  expect(message).not.toContain('planted');
  await apply(environment('Staging', { deletionPolicy, allowDestructive: true }));
  await expect.poll(() => get(staging)).toBeUndefined();

  await deleteNamespace();
  expect(person.get('environments').Items).toMatchObject([{ Id: productionId, Description: '' }]);
  expect(octopus.reveal(setId).Variables).toMatchObject([{ Value: `planted in ${productionId}` }]);
}, 300_000);
