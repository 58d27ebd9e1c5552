import type { ClientRequest } from 'node:http';
import { KubeError } from './kube-error.js';

/** The time limit and the abort of one request, through all its steps. An AbortSignal costs as much as a small request. */
export class Exchange {
  /** What an abort must close. */
  outgoing?: ClientRequest;
  #reason?: Error;
  #failStep?: (reason: Error) => void;
  #timer?: NodeJS.Timeout;
  #limitMs?: number;

  constructor(private readonly onTimeout: () => void) {}

  get isAborted(): boolean {
    return !!this.#reason;
  }

  /** Starts the time limit anew. */
  limit(ms: number): void {
    if (ms === this.#limitMs) return void this.#timer?.refresh();
    clearTimeout(this.#timer);
    this.#limitMs = ms;
    this.#timer = setTimeout(() => {
      this.onTimeout();
      this.abort(new KubeError(0, 'Timeout', `The Kubernetes API server did not answer within ${ms} ms`));
    }, ms);
  }

  /** A promise that an abort rejects at once. A request that waits for a proxy's tunnel has no socket to report one. */
  step<T>(start: (resolve: (value: T) => void, reject: (reason: Error) => void) => unknown): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.#reason) return reject(this.#reason);
      this.#failStep = reject;
      start(resolve, reject);
    });
  }

  abort(reason: Error): void {
    this.#reason ??= reason;
    this.#failStep?.(this.#reason);
    this.outgoing?.destroy();
  }

  end(): void {
    clearTimeout(this.#timer);
  }
}
