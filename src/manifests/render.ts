import { isUtf8 } from 'node:buffer';
import type { Manifest } from '../api/meta.js';
import type { LoadedSource, ManifestSet } from './set.js';

export type Rendered = Omit<Manifest, 'spec'> & { spec?: unknown };

/** `default` is left unsaid, so that kubectl's own choice of namespace still applies. */
const placed = (namespace: string) => (namespace === 'default' || namespace === '' ? {} : { namespace });

function configMap({ name, namespace, data }: LoadedSource) {
  const field = (key: string, encoding: BufferEncoding, holds: (bytes: Uint8Array) => boolean) => {
    const entries = [...data].filter(([, bytes]) => holds(bytes));
    const texts = entries.map(([each, bytes]) => [each, Buffer.from(bytes).toString(encoding)] as const);
    return texts.length > 0 ? { [key]: Object.fromEntries(texts) } : {};
  };
  return {
    apiVersion: 'v1',
    kind: 'ConfigMap',
    metadata: { name, ...placed(namespace) },
    ...field('data', 'utf8', isUtf8),
    ...field('binaryData', 'base64', (bytes) => !isUtf8(bytes)),
  };
}

/** The ConfigMaps and our manifests, as plain values. Secrets are left out. */
export function renderManifests(set: ManifestSet): Rendered[] {
  const configMaps = set.sources.filter(({ kind }) => kind === 'ConfigMap').map(configMap);
  const manifests = set.resources.map(({ manifest: { apiVersion, kind, metadata, spec }, expanded, namespace }) => ({
    apiVersion,
    kind,
    metadata: { ...metadata, ...(metadata.namespace && namespace ? { namespace } : placed(namespace)) },
    spec: expanded?.spec ?? spec,
  }));
  return [...configMaps, ...manifests];
}
