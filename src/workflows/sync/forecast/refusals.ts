/** Why Octopus would refuse to save a document, where that can be told beforehand. */
import { asDocs, asText, asTexts, COLLECTIONS, failedWith, idOf, type Collection } from '../../../octopus/index.js';
import type { Save } from './effects.js';

const NAMING_TAGS = ['tenants', 'channels', 'accounts', 'certificates', 'machines'] as const;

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
  const id = ids.find((each, index) => ids.indexOf(each) !== index);
  return (
    id && `The environment "${(await space.entry('environments', id))?.Name ?? id}" can be in the phases only once.`
  );
}

export const REFUSALS: Partial<Record<Collection, (save: Save) => Promise<string | undefined>>> = {
  tagsets: tagInUse,
  lifecycles: environmentTwice,
};
