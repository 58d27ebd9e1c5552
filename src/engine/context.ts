import type { CommonSpec } from '../api/common.js';
import type { Collection, Entry, Space } from '../octopus/index.js';
import { resolveText } from '../references/index.js';
import { ChildIds } from './child-ids.js';
import { Field, Findings, Wait, type Notes, type Report } from './findings.js';
import type { Problem } from './problem.js';
import { Names, type PartResolution, type Resolution } from './names.js';
import { Inputs, SourceReader, type Sources } from './sources.js';

/** A resource, as far as the engine knows it. */
export interface Declared {
  namespace: string;
  name: string;
  /** It has passed the kind's schema. */
  spec: CommonSpec;
  /** Where people can edit it. */
  sourceUrl?: string;
}

/** What keeps a namespace from others' objects. Each throws `NotAllowed`. */
export interface NamingLimits {
  /** For each object that a name in the spec, or in its sources, turns out to mean. `Names` calls it. */
  requireNamed(collection: Collection, entry: Entry, where: string): Promise<void>;
  /** Under any connection, another namespace's scripts and variables are read only where a grant names its project. */
  requireInheritable(template: Entry, heir: Entry): void;
}

/** All that an adapter sees: its subject, then a member for each job. They share `field`, so await one call at a time. */
export interface Context {
  readonly space: Space;
  readonly resource: Declared;
  /** The project that it belongs to. Its id is empty when there is none, or none yet. */
  readonly project: Entry;
  /** Its name in Octopus. */
  readonly name: string;
  /** Views leave out defaults, as export wants them. */
  readonly terse: boolean;
  readonly readOnly: boolean;

  readonly names: Names;
  readonly sources: SourceReader;
  readonly field: Field;
  readonly wait: Wait;
  readonly report: Report;
  readonly notes: Notes;
  readonly childIds: ChildIds;
  /** Left out where the names are Octopus's own, and not a manifest's. */
  readonly limits?: NamingLimits;
}

/** What a dry run needs to know, to go on as a real pass would. */
export interface Forecast {
  /** Whether a problem is only the preview's, such as a Secret that it lacks. */
  overlooks: (problem: Problem) => boolean;
  /** Whether an object is only foreseen. Its document then shows nothing of what the server supports. */
  isNew: (id: string) => boolean;
  /** The real pass will be that of an operator, which has applied the resource before and has its status. */
  hasStatus: boolean;
}

/** The resource that an adapter is asked about, and how. Every context of an attempt is opened from the same one. */
export interface Subject extends Pick<Context, 'space' | 'resource' | 'name' | 'limits'> {
  /** The resource's kind, by name. */
  kind?: string;
  sources: Sources;
  project?: Entry;
  terse?: boolean;
  /** Views have ids in place of names. */
  byId?: boolean;
  /** Nothing will be written, so a missing name need not hide the rest. */
  readOnly?: boolean;
  forecast?: Forecast;
  notes?: ReadonlySet<string>;
}

/** What all the calls of one attempt add to. The pass reports it even if the attempt throws. */
export class Trace {
  readonly topics = new Set<string>();
  readonly warnings = new Set<string>();
  readonly inputs = new Inputs();
  readonly calls: Findings[] = [];
  /** The collections that the user may not list, so that each is asked for once. */
  readonly forbidden = new Set<string>();
  readonly resolutions = new Map<string, Resolution>();
  readonly parts = new Map<string, PartResolution>();
  childIds?: ChildIds;
}

const NO_PROJECT: Entry = { Id: '', Name: '', Owner: undefined };

/**
 * A context for one call to an adapter, and the findings that the call will fill.
 * @param dangling Ids that name nothing, but that Octopus holds already, so that a spec may declare them.
 */
export function openContext(subject: Subject, trace = new Trace(), dangling: Iterable<string> = []) {
  const { space, resource, name, limits, project = NO_PROJECT, terse = false, readOnly = false } = subject;
  const { forbidden, resolutions, parts } = trace;
  const findings = new Findings();
  trace.calls.push(findings);
  const field = new Field();
  const wait = new Wait(findings, field, trace.topics, subject.forecast?.overlooks ?? (() => readOnly));
  const report: Report = {
    warn: (message) => void trace.warnings.add(field.path ? `${field.path}: ${message}` : message),
    extra: (difference) => void findings.extras.push(difference),
    kept(state) {
      findings.kept.set(field.path, state);
      if (!state) report.warn('is kept in Octopus, but has no value there yet');
    },
  };
  const context: Context = {
    space,
    resource,
    project,
    name,
    terse,
    readOnly,
    field,
    wait,
    report,
    limits,
    names: new Names(
      space,
      { terse, byId: subject.byId, field, wait, limits, forbidden, resolutions, parts },
      new Set(dangling),
    ),
    sources: new SourceReader(subject.sources, trace.inputs, {
      field,
      wait,
      resolve: (text) => resolveText(text, context),
    }),
    notes: { earlier: subject.notes ?? new Set(), keep: (note) => void findings.notes.push(note) },
    childIds: (trace.childIds ??= new ChildIds(`${resource.namespace}/${resource.name}`)),
  };
  return { context, findings };
}
