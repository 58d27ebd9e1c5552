import { setMaxListeners } from 'node:events';
import { hasCode, KubeError, type KubeClient, type Selection, type WatchEvent } from './kube.js';
import type { Logger } from './logger.js';
import type { KubeObject, ResourceType } from './objects.js';
import { Store, type Entry } from './store.js';
import { backoffDelay, pause, type Backoff } from './time.js';

export interface InformerOptions<T, Source> {
  client: KubeClient;
  type: ResourceType;
  logger: Logger;
  /** The namespaces to watch. None means all. Ignored for a cluster-scoped kind. */
  namespaces?: readonly string[];
  labelSelector?: string;
  /** Fetches metadata only. That includes annotations, where `kubectl apply` leaves a copy of a Secret's data. */
  metadataOnly?: boolean;
  /** Makes what is stored from what the server sent. `managedFields` is dropped in any case. */
  transform?: (object: Source) => T;
  pageSize?: number;
  /** Where the server forbids the whole kind, the cache counts as current without it, and keeps asking. */
  isOptional?: boolean;
  /** The pause after a failure. */
  backoff?: Backoff;
  /** The shortest life of one watch. A dead connection is noticed soon after the server should have ended it. */
  watchSeconds?: number;
  /** Replaces the silence limit that follows from `watchSeconds`. */
  silenceMs?: number;
}

/** `previous` is undefined for a new object, and `current` for one that was deleted or no longer matches. */
export type ChangeHandler<T> = (previous: T | undefined, current: T | undefined) => void;

/** `refused`: the server forbids this one of the watched namespaces, so what is cached of it may be out of date. */
export type CacheState = 'listing' | 'current' | 'refused';

const ALL_NAMESPACES = '';
const DEFAULT_BACKOFF: Backoff = { baseMs: 250, maxMs: 10_000 };
const DEFAULT_WATCH_SECONDS = 30;
/** A watch that ends sooner counts as a failure, so that a server which keeps hanging up is not hammered. */
const HEALTHY_WATCH_MS = 1000;

/**
 * Keeps a cache of one kind current, through any failure of the connection or the server, until it is stopped.
 * Cached objects are shared: do not change them.
 */
export class Informer<T = KubeObject, Source extends KubeObject = T extends KubeObject ? T : KubeObject> {
  /** Resolves once every namespace has been listed. Rejects if the server cannot read the request, or the informer is stopped, before that. */
  readonly synced: Promise<void>;
  /** It is optional, and the server forbids it now. */
  isForbidden = false;
  readonly #options: InformerOptions<T, Source>;
  readonly #logger: Logger;
  /** A store, and a list-watch, for each watched namespace; or a single one for all. */
  readonly #stores = new Map<string, Store<T>>();
  readonly #states = new Map<string, CacheState>();
  readonly #stateHandlers = new Set<(namespace: string | undefined) => void>();
  readonly #handlers = new Set<ChangeHandler<T>>();
  readonly #newsHandlers = new Set<ChangeHandler<T>>();
  readonly #stopping = new AbortController();
  #markSynced = () => {};
  #refuse: (error: Error) => void = () => {};
  #running?: Promise<unknown>;

  constructor(options: InformerOptions<T, Source>) {
    this.#options = options;
    this.#logger = options.logger.child({ kind: options.type.kind });
    const scopes = options.type.namespaced && options.namespaces?.length ? options.namespaces : [ALL_NAMESPACES];
    for (const scope of new Set(scopes)) {
      const store = new Store<T>(
        (previous, current) => this.#notify(this.#handlers, previous, current),
        (previous, current) => this.#notify(this.#newsHandlers, previous, current),
      );
      this.#stores.set(scope, store);
      this.#states.set(scope, 'listing');
    }

    setMaxListeners(0, this.#stopping.signal);
    this.synced = new Promise((resolve, reject) => {
      this.#markSynced = resolve;
      this.#refuse = reject;
      const message = `Stopped before the first list of ${options.type.plural} was complete`;
      this.#stopping.signal.addEventListener('abort', () => reject(new Error(message)));
    });
    // Not every caller awaits it, and its rejection must not end the process.
    this.synced.catch(() => {});
  }

  get hasSynced(): boolean {
    return [...this.#states.values()].every((state) => state === 'current');
  }

  /** Undefined for a namespace that is not watched. */
  stateIn(namespace: string | undefined): CacheState | undefined {
    return this.#states.get(ALL_NAMESPACES) ?? this.#states.get(namespace ?? ALL_NAMESPACES);
  }

  /** The handler is given the namespace, or undefined when one list covers them all. */
  onStateChange(handler: (namespace: string | undefined) => void): void {
    this.#stateHandlers.add(handler);
  }

  /** Starts listing and watching. Handlers added before this hear of every object in the first list. */
  start(): void {
    this.#running ??= Promise.all([...this.#stores].map(([scope, store]) => this.#run(scope, store)));
  }

  /** Ends the watches. No handler is called after this, and the cache stays readable. */
  async stop(): Promise<void> {
    this.#stopping.abort();
    this.#handlers.clear();
    this.#newsHandlers.clear();
    this.#stateHandlers.clear();
    await this.#running;
  }

  get(namespace: string | undefined, name: string): T | undefined {
    return this.#storeFor(namespace)?.get(this.#key(namespace, name));
  }

  list(): T[] {
    return ([] as T[]).concat(...[...this.#stores.values()].map((store) => [...store.values()]));
  }

  /** Calls the handler for each change that the server reports, our own writes included. Returns its undoing. */
  onChange(handler: ChangeHandler<T>): () => void {
    this.#handlers.add(handler);
    return () => this.#handlers.delete(handler);
  }

  /** Calls the handler whenever `get` gives something else, so for a write of ours as soon as it is remembered. */
  onNews(handler: ChangeHandler<T>): void {
    this.#newsHandlers.add(handler);
  }

  /**
   * Makes the reply to a write of ours readable at once, so that the next pass does not start from the state before
   * it. Handlers hear of the write when the watch brings it.
   */
  remember(object: Source): void {
    const { namespace, name } = object.metadata;
    const store = this.#storeFor(namespace);
    const key = this.#key(namespace, name);
    // An object that is not cached may not match the selector. The watch would then never report its deletion.
    if (!store || (this.#options.labelSelector && store.get(key) === undefined)) return;
    const entry = this.#entry(store, key, object);
    if (entry) store.remember(key, entry);
  }

  async #run(scope: string, store: Store<T>): Promise<void> {
    const { labelSelector, metadataOnly, backoff = DEFAULT_BACKOFF } = this.#options;
    const { signal } = this.#stopping;
    const selection = { namespace: scope || undefined, labelSelector, metadataOnly, signal };
    let mustList = true;
    let failures = 0;

    while (!signal.aborted) {
      try {
        if (mustList) await this.#list(selection, store);
        mustList = this.isForbidden = false;
        this.#setState(scope, 'current');
        await this.#watch(selection, store, () => (failures = 0));
      } catch (error) {
        if (signal.aborted) return;
        // Such as a malformed selector, which no retry will mend.
        if (hasCode(error, 400) && this.#states.get(scope) !== 'current') return this.#refuse(error);
        const step = mustList ? 'list' : 'watch';
        const isRefused = hasCode(error, 403) && this.#noteRefusal(scope);
        mustList ||= isRefused || needsList(error);
        // A refusal would be logged by every kind, at every retry. Whoever follows the state reports it once.
        const routine = isRefused || hasCode(error, 410);
        const advice = hasCode(error, 404) ? 'The API server does not know this kind. Install its CRD' : undefined;
        const fields = { namespace: selection.namespace, error: (error as Error).message, advice };
        this.#logger[routine ? 'debug' : 'warn'](`The ${step} failed and will be retried`, fields);
        await pause(backoffDelay(backoff, ++failures), signal);
      }
    }
  }

  async #list(selection: Selection, store: Store<T>): Promise<void> {
    const { client, type, pageSize } = this.#options;
    const finish = store.beginList();
    const listed = new Set<string>();
    let position = '';
    for await (const page of client.pages<Source>(type, { ...selection, pageSize })) {
      position = page.resourceVersion;
      for (const object of page.items) listed.add(this.#observe(store, object));
    }
    finish(listed, position);
  }

  /** False when the operator cannot work around it. */
  #noteRefusal(scope: string): boolean {
    if (this.#options.isOptional) this.isForbidden = true;
    else if (scope === ALL_NAMESPACES) return false;
    this.#setState(scope, this.isForbidden ? 'current' : 'refused');
    return true;
  }

  #setState(scope: string, state: CacheState): void {
    if (this.#states.get(scope) === state) return;
    this.#states.set(scope, state);
    for (const handler of this.#stateHandlers) handler(scope || undefined);
    if (this.hasSynced) this.#markSynced();
  }

  async #watch(selection: Selection, store: Store<T>, onHealthy: () => void): Promise<void> {
    const { client, type, watchSeconds = DEFAULT_WATCH_SECONDS, silenceMs } = this.#options;
    // Watches that started together should not keep ending together.
    const timeoutSeconds = Math.round(watchSeconds * (1 + Math.random() / 2));
    const options = { ...selection, resourceVersion: store.position, timeoutSeconds, silenceMs };
    const startedAt = performance.now();
    const hasLasted = () => performance.now() - startedAt >= HEALTHY_WATCH_MS;

    await client.watch<Source>(type, options, (event) => {
      this.#apply(store, event);
      if (hasLasted()) onHealthy();
    });
    if (!hasLasted()) throw new Error('The Kubernetes API server ended the watch at once');
    onHealthy();
  }

  #apply(store: Store<T>, { type, object }: WatchEvent<Source>): void {
    const { namespace, name, resourceVersion = '' } = object.metadata;
    store.advance(resourceVersion);
    if (type === 'DELETED') store.remove(this.#key(namespace, name));
    else if (type !== 'BOOKMARK') this.#observe(store, object);
  }

  #observe(store: Store<T>, object: Source): string {
    const key = this.#key(object.metadata.namespace, object.metadata.name);
    const entry = this.#entry(store, key, object);
    if (entry) store.observe(key, entry);
    return key;
  }

  #entry(store: Store<T>, key: string, source: Source): Entry<T> | undefined {
    const { uid, resourceVersion: version = '', namespace, name, deletionTimestamp } = source.metadata;
    // Only the removal of the last finalizer gives new content an old version.
    const known = !deletionTimestamp && store.atVersion(key, uid, version);
    if (known) return known;
    const { managedFields, ...metadata } = source.metadata;
    const { transform = (object: Source) => object as unknown as T } = this.#options;
    try {
      return { uid, version, object: transform({ ...source, metadata }) };
    } catch (error) {
      // One odd object must not stop the watch of all others.
      this.#logger.error('Cannot cache an object', { namespace, name, error });
      return undefined;
    }
  }

  #notify(handlers: Set<ChangeHandler<T>>, previous: T | undefined, current: T | undefined): void {
    for (const handler of handlers) {
      try {
        handler(previous, current);
      } catch (error) {
        this.#logger.error('A change handler failed', { error });
      }
    }
  }

  #storeFor(namespace = ''): Store<T> | undefined {
    return this.#stores.get(ALL_NAMESPACES) ?? this.#stores.get(namespace);
  }

  #key(namespace: string | undefined, name: string): string {
    return this.#options.type.namespaced ? `${namespace}/${name}` : name;
  }
}

/** Whether resuming the watch would fail the same way: its version is unusable, or the next event is unreadable. */
function needsList(error: unknown): boolean {
  if (!(error instanceof KubeError)) return false;
  return [404, 410].includes(error.code) || ['ResourceVersionTooLarge', 'BadReply'].includes(error.reason);
}
