/** Exports a space in memory, and asks what applying that export would do. */
import { neededOnServer } from '../../kinds/on-server.js';
import { kindOf } from '../../kinds/registry.js';
import { failedWith, type OctopusServer } from '../../octopus/index.js';
import { exportManifests } from '../export/export.js';
import { describeDiagnostic, InvalidManifests, isError } from '../../manifests/diagnostics.js';
import { manifestsFrom } from '../../manifests/load.js';
import { persistently, type GatedAccess, type OnProgress } from '../server.js';
import { diffManifests } from '../sync/diff.js';
import type { ResourceResult } from '../sync/result.js';
import { counted, listed } from '../../text/words.js';
import { finding, messageOf, note, ok, skipped, type Check } from './check.js';
import type { UsedSpace } from './scope.js';

interface Changed {
  kind: string;
  name: string;
  reason: string;
}

function reasonIn({ action, changes, error }: ResourceResult): string | undefined {
  if (error) return error.message;
  if (action === 'created') return 'applying its export would make another';
  const paths = listed(changes.map(({ path }) => path));
  return action === 'updated' ? `applying its export would change ${paths}` : undefined;
}

async function roundTrip(access: GatedAccess, progress: (doing: string) => OnProgress) {
  const { manifests, incomplete } = await exportManifests({ ...access, onProgress: progress('Exporting') });
  const all = new Set([...manifests.map(({ kind, metadata }) => ({ kind, ...metadata })), ...incomplete].map(titleOf));
  const changed = new Map<string, Changed>();
  if (manifests.length > 0) {
    const set = await manifestsFrom(manifests, { offline: true });
    for (const each of (await diffManifests(set, { ...access, onProgress: progress('Comparing') })).resources) {
      const reason = reasonIn(each);
      if (reason) changed.set(titleOf(each), { ...each, reason });
    }
  }
  for (const each of incomplete) changed.set(titleOf(each), { ...each, reason: each.reasons.join('; ') });
  return { total: all.size, changed: [...changed.values()] };
}

const titleOf = ({ kind, name }: { kind: string; name: string }) => `${kind} ${name}`;

/** The permissions that an export may read with, and that the user lacks or holds with limits. */
async function blindSpots(server: OctopusServer, spaceId: string): Promise<string[]> {
  const needs = neededOnServer((await server.http.info()).version).filter(
    ({ level, uses }) => level === 'space' && uses.some(({ kind, purpose }) => purpose === 'observe' && kindOf(kind)),
  );
  const { missing, limited } = await persistently(() => server.permissions.shortfall(spaceId, needs));
  return [...missing, ...limited].map(({ permission }) => permission);
}

export async function exportCheck(
  server: OctopusServer,
  access: GatedAccess,
  { space, managed }: UsedSpace & Required<Pick<UsedSpace, 'space'>>,
  progress: (doing: string) => OnProgress,
): Promise<Check> {
  let result: Awaited<ReturnType<typeof roundTrip>>;
  try {
    result = await roundTrip({ ...access, space: space.Id }, progress);
  } catch (error) {
    if (failedWith(error, 'forbidden')) return skipped('export', `The user may not list projects in "${space.Name}"`);
    const fault = error instanceof InvalidManifests ? error.diagnostics.find(isError) : undefined;
    const advice = 'Try again, and if it stays so, report it as a bug. Exporting with --project may still work';
    return finding(
      'export',
      `"${space.Name}" cannot be exported. ${fault ? describeDiagnostic(fault) : messageOf(error)}`,
      advice,
    );
  }

  const { total, changed } = result;
  const objects = `${counted(total, 'object')} in "${space.Name}"`;
  const message =
    changed.length > 0
      ? `${changed.length} of ${objects} would not come back unchanged`
      : `${objects}; all would come back unchanged`;
  // Octopus hides things in silence, so what is lost may only be out of this user's sight.
  const blind = await blindSpots(server, space.Id);
  if (blind.length > 0)
    return note(
      'export',
      `${message}, as far as this user can see. For a true count it needs ${listed(blind, 3)}, without limits`,
    );
  if (changed.length === 0) return ok('export', message);
  const items = changed.map((each) => ({ subject: titleOf(each), detail: each.reason }));
  // An object of a kind that the manifests lack does not keep the server from serving them.
  const kinds = managed && new Set(managed.map(({ manifest }) => manifest.kind));
  if (kinds && !changed.some(({ kind }) => kinds.has(kind))) return note('export', message, items);
  const advice = 'Leave these out of Git, or read the warnings of export and the diff before you adopt them';
  return finding('export', message, advice, items);
}
