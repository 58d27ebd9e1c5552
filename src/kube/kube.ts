import { KubeConfig } from '@kubernetes/client-node/dist/config.js';
import type { V1APIResourceList, V1DeleteOptions } from '@kubernetes/client-node';
import { PatchStrategy } from '@kubernetes/client-node/dist/patch.js';
import { parseJson } from './json.js';
import { KubectlConfig } from './kubeconfig.js';
import { hasCode, KubeError } from './kube-error.js';
import type { KubeObject, ObjectRef, ResourceType } from './objects.js';
import { Requests, type Request } from './requests.js';

export { KubeConfig };
export { hasCode, KubeError };
export type { KubeObject, ObjectMeta, ObjectRef, OwnerReference, ResourceType } from './objects.js';

export interface CallOptions {
  /** Replaces the client's time limit for this call. */
  timeoutMs?: number;
  signal?: AbortSignal;
}

export interface WriteOptions extends CallOptions {
  /** Such as `status`. */
  subresource?: string;
  fieldManager?: string;
}

export type DeleteOptions = CallOptions & Pick<V1DeleteOptions, 'preconditions' | 'propagationPolicy'>;

export interface GetOptions extends CallOptions {
  /** Asks for `PartialObjectMetadata`, so that nothing but metadata leaves the server. */
  metadataOnly?: boolean;
}

export interface Selection extends GetOptions {
  /** Default: all namespaces. */
  namespace?: string;
  labelSelector?: string;
  fieldSelector?: string;
}

export interface ListOptions extends Selection {
  /** Objects in one request. Default: 50, because the memory taken to parse a large page stays resident. */
  pageSize?: number;
}

export interface WatchOptions extends Selection {
  /** Changes after this version are delivered. */
  resourceVersion: string;
  /** When the server should end the watch. */
  timeoutSeconds: number;
  /** How long a silence means that the connection is dead. Default: 10 seconds more than `timeoutSeconds`. */
  silenceMs?: number;
}

export interface Page<T> {
  items: T[];
  /** The version of the snapshot that all pages of one list show. */
  resourceVersion: string;
}

export interface WatchEvent<T> {
  type: 'ADDED' | 'MODIFIED' | 'DELETED' | 'BOOKMARK';
  /** A bookmark's object has only `metadata.resourceVersion`. */
  object: T;
}

interface ListReply<T> {
  items?: T[] | null;
  metadata?: { resourceVersion?: string; continue?: string };
}

type Query = Record<string, string | number | boolean | undefined>;
type Call = Omit<Request, 'timeoutMs' | 'signal'>;

const SERVICE_ACCOUNTS = { apiVersion: 'v1', kind: 'ServiceAccount', plural: 'serviceaccounts', namespaced: true };
const WATCH_EVENT_TYPES = new Set(['ADDED', 'MODIFIED', 'DELETED', 'BOOKMARK']);

export const loadKubeConfig = (path?: string, context?: string) => new KubectlConfig(path, context);

/** A JSON client for any kind. Calls fail with `KubeError`. */
export class KubeClient {
  /** The namespace of the kubeconfig's context, which in a pod is the pod's own. */
  readonly namespace: string;
  readonly #requests: Requests;
  readonly #timeoutMs: number;

  constructor(config: KubeConfig, { timeoutMs = 30_000 }: { timeoutMs?: number } = {}) {
    this.#requests = new Requests(config);
    this.#timeoutMs = timeoutMs;
    this.namespace = config.getContextObject(config.getCurrentContext())?.namespace?.trim() || 'default';
  }

  /** Gives undefined when there is no such object. */
  async get<T = KubeObject>(type: ResourceType, ref: ObjectRef, options: GetOptions = {}): Promise<T | undefined> {
    const accept = options.metadataOnly ? acceptAs('PartialObjectMetadata') : undefined;
    return this.#find<T>({ method: 'GET', path: objectPath(type, ref), accept, idempotent: true }, options);
  }

  /** What discovery says can be done with a kind: nothing, if it is not served. */
  async verbs(type: ResourceType): Promise<string[]> {
    const reply = await this.#find<Partial<V1APIResourceList>>({
      method: 'GET',
      path: versionPath(type),
      idempotent: true,
    });
    return reply?.resources?.find(({ name }) => name === type.plural)?.verbs ?? [];
  }

  /** Gives every matching object. `pages` does so without holding them all at once. */
  async list<T extends KubeObject = KubeObject>(type: ResourceType, options?: ListOptions): Promise<T[]> {
    const items: T[] = [];
    for await (const page of this.pages<T>(type, options)) items.push(...page.items);
    return items;
  }

  /** Gives one up-to-date snapshot, a page at a time. Fails with 410 if the snapshot expires on the way. */
  async *pages<T extends KubeObject = KubeObject>(
    type: ResourceType,
    options: ListOptions = {},
  ): AsyncGenerator<Page<T>> {
    const accept = options.metadataOnly ? acceptAs('PartialObjectMetadataList') : undefined;
    let token: string | undefined;
    do {
      const path = selectionPath(type, options, { limit: options.pageSize ?? 50, continue: token });
      const reply = await this.#json<ListReply<T>>({ method: 'GET', path, accept, idempotent: true }, options);
      const resourceVersion = reply.metadata?.resourceVersion;
      // Taken for an empty list, a stray reply would look like the deletion of every object.
      if (!resourceVersion || reply.items === undefined) throw badReply('a list');
      yield { items: (reply.items ?? []).map((item) => withType(item, type)), resourceVersion };
      token = reply.metadata?.continue;
    } while (token);
  }

  async create<T extends KubeObject>(type: ResourceType, object: T, options?: CallOptions): Promise<T> {
    const path = collectionPath(type, namespaceOf(type, object.metadata));
    return this.#json({ method: 'POST', path, body: withType(object, type), idempotent: false }, options);
  }

  /** Fails with 409 when the object's `resourceVersion` is no longer current. */
  async replace<T extends KubeObject>(type: ResourceType, object: T, options: WriteOptions = {}): Promise<T> {
    const path = objectPath(type, object.metadata, options.subresource);
    return this.#json({ method: 'PUT', path, body: withType(object, type), idempotent: true }, options);
  }

  /**
   * Sends a JSON merge patch: null removes a field, and a list is replaced whole. With `metadata.resourceVersion` in
   * the patch, it fails with 409 when the object has changed since.
   */
  mergePatch<T = KubeObject>(type: ResourceType, ref: ObjectRef, patch: object, options?: WriteOptions): Promise<T> {
    return this.#patch(PatchStrategy.MergePatch, type, ref, patch, options);
  }

  /** Sends a JSON patch. It fails with 422, and changes nothing, when one of its `test` operations does not hold. */
  jsonPatch<T = KubeObject>(type: ResourceType, ref: ObjectRef, steps: object[], options?: WriteOptions): Promise<T> {
    return this.#patch(PatchStrategy.JsonPatch, type, ref, steps, options);
  }

  /** Server-side apply. As is usual for a controller, it takes over fields that another manager holds. */
  apply<T extends KubeObject>(type: ResourceType, object: T, options?: WriteOptions): Promise<T> {
    const managed = { fieldManager: 'octopus-operator', ...options };
    return this.#patch(PatchStrategy.ServerSideApply, type, object.metadata, withType(object, type), managed);
  }

  /** Gives false when there was no such object. */
  async delete(type: ResourceType, ref: ObjectRef, options: DeleteOptions = {}): Promise<boolean> {
    const body = { preconditions: options.preconditions, propagationPolicy: options.propagationPolicy };
    return !!(await this.#find({ method: 'DELETE', path: objectPath(type, ref), body, idempotent: true }, options));
  }

  /** Issues a ServiceAccount token. The server grants no less than 600 seconds, and may grant less than is asked. */
  async createToken(
    namespace: string,
    serviceAccount: string,
    audience: string,
    seconds: number,
  ): Promise<{ token: string; expiresAt: Date }> {
    const path = objectPath(SERVICE_ACCOUNTS, { namespace, name: serviceAccount }, 'token');
    const spec = { audiences: [audience], expirationSeconds: seconds };
    const body = { apiVersion: 'authentication.k8s.io/v1', kind: 'TokenRequest', spec };
    type Reply = { status: { token: string; expirationTimestamp: string } };
    const { status } = await this.#json<Reply>({ method: 'POST', path, body, idempotent: true });
    return { token: status.token, expiresAt: new Date(status.expirationTimestamp) };
  }

  /**
   * Runs one watch, with bookmarks. Resolves when the server ends it. Fails on a cut, a silence, a line that is not
   * an event, or an error event such as 410.
   */
  async watch<T extends KubeObject = KubeObject>(
    type: ResourceType,
    options: WatchOptions,
    onEvent: (event: WatchEvent<T>) => void,
  ): Promise<void> {
    const { resourceVersion, timeoutSeconds, silenceMs = (timeoutSeconds + 10) * 1000 } = options;
    const request: Request = {
      method: 'GET',
      path: selectionPath(type, options, { watch: true, allowWatchBookmarks: true, resourceVersion, timeoutSeconds }),
      accept: options.metadataOnly ? acceptAs('PartialObjectMetadata') : undefined,
      idempotent: true,
      timeoutMs: options.timeoutMs ?? this.#timeoutMs,
      signal: options.signal,
    };
    let unfinished = '';
    const onText = (text: string) => {
      const lines = text.split('\n');
      lines[0] = unfinished + lines[0];
      unfinished = lines.pop() ?? '';
      for (const line of lines) if (line.trim()) onEvent(parseWatchEvent<T>(line, type));
    };
    await this.#requests.send(request, onText, silenceMs);
    if (unfinished.trim()) throw new KubeError(0, 'Unreachable', 'The watch ended in the middle of an event');
  }

  /** Aborts calls and watches under way, and closes every connection. */
  close(): void {
    this.#requests.close();
  }

  async #patch<T>(
    contentType: PatchStrategy,
    type: ResourceType,
    ref: ObjectRef,
    body: object,
    options: WriteOptions = {},
  ) {
    const force = contentType === PatchStrategy.ServerSideApply || undefined;
    const path =
      objectPath(type, ref, options.subresource) + queryString({ fieldManager: options.fieldManager, force });
    return this.#json<T>({ method: 'PATCH', path, body, contentType, idempotent: true }, options);
  }

  async #find<T>(call: Call, options?: CallOptions): Promise<T | undefined> {
    try {
      return await this.#json<T>(call, options);
    } catch (error) {
      if (hasCode(error, 404)) return undefined;
      throw error;
    }
  }

  async #json<T>(call: Call, { timeoutMs = this.#timeoutMs, signal }: CallOptions = {}): Promise<T> {
    let text = '';
    await this.#requests.send({ timeoutMs, signal, ...call }, (piece) => (text += piece));
    const reply = parseJson(text);
    if (typeof reply !== 'object' || reply === null) throw badReply('a JSON object');
    return reply as T;
  }
}

function parseWatchEvent<T extends KubeObject>(line: string, type: ResourceType): WatchEvent<T> {
  const event = parseJson(line) as { type?: string; object?: T } | null | undefined;
  if (event?.type === 'ERROR') throw KubeError.fromStatus(event.object, 500);
  if (!WATCH_EVENT_TYPES.has(event?.type ?? '') || !event?.object?.metadata?.resourceVersion) {
    throw badReply('a watch event');
  }
  return { type: event.type as WatchEvent<T>['type'], object: withType(event.object, type) };
}

/** Items in a list of a built-in kind come without a type, and metadata-only objects come with another. */
function withType<T extends KubeObject>(object: T, { apiVersion, kind }: ResourceType): T {
  return { ...object, apiVersion, kind };
}

function badReply(expected: string): KubeError {
  return new KubeError(0, 'BadReply', `The Kubernetes API server sent something that is not ${expected}`);
}

function acceptAs(kind: string): string {
  return `application/json;as=${kind};g=meta.k8s.io;v=v1`;
}

function versionPath({ apiVersion }: ResourceType): string {
  return `/${apiVersion.includes('/') ? 'apis' : 'api'}/${apiVersion}`;
}

function collectionPath(type: ResourceType, namespace: string | undefined): string {
  const scope = type.namespaced && namespace !== undefined ? `/namespaces/${segment(namespace, 'namespace')}` : '';
  return `${versionPath(type)}${scope}/${type.plural}`;
}

function objectPath(type: ResourceType, ref: ObjectRef, subresource?: string): string {
  const path = `${collectionPath(type, namespaceOf(type, ref))}/${segment(ref.name, `${type.kind} name`)}`;
  return subresource ? `${path}/${segment(subresource, 'subresource')}` : path;
}

function selectionPath(
  type: ResourceType,
  { namespace, labelSelector, fieldSelector }: Selection,
  query: Query,
): string {
  return collectionPath(type, namespace) + queryString({ labelSelector, fieldSelector, ...query });
}

function namespaceOf(type: ResourceType, { namespace, name }: ObjectRef): string | undefined {
  if (!type.namespaced || namespace) return namespace;
  throw new KubeError(400, 'BadRequest', `${type.kind} ${JSON.stringify(name)} needs a namespace`);
}

/**
 * Names come from users' manifests. Encoding is not enough to keep one in its place, because the server routes on the
 * decoded path; so this refuses what no Kubernetes name can be.
 */
function segment(value: string, what: string): string {
  if (!value || value === '.' || value === '..' || /[/%]|\p{Surrogate}/u.test(value)) {
    throw new KubeError(400, 'BadRequest', `${JSON.stringify(value)} is not a valid ${what}`);
  }
  return encodeURIComponent(value);
}

function queryString(query: Query): string {
  const given = Object.entries(query).filter(([, value]) => value !== undefined && value !== '');
  if (given.length === 0) return '';
  return `?${new URLSearchParams(given.map(([key, value]): [string, string] => [key, String(value)])).toString()}`;
}
