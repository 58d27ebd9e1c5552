/** A dry run that goes on as a real pass would, for a caller whose adapters keep writes in memory. */
import { carryOut, type Grounds } from './carry-out.js';
import { decide, type Seen } from './decide.js';

export async function foresee({ attempt, actual, plan, seen }: Omit<Grounds, 'due'>): Promise<void> {
  const { adapter, request, result } = attempt;
  const { overlooks, hasStatus } = request.forecast!;
  // Without a marker, only the operator's status says whose an object is.
  const mayBeRecorded = hasStatus && adapter.ownership.by !== 'marker';
  const isPassed =
    seen.obstacle && ((mayBeRecorded && seen.obstacle.reason === 'AlreadyExists') || overlooks(seen.obstacle));
  // The operator's notice is configurable, so other words in a marker are no difference.
  const marker = hasStatus && plan.marker === 'outdated' ? 'current' : plan.marker;
  const asWriting: Seen = {
    ...{ ...seen, mode: 'write', inputsChanged: !seen.recovering, marker },
    obstacle: isPassed ? undefined : seen.obstacle,
    owned: seen.owned || mayBeRecorded || !!isPassed,
    // A difference is still confirmed by a single read, but no write depends on one.
    exact: seen.exact || seen.differences.length === 0,
  };
  const decision = decide(asWriting);
  if (decision.is !== 'retry') {
    // What a pass that fails would have changed is still worth seeing.
    result.changes = plan.differences;
    result.views = { before: actual && plan.actualView, after: plan.desiredView };
  }

  // Its project need not be read again, since nothing is sent.
  const asPlanned = { attempt: { ...attempt, projectReadAt: Infinity }, actual, plan: { ...plan, marker } };
  await carryOut(decision, { ...asPlanned, seen: asWriting, due: { secrets: [] } });
  if (decision.is !== 'leaveUnowned') result.secrets = plan.secretPaths;
}
