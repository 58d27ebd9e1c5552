/** The checks that need more than one document. */
import { SOURCE_URL } from '../api/meta.js';
import { OctopusProject } from '../api/project.js';
import { fieldIn } from '../api/step-types/catalogue.js';
import { formatPath } from '../api/validate.js';
import { objectNameOf, type Declared } from '../engine/index.js';
import { describeLocation, excerpt } from '../formats/errors.js';
import type { Path } from '../formats/yaml.js';
import { asText, isDoc } from '../octopus/document.js';
import { nearest, suggest } from '../text/words.js';
import type { SourceKind } from './check.js';
import type { Diagnostic } from './diagnostics.js';
import { keyOf, keyOfLoaded, type Loaded, type Managed, type ManifestSet } from './set.js';

export const resourceOf = ({ manifest: { metadata, spec }, namespace }: Managed): Declared => ({
  namespace,
  name: metadata.name,
  spec,
  sourceUrl: metadata.annotations?.[SOURCE_URL],
});

/** Its name in Octopus. Empty for a document that a project has only one of. */
export function nameInOctopus(managed: Managed): string {
  const adapter = managed.kind.adapter(managed.manifest.spec);
  return adapter.ownership.by === 'project' ? '' : objectNameOf(adapter, resourceOf(managed));
}

function repeats<Item extends Pick<Loaded, 'locate'>>(
  items: Item[],
  identify: (item: Item) => string,
  explain: (item: Item, earlier: string) => string,
): Diagnostic[] {
  const first = new Map<string, Item>();
  const placeOf = (item: Item) => item.locate(['metadata', 'name']);
  return items.flatMap((item) => {
    const identity = identify(item);
    const earlier = first.get(identity);
    if (!earlier) first.set(identity, item);
    const message = earlier && explain(item, describeLocation(placeOf(earlier)) || 'another manifest');
    return message ? [{ severity: 'error', ...placeOf(item), field: 'metadata.name', message }] : [];
  });
}

function targetOf(managed: Managed): string {
  const { kind, spec } = managed.manifest;
  const { projectRef, connectionRef, space } = spec;
  // Namespaces and connections can lead to different servers, so only what is certain to collide counts.
  const place = [managed.namespace, projectRef?.name, connectionRef?.kind, connectionRef?.name, space];
  const { noun, serverWide } = managed.kind.adapter(spec);
  return JSON.stringify([kind, noun, serverWide, ...place, nameInOctopus(managed).toLowerCase()]);
}

export function checkNames(set: ManifestSet): Diagnostic[] {
  const twice = (key: string, earlier: string) => `${key} is also defined at ${earlier}. Merge the two, or rename one.`;
  const sourceKey = ({ kind, namespace, name }: ManifestSet['sources'][number]) => keyOf(kind, namespace, name);
  return [
    ...repeats(set.resources, keyOfLoaded, (loaded, earlier) => twice(keyOfLoaded(loaded), earlier)),
    ...repeats(set.sources, sourceKey, (source, earlier) => twice(sourceKey(source), earlier)),
  ];
}

export function checkDuplicates(set: ManifestSet): Diagnostic[] {
  const sameName = checkNames(set);
  const sameObject = (_: Managed, earlier: string) =>
    `this stands for the same object in Octopus as ${earlier}. Merge the two, or rename one.`;
  return sameName.length > 0 ? sameName : repeats(set.managed, targetOf, sameObject);
}

const KEY_REFS: Record<string, SourceKind> = { secretKeyRef: 'Secret', configMapKeyRef: 'ConfigMap' };

type FoundRef = { kind: SourceKind; name: string; key: string; path: Path };

export function keyRefs(value: unknown, path: Path, found: FoundRef[] = []): FoundRef[] {
  if (typeof value !== 'object' || value === null) return found;
  for (const field of Object.keys(value)) {
    const member = (value as Record<string, unknown>)[field];
    // JSON and Helm's values may name Secrets too, but those are in another cluster.
    if (typeof member !== 'object' || field === 'properties' || fieldIn(path.at(-1), field)?.structure) continue;
    const here = [...path, Array.isArray(value) ? Number(field) : field];
    if (Object.hasOwn(KEY_REFS, field) && isDoc(member)) {
      found.push({ kind: KEY_REFS[field]!, name: asText(member.name), key: asText(member.key), path: here });
    } else keyRefs(member, here, found);
  }
  return found;
}

/** What is absent may be in the cluster or in other files, so it is only a warning. */
export function checkReferences(set: ManifestSet, managed: Managed): Diagnostic[] {
  const { manifest, namespace, locate } = managed;
  const found: Diagnostic[] = [];
  const report = (severity: Diagnostic['severity'], path: Path, message: string) =>
    found.push({ severity, ...locate(path), field: formatPath(path), message });
  const absent = (path: Path, kind: string, name: string, others: string[]) => {
    const near = nearest(name, others);
    report('warning', path, `${kind} "${name}" is not among the files.${near ? ` Did you mean "${near}"?` : ''}`);
  };

  const parent = manifest.spec.projectRef?.name;
  if (parent !== undefined && !set.resource(OctopusProject.kind, namespace, parent)) {
    const projects = set.managed.filter(
      (each) => each.manifest.kind === OctopusProject.kind && each.namespace === namespace,
    );
    const names = projects.map((each) => each.manifest.metadata.name);
    absent(['spec', 'projectRef', 'name'], OctopusProject.kind, parent, names);
  }
  for (const { kind, name, key, path } of keyRefs(manifest.spec, ['spec'])) {
    const data = set.source(kind, namespace, name);
    if (data && !data.has(key)) {
      const advice = data.size > 0 ? suggest(key, [...data.keys()], 'It has') : 'It is empty.';
      report('error', [...path, 'key'], `${kind} "${name}" has no key ${excerpt(key)}. ${advice}`);
    } else if (!data && kind === 'ConfigMap') {
      const others = set.sources.filter((source) => source.kind === kind && source.namespace === namespace);
      absent(
        [...path, 'name'],
        kind,
        name,
        others.map((source) => source.name),
      );
    }
  }
  return found;
}
