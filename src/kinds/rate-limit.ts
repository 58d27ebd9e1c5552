import { OctopusRateLimit, type RateLimitSpec } from '../api/rate-limit.js';
import { kind, Problem, whenUpdated } from '../engine/index.js';
import type { Doc } from '../octopus/index.js';
import { LEAST_PER_MINUTE } from '../octopus/http/pacer.js';
import * as codec from './shared/codecs.js';
import { keepsType } from './shared/subtypes.js';

/** How many requests a minute a policy leaves to users, and so to the connection. */
const allowanceOf = (policy: Doc) =>
  policy.ScopeType === 'AuthenticatedHuman' && policy.IsEnabled && !policy.AuditMode
    ? Number(policy.RequestsPerMinute)
    : Infinity;

export const rateLimit = kind(OctopusRateLimit, {
  collection: 'ratelimitingpolicies',
  route: {
    ...{ noun: 'rate limit', prefix: 'RateLimitingPolicies', system: true, nameless: true },
    listed: { path: ['ratelimitingpolicies'], mayBeOff: true },
  },
  serverWide: true,
  since: { '': '2026.3' },
  ownership: { by: 'record' },
  permissions: { observe: ['ConfigureServer'], change: ['ConfigureServer'] },
  page: () => '/configuration/settings',
  mapping: codec.fields<RateLimitSpec>({
    scope: codec.choice('ScopeType'),
    // Servers start with different values, so an export always gives it.
    enabled: codec.required(codec.flag('IsEnabled'), false),
    requestsPerMinute: codec.number('RequestsPerMinute'),
    burstLimit: codec.number('BurstLimit'),
    auditMode: codec.flag('AuditMode'),
  }),
  find: {
    name: ({ scope }) => scope,
    alias: (entry, { resource }) => entry.ScopeType === (resource.spec as RateLimitSpec).scope,
    implicit: () => true,
  },
  guards: {
    create() {
      const cause = 'This server shows no rate limiting policies; some kinds of hosting do not offer them';
      throw new Problem('ServerTooOld', `${cause}. Check that the user has ConfigureServer, or remove the resource`);
    },
    update: keepsType('ScopeType', 'scope'),
  },
  harms: [
    whenUpdated(({ desired, actual }) =>
      allowanceOf(desired) < Math.min(LEAST_PER_MINUTE, allowanceOf(actual))
        ? `spec.requestsPerMinute: ${allowanceOf(desired)} would leave every user, and this connection, too few to work with`
        : undefined,
    ),
  ],
});
