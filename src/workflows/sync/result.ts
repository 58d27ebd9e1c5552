import type { Reason } from '../../api/status.js';
import type { Difference, Problem, Views } from '../../engine/index.js';
import { listed } from '../../text/words.js';
import type { Meaning } from '../analysis/meaning.js';
import type { Job } from './session.js';

/** What happened to one resource; in a diff, what would. */
export interface ResourceResult {
  kind: string;
  namespace: string;
  name: string;
  /** `observed` is a resource under `observeOnly` that differs, and `released` one whose object stays without an owner. */
  action:
    'created' | 'updated' | 'adopted' | 'unchanged' | 'observed' | 'suspended' | 'released' | 'deleted' | 'failed';
  /** Of a resource that the files no longer declare: what it stands for, in words. */
  object?: string;
  id?: string;
  /** Its page in Octopus. */
  url?: string;
  /** Secrets are hidden in these. */
  changes: Difference[];
  notes: string[];
  /** In a diff: the object as a spec, as it is and as it would be. Passwords are not hidden in these, so they are not printed. */
  views?: Views;
  error?: { reason: Reason; message: string };
}

/** A diff also says what its changes mean. */
export interface Report extends Partial<Meaning> {
  resources: ResourceResult[];
  /** What concerns no one resource. */
  warnings: string[];
}

export function resultOf(
  { manifest, namespace, outcome }: Job,
  result: Partial<ResourceResult> & Pick<ResourceResult, 'action'>,
  problem?: Problem,
): ResourceResult {
  return {
    kind: manifest.kind,
    namespace,
    name: manifest.metadata.name,
    id: outcome?.id,
    url: outcome?.url,
    changes: [],
    notes: [],
    ...result,
    ...(problem && { action: 'failed', error: { reason: problem.reason, message: problem.message } }),
  };
}

/** The report as it may be given out. */
export const withoutViews = (report: Report): Report => ({
  ...report,
  resources: report.resources.map(({ views, ...rest }) => rest),
});

export const hasFailures = ({ resources }: Report) => resources.some(({ error }) => error);

export const hasDifferences = ({ resources }: Report) =>
  resources.some(({ action }) => ['created', 'updated', 'released', 'deleted'].includes(action));

/** A note on the entries that the spec does not declare, and that stay. */
export function extrasNote({ outcome }: Job): string[] {
  const changed = new Set(outcome?.changes.map(({ path }) => path));
  const extras = outcome?.drift.filter(({ path, whole, desired }) => whole && !desired && !changed.has(path)) ?? [];
  if (extras.length === 0) return [];
  return [`In Octopus but not declared, and left there: ${listed(extras.map(({ path }) => path))}`];
}
