/** Exponential backoff: the first delay is about `baseMs`, and each further one doubles, up to `maxMs`. */
export interface Backoff {
  baseMs: number;
  maxMs: number;
}

/**
 * The delay after the given number of failures in a row (1 or more). It lies between half of the nominal delay and
 * the whole, so that clients which failed together do not come back together.
 */
export function backoffDelay({ baseMs, maxMs }: Backoff, failures: number): number {
  const nominal = Math.min(maxMs, baseMs * 2 ** Math.min(failures - 1, 64));
  return nominal * (0.5 + Math.random() / 2);
}

/** Resolves after the delay, or as soon as the signal aborts. */
export function pause(ms: number, signal?: AbortSignal): Promise<void> {
  if (signal?.aborted) return Promise.resolve();
  return new Promise((resolve) => {
    const finish = () => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', finish);
      resolve();
    };
    const timer = setTimeout(finish, ms);
    signal?.addEventListener('abort', finish);
  });
}

/** Waits for the work, but no longer than the deadline. Tells whether the work finished. */
export async function finishesWithin(work: Promise<unknown>, deadlineMs: number): Promise<boolean> {
  const finished = new AbortController();
  try {
    return await Promise.race([work.then(() => true), pause(deadlineMs, finished.signal).then(() => false)]);
  } finally {
    finished.abort();
  }
}
