/** The order of work, for the operator's queue and for the commands. */
import type { CommonSpec } from '../api/common.js';
import { OctopusProject } from '../api/project.js';
import { kinds } from '../kinds/registry.js';

const RANKS = new Map(kinds.map(({ definition }, index) => [definition.kind, index]));

/** Lower goes first. The registry has what others refer to first, and so a project before its parts. */
export const rankOf = (kind: string) => RANKS.get(kind) ?? -1;

interface Resource {
  kind: string;
  metadata: { name: string };
  spec?: Pick<CommonSpec, 'projectRef'>;
}

/** The name of the OctopusProject that a resource is, or is a part of. */
export const projectNameOf = ({ kind, metadata, spec }: Resource) =>
  kind === OctopusProject.kind ? metadata.name : spec?.projectRef?.name;
