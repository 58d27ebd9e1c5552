/** What an adapter tells the engine besides its result, and the means to tell it. */
import type { Difference } from './diff.js';
import { Problem, Waiting, type Missing } from './problem.js';
import { fieldPath } from './view.js';

/** Whether a secret that is kept in Octopus has a value. Where Octopus does not show that, the version of its document. */
export type KeptState = boolean | { version: string };

/** What one call to an adapter told. */
export class Findings {
  /** By `what`. */
  readonly missing = new Map<string, Missing>();
  readonly deferred: Problem[] = [];
  /** What Octopus holds besides the spec, and keeps. */
  readonly extras: Difference[] = [];
  readonly notes: string[] = [];
  /** By the field that declares each. */
  readonly kept = new Map<string, KeptState>();
}

/** The problem of waiting for all that these calls missed, if they missed anything. */
export function waitingFor(...calls: Findings[]): Waiting | undefined {
  const all = new Map<string, Missing>();
  for (const { missing } of calls) for (const [what, each] of missing) if (!all.has(what)) all.set(what, each);
  return all.size > 0 ? new Waiting([...all.values()]) : undefined;
}

/** Which field of the spec is being worked on, so that messages can name it. */
export class Field {
  path = '';

  /** Runs a task one level down. `[x]` is an entry of a list. */
  async at<T>(segment: string, task: () => T | Promise<T>): Promise<T> {
    const parent = this.enter(segment);
    try {
      return await task();
    } finally {
      this.path = parent;
    }
  }

  /** For a caller that puts `path` back by itself. Gives what it was. */
  enter(segment: string): string {
    const parent = this.path;
    this.path = segment.startsWith('[') ? parent + segment : fieldPath(parent, segment);
    return parent;
  }

  get where(): string {
    return this.path ? `spec.${this.path}` : 'spec';
  }

  invalid(message: string): Problem {
    return new Problem('InvalidSpec', `${this.where}: ${message}`);
  }
}

/** What the resource waits for, and what wakes it. */
export class Wait {
  #optional?: Findings;

  constructor(
    private readonly findings: Findings,
    private readonly field: Field,
    private readonly topics: Set<string>,
    private readonly overlooks: (waiting: Waiting) => boolean,
  ) {}

  /** Asks for another pass when this topic is announced. */
  watch(topic: string): void {
    this.topics.add(topic);
  }

  /** Records that the field refers to something that is not there. Nothing is written until it is. */
  for(what: string, object?: Pick<Missing, 'collection' | 'name'>): void {
    const { missing } = this.#optional ?? this.findings;
    if (!missing.has(what)) missing.set(what, { what, where: this.field.where, ...object });
  }

  get isWaiting(): boolean {
    return this.findings.missing.size > 0;
  }

  /** Lets the rest be written, and reports the problem afterwards. */
  defer(problem: Problem): void {
    this.findings.deferred.push(problem);
  }

  get deferredCount(): number {
    return this.findings.deferred.length;
  }

  /** For a field that may refer to something which cannot exist before this object does. Undefined while it is missing. */
  async unlessMissing<T>(task: () => Promise<T>): Promise<T | undefined> {
    const outer = this.#optional;
    const inner = (this.#optional = new Findings());
    const result = await task().finally(() => (this.#optional = outer));
    const waiting = waitingFor(inner);
    if (waiting) this.defer(waiting);
    // A pass that only looks shows the stand-ins.
    return waiting && !this.overlooks(waiting) ? undefined : result;
  }
}

/** What the user should hear of. */
export interface Report {
  warn(message: string): void;
  /** Something in Octopus that the spec does not declare, and that is left in place. */
  extra(difference: Difference): void;
  /** The field is a secret that people set in Octopus. */
  kept(state: KeptState): void;
}

/** Short texts that one pass leaves in status for the next, such as which entries it adopted. */
export interface Notes {
  readonly earlier: ReadonlySet<string>;
  keep(note: string): void;
}
