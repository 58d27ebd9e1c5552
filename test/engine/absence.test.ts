/** What is missing or empty for a moment blanks nothing. */
import { describe, expect, it } from 'vitest';
import {
  configMap,
  deploymentProcess,
  fromSecret,
  manifest,
  project,
  scriptStep,
  secret,
  variableSet,
} from '../support/manifests.js';
import { workbench } from '../support/workbench.js';

const waits = (text) => ({
  problem: { reason: 'DependencyNotReady', message: expect.stringContaining(text) },
  writes: [],
});

describe.each(['', '\n'])('a key that holds %j', (blank) => {
  const fromMap = { configMapKeyRef: { name: 'source', key: 'key' } };
  const password = fromSecret('source', 'key');
  it.each([
    [
      'a script',
      configMap,
      deploymentProcess('shop', [{ name: 'Run', script: { syntax: 'Bash', bodyFrom: fromMap } }]),
    ],
    [
      'a variable',
      configMap,
      variableSet('shop', undefined, { variablesFrom: [{ configMapRef: { name: 'source' } }] }),
    ],
    [
      'a password',
      secret,
      manifest('OctopusAccount', 'db', { accountType: 'UsernamePassword', username: 'u', password }),
    ],
    ["a step's secret", secret, deploymentProcess('shop', [scriptStep('Run', { propertiesFrom: { Key: password } })])],
  ])('does not blank %s', async (_what, source, resource) => {
    const { apply, put, sync } = await workbench();
    await apply(project('shop'), source('source', { key: 'something' }), resource);
    put(source('source', { key: blank }));
    expect(await sync(resource)).toMatchObject(waits('"source", which is empty'));
    put(source('source', { key: 'something else' }));
    expect((await sync(resource)).action).toBe('updated');
  });
});

it('blanks a variable only by an explicit empty value', async () => {
  const { apply, sync, octopus } = await workbench();
  const declare = (fields) => variableSet('shop', [{ name: 'Url', ...fields }, { name: 'Placeholder' }]);
  const [, { id }] = await apply(project('shop'), declare({ value: '#{Other}' }));
  expect(await sync(declare({}))).toMatchObject({ problem: { reason: 'DestructiveChange' }, writes: [] });
  await apply(declare({ value: '' }));
  expect(octopus.reveal(id).Variables.map(({ Value }) => Value || '')).toEqual(['', '']);
});

describe('the heirs of a template project', () => {
  const inheritFrom = { project: 'base' };
  const template = [
    deploymentProcess('base', [scriptStep('Migrate')]),
    variableSet('base', [{ name: 'A', value: '1' }]),
  ];
  const heirs = [
    deploymentProcess('heir', [], { inheritFrom }),
    variableSet('heir', [{ name: 'Own', value: '2' }], { inheritFrom }),
  ];

  it('wait while it is made again', async () => {
    const { apply, sync, person, idOf } = await workbench();
    await apply(project('base'), project('heir'), ...template, ...heirs);
    person.delete(`projects/${idOf(project('base'))}`);
    await apply(project('base'));
    for (const heir of heirs) expect(await sync(heir)).toMatchObject(waits('template project "base", which has none'));
    await apply(...template);
    for (const heir of heirs) expect(await sync(heir)).toMatchObject({ action: 'none', writes: [] });
  });

  it.each([
    ['deploymentprocesses', 'Steps', heirs[0]],
    ['variables', 'Variables', heirs[1]],
  ])('wait when a person empties its %s', async (route, list, heir) => {
    const { apply, sync, person, idOf } = await workbench();
    await apply(project('base'), project('heir'), ...template, ...heirs);
    person.edit(`projects/${idOf(project('base'))}/${route}`, (doc) => (doc[list] = []));
    expect(await sync(heir)).toMatchObject(waits('template project "base", which has none'));
  });

  it('keep a secret that is scoped to an inherited step while it is made again', async () => {
    const { apply, sync, person, idOf, octopus } = await workbench();
    await apply(project('base'), project('heir'), template[0], heirs[0]);
    const id = idOf(project('heir'));
    const Scope = { Action: [person.get(`projects/${id}/deploymentprocesses`).Steps[0].Actions[0].Id] };
    const theirs = { Name: 'Theirs', Value: 'by hand', Type: 'Sensitive', Scope };
    person.edit(`projects/${id}/variables`, ({ Variables }) => Variables.push(theirs));
    person.delete(`projects/${idOf(project('base'))}`);
    await apply(project('base'));
    await sync(heirs[0]);
    await apply(template[0], heirs[0]);
    expect(octopus.reveal(`variableset-${id}`).Variables).toMatchObject([theirs]);
  });

  it('do not wait for variables that it never had', async () => {
    const { apply, sync } = await workbench();
    await apply(project('base'), project('heir'), heirs[1]);
    expect((await sync(heirs[1])).problem).toBeUndefined();
  });
});
