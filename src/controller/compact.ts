/** Makes resources small enough to cache by the ten thousand. They read just as they did. */
import { hash } from 'node:crypto';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { ManagedStatus } from '../api/status.js';
import { isDoc, type Doc } from '../octopus/index.js';
import { SharedValues } from '../octopus/names/shared-values.js';
import type { Resource } from './resource.js';

const LAST_APPLIED = 'kubectl.kubernetes.io/last-applied-configuration';
/** Less JSON than this is not worth the time to unpack. */
const PACKED_FROM = 512;
const PACKED = Symbol('packed');

/** Most resources have the same finalizers, connection and conditions as many others. */
const shared = new SharedValues();
/** A resource comes several times with the same spec: with each write of its status, and from the watch. */
const packs = new SharedValues();

/** Text holds bytes more cheaply than a Buffer does. */
const pack = (json: string) =>
  packs.get(hash('sha256', json, 'base64'), () =>
    deflateRawSync(json, { level: 1, memLevel: 4, chunkSize: 2048 }).toString('latin1'),
  );

const readers = new Map<string, PropertyDescriptor>();

/** One for each name, since objects with getters of their own each take a hidden class of their own. */
function readerOf(field: string): PropertyDescriptor {
  if (!readers.has(field)) {
    readers.set(field, {
      enumerable: true,
      get(this: { [PACKED]: Record<string, string> }): unknown {
        return JSON.parse(inflateRawSync(Buffer.from(this[PACKED][field]!, 'latin1'), { chunkSize: 4000 }).toString());
      },
    });
  }
  return readers.get(field)!;
}

/** A large field, such as `steps`, is held compressed. Each read unpacks it anew, so read it once and keep that. */
function packedSpec(spec: Doc): Doc {
  const small: Doc = {};
  let packed: Record<string, string> | undefined;
  for (const [field, value] of Object.entries(spec)) {
    const json = JSON.stringify(value);
    if (json.length < PACKED_FROM) small[field] = value;
    else {
      (packed ??= {})[field] = pack(json);
      Object.defineProperty(small, field, readerOf(field));
    }
  }
  return packed ? Object.defineProperty(small, PACKED, { value: packed }) : spec;
}

function share<T extends object>(holder: T | undefined, ...keys: (keyof T)[]): void {
  for (const key of keys) if (holder?.[key] !== undefined) holder[key] = shared.of(holder[key]);
}

/**
 * Takes a resource that was just parsed. Parts of it are replaced by equal values that others share.
 * @param mayPack Whether its spec is read rarely enough to be packed.
 */
export function compacted({ apiVersion, kind, metadata, spec, status }: Resource, mayPack: boolean): Resource {
  // kubectl's annotation repeats the whole spec.
  const { [LAST_APPLIED]: _, ...annotations } = metadata.annotations ?? {};
  metadata.annotations = shared.of(annotations);
  share(metadata, 'namespace', 'creationTimestamp', 'finalizers', 'labels', 'ownerReferences');
  const managed: ManagedStatus | undefined = status;
  share(managed, 'conditions', 'connection');
  share(managed?.memory, 'server');
  return { apiVersion, kind, metadata, spec: mayPack && isDoc(spec) ? packedSpec(spec) : spec, status };
}
