/**
 * Finds references that Kustomize left behind. Without our name references, `namePrefix` renames a project but not the
 * `projectRef` of its process, which then stands for the process of the base's project.
 */
import { namespaceOfKind } from '../api/registry.js';
import { formatPath } from '../api/validate.js';
import type { Path } from '../formats/yaml.js';
import { kindOf } from '../kinds/registry.js';
import { asDoc, asText } from '../octopus/document.js';
import { CLUSTER, OWN_DEFAULT } from '../placement/choice.js';
import type { Diagnostic } from './diagnostics.js';
import type { Loaded, ManifestSet } from './set.js';

/** The fields whose `name` is that of a resource of ours, with the kinds that it may be of. */
export const RESOURCE_REFS: Record<string, string[]> = {
  projectRef: ['OctopusProject'],
  connectionRef: [OWN_DEFAULT.kind, CLUSTER],
  stepGroup: ['OctopusStepGroup', 'ClusterOctopusStepGroup'],
};

interface Reference {
  kinds: string[];
  name: string;
  path: Path;
}

function* referencesIn(value: unknown, path: Path): Generator<Reference> {
  for (const [key, member] of typeof value === 'object' && value ? Object.entries(value) : []) {
    const here = [...path, Array.isArray(value) ? Number(key) : key];
    if (Object.hasOwn(RESOURCE_REFS, key))
      yield { kinds: RESOURCE_REFS[key]!, name: asText(asDoc(member).name), path: [...here, 'name'] };
    else if (Array.isArray(value) || /^(steps|actions|inheritFrom|overrides)$/.test(key))
      yield* referencesIn(member, here);
  }
}

/** Whether `renamed` is `name` with a prefix or suffix that `other` has too. */
export function sharesAffix(renamed: string, name: string, other: string): boolean {
  for (let at = renamed.indexOf(name); at >= 0 && name !== ''; at = renamed.indexOf(name, at + 1)) {
    const [prefix, suffix] = [renamed.slice(0, at), renamed.slice(at + name.length)];
    if (other.length > prefix.length + suffix.length && other.startsWith(prefix) && other.endsWith(suffix)) return true;
  }
  return false;
}

export function checkRenamed(set: ManifestSet): Diagnostic[] {
  const references = new Map(
    set.resources.map((loaded) => [loaded, [...referencesIn(loaded.manifest.spec, ['spec'])]]),
  );
  const kinds = RESOURCE_REFS.connectionRef!;
  // A connection that nothing names may have been the default.
  if (![...references.values()].flat().some((reference) => reference.kinds === kinds)) {
    for (const [{ manifest }, all] of references) {
      if (kindOf(manifest.kind) && !asDoc(manifest.spec).projectRef)
        all.push({ kinds, name: OWN_DEFAULT.name, path: ['spec'] });
    }
  }
  const ofKind = (kind: string) => [kind, set.resources.filter(({ manifest }) => manifest.kind === kind)] as const;
  const targets = new Map(Object.values(RESOURCE_REFS).flat().map(ofKind));

  function check({ manifest, madeBy, namespace, locate }: Loaded, { kinds, name, path }: Reference): Diagnostic[] {
    if (kinds.some((kind) => set.resource(kind, namespaceOfKind(kind, namespace) ?? '', name))) return [];
    const own = (madeBy ?? manifest).metadata.name;
    const renamed = kinds
      .flatMap((kind) => targets.get(kind) ?? [])
      .find((each) => [namespace, ''].includes(each.namespace) && sharesAffix(each.manifest.metadata.name, name, own));
    if (!renamed) return [];
    const { kind, metadata } = renamed.manifest;
    const cause = `it means ${kind} "${name}", which is not among the files, while "${metadata.name}" is`;
    const advice = `If Kustomize renamed that, ${path.length > 1 ? '' : 'set connectionRef and '}list our kustomizeconfig.yaml under its configurations`;
    const message = `${cause}. ${advice}. If "${name}" is meant, add its manifest with -f.`;
    return [{ severity: 'error', ...locate(path), field: formatPath(path), message }];
  }
  return [...references].flatMap(([loaded, all]) => all.flatMap((reference) => check(loaded, reference)));
}
