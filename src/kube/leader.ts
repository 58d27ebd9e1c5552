import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import type { V1LeaseSpec } from '@kubernetes/client-node';
import { V1MicroTime } from '@kubernetes/client-node/dist/types.js';
import { hasCode, type CallOptions, type KubeClient } from './kube.js';
import type { Logger } from './logger.js';
import type { KubeObject, ResourceType } from './objects.js';
import { pause } from './time.js';

export const LEASES: ResourceType = {
  apiVersion: 'coordination.k8s.io/v1',
  kind: 'Lease',
  plural: 'leases',
  namespaced: true,
};

type Lease = KubeObject & { spec?: V1LeaseSpec };

export interface LeaseTiming {
  /** How long others must see the Lease unchanged before they take it. */
  leaseDurationMs: number;
  /** How long the leader leads without a renewal. The gap to the duration is the time left for writes under way. */
  renewDeadlineMs: number;
  /** The pause between attempts to renew or acquire. */
  retryPeriodMs: number;
}

export interface ElectorOptions extends Partial<LeaseTiming> {
  client: KubeClient;
  /** Where the Lease is. */
  namespace: string;
  name: string;
  /** Must differ between processes. Default: the host name and a random suffix. */
  identity?: string;
  /** What the leader publishes on the Lease. */
  annotations?: Record<string, string>;
  logger: Logger;
  /** `isUnbroken`: it has led before, and the Lease shows that nobody else has since. */
  onStarted?: (isUnbroken: boolean) => void;
  /** Not called for `stop`. The elector goes on as a candidate, so `onStarted` may follow unless it is stopped. */
  onLost?: () => void;
}

/**
 * Elects one leader by a Lease. All timing is by this process's monotonic clock. The timestamps in the Lease only
 * show that it changed, so clocks need not agree.
 */
export class LeaderElector {
  readonly identity: string;
  readonly #options: ElectorOptions;
  readonly #timing: LeaseTiming;
  readonly #logger: Logger;
  readonly #stopping = new AbortController();
  #running?: Promise<void>;
  /** Set while we lead: until when, and the timer that reports the end. */
  #term?: { endsAt: number; timer: NodeJS.Timeout };
  /** The reply to our last renewal, which saves the next one a read. */
  #held?: Lease;
  /** Another holder's record as we last saw it, and when we may take over if it stays so. */
  #rival?: { record: string; expiresAt: number };
  /** Whether the Lease has named us ever since our last term began. Only we write our identity there. */
  #isUnbroken = false;

  constructor(options: ElectorOptions) {
    this.identity = options.identity ?? `${hostname()}_${randomUUID()}`;
    this.#options = options;
    this.#timing = timingOf(options);
    this.#logger = options.logger.child({ lease: `${options.namespace}/${options.name}`, identity: this.identity });
  }

  /**
   * Whether it is safe to write now. It reads the clock, not a flag set by a timer, so it is right on the first call
   * after the process was paused.
   */
  isLeading(): boolean {
    return this.#term !== undefined && performance.now() < this.#term.endsAt;
  }

  /** Starts standing for election. */
  start(): void {
    this.#running ??= this.#campaign();
  }

  /**
   * Stops leading at once, then frees the Lease so that a successor need not wait. Pass `release: false` when work may
   * still be under way: the Lease then runs out by itself.
   */
  async stop({ release = true } = {}): Promise<void> {
    this.#stopping.abort();
    this.#endTerm();
    await this.#running;
    if (!release || !this.#running) return;
    try {
      await this.#release();
    } catch (error) {
      this.#logger.warn('Cannot release the Lease; it will run out', { error: (error as Error).message });
    }
  }

  async #campaign(): Promise<void> {
    const { signal } = this.#stopping;
    while (!signal.aborted) {
      // Our term is counted from before the write. A rival counts from when it sees the write, so ours ends first.
      const startedAt = performance.now();
      try {
        const holding = await this.#acquireOrRenew({ ...this.#callOptions(), signal });
        if (holding) this.#lead(startedAt + this.#timing.renewDeadlineMs);
        else this.#lose('another replica holds the Lease');
      } catch (error) {
        // A conflict is how a race between candidates is decided.
        const level = signal.aborted || hasCode(error, 409) ? 'debug' : 'warn';
        this.#logger[level]('Cannot acquire or renew the Lease', { error: (error as Error).message });
      }
      await pause(this.#pauseMs(), signal);
    }
  }

  #pauseMs(): number {
    const { retryPeriodMs } = this.#timing;
    if (this.#term) return retryPeriodMs;
    // A candidate counts from when it sees a renewal, so it looks more often, and again just when the Lease runs out.
    const untilExpiry = (this.#rival?.expiresAt ?? 0) - performance.now();
    const period = retryPeriodMs * (this.#rival ? 0.5 : 1) * (1 + Math.random() / 5);
    return untilExpiry > 0 ? Math.min(period, Math.ceil(untilExpiry)) : period;
  }

  async #acquireOrRenew(call: CallOptions): Promise<boolean> {
    const { client, namespace, name } = this.#options;
    const held = this.#held;
    this.#held = undefined;
    if (held) {
      try {
        this.#held = await client.replace(LEASES, this.#claim(held), call);
        return true;
      } catch (error) {
        if (!hasCode(error, 404, 409)) throw error;
      }
    }

    const lease = await client.get<Lease>(LEASES, { namespace, name }, call);
    if (lease?.spec?.holderIdentity !== this.identity) this.#isUnbroken = false;
    if (this.#heldByRival(lease)) return false;
    this.#held = lease
      ? await client.replace(LEASES, this.#claim(lease), call)
      : await client.create(LEASES, this.#claim({ metadata: { namespace, name } }), call);
    return true;
  }

  #heldByRival(lease: Lease | undefined): boolean {
    const now = performance.now();
    const { holderIdentity, leaseDurationSeconds } = lease?.spec ?? {};
    if (lease ? !holderIdentity || holderIdentity === this.identity : !this.#rival) {
      this.#rival = undefined;
      return false;
    }

    // The holder of a deleted Lease may not have noticed yet, so we wait as long as if it had just been renewed.
    const record = JSON.stringify(lease?.spec ?? null);
    if (this.#rival?.record !== record) {
      const durationMs = leaseDurationSeconds ? leaseDurationSeconds * 1000 : this.#timing.leaseDurationMs;
      if (!this.#rival) this.#logger.info('Another replica leads', { holder: holderIdentity });
      this.#rival = { record, expiresAt: now + durationMs };
    }
    return now < this.#rival.expiresAt;
  }

  #claim(lease: Lease): Lease {
    const { metadata, spec } = lease;
    const { annotations } = this.#options;
    const now = new V1MicroTime();
    const renewing = spec?.holderIdentity === this.identity;
    const takeover = { acquireTime: now, leaseTransitions: spec ? (spec.leaseTransitions ?? 0) + 1 : 0 };
    const leaseDurationSeconds = Math.ceil(this.#timing.leaseDurationMs / 1000);
    return {
      ...lease,
      ...(annotations && { metadata: { ...metadata, annotations: { ...metadata.annotations, ...annotations } } }),
      spec: {
        ...spec,
        ...(!renewing && takeover),
        holderIdentity: this.identity,
        leaseDurationSeconds,
        renewTime: now,
      },
    };
  }

  async #release(): Promise<void> {
    const { client, namespace, name } = this.#options;
    // The renewal that `stop` abandoned can still land between the read and the write, but only once.
    for (let attempt = 1; ; attempt++) {
      const lease = await client.get<Lease>(LEASES, { namespace, name }, this.#callOptions());
      if (lease?.spec?.holderIdentity !== this.identity) return;
      try {
        const spec = { ...lease.spec, holderIdentity: '', renewTime: new V1MicroTime() };
        await client.replace(LEASES, { ...lease, spec }, this.#callOptions());
        this.#logger.info('Released the Lease');
        return;
      } catch (error) {
        if (!hasCode(error, 409) || attempt === 2) throw error;
      }
    }
  }

  /** One request that hangs must leave time for another before the deadline. */
  #callOptions(): CallOptions {
    return { timeoutMs: this.#timing.renewDeadlineMs / 2 };
  }

  #lead(endsAt: number): void {
    // After a pause, a reply can be handled ahead of the overdue timer. The lapse must be reported all the same.
    if (!this.isLeading()) this.#lose('the Lease was not renewed in time');
    const remainingMs = endsAt - performance.now();
    if (remainingMs <= 0 || this.#stopping.signal.aborted) return;

    const wasLeading = this.#endTerm();
    this.#rival = undefined;
    this.#term = { endsAt, timer: setTimeout(() => this.#lose('the Lease was not renewed in time'), remainingMs) };
    if (wasLeading) return;
    this.#logger.info('Started leading');
    const isUnbroken = this.#isUnbroken;
    this.#isUnbroken = true;
    this.#call(() => this.#options.onStarted?.(isUnbroken));
  }

  #lose(cause: string): void {
    if (!this.#endTerm()) return;
    this.#logger.warn('Stopped leading', { cause });
    this.#call(this.#options.onLost);
  }

  /** Tells whether there was a term to end. */
  #endTerm(): boolean {
    const term = this.#term;
    clearTimeout(term?.timer);
    this.#term = undefined;
    return term !== undefined;
  }

  #call(callback: (() => void) | undefined): void {
    try {
      callback?.();
    } catch (error) {
      this.#logger.error('A leadership callback failed', { error });
    }
  }
}

function timingOf({
  leaseDurationMs = 15_000,
  renewDeadlineMs = (leaseDurationMs * 2) / 3,
  retryPeriodMs = (leaseDurationMs * 2) / 15,
}: Partial<LeaseTiming>): LeaseTiming {
  if (!(retryPeriodMs > 0 && renewDeadlineMs > retryPeriodMs && leaseDurationMs > renewDeadlineMs)) {
    throw new Error(
      `Leader election needs lease duration (${leaseDurationMs} ms) > renew deadline (${renewDeadlineMs} ms) > ` +
        `retry period (${retryPeriodMs} ms) > 0`,
    );
  }
  return { leaseDurationMs, renewDeadlineMs, retryPeriodMs };
}
