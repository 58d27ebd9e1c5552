import { expect, it } from 'vitest';
import { neededForManifests, roleFor } from '../../src/kinds/permissions.js';
import { deploymentProcess, project, scriptStep, variableSet } from '../support/manifests.js';
import { conditionOf, connectionTo, createNamespace, operatorFor, simulator } from './harness.js';

it('works with the least role, and with less says which permission to give', async () => {
  const octopus = await simulator({ quirks: { deniedListsAreEmpty: true, hiddenIsNotFound: true } });
  const shop = project('shop', { deletionPolicy: 'Delete' });
  const process = deploymentProcess('shop', [scriptStep('Run')]);
  const variables = variableSet('shop', [{ name: 'Port', value: '80' }]);
  const role = roleFor(neededForManifests([shop, process, variables]));
  octopus.grant({ space: role.space.filter((permission) => permission !== 'VariableViewUnscoped') });
  const { namespace, apply, sync, reason, ready, remove, requestPass } = await createNamespace();
  await apply(...connectionTo(octopus));
  operatorFor([namespace]);

  const [{ status }] = await sync(shop, process);
  await apply(variables);
  expect(conditionOf(await reason(variables, 'Unauthorized')).message).toContain('Give it VariableViewUnscoped');
  octopus.grant(role);
  await requestPass(variables);
  await ready(variables);

  const route = `variables/variableset-${status.id}`;
  octopus.person.edit(route, ({ Variables }) => (Variables[0].Value = '81'));
  await expect.poll(() => octopus.person.get(route).Variables.map(({ Value }) => Value)).toEqual(['80']);
  await remove(variables, process, shop);
  expect(octopus.person.get('projects').Items).toEqual([]);
  expect(octopus.requests.filter((request) => request.status === 403)).toEqual([]);
});
