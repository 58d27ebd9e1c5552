/** The three retention policies that lifecycles and runbooks of a space follow unless they have their own. */
import { failure, invalid, notFound } from '../core/errors.js';
import { fixed, IN_PROCESS, integer, oneOf, required, text } from '../core/fields.js';
import { listPage, show, spaceFor } from '../core/read.js';
import { route, type Call, type Doc, type Kind } from '../core/types.js';
import { sameText } from '../core/values.js';
import { provide, update } from '../core/write.js';

const FOREVER = { Strategy: 'Forever', QuantityToKeep: null, Unit: null };

/** What a new space has. The names are made up, like the ids: no reply of a real server was at hand. */
const STOCK: Record<string, Doc> = {
  LifecycleRelease: { Name: 'Default release retention', ...FOREVER },
  LifecycleTentacle: { Name: 'Default Tentacle retention', ...FOREVER },
  RunbookRetention: { Name: 'Default runbook retention', Strategy: 'Count', QuantityToKeep: 100, Unit: 'Items' },
};

/** A policy is stored only once it is saved. */
function policies(call: Call): Doc[] {
  const SpaceId = spaceFor(call, defaultRetention);
  return Object.entries(STOCK)
    .filter(([type]) => type !== 'RunbookRetention' || call.world.has('2025.4'))
    .map(([RetentionType, stock]) => {
      const Id = `retention-${RetentionType.toLowerCase()}-${SpaceId}`;
      return call.world.store.find('DefaultRetention', Id) ?? { Id, SpaceId, RetentionType, ...stock };
    });
}

function byId(call: Call): Doc {
  const policy = policies(call).find(({ Id }) => sameText(Id, call.params.id));
  if (!policy) throw notFound(call.params.id);
  return policy;
}

function byType(call: Call): Doc {
  const type = call.query.get('retentiontype');
  const policy = policies(call).find(({ RetentionType }) => sameText(RetentionType, type));
  if (policy) return show(call, 'DefaultRetention', policy);
  if (!type && call.userAgent === IN_PROCESS) return listPage(call, 'DefaultRetention', policies(call));
  throw invalid(`'${type ?? ''}' is not a valid value for RetentionType.`);
}

function save(call: Call): Doc {
  const policy = byId(call);
  if (!sameText(call.body?.RetentionType, policy.RetentionType))
    throw invalid(`The policy '${policy.Id}' has the RetentionType ${policy.RetentionType}.`);
  const stored = call.world.store.entry(policy.Id)?.doc ?? provide(call, 'DefaultRetention', policy, { Id: policy.Id });
  return show(call, 'DefaultRetention', update(call, 'DefaultRetention', stored));
}

export const defaultRetention: Kind = {
  name: 'DefaultRetention',
  noun: 'default retention policy',
  route: 'retentionpolicies',
  since: '2025.3',
  permissions: ['LifecycleView', 'RetentionAdminister', 'RetentionAdminister', 'RetentionAdminister'],
  operations: [],
  shape: {
    Name: fixed(text()),
    RetentionType: fixed(required(oneOf(...Object.keys(STOCK)))),
    Strategy: required(oneOf('Forever', 'Count')),
    QuantityToKeep: integer(null),
    Unit: oneOf(null, 'Items', 'Days'),
  },
  complete(policy) {
    if (policy.Strategy === 'Forever') Object.assign(policy, FOREVER);
    else if (!(policy.QuantityToKeep > 0 && policy.Unit))
      throw invalid('A policy with the strategy Count needs a unit, and a quantity of at least one.');
  },
  routes: [
    route('GET', 'retentionpolicies', byType),
    route('PUT', 'retentionpolicies/:id', save),
    // Octopus has neither a list nor a read by id. The person of a test has both, so as to edit any kind alike.
    route('GET', 'retentionpolicies/:id', (call) => {
      if (call.userAgent !== IN_PROCESS) throw failure(405, 'The HTTP method GET is not supported by this resource.');
      return show(call, 'DefaultRetention', byId(call));
    }),
  ],
};
