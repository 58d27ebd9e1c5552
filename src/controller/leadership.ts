/** What becomes of the work under way, and of all that is cached, when the Lease is lost and won. */
import type { ConnectionPool } from './connection/pool.js';
import type { Dispatcher } from './dispatcher.js';
import type { Logger } from '../kube/logger.js';

/** Runs from before the Lease was lost have lost their requests and may not write, so they normally end at once. */
const DRAIN_MS = 2_000;

export class Leadership {
  /** Whether runs may write. It stays false until every run from before the Lease was lost has ended, or cannot write. */
  mayWrite = false;
  /** Rises with each gain and each loss, so that a start which was overtaken can tell. */
  #changes = 0;
  /** Whether nobody else has led since the caches were last filled. */
  #isCacheOurs = false;

  constructor(
    private readonly dispatcher: Dispatcher,
    private readonly connections: ConnectionPool,
    private readonly logger: Logger,
  ) {}

  /** @param isUnbroken Nobody else has led since this replica last did. */
  readonly begin = (isUnbroken: boolean): void => {
    this.#isCacheOurs &&= isUnbroken;
    this.#open(++this.#changes).catch((error: unknown) => this.logger.error('Cannot begin to lead', { error }));
  };

  readonly end = (): void => {
    this.#changes++;
    this.mayWrite = false;
    this.dispatcher.queue.pause();
    this.connections.suspend();
  };

  async #open(change: number): Promise<void> {
    const { dispatcher, connections } = this;
    // A busy leader may renew too late. To start afresh each time would only make it busier.
    const canResume = this.#isCacheOurs && (await dispatcher.queue.drain(DRAIN_MS));
    if (change !== this.#changes) return;
    if (canResume) {
      connections.resume();
      this.logger.info('Nobody else has led meanwhile, so the work goes on where it stopped');
    } else {
      // A run that is still under way holds a client that is closed from here on.
      connections.reset();
      this.#isCacheOurs = false;
      await dispatcher.startLeading();
      if (change !== this.#changes) return;
    }
    this.mayWrite = this.#isCacheOurs = true;
    dispatcher.queue.start();
  }
}
