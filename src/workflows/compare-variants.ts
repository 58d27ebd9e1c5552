/** How two variants of the same files differ. It asks no server. */
import { diff, identify, type Difference } from '../engine/index.js';
import { maskDifference } from '../engine/redact.js';
import { keyOfLoaded, type Loaded, type ManifestSet } from '../manifests/set.js';
import { asDoc, asText, asTexts, isDoc, type Doc } from '../octopus/index.js';
import { identityOfEntry, isEntries } from '../templates/merge.js';

function labelOf(entry: Doc): string {
  const { name, scope, ...holder } = identityOfEntry(entry);
  const where = [
    ...Object.values(holder),
    ...Object.values(asDoc(scope)).flatMap((names) => asTexts(names).toSorted()),
  ];
  return `${asText(name)}${where.length > 0 ? ` (${where.join(', ')})` : ''}`;
}

/** A spec as `diff` compares it: entries by name, and the name of a Secret as text, since here it is all that can differ. */
function comparable(value: unknown, key = ''): unknown {
  if (isEntries(value, key)) {
    const entry = (item: Doc) =>
      identify(asDoc(comparable(item)), { id: '', label: labelOf(item), ordered: key === 'steps' });
    return value.map(entry);
  }
  if (!isDoc(value)) return value;
  if (key === 'secretKeyRef') return `${asText(value.name)}/${asText(value.key)}`;
  const members = Object.entries(value).map(([name, member]) => [
    name,
    name === 'keptInOctopus' ? String(member) : comparable(member, name),
  ]);
  return Object.fromEntries(members);
}

const specOf = (loaded: Loaded | undefined) => loaded && comparable((loaded.expanded ?? loaded.manifest).spec);

export interface Compared {
  kind: string;
  namespace: string;
  name: string;
  /** Which of the two has it, when the other leaves it out. */
  only?: 'variant' | 'against';
  /** `desired` is as in `variant`, and `actual` as in `against`. */
  changes: Difference[];
}

/** The resources that differ. */
export function compareVariants(variant: ManifestSet, against: ManifestSet): Compared[] {
  const all = new Map([...variant.managed, ...against.managed].map((loaded) => [keyOfLoaded(loaded), loaded]));
  return [...all.values()].flatMap(({ manifest: { kind, metadata }, namespace }): Compared | [] => {
    const { name } = metadata;
    const [desired, actual] = [variant, against].map((set) => specOf(set.resource(kind, namespace, name)));
    if (!desired || !actual) return { kind, namespace, name, only: desired ? 'variant' : 'against', changes: [] };
    const changes = diff(desired, actual).map(maskDifference);
    return changes.length > 0 ? { kind, namespace, name, changes } : [];
  });
}
