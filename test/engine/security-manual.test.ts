/** Promises of docs/security.md about Octopus's own permissions. */
import { readFileSync } from 'node:fs';
import { expect, it, onTestFinished, vi } from 'vitest';
import { parse } from 'yaml';
import { apiKey, OctopusServer } from '../../src/octopus/index.js';
import { FRESH_MS } from '../../src/octopus/permissions/granted.js';
import { readExample } from '../support/examples.js';
import { workbench } from '../support/workbench.js';

const page = readFileSync(new URL('../../docs/security.md', import.meta.url), 'utf8');

it("has a recipe that lets a team deploy only its own group's projects, and only to Test", async () => {
  const recipe = parse(/### What only Octopus can stop.*?```yaml\n(.*?)```/s.exec(page)[1]);
  const { octopus, person, apply, idOf } = await workbench();
  const platform = readExample('teams').filter(({ metadata }) => metadata.namespace === 'platform');
  octopus.addUser('developer');
  await apply(...platform, { ...recipe, spec: { ...recipe.spec, members: ['developer'] } });
  const { Id } = person.get('/api/users').Items.find(({ Username }) => Username === 'developer');
  const { SpacePermissions } = person.get(`/api/users/${Id}/permissions`);
  const named = (name) => [idOf(platform.find(({ metadata }) => metadata.name === name))];
  expect(SpacePermissions.DeploymentCreate).toMatchObject([
    { RestrictedToProjectGroupIds: named('payments'), RestrictedToEnvironmentIds: named('test') },
  ]);
  expect(Object.keys(SpacePermissions).filter((each) => /^(Process|Variable|Project)Edit/.test(each))).toEqual([]);
});

it.each([
  [300_000, undefined],
  [10_000, FRESH_MS],
])('notices a narrower role within %i ms', async (ms, maxAgeMs) => {
  const { octopus } = await workbench();
  const server = new OctopusServer({ url: octopus.url, credentials: apiKey(octopus.apiKey), installation: 'test' });
  onTestFinished(() => server.close());
  const needs = [{ permission: 'VariableView', level: 'space' } as const];
  const missing = async () => (await server.permissions.lack(octopus.spaceId, needs, undefined, maxAgeMs)).missing;
  expect(await missing()).toEqual([]);
  octopus.deny('VariableView');
  const clock = vi.spyOn(performance, 'now').mockReturnValue(performance.now() + ms);
  onTestFinished(() => clock.mockRestore());
  expect(await missing()).toEqual(['VariableView']);
});
