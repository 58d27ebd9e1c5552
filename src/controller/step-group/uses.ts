/** A resource records in its status which step groups it has read, so that a group can tell when it has been applied. */
import { createHash } from 'node:crypto';
import type { BaseStatus, GroupUse } from '../../api/status.js';
import { OctopusStepGroup } from '../../api/step-group.js';
import type { Resource } from '../resource.js';

/** What status calls a group. */
export const useName = (kind: string, name: string) => (kind === OctopusStepGroup.kind ? name : `${kind}/${name}`);

const digests = new WeakMap<object, string>();

/** Of the spec, since generations start again when a group is restored or made anew. */
export function digestOf(spec: object): string {
  if (!digests.has(spec))
    digests.set(spec, createHash('sha256').update(JSON.stringify(spec)).digest('hex').slice(0, 12));
  return digests.get(spec)!;
}

export const usesOf = (resource: Resource | undefined) =>
  (resource?.status as { stepGroups?: GroupUse[] } | undefined)?.stepGroups ?? [];

/**
 * The new status with the groups in it.
 * @param read The spec of each group that the run has read, by name.
 */
export function withUses<Status extends BaseStatus>(resource: Resource, status: Status, read: Map<string, object>) {
  const applied = status.conditions?.find(({ type }) => type === 'Ready')?.status === 'True';
  // A run that failed may have stopped before it came to a group.
  const uses = new Map(applied ? [] : usesOf(resource).map((use) => [use.name, use]));
  for (const [name, spec] of read) {
    const digest = digestOf(spec);
    if (uses.get(name)?.digest !== digest) uses.set(name, { name, digest, applied });
  }
  const stepGroups = [...uses.keys()].sort().map((name) => uses.get(name)!);
  return { ...status, stepGroups: stepGroups.length > 0 ? stepGroups : undefined };
}
