import { expect, it } from 'vitest';
import { SUSPENDED } from '../../src/api/meta.js';
import { manifest, project, variableSet } from '../support/manifests.js';
import { conditionOf, setUp } from './harness.js';

it('pauses a project with its children by annotation, also through a deletion', async () => {
  const { octopus, person, sync, reason, ready, kubectl, remove, requestPass } = await setUp();
  const deleting = { deletionPolicy: 'Delete', suspend: false };
  const shop = [
    project('shop', deleting),
    variableSet('shop', [{ name: 'Host', value: 'db' }], deleting),
    manifest('OctopusChannel', 'beta', { projectRef: { name: 'shop' }, ...deleting }),
  ];
  const [, { status }] = await sync(...shop);
  const host = () => person.get(`variables/${status.id}`).Variables[0].Value;
  async function suspend() {
    await kubectl(['annotate', 'octopusproject', 'shop', `${SUSPENDED}=hot fix`]);
    for (const each of shop) expect(conditionOf(await reason(each, 'Suspended')).message).toMatch(/: hot fix$/);
  }

  await suspend();
  person.edit(`variables/${status.id}`, (doc) => (doc.Variables[0].Value = 'standby'));
  await requestPass(shop[1]);
  expect(host()).toBe('standby');

  await kubectl(['annotate', 'octopusproject', 'shop', `${SUSPENDED}-`]);
  await ready(...shop);
  expect(host()).toBe('db');

  // An edit during the pause replaces the hot fix, and status keeps a copy.
  await suspend();
  person.edit(`variables/${status.id}`, (doc) => (doc.Variables[0].Value = 'replica'));
  await kubectl([
    'patch',
    'variableset',
    'shop',
    '--type=merge',
    '-p',
    '{"spec":{"variables":[{"name":"Host","value":"new"}]}}',
  ]);
  await kubectl(['annotate', 'octopusproject', 'shop', `${SUSPENDED}-`]);
  const [, edited] = await ready(...shop);
  expect(edited.status.drift).toEqual([
    { path: 'variables[Host].value', desired: 'new', actual: 'replica', corrected: true },
  ]);

  await suspend();
  octopus.resetRequests();
  for (const each of shop) await remove(each);
  expect(octopus.writes()).toEqual([]);
});
