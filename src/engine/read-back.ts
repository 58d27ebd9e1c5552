/** Reads live objects back into specs, for export and for inheriting from a live project. */
import type { CommonSpec } from '../api/common.js';
import { serverVersion, type Doc, type Entry, type Space } from '../octopus/index.js';
import { portable } from '../references/index.js';
import { withoutTooNew } from '../versions/index.js';
import { unmarked, type Adapter } from './adapter.js';
import { openContext, Trace } from './context.js';
import { Documents } from './documents.js';
import type { Names } from './names.js';
import { NO_SOURCES } from './sources.js';

export interface ReadBackRequest {
  adapter: Adapter<CommonSpec>;
  space: Space;
  /** For children of a project. */
  project?: Entry;
  /** Show defaults too. */
  explicit?: boolean;
  /** Leave the ids in texts as they are, for a spec that stays on this server. */
  keepIds?: boolean;
}

export interface ReadBack extends Pick<Names, 'seen' | 'dangling'> {
  /** Plain data: the content fields of a spec. A secret is `{keptInOctopus: true}`. */
  spec: Doc;
  /** The documents that it was read from. */
  doc: Doc;
  /** What was left out, and what another server would read differently. */
  warnings: string[];
  cautions: string[];
  /** Octopus made it by itself. */
  implicit: boolean;
}

/** A context for looking at Octopus, outside any resource. */
export function openReader({ space, project, explicit }: Omit<ReadBackRequest, 'adapter'>, byId = false) {
  const resource = { namespace: '', name: '', spec: project ? { projectRef: { name: '' } } : {} };
  const trace = new Trace();
  const subject = { space, project, resource, sources: NO_SOURCES, name: '', terse: !explicit, readOnly: true };
  return { ...openContext({ ...subject, byId }, trace), warnings: trace.warnings };
}

const documentsOf = (request: ReadBackRequest, parts = true) =>
  new Documents(request.adapter, openReader(request).context, parts ? 'all' : 'none');

/** The ids of all the objects of a kind in a space, or in a project. */
export async function listIds(request: ReadBackRequest): Promise<string[]> {
  const { ownership } = request.adapter;
  if (ownership.by === 'project') return request.project ? [ownership.id(request.project)] : [];
  return (await documentsOf(request).candidates()).map((entry) => entry.Id);
}

/** Unless it is `exact`, it may share a request with other reads. */
export async function readBack(request: ReadBackRequest, id: string, { exact = true, parts = true } = {}) {
  const doc = await documentsOf(request, parts).load(id, exact);
  return doc && readBackDocument(request, doc);
}

/** The same, for a document that is already at hand with its parts. */
export async function readBackDocument(request: ReadBackRequest, doc: Doc): Promise<ReadBack> {
  const { context, warnings } = openReader(request);
  const view = await request.adapter.mapping.read(unmarked(request.adapter, doc), context);
  const { seen, dangling } = context.names;
  const known = withoutTooNew(request.adapter.since, await serverVersion(request.space), view, { doc, view });
  const plain = JSON.parse(JSON.stringify(known)) as Doc;
  const cautions = new Set<string>();
  const report = { warn: (message: string) => cautions.add(`${context.field.path || 'spec'}: ${message}`) };
  const spec = request.keepIds ? plain : await portable(plain, { source: doc, escape: true }, { ...context, report });
  const implicit = !!request.adapter.find?.implicit?.(doc, context);
  return { spec, doc, warnings: [...warnings], cautions: [...cautions], implicit, seen, dangling };
}
