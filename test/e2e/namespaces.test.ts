/** Namespaced mode, under the chart's own Roles. */
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { expect, inject, it, onTestFinished } from 'vitest';
import { chartDir } from '../cluster/chart.js';
import { clusterClient } from '../cluster/client.js';
import { freePorts, run } from '../cluster/process.js';
import { project } from '../support/manifests.js';
import { connectionTo, createNamespace, operatorFor, simulator, unique } from './harness.js';

const cluster = clusterClient(inject('kubeconfig'), inject('binDir'));
const names = ({ person }) => person.get('projects/all').map(({ Name }) => Name);

/** A release for these namespaces, whose Roles are granted one namespace at a time. */
async function release(watchNamespaces, values = {}) {
  const home = await createNamespace();
  const input = JSON.stringify({ watchNamespaces, installation: 'team', crds: { enabled: false }, ...values });
  const args = ['template', 'octopus-operator', chartDir, '--namespace', home.namespace, '--values', '-'];
  const objects = (await cluster.helm(args, { input })).split(/^---$/m);
  const access = objects.filter((text) => /^kind: (ServiceAccount|\w*Role\w*)$/m.test(text));
  const isIn = (namespace) => (text) => text.includes(`namespace: ${namespace}\n`);
  const apply = (texts) => cluster.kubectl(['apply', '--filename', '-'], { input: texts.join('---') });
  await apply(access.filter((text) => !watchNamespaces.some((namespace) => isIn(namespace)(text))));
  return {
    kubeconfig: await cluster.kubeconfigFor(home.namespace, 'octopus-operator'),
    grant: (namespace) => apply(access.filter(isIn(namespace))),
    revoke: (namespace) => cluster.kubectl(['delete', 'rolebinding', 'octopus-operator', '--namespace', namespace]),
  };
}

/** Permissions are checked when a watch begins. Cutting the watches spares the wait for them to end by themselves. */
async function cuttable(kubeconfig) {
  const config = JSON.parse(readFileSync(kubeconfig, 'utf8'));
  const { port } = new URL(config.clusters[0].cluster.server);
  const sockets = new Set();
  const proxy = createServer((near) => {
    const far = connect(Number(port), '127.0.0.1');
    for (const socket of [near, far]) sockets.add(socket.on('error', () => {}));
    near.pipe(far).pipe(near);
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  config.clusters[0].cluster.server = `https://127.0.0.1:${proxy.address().port}`;
  writeFileSync(kubeconfig, JSON.stringify(config));
  const cut = () => sockets.forEach((socket) => socket.destroy());
  onTestFinished(() => (cut(), void proxy.close()));
  return cut;
}

it('each namespace starts, fails and recovers by itself, and a stuck one is freed as the manual says', async () => {
  const [octopus, a, b] = [await simulator(), await createNamespace(), await createNamespace()];
  const watched = [a.namespace, b.namespace, unique('never-made')];
  const { kubeconfig, grant, revoke } = await release(watched);
  const cut = await cuttable(kubeconfig);
  const [health, metrics] = await freePorts(2);
  const fetchFrom = (port, path) => fetch(`http://127.0.0.1:${port}${path}`);
  const served = async () => {
    const text = await (await fetchFrom(metrics, '/metrics')).text();
    return watched.filter((namespace) => text.includes(`namespace_up{namespace="${namespace}"} 1`));
  };
  await grant(b.namespace);
  const flags = ['--installation', 'team', '--health-port', `${health}`, '--metrics-port', `${metrics}`];
  const operator = operatorFor(watched, [...flags, '--no-leader-elect'], { kubeconfig });

  const early = project('early', { deletionPolicy: 'Delete' });
  await a.apply(...connectionTo(octopus), early);
  await b.sync(...connectionTo(octopus), project('shop'));
  expect((await fetchFrom(health, '/readyz')).status).toBe(200);
  expect(await served()).toEqual([b.namespace]);
  expect(operator.log().match(/Not serving a namespace/g)).toHaveLength(2);

  await grant(a.namespace);
  await a.ready(early);

  await revoke(a.namespace);
  await expect.poll(() => (cut(), served())).not.toContain(a.namespace);
  await a.apply(project('meanwhile'));
  await b.sync(project('second'));
  expect((await fetchFrom(health, '/readyz')).status).toBe(200);
  expect(names(octopus)).not.toContain('meanwhile');
  await grant(a.namespace);
  await a.ready(project('meanwhile'));

  await revoke(a.namespace);
  await expect.poll(() => (cut(), served())).not.toContain(a.namespace);
  const gone = a.deleteNamespace();
  await expect.poll(async () => (await a.get(early)).metadata.deletionTimestamp).toBeDefined();
  const [, recipe] = /### A namespace that hangs[^]*?```sh\n([^]*?)```/.exec(readFileSync('docs/install.md', 'utf8'));
  await run('sh', ['-c', recipe.replace('=shop', `=${a.namespace}`)], { env: cluster.env });
  await gone;
  expect(names(octopus).sort()).toEqual(['early', 'meanwhile', 'second', 'shop']);
});

it('with rbac.outliveNamespaces, a namespace whose Role goes first is cleaned up and does not hang', async () => {
  const [octopus, space] = [await simulator(), await createNamespace()];
  const { kubeconfig, grant, revoke } = await release([space.namespace], { rbac: { outliveNamespaces: true } });
  const cut = await cuttable(kubeconfig);
  await grant(space.namespace);
  const operator = operatorFor([space.namespace], ['--installation', 'team', '--no-leader-elect'], { kubeconfig });
  await space.sync(...connectionTo(octopus), project('kept'), project('gone', { deletionPolicy: 'Delete' }));

  await revoke(space.namespace);
  await expect.poll(() => (cut(), operator.log())).toContain('Not serving a namespace');
  await space.deleteNamespace();
  expect(octopus.person.get('projects/all')).toMatchObject([{ Name: 'kept', Description: '' }]);
});
