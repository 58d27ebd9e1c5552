/** Whether this server and key can serve some manifests, or any. It only reads, and its client sends nothing else. */
import { baseUrl, readOnly, type RequestFilter, type OctopusServer, type Reply } from '../../octopus/index.js';
import { tooNew } from '../../versions/index.js';
import type { ManifestSet } from '../../manifests/set.js';
import { withServer, type FilteredAccess, type OnProgress, type ServerAccess } from '../server.js';
import { counted } from '../../text/words.js';
import { finding, isFinding, ok, skipped, type Check } from './check.js';
import { askRoot, malformedKey, mayBeOctopus, noAnswer, notAdmitted, notOctopus } from './contact.js';
import { reached, tlsCheck } from './contact.js';
import { permissionsCheck, roleOf, type Role } from './permissions.js';
import { rebuildCheck } from './rebuild.js';
import { previewCheck } from './preview.js';
import { exportCheck } from './round-trip.js';
import { activeIn, spacesFor, spaceChecks } from './scope.js';
import { auditLogCheck, leftoversCheck, rateLimitCheck, versionCheck } from './server-checks.js';

export interface Examination {
  url: string;
  /** `error` means that it could not get in, so the later checks were not made. */
  result: 'ok' | 'findings' | 'error';
  checks: Check[];
  role?: Role;
}

export interface ExamineOptions {
  env: Record<string, string | undefined>;
  /** Called once the server is known to be Octopus, since a project set may ask it for tenants. */
  load?: () => Promise<ManifestSet>;
  skipExport?: boolean;
  progress: (doing: string) => OnProgress;
}

function featuresCheck(set: ManifestSet, version: string): Check {
  const active = activeIn(set);
  const items = active.flatMap(({ kind, manifest, expanded }) => {
    const detail = tooNew(kind.adapter(manifest.spec).since, version, (expanded ?? manifest).spec as object);
    return detail ? [{ subject: `${manifest.kind} ${manifest.metadata.name}`, detail }] : [];
  });
  const resources = counted(active.length, 'resource');
  if (items.length === 0) return ok('features', `${resources}, with nothing that this version lacks`);
  const advice = 'Upgrade Octopus, or take out what each line names';
  return finding('features', `${items.length} of ${resources} cannot be held by this version`, advice, items);
}

async function lookAround(server: OctopusServer, access: FilteredAccess, greeting: Reply, options: ExamineOptions) {
  const { version, user } = await server.http.info();
  const set = await options.load?.();
  const spaces = await spacesFor(server, access.space, set);
  const checks = [
    ok('key', `It belongs to ${user}`),
    versionCheck(version),
    rateLimitCheck(greeting),
    await auditLogCheck(server),
    ...(await spaceChecks(server, spaces)),
    ...(set ? [featuresCheck(set, version)] : []),
  ];
  for (const used of spaces.filter(({ space, mayBeAbsent }) => space || mayBeAbsent))
    checks.push(await permissionsCheck(server, used));
  for (const { space, ...used } of spaces) {
    if (!space) continue;
    const { check, exported } = options.skipExport
      ? {}
      : await exportCheck(server, access, { ...used, space }, options.progress);
    if (check) checks.push(check);
    if (set && exported) checks.push(rebuildCheck(set, used.managed ?? [], exported, space.Name));
    checks.push(await previewCheck(server.space(space.Id)));
    checks.push(...(await leftoversCheck(server.space(space.Id))));
  }
  if (options.skipExport) checks.push(skipped('export', 'Left out, as asked'));
  return { checks, role: roleOf(spaces) };
}

export async function examine(given: ServerAccess, options: ExamineOptions): Promise<Examination> {
  const url = baseUrl(given.url);
  const stopped = (...checks: Check[]): Examination => ({ url, result: 'error', checks });
  let root: Reply;
  try {
    root = await askRoot(given);
  } catch (error) {
    return stopped(noAnswer(error));
  }
  if (!mayBeOctopus(root)) return stopped(notOctopus(root));
  const malformed = malformedKey(given.apiKey);
  if (malformed) return stopped(malformed);

  const tls = tlsCheck(url, given.ca, options.env);
  let latest = root;
  let isIn = false;
  const filter: RequestFilter = { ...readOnly, saw: (_request, reply) => void (latest = reply) };
  const access = { ...given, filter };
  try {
    return await withServer(access, async (server) => {
      isIn = true;
      const { checks, role } = await lookAround(server, access, latest, options);
      checks.unshift(reached(), tls);
      return { url, result: checks.some(isFinding) ? 'findings' : 'ok', checks, role };
    });
  } catch (error) {
    if (isIn) throw error;
    return stopped(...notAdmitted(error, root, tls));
  }
}
