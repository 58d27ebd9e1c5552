/** Builders for what is not a kind of ours. */
import type { Step } from '../api/steps.js';
import type { Variable } from '../api/variable-set.js';
import { metadataOf, type Metadata } from './resource.js';

/** TypeScript looks for misspelt fields only in a literal that is given a type. These give one to a literal made elsewhere. */
export const step = (fields: Step): Step => fields;
export const variable = (fields: Variable): Variable => fields;

/** A ConfigMap, for scripts and tables. Bytes go into `binaryData`. */
export function configMap(metadata: Metadata, values: Record<string, string | Uint8Array>) {
  const entries = Object.entries(values);
  const data = entries.flatMap(([key, value]) => (typeof value === 'string' ? [[key, value] as const] : []));
  const binaryData = entries.flatMap(([key, value]) =>
    typeof value === 'string' ? [] : [[key, Buffer.from(value).toString('base64')] as const],
  );
  return {
    apiVersion: 'v1',
    kind: 'ConfigMap',
    metadata: metadataOf('ConfigMap', metadata),
    ...(data.length > 0 && { data: Object.fromEntries(data) }),
    ...(binaryData.length > 0 && { binaryData: Object.fromEntries(binaryData) }),
  };
}

/** A Secret for `apply` to read. `render` and `toYaml` leave it out, so that it does not end up in Git. */
export const secret = (metadata: Metadata, stringData: Record<string, string>) => ({
  apiVersion: 'v1',
  kind: 'Secret',
  metadata: metadataOf('Secret', metadata),
  stringData,
});
