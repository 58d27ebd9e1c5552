import { OctopusDefaultRetention, RETENTION_TYPES, type DefaultRetentionSpec } from '../api/default-retention.js';
import { kind, Problem, type Mapping, type Gate, whenUpdated, type Change } from '../engine/index.js';
import { asDoc, asText, idOf, type Doc } from '../octopus/index.js';
import { whole } from '../octopus/permissions/needs.js';
import { periodOf } from './shared/retention.js';
import { keepsType } from './shared/subtypes.js';
import { hasAny, mayKeepLess } from './losses/history.js';
import { unlessSame } from './shared/codecs.js';

type Spec = DefaultRetentionSpec;

const FOREVER = { Strategy: 'Forever', QuantityToKeep: 0, Unit: 'Items' };

/** What a new space has. */
export const stockOf = (type: unknown): Doc =>
  type === 'RunbookRetention' ? { Strategy: 'Count', QuantityToKeep: 100, Unit: 'Items' } : FOREVER;

const mapping: Mapping<Spec> = {
  write({ retentionType, strategy, quantityToKeep, unit = 'Items' }, policy) {
    policy.RetentionType = retentionType;
    if (strategy === 'Forever') Object.assign(policy, FOREVER);
    else if (quantityToKeep) Object.assign(policy, { Strategy: 'Count', QuantityToKeep: quantityToKeep, Unit: unit });
    // Only resetOmitted gives a count without a quantity.
    else if (strategy) Object.assign(policy, stockOf(retentionType));
  },
  read(policy, { terse }) {
    const [retentionType, period] = [policy.RetentionType as Spec['retentionType'], periodOf(policy)];
    const isStock = JSON.stringify(period) === JSON.stringify(periodOf(stockOf(retentionType)));
    return { retentionType, ...(!(terse && isStock) && (period as Partial<Spec>)) };
  },
};

/** For each policy: the list that shows whether there is anything to lose, who may see it, and what would go. */
const AT_STAKE = {
  LifecycleRelease: ['releases', 'ReleaseView', 'releases, with their deployments,'],
  LifecycleTentacle: ['releases', 'ReleaseView', "earlier deployments' files on targets"],
  RunbookRetention: ['runbookRuns', 'RunbookRunView', 'runbook runs, with their logs,'],
} as const;

async function keepingLess({ desired, actual }: Change, gate: Gate) {
  if (!mayKeepLess(periodOf(desired), periodOf(actual))) return undefined;
  const [route, permission, what] = AT_STAKE[(gate.context.resource.spec as Spec).retentionType];
  await gate.see([permission]);
  if (!(await hasAny(gate, [route]))) return undefined;
  return `spec.quantityToKeep: Octopus would delete the ${what} that fall outside ${Number(desired.QuantityToKeep)} ${asText(desired.Unit).toLowerCase()}`;
}

export const defaultRetention = kind(OctopusDefaultRetention, {
  collection: 'retentionpolicies',
  route: {
    noun: 'default retention',
    prefix: 'retention',
    singles: { parameter: 'retentionType', values: RETENTION_TYPES },
  },
  ownership: { by: 'record' },
  // The guard's reads are not just a `check`: a space starts by keeping releases for ever, so most first writes keep less.
  permissions: {
    observe: ['LifecycleView'],
    change: ['RetentionAdminister', ...whole('ReleaseView', 'RunbookRunView')],
  },
  since: { '': '2025.3' },
  page: (doc) => (doc.RetentionType === 'RunbookRetention' ? 'projects' : 'library/lifecycles'),
  mapping: unlessSame(mapping),
  blank: ({ retentionType }) => stockOf(retentionType),
  find: { name: (spec) => spec.retentionType, implicit: () => true },
  harms: [whenUpdated(keepingLess)],
  guards: {
    update: keepsType('RetentionType', 'retentionType'),
    create({ RetentionType }) {
      const cause = `This server has no default retention of the type ${asText(RetentionType)}`;
      throw new Problem('ServerTooOld', `spec.retentionType: ${cause}. Upgrade Octopus, or remove the resource`);
    },
  },
  requests: {
    // The name is ours: see `singles`.
    async update({ desired: { Name, ...body } }, { space }) {
      const reply = await space.request('PUT', space.path('retentionpolicies', idOf(body)), { body });
      return { ...body, ...asDoc(reply), Name };
    },
  },
});
