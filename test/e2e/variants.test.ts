import { expect, it } from 'vitest';
import { readExample } from '../support/examples.js';
import { environment, project, variableSet } from '../support/manifests.js';
import { conditionOf, connectionTo, createNamespace, operatorFor, simulator } from './harness.js';

it("gives each server its connection's variant, refuses one that is not listed, and leaves out what it says", async () => {
  const open = async () => ({ octopus: await simulator(), ...(await createNamespace()) });
  const [test, production] = [await open(), await open()];
  const find = ({ octopus }, collection, name) =>
    octopus.person.get(collection).Items.find(({ Name }) => Name === name);
  const hostOn = (side) =>
    side.octopus.person.get(`variables/${find(side, 'projects', 'Checkout').VariableSetId}`).Variables[0]?.Value;
  const service = readExample('two-servers/octopus');
  const [, process, variables, , , team] = service;
  await test.apply(...connectionTo(test.octopus, { variant: 'test' }), ...service);
  await production.apply(...connectionTo(production.octopus, { variant: 'prod' }), ...service);
  operatorFor([test.namespace, production.namespace]);

  await test.ready(...service.filter((each) => each !== team));
  expect(conditionOf(await test.reason(team, 'Omitted'))).toMatchObject({ status: 'True' });
  expect([hostOn(test), find(test, 'teams', 'Release managers')]).toEqual(['checkout.test.example.com', undefined]);
  expect(conditionOf(await production.reason(variables, 'InvalidSpec')).message).toContain(
    '"prod" is not among its variants',
  );

  await production.apply(...connectionTo(production.octopus, { variant: 'production' }));
  await production.ready(...service);
  expect(hostOn(production)).toBe('checkout.example.com');

  // The API server has sorted the keys of the values, and drift is still told by the block's own field.
  const { id } = (await production.get(process)).status;
  production.octopus.person.edit(`deploymentprocesses/${id}`, ({ Steps }) => {
    Steps[1].Actions[0].Properties['Octopus.Action.Helm.Namespace'] = 'other';
  });
  await expect
    .poll(async () => (await production.get(process)).status.drift)
    .toMatchObject([{ path: 'steps[Release].helm.namespace', corrected: true }]);

  // An edit of another variant writes nothing here.
  test.octopus.resetRequests();
  const edited = { ...variables.spec.variants, production: { variables: [{ name: 'Host', value: 'new' }] } };
  await test.sync({ ...variables, spec: { ...variables.spec, variants: edited } });
  expect(test.octopus.writes()).toEqual([]);

  const shop = (omit) => [
    project('shop', { variants: { test: { omit } } }),
    variableSet('shop', [{ name: 'A', value: '1' }]),
  ];
  const scratch = (omit) => environment('Scratch', { variants: { test: { omit, deletionPolicy: 'Delete' } } });
  const kept = environment('Kept', { deletionPolicy: 'Delete', variants: { test: { deletionPolicy: 'Retain' } } });
  await test.sync(...shop(false), scratch(false), kept);
  await test.apply(...shop(true), scratch(true));
  for (const each of [...shop(true), scratch(true)])
    expect((await test.reason(each, 'Omitted')).status.id).toBeUndefined();
  await test.remove(kept);
  expect(find(test, 'projects', 'shop').Description).toBeFalsy();
  expect([find(test, 'environments', 'Scratch'), find(test, 'environments', 'Kept')?.Name]).toEqual([
    undefined,
    'Kept',
  ]);
});
