/** Exports a space in memory, and asks what applying that export would do. */
import type { Manifest } from '../../api/meta.js';
import { neededOnServer } from '../../kinds/on-server.js';
import { kindOf } from '../../kinds/registry.js';
import { asDoc, failedWith, type OctopusServer } from '../../octopus/index.js';
import { exportManifests } from '../export/export.js';
import { describeDiagnostic, InvalidManifests, isError } from '../../manifests/diagnostics.js';
import { manifestsFrom } from '../../manifests/load.js';
import { ManifestSet, type Managed } from '../../manifests/set.js';
import { persistently, type FilteredAccess, type OnProgress } from '../server.js';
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
  // The manifest has found its object. Who may write to that is not a matter of the export.
  if (error?.reason === 'OwnedElsewhere') return undefined;
  const isHeld = error?.reason === 'DestructiveChange' && changes.length > 0;
  if (action === 'updated' || isHeld)
    return `applying its export would change ${listed(changes.map(({ path }) => path))}`;
  return action === 'created' ? 'applying its export would make another' : error?.message;
}

/** The export has tried this field out already, and to compare it again would take a request for each project. */
function withoutSlowField(manifest: Manifest): Manifest {
  const { deploymentSettings, ...rest } = asDoc(manifest.spec);
  const { failTargetDiscovery, ...settings } = asDoc(deploymentSettings);
  return failTargetDiscovery === undefined
    ? manifest
    : { ...manifest, spec: { ...rest, deploymentSettings: settings } };
}

async function roundTrip(access: FilteredAccess, progress: (doing: string) => OnProgress) {
  // Nothing of it is written or shown.
  const options = { ...access, includePasswords: true, onProgress: progress('Exporting') };
  const { manifests, incomplete } = await exportManifests(options);
  const all = new Set([...manifests.map(({ kind, metadata }) => ({ kind, ...metadata })), ...incomplete].map(titleOf));
  const changed = new Map<string, Changed>();
  const set =
    manifests.length > 0 ? await manifestsFrom(manifests.map(withoutSlowField), { offline: true }) : undefined;
  // The export has tried each manifest on its object. What is left to show is that each finds it, which a process or variable set always does.
  const named = set?.managed.filter(({ kind, manifest }) => kind.adapter(manifest.spec).ownership.by !== 'project');
  const report =
    named && (await diffManifests(new ManifestSet(named, []), { ...access, onProgress: progress('Comparing') }));
  for (const each of report?.resources ?? []) {
    const reason = reasonIn(each);
    if (reason) changed.set(titleOf(each), { ...each, reason });
  }
  for (const each of incomplete) changed.set(titleOf(each), { ...each, reason: each.reasons.join('; ') });
  return { total: all.size, changed: [...changed.values()], exported: set?.managed ?? [] };
}

type RoundTrip = Awaited<ReturnType<typeof roundTrip>>;
type FoundSpace = UsedSpace & Required<Pick<UsedSpace, 'space'>>;

const titleOf = ({ kind, name }: { kind: string; name: string }) => `${kind} ${name}`;

/** The permissions that an export may read with, and that the user lacks or holds with limits. */
async function blindSpots(server: OctopusServer, spaceId: string): Promise<string[]> {
  const needs = neededOnServer((await server.http.info()).version).filter(
    ({ level, uses }) => level === 'space' && uses.some(({ kind, purpose }) => purpose === 'observe' && kindOf(kind)),
  );
  const { missing, limited } = await persistently(() => server.permissions.shortfall(spaceId, needs));
  return [...missing, ...limited].map(({ permission }) => permission);
}

/** Also gives the export, if there is one. */
export async function exportCheck(
  server: OctopusServer,
  access: FilteredAccess,
  used: FoundSpace,
  progress: (doing: string) => OnProgress,
): Promise<{ check: Check; exported?: Managed[] }> {
  const { space } = used;
  let result: RoundTrip;
  try {
    result = await roundTrip({ ...access, space: space.Id }, progress);
  } catch (error) {
    if (failedWith(error, 'forbidden'))
      return { check: skipped('export', `The user may not list projects in "${space.Name}"`) };
    const fault = error instanceof InvalidManifests ? error.diagnostics.find(isError) : undefined;
    const advice = 'Try again, and if it stays so, report it as a bug. Exporting with --project may still work';
    const cause = fault ? describeDiagnostic(fault) : messageOf(error);
    return { check: finding('export', `"${space.Name}" cannot be exported. ${cause}`, advice) };
  }
  return { check: await judge(server, used, result), exported: result.exported };
}

async function judge(
  server: OctopusServer,
  { space, managed }: FoundSpace,
  { total, changed }: RoundTrip,
): Promise<Check> {
  const objects = `${counted(total, 'object')} in "${space.Name}"`;
  const message =
    changed.length > 0
      ? `${changed.length} of ${objects} would not come back unchanged`
      : `${objects}; all would come back unchanged`;
  // Octopus hides things in silence, so what is lost may only be hidden from this user.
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
