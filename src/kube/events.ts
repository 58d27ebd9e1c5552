import { randomBytes } from 'node:crypto';
import { hostname } from 'node:os';
import { LRUCache } from 'lru-cache';
import { hasCode, KubeError, type KubeClient } from './kube.js';
import type { Logger } from './logger.js';
import type { KubeObject, ResourceType } from './objects.js';
import { backoffDelay, finishesWithin, pause } from './time.js';

export const EVENTS: ResourceType = { apiVersion: 'v1', kind: 'Event', plural: 'events', namespaced: true };

export type EventType = 'Normal' | 'Warning';

export interface RecorderOptions {
  client: KubeClient;
  logger: Logger;
  /** How many writes of each type one object may cause in a burst. Default: 25. */
  burst?: number;
  /** How long an object takes to earn one more write. Default: 30 seconds. */
  refillMs?: number;
  /** How many Events may wait to be written. Further ones are dropped, routine ones first. Default: 4096. */
  maxBacklog?: number;
}

/** The repeats of one Event, which share an object on the server. */
interface Series {
  name: string;
  involvedObject: { apiVersion?: string; kind?: string; namespace?: string; name: string; uid?: string };
  type: EventType;
  reason: string;
  message: string;
  count: number;
  firstAt: number;
  lastAt: number;
  created: boolean;
}

const COMPONENT = 'octopus-operator';
const MAX_MESSAGE_LENGTH = 1024;
/** How many series, and how many objects' allowances, are remembered. */
const MAX_REMEMBERED = 4096;
const MAX_ATTEMPTS = 4;
const RETRY_BACKOFF = { baseMs: 500, maxMs: 5000 };

/** Writes Events in the background. They are a courtesy: one that cannot be written is logged and dropped. */
export class EventRecorder {
  readonly #options: Required<RecorderOptions>;
  readonly #series = new LRUCache<string, Series>({ max: MAX_REMEMBERED });
  readonly #allowances = new LRUCache<string, { writes: number; at: number }>({ max: MAX_REMEMBERED });
  readonly #backlog: Record<EventType, Set<Series>> = { Warning: new Set(), Normal: new Set() };
  #draining?: Promise<void>;
  #overflowing = false;

  constructor(options: RecorderOptions) {
    this.#options = { burst: 25, refillMs: 30_000, maxBacklog: 4096, ...options };
  }

  /** Records an Event about the object, which needs its `apiVersion`, `kind` and `uid` to show in `kubectl describe`. */
  record(object: KubeObject, type: EventType, reason: string, message: string): void {
    const { apiVersion, kind, metadata } = object;
    const involvedObject = { apiVersion, kind, namespace: metadata.namespace, name: metadata.name, uid: metadata.uid };
    const objectKey = metadata.uid ?? `${kind}/${metadata.namespace}/${metadata.name}`;
    const text = shorten(message);
    const now = Date.now();

    const key = [objectKey, type, reason, text].join('\n');
    const first = { involvedObject, type, reason, message: text, count: 0, firstAt: now, lastAt: now, created: false };
    const series = this.#series.get(key) ?? { name: eventName(metadata.name), ...first };
    this.#series.set(key, series);
    // A repeat that is not written still counts, and shows in the next write.
    series.count++;
    series.lastAt = now;
    // Each type has its own allowance, so that an object's routine Events cannot silence its warnings.
    if (this.#backlog[type].has(series) || !this.#spendAllowance(`${objectKey} ${type}`) || !this.#makeRoom(type))
      return;
    this.#backlog[type].add(series);
    this.#draining ??= this.#drain();
  }

  /** Waits until the backlog is empty. Tells whether that happened before the deadline. */
  flush(deadlineMs = 5000): Promise<boolean> {
    return finishesWithin(this.#draining ?? Promise.resolve(), deadlineMs);
  }

  #makeRoom(type: EventType): boolean {
    const { Warning, Normal } = this.#backlog;
    if (Warning.size + Normal.size < this.#options.maxBacklog) return true;
    if (!this.#overflowing) this.#options.logger.warn('Too many Events wait to be written; dropping some');
    this.#overflowing = true;
    const [oldest] = Normal;
    return type === 'Warning' && !!oldest && Normal.delete(oldest);
  }

  #spendAllowance(objectKey: string): boolean {
    const { burst, refillMs } = this.#options;
    const now = performance.now();
    const allowance = this.#allowances.get(objectKey) ?? { writes: burst, at: now };
    this.#allowances.set(objectKey, allowance);
    allowance.writes = Math.min(burst, allowance.writes + (now - allowance.at) / refillMs);
    allowance.at = now;
    if (allowance.writes < 1) return false;
    allowance.writes--;
    return true;
  }

  /** Warnings go first. One write at a time leaves the API server to work that matters more. */
  async #drain(): Promise<void> {
    const { Warning, Normal } = this.#backlog;
    for (;;) {
      const [series] = Warning.size > 0 ? Warning : Normal;
      if (!series) break;
      this.#backlog[series.type].delete(series);
      await this.#deliver(series);
    }
    this.#draining = undefined;
    this.#overflowing = false;
  }

  async #deliver(series: Series): Promise<void> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.#write(series);
      } catch (error) {
        if (attempt < MAX_ATTEMPTS && isTransient(error)) {
          await pause(backoffDelay(RETRY_BACKOFF, attempt));
          continue;
        }
        const { kind, namespace, name } = series.involvedObject;
        const fields = { kind, namespace, name, reason: series.reason, error: (error as Error).message };
        this.#options.logger[isRoutine(error) ? 'debug' : 'warn']('Cannot write an Event', fields);
        return;
      }
    }
  }

  async #write(series: Series): Promise<void> {
    const { client } = this.#options;
    const { involvedObject, type, reason, message, count } = series;
    // The server accepts Events about a cluster-scoped object only in the default namespace.
    const metadata = { namespace: involvedObject.namespace ?? 'default', name: series.name };
    const progress = { count, lastTimestamp: new Date(series.lastAt).toISOString() };

    if (series.created) {
      try {
        await client.mergePatch(EVENTS, metadata, progress);
        return;
      } catch (error) {
        // The server deletes Events after an hour or so.
        if (!hasCode(error, 404)) throw error;
      }
    }

    const origin = { source: { component: COMPONENT }, reportingComponent: COMPONENT, reportingInstance: hostname() };
    const firstTimestamp = new Date(series.firstAt).toISOString();
    try {
      await client.create(EVENTS, {
        metadata,
        involvedObject,
        type,
        reason,
        message,
        firstTimestamp,
        ...progress,
        ...origin,
      });
    } catch (error) {
      // An earlier attempt landed, and its reply was lost.
      if (!hasCode(error, 409)) throw error;
      await client.mergePatch(EVENTS, metadata, progress);
    }
    series.created = true;
  }
}

function shorten(message: string): string {
  if (message.length <= MAX_MESSAGE_LENGTH) return message;
  return `${message.slice(0, MAX_MESSAGE_LENGTH - 3).replace(/\p{Surrogate}$/u, '')}...`;
}

/** A valid name however long the object's is. The time comes first in the suffix, so that Events list in order. */
function eventName(objectName: string): string {
  const stem = objectName.slice(0, 200).replace(/[.-]+$/, '');
  return `${stem}.${Date.now().toString(16)}${randomBytes(4).toString('hex')}`;
}

function isTransient(error: unknown): boolean {
  return error instanceof KubeError && (error.code >= 500 || ['Unreachable', 'Timeout'].includes(error.reason));
}

/** We are shutting down, or the object's namespace is going or gone. */
function isRoutine(error: unknown): boolean {
  if (!(error instanceof KubeError)) return false;
  return error.reason === 'Aborted' || error.code === 404 || error.message.includes('is being terminated');
}
