/** An edit also replaces what people changed while nobody looked, as during a pause. That is recorded, as drift is. */
import { isByOperator, type AuditEvent, type Doc } from '../octopus/index.js';
import { viewOf, viewsBefore } from './adoption.js';
import type { Attempt } from './attempt.js';
import { diff, pathsOf, type Difference } from './diff.js';
import type { Plan } from './plan.js';
import { overlaps } from './view.js';

/** Only status has a use for it. */
export const viewDigest = ({ request, digester }: Attempt, { actualView }: Plan) =>
  request.checkpoint && digester.of(actualView).slice(0, 10);

/** The changes that others made to each document after our last save of it. */
export function sinceApplied(events: AuditEvent[]): AuditEvent[] {
  const applied = (id?: string) => events.findIndex((event) => isByOperator(event) && event.subject?.id === id);
  return events.filter(({ subject }, index) => applied(subject?.id) < 0 || index < applied(subject?.id));
}

/** The differences at which the audit log shows someone's change. It is asked only if the object is not as we left it. */
export async function overwrittenBy(attempt: Attempt, actual: Doc, plan: Plan): Promise<Difference[]> {
  const { request, binding, documents } = attempt;
  const { key, view } = binding.memoryOf(actual);
  if (!request.checkpoint || !key || plan.differences.length === 0 || view === viewDigest(attempt, plan)) return [];
  // A log that is failing must not stop every edit.
  const { events = [] } = (await documents.history(actual).catch(() => undefined)) ?? {};
  const since = sinceApplied(events);
  const now = await viewOf(attempt, actual, false);
  const changed = (await viewsBefore(attempt, actual, since)).flatMap((view) => pathsOf(diff(now, view)));
  return plan.differences.filter(({ path }) => changed.some((each) => overlaps(path, each)));
}
