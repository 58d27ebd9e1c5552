/** Exports of Config as Code projects, ephemeral environments, change control and default retention. */
import { expect, it } from 'vitest';
import { addBilling, buildChangeControlled } from '../support/change-controlled.js';
import { contentOf, withoutMarkers } from './estate.js';
import { documentsIn, server } from './support.js';

async function succeeds(running) {
  const result = await running;
  expect(result.status, result.stdout + result.stderr).toBe(0);
  return result;
}

/** What a user does who has given the other server's change control connections the same ids. */
const unpinned = (text) => text.replace(/\$\(octopus\.id:(snow|desk)@\w+\)/g, '$1');

const withoutOrigin = (text) =>
  documentsIn(unpinned(text).replace(/(server|space|object|content): ["']?[\da-f]{8,12}["']?/g, '$1: any'));

it('an export changes nothing here, and moves once its project in Git may share the folder', async () => {
  const [source, target] = [await server(), await server({ idOffset: 40 })];
  buildChangeControlled(source.octopus);
  const before = withoutMarkers(source.octopus.documents());
  const { stdout, stderr } = await succeeds(source.run('export'));
  expect(stderr).not.toMatch(/warning/i);
  expect(stdout).not.toContain('pr-7');
  await succeeds(source.apply(documentsIn(stdout)));
  const manifests = documentsIn(unpinned(stdout));
  expect(withoutMarkers(source.octopus.documents())).toEqual(before);

  const foreseen = await target.diff(manifests.filter(({ spec }) => spec.git));
  for (const held of [foreseen, await target.apply(manifests)])
    expect(held.stdout + held.stderr).toMatch(/exported from another server.*\.octopus\/billing in https:/);
  expect(target.named('projects', 'Billing')).toBeUndefined();

  // The two simulators do not share a repository, so the files get there through a project that is then deleted.
  const seed = addBilling(target.octopus, target.named('environments', 'Production'));
  const VersionControlSettings = source.named('projects', 'Billing').PersistenceSettings;
  target.person.post(`projects/${seed.Id}/git/convert`, { CommitMessage: 'Files', VersionControlSettings });
  target.person.delete(`projects/${seed.Id}`);
  manifests.find(({ spec }) => spec.git).spec.allowDestructive = true;
  await succeeds(target.apply(manifests));
  expect(withoutOrigin((await target.run('export')).stdout)).toEqual(withoutOrigin(stdout));
  expect(target.person.get('retentionpolicies?retentionType=LifecycleTentacle').QuantityToKeep).toBe(3);
  const parent = target.octopus.reveal(target.named('channels', 'Pull requests').ParentEnvironmentId);
  expect(parent).toMatchObject({ Name: 'Previews', AutomaticDeprovisioningRule: { ExpiryDays: 1, ExpiryHours: 6 } });
  expect(target.named('projects', 'Shop').ExtensionSettings).toEqual(
    source.named('projects', 'Shop').ExtensionSettings,
  );
  expect(target.octopus.gitFolders()[0].commits).toHaveLength(1);
});

it('--from-git gives, on another server, the project as it was before its conversion', async () => {
  const [source, target] = [await server(), await server({ idOffset: 40 })];
  const billing = addBilling(source.octopus, source.person.post('environments', { Name: 'Production' }));
  // A snapshot is history, which no export holds.
  const content = (octopus) =>
    JSON.parse(JSON.stringify(contentOf(octopus)), (key, value) =>
      key === 'PublishedRunbookSnapshotId' ? undefined : value,
    );
  const before = content(source.octopus);
  source.octopus.convertToGit(billing.Id, { runbooks: true });

  const plain = documentsIn((await source.run('export', '--project', 'Billing')).stdout);
  expect(plain.map(({ kind }) => kind)).not.toContain('DeploymentProcess');
  const { stdout, stderr } = await succeeds(source.run('export', '--project', 'Billing', '--from-git'));
  expect(stderr).toContain('stall with VersionControlled');
  await succeeds(target.apply(documentsIn(stdout)));
  expect(content(target.octopus)).toEqual(before);

  const files = source.octopus.gitFolders();
  expect((await source.apply(documentsIn(stdout))).status).not.toBe(0);
  expect(source.octopus.gitFolders()).toEqual(files);
  expect(source.octopus.reveal(billing.VariableSetId).Variables).toMatchObject([{ Value: 'planted-key' }]);
});

it('diff knows that the files will make the parent environment which a variable names', async () => {
  const [source, target] = [await server(), await server()];
  buildChangeControlled(source.octopus);
  const { status, stdout, stderr } = await target.diff(
    documentsIn(unpinned((await source.run('export', '--project', 'Shop')).stdout)),
  );
  expect(status, stdout + stderr).toBe(1);
});

it('targets in ephemeral environments are neither exported nor drift', async () => {
  const { octopus, person, named, run, apply } = await server({ profile: '2026.3' });
  buildChangeControlled(octopus);
  const [ephemeral] = person.get('environments/v2?type=Ephemeral').Items;
  const target = (Name, EnvironmentIds) =>
    person.post('machines', { Name, EnvironmentIds, Roles: ['web'], Endpoint: { CommunicationStyle: 'None' } });
  target('Passing', [ephemeral.Id]);
  const { Id, EnvironmentIds } = target('Shared', [named('environments', 'Production').Id, ephemeral.Id]);
  const { stdout, stderr } = await succeeds(run('export'));
  expect(stderr).not.toMatch(/warning/i);
  const [shared, ...others] = documentsIn(stdout).filter(({ kind }) => kind === 'OctopusDeploymentTarget');
  expect([shared.spec.environments, others]).toEqual([['Production'], []]);
  await succeeds(apply([{ ...shared, spec: { ...shared.spec, targetTags: ['web', 'api'] } }]));
  expect(octopus.reveal(Id)).toMatchObject({ Roles: ['web', 'api'], EnvironmentIds });
});
