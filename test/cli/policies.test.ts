/** The commands obey the pauses and drift policies that the files declare. */
import { writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { SUSPENDED } from '../../src/api/meta.js';
import { writeYaml } from '../../src/formats/yaml.js';
import { manifest, project, variableSet } from '../support/manifests.js';
import { applied } from './pull-support.js';

const host = (value, spec = {}, more: object[] = []) => variableSet('shop', [{ name: 'Host', value }, ...more], spec);
const paused = (each) => ({ ...each, metadata: { ...each.metadata, annotations: { [SUSPENDED]: 'hot fix' } } });

async function hotFixed(manifests: object[]) {
  const bench = await applied({ 'a.yaml': manifests });
  bench.editVariables(([first]) => (first.Value = 'standby'));
  const held = () => bench.person.get(`variables/${bench.named('projects', 'shop').VariableSetId}`).Variables[0].Value;
  return { ...bench, held };
}

describe('the annotation that suspends', () => {
  it.each([
    ['a resource', [project('shop'), paused(host('db'))]],
    ['its project', [paused(project('shop')), host('db')]],
  ])('on %s stops diff and apply, but not the pull of a hot fix', async (_, manifests) => {
    const { diff, apply, held, pull, path } = await hotFixed([project('shop'), host('db')]);
    expect([(await diff(manifests)).status, (await apply(manifests)).status, held()]).toEqual([0, 0, 'standby']);
    writeFileSync(path('a.yaml'), writeYaml(manifests));
    expect((await pull()).files['a.yaml']).toContain('standby');
  });

  it("on a project delays the pruning of the project's children", async () => {
    const beta = manifest('OctopusChannel', 'beta', { projectRef: { name: 'shop' } });
    const { apply, octopus } = await applied({ 'a.yaml': [project('shop'), beta] });
    octopus.resetRequests();
    expect((await apply([paused(project('shop'))], '--prune')).status).toBe(0);
    expect(octopus.writes()).toEqual([]);
  });
});

it.each(['Report', 'Ignore'])('driftPolicy %s keeps a hot fix until the spec changes', async (driftPolicy) => {
  const files = (...more: object[]) => [project('shop'), host('db', { driftPolicy }, more)];
  const { diff, apply, held } = await hotFixed(files());
  expect((await diff(files())).status).toBe(0);
  const { status, stdout, stderr } = await apply(files());
  expect([status, held()]).toEqual([0, 'standby']);
  expect(stdout + stderr).toContain('variables[Host].value');

  const edited = files({ name: 'Port', value: '1' });
  expect([(await diff(edited)).status, (await apply(edited)).status, held()]).toEqual([1, 0, 'db']);
  // A value from before the last apply is an edit too.
  await apply([project('shop'), host('standby', { driftPolicy }, [{ name: 'Port', value: '1' }])]);
  expect(held()).toBe('standby');
});
