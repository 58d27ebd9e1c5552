/** The same kubeconfigs go to the real kubectl and to our client. Both must send the same to the same server. */
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, afterEach, beforeAll, beforeEach, expect, inject, it, vi } from 'vitest';
import { stringify } from 'yaml';
import { KubeClient, loadKubeConfig } from '../../src/kube/kube.js';
import { CONFIG_MAPS } from '../kube/mock-api-server.js';
import { selfSigned } from '../support/tls.js';

const tls = selfSigned();
const [urls, servers] = [{} as Record<string, string>, [] as http.Server[]];
let [seen, dir, refusals] = [[] as object[], '', 0];

beforeAll(async () => {
  for (const name of ['dev', 'prod', 'plain']) {
    const server =
      name === 'plain'
        ? http.createServer()
        : https.createServer({ ...tls, requestCert: true, rejectUnauthorized: false });
    server.on('request', ({ url, headersDistinct, socket }, response) => {
      const identity = Object.entries(headersDistinct).filter(([header]) =>
        /^(authorization|impersonate)/.test(header),
      );
      const certificate = socket.getPeerCertificate?.().fingerprint;
      seen.push({ server: name, path: url.split('?')[0], certificate, ...Object.fromEntries(identity) });
      response.writeHead(refusals-- > 0 ? 401 : 200).end('{"metadata":{"resourceVersion":"1"},"items":[]}');
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    urls[name] = `${name === 'plain' ? 'http' : 'https'}://127.0.0.1:${(server.address() as any).port}`;
    servers.push(server);
  }
});
afterAll(() => servers.forEach((server) => server.close().closeAllConnections()));

function write(path: string, content: object | string | Buffer, mode?: number) {
  mkdirSync(dirname(join(dir, path)), { recursive: true });
  const isRaw = typeof content === 'string' || Buffer.isBuffer(content);
  writeFileSync(join(dir, path), isRaw ? content : stringify(content), { mode });
}

/** Counts its runs, prompts, and gives what it was told as its token. */
const PLUGIN = `#!/bin/sh
echo run >> "$(dirname "$0")/runs"
echo "Sign in at the prompt" >&2
info=$(printf %s "$KUBERNETES_EXEC_INFO" | grep -o '"interactive":[a-z]*\\|"server":"[^"]*' | tr -d '"' | sort | tr -d '\\n')
echo "{\\"apiVersion\\":\\"client.authentication.k8s.io/v1\\",\\"kind\\":\\"ExecCredential\\",\\"status\\":{\\"token\\":\\"$1-$WHO-$info\\"$EXTRA}}"
`;
const exec = {
  apiVersion: 'client.authentication.k8s.io/v1',
  command: './plugin',
  args: ['a'],
  interactiveMode: 'Never',
};
const runs = () => readFileSync(join(dir, 'kube/runs'), 'utf8').split('\n').length - 1;

beforeEach(() => {
  [seen, dir, refusals] = [[], mkdtempSync(join(tmpdir(), 'kubeconfig-')), 0];
  for (const [name, content] of Object.entries({ 'ca.pem': tls.cert, 'key.pem': tls.key, token: 'from-file\n' }))
    write(`kube/${name}`, content);
  write('kube/plugin', PLUGIN, 0o755);
  return () => rmSync(dir, { recursive: true });
});
afterEach(() => vi.unstubAllEnvs());

const config = (
  server: string,
  user: object = { token: server },
  { name = server, cluster = {}, context = {} } = {},
) => ({
  apiVersion: 'v1',
  kind: 'Config',
  'current-context': name,
  clusters: [{ name, cluster: { server: urls[server], 'certificate-authority-data': btoa(tls.cert), ...cluster } }],
  users: [{ name, user }],
  contexts: [{ name, context: { cluster: name, user: name, ...context } }],
});

function envFor(files: string[]) {
  const KUBECONFIG = files.map((file) => file && join(dir, file)).join(':');
  const env = { HOME: dir, KUBECONFIG, KUBERNETES_SERVICE_HOST: '' };
  for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
  return { PATH: process.env.PATH, ...env };
}

const start = (command: string, args: string[], env) =>
  new Promise<{ failed: boolean; stderr: string }>((resolve) =>
    execFile(command, args, { env }, (error, _stdout, stderr) => resolve({ failed: !!error, stderr })),
  );

async function ask(path?: string, context?: string) {
  const client = new KubeClient(loadKubeConfig(path, context));
  await client.get(CONFIG_MAPS, { namespace: 'ns', name: 'a' }).finally(() => client.close());
}

type Case = { files: Record<string, any>; listed?: string[]; path?: string; context?: string };
const one = (...given: Parameters<typeof config>): Case => ({ files: { 'kube/config': config(...given) } });
const both = (): Case['files'] => ({ dev: config('dev'), prod: config('prod') });
const withoutCa = { 'certificate-authority-data': undefined };

it.each<[string, string | undefined, () => Case]>([
  ['two files', 'dev', () => ({ files: both() })],
  [
    'a missing file, an empty one, and one listed twice',
    'prod',
    () => ({ files: { ...both(), empty: '' }, listed: ['gone', '', 'empty', 'prod', 'dev', 'prod'] }),
  ],
  [
    'names that two files share',
    'dev',
    () => ({
      files: { a: config('dev', undefined, { name: 'x' }), b: config('prod', { token: 'b', as: 'b' }, { name: 'x' }) },
    }),
  ],
  ['a first file that only selects', 'prod', () => ({ files: { select: { 'current-context': 'prod' }, ...both() } })],
  [
    'a first file that selects nothing',
    'prod',
    () => ({ files: { ...both(), dev: { ...config('dev'), 'current-context': '' } } }),
  ],
  [
    'a user from another file',
    'dev',
    () => ({ files: { ...both(), dev: config('dev', undefined, { context: { user: 'prod' } }) } }),
  ],
  ['--kubeconfig over KUBECONFIG', 'prod', () => ({ files: both(), path: 'prod' })],
  ['--context', 'prod', () => ({ files: both(), context: 'prod' })],
  ['the home folder', 'dev', () => ({ files: { '.kube/config': config('dev') }, listed: [] })],
  ['JSON', 'dev', () => ({ files: { a: JSON.stringify(config('dev')) } })],
  ['UTF-16', 'dev', () => ({ files: { a: Buffer.from(`\ufeff${stringify(config('dev'))}`, 'utf16le') } })],
  [
    'a broken entry that is not used',
    'dev',
    () => ({ files: { ...both(), prod: { clusters: [{ name: 'x', cluster: {} }] } } }),
  ],
  ['tokenFile', 'dev', () => one('dev', { tokenFile: 'token' })],
  ['tokenFile beside token', 'dev', () => one('dev', { token: 'inline', tokenFile: 'token' })],
  ['a missing tokenFile beside token', 'dev', () => one('dev', { token: 'inline', tokenFile: 'gone' })],
  ['a password', 'dev', () => one('dev', { username: 'u', password: 'p' })],
  [
    'relative certificates',
    'dev',
    () =>
      one(
        'dev',
        { 'client-certificate': 'ca.pem', 'client-key': './key.pem' },
        { cluster: { ...withoutCa, 'certificate-authority': 'ca.pem' } },
      ),
  ],
  [
    'impersonation',
    'dev',
    () =>
      one('dev', {
        token: 't',
        as: 'a',
        'as-uid': '1',
        'as-groups': ['g', 'h'],
        'as-user-extra': { 'acme.com/scope': ['read', 'write'] },
      }),
  ],
  [
    'an unverified server with a path',
    'dev',
    () =>
      one('dev', undefined, {
        cluster: { ...withoutCa, 'insecure-skip-tls-verify': true, server: `${urls.dev}/k8s/` },
      }),
  ],
  ['plain HTTP', 'plain', () => one('plain', { token: 't' }, { cluster: withoutCa })],
  [
    'a plugin',
    'dev',
    () => one('dev', { exec: { ...exec, env: [{ name: 'WHO', value: 'me' }], provideClusterInfo: true } }),
  ],
  ['a plugin beside a token', 'dev', () => one('dev', { exec, token: 'static' })],
  ['a plugin that is absent', undefined, () => one('dev', { exec: { ...exec, command: './gone' } })],
  [
    'a current context that is absent',
    undefined,
    () => ({ files: { select: { 'current-context': 'gone' }, ...both() } }),
  ],
  ['a missing --kubeconfig', undefined, () => ({ files: both(), path: 'gone' })],
  ['a malformed file', undefined, () => ({ files: { ...both(), prod: 'users: [' } })],
  ['an unknown authority', undefined, () => one('dev', undefined, { cluster: withoutCa })],
])('agrees with kubectl on %s', async (_title, server, make) => {
  const { files, listed = Object.keys(files), path, context } = make();
  for (const [name, content] of Object.entries(files)) write(name, content);
  const flags = [path ? ['--kubeconfig', join(dir, path)] : [], context ? ['--context', context] : []].flat();
  const raw = ['get', '--raw', '/api/v1/namespaces/ns/configmaps/a'];
  const { failed, stderr } = await start(join(inject('binDir'), 'kubectl'), [...flags, ...raw], envFor(listed));
  const byKubectl = seen.splice(0);
  expect({ failed, seen: byKubectl }, stderr).toMatchObject({ failed: !server, seen: server ? [{ server }] : [] });

  const weFailed = await ask(path && join(dir, path), context).then(
    () => false,
    () => true,
  );
  expect([weFailed, seen]).toEqual([failed, byKubectl]);
});

it('starts a credential plugin once for a whole command, and shows its prompt', async () => {
  write('kube/config', config('dev', { exec }));
  const plugin = join(dirname(inject('cli')), 'kubectl-octopus.js');
  const { stderr } = await start(process.execPath, [plugin, 'status'], envFor(['kube/config']));
  expect(stderr).toContain('Sign in at the prompt');
  expect([runs(), seen.length > 30]).toEqual([1, true]);
});

it('starts the plugin again when its credentials have expired, or are refused', async () => {
  const expired = [{ name: 'EXTRA', value: ',"expirationTimestamp":"2020-01-01T00:00:00Z"' }];
  write('kube/config', config('dev', { exec: { ...exec, env: expired } }));
  const shortLived = loadKubeConfig(join(dir, 'kube/config'));
  for (let time = 0; time < 2; time++) await shortLived.signIn();
  expect(runs()).toBe(2);

  write('kube/config', config('dev', { exec }));
  const lasting = loadKubeConfig(join(dir, 'kube/config'));
  const client = new KubeClient(lasting);
  refusals = 1;
  await expect(client.list(CONFIG_MAPS).finally(() => client.close())).rejects.toMatchObject({ code: 401 });
  for (let time = 0; time < 2; time++) await lasting.signIn();
  expect(runs()).toBe(4);
});

it('says which cluster it removes the CRDs from, before it deletes', async () => {
  for (const [name, content] of Object.entries(both())) write(name, content);
  refusals = 1;
  const { stderr } = await start(process.execPath, [inject('cli'), 'remove-crds', '--yes'], envFor(['dev', 'prod']));
  expect(JSON.parse(stderr.split('\n').find((line) => line.startsWith('{')))).toMatchObject({
    context: 'dev',
    server: urls.dev,
  });
  expect(seen).toMatchObject([{ server: 'dev' }]);
});

it.each([
  ['https://kube.example.com', '', true],
  ['https://kube.example.com', '.example.com', false],
  ['https://192.0.2.7:6443', 'example.com, 192.0.2.0/24', false],
  ['https://127.0.0.1:6443', '', false],
])('chooses a proxy for %s under NO_PROXY=%s: %s', (server, noProxy, isProxied) => {
  write('config', config('dev', undefined, { cluster: { server } }));
  for (const name of ['https_proxy', 'npm_config_https_proxy']) vi.stubEnv(name, urls.plain);
  for (const name of ['no_proxy', 'NO_PROXY', 'npm_config_no_proxy']) vi.stubEnv(name, noProxy);
  expect(loadKubeConfig(join(dir, 'config')).getCurrentCluster().proxyUrl).toBe(isProxied ? urls.plain : undefined);
});
