import { limitByKey } from '../limit-by-key.js';

const limit = limitByKey(6);
/** A read that hangs, or waits for its user's rate limit, stops counting against the limit after this long. */
const COUNTED_MS = 2_000;

/**
 * Runs a read of many pages. Those hold much memory, and hundreds of connections may want one at the same moment, so
 * only a few run at once on each server.
 * @param hurry Once this settles, the read starts without waiting any longer.
 */
export function longRead<T>(url: string, read: () => Promise<T>, hurry?: Promise<void>): Promise<T> {
  return new Promise((resolve) => {
    let reading: Promise<T> | undefined;
    const start = () => (resolve((reading ??= read())), reading);
    void hurry?.then(() => void start());
    void limit(url, () => {
      const timeUp = new Promise((done) => setTimeout(done, COUNTED_MS).unref());
      return Promise.race([Promise.allSettled([start()]), timeUp]);
    });
  });
}
