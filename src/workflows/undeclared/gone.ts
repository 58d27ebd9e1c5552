/** Which resources an earlier revision of the files had and this one lacks, and under which policies they go. */
import type { CommonSpec } from '../../api/common.js';
import { OctopusProjectSet } from '../../api/project-set.js';
import { policiesFor } from '../../generators/set-policies.js';
import { expandManifests } from '../../manifests/expand.js';
import { keyOf, keyOfLoaded, type Loaded, type Managed, type ManifestSet } from '../../manifests/set.js';
import { readerOf, type ServerAccess } from '../server.js';

export interface Gone extends Managed {
  notes: string[];
}

const MOVES = 'It moves into, out of or between project sets, so its resource is deleted and made anew';
const PAUSED = 'Its project set is suspended, so it goes only when that is resumed';

const makerOf = ({ madeBy, namespace }: Loaded) =>
  madeBy && keyOf(OctopusProjectSet.kind, namespace, madeBy.metadata.name);

/** A resource that moves into a set, out of one or to another is deleted and made anew. */
const identityOf = (loaded: Loaded) => `${keyOfLoaded(loaded)} ${makerOf(loaded)}`;

const unexpandedIn = ({ resources }: ManifestSet) =>
  resources.filter(({ manifest }) => manifest.kind === OctopusProjectSet.kind).map(keyOfLoaded);

const setsIn = ({ resources }: ManifestSet) => new Map(resources.map((loaded) => [makerOf(loaded), loaded.madeBy]));

/** The policies that its set gives a resource as it goes. @param set As it is now, unless it has gone too. */
function policiesOnRemoval({ manifest, madeBy }: Managed, set: Loaded['madeBy']): CommonSpec {
  if (!set) return madeBy?.spec.suspend ? { suspend: true } : {};
  const { deletes, named, protections } = policiesFor(set.spec, manifest);
  return deletes && named ? { deletionPolicy: manifest.spec.deletionPolicy ?? 'Delete' } : protections;
}

/** `warnings` say which removals cannot be known. */
export async function findGone(base: ManifestSet, given: ManifestSet, access: ServerAccess) {
  // A row that leaves a suspended set goes at the resume, by when no revision has it any more.
  const options = { expandSuspended: true, inSpace: readerOf(() => access) };
  const head = unexpandedIn(given).length > 0 ? await expandManifests(given, [], [], options) : given;
  const unknown = new Set<string | undefined>(unexpandedIn(head));
  const warnings = [...unknown].map((set) => `${set} is suspended and its rows cannot be read, so none is shown to go`);
  const [sets, staying] = [setsIn(head), new Set(head.resources.map(identityOf))];
  for (const [key, before] of setsIn(base)) {
    if (before?.spec.suspend && sets.has(key) && !sets.get(key)?.spec.suspend)
      warnings.push(`${key} is resumed. Rows that left it while it was suspended go now, and are not shown`);
  }

  const gone = base.managed
    .filter((managed) => !staying.has(identityOf(managed)) && !unknown.has(makerOf(managed)))
    .map((managed): Gone => {
      const { manifest, namespace } = managed;
      const set = sets.get(makerOf(managed));
      const policies = policiesOnRemoval(managed, set);
      const moves = head.resource(manifest.kind, namespace, manifest.metadata.name);
      const notes = [set?.spec.suspend && PAUSED, moves && MOVES].filter((each) => typeof each === 'string');
      return { ...managed, manifest: { ...manifest, spec: { ...manifest.spec, ...policies } }, notes };
    });
  return { gone, warnings };
}
