import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { readExample } from '../support/examples.js';
import { manifest } from '../support/manifests.js';
import { server } from './support.js';

const example = readExample('teams');
const inTeam = (namespace, document) => ({ ...document, metadata: { ...document.metadata, namespace } });
const changed = (kind, name, fields) =>
  example.map((each) =>
    each.kind === kind && each.metadata.name === name ? { ...each, spec: { ...each.spec, ...fields } } : each,
  );
const borrowing = changed('VariableSet', 'indexer', {
  variables: [{ name: 'Aws', type: 'AmazonWebServicesAccount', value: 'AWS Payments' }],
});
const ADVICE = '{namespaces: [team-search], uses: {account: ["AWS Payments"]}}';

it('applies examples/teams, and then refuses in diff and apply alike what a team is not granted', async () => {
  const { octopus, apply, diff, run } = await server();
  expect(await run('apply', '-f', fileURLToPath(new URL('../../examples/teams', import.meta.url)))).toMatchObject({
    status: 0,
  });
  expect(await diff(example)).toMatchObject({ status: 0 });
  octopus.resetRequests();
  const environment = manifest('OctopusEnvironment', 'mine');
  for (const [files, advice] of [
    [borrowing, ADVICE],
    [changed('OctopusProject', 'indexer', { projectGroup: 'Payments' }), 'projectGroups: [Payments]'],
    [[...example, inTeam('team-search', environment)], 'kinds: [OctopusEnvironment]'],
    [[...example, inTeam('stranger', environment)], 'allowedNamespaces'],
    [changed('OctopusEnvironment', 'test', { space: 'Other' }), 'allowedSpaces'],
  ] as const) {
    for (const command of [diff, apply]) {
      const { status, stdout, stderr } = await command([...files]);
      expect(stdout + stderr).toContain(advice);
      expect(status).not.toBe(0);
    }
  }
  expect(octopus.writes()).toEqual([]);
});

it('is bounded only by its key when the connection is not among the files', async () => {
  const { apply } = await server();
  expect(await apply(borrowing.filter(({ kind }) => kind !== 'ClusterOctopusConnection'))).toMatchObject({ status: 0 });
});

it("counts as a team's own what the operator has made for it", async () => {
  const { apply, diff } = await server();
  const files = [
    ...changed('OctopusProject', 'indexer', { includedLibraryVariableSets: ['Shared', 'Ours'] }),
    inTeam('team-search', manifest('VariableSet', 'ours', { library: { name: 'Ours' } })),
  ];
  expect(await apply(files, '--installation', 'cluster')).toMatchObject({ status: 0 });
  expect(await diff(files)).toMatchObject({ status: 0 });
});

it('shows the refusal before the object that is named exists', async () => {
  const { diff } = await server();
  expect(await diff(example)).toMatchObject({ status: 1 });
  const { status, stdout, stderr } = await diff(borrowing);
  expect([status, stdout + stderr]).toEqual([2, expect.stringContaining(ADVICE)]);
});
