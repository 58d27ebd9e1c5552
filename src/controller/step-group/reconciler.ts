import { DeploymentProcess } from '../../api/deployment-process.js';
import { OctopusProjectSet } from '../../api/project-set.js';
import { OctopusRunbook } from '../../api/runbook.js';
import type { Reason } from '../../api/status.js';
import { STEP_GROUP_KINDS } from '../../api/step-group.js';
import { baseStatus, conditionOf, nextRun, type Failure, type Statement } from '../conditions.js';
import { Debouncer } from '../debounce.js';
import { titleOf } from '../project-set/marks.js';
import { keyFor, type Reconciler, type Resource, type Run, type Services } from '../reconciler.js';
import type { Outcome } from '../../kube/queue.js';
import { digestOf, useName, usesOf } from './uses.js';

/** A set reads a group itself only to roll it out. */
const USERS = [DeploymentProcess.kind, OctopusRunbook.kind, OctopusProjectSet.kind];

/** @param use The group as its users' status calls it. Only that of a cluster's group holds a slash. */
const topicOf = (namespace: string | undefined, use: string) =>
  `users of group ${use.includes('/') ? '' : namespace}/${use}`;

const useOf = ({ kind, metadata }: Resource, user: Resource) =>
  usesOf(user).find(({ name }) => name === useName(kind, metadata.name));

/** What a group goes by. */
const stateOf = (user: Resource | undefined) =>
  JSON.stringify([usesOf(user), user?.metadata.deletionTimestamp, user && conditionOf(user, 'Ready')]);

function judge(group: Resource, users: Resource[]): Failure | Statement {
  const digest = digestOf(group.spec as object);
  const title = (user: Resource) => titleOf(user) + (group.metadata.namespace ? '' : ` in ${user.metadata.namespace}`);
  const behind = users.filter((user) => useOf(group, user)!.digest !== digest || !useOf(group, user)!.applied);
  const waited = behind.filter((user) => conditionOf(user, 'Ready')?.reason !== 'Suspended');

  // A stall over an earlier version of the group says nothing of this one.
  const stalled = waited.find((user) => useOf(group, user)!.digest === digest && conditionOf(user, 'Stalled'));
  if (stalled) {
    const { reason, message } = conditionOf(stalled, 'Stalled')!;
    return { reason: reason as Reason, message: `${title(stalled)} cannot apply it: ${message}` };
  }
  if (waited[0]) {
    const progress = `${users.length - behind.length} of ${users.length} users have applied it`;
    return { reason: 'Progressing', message: `${progress}. Waiting for ${title(waited[0])}` };
  }
  const paused = behind[0] && `, but for ${behind.length} suspended, such as ${title(behind[0])}`;
  const message = users.length === 0 ? 'Nothing uses it' : `Its users have applied it${paused ?? ''}`;
  return { status: 'True', reason: 'Synced', message };
}

/** A group is Ready when its users have applied it, so that Flux and Argo CD wait for a commit that edits only a group. */
export class StepGroupReconciler implements Reconciler {
  readonly kinds = STEP_GROUP_KINDS;
  /** The groups that had users here at their last run. */
  readonly #inUse = new Set<string>();

  constructor(private readonly services: Services) {
    const debouncer = new Debouncer((topic) => services.announce(topic));
    services.cluster.onChange((previous, current) => {
      const uses = [...usesOf(previous), ...usesOf(current)];
      if (uses.length === 0 || stateOf(previous) === stateOf(current)) return;
      for (const { name } of uses) debouncer.announceSoon(topicOf((current ?? previous)!.metadata.namespace, name));
    });
  }

  forget(group: Resource): void {
    this.#inUse.delete(keyFor(group));
  }

  async reconcile(group: Resource, run: Run): Promise<Outcome> {
    const { cluster, options } = this.services;
    const { namespace, name } = group.metadata;
    if (!cluster.isAssigned(group)) return { next: 'done' };
    run.watch(topicOf(namespace, useName(group.kind, name)));

    const users = await this.#usersOf(group);
    const hadUsers = this.#inUse.delete(run.key);
    if (users.length > 0) this.#inUse.add(run.key);
    // An operator that sees only some namespaces, and no user there, leaves the status to one that sees more.
    const seesPart = !namespace && options.watchNamespaces.length > 0;
    const result = judge(group, users);
    const status = { ...baseStatus(group, result), users: users.length };
    if (seesPart && !hadUsers && users.length === 0) await cluster.offerStatus(group, status);
    else await cluster.setStatus(group, status);
    // No watch tells of other shards' resources.
    return options.shardSelector
      ? nextRun('status' in result ? undefined : { ...result, reason: 'Progressing' }, undefined)
      : { next: 'done' };
  }

  async #usersOf(group: Resource): Promise<Resource[]> {
    const { namespace } = group.metadata;
    const users: Resource[] = [];
    for (const kind of USERS) {
      for await (const user of this.services.cluster.inAllShards(kind, namespace))
        if (useOf(group, user) && !user.metadata.deletionTimestamp) users.push({ ...user, spec: undefined });
    }
    return users;
  }
}
