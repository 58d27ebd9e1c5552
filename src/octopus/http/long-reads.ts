/** Long reads hold much memory while they last, and hundreds of connections may want one of a server at the same moment. */
import pLimit, { type LimitFunction } from 'p-limit';

const AT_ONCE = 6;
/** A read that hangs, or waits for its user's rate limit, gives its turn up after this long and goes on without. */
const LONGEST_TURN_MS = 2_000;

const lines = new Map<string, LimitFunction>();

/**
 * Waits for a turn at the server with this address, and gives the function that ends it.
 * @param hurry Once this settles, it goes on without a turn.
 */
export function takeTurn(url: string, hurry?: Promise<void>): Promise<() => void> {
  const line = lines.get(url) ?? pLimit(AT_ONCE);
  lines.set(url, line);
  return new Promise((begin) => {
    let hasGone = false;
    void hurry?.then(() => ((hasGone = true), begin(() => undefined)));
    const turn = () =>
      new Promise<void>((end) => {
        if (hasGone) return end();
        const timer = setTimeout(end, LONGEST_TURN_MS);
        begin(() => (clearTimeout(timer), end()));
      });
    void line(turn).then(() => {
      if (line.activeCount + line.pendingCount === 0 && lines.get(url) === line) lines.delete(url);
    });
  });
}
