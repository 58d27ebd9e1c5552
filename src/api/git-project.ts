/** Where a Config as Code project keeps its files. */
import { z } from 'zod';
import { flag, name, names, object, oneOf, secretSource } from './fields.js';

export const DEFAULT_BASE_PATH = '.octopus';
export const DEFAULT_BRANCH = 'main';
/** As in Octopus's own command line. */
export const CONVERSION_BRANCH = 'octopus-vcs-conversion';

const url = z
  .string()
  .max(2000)
  .regex(
    /^((https?|ssh):\/\/([^\s/:@]+@)?[^\s/@]+(\/\S*)?|[\w.-]+@[\w.-]+:\S+)$/,
    'must be the URL of a repository, without a password; that belongs in credential',
  )
  .describe('The repository.');

const credential = oneOf('How Octopus signs in to the repository.', {
  library: name('Name of a Git credential in the library.'),
  usernamePassword: object('Credentials that only this project has.', {
    username: name('The user name.'),
    password: secretSource('The password or access token.'),
  }),
  gitHubConnection: name('Id of a connection to the Octopus app for GitHub.'),
  anonymous: z.literal(true).describe('Do not sign in.'),
});
export type GitCredentialChoice = z.infer<typeof credential>;

export const gitSettings = object(
  'Keeps its process, deployment settings, plain variables and runbooks in a repository (Config as Code). Converting an existing project, or changing url or basePath, needs allowDestructive. Leaving this out later does not convert it back.',
  {
    url,
    basePath: name(
      `The folder of its files, which no other project may use. Default: ${DEFAULT_BASE_PATH}.`,
    ).optional(),
    defaultBranch: name(`Default: ${DEFAULT_BRANCH}.`).optional(),
    protectDefaultBranch: flag('Let nobody commit to the default branch through Octopus.').optional(),
    protectedBranches: names('Patterns, with *, of other branches to protect in that way.').optional(),
    credential,
    initialCommit: object('The commit that Octopus makes when it converts the project.', {
      branch: name(`Default: the default branch, or if that is protected, ${CONVERSION_BRANCH}.`).optional(),
      message: name('Its message.').optional(),
    }).optional(),
  },
);
export type GitSettings = z.infer<typeof gitSettings>;
