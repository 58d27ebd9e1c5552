/** Sets up one attempt at a resource: its project, its name, and its spec with the sources expanded. */
import type { CommonSpec } from '../api/common.js';
import { entryOf, serverVersion, type Entry } from '../octopus/index.js';
import { kindTooNew } from '../versions/index.js';
import { objectNameOf, type Adapter } from './adapter.js';
import type { Binding, LiveBinding } from './binding.js';
import { openContext, type Subject, type Trace } from './context.js';
import type { Mode } from './decide.js';
import { Digester } from './digest.js';
import { Documents } from './documents.js';
import { waitingFor } from './findings.js';
import { markerFor, ownerName, type Search } from './ownership.js';
import type { PlanInput } from './plan.js';
import { Problem } from './problem.js';
import type { Settings, SyncRequest } from './request.js';

/** What the attempts of one pass share. */
export interface Pass {
  request: SyncRequest;
  settings: Settings;
  adapter: Adapter<CommonSpec>;
  mode: Mode;
  binding: LiveBinding;
  /** When the latest attempt read its project from Octopus, if it began so. */
  projectReadAt?: number;
}

export interface Attempt extends Pass, PlanInput, Search {
  /** The binding as the attempt found it. */
  before: Binding;
}

/** A new resource nearly always writes. It reads its project first, and so seldom between its own read and its write. */
export const readsProjectFirst = ({ space }: SyncRequest) => space.priority === 'arrival';

/** No longer than a write may wait for its turn after any read. */
const PROJECT_FRESH_MS = 1_000;

export const isProjectFresh = ({ projectReadAt = -Infinity }: Pass) =>
  performance.now() - projectReadAt < PROJECT_FRESH_MS;

export async function projectOf(request: SyncRequest): Promise<Entry | undefined> {
  const { space, projectId, resource } = request;
  const project = projectId ? await space.project(projectId, readsProjectFirst(request)) : undefined;
  if (project || !projectId) return project;
  const advice = `See OctopusProject "${resource.spec.projectRef?.name}"`;
  throw new Problem('DependencyNotReady', `Its project (${projectId}) is gone from Octopus. ${advice}`);
}

/**
 * Reads the project again. What was cached of it is good enough to compare by, but not to write by.
 * @param mayLinger It may wait for other reads to share its request.
 */
export async function projectChanged(
  { space }: SyncRequest,
  project: Entry | undefined,
  mayLinger = true,
): Promise<boolean> {
  if (!project) return false;
  const doc = await (mayLinger ? space : space.server.space(space.id, 'urgent')).peek('projects', project.Id);
  const now = doc && entryOf(doc);
  return !now || now.Owner !== project.Owner || now.IsVersionControlled !== project.IsVersionControlled;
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
    notes: new Set(binding.memory.children),
  };
  const { context: early, findings } = openContext(declared, trace);
  const subject = { ...declared, name: (await adapter.find?.nameOnServer?.(resource.spec, early)) ?? declared.name };
  const spec = (await adapter.prepare?.(resource.spec, early)) ?? resource.spec;
  // Without its sources the spec is not known, so not even a dry run can go on.
  const waiting = waitingFor(findings);
  if (waiting) throw waiting;

  const { context } = openContext(subject, trace);
  const owner = ownerName(settings, resource.namespace, resource.name);
  return {
    request,
    settings,
    adapter,
    binding,
    mode: pass.mode,
    projectReadAt: pass.projectReadAt,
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
  };
}
