import { expect, it } from 'vitest';
import { fromSecret, project, secret, variableSet } from '../support/manifests.js';
import { workbench } from '../support/workbench.js';

it.each([
  ['zq7x', false],
  ['zq7', true],
])('a secret %j that a person pastes into a plain variable shows in drift: %s', async (value, shows) => {
  const { apply, sync, person } = await workbench();
  const declared = [
    { name: 'Password', valueFrom: fromSecret('db', 'password') },
    { name: 'Url', value: 'plain' },
  ];
  const variables = variableSet('shop', declared, { driftPolicy: 'Report' });
  const [, { id }] = await apply(secret('db', { password: value }), project('shop'), variables);
  person.edit(`variables/${id}`, ({ Variables }) => {
    Variables.find(({ Name }) => Name === 'Url').Value = `db ${value} host`;
  });
  const { drift } = await sync(variables);
  expect(drift).toMatchObject([{ actual: expect.stringMatching(/^db .+ host$/) }]);
  expect(JSON.stringify(drift).includes(value)).toBe(shows);
});
