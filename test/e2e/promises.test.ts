/** Promises of docs/security.md, and of "Deleting" in docs/resources.md, that no other test holds the operator to. */
import { randomUUID } from 'node:crypto';
import { expect, inject, it, onTestFinished, vi } from 'vitest';
import { FINALIZER } from '../../src/api/meta.js';
import { Cluster } from '../../src/controller/cluster.js';
import { KubeClient, loadKubeConfig } from '../../src/kube/kube.js';
import { silentLogger } from '../../src/kube/logger.js';
import { freePorts } from '../cluster/process.js';
import {
  deploymentProcess,
  fromSecret,
  manifest,
  project,
  scriptStep,
  secret,
  variableSet,
} from '../support/manifests.js';
import { connectionTo, createNamespace, operatorFor, simulator } from './harness.js';

it('keeps secrets out of metrics, pays once for a lost key, and deletes only what the policies say', async () => {
  const [octopus, space] = [await simulator(), await createNamespace()];
  const { sync, apply, remove, reason, requestPass, kubectl, namespace } = space;
  const [port] = await freePorts(1);
  const start = (...flags) =>
    operatorFor([namespace], ['--namespace', namespace, '--no-leader-elect', ...flags], {
      kubeconfig: inject('kubeconfig'),
    });
  const key = () => kubectl(['get', 'secret', 'octopus-operator-key', '--output', 'jsonpath={.data.key}']);
  const first = start('--metrics-port', `${port}`);
  const variables = variableSet('shop', [{ name: 'Password', valueFrom: fromSecret('db', 'password') }]);
  const shop = project('shop', { deletionPolicy: 'Delete' });
  const process = deploymentProcess('shop', [scriptStep('A')], { deletionPolicy: 'Retain', driftPolicy: 'Report' });
  const [, , { status }] = await sync(
    ...connectionTo(octopus),
    secret('db', { password: 'planted' }),
    shop,
    process,
    variables,
  );
  const metrics = await (await fetch(`http://127.0.0.1:${port}/metrics`)).text();
  expect(metrics).toContain('method="PUT"');
  for (const hidden of ['planted', octopus.apiKey]) expect(metrics).not.toContain(hidden);

  await first.stop();
  const lost = await key();
  await kubectl(['delete', 'secret', 'octopus-operator-key']);
  octopus.person.edit(`deploymentprocesses/${status.id}`, ({ Steps }) => (Steps[0].Condition = 'Always'));
  octopus.resetRequests();
  start();
  for (const each of [shop, process, variables, variables]) await requestPass(each);
  expect(await key()).not.toBe(lost);
  expect(
    octopus
      .writes()
      .map(({ path }) => /variable|process/.exec(path)?.[0])
      .sort(),
    // The secret is sent again. The hot fix under Report stays.
  ).toEqual(['variable']);

  const paused = (spec) => [
    project('suspended', { deletionPolicy: 'Delete', suspend: spec }),
    project('observing', { deletionPolicy: 'Delete', observeOnly: spec }),
  ];
  await sync(...paused(false));
  await apply(...paused(true));
  for (const each of paused(true)) await reason(each, 'Suspended|Observed');
  octopus.resetRequests();
  await remove(...paused(true));
  expect(octopus.writes()).toEqual([]);

  await remove(shop);
  expect(
    octopus.person
      .get('projects/all')
      .map(({ Name }) => Name)
      .sort(),
  ).toEqual(['observing', 'suspended']);
});

it('has no token issued that the Kubernetes API would accept', async () => {
  const { client, namespace, apply } = await createNamespace();
  const oidc = { serviceAccountId: 'https://kubernetes.default.svc', serviceAccountRef: { name: 'robot' } };
  const connection = manifest('OctopusConnection', 'default', { url: 'http://127.0.0.1', oidc });
  await expect(apply(connection)).rejects.toThrow('spec.oidc.serviceAccountId');

  await apply({ apiVersion: 'v1', kind: 'ServiceAccount', metadata: { name: 'robot' } });
  const signIn = async (audience) => {
    const config = loadKubeConfig(inject('kubeconfig'));
    Object.assign(config.getCurrentUser(), await client.createToken(namespace, 'robot', audience, 600));
    const robot = new KubeClient(config);
    onTestFinished(() => robot.close());
    return robot.verbs({ apiVersion: 'v1', kind: 'Pod', plural: 'pods', namespaced: true });
  };
  expect(await signIn(oidc.serviceAccountId)).toContain('get');
  await expect(signIn(randomUUID())).rejects.toMatchObject({ code: 401 });
});

it('writes no status or finalizer to a later resource of the same name, nor any when it may not write', async () => {
  const { client, namespace, apply, remove, get } = await createNamespace();
  const beforeWrite = vi.fn();
  const cluster = new Cluster(client, { watchNamespaces: [namespace] }, silentLogger, beforeWrite);
  const shop = project('shop');
  await apply(shop);
  // With no watch started, the cache stays as one that has yet to hear of the deletion.
  cluster.remember(await get(shop));
  const status = (id) => ({ observedGeneration: 1, id });
  expect(await cluster.setStatus(await get(shop), status('Projects-1'))).toBe(true);
  const old = await get(shop);
  expect(old.status).toEqual(status('Projects-1'));
  await expect(cluster.setStatus(old, status(7))).rejects.toMatchObject({ code: 422 });

  await remove(shop);
  await apply(shop);
  const fresh = await get(shop);
  await cluster.setStatus(old, status('Projects-2'));
  expect(await cluster.setFinalizer(old, true)).toBe(false);
  expect(await get(shop)).toEqual(fresh);

  cluster.remember(fresh);
  expect(await cluster.setStatus(old, status('Projects-2'))).toBe(false);
  expect(await cluster.setFinalizer({ ...old, metadata: { ...old.metadata, finalizers: [FINALIZER] } }, false)).toBe(
    false,
  );
  beforeWrite.mockImplementation(() => {
    throw new Error('Not the leader');
  });
  await expect(cluster.setStatus(fresh, status('Projects-3'))).rejects.toThrow('Not the leader');
  expect(await get(shop)).toEqual(fresh);
});
