/** What the engine's callers, the controller and the command line, give it and get back. */
import type { CommonSpec } from '../api/common.js';
import type { AuditEvent, Doc, Space } from '../octopus/index.js';
import type { Kind } from './adapter.js';
import type { Binding, Claims } from './binding.js';
import type { Context, Declared, Forecast } from './context.js';
import type { Difference } from './diff.js';
import type { Grant } from './grant.js';
import type { Missing, Problem } from './problem.js';
import type { Sources } from './sources.js';
import type { Surveys } from './surveys.js';

export interface Settings {
  /** Names this cluster, or this use of the command line, in ownership markers. */
  installation: string;
  /** Keys the digests in status, so that they give nothing away about a secret. */
  digestKey: Buffer;
  /** Replaces the sentence before the marker. */
  notice?: string;
  sourceUrl?: string;
}

/** An object read back as a spec. A new one has no `before`. */
export interface Views {
  before?: Doc;
  after: Doc;
}

export interface SyncRequest extends Binding {
  kind: Kind;
  resource: Declared;
  space: Space;
  sources: Sources;
  claims: Claims;
  /** What a cluster connection lets the resource's namespace do. A namespace's own connection has none. */
  grant?: Grant;
  /** The id of the project in `projectRef`. A dry run may leave it out, for a project that does not exist yet. */
  projectId?: string;
  /** From the binding of that project, as `parentIdOf` gives it. */
  projectCreatedAt?: string;
  /** Only say what would change. Unlike `observeOnly`, it also looks at what others own. */
  dryRun?: boolean;
  /** Makes a dry run go on as a real pass would. The caller's `kind` must then keep its writes from Octopus. */
  forecast?: Forecast;
  /** For a caller without status: it knows that this object, which carries no marker, was adopted before. */
  adopted?: boolean;
  /** For a caller without status: the markers of related objects show that they came from the origin of this export. */
  isOfOrigin?: boolean;
  /** The caller consents for all its resources at once. Each marker then records the origin, for the parts that have none. */
  consentsToAll?: boolean;
  /** For a caller without status: what the passes of one run have read of the audit log, by type of document. */
  latestChanges?: Map<string, Promise<AuditEvent[]>>;
  /** For a caller without status: it has just created the project. */
  isProjectNew?: boolean;
  /** For a caller that deletes what has no manifest any more: the spec that it had, if that is known. */
  formerSpec?: CommonSpec;
  /** For a caller that deletes many objects in a row. */
  surveys?: Surveys;
  /** A write is likely, so the cheap first look is skipped. */
  expectChange?: boolean;
  /** Reads the project before the object, which spares a resource that is sure to write a read in between. */
  readProjectFirst?: boolean;
  /** Stores a binding before a write whose effect could not be told after a crash. */
  checkpoint?: (binding: Binding) => Promise<void>;
  /** Sees the expanded spec before anything is written, and refuses it by throwing. A release never asks. */
  judge?: (spec: CommonSpec, context: Context) => Promise<void>;
  /** Asked before undoing outside changes at these paths; false leaves them for now. */
  mayCorrect?: (paths: string[]) => boolean;
}

/** `corrected`: drift was undone. `delayed`: `mayCorrect` said no. `unchecked`: `driftPolicy: Ignore` did not look. */
export type Action = 'none' | 'created' | 'updated' | 'corrected' | 'delayed' | 'unchecked';

export interface SyncResult extends Binding {
  /** What was done; in a dry run or under `observeOnly`, what would be. */
  action: Action;
  /** Whether anything was sent to Octopus. */
  wrote: boolean;
  health?: string;
  /** The differences that the action removes. */
  changes: Difference[];
  /** Those of an edit's changes that replace what someone had changed in Octopus. */
  overwritten?: Difference[];
  /** The differences that remain. */
  drift: Difference[];
  /** Declared values that Octopus has just declined to keep. */
  unsettled: Difference[];
  /** Paths of the secrets that the action sends, which cannot be compared. */
  secrets: string[];
  /** The secrets that are kept in Octopus and have no value. Undefined when the pass did not find out. */
  emptySecrets?: { path: string; isLost: boolean }[];
  /** Whether the action writes the ownership marker. */
  marks: boolean;
  /** In a preview: the export is from elsewhere, and the object's marker does not say that it came from there. */
  lacksOrigin?: boolean;
  /** In a dry run, what a real one would run into. */
  problem?: Problem;
  /** In a dry run, all that the spec refers to in vain, whichever problem comes first. */
  missing?: Missing[];
  /** Only in a forecast. */
  views?: Views;
  warnings: string[];
  /** The documents that make up the object, and the topics that call for another pass. */
  documentIds: string[];
  topics: string[];
}

/** The result of a pass that found and did nothing. */
export const emptyResult = (): SyncResult => ({
  action: 'none',
  problem: undefined,
  wrote: false,
  marks: false,
  changes: [],
  drift: [],
  unsettled: [],
  secrets: [],
  warnings: [],
  documentIds: [],
  topics: [],
});
