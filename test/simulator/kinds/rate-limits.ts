/** The three built-in rate limiting policies. They are only stored: `configure` sets the limit that is enforced. */
import { ApiError, invalid } from '../core/errors.js';
import { fixed, flag, integer, name, oneOf, required } from '../core/fields.js';
import { standardRoutes } from '../core/routes.js';
import type { Call, Kind } from '../core/types.js';

export const BUILT_IN_POLICIES = Object.entries({
  Unauthenticated: 'Unauthenticated requests',
  AuthenticatedHuman: 'Authenticated requests',
  AuthenticatedAgent: 'Authenticated AI Agent requests',
}).map(([ScopeType, Name]) => ({
  Name,
  ScopeType,
  IsEnabled: true,
  RequestsPerMinute: 600,
  BurstLimit: 200,
  AuditMode: false,
}));

const policy: Omit<Kind, 'noun'> = {
  name: 'RateLimitingPolicy',
  route: 'ratelimitingpolicies',
  prefix: 'RateLimitingPolicies',
  system: true,
  since: '2026.3',
  permissions: ['ConfigureServer', 'ConfigureServer', 'ConfigureServer', 'ConfigureServer'],
  operations: ['list', 'get', 'update'],
  shape: {
    Name: name(),
    IsBuiltIn: () => true,
    ScopeType: fixed(required(oneOf(...BUILT_IN_POLICIES.map(({ ScopeType }) => ScopeType)))),
    IsEnabled: required(flag()),
    RequestsPerMinute: required(integer()),
    BurstLimit: required(integer()),
    AuditMode: required(flag()),
  },
  complete(doc, { previous, world }) {
    if (previous && doc.Name !== previous.Name)
      throw invalid('The name of a built-in rate limiting policy cannot be changed.');
    doc.SortOrder = previous?.SortOrder ?? world.store.all('RateLimitingPolicy').length;
  },
  view: ({ SortOrder, ...shown }) => shown,
};

export const rateLimitingPolicy: Kind = {
  ...policy,
  noun: 'rate limiting policy',
  routes: standardRoutes(policy as Kind).map((route) => ({
    ...route,
    handle(call: Call) {
      if (call.world.quirks.rateLimitPoliciesAreOff) throw new ApiError(404, {});
      return route.handle(call);
    },
  })),
};
