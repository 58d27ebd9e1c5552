/** Which other server or space an export is of, and what records that an object was made or adopted from there. */
import { hash } from 'node:crypto';
import type { CommonSpec } from '../api/common.js';
import { asText, originIn, type Doc, type Entry } from '../octopus/index.js';
import { isByRecord, type Adapter } from './adapter.js';
import type { LiveBinding } from './binding.js';
import type { SyncRequest } from './request.js';

interface Declaration {
  request: SyncRequest;
  adapter: Adapter<CommonSpec>;
}

type Traced = Declaration & { origin?: string; binding: LiveBinding; subject: { project?: Entry } };

/** Undefined unless it is an export from elsewhere. Markers store this digest, so what goes into it is permanent. */
export async function originOf({ adapter, request: { resource, space } }: Declaration): Promise<string | undefined> {
  const { server, space: named } = resource.spec.exported ?? {};
  if (!server) return undefined;
  // The first release did not record the space.
  const from = adapter.serverWide ? undefined : named;
  if (server === (await space.server.installationDigest()) && (from ?? space.digest) === space.digest) return undefined;
  return hash('sha256', `${server} ${from ?? ''}`).slice(0, 8);
}

/** A process and a project's variables go by the project's marker. */
function markedOrigin({ adapter: { ownership }, subject }: Traced, doc: Doc) {
  if (ownership.by === 'project') return subject.project?.Origin;
  return ownership.by === 'marker' ? originIn(asText(doc[ownership.field])) : undefined;
}

export function isOfOrigin(attempt: Traced, doc: Doc): boolean {
  const { origin, binding, request } = attempt;
  const isRecorded = binding.memory.origin === origin && (binding.memoryOf(doc).owned || binding.memory.creating);
  return !!isRecorded || !!request.isOfOrigin || markedOrigin(attempt, doc) === origin;
}

/** An object with versions is not saved for its marker alone, so its marker may lack the origin even after consent. */
export function markerLacksOrigin(attempt: Traced, doc: Doc): boolean {
  const { ownership } = attempt.adapter;
  if (!attempt.origin || ownership.by !== 'marker' || ownership.versioned || isByRecord(ownership, doc)) return false;
  return markedOrigin(attempt, doc) !== attempt.origin;
}
