import type { Reason } from '../api/status.js';
import { OctopusError, type Collection, type Failure } from '../octopus/index.js';

/** Why a resource is not in sync, and what to do. The reason decides what happens next. */
export class Problem extends Error {
  override readonly name = 'Problem';

  constructor(
    readonly reason: Reason,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** Something that a spec refers to, and that is not there. */
export interface Missing {
  /** In words, with each name in double quotes. */
  what: string;
  /** The field that refers to it. */
  where: string;
  /** These two are set for a whole object of Octopus. */
  collection?: Collection;
  name?: string;
}

/** Whether it is a Secret, or something in one. */
export const isOfSecret = ({ what }: Missing) => /\bSecret\b/.test(what.replace(/"[^"]*"/g, ''));

const MAX_MISSING_SHOWN = 10;

export class Waiting extends Problem {
  constructor(readonly missing: Missing[]) {
    const all = missing.map(({ what, where }) => `${what} (${where})`);
    const more = all.length > MAX_MISSING_SHOWN ? ` and ${all.length - MAX_MISSING_SHOWN} more` : '';
    const list = all.slice(0, MAX_MISSING_SHOWN).join(', ');
    super('DependencyNotReady', `Waiting for ${list}${more}. Create what is missing, or correct the name`);
  }
}

/** Nobody owns the object, and `adopt` would take it over. */
export class NeedsAdopt extends Problem {
  constructor(message: string) {
    super('AlreadyExists', message);
  }
}

export class OwnedElsewhere extends Problem {
  /** @param byNeighbour The owner is in this same installation. */
  constructor(
    message: string,
    readonly byNeighbour: boolean,
    /** As `installation/namespace/name`. */
    readonly owner: string,
  ) {
    super('OwnedElsewhere', message);
  }
}

/** Why an attempt is given up for another, which starts from an exact read. */
export type RetryReason =
  /** A list showed a difference. Lists can differ from single reads, so it does not count yet. */
  | 'unconfirmedDifference'
  /** A write is due, and may start only from a single read. */
  | 'writeNeedsExactRead'
  /** Its project was deleted, handed over or moved to Git. */
  | 'projectChanged'
  /** The recorded id is another object's. */
  | 'idReused'
  /** Octopus refused a write, and the object is no longer what the plan started from. */
  | 'objectChanged'
  /** An input changed during the write, so what differs now is not a value that Octopus declined to keep. */
  | 'inputMoved';

export class Retry extends Error {
  constructor(readonly reason: RetryReason) {
    super(reason);
  }
}

const KEEPS_CHANGING = 'It keeps changing in Octopus. It will be tried again';
const KEEPS_BEING_SAVED = 'Someone keeps saving it in Octopus at the same time. It will be tried again';

const FROM_OCTOPUS: Record<Failure, (message: string) => Problem> = {
  unreachable: (message) => new Problem('Unreachable', message),
  transient: (message) => new Problem('Unreachable', `${message}. It will be tried again`),
  unauthorized: (message) => new Problem('Unauthorized', message),
  forbidden: (message) =>
    new Problem('Unauthorized', `Octopus said: "${message}" Give the connection's user that permission`),
  hidden: (message) => new Problem('Unauthorized', message),
  notFound: (message) => new Problem('DependencyNotReady', `Octopus said: "${message}" It will be looked up again`),
  stale: () => new Problem('Progressing', KEEPS_BEING_SAVED),
  rejected: (message) =>
    new Problem(
      'Rejected',
      `Octopus refused the request: "${message}" Change the spec, or remove the cause in Octopus`,
    ),
};

export function toProblem(error: unknown): Problem {
  if (error instanceof Problem) return error;
  if (error instanceof Retry) return new Problem('Progressing', KEEPS_CHANGING);
  if (error instanceof OctopusError) return FROM_OCTOPUS[error.failure](error.message);
  const message = error instanceof Error ? error.message : String(error);
  return new Problem('InternalError', `Unexpected error: ${message}`, { cause: error });
}
