import { OctopusDefaultRetention, RETENTION_TYPES, type DefaultRetentionSpec } from '../api/default-retention.js';
import { kind, Problem, type Mapping } from '../engine/index.js';
import { asDoc, asText, idOf, type Doc } from '../octopus/index.js';
import { keepsType } from './shared/subtypes.js';

type Spec = DefaultRetentionSpec;

const FOREVER = { Strategy: 'Forever', QuantityToKeep: 0, Unit: 'Items' };

/** What a new space has. */
const stockOf = (type: unknown): Doc =>
  type === 'RunbookRetention' ? { Strategy: 'Count', QuantityToKeep: 100, Unit: 'Items' } : FOREVER;

function periodOf(policy: Doc): Partial<Spec> {
  if (policy.Strategy !== 'Count') return { strategy: asText(policy.Strategy) as Spec['strategy'] };
  const unit = policy.Unit === 'Days' ? 'Days' : 'Items';
  return { strategy: 'Count', quantityToKeep: Number(policy.QuantityToKeep), unit };
}

const mapping: Mapping<Spec> = {
  write({ retentionType, strategy, quantityToKeep, unit = 'Items' }, policy) {
    policy.RetentionType = retentionType;
    if (strategy === 'Forever') Object.assign(policy, FOREVER);
    else if (quantityToKeep) Object.assign(policy, { Strategy: 'Count', QuantityToKeep: quantityToKeep, Unit: unit });
    // Only resetOmitted gives a count without a quantity.
    else if (strategy) Object.assign(policy, stockOf(retentionType));
    return Promise.resolve();
  },
  read(policy, { terse }) {
    const [retentionType, period] = [policy.RetentionType as Spec['retentionType'], periodOf(policy)];
    const isStock = JSON.stringify(period) === JSON.stringify(periodOf(stockOf(retentionType)));
    return Promise.resolve({ retentionType, ...(!(terse && isStock) && period) });
  },
};

export const defaultRetention = kind(OctopusDefaultRetention, {
  collection: 'retentionpolicies',
  route: {
    noun: 'default retention',
    prefix: 'retention',
    singles: { parameter: 'retentionType', values: RETENTION_TYPES },
  },
  ownership: { by: 'record' },
  permissions: { observe: ['LifecycleView'], change: ['RetentionAdminister'] },
  since: { '': '2025.3' },
  name: (spec) => spec.retentionType,
  implicit: () => true,
  page: (doc) => (doc.RetentionType === 'RunbookRetention' ? 'projects' : 'library/lifecycles'),
  mapping,
  blank: ({ retentionType }) => stockOf(retentionType),
  guard: keepsType('RetentionType', 'retentionType'),

  create({ RetentionType }) {
    const cause = `This server has no default retention of the type ${asText(RetentionType)}`;
    throw new Problem('ServerTooOld', `spec.retentionType: ${cause}. Upgrade Octopus, or remove the resource`);
  },

  // The name is ours: see `singles`.
  async update({ desired: { Name, ...body } }, { space }) {
    const reply = await space.request('PUT', space.path('retentionpolicies', idOf(body)), { body });
    return { ...body, ...asDoc(reply), Name };
  },
});
