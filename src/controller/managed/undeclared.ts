import { OctopusProject } from '../../api/project.js';
import type { SyncResult } from '../../engine/index.js';
import { undeclaredParts } from '../../kinds/project/undeclared.js';
import { OctopusError, topics } from '../../octopus/index.js';
import type { Access } from '../connection/access.js';
import type { Managed } from './resource.js';

const MAX_SHOWN = 100;

/** `status.undeclared` after a pass. Where Octopus cannot say, it stays as it was. */
export async function undeclaredAfter(
  { kind, spec = {}, status }: Managed,
  { id, memory, action, problem }: SyncResult,
  access: Access,
): Promise<string[] | undefined> {
  if (kind !== OctopusProject.kind || !id || !memory?.owned || spec.driftPolicy === 'Ignore') return undefined;
  if (problem) return status?.undeclared;
  access.watch(topics.parts(id));
  try {
    const paths = await undeclaredParts(access.space, { id, spec, isNew: action === 'created' });
    return paths.length > 0 ? paths.slice(0, MAX_SHOWN) : undefined;
  } catch (error) {
    if (error instanceof OctopusError) return status?.undeclared;
    throw error;
  }
}
