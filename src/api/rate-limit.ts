import { z } from 'zod';
import { serverSpec } from './common.js';
import { managedKind } from './definition.js';
import { choice, flag } from './fields.js';

export const rateLimitSpec = serverSpec("One of the server's three built-in rate limiting policies.", {
  scope: choice(
    ['Unauthenticated', 'AuthenticatedHuman', 'AuthenticatedAgent'],
    "Which one: for each anonymous address, for each user or service account, or for each user's AI agents.",
  ),
  enabled: flag('Whether it applies.').optional(),
  requestsPerMinute: z.int32().min(1).describe('The rate that may be kept up.').optional(),
  burstLimit: z.int32().min(1).describe('How many requests may come at once.').optional(),
  auditMode: flag('Only log the requests that are over the limit, and serve them.').optional(),
});
export type RateLimitSpec = z.infer<typeof rateLimitSpec>;

export const OctopusRateLimit = { ...managedKind('OctopusRateLimit', rateLimitSpec, 'shared'), privileged: true };
