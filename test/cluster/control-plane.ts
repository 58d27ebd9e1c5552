import { generateKeyPairSync, randomUUID } from 'node:crypto';
import { mkdir, mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { get } from 'node:https';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { findBinaries } from './binaries.js';
import { clusterClient, readWrites, type Write } from './client.js';
import { freePorts, GO_ENV, startDaemon, type Daemon } from './process.js';

export type ControlPlane = Awaited<ReturnType<typeof startControlPlane>>;

const auditPolicy = {
  apiVersion: 'audit.k8s.io/v1',
  kind: 'Policy',
  omitStages: ['RequestReceived'],
  rules: [
    { level: 'None', users: ['system:apiserver'] },
    { level: 'Metadata', verbs: ['create', 'update', 'patch', 'delete', 'deletecollection'] },
  ],
};

/**
 * Starts etcd, kube-apiserver (RBAC on) and kube-controller-manager on free loopback ports. There is no kubelet, so no
 * pod runs. State and logs go into a new folder under `parent`, which `stop` removes. Without `controllers`, nothing
 * collects garbage or empties a deleted namespace.
 */
export async function startControlPlane({ parent = tmpdir(), controllers = true } = {}) {
  const binDir = await findBinaries();
  await mkdir(parent, { recursive: true });
  const dir = await mkdtemp(join(parent, 'control-plane-'));
  const [etcdPort, peerPort, apiPort] = await freePorts(3);
  const etcdUrl = `http://127.0.0.1:${etcdPort}`;
  const server = `https://127.0.0.1:${apiPort}`;
  const kubeconfig = join(dir, 'kubeconfig');
  const auditLog = join(dir, 'audit.log');
  const token = await writeServerFiles(dir);
  const daemons = new Map<string, Daemon>();

  /** Starts one of the three, in place of its running instance if there is one. */
  async function start(name: string, flags: Record<string, unknown>) {
    await daemons.get(name)?.stop();
    const args = Object.entries(flags).map(([flag, value]) => `--${flag}=${value}`);
    const daemon = startDaemon(join(binDir, name), args, join(dir, `${name}.log`), GO_ENV);
    daemons.set(name, daemon);
    return daemon;
  }

  async function startApiServer() {
    const daemon = await start('kube-apiserver', apiServerFlags(dir, apiPort, etcdUrl));
    await daemon.waitFor(() => isReady(dir, server, token));
  }

  async function startControllerManager() {
    if (!controllers) return;
    await start('kube-controller-manager', {
      kubeconfig,
      controllers: 'garbagecollector,namespace,serviceaccount,clusterrole-aggregation',
      'leader-elect': false,
      'secure-port': 0,
      'kube-api-qps': 200,
      'kube-api-burst': 400,
    });
  }

  async function stop() {
    await Promise.all([...daemons.values()].map((daemon) => daemon.stop()));
    await rm(dir, { recursive: true, force: true });
  }

  try {
    const etcd = await start('etcd', etcdFlags(dir, etcdUrl, `http://127.0.0.1:${peerPort}`));
    await etcd.waitFor(() => isHealthy(etcdUrl));
    await startApiServer();
    await writeKubeconfig(dir, server, token);
    await startControllerManager();
  } catch (error) {
    await stop();
    throw error;
  }

  return {
    ...clusterClient(kubeconfig, binDir),
    dir,
    auditLog,
    writes: (filter?: Partial<Write>) => readWrites(auditLog, filter),
    /** Kills the API server, cutting every watch, and resolves when it is back on the same port with the same data. */
    restartApiServer: startApiServer,
    /** The garbage collector looks for new kinds twice a minute; a restart after installing CRDs spares that wait. */
    restartControllerManager: startControllerManager,
    stop,
  };
}

function etcdFlags(dir: string, clientUrl: string, peerUrl: string) {
  return {
    'data-dir': join(dir, 'etcd'),
    'listen-client-urls': clientUrl,
    'advertise-client-urls': clientUrl,
    'listen-peer-urls': peerUrl,
    'initial-advertise-peer-urls': peerUrl,
    'initial-cluster': `default=${peerUrl}`,
    'unsafe-no-fsync': true,
    'log-level': 'warn',
  };
}

function apiServerFlags(dir: string, port: number, etcdUrl: string) {
  return {
    'etcd-servers': etcdUrl,
    'bind-address': '127.0.0.1',
    'advertise-address': '127.0.0.1',
    'secure-port': port,
    'cert-dir': dir,
    'token-auth-file': join(dir, 'tokens.csv'),
    'authorization-mode': 'RBAC',
    // On by default in OpenShift, and it asks more of an operator's RBAC.
    'enable-admission-plugins': 'OwnerReferencesPermissionEnforcement',
    'service-account-issuer': 'https://kubernetes.default.svc',
    'service-account-key-file': join(dir, 'service-account.key'),
    'service-account-signing-key-file': join(dir, 'service-account.key'),
    'service-cluster-ip-range': '10.96.0.0/16',
    'endpoint-reconciler-type': 'none',
    'audit-policy-file': join(dir, 'audit-policy.json'),
    'audit-log-path': join(dir, 'audit.log'),
    'audit-log-maxsize': 10_000,
  };
}

/** Writes what the API server reads at start, and gives the administrator's token. */
async function writeServerFiles(dir: string): Promise<string> {
  const token = randomUUID();
  const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  await writeFile(join(dir, 'service-account.key'), privateKey.export({ type: 'pkcs1', format: 'pem' }));
  await writeFile(join(dir, 'tokens.csv'), `${token},admin,admin,system:masters\n`);
  await writeFile(join(dir, 'audit-policy.json'), JSON.stringify(auditPolicy));
  return token;
}

async function writeKubeconfig(dir: string, server: string, token: string) {
  const ca = await readFile(join(dir, 'apiserver.crt'), 'base64');
  const config = {
    apiVersion: 'v1',
    kind: 'Config',
    clusters: [{ name: 'sandbox', cluster: { server, 'certificate-authority-data': ca } }],
    users: [{ name: 'admin', user: { token } }],
    contexts: [{ name: 'sandbox', context: { cluster: 'sandbox', user: 'admin' } }],
    'current-context': 'sandbox',
  };
  await writeFile(join(dir, 'kubeconfig'), JSON.stringify(config), { mode: 0o600 });
}

function isHealthy(etcdUrl: string): Promise<boolean> {
  return fetch(`${etcdUrl}/health`, { signal: AbortSignal.timeout(5000) }).then(
    (response) => response.ok,
    () => false,
  );
}

async function isReady(dir: string, server: string, token: string): Promise<boolean> {
  // The API server writes its certificate as it starts.
  const ca = await readFile(join(dir, 'apiserver.crt')).catch(() => undefined);
  if (!ca) return false;
  const options = {
    ca,
    agent: false,
    headers: { authorization: `Bearer ${token}` },
    signal: AbortSignal.timeout(5000),
  };
  const answers = (path: string) =>
    new Promise<boolean>((resolve) => {
      get(server + path, options, (response) => resolve(response.resume().statusCode === 200)).on('error', () =>
        resolve(false),
      );
    });
  // The built-in namespaces are made just after the server calls itself ready.
  return (await answers('/readyz')) && answers('/api/v1/namespaces/default');
}
