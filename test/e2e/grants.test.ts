/** The short form of test/engine/grants.test.ts, with the operator. */
import { expect, it, onTestFinished } from 'vitest';
import { isByRecord } from '../../src/engine/adapter.js';
import { kindOf, kinds } from '../../src/kinds/registry.js';
import { deploymentProcess, environment, manifest, project, secret, variableSet } from '../support/manifests.js';
import { loadSamples } from '../support/samples.js';
import { conditionOf, createNamespace, operatorFor, simulator, unique } from './harness.js';

const samples = await loadSamples({ newer: true });
/** A sample of each kind that may lack a marker. Another shard can tell the owner of the rest from Octopus. */
const unmarked = kinds.flatMap(
  ({ definition: { kind }, adapter }) =>
    samples.find((each) => each.kind === kind && !each.spec.projectRef && isByRecord(adapter(each.spec).ownership)) ??
    [],
);
const TAKING = { adopt: true, allowDestructive: true, deletionPolicy: 'Delete' };

it.each([
  ['one shard', [[]]],
  ['two shards', ['!shard', 'shard=a'].map((selector) => ['--shard-selector', selector])],
])('keeps a namespace within its grants, in %s', async (_, shards) => {
  const [octopus, a, b] = [await simulator({ profile: '2026.3' }), await createNamespace(), await createNamespace()];
  for (const flags of shards)
    operatorFor([a.namespace, b.namespace], ['--cluster-connections', '--lease-name', unique('lease'), ...flags]);
  const connectionRef = { kind: 'ClusterOctopusConnection', name: unique('shared') };
  const connection = (...grants) =>
    manifest(connectionRef.kind, connectionRef.name, {
      url: octopus.url,
      apiKeySecretRef: { namespace: b.namespace, name: 'key', key: 'apiKey' },
      allowedNamespaces: [a.namespace, b.namespace],
      allowedSpaces: ['*'],
      grants: [
        { namespaces: [b.namespace], kinds: ['*'] },
        ...grants.map((each) => ({ namespaces: [a.namespace], ...each })),
      ],
    });
  const placed = (document) => ({
    ...document,
    spec: { ...document.spec, ...(!document.spec.projectRef && { connectionRef }) },
  });
  const ofA = (document) => ({ ...placed(document), metadata: { ...document.metadata, labels: { shard: 'a' } } });
  const target = (spec) => manifest('OctopusDeploymentTarget', 'web', { environments: ['Live'], ...spec });
  const account = manifest('OctopusAccount', 'aws', { accountType: 'GenericOidcAccount' });
  const theirs = [
    environment('Live'),
    account,
    project('theirs'),
    target({ targetTags: ['theirs'], endpoint: { cloudRegion: {} } }),
  ];
  await b.sync(secret('key', { apiKey: octopus.apiKey }), connection(), ...theirs.map(placed));
  onTestFinished(() => b.remove(connection()));
  await a.sync(ofA(project('mine')));
  octopus.person.post('projects', { Name: 'handmade', ProjectGroupId: 'ProjectGroups-1', LifecycleId: 'Lifecycles-1' });
  octopus.resetRequests();

  const shared = kinds
    .filter(({ definition }) => definition.tenancy === 'shared')
    .map(({ definition }) => samples.find(({ kind, spec }) => kind === definition.kind && !spec.projectRef))
    .map(({ kind, spec }) => ofA(manifest(kind, 'sample', { ...spec, ...TAKING })));
  const borrowing = ofA(variableSet('mine', [{ name: 'Aws', type: 'GenericOidcAccount', value: 'aws' }]));
  const reaching = [
    project('handmade', TAKING),
    deploymentProcess('mine', undefined, { inheritFrom: { project: 'theirs' }, observeOnly: true }),
    manifest('OctopusTenant', 'acme', { projects: [{ name: 'theirs', environments: ['Live'] }] }),
  ].map(ofA);
  await a.apply(...shared, borrowing, ...reaching);
  for (const each of [...shared, borrowing, ...reaching])
    expect(conditionOf(await a.reason(each, 'NotAllowed')).message).toContain('can add this to its grants');
  await a.remove(...shared, ...reaching);
  expect(octopus.writes()).toEqual([]);

  // A wider grant applies at once. Even then, a machine that has no marker stays its owner's.
  await b.apply(connection({ kinds: ['OctopusEnvironment', 'OctopusDeploymentTarget'], uses: { account: ['aws'] } }));
  const own = ofA(environment('Mine', TAKING));
  await a.sync(own, borrowing);
  octopus.resetRequests();
  const retagging = ofA(target({ targetTags: ['mine'], ...TAKING }));
  await a.apply(retagging);
  await a.reason(retagging, 'OwnedElsewhere');
  await a.remove(retagging);

  // So does every other object that only its resource's status protects, even from a grant of every kind.
  await b.sync(connection({ kinds: ['*'] }));
  for (const { kind, spec, given = [] } of unmarked) {
    const sources = given.filter((each: any) => !kindOf(each.kind));
    const others = given.filter((each) => !sources.includes(each)).map(placed);
    await b.sync(...sources, ...others, placed(manifest(kind, 'sample', { ...spec, ...TAKING })));
    octopus.resetRequests();
    for (const fields of [TAKING, { observeOnly: true }]) {
      const taking = ofA(manifest(kind, 'sample', { ...spec, ...fields }));
      await a.apply(...sources, taking);
      await a.reason(taking, 'OwnedElsewhere');
      await a.remove(taking);
    }
    // A shard that has yet to hear of the object may try to create it, which Octopus refuses.
    const writes = octopus.writes().filter(({ method, status }) => method !== 'POST' || status !== 400);
    expect(writes, kind).toEqual([]);
  }

  // A narrower one releases nothing, and does not hang the deletion.
  await b.apply(connection());
  for (const each of [own, borrowing]) expect((await a.reason(each, 'NotAllowed')).status.id).toBeDefined();
  await a.remove(own);
  expect(octopus.writes()).toEqual([]);
  await expect.poll(async () => (await a.list('Event')).map(({ reason }) => reason)).toContain('CleanupAbandoned');
});
