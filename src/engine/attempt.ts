/** Sets up one attempt at a resource: its project, its name, and its spec with the sources expanded. */
import type { CommonSpec } from '../api/common.js';
import { serverVersion, type Doc, type Entry, type Space } from '../octopus/index.js';
import { kindTooNew } from '../versions/index.js';
import { objectNameOf, type Adapter } from './adapter.js';
import type { Binding, LiveBinding } from './binding.js';
import { openContext, type Subject, type Trace } from './context.js';
import type { Mode } from './decide.js';
import { Digester } from './digest.js';
import { Documents } from './documents.js';
import { ownerName, type Search } from './find.js';
import { waitingFor } from './findings.js';
import type { Limits } from './limits.js';
import { originOf } from './origin.js';
import { markerFor } from './ownership.js';
import type { PlanInput } from './plan.js';
import { Problem, Retry } from './problem.js';
import type { Settings, SyncRequest, SyncResult } from './request.js';

/** What the attempts of one pass share. */
export interface Pass {
  request: SyncRequest;
  settings: Settings;
  adapter: Adapter<CommonSpec>;
  mode: Mode;
  binding: LiveBinding;
  limits: Limits;
  /** Each step adds what it has learnt, so that it is reported even if a later step fails. */
  result: SyncResult;
  /** When the latest attempt read its project from Octopus, if it began so. */
  projectReadAt?: number;
}

export interface Attempt extends Pass, PlanInput, Search {
  /** The binding as the attempt found it. */
  before: Binding;
}

/** A project that was read this recently is not read again before a write. */
const PROJECT_FRESH_MS = 1_000;

export async function projectOf(pass: Pass): Promise<Entry | undefined> {
  const { space, projectId, resource, readProjectFirst, projectCreatedAt = '' } = pass.request;
  if (!projectId) return undefined;
  // The reply to its creation is as good as a read.
  const age = Date.now() - Date.parse(projectCreatedAt);
  const isJustMade = age >= 0 && age < PROJECT_FRESH_MS;
  const project = await space.project(projectId, readProjectFirst && !isJustMade);
  if (readProjectFirst) pass.projectReadAt = performance.now() - (isJustMade ? age : 0);
  if (project) return project;
  const advice = `See OctopusProject "${resource.spec.projectRef?.name}"`;
  throw new Problem('DependencyNotReady', `Its project (${projectId}) is gone from Octopus. ${advice}`);
}

/** Reads the project again. What was cached of it is good enough to compare by, but not to write by. */
export async function projectChanged(space: Space, project: Entry | undefined): Promise<boolean> {
  if (!project) return false;
  const now = await space.project(project.Id, true);
  return !now || now.Owner !== project.Owner || now.IsVersionControlled !== project.IsVersionControlled;
}

/** Starts another attempt if the project has changed since this one began. */
export async function confirmProject(
  { adapter, subject, projectReadAt = -Infinity }: Attempt,
  actual: Doc | undefined,
) {
  if (performance.now() - projectReadAt < PROJECT_FRESH_MS) return;
  // A write without a version undoes whatever is saved between its read and itself, so that time is kept short.
  const space = actual && adapter.ownership.by !== 'project' ? subject.space.withoutDelay() : subject.space;
  if (await projectChanged(space, subject.project)) throw new Retry('projectChanged');
}

export async function prepare(pass: Pass, project: Entry | undefined, trace: Trace): Promise<Attempt> {
  const { request, settings, adapter, binding } = pass;
  const { space, resource, sources } = request;
  const lack = kindTooNew(adapter.since, await serverVersion(space));
  if (lack) throw new Problem('ServerTooOld', lack);
  const declared: Subject = {
    space,
    resource,
    sources,
    project,
    name: objectNameOf(adapter, resource),
    kind: request.kind.definition.kind,
    readOnly: pass.mode !== 'write',
    forecast: request.forecast,
    limits: pass.limits,
    notes: new Set(binding.memory.children),
  };
  const { context: early, findings } = openContext(declared, trace);
  const subject = { ...declared, name: (await adapter.find?.nameOnServer?.(resource.spec, early)) ?? declared.name };
  const spec = (await adapter.prepare?.(resource.spec, early)) ?? resource.spec;
  // Without its sources the spec is not known, so not even a dry run can go on.
  if (!waitingFor(findings)) await request.judge?.(spec, early);
  const waiting = waitingFor(findings);
  if (waiting) throw waiting;

  const { context } = openContext(subject, trace);
  const owner = ownerName(settings, resource);
  return {
    ...pass,
    subject,
    trace,
    spec,
    context,
    owner,
    before: binding.current,
    dangling: early.names.dangling,
    documents: new Documents(adapter, context, spec),
    digester: new Digester(settings.digestKey, owner),
    markerLine: markerFor(settings, resource),
    origin: await originOf(pass),
    consentsToAll: request.consentsToAll,
  };
}
