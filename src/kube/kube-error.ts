const MAX_MESSAGE_LENGTH = 2048;

/** The parts of a Kubernetes `Status` that we read. */
interface Status {
  kind?: string;
  code?: number;
  reason?: string;
  message?: string;
  details?: { causes?: { reason?: string }[] };
}

/** A failed request to the API server. It holds neither the request's body nor its credentials. */
export class KubeError extends Error {
  override readonly name = 'KubeError';
  /** The HTTP status, or 0 when there was no usable reply. */
  readonly code: number;
  /**
   * The server's reason, such as `Conflict` or `Forbidden`. With code 0 it is `Unreachable`, `Timeout`, `Aborted`,
   * `BadReply` or `BadCredentials`.
   */
  readonly reason: string;

  constructor(code: number, reason: string, message: string) {
    super(message.length > MAX_MESSAGE_LENGTH ? `${message.slice(0, MAX_MESSAGE_LENGTH)}...` : message);
    this.code = code;
    this.reason = reason;
  }

  /** Reads a refusal. A body that is not a `Status` came from something else, such as a proxy, and is not quoted. */
  static fromStatus(body: unknown, httpStatus: number): KubeError {
    const status = body as Status | null | undefined;
    if (status?.kind !== 'Status') {
      return new KubeError(httpStatus, 'Unknown', `The Kubernetes API server answered HTTP ${httpStatus}`);
    }
    const code = status.code ?? httpStatus;
    // The server reports a version from its future, as after a restore of etcd, as a mere time-out with this cause.
    const tooLarge = status.details?.causes?.find((cause) => cause.reason === 'ResourceVersionTooLarge');
    return new KubeError(code, tooLarge?.reason ?? status.reason ?? 'Unknown', status.message ?? `HTTP ${code}`);
  }
}

/** Whether the error is a `KubeError` with one of the given HTTP statuses. */
export function hasCode(error: unknown, ...codes: number[]): error is KubeError {
  return error instanceof KubeError && codes.includes(error.code);
}
