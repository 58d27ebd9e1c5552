/** Finds and merges kubeconfig files by kubectl's rules. The library's own differ, and would choose another cluster. */
import { existsSync, readFileSync } from 'node:fs';
import type { RequestOptions } from 'node:https';
import { BlockList, isIP } from 'node:net';
import { delimiter, dirname, join, resolve } from 'node:path';
import { findHomeDir, KubeConfig } from '@kubernetes/client-node/dist/config.js';
import { newClusters, newContexts, newUsers } from '@kubernetes/client-node/dist/config_types.js';
import { load } from 'js-yaml';
import { getProxyForUrl } from 'proxy-from-env';
import { CredentialPlugin, type ExecConfig } from './credential-plugin.js';

const POD_TOKEN = '/var/run/secrets/kubernetes.io/serviceaccount/token';
const PATH_FIELDS = ['certificate-authority', 'client-certificate', 'client-key', 'tokenFile'];

/** What the library does not read of a user. */
interface UserFields {
  tokenFile?: string;
  exec?: ExecConfig;
  as?: string;
  'as-uid'?: string;
  'as-groups'?: string[];
  'as-user-extra'?: Record<string, string[]>;
}

type Fields = Record<string, unknown>;
type Entry = { name: string; cluster?: Fields; user?: Fields & UserFields; context?: Fields };
type File = Partial<Record<'clusters' | 'users' | 'contexts', Entry[]>> & { 'current-context'?: string };

/** Its paths count from its own folder. */
function readFile(path: string): File {
  const bytes = readFileSync(path);
  // Windows PowerShell writes UTF-16.
  const file = (load(bytes.toString(bytes[0] === 0xff ? 'utf16le' : 'utf8'), { json: true }) ?? {}) as File;
  if (typeof file !== 'object' || Array.isArray(file)) throw new Error('it is not a kubeconfig');
  for (const { cluster, user } of [...(file.clusters ?? []), ...(file.users ?? [])]) {
    const fields = cluster ?? user ?? {};
    for (const key of PATH_FIELDS) if (fields[key]) fields[key] = resolve(dirname(path), fields[key] as string);
    if (user?.exec?.command?.match(/[/\\]/)) user.exec.command = resolve(dirname(path), user.exec.command);
  }
  return file;
}

/** Of entries that share a name, and of current contexts, the first file's counts. */
function merge(paths: string[]): Required<File> {
  const files = paths.map((path) => {
    try {
      return readFile(path);
    } catch (error) {
      // A YAML error goes on to quote the lines around the fault, which may hold a token. So it is not the cause either.
      // eslint-disable-next-line preserve-caught-error
      throw new Error(`Cannot read the kubeconfig: ${path}: ${(error as Error).message.split('\n')[0]}`);
    }
  });
  const firstOfEach = (list: 'clusters' | 'users' | 'contexts') =>
    files
      .flatMap((file) => file[list] ?? [])
      .filter(({ name }, at, all) => all.findIndex((each) => each.name === name) === at);
  return {
    clusters: firstOfEach('clusters'),
    users: firstOfEach('users'),
    contexts: firstOfEach('contexts'),
    'current-context': files.map((file) => file['current-context']).find(Boolean) ?? '',
  };
}

/** As in Go: loopback never goes through a proxy, and NO_PROXY may hold address ranges. */
function proxyFor(server: string): string | undefined {
  const host = URL.canParse(server) ? new URL(server).hostname.replace(/^\[|\]$/g, '') : 'localhost';
  const familyOf = (address: string) => (isIP(address) === 6 ? 'ipv6' : 'ipv4');
  const direct = new BlockList();
  for (const range of `127.0.0.0/8,::1/128,${process.env.NO_PROXY ?? process.env.no_proxy}`.split(/[\s,]+/)) {
    const [address = '', bits] = range.split('/');
    if (isIP(address) && Number(bits) <= (isIP(address) === 6 ? 128 : 32))
      direct.addSubnet(address, Number(bits), familyOf(address));
  }
  const isDirect = host === 'localhost' || (isIP(host) > 0 && direct.check(host, familyOf(host)));
  return isDirect ? undefined : getProxyForUrl(server) || undefined;
}

/** A kubeconfig that signs in as kubectl does. */
export class KubectlConfig extends KubeConfig {
  #user: UserFields = {};
  #plugin?: CredentialPlugin;

  /** @param path The only file to read. Default: those of `KUBECONFIG`, else `~/.kube/config`, else the pod's ServiceAccount. */
  constructor(path?: string, context?: string) {
    super();
    const listed = (process.env.KUBECONFIG || join(findHomeDir() ?? '', '.kube', 'config')).split(delimiter);
    const file = merge(path ? [path] : listed.filter((each) => each && existsSync(each)));
    const name = context ?? file['current-context'];
    if (name) this.#select(file, name);
    else if (process.env.KUBERNETES_SERVICE_HOST && existsSync(POD_TOKEN)) this.loadFromCluster();
    else if (file.contexts.length > 0)
      throw new Error('The kubeconfig has no current context. Choose one with "kubectl config use-context".');
    else throw new Error('Found no Kubernetes cluster. Set KUBECONFIG, or run in a pod with a ServiceAccount token.');
  }

  /** Gets the credentials now, with no time limit, since a person may have to answer a prompt. */
  async signIn(): Promise<void> {
    await this.#plugin?.credentials();
  }

  /** The server has refused the credentials. */
  forgetCredentials(): void {
    this.#plugin?.forget();
  }

  override async applyToHTTPSOptions(options: RequestOptions): Promise<void> {
    const { tokenFile, as, 'as-uid': uid, 'as-groups': groups, 'as-user-extra': extra = {} } = this.#user;
    const user = this.getCurrentUser()!;
    // Like kubectl, it falls back on the token beside a file that is missing.
    if (tokenFile && (!user.token || existsSync(tokenFile)))
      Object.assign(user, { token: readFileSync(tokenFile, 'utf8').trim() });
    if (this.#plugin) Object.assign(user, await this.#plugin.credentials());
    await super.applyToHTTPSOptions(options);
    const extras = Object.entries(extra).map(([key, values]) => [`Extra-${encodeURIComponent(key)}`, values] as const);
    for (const [name, value] of [['User', as], ['Uid', uid], ['Group', groups], ...extras] as const)
      if (value?.length) Object.assign((options.headers ??= {}), { [`Impersonate-${name}`]: value });
  }

  #select({ clusters, users, contexts }: Required<File>, name: string): void {
    const context = contexts.find((each) => each.name === name);
    if (!context) {
      const known = contexts.map((each) => each.name).join(', ') || 'none';
      throw new Error(`The kubeconfig has no context "${name}". It has: ${known}`);
    }
    const given = clusters.find((each) => each.name === context.context?.cluster)?.cluster;
    if (typeof given?.server !== 'string') throw new Error(`The kubeconfig has no server for context "${name}"`);
    const server = given.server.includes('://') ? given.server : `http://${given.server}`;
    const isPlain = server.startsWith('http:');
    const cluster = {
      'proxy-url': proxyFor(server),
      ...given,
      server,
      ...(isPlain && { 'insecure-skip-tls-verify': true }),
    };
    const { exec, ...user } = users.find((each) => each.name === context.context?.user)?.user ?? {};
    // Like kubectl, it sends no credentials without TLS.
    this.#user = isPlain ? { ...user, tokenFile: undefined } : user;
    const hasOwn = ['token', 'tokenFile', 'username', 'client-certificate', 'client-certificate-data'].some(
      (key) => user[key],
    );
    if (exec && !isPlain && !hasOwn) this.#plugin = new CredentialPlugin(exec, given);
    this.loadFromOptions({
      clusters: newClusters([{ name, cluster }]),
      // Without a user, the library would leave out the cluster's authority too.
      users: newUsers([{ name, user: isPlain ? {} : user }]),
      contexts: newContexts([{ name, context: { ...context.context, cluster: name, user: name } }]),
      currentContext: name,
    });
  }
}
