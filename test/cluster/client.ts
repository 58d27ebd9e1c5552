import { randomUUID } from 'node:crypto';
import { readFile, writeFile } from 'node:fs/promises';
import { delimiter, dirname, join } from 'node:path';
import { GO_ENV, run } from './process.js';

export type ClusterClient = ReturnType<typeof clusterClient>;

/** kubectl and Helm for one kubeconfig. Both resolve with standard output, and reject with standard error. */
export function clusterClient(kubeconfig: string, binDir: string) {
  const dir = dirname(kubeconfig);
  const env = {
    ...process.env,
    ...GO_ENV,
    PATH: `${binDir}${delimiter}${process.env.PATH}`,
    KUBECONFIG: kubeconfig,
    // The user's own caches and preferences are neither read nor written.
    KUBECACHEDIR: join(dir, 'kubectl-cache'),
    KUBERC: 'off',
    HELM_CACHE_HOME: join(dir, 'helm'),
    HELM_CONFIG_HOME: join(dir, 'helm'),
    HELM_DATA_HOME: join(dir, 'helm'),
  };
  const command =
    (name: string) =>
    (args: string[], options: { input?: string } = {}) =>
      run(join(binDir, name), args, { ...options, env });
  const kubectl = command('kubectl');

  /** Writes a kubeconfig that signs in as an existing ServiceAccount, and gives its path. */
  async function kubeconfigFor(namespace: string, serviceAccount: string): Promise<string> {
    const token = await kubectl(['create', 'token', serviceAccount, '--namespace', namespace, '--duration', '48h']);
    const config = JSON.parse(await kubectl(['config', 'view', '--raw', '--minify', '--output', 'json']));
    config.users[0].user = { token: token.trim() };
    config.contexts[0].context.namespace = namespace;
    const path = join(dir, `${serviceAccount}-${randomUUID()}.kubeconfig`);
    await writeFile(path, JSON.stringify(config), { mode: 0o600 });
    return path;
  }

  return { kubeconfig, binDir, env, kubectl, helm: command('helm'), kubeconfigFor };
}

export interface Write {
  user: string;
  verb: string;
  code: number;
  resource?: string;
  subresource?: string;
  namespace?: string;
  name?: string;
}

/** The write requests in a control plane's audit log, refused ones too, oldest first, that have every given field. */
export async function readWrites(auditLog: string, filter: Partial<Write> = {}): Promise<Write[]> {
  // What follows the last line break is nothing, or a line still being written.
  const lines = (await readFile(auditLog, 'utf8')).split('\n').slice(0, -1);
  // All test files share the log, and to search a line costs far less than to parse it.
  const texts = Object.values(filter).filter((value) => typeof value === 'string');
  return lines
    .filter((line) => texts.every((text) => line.includes(text)))
    .map((line): Write => {
      const { user, verb, responseStatus, objectRef = {} } = JSON.parse(line);
      const { resource, subresource, namespace, name } = objectRef;
      return { user: user.username, verb, code: responseStatus?.code, resource, subresource, namespace, name };
    })
    .filter((write) => Object.entries(filter).every(([key, value]) => write[key as keyof Write] === value));
}
