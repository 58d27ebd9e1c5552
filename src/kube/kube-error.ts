import type { V1Status } from '@kubernetes/client-node';

const MAX_MESSAGE_LENGTH = 2048;

/** A failed request to the API server. It holds neither the request's body nor its credentials. */
export class KubeError extends Error {
  override readonly name = 'KubeError';

  /**
   * @param code The HTTP status, or 0 when there was no usable reply.
   * @param reason The server's, such as `Conflict`. With code 0: `Unreachable`, `Timeout`, `Aborted`, `BadReply` or `BadCredentials`.
   */
  constructor(
    readonly code: number,
    readonly reason: string,
    message: string,
  ) {
    super(message.length > MAX_MESSAGE_LENGTH ? `${message.slice(0, MAX_MESSAGE_LENGTH)}...` : message);
  }

  /** Reads a refusal. A body that is not a `Status` came from something else, such as a proxy, and is not quoted. */
  static fromStatus(body: unknown, httpStatus: number): KubeError {
    const status = body as V1Status | null | undefined;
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
