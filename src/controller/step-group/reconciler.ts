import { DeploymentProcess } from '../../api/deployment-process.js';
import { OctopusProjectSet } from '../../api/project-set.js';
import { OctopusRunbook } from '../../api/runbook.js';
import type { Reason } from '../../api/status.js';
import { OctopusStepGroup } from '../../api/step-group.js';
import { baseStatus, conditionOf, nextRun, type Failure, type Statement } from '../conditions.js';
import { Gatherer } from '../debounce.js';
import { titleOf } from '../project-set/marks.js';
import type { Reconciler, Resource, Run, Services } from '../reconciler.js';
import type { Outcome } from '../../kube/queue.js';
import { digestOf, usesOf } from './uses.js';

/** A set reads a group itself only to roll it out. */
const USERS = [DeploymentProcess.kind, OctopusRunbook.kind, OctopusProjectSet.kind];

const topicOf = (namespace: string | undefined, name: string) => `users of group ${namespace}/${name}`;

/** What a group goes by. */
const stateOf = (user: Resource | undefined) =>
  JSON.stringify([usesOf(user), user?.metadata.deletionTimestamp, user && conditionOf(user, 'Ready')]);

function judge(group: Resource, resources: Resource[]): Failure | Statement {
  const digest = digestOf(group.spec as object);
  const useOf = (user: Resource) => usesOf(user).find(({ name }) => name === group.metadata.name);
  const users = resources.filter((user) => useOf(user) && !user.metadata.deletionTimestamp);
  const behind = users.filter((user) => useOf(user)!.digest !== digest || !useOf(user)!.applied);
  const waited = behind.filter((user) => conditionOf(user, 'Ready')?.reason !== 'Suspended');

  // A stall over an earlier version of the group says nothing of this one.
  const stalled = waited.find((user) => useOf(user)!.digest === digest && conditionOf(user, 'Stalled'));
  if (stalled) {
    const { reason, message } = conditionOf(stalled, 'Stalled')!;
    return { reason: reason as Reason, message: `${titleOf(stalled)} cannot apply it: ${message}` };
  }
  if (waited[0]) {
    const progress = `${users.length - behind.length} of ${users.length} users have applied it`;
    return { reason: 'Progressing', message: `${progress}. Waiting for ${titleOf(waited[0])}` };
  }
  const paused = behind[0] && `, but for ${behind.length} suspended, such as ${titleOf(behind[0])}`;
  const message = users.length === 0 ? 'Nothing uses it' : `Its users have applied it${paused ?? ''}`;
  return { status: 'True', reason: 'Synced', message };
}

/** A group is Ready when its users have applied it, so that Flux and Argo CD wait for a commit that edits only a group. */
export class StepGroupReconciler implements Reconciler {
  readonly kinds = [OctopusStepGroup.kind];

  constructor(private readonly services: Services) {
    const gatherer = new Gatherer((topic) => services.announce(topic));
    services.cluster.onChange((previous, current) => {
      const uses = [...usesOf(previous), ...usesOf(current)];
      if (uses.length === 0 || stateOf(previous) === stateOf(current)) return;
      for (const { name } of uses) gatherer.announceSoon(topicOf((current ?? previous)!.metadata.namespace, name));
    });
  }

  async reconcile(group: Resource, run: Run): Promise<Outcome> {
    const { cluster, options } = this.services;
    const { namespace, name } = group.metadata;
    if (!cluster.isAssigned(group)) return { next: 'done' };
    run.watch(topicOf(namespace, name));

    // The cache lacks other shards' resources, and no watch tells of them.
    const isSharded = !!options.shardSelector;
    const listed = USERS.map(async (kind) =>
      isSharded
        ? cluster.client.list<Resource>(cluster.typeOf(kind), { namespace })
        : cluster.list(kind).filter(({ metadata }) => metadata.namespace === namespace),
    );
    const result = judge(group, (await Promise.all(listed)).flat());
    await cluster.setStatus(group, baseStatus(group, result));
    return isSharded
      ? nextRun('status' in result ? undefined : { ...result, reason: 'Progressing' }, undefined)
      : { next: 'done' };
  }
}
