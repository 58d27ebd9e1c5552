/** Each space numbers the versions of its step templates, so a number means something only with its origin. */
import type { CommonSpec } from '../../api/common.js';
import type { Manifest } from '../../api/meta.js';
import { asDoc, asDocs, type Space } from '../../octopus/index.js';

const pinsVersion = ({ spec }: Manifest) =>
  asDocs(asDoc(spec).steps)
    .flatMap((step) => [step, ...asDocs(step.actions)])
    .some(({ stepTemplate }) => asDoc(stepTemplate).version !== undefined);

const originOf = async (space: Space) => ({ server: await space.server.installationDigest(), space: space.digest });

/** Records the space in the imported manifests that have such a number. */
export async function withOrigin(manifests: Manifest[], space: Space): Promise<Manifest[]> {
  if (!manifests.some(pinsVersion)) return manifests;
  const exported = await originOf(space);
  return manifests.map((manifest) => {
    const { projectRef, ...rest } = asDoc(manifest.spec);
    return pinsVersion(manifest) ? { ...manifest, spec: { projectRef, exported, ...rest } } : manifest;
  });
}

/** A refusal for each manifest whose numbers are another space's. */
export async function foreignVersions(manifests: Manifest[], space: Space): Promise<string[]> {
  const refusals: string[] = [];
  for (const manifest of manifests.filter(pinsVersion)) {
    const { exported } = manifest.spec as CommonSpec;
    if (!exported?.server) continue;
    const here = await originOf(space);
    if (exported.server === here.server && (exported.space ?? here.space) === here.space) continue;
    refusals.push(
      `${manifest.kind} ${manifest.metadata.name}: its stepTemplate.version is of another server or space, and each numbers its own. Remove version to use the latest, or remove exported.`,
    );
  }
  return refusals;
}
