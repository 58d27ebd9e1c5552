/** Kustomize cannot follow a ConfigMap or Secret that it renames into `variants`, whose keys it cannot list. */
import { fieldIn } from '../api/step-types/catalogue.js';
import { formatPath } from '../api/validate.js';
import type { Path } from '../formats/yaml.js';
import { asText, isDoc } from '../octopus/document.js';
import type { SourceKind } from './check.js';
import type { Diagnostic } from './diagnostics.js';
import { sharesAffix } from './renamed.js';
import type { Loaded, ManifestSet } from './set.js';

const SOURCE_REF = /^(configMap|secret)(Key)?Ref$/;
const HASH = /-[2456789bcdfghkmt]{10}$/;

function* sourcesIn(value: unknown, path: Path): Generator<{ kind: SourceKind; name: string; path: Path }> {
  for (const [key, member] of typeof value === 'object' && value ? Object.entries(value) : []) {
    const here = [...path, Array.isArray(value) ? Number(key) : key];
    if (SOURCE_REF.test(key) && isDoc(member))
      yield { kind: key.startsWith('secret') ? 'Secret' : 'ConfigMap', name: asText(member.name), path: here };
    // JSON and Helm's values may name Secrets too, but those are in another cluster.
    else if (key !== 'properties' && !fieldIn(path.at(-1), key)?.structure) yield* sourcesIn(member, here);
  }
}

function faultOf(set: ManifestSet, { manifest, madeBy, namespace }: Loaded, kind: SourceKind, name: string) {
  const near = set.sources.filter((each) => each.kind === kind && each.namespace === namespace);
  const meant = near.find((each) => each.name === name);
  if (meant) return meant.getsHash && `Kustomize adds a hash to the name of ${kind} "${name}"`;
  const own = (madeBy ?? manifest).metadata.name;
  const renamed = near.find((each) => sharesAffix(each.name.replace(HASH, ''), name, own));
  return renamed && `it means ${kind} "${name}", which is not among the files, while "${renamed.name}" is`;
}

export function checkVariantSources(set: ManifestSet): Diagnostic[] {
  const advice =
    'Kustomize changes no name inside variants. Write the name that it gives, and set disableNameSuffixHash';
  return set.resources.flatMap((loaded) => {
    if (!loaded.varied) return [];
    const { variant, written } = loaded.varied;
    const sources = [...sourcesIn(written.variants![variant], ['spec', 'variants', variant])];
    return sources.flatMap(({ kind, name, path }): Diagnostic[] => {
      const fault = faultOf(set, loaded, kind, name);
      if (!fault) return [];
      return [{ severity: 'error', ...loaded.locate(path), field: formatPath(path), message: `${fault}. ${advice}.` }];
    });
  });
}
