/** The package versions and Git references that a snapshot must choose. */
import type { RunbookSpec } from '../../api/runbook.js';
import { findNamed, Problem, type Context } from '../../engine/index.js';
import { asDocs, asText, idOf, outlineOf, type Doc } from '../../octopus/index.js';

export const samePackage = (a: Doc, b: Doc) =>
  (a.ActionName ?? a.StepName) === (b.ActionName ?? b.StepName) &&
  asText(a.PackageReferenceName) === asText(b.PackageReferenceName);

/** `packageVersions`, as a snapshot holds them. */
export function pinnedPackages({ packageVersions = [] }: RunbookSpec, process: Doc, context: Context): Doc[] {
  const actions = outlineOf(process);
  return packageVersions.map(({ step, package: name = '', version }) => {
    const [action] = findNamed(actions, step, (outline) => outline);
    if (!action?.packages.some((reference) => reference.name === name)) {
      const what = name ? `package "${name}"` : 'a primary package';
      throw context.field.invalid(`packageVersions names ${what} of step "${step}", which the runbook does not have`);
    }
    return { ActionName: action.name, PackageReferenceName: name, Version: version };
  });
}

async function latestVersion(needed: Doc, { space }: Context): Promise<string> {
  const packageId = asText(needed.PackageId);
  const what = `package "${packageId}" of step "${asText(needed.ActionName)}"`;
  if (needed.IsResolvable === false) {
    const advice = 'Give it in spec.packageVersions';
    throw new Problem(
      'InvalidSpec',
      `To publish, ${what} needs a version, and an expression hides its feed or id. ${advice}`,
    );
  }
  const path = space.path('feeds', asText(needed.FeedId), 'packages', 'versions');
  const [latest] = asDocs((await space.get(path, { packageId, includePreRelease: false, take: 1 }))?.Items);
  if (latest) return asText(latest.Version);
  const advice = 'Push one, or give a version in spec.packageVersions';
  throw new Problem('DependencyNotReady', `Waiting to publish: the feed has no stable version of ${what}. ${advice}`);
}

export async function selections(runbook: Doc, pins: Doc[], context: Context): Promise<Doc> {
  const { space } = context;
  const template = await space.get(space.path('runbooks', idOf(runbook), 'runbookSnapshotTemplate'));
  const SelectedPackages: Doc[] = [];
  for (const needed of asDocs(template?.Packages)) {
    const given = asText(pins.find((pin) => samePackage(pin, needed))?.Version ?? needed.FixedVersion);
    SelectedPackages.push({
      ActionName: needed.ActionName,
      PackageReferenceName: asText(needed.PackageReferenceName),
      Version: given || (await latestVersion(needed, context)),
    });
  }
  const SelectedGitResources = asDocs(template?.GitResources).map((needed) => ({
    ActionName: needed.ActionName,
    GitResourceReferenceName: asText(needed.Name),
    GitReferenceResource: { GitRef: needed.DefaultBranch },
  }));
  return { SelectedPackages, SelectedGitResources };
}
