import { z } from 'zod';
import { serverSpec } from './common.js';
import { managedKind } from './definition.js';
import { flag, list, name, namedList, object, reference, secretSource, withRules } from './fields.js';

const upTo = (max: number, description: string) => z.string().min(1).max(max).describe(description);

const claim = object('What the provider says of the person.', {
  name: name('Its name, such as email.'),
  value: z.string().max(2000).describe('Its value.'),
  identifying: flag('Octopus recognises the person by it.').optional(),
});

const identity = object('A login at an identity provider.', {
  provider: name('The provider, as Octopus names it, such as Octopus ID or Azure AD.'),
  claims: namedList(claim, 'All its claims.', 50),
});
export type Login = z.infer<typeof identity>;

const oidcIdentity = object('Tokens that may be exchanged for access as this service account.', {
  name: upTo(200, 'Its name.'),
  issuer: upTo(200, 'The issuer of the token, which Octopus must be able to reach.').regex(
    /^https:[/][/]/,
    'must begin with https://',
  ),
  subject: upTo(200, 'Its subject, with * for any text and ? for one character.'),
  audience: reference("Its audience. Default: the service account's id.").optional(),
});
export type OidcIdentity = z.infer<typeof oidcIdentity>;

const isService = '(has(self.serviceAccount) && self.serviceAccount)';

export const userSpec = withRules(
  serverSpec('A person or a service account. API keys are not managed.', {
    name: upTo(64, 'The user name. Default: metadata.name.').optional(),
    displayName: upTo(64, 'How Octopus shows it. A new one gets its user name.').optional(),
    emailAddress: z.string().max(256).describe('Its email address.').optional(),
    active: flag('It may sign in. Default: true.').optional(),
    serviceAccount: flag('It is a service account. Fixed at creation.').optional(),
    password: secretSource("A person's password, which is set again whenever someone else saves the user.").optional(),
    identities: list(identity, 'All its logins at identity providers.', 50).optional(),
    oidcIdentities: namedList(oidcIdentity, 'All the OIDC identities of a service account.', 200).optional(),
  }),
  {
    cel: `${isService} ? !has(self.password) : !has(self.oidcIdentities)`,
    holds: (spec) => (spec.serviceAccount ? !spec.password : !spec.oidcIdentities),
    message: 'oidcIdentities needs serviceAccount: true, and password is only for a person',
  },
);
export type UserSpec = z.infer<typeof userSpec>;

export const OctopusUser = { ...managedKind('OctopusUser', userSpec, 'shared'), privileged: true };
