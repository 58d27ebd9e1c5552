/** What the probe may write to. The client asks before each request, so no experiment can reach anything else. */
import { randomBytes } from 'node:crypto';
import { asDoc, asDocs, asText, idOf, NotSent } from '../../../octopus/index.js';
import type { Doc, RequestFilter, Reply, Request } from '../../../octopus/index.js';

/** The probe's objects are in these, or in one of its projects. Tenants come first, as they are removed first. */
export const SCRATCH_COLLECTIONS = ['tenants', 'projects'] as const;
export type ScratchCollection = (typeof SCRATCH_COLLECTIONS)[number];

/** How the names of every run's objects begin. Later releases find leftovers by this and by the mark. */
export const ANY_RUN = 'octopus-operator-probe-';
const RUN = new RegExp(`^${ANY_RUN}[0-9a-f]{12}`);

export const newRun = () => ANY_RUN + randomBytes(6).toString('hex');

const markOf = (run: string) => `[scratch object of ${run}]`;

export const scratchDescription = (run: string) =>
  `Made by "octopus-operator doctor --probe" for a moment. It is safe to delete. ${markOf(run)}`;

/** The run that made an object, if both its name and its description say so. */
export function runOf(doc: Doc): string | undefined {
  const run = RUN.exec(asText(doc.Name).toLowerCase())?.[0];
  return run && asText(doc.Description).includes(markOf(run)) ? run : undefined;
}

/** Every write that there is need for, below the space. `*` stands for an id of ours. */
const WRITES = new Set([
  ...SCRATCH_COLLECTIONS.flatMap((each) => [`POST ${each}`, `PUT ${each}/*`, `DELETE ${each}/*`]),
  ...['channels', 'runbooks'].flatMap((each) => [`POST projects/*/${each}`, `DELETE projects/*/${each}/*`]),
  ...['channels/*', 'deploymentprocesses', 'variables'].map((each) => `PUT projects/*/${each}`),
]);

export interface Scratch {
  collection: ScratchCollection;
  id: string;
  name: string;
}

export class Fence implements RequestFilter {
  /** The projects and tenants of ours that replies have shown, and that have not been deleted since. */
  readonly standing = new Map<string, Scratch>();
  /** How many creates of a project or tenant may have landed unseen. */
  unanswered = 0;
  /** The latest reply, for experiments about its status or headers. */
  latest?: Reply;
  readonly #ours = new Set<string>();
  #spaceId?: string;
  #runs: readonly string[] = [];

  /** Until this is called, it admits only reads. */
  open(spaceId: string, runs: readonly string[]): void {
    this.#spaceId = spaceId;
    this.#runs = runs;
  }

  admit(request: Request): void {
    if (request.method === 'GET') return;
    if (!this.#allows(request)) throw new NotSent(request, 'the probe writes only to what it made');
    if (request.method === 'POST' && request.path.length === 3) this.unanswered++;
  }

  /** An id is ours only once Octopus has shown it with our name and mark, or in one of our projects. */
  saw({ method, path: [, spaceId, first, id, ...rest] }: Request, reply: Reply): void {
    this.latest = reply;
    const collection = SCRATCH_COLLECTIONS.find((each) => each === first);
    if (!collection || spaceId !== this.#spaceId) return;
    const body = asDoc(reply.json);
    const docs = (Array.isArray(body.Items) ? asDocs(body.Items) : [body]).filter(idOf);
    if (rest.length > 0) {
      for (const doc of docs) if (this.#ours.has(asText(doc.ProjectId ?? doc.OwnerId))) this.#ours.add(idOf(doc));
      return;
    }
    for (const doc of docs.filter((each) => this.#isMarked(each))) this.#stands(collection, doc);
    if (method === 'POST' && reply.status >= 400 && reply.status < 500) this.unanswered--;
    if (method === 'DELETE' && id && reply.status < 300) this.standing.delete(id);
  }

  /** Records an object. A new one accounts for one create, whether it shows in the reply or in a later list. */
  #stands(collection: ScratchCollection, doc: Doc): void {
    const id = idOf(doc);
    if (!this.#ours.has(id) && this.unanswered > 0) this.unanswered--;
    this.#ours.add(id);
    this.standing.set(id, { collection, id, name: asText(doc.Name) });
  }

  #isMarked(doc: Doc): boolean {
    return this.#runs.includes(runOf(doc) ?? '');
  }

  #allows({ method, path: [api, spaceId, ...below], query, body }: Request): boolean {
    const route = below.map((segment) =>
      this.#ours.has(segment) ? '*' : encodeURIComponent(segment).replace('*', ''),
    );
    if (api !== 'api' || spaceId !== this.#spaceId || query || !WRITES.has(`${method} ${route.join('/')}`))
      return false;
    const doc = asDoc(body);
    // A server may go by the ids in the body, and not by those in the route.
    const named = [doc.Id, doc.ProjectId, doc.OwnerId, ...Object.keys(asDoc(doc.ProjectEnvironments))];
    if (named.some((id) => id != null && !this.#ours.has(asText(id)))) return false;
    // Without its name and mark, an object could not be found again after a crash.
    return method === 'DELETE' || below.length > 2 || this.#isMarked(doc);
  }
}
