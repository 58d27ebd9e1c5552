/** Projects, runbooks and tenants can be created as a clone of another, by `?clone=ID` or `Clone` in the body. */
import { load } from './read.js';
import type { Call, Doc } from './types.js';
import { plain } from './values.js';
import { create } from './write.js';

/** What a clone takes along. The entries within keep their ids, and descriptions are copied whole. */
const CONTENTS: Record<string, string[] | undefined> = {
  Project: ['DeploymentProcess', 'VariableSet', 'Channel', 'Runbook', 'ProjectTrigger'],
  Runbook: ['RunbookProcess'],
  Tenant: ['TenantVariables'],
};

function contentsOf(call: Call, kind: string, id: string): { kind: string; doc: Doc }[] {
  return (CONTENTS[kind] ?? []).flatMap((child) =>
    call.world.store
      .referring(child, id)
      .filter((doc) => doc[call.world.kind(child).parent!] === id)
      .flatMap((doc) => [{ kind: child, doc }, ...contentsOf(call, child, doc.Id)]),
  );
}

/** Secrets and tags are instances of classes, and stay as they are. */
function withIds(value: any, ids: Map<string, string>): any {
  if (typeof value === 'string') return ids.get(value) ?? value;
  if (Array.isArray(value)) return value.map((item) => withIds(item, ids));
  if (value?.constructor !== Object) return value;
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, withIds(member, ids)]));
}

export function createOrClone(call: Call, kind: string): Doc {
  const originalId = CONTENTS[kind] && (call.query.get('clone') || call.body?.Clone);
  if (!originalId) return create(call, kind);
  const { store } = call.world;
  const original = load(call, kind, originalId);
  const { Description, ProjectGroupId, LifecycleId, ProjectId, RunRetentionPolicy } = plain(original);
  const body = { Description, ProjectGroupId, LifecycleId, ProjectId, RunRetentionPolicy, ...call.body };
  const blank = create({ ...call, body }, kind);
  for (const { doc } of contentsOf(call, kind, blank.Id)) store.remove(doc.Id);

  const contents = contentsOf(call, kind, original.Id);
  const ids = new Map<string, string>([[original.Id, blank.Id]]);
  for (const { kind: child, doc } of contents) {
    const { prefix, parent } = call.world.kind(child);
    const parentId = doc[parent!];
    ids.set(doc.Id, doc.Id.endsWith(parentId) ? doc.Id.replace(parentId, ids.get(parentId)) : store.nextId(prefix!));
  }
  if (kind === 'Runbook') ids.set(original.ProjectId, blank.ProjectId);

  function copy(kindName: string, doc: Doc, own: Doc = {}): Doc {
    const copied = { ...withIds(doc, ids), ...own };
    if ('PublishedRunbookSnapshotId' in copied) copied.PublishedRunbookSnapshotId = null;
    const refs = [...store.entry(doc.Id)!.refs].map((id) => ids.get(id) ?? id);
    store.put(kindName, copied, new Set([...refs, ...(store.entry(copied.Id)?.refs ?? [])]));
    return copied;
  }
  for (const { kind: child, doc } of contents) copy(child, doc);
  const given = ['Name', 'Slug', 'Description', 'ProjectGroupId', 'LifecycleId'].filter((key) => key in blank);
  return copy(kind, original, {
    ...Object.fromEntries(given.map((key) => [key, blank[key]])),
    ...(kind !== 'Runbook' && { [`ClonedFrom${kind}Id`]: original.Id }),
  });
}
