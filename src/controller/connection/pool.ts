import { hash } from 'node:crypto';
import type { ClusterConnectionSpec, ConnectionSpec } from '../../api/connection.js';
import { durationMs } from '../../api/duration.js';
import { Problem, type Sources } from '../../engine/index.js';
import {
  apiKey,
  holdsCertificate,
  OctopusError,
  OctopusServer,
  oidc,
  baseUrl,
  PEM_START,
  type Credentials,
  type ServerOptions,
} from '../../octopus/index.js';
import type { Metrics } from '../metrics.js';
import type { OperatorOptions } from '../options.js';
import { keyFor, type Resource } from '../resource.js';
import { serverTopic } from '../watches.js';
import { hasCode, type KubeClient } from '../../kube/kube.js';
import { requireAllowedUrl } from './allowed-url.js';

export type AnyConnectionSpec = ConnectionSpec &
  Partial<Pick<ClusterConnectionSpec, 'allowedNamespaces' | 'allowedSpaces' | 'grants'>>;
export type Connection = Resource<AnyConnectionSpec> & { spec: AnyConnectionSpec };

/** How long deletions may still use a deleted connection or Secret. A namespace that is deleted may lose those first. */
const KEPT_FOR_DELETIONS_MS = 600_000;
const TOKEN_SECONDS = 600;
const UTF8 = new TextDecoder();

type SourcesIn = (namespace: string) => Sources;

export interface Opened {
  connection: Connection;
  server: OctopusServer;
  /** Undefined without an API key. */
  keyStartsWith?: (hint: string) => boolean;
}

/** Connections with the same address and credentials share one client: one change feed, one cache, one rate limit. */
interface Shared extends Omit<Opened, 'connection'> {
  fingerprint: string;
  users: Set<string>;
  /** Makes another client with the same address and credentials. */
  connect: () => OctopusServer;
}

type Departed = Opened & Pick<Shared, 'connect'> & { expiry: NodeJS.Timeout };

export interface PoolOptions {
  options: OperatorOptions;
  installation: string;
  client: KubeClient;
  metrics: Metrics;
  announce(topic: string): void;
  beforeWrite(): void;
}

/** The connection has changed, or has other credentials now. */
export const RECONNECTED = 'reconnected';

export class ConnectionPool {
  readonly #shared = new Map<string, Shared>();
  readonly #open = new Map<string, { connection: Connection; shared: Shared }>();
  readonly #departed = new Map<string, Departed>();
  /** Clients that other credentials have replaced. A pass may still be waiting in one. */
  #retired: WeakRef<OctopusServer>[] = [];

  constructor(private readonly pool: PoolOptions) {}

  /** The client for a connection, by its spec and Secrets as they are now. */
  async open(connection: Connection, sourcesIn: SourcesIn): Promise<Opened> {
    const key = keyFor(connection);
    let shared: Shared;
    try {
      shared = await this.#share(connection, sourcesIn);
    } catch (error) {
      if (error instanceof Problem || error instanceof OctopusError) this.release(key);
      throw error;
    }
    if (this.#open.get(key)?.shared !== shared) {
      this.release(key);
      this.#forgetDeparted(key);
      shared.users.add(key);
      this.pool.announce(serverTopic(key, RECONNECTED));
    }
    this.#open.set(key, { connection, shared });
    await shared.server.feed?.started;
    return { connection, server: shared.server, keyStartsWith: shared.keyStartsWith };
  }

  /** A connection as it last worked, shortly after it or its Secret went. */
  departed(key: string): Opened | undefined {
    const open = this.#open.get(key);
    return open ? { connection: open.connection, server: open.shared.server } : this.#departed.get(key);
  }

  release(key: string): void {
    const open = this.#open.get(key);
    if (!open) return;
    const { fingerprint, server, users, connect } = open.shared;
    this.#open.delete(key);
    users.delete(key);
    this.#depart(key, { connection: open.connection, server, connect });
    if (users.size === 0) {
      // Requests under way finish, and idle sockets close by themselves.
      server.feed?.stop();
      this.#shared.delete(fingerprint);
      if (![...this.#shared.values()].some((other) => other.server.url === server.url))
        this.pool.metrics.forgetServer(server.url);
    }
    this.pool.announce(serverTopic(key, RECONNECTED));
  }

  /** Aborts every request and refuses new ones, as the Lease is lost. `resume` or `reset` ends that. */
  suspend(): void {
    const servers = this.#servers();
    for (const server of servers) server.suspend();
    for (const server of this.#retired.splice(0).map((retired) => retired.deref()))
      if (server && !servers.has(server)) server.close();
  }

  /** Goes on with all that was cached. */
  resume(): void {
    for (const server of this.#servers()) server.resume();
  }

  /** Closes every client for good. Credentials are kept, for deletions whose Secret may be gone by now. */
  reset(): void {
    for (const key of [...this.#open.keys()]) this.release(key);
    for (const departed of this.#departed.values()) {
      departed.server.close();
      departed.server = departed.connect();
    }
  }

  close(): void {
    for (const server of this.#servers()) server.close();
    for (const map of [this.#shared, this.#open, this.#departed]) map.clear();
  }

  #servers(): Set<OctopusServer> {
    return new Set([...this.#shared.values(), ...this.#departed.values()].map(({ server }) => server));
  }

  #depart(key: string, left: Omit<Departed, 'expiry'>): void {
    this.#forgetDeparted(key);
    this.#departed.set(key, {
      ...left,
      expiry: setTimeout(() => this.#forgetDeparted(key), KEPT_FOR_DELETIONS_MS).unref(),
    });
  }

  /** The timer must go too, or it would hold the old client, with its caches and its key. */
  #forgetDeparted(key: string): void {
    const departed = this.#departed.get(key);
    if (!departed) return;
    clearTimeout(departed.expiry);
    this.#departed.delete(key);
    this.#retired = [...this.#retired.filter((retired) => retired.deref()), new WeakRef(departed.server)];
  }

  async #share(connection: Connection, sourcesIn: SourcesIn): Promise<Shared> {
    const { options, installation, metrics } = this.pool;
    const { url, caFrom, timeout, apiKeySecretRef } = connection.spec;
    requireAllowedUrl(url, options.allowedUrls, 'spec.url');
    const read = (kind: 'Secret' | 'ConfigMap', ref: Reference & { key: string }, field: string) =>
      readKey(sourcesIn, kind, { ...ref, namespace: namespaceOf(connection, ref) }, field);

    const key = apiKeySecretRef && (await read('Secret', apiKeySecretRef, 'apiKeySecretRef'));
    const caRef = caFrom?.secretKeyRef ?? caFrom?.configMapKeyRef;
    const ca = caRef && (await read(caFrom?.secretKeyRef ? 'Secret' : 'ConfigMap', caRef, 'caFrom'));
    if (ca !== undefined && !holdsCertificate(ca)) {
      throw new Problem('InvalidSpec', `spec.caFrom: holds no PEM certificate; it should begin with ${PEM_START}`);
    }
    const identity = connection.spec.oidc;
    const account = identity && {
      name: identity.serviceAccountRef.name,
      namespace: namespaceOf(connection, identity.serviceAccountRef),
    };

    const fingerprint = hash(
      'sha256',
      JSON.stringify([baseUrl(url), key, ca, timeout, identity?.serviceAccountId, account]),
    );
    const known = this.#shared.get(fingerprint);
    if (known) return known;

    const users = new Set<string>();
    const settings: ServerOptions = {
      url,
      ca,
      installation,
      timeoutMs: timeout ? Math.max(durationMs(timeout), 1_000) : undefined,
      credentials: identity && account ? this.#oidc(identity.serviceAccountId, account) : apiKey(key ?? ''),
      beforeWrite: () => this.pool.beforeWrite(),
      onTopic: (topic) => users.forEach((user) => this.pool.announce(serverTopic(user, topic))),
      onReply(method, status, seconds) {
        // A late reply must not bring back the series of a server that no connection names.
        if (users.size > 0) metrics.countRequest(server.url, method, status, seconds);
      },
    };
    const connect = () => new OctopusServer(settings);
    const server: OctopusServer = connect();
    server.follow(options.feedIntervalMs);
    const keyStartsWith = key ? (hint: string) => key.trim().startsWith(hint) : undefined;
    const shared = { fingerprint, server, users, connect, keyStartsWith };
    this.#shared.set(fingerprint, shared);
    return shared;
  }

  /** The token's audience is a GUID, so the Kubernetes API refuses it even if a tenant has it sent to their own server. */
  #oidc(serviceAccountId: string, { namespace, name }: Required<Reference>): Credentials {
    return oidc(serviceAccountId, async () => {
      try {
        return (await this.pool.client.createToken(namespace, name, serviceAccountId, TOKEN_SECONDS)).token;
      } catch (error) {
        const advice = hasCode(error, 404)
          ? 'Create it'
          : hasCode(error, 403) && 'Let the operator create tokens, with the chart value rbac.serviceAccountTokens';
        const message = `Cannot get a token for ServiceAccount ${namespace}/${name}`;
        throw advice
          ? new OctopusError('unauthorized', `${message}. ${advice}`)
          : new OctopusError('transient', message);
      }
    });
  }
}

interface Reference {
  name: string;
  namespace?: string;
}

/** A namespaced connection reaches only its own namespace, whatever its spec may hold. */
const namespaceOf = (connection: Connection, ref: Reference) => connection.metadata.namespace ?? ref.namespace ?? '';

async function readKey(
  sourcesIn: SourcesIn,
  kind: 'Secret' | 'ConfigMap',
  { namespace, name, key }: Required<Reference> & { key: string },
  field: string,
): Promise<string> {
  const data = await sourcesIn(namespace)[kind === 'Secret' ? 'secret' : 'configMap'](name);
  const bytes = data?.get(key);
  if (bytes) return UTF8.decode(bytes);
  const what = `${data ? `key "${key}" of ` : ''}${kind} "${name}" in namespace ${namespace}`;
  throw new Problem('DependencyNotReady', `Waiting for ${what} (spec.${field}). Create it, or correct the name`);
}
