/** What an export would take away when it first adopts an object on the server that it came from. */
import { asDoc, idOf, isDoc, type Doc } from '../octopus/index.js';
import { unmarked } from './adapter.js';
import type { Attempt } from './attempt.js';
import { openContext } from './context.js';
import type { Seen } from './decide.js';
import { diff, pathsOf, type Difference } from './diff.js';
import type { Plan } from './plan.js';
import { Problem } from './problem.js';
import { isEmpty, isWithin, own } from './view.js';

const MAX_SHOWN = 10;

/** Whether Octopus holds something that would be gone afterwards, and not just replaced. */
function lacks(desired: unknown, actual: unknown): boolean {
  if (isEmpty(actual) || isEmpty(desired)) return !isEmpty(actual);
  if (isDoc(actual)) return Object.entries(actual).some(([key, held]) => lacks(own(asDoc(desired), key), held));
  if (!Array.isArray(actual) || !Array.isArray(desired)) return false;
  return actual.some((held, index) => (isDoc(held) ? lacks(desired[index], held) : !desired.includes(held)));
}

const isLoss = ({ desired, actual }: Difference) => lacks(desired, actual);

async function lossesOf({ adapter, subject }: Attempt, actual: Doc, plan: Plan): Promise<string[]> {
  if (plan.differences.length === 0) return [];
  // A terse view leaves defaults out, so there a reset looks like a removal.
  const terse = (doc: Doc) =>
    adapter.mapping.read(unmarked(adapter, doc), openContext({ ...subject, terse: true, readOnly: true }).context);
  const resets = pathsOf(diff(await terse(plan.desired), await terse(actual)).filter(isLoss));
  return pathsOf(plan.differences.filter((each) => isLoss(each) || resets.some((path) => isWithin(each.path, path))));
}

export async function adoptionOf(attempt: Attempt, actual: Doc, plan: Plan): Promise<Seen['adoption']> {
  const { adapter, before, request } = attempt;
  const { exported, allowDestructive = false } = request.resource.spec;
  const isMarked = adapter.ownership.by === 'marker' && plan.marker !== 'absent';
  const isRecorded = before.memory?.owned && before.id === idOf(actual);
  if (!exported?.server || isMarked || isRecorded || request.adopted) return undefined;
  if (exported.server !== (await request.space.server.installationDigest())) return undefined;
  return { losses: await lossesOf(attempt, actual, plan), allowed: allowDestructive };
}

export function staleExport({ adoption }: Seen): Problem {
  const losses = adoption?.losses ?? [];
  const more = losses.length > MAX_SHOWN ? ` and ${losses.length - MAX_SHOWN} more` : '';
  const loss = `Adopting it would remove or reset ${losses.slice(0, MAX_SHOWN).join(', ')}${more}`;
  const advice = 'Export again to keep that, or set allowDestructive: true to go ahead';
  return new Problem(
    'DestructiveChange',
    `${loss}, which may have been added in Octopus since this export was made. Nothing was written. ${advice}`,
  );
}
