/** What a test can do to a simulator. Arguments and results are JSON, so each also works over HTTP. */
import { randomUUID } from 'node:crypto';
import { checkpoint } from './checkpoint.js';
import type { OidcIdentity } from './core/access.js';
import { createOrClone } from './core/clone.js';
import { invalid, notFound } from './core/errors.js';
import type { Doc } from './core/types.js';
import { plain, revealed, sameText } from './core/values.js';
import type { World } from './core/world.js';
import { provide } from './core/write.js';
import { callAs } from './http/api.js';
import { newApiKey } from './http/auth.js';
import type { Fault } from './http/faults.js';
import type { Front } from './http/front.js';
import { RateLimiter, type RateLimit } from './http/rate-limit.js';
import { reportHealth } from './kinds/machines.js';
import { convertToGit, folderAt, foldersOf } from './kinds/version-control.js';
import { DEFAULT_QUIRKS, type Quirks } from './quirks.js';
import { roleControls } from './role-controls.js';

export interface Settings {
  latencyMs?: number;
  /** For each user. Null turns it off. */
  rateLimit?: RateLimit | null;
  /** Refuses everyone but the person, who is an administrator. */
  maintenance?: boolean;
  /** Merged into the quirks in force. */
  quirks?: Partial<Quirks>;
  /** Keeps the bodies of requests and replies in the log. */
  logBodies?: boolean;
}

export function createControls(world: World, front: Front, service: Doc, person: Doc) {
  const { store, access } = world;
  /** The first is of the server as it was new. */
  const backups = [checkpoint(world)];

  function restore(backup: number): void {
    if (!backups[backup]) throw invalid(`There is no backup number ${backup}.`);
    backups[backup].restore();
  }

  /** A user by id, user name or API key. */
  function userId(who: string = service.Id): string {
    const id = access.keys.get(who) ?? store.all('User').find((user) => user.Id === who || user.Username === who)?.Id;
    if (!id) throw notFound(who);
    return id;
  }

  function project(idOrName: string): Doc {
    const doc = store.find('Project', idOrName) ?? store.all('Project').find((each) => sameText(each.Name, idOrName));
    if (!doc) throw notFound(idOrName);
    return doc;
  }

  return {
    configure({ latencyMs, rateLimit, maintenance, quirks, logBodies }: Settings): void {
      const unknown = Object.keys(quirks ?? {}).find((name) => !(name in DEFAULT_QUIRKS));
      if (unknown) throw invalid(`There is no quirk named '${unknown}'.`);
      world.quirks = { ...world.quirks, ...quirks };
      world.maintenance = maintenance ?? world.maintenance;
      front.latencyMs = latencyMs ?? front.latencyMs;
      front.logBodies = logBodies ?? front.logBodies;
      if (rateLimit !== undefined) front.limiter = rateLimit ? new RateLimiter(rateLimit) : undefined;
    },

    /** The logged requests that can change something. */
    writes: () => front.requests.filter(({ method, path }) => method !== 'GET' && !path.endsWith('/token/v1')),
    resetRequests: () => void front.requests.splice(0),

    /** In-process, the result's `hits` stays current. */
    injectFault: (fault: Fault) => front.faults.add(fault),
    faults: () => front.faults.all,
    /** Removes one fault, or all. */
    clearFaults: (id?: number) => front.faults.clear(id),

    /** A stored document with its secrets in plain text. A tenant comes with its values as `Variables`. */
    reveal(id: string): Doc {
      const entry = store.entry(id);
      if (!entry) throw notFound(id);
      const values =
        entry.kind === 'Tenant' ? { Variables: store.referring('TenantVariables', entry.doc.Id)[0].Variables } : {};
      return revealed({ ...entry.doc, ...values });
    },

    /** Every stored document with its secrets in plain text, and the route of its kind. */
    documents: (): { kind: string; route: string; doc: Doc }[] =>
      revealed(store.entries().map(({ kind, doc }) => ({ kind, route: world.kind(kind).route, doc }))),

    /** The audit log, oldest first, with each document before and after, and its secrets in plain text. */
    changes: (): { user: string; before?: Doc; after?: Doc }[] =>
      revealed(world.audit.entries.map(({ user, before, after }) => ({ user: user.Username, before, after }))),

    /** Every stored version of a process, oldest first. Takes its id, or its project's or runbook's. */
    processVersions(id: string): Doc[] {
      const owner = store.entry(id)?.doc;
      const versions = world.history.get(owner?.DeploymentProcessId ?? owner?.RunbookProcessId ?? id);
      if (!versions) throw notFound(id);
      return plain(versions);
    },

    /** Gives the number to restore it by. */
    backup: () => backups.push(checkpoint(world)) - 1,
    /** Puts back the documents, the audit log and the next ids. Keys and the `InstallationId` stay. */
    restore,
    /** Another server answers from now on, to the same keys: a new one, or one that holds what a backup does. */
    replaceServer(backup = 0): void {
      restore(backup);
      world.installationId = randomUUID();
    },
    moveClock: (ms: number) => void (world.quirks = { ...world.quirks, clockSkewMs: world.quirks.clockSkewMs + ms }),

    /** The person clones a project, a runbook or a tenant. Gives the clone's id. */
    clone(id: string, name: string): string {
      const { kind, doc } = store.entry(id) ?? {};
      if (!doc) throw notFound(id);
      const call = { ...callAs(world, person), spaceId: doc.SpaceId, body: { Name: name, Clone: id } };
      return createOrClone(call, kind!).Id;
    },

    /** In-process only. What the task changes is logged as one import, which names only the space. */
    imported(task: () => void): void {
      const from = world.audit.entries.length;
      task();
      const space = store.find('Space', world.audit.entries.splice(from)[0].spaceId!);
      world.audit.add(callAs(world, person), world.kind('Space'), 'ProjectImportCompleted', undefined, {
        ...space,
        SpaceId: space!.Id,
      });
    },

    convertToGit: (idOrName: string, { runbooks = false } = {}) =>
      convertToGit(callAs(world, person), project(idOrName), runbooks),

    /** Branches off a project in Git. Later commits do not change the variables there. */
    fork(idOrName: string, branch: string) {
      const folder = folderAt(world, project(idOrName).PersistenceSettings)!;
      folder.branches.push(branch);
      folder.forks = { ...folder.forks, [branch]: folder.variables };
    },

    /** The folders of repositories that conversions have written to, with their commits. */
    gitFolders: () => plain(foldersOf(world)),

    /** Ends a health check of a target or a worker, in which its Tentacle reports a version. */
    reportHealth: (id: string, health: string, version?: string) =>
      reportHealth(callAs(world, person), id, health, version),

    /** The versions that every feed has of a package, newest first. */
    setPackageVersions: (packageId: string, versions: string[]) =>
      void world.packages.set(packageId.toLowerCase(), versions),

    /** Adds a service account without permissions, and returns its API key. */
    addUser(username: string): string {
      const user = provide(callAs(world, person), 'User', {
        Username: username,
        DisplayName: username,
        IsService: true,
      });
      const key = newApiKey();
      access.keys.set(key, user.Id);
      return key;
    },

    addKey({ user, key = newApiKey(), expires }: { user?: string; key?: string; expires?: string } = {}): string {
      if (expires) access.keyExpiries.set(key, expires);
      access.keys.set(key, userId(user));
      return key;
    },
    revokeKey: (key: string) => void access.keys.delete(key),

    ...roleControls(callAs(world, person), userId),

    /** Lets a JWT be exchanged for an access token, and returns the service account's id. */
    addOidcIdentity({
      user,
      ...identity
    }: Partial<Omit<OidcIdentity, 'userId'>> & { subject: string; user?: string }): string {
      const added = { serviceAccountId: randomUUID(), tokenLifetimeSeconds: 3600, ...identity, userId: userId(user) };
      access.identities.push(added);
      return added.serviceAccountId;
    },
    revokeAccessTokens: () => access.tokens.clear(),
  };
}
