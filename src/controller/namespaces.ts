/** Which namespaces the operator can serve now. Each starts, fails and recovers by itself. */
import type { Informer } from '../kube/informer.js';
import type { Logger } from '../kube/logger.js';

/** `deletions`: our own kinds can be read there, but not its Secrets or ConfigMaps. */
export type Service = 'full' | 'deletions' | 'none';

type Cache = Pick<Informer<unknown>, 'stateIn' | 'onStateChange'>;

/** Stands for every namespace, when none are listed. */
const ALL = '';
/**
 * How long the first namespace waits for others that have neither been listed nor refused. A feed has no marker, so
 * only its owner's status keeps another namespace from adopting it, and it is better to have read that first.
 */
const STRAGGLER_MS = 15_000;

export class Namespaces {
  /** Resolves when work can begin. A namespace that refuses the operator does not hold that up. */
  readonly started: Promise<void>;
  readonly #service = new Map<string, Service>();
  readonly #refused = new Set<string>();
  readonly #handlers: ((namespace: string, before: Service) => void)[] = [];
  #hasStarted = false;
  #start = () => {};

  /** @param watched None means all. */
  constructor(
    readonly watched: string[],
    private readonly caches: { resources: Cache[]; sources: Cache[] },
    private readonly logger: Logger,
  ) {
    for (const namespace of watched.length > 0 ? watched : [ALL]) this.#service.set(namespace, 'none');
    this.started = new Promise((resolve) => {
      this.#start = () => {
        this.#hasStarted = true;
        resolve();
      };
    });
    for (const cache of [...caches.resources, ...caches.sources]) {
      cache.onStateChange((namespace) => {
        for (const each of namespace === undefined ? this.#service.keys() : [namespace]) this.#update(each);
        this.#startIfDue();
      });
    }
  }

  get hasStarted(): boolean {
    return this.#hasStarted;
  }

  /** @param namespace Undefined for a cluster-scoped resource. */
  serviceIn(namespace: string | undefined): Service {
    if (namespace === undefined) return 'full';
    return this.#service.get(ALL) ?? this.#service.get(namespace) ?? 'none';
  }

  onChange(handler: (namespace: string, before: Service) => void): void {
    this.#handlers.push(handler);
  }

  #update(namespace: string): void {
    const [resources, sources] = [this.caches.resources, this.caches.sources].map((caches) =>
      caches.map((cache) => cache.stateIn(namespace)),
    ) as [unknown[], unknown[]];
    const areCurrent = (states: unknown[]) => states.every((state) => state === 'current');
    const service = !areCurrent(resources) ? 'none' : areCurrent(sources) ? 'full' : 'deletions';

    if ([...resources, ...sources].includes('refused') && !this.#refused.has(namespace)) {
      this.#refused.add(namespace);
      const advice = "Create the namespace and the operator's Role in it, or take it out of --watch-namespaces";
      this.logger.warn('Not serving a namespace that the operator may not read', { namespace, advice });
    } else if (service === 'full' && this.#refused.delete(namespace)) {
      this.logger.info('Serving a namespace that the operator may now read', { namespace });
    }

    const before = this.#service.get(namespace)!;
    this.#service.set(namespace, service);
    if (service !== before) for (const handler of this.#handlers) handler(namespace, before);
  }

  #startIfDue(): void {
    if (this.#hasStarted || this.caches.resources.some((cache) => cache.stateIn(undefined) === 'listing')) return;
    const served = [...this.#service.values()].filter((service) => service === 'full').length;
    if (served + this.#refused.size === this.#service.size) this.#start();
    else if (served > 0) setTimeout(this.#start, STRAGGLER_MS).unref();
  }
}
