/** The command line has no status, so the audit log tells it whose a secret is, and that one was lost. */
import { expect, it } from 'vitest';
import { fromSecret, manifest, project, scriptStep, secret, variableSet } from '../support/manifests.js';
import { server } from './support.js';

const kept = { keptInOctopus: true };
const said = ({ status, stdout, stderr }) => [status === 0, stdout + stderr];

it("diff and apply both hold a Secret over a person's secret, with the Secret among the files or not", async () => {
  const { apply, diff, octopus } = await server();
  const files = (...more) => [project('shop'), variableSet('shop', [{ name: 'Plain', value: 'x' }, ...more])];
  await apply(files());
  octopus.person.edit(`variables/${octopus.person.get('projects/shop').VariableSetId}`, ({ Variables }) =>
    Variables.push({ Name: 'Key', Value: 'theirs', Type: 'Sensitive', Scope: {} }),
  );
  const declared = files({ name: 'Key', valueFrom: fromSecret('keys', 'key') });
  const whole = [...declared, secret('keys', { key: 'ours' })];
  for (const outcome of [await diff(declared), await diff(whole), await apply(whole)])
    expect(said(outcome)).toEqual([false, expect.stringContaining('A Secret would replace')]);
});

const steps = [scriptStep('Run', { propertiesFrom: { Key: kept } })];

it.each([
  ['variables', 'projects', [project('shop'), variableSet('shop', [{ name: 'Key', valueFrom: kept }])]],
  [
    'a runbook',
    'projects',
    [project('shop'), manifest('OctopusRunbook', 'r', { projectRef: { name: 'shop' }, steps })],
  ],
  [
    'a feed',
    'feeds',
    [manifest('OctopusFeed', 'shop', { feedType: 'NuGet', feedUri: 'https://a.example.com', password: kept })],
  ],
])('apply fails when it makes %s again without the secrets that went with it', async (_what, route, files) => {
  const { apply, diff, octopus } = await server();
  expect(said(await apply(files))).toEqual([true, expect.stringContaining('has no value there yet')]);
  const find = () => octopus.person.get(route).Items.find(({ Name }) => Name === 'shop');
  octopus.person.delete(`${route}/${find().Id}`);
  for (const command of [diff, apply])
    expect(said(await command(files))).toEqual([false, expect.stringContaining('has none now')]);
  expect(find()).toBeDefined();
});
