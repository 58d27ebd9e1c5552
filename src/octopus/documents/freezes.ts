/** Deployment freezes sit outside spaces, and can name projects of any. These tell how far one reaches. */
import { asDoc, asDocs, asText, asTexts, type Doc } from '../document.js';

/** Every project that it belongs to or freezes. */
export function reachOf(freeze: Doc): string[] {
  const ofTenants = asDocs(freeze.TenantProjectEnvironmentScope).map(({ ProjectId }) => asText(ProjectId));
  const ids = [asText(freeze.OwnerId), ...Object.keys(asDoc(freeze.ProjectEnvironmentScope)), ...ofTenants];
  return [...new Set(ids)].filter(Boolean).sort();
}

/** What lookups need of a freeze, and nothing for any other document. */
export const freezeOutline = (doc: Doc): Doc =>
  'ProjectEnvironmentScope' in doc || 'TenantProjectEnvironmentScope' in doc
    ? { Reach: reachOf(doc), ...(asText(doc.OwnerId) && { ProjectId: doc.OwnerId }) }
    : {};

/** The freezes that a space sees: those that name some of its projects, and no others. */
export function freezesAmong<Freeze extends Doc>(freezes: Freeze[], projects: Doc[]): Freeze[] {
  const ids = new Set(projects.map(({ Id }) => Id));
  return freezes.filter(({ Reach }) => asTexts(Reach).length > 0 && asTexts(Reach).every((id) => ids.has(id)));
}
