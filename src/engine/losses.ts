/** How a kind tells the gate (`gate.ts`) what a write or a deletion can destroy. */
import type { Doc } from '../octopus/index.js';
import type { Context } from './context.js';

/** An update: the document to send, and the one that Octopus holds. */
export interface Change {
  desired: Doc;
  actual: Doc;
}

/** What a kind can ask while a change is being checked. */
export interface Gate {
  readonly context: Context;
  /** The same, with the spec that an earlier revision had for an object that is being pruned. */
  readonly declarer: Context;
  /** The resource is going, so its references and Secrets may be gone already. */
  readonly isDeletion: boolean;
  /** Holds the change unless the user sees all that these permissions cover. */
  see(permissions: string[], project?: Doc): Promise<void>;
  /** For what takes a reading of the whole space. A run of deletions may share it, so it must only say where to look. */
  survey<T>(key: string, take: () => Promise<T>): Promise<T>;
  /** A context, without notes, for the other resource of this namespace that manages a document. */
  manager(id: string, projectId?: string): Promise<Context | undefined>;
  /**
   * In a deletion, that resource if it has deletionPolicy: Delete too. What it declares may go, so that an estate can be
   * deleted in any order. Ask before reading the document: the resource may be about to remove its content and leave.
   */
  releaser(id: string, projectId?: string): Promise<Context | undefined>;
  /** The secrets that people set in a document, and that the one after it lacks. */
  secretsLost(actual: Doc, desired?: Doc): Promise<string[]>;
  /** The ids of a set's secret variables that the audit log shows people may have set. @param manager The set's. */
  variablesSetByOthers(set: Doc, manager?: Context): Promise<Set<string>>;
  /** The sentence for things that would go, if there are any. @param cause What does it, unless it is a deletion. */
  takenAlong(cause: string, ...lists: (AsyncIterable<string> | string[])[]): Promise<string | undefined>;
}

/** What hangs on an object, or on some entries of it, and goes when they do. */
export interface Dependents {
  /** Default: the object itself. */
  on?: { noun: string; entriesOf(doc: Doc): Doc[] };
  /** Names each thing that would go, and never shows a value. It is read only as far as the message needs. */
  find(gone: { doc: Doc; entries: Doc[] }, gate: Gate): AsyncIterable<string>;
}

/** Says in a sentence what else cannot be undone, such as a lock-out. A create has no `actual`, a deletion no `desired`. */
export type Harm = (change: Partial<Change>, gate: Gate) => Promise<string | undefined> | string | undefined;

/** For a harm that only a difference between two documents can do. */
export const whenUpdated =
  (harm: (change: Change, gate: Gate) => ReturnType<Harm>): Harm =>
  ({ desired, actual }, gate) =>
    desired && actual && harm({ desired, actual }, gate);
