import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, copyFileSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { chartDir, installChart, operatorNamespace, operatorUser } from '../cluster/chart.js';
import { startControlPlane } from '../cluster/control-plane.js';
import { layOutImage } from '../cluster/image.js';
import { freePorts, run } from '../cluster/process.js';
import { startSimulator } from '../simulator/index.js';

// The image's files, started with the chart's arguments under the chart's narrowest roles: all of a pod but the container.
const values = { installation: 'image', watchNamespaces: ['shop'], notice: 'Managed in Git.', logLevel: 'debug' };
const isRoot = process.getuid() === 0;
const dir = mkdtempSync(join(tmpdir(), 'image-'));
let cluster, octopus, image, operator, healthPort, metricsPort;
let log = '';

const fetchText = async (port, path) => (await fetch(`http://127.0.0.1:${port}${path}`)).text();
const statusOf = ({ port, path }) =>
  fetch(`http://127.0.0.1:${{ health: healthPort }[port]}${path}`).then(
    (response) => response.status,
    () => log,
  );

async function podContainer() {
  const get = ['get', 'deployment', 'octopus-operator', '--namespace', operatorNamespace, '--output', 'json'];
  return JSON.parse(await cluster.kubectl(get)).spec.template.spec.containers[0];
}

beforeAll(async () => {
  if (!isRoot) console.warn("Not running as root, so the image's entry point runs as this user and not as its own.");
  cluster = await startControlPlane({ controllers: false });
  octopus = await startSimulator();
  image = await layOutImage(dir);
  [healthPort, metricsPort] = await freePorts(2);
  await cluster.kubectl(['create', 'namespace', 'shop']);
  const ports = { health: { port: healthPort }, metrics: { port: metricsPort } };
  copyFileSync(
    await installChart(cluster, { ...values, ...ports, allowedUrls: [octopus.url] }),
    join(dir, 'kubeconfig'),
  );
  // Node.js may be installed where only its owner can reach it.
  copyFileSync(process.execPath, join(dir, 'node'));
  chmodSync(join(dir, 'kubeconfig'), 0o644);
  chmodSync(dir, 0o755);

  const args = (await podContainer()).args.map((arg) => arg.replace('=0.0.0.0', '=127.0.0.1'));
  operator = spawn(join(dir, 'node'), [...image.nodeArgs, ...args], {
    cwd: image.root,
    env: { ...image.env, KUBECONFIG: join(dir, 'kubeconfig'), POD_NAMESPACE: operatorNamespace },
    ...(isRoot && { uid: image.uid, gid: image.gid }),
  });
  for (const stream of [operator.stdout, operator.stderr]) stream.on('data', (text) => (log += text));
});

afterAll(async () => {
  operator?.kill('SIGKILL');
  await Promise.all([cluster?.stop(), octopus?.close()]);
  rmSync(dir, { recursive: true, force: true });
});

it("answers the chart's probes as a user other than root", async () => {
  expect(image.uid).toBeGreaterThan(0);
  const { livenessProbe, readinessProbe } = await podContainer();
  await expect.poll(() => statusOf(livenessProbe.httpGet)).toBe(200);
  await expect.poll(() => statusOf(readinessProbe.httpGet)).toBe(200);
});

it('makes a project in Octopus, and is refused nothing on the way', async () => {
  const resource = (kind, name, spec) => ({
    apiVersion: 'octopus-operator.dev/v1alpha1',
    kind,
    metadata: { name },
    spec,
  });
  const items = [
    { apiVersion: 'v1', kind: 'Secret', metadata: { name: 'octopus' }, stringData: { apiKey: octopus.apiKey } },
    resource('OctopusConnection', 'default', { url: octopus.url, apiKeySecretRef: { name: 'octopus', key: 'apiKey' } }),
    resource('OctopusProject', 'from-the-image', {}),
  ];
  const input = JSON.stringify({ apiVersion: 'v1', kind: 'List', items });
  await cluster.kubectl(['apply', '--namespace', 'shop', '--filename', '-'], { input });
  await cluster.kubectl([
    'wait',
    'octopusproject/from-the-image',
    '-n',
    'shop',
    '--for=condition=Ready',
    '--timeout=180s',
  ]);

  const headers = { 'X-Octopus-ApiKey': octopus.apiKey };
  const projects = await (await fetch(`${octopus.url}/api/Spaces-1/projects/all`, { headers })).json();
  expect(projects).toMatchObject([{ Name: 'from-the-image', Description: expect.stringContaining(values.notice) }]);
  expect(await cluster.writes({ user: operatorUser, code: 403 })).toEqual([]);
  expect(log).not.toMatch(/forbidden/i);
});

it('serves every metric that the alerts and the dashboard ask for', async () => {
  const queries = ['alerts.yaml', 'dashboard.json'].map((file) => readFileSync(join(chartDir, 'files', file), 'utf8'));
  const asked = queries.join().match(/\b(octopus_operator|process)_\w+/g);
  const served = (await fetchText(metricsPort, '/metrics')).match(/(?<=^# TYPE )\w+/gm);
  expect(served).toEqual(expect.arrayContaining(asked.map((name) => name.replace(/_bucket$/, ''))));
});

it('runs the other commands without node_modules', async () => {
  const input =
    'apiVersion: octopus-operator.dev/v1alpha1\nkind: OctopusProject\nmetadata: {name: a}\nspec: {nme: A}\n';
  const validate = run(process.execPath, [...image.nodeArgs, 'validate', '-f', '-'], { input, cwd: image.root });
  await expect(validate).rejects.toThrow(/nme/);
});

it('ends cleanly when the pod is told to stop', async () => {
  const exit = once(operator, 'exit');
  operator.kill('SIGTERM');
  expect(await exit).toEqual([0, null]);
});
