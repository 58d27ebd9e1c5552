/** Why Octopus would refuse to save a document, where that can be told beforehand. */
import {
  actionsOf,
  asDoc,
  asDocs,
  asText,
  asTexts,
  COLLECTIONS,
  failedWith,
  idOf,
  type Collection,
} from '../../../octopus/index.js';
import type { Save } from './effects.js';

const NAMING_TAGS = ['tenants', 'channels', 'accounts', 'certificates', 'machines'] as const;

const repeatedIn = (all: string[]) => all.find((each, index) => all.indexOf(each) !== index);

async function tagInUse({ doc, before, space }: Save): Promise<string | undefined> {
  const kept = new Set(asDocs(doc.Tags).map(idOf));
  const removed = asDocs(before?.Tags).flatMap((tag) => (kept.has(idOf(tag)) ? [] : asText(tag.CanonicalTagName)));
  for (const collection of removed.length > 0 ? NAMING_TAGS : []) {
    const users = await space.list(space.path(collection)).catch((error: unknown) => {
      if (failedWith(error, 'forbidden')) return [];
      throw error;
    });
    for (const { Name, TenantTags } of users) {
      const tag = asTexts(TenantTags).find((each) => removed.includes(each));
      const user = `${COLLECTIONS[collection].noun} "${asText(Name)}"`;
      if (tag) return `The tag "${tag}" cannot be removed while the ${user} uses it. To rename it, use renamedFrom.`;
    }
  }
  return undefined;
}

async function environmentTwice({ doc, space }: Save): Promise<string | undefined> {
  const ids = asDocs(doc.Phases).flatMap((phase) => [
    ...asTexts(phase.OptionalDeploymentTargets),
    ...asTexts(phase.AutomaticDeploymentTargets),
  ]);
  const id = repeatedIn(ids);
  return (
    id && `The environment "${(await space.entry('environments', id))?.Name ?? id}" can be in the phases only once.`
  );
}

function noRequiredPhase({ doc }: Save): string | undefined {
  const phases = asDocs(doc.Phases);
  const areOptional = phases.length > 0 && phases.every(({ IsOptionalPhase }) => IsOptionalPhase);
  return areOptional ? 'At least one phase must be required. Remove optional from one.' : undefined;
}

function conflictInStep({ doc }: Save): string | undefined {
  for (const { Name, Environments, ExcludedEnvironments, WorkerPoolId, WorkerPoolVariable } of actionsOf(doc)) {
    const step = `The step "${asText(Name)}"`;
    if (asTexts(Environments).length > 0 && asTexts(ExcludedEnvironments).length > 0)
      return `${step} cannot both include and exclude environments. Keep one of the two lists.`;
    if (WorkerPoolId && WorkerPoolVariable)
      return `${step} cannot have both a worker pool and a worker pool variable. Keep one of the two.`;
  }
  return undefined;
}

function slugTwice({ doc }: Save): string | undefined {
  const slug = repeatedIn(actionsOf(doc).flatMap(({ Slug }) => asText(Slug) || []));
  return slug && `Two steps have the slug "${slug}". Give each its own.`;
}

const refusedProcess = (save: Save) => conflictInStep(save) ?? slugTwice(save);

function releasesWithoutPackage({ doc, before }: Save): string | undefined {
  const { DeploymentAction } = asDoc(asDoc(doc.ReleaseCreationStrategy).ReleaseCreationPackage);
  if (!doc.AutoCreateRelease || before?.AutoCreateRelease || DeploymentAction) return undefined;
  return 'Releases cannot be created automatically without a package. Name its step in releaseCreation.';
}

export const REFUSALS: Partial<Record<Collection, (save: Save) => Promise<string | undefined> | string | undefined>> = {
  tagsets: tagInUse,
  lifecycles: async (save) => (await environmentTwice(save)) ?? noRequiredPhase(save),
  deploymentprocesses: refusedProcess,
  runbookprocesses: refusedProcess,
  projects: releasesWithoutPackage,
};
