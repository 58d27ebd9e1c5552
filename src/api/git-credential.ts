import type { z } from 'zod';
import { identityFields, spaceSpec } from './common.js';
import { managedKind } from './definition.js';
import { flag, name, names, object, secretSource } from './fields.js';

export const gitCredentialFields = {
  ...identityFields,
  username: name('The user name.').optional(),
  password: secretSource('The password or personal access token.').optional(),
  repositoryRestrictions: object('Where it may be used.', {
    enabled: flag('Allow only allowedRepositories. Default: true when there are any.').optional(),
    allowedRepositories: names('Addresses of repositories; one that ends in * allows all below it.').optional(),
  }).optional(),
};

export const gitCredentialSpec = spaceSpec('A credential for Git repositories.', gitCredentialFields);
export type GitCredentialSpec = z.infer<typeof gitCredentialSpec>;

export const OctopusGitCredential = managedKind('OctopusGitCredential', gitCredentialSpec, 'shared');
