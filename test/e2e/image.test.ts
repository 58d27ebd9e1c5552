/**
 * The image, started with the chart's arguments under the chart's narrowest roles. `make test-image` builds it and runs
 * containers. Otherwise its files run as a process.
 */
import { execFileSync } from 'node:child_process';
import { chmodSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { chartDir, installChart, operatorNamespace, operatorUser } from '../cluster/chart.js';
import { startControlPlane } from '../cluster/control-plane.js';
import { follow } from '../cluster/operator.js';
import { freePorts } from '../cluster/process.js';
import { layOutImage } from '../image/as-process.js';
import { buildImage } from '../image/build.js';
import { asInPod } from '../image/pod.js';
import { startSimulator } from '../simulator/index.js';
import { issue } from '../support/certificates.js';
import { manifest, project, secret } from '../support/manifests.js';

const values = { installation: 'image', watchNamespaces: ['shop'], notice: 'Managed in Git.', logLevel: 'debug' };
const inContainers = !!process.env.TEST_IMAGE;
const dir = mkdtempSync(join(tmpdir(), 'pod-'));
let cluster, octopus, image, kubeconfig, operator, healthPort, metricsPort;

function start(options) {
  const container = image.start(options);
  return { ...container, ...follow(container.child, container.kill) };
}

async function sync(...items) {
  const input = JSON.stringify({ apiVersion: 'v1', kind: 'List', items });
  await cluster.kubectl(['apply', '--namespace', 'shop', '--filename', '-'], { input });
  const { kind, metadata } = items.at(-1);
  await cluster.kubectl(['wait', `${kind}/${metadata.name}`, '-n', 'shop', '--for=condition=Ready', '--timeout=180s']);
}

const fetchText = async (port, path) => (await fetch(`http://127.0.0.1:${port}${path}`)).text();
const statusOf = ({ port, path }) =>
  fetch(`http://127.0.0.1:${{ health: healthPort }[port]}${path}`).then(
    (response) => response.status,
    () => operator.log(),
  );

async function podContainer() {
  const get = ['get', 'deployment', 'octopus-operator', '--namespace', operatorNamespace, '--output', 'json'];
  return JSON.parse(await cluster.kubectl(get)).spec.template.spec.containers[0];
}

beforeAll(async () => {
  image = await (inContainers ? buildImage() : layOutImage());
  if (inContainers) console.log(`The image runs under ${image.description}.`);
  cluster = await startControlPlane({ controllers: false });
  octopus = await startSimulator();
  [healthPort, metricsPort] = await freePorts(2);
  await cluster.kubectl(['create', 'namespace', 'shop']);
  const ports = { health: { port: healthPort }, metrics: { port: metricsPort } };
  kubeconfig = await installChart(cluster, { ...values, ...ports, allowedUrls: [octopus.url] });
  chmodSync(dir, 0o755);
  operator = start(asInPod(await podContainer(), kubeconfig, dir));
}, 1_200_000);

afterAll(async () => {
  operator?.kill('SIGKILL');
  await Promise.all([operator?.exited, cluster?.stop(), octopus?.close()]);
  await image?.remove();
  rmSync(dir, { recursive: true, force: true });
});

it("answers the chart's probes", async () => {
  const { livenessProbe, readinessProbe } = await podContainer();
  await expect.poll(() => statusOf(livenessProbe.httpGet)).toBe(200);
  await expect.poll(() => statusOf(readinessProbe.httpGet)).toBe(200);
});

if (inContainers) {
  it("runs as the image's user, with a read-only root, no capabilities and the chart's memory limit", async () => {
    const read = async (file) => readFileSync(`/proc/${await operator.pid()}/${file}`, 'utf8');
    expect(await read('status')).toMatch(/^Uid:\t65532\t[^]*^CapBnd:\t0+$[^]*^NoNewPrivs:\t1$/m);
    expect(await read('mounts')).toMatch(/^\S+ \/ \S+ ro,/m);

    const pod = asInPod(await podContainer(), kubeconfig, dir);
    const asked = start({ ...pod, nodeFlags: ['--print', 'process.constrainedMemory()'] });
    await asked.exited;
    expect(Number(asked.log())).toBe(pod.memoryBytes);
  });
}

it('makes a project in Octopus, and is refused nothing on the way', async () => {
  await sync(
    secret('octopus', { apiKey: octopus.apiKey }),
    manifest('OctopusConnection', 'default', { url: octopus.url, apiKeySecretRef: { name: 'octopus', key: 'apiKey' } }),
    project('from-the-image'),
  );

  const headers = { 'X-Octopus-ApiKey': octopus.apiKey };
  const projects = await (await fetch(`${octopus.url}/api/Spaces-1/projects/all`, { headers })).json();
  expect(projects).toMatchObject([{ Name: 'from-the-image', Description: expect.stringContaining(values.notice) }]);
  expect(await cluster.writes({ user: operatorUser, code: 403 })).toEqual([]);
  expect(operator.log()).not.toMatch(/forbidden/i);
});

it('reads a PFX file', async () => {
  const { cert, key, thumbprint } = await issue('unused');
  writeFileSync(join(dir, 'in.pem'), `${cert}\n${key}`);
  const pfx = execFileSync('openssl', ['pkcs12', '-export', '-in', join(dir, 'in.pem'), '-passout', 'pass:sesame']);
  const file = { secretKeyRef: { name: 'pfx', key: 'file' }, passwordSecretKeyRef: { name: 'pfx', key: 'password' } };
  await sync(
    { ...secret('pfx', { password: 'sesame' }), data: { file: pfx.toString('base64') } },
    manifest('OctopusCertificate', 'from-a-file', { certificateData: { file } }),
  );
  expect(octopus.person.get('certificates/all')).toMatchObject([{ Thumbprint: thumbprint }]);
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
  const validate = start({ args: ['validate', '-f', '-'] });
  validate.child.stdin.end(input);
  expect(await validate.exited).toBeGreaterThan(0);
  expect(validate.log()).toMatch(/nme/);
});

it('ends cleanly when the pod is told to stop', async () => {
  operator.kill('SIGTERM');
  expect(await operator.exited).toBe(0);
});

it('removes the CRDs as the uninstall Job, and leaves Octopus alone', async () => {
  const template = ['template', 'octopus-operator', chartDir, '--namespace', operatorNamespace];
  const input = await cluster.helm([
    ...template,
    '--set',
    'crds.keep=false',
    '--show-only',
    'templates/remove-crds.yaml',
  ]);
  await cluster.kubectl(['apply', '--filename', '-'], { input });
  const job = parseAllDocuments(input).at(-1).toJS();
  octopus.resetRequests();
  const removal = start(asInPod(job.spec.template.spec.containers[0], kubeconfig, dir));
  expect(await removal.exited, removal.log()).toBe(0);
  expect(await cluster.kubectl(['get', 'crd', '--output', 'name'])).toBe('');
  expect(octopus.requests).toEqual([]);
});
