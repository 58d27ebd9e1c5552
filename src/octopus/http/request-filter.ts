import type { Reply, Request } from './transport.js';

/** Stands before every request of a client, so that a promise about what a command sends does not rest on its callers. */
export interface RequestFilter {
  /** Throws to keep a request from being sent. */
  admit(request: Request): void;
  saw?(request: Request, reply: Reply): void;
}

/** A filter stopped a request. That is a fault of the caller's, never an answer from Octopus. */
export class NotSent extends Error {
  constructor({ method, path }: Request, why: string) {
    super(`${method} /${path.join('/')} was not sent, since ${why}. Please report this as a bug`);
  }
}

export const readOnly: RequestFilter = {
  admit(request) {
    if (request.method !== 'GET') throw new NotSent(request, 'this command only reads');
  },
};
