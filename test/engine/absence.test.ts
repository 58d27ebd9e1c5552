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

  it('do not wait for variables that it never had', async () => {
    const { apply, sync } = await workbench();
    await apply(project('base'), project('heir'), heirs[1]);
    expect((await sync(heirs[1])).problem).toBeUndefined();
  });
});
