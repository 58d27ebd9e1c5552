/** A clone that has taken the declared name looks just like its original. Only a change is worth asking the audit log. */
import { entryOf, OctopusError } from '../octopus/index.js';
import type { Found, Search } from './find.js';
import type { Plan } from './plan.js';
import { isCopy } from './proof.js';

/** Only its name speaks for an object whose marker turns out to be a copy. */
export async function unlessCopy({ adapter, context }: Search, found: Found | undefined, { differences }: Plan) {
  if (found?.by !== 'marker' || differences.length === 0) return found;
  const entry = entryOf(found.doc);
  // The search has asked about any other.
  if (entry.Name.toLowerCase() !== context.name.toLowerCase() || entry.ClonedFromProjectId || entry.ClonedFromTenantId)
    return found;
  const original = { space: context.space, collection: adapter.collection, isAtStake: true };
  const wasCopied = await isCopy(entry, original).catch((error: unknown) => {
    // A log that is failing must not stop every edit.
    if (error instanceof OctopusError) return false;
    throw error;
  });
  return wasCopied ? { ...found, by: 'name' as const } : found;
}
