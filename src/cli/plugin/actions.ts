/** suspend, resume and reconcile: each sets annotations, and waits for the operator's answer. */
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { durationMs } from '../../api/duration.js';
import { duration } from '../../api/fields.js';
import { REQUESTED_AT, SUSPENDED, suspensionIn } from '../../api/meta.js';
import { definitionOf } from '../../api/registry.js';
import { typeOf } from '../../controller/cluster.js';
import type { Managed } from '../../controller/managed/resource.js';
import { kindOf } from '../../kinds/registry.js';
import { EXIT, type Terminal } from '../terminal.js';
import { listed } from '../../text/words.js';
import { sectionOf } from './drift.js';
import { withEstate, type ClusterFlags, type Estate } from './estate.js';
import { showStatus, stateOf, treesOf } from './status.js';

/** Flux removes whatever a manager named kubectl… has set and Git lacks. It leaves other managers' fields. */
const FIELD_MANAGER = 'octopus-cli';
const POLL_MS = 250;

interface Flags extends ClusterFlags {
  timeout: string;
  reason?: string;
}

const typeFor = ({ kind }: Managed) => typeOf(definitionOf(kind)!);
const isSuspended = (resource: Managed) => stateOf(resource).word === 'Suspended';

/** Status keeps the last correction for good, so only one that it did not show before is news. */
function undoneSince(before: Managed['status'], resource: Managed): Managed[] {
  const { drift = [], driftedAt } = resource.status ?? {};
  const undone = drift.filter(({ corrected }) => corrected);
  const isKnown = (entry: unknown) =>
    driftedAt === before?.driftedAt && before?.drift?.some((each) => isDeepStrictEqual(each, entry));
  return undone.every(isKnown) ? [] : [{ ...resource, status: { ...resource.status, drift: undone } }];
}

/** The resources of one command. It keeps each of them up to date, in place. */
class Errand {
  readonly all: Managed[];

  constructor(
    private readonly terminal: Terminal,
    readonly estate: Estate,
    readonly timeoutMs: number,
  ) {
    this.all = estate.families.flat();
  }

  async annotate(resources: Managed[], annotations: Record<string, string | null>): Promise<void> {
    for (const resource of resources) {
      const { metadata } = resource;
      const patch = { metadata: { uid: metadata.uid, annotations } };
      Object.assign(
        resource,
        await this.estate.client.mergePatch(typeFor(resource), metadata, patch, { fieldManager: FIELD_MANAGER }),
      );
    }
  }

  /** False when time runs out first. */
  async waitUntil(isDone: (resource: Managed) => boolean): Promise<boolean> {
    const { client, titleOf } = this.estate;
    const progress = this.terminal.progress('Waiting for the operator');
    const deadline = performance.now() + this.timeoutMs;
    for (;;) {
      const pending = this.all.filter((resource) => !isDone(resource));
      if (pending.length === 0) return true;
      if (performance.now() >= deadline) {
        this.terminal.error(`Gave up waiting for ${listed(pending.map(titleOf))}. The request stands`);
        return false;
      }
      progress(this.all.length - pending.length, this.all.length);
      await sleep(POLL_MS);
      for (const resource of pending) {
        const current = await client.get<Managed>(typeFor(resource), resource.metadata);
        if (!current) throw new Error(`${titleOf(resource)} has been deleted`);
        Object.assign(resource, current);
      }
    }
  }

  /** Asks for a pass, and shows its result. @param annotations For the targets, and not their children. */
  async requestPass(annotations: Record<string, null> = {}): Promise<number> {
    const before = this.all.map(({ status }) => status);
    const stamp = new Date().toISOString();
    for (const resource of this.all)
      await this.annotate([resource], { ...(this.estate.isNamed(resource) && annotations), [REQUESTED_AT]: stamp });
    if (this.timeoutMs === 0) return EXIT.ok;
    const staysSuspended = (resource: Managed) =>
      !!resource.spec?.suspend ||
      [resource, this.estate.parentOf(resource)].some((each) => each && suspensionIn(each.metadata));
    const isAnswered = ({ metadata, status }: Managed) =>
      status?.lastHandledRequestedAt === metadata.annotations?.[REQUESTED_AT];
    const inTime = await this.waitUntil(
      (resource) => isAnswered(resource) && (stateOf(resource).mood !== 'waiting' || staysSuspended(resource)),
    );
    const code = showStatus(this.terminal, this.estate, this.estate.families);
    this.#showUndone(this.all.flatMap((resource, index) => undoneSince(before[index], resource)));
    return Math.max(code, inTime ? EXIT.ok : EXIT.notInSync);
  }

  #showUndone(resources: Managed[]): void {
    if (resources.length === 0) return;
    const [{ terminal }, { titleOf }] = [this, this.estate];
    terminal.result(resources.map((each) => `\n${sectionOf(each, titleOf(each), terminal.colors('stdout'))}`).join(''));
    terminal.warn(
      `Undid changes made in Octopus to ${listed(resources.map(titleOf))} (- declared, + undone). To get them back, apply manifests that have them`,
    );
  }
}

const command =
  (task: (errand: Errand, terminal: Terminal, flags: Flags) => Promise<number>) =>
  (terminal: Terminal, flags: Flags, ...targets: string[]) => {
    if (!duration('').safeParse(flags.timeout).success)
      throw new Error(`--timeout: "${flags.timeout}" is not a duration. Write it as 30s, 5m or 1h`);
    return withEstate(flags, targets, terminal.warn.bind(terminal), (estate) =>
      task(new Errand(terminal, estate, durationMs(flags.timeout)), terminal, flags),
    );
  };

export const reconcileCommand = command((errand) => errand.requestPass());

export const resumeCommand = command((errand) => errand.requestPass({ [SUSPENDED]: null }));

export const suspendCommand = command(async (errand, terminal, { reason = '' }) => {
  const { estate } = errand;
  const other = errand.all.find(({ kind }) => !kindOf(kind));
  if (other)
    throw new Error(`${estate.titleOf(other)} writes nothing to Octopus itself. Suspend the projects that it serves`);
  // A project's annotation covers its children. The word "false" would say the opposite.
  await errand.annotate(
    estate.families.map(([head]) => head),
    { [SUSPENDED]: reason === 'false' ? '"false"' : reason },
  );
  if (errand.timeoutMs === 0) return EXIT.ok;
  const inTime = await errand.waitUntil(isSuspended);
  terminal.result(treesOf(estate.families, estate, terminal.colors('stdout')));
  if (inTime)
    terminal.say(
      'Suspended. Bring what you change in Octopus into Git, and resume only once that is applied to the cluster, or it will be undone.',
    );
  return inTime ? EXIT.ok : EXIT.notInSync;
});
