/** Secrets that the spec declares and people set. One that is empty may never have had a value, or may have lost it. */
import type { Memory } from '../api/status.js';
import {
  asText,
  COLLECTIONS,
  historyOf,
  isByOperator,
  lastChangeToName,
  ownerIn,
  type Collection,
  type Doc,
} from '../octopus/index.js';
import type { Attempt } from './attempt.js';
import { appliesWithoutStatus } from './decide.js';
import { shortDigest } from './secrets.js';
import type { Plan } from './plan.js';
import { Problem } from './problem.js';
import { listed } from '../text/words.js';
import type { SyncResult } from './request.js';
import { isEmpty } from './view.js';

type Kept = NonNullable<Memory['keptSecrets']>;

/**
 * Octopus does not show whether a variable has a value. One that we made is empty until someone else saves its set, and
 * again when a restore takes that save back.
 * @param version That of its set now.
 */
function stateOfVariable(key: string, version: string, record: Kept, wasEmpty: boolean, hadValue: boolean) {
  const [setAt, now, emptyAt] = [record.setAt?.[key], Number(version), Number(record.version ?? version)];
  if (!wasEmpty) return { isEmpty: now < Number(setAt ?? 0), setAt };
  if (now > emptyAt) return { isEmpty: false, setAt: version };
  // A restore may also bring a lost value back.
  return { isEmpty: now === emptyAt || !hadValue || now < Number(setAt ?? 0), setAt };
}

/**
 * Brings the record in the binding up to date, and puts the empty ones into the result.
 * @param willWrite Our own save is about to change the version, and must not pass for a person's.
 */
export function trackKeptSecrets({ binding, result }: Attempt, { kept }: Plan, willWrite = false): void {
  const before = binding.memory.keptSecrets ?? {};
  const { hadValue = [], empty = [] } = before;
  const [had, wasEmpty] = [new Set(hadValue), new Set(empty)];
  const all = [...kept].map(([path, state]) => {
    const key = shortDigest(path);
    const { isEmpty, setAt } =
      typeof state === 'boolean'
        ? { isEmpty: !state, setAt: before.setAt?.[key] }
        : stateOfVariable(key, state.version, before, wasEmpty.has(key), had.has(key));
    return { path, key, isEmpty, setAt, hadValue: !isEmpty || had.has(key) };
  });
  const empties = all.filter(({ isEmpty }) => isEmpty);
  const [hidden] =
    willWrite || empties.length === 0 ? [] : [...kept.values()].filter((state) => typeof state !== 'boolean');
  // Until the write has succeeded, a place that the spec now fills from a Secret must still be known to have been kept.
  const handedOver = willWrite ? hadValue.filter((key) => !all.some((each) => each.key === key)) : [];
  const versions = all.flatMap(({ key, setAt }) => (setAt ? [[key, setAt] as const] : []));
  const record = {
    hadValue: [...all.filter((each) => each.hadValue).map(({ key }) => key), ...handedOver],
    empty: empties.map(({ key }) => key),
    ...hidden,
    ...(versions.length > 0 && { setAt: Object.fromEntries(versions) }),
  };
  binding.remember({ keptSecrets: all.length + handedOver.length > 0 ? record : undefined });
  result.emptySecrets = empties.map(({ path, hadValue }) => ({ path, isLost: hadValue }));
}

/** Whether a person deleted an object of ours that had this name. */
async function wasDeleted({ request: { space } }: Attempt, collection: Collection, name: string, projectId?: string) {
  const { prefix } = COLLECTIONS[collection];
  const event = prefix && (await lastChangeToName(space, prefix, name, projectId, ['Deleted']));
  if (!event || isByOperator(event)) return false;
  const { id, before } = event.subject!;
  return !!ownerIn(asText(before.Description)) || (await historyOf(space, [id])).events.some(isByOperator);
}

/** Whether the write makes again what was deleted. What went with a project is not logged, so the project stands for it. */
async function remakes(attempt: Attempt, actual: Doc | undefined, plan: Plan): Promise<boolean> {
  const { adapter, context, request } = attempt;
  const withProject = () => wasDeleted(attempt, 'projects', context.project.Name);
  if (actual) return adapter.ownership.by === 'project' && isEmpty(plan.actualView) && withProject();
  return request.isProjectNew
    ? withProject()
    : wasDeleted(attempt, adapter.collection, context.name, request.projectId);
}

/** Before a write. The command line has no record of which secrets had values, so those of a deleted object count as lost. */
export async function recallKeptSecrets(attempt: Attempt, actual: Doc | undefined, plan: Plan): Promise<void> {
  const { request, binding } = attempt;
  if (plan.kept.size === 0 || binding.memory.keptSecrets || !appliesWithoutStatus(request)) return;
  if (await remakes(attempt, actual, plan))
    binding.remember({ keptSecrets: { hadValue: [...plan.kept.keys()].map(shortDigest) } });
}

export function throwIfLost({ emptySecrets = [] }: SyncResult): void {
  const lost = emptySecrets.filter(({ isLost }) => isLost).map(({ path }) => path);
  if (lost.length === 0) return;
  const advice = 'Set it again in Octopus, or give it from a Secret';
  throw new Problem(
    'SecretLost',
    `A secret that is kept in Octopus had a value, and has none now: ${listed(lost)}. ${advice}`,
  );
}
