import type { Difference } from '../../engine/index.js';

/** Someone who saved an object in Octopus, and when they last did. */
export interface Author {
  user: string;
  at: string;
}

/** What a pull did for one resource. */
export interface Pulled {
  kind: string;
  namespace: string;
  name: string;
  /** Its file and line. */
  place: string;
  /** Its page in Octopus. */
  url?: string;
  /** A manifest was added for it. */
  isNew?: true;
  /** It was not compared, for a reason that is no failure. A note gives it. */
  isSkipped?: true;
  /** The paths that now say what Octopus holds. */
  pulled: string[];
  /** Why it still differs, and how. Secrets are hidden in these. */
  left: string[];
  differences: Difference[];
  notes: string[];
  /** Since it was last applied. Undefined when the audit log cannot be read. */
  authors?: Author[];
}

export interface PullReport {
  resources: Pulled[];
  /** Those that were written, or in a dry run would be. */
  files: string[];
  /** Only in a dry run. */
  patch?: string;
  warnings: string[];
}

export function emptyResult(kind: string, namespace: string, name: string): Pulled {
  return { kind, namespace, name, place: '', pulled: [], left: [], differences: [], notes: [] };
}

export function skip(result: Pulled, why: string): void {
  result.isSkipped = true;
  result.notes.push(why);
}

export const wasPulled = ({ pulled, isNew }: Pulled) => pulled.length > 0 || !!isNew;
export const wasLeft = ({ left }: Pulled) => left.length > 0;
