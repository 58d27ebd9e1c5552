export type Failure =
  /** No usable answer: the network, a time-out, maintenance, or something that is not Octopus. */
  | 'unreachable'
  /** Octopus failed on this request, or is still rate limiting it. A write may have landed. */
  | 'transient'
  | 'unauthorized'
  | 'forbidden'
  /** Octopus refused nothing, but is known to hide something that matters. The message says what to do. */
  | 'hidden'
  | 'notFound'
  /** The document changed since it was read. */
  | 'stale'
  | 'rejected';

/** The only error that leaves this folder. It has no cause and no request, since both would hold the key. */
export class OctopusError extends Error {
  override readonly name = 'OctopusError';

  constructor(
    readonly failure: Failure,
    message: string,
  ) {
    super(message);
  }
}

export const failedWith = (error: unknown, ...failures: Failure[]): error is OctopusError =>
  error instanceof OctopusError && failures.includes(error.failure);
