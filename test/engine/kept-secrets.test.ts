/** A secret that people set in Octopus is either there, not set yet, or lost. */
import { expect, it } from 'vitest';
import { deploymentProcess, manifest, project, scriptStep, variableSet } from '../support/manifests.js';
import { workbench } from '../support/workbench.js';

const kept = { keptInOctopus: true };
const theirs = { HasValue: true, NewValue: 'typed by a person' };

const CASES = {
  'a variable': {
    declare: (more, spec) =>
      variableSet(
        'shop',
        [
          { name: 'Key', valueFrom: kept },
          { name: 'More', value: more },
        ],
        spec,
      ),
    route: 'variables',
    set: ({ Variables }) => (Variables.find(({ Name }) => Name === 'Key').Value = theirs.NewValue),
  },
  "a step's property": {
    declare: (notes, spec) =>
      deploymentProcess('shop', [scriptStep('A', { notes, propertiesFrom: { Key: kept } })], spec),
    route: 'deploymentprocesses',
    set: ({ Steps }) => (Steps[0].Actions[0].Properties.Key = theirs),
  },
  "an account's password": {
    declare: (username, spec) =>
      manifest('OctopusAccount', 'db', { accountType: 'UsernamePassword', username, password: kept, ...spec }),
    route: 'accounts',
    set: (account) => (account.Password = theirs),
  },
};

const cases = Object.keys(CASES).flatMap((what) => ['Correct', 'Report', 'Ignore'].map((policy) => [what, policy]));

it.each(cases)('follows %s from not set to set to lost and back, under %s', async (what, driftPolicy) => {
  const { declare, route, set } = CASES[what];
  const { apply, sync, person, idOf } = await workbench();
  const stateAfter = async (text) => {
    const { problem, emptySecrets } = await sync(declare(text, { driftPolicy }));
    return [problem?.reason, emptySecrets?.map(({ isLost }) => isLost)];
  };
  const fill = () => person.edit(`${route}/${idOf(declare(''))}`, set);
  await apply(project('shop'));
  // Our own saves do not fill it.
  for (const text of ['first', 'first', 'edited', 'edited'])
    expect(await stateAfter(text)).toEqual([undefined, [false]]);
  fill();
  expect(await stateAfter('edited')).toEqual([undefined, []]);

  person.delete(route === 'accounts' ? `accounts/${idOf(declare(''))}` : `projects/${idOf(project('shop'))}`);
  await apply(project('shop'));
  for (const text of ['again', 'again', 'later']) expect(await stateAfter(text)).toEqual(['SecretLost', [true]]);
  fill();
  expect(await stateAfter('later')).toEqual([undefined, []]);
});

it('is not Ready after a project comes back without the secret that a person had set', async () => {
  const { declare, set } = CASES['a variable'];
  const { apply, sync, person, idOf } = await workbench();
  const [, { id }] = await apply(project('shop'), declare('first'));
  person.edit(`variables/${id}`, set);
  await apply(declare('first'));
  person.delete(`projects/${idOf(project('shop'))}`);
  await apply(project('shop'));
  expect((await sync(declare('first'))).problem?.reason).toBe('SecretLost');
});

it('counts a variable as lost after a restore to before it was set, and only then', async () => {
  const { declare, set } = CASES['a variable'];
  const { apply, sync, person, octopus } = await workbench();
  const stateAfter = async (text) => (await sync(declare(text))).emptySecrets?.map(({ isLost }) => isLost);
  const [, { id }] = await apply(project('shop'), declare('first'));
  const early = octopus.backup();
  await apply(declare('second'));
  octopus.restore(early);
  expect(await stateAfter('first')).toEqual([false]);

  person.edit(`variables/${id}`, set);
  expect(await stateAfter('first')).toEqual([]);
  const filled = octopus.backup();
  await apply(declare('third'));
  octopus.restore(filled);
  expect(await stateAfter('third')).toEqual([]);

  octopus.restore(early);
  for (const text of ['third', 'third', 'fourth']) expect(await stateAfter(text)).toEqual([true]);
  person.edit(`variables/${id}`, set);
  expect(await stateAfter('fourth')).toEqual([]);
});
