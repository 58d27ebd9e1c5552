import { OctopusGitCredential, type GitCredentialSpec } from '../api/git-credential.js';
import { kind } from '../engine/index.js';
import { idOf } from '../octopus/index.js';
import * as codec from './shared/codecs.js';
import type { Codec } from './shared/codecs.js';

type Restrictions = NonNullable<GitCredentialSpec['repositoryRestrictions']>;

const restrictionFields = codec.group<Restrictions>('RepositoryRestrictions', {
  enabled: codec.flag('Enabled'),
  allowedRepositories: codec.texts('AllowedRepositories'),
});

/** A list that restricted nothing, because a flag was forgotten, would be a trap. */
const repositoryRestrictions: Codec<Restrictions> = {
  write: (value, doc, context, omitted) =>
    restrictionFields.write(
      { ...(value?.allowedRepositories?.length && { enabled: true }), ...value },
      doc,
      context,
      omitted,
    ),
  async read(doc, context) {
    const view = await restrictionFields.read(doc, context);
    return view && { enabled: false, ...view };
  },
};

/** Platform Hub's are the same. */
export const gitCredentialContent = {
  mapping: codec.fields<GitCredentialSpec>({
    ...codec.identity,
    username: codec.inside('Details', codec.text('Username')),
    password: codec.inside('Details', codec.secret('Password')),
    repositoryRestrictions,
  }),
  blank: () => ({
    Details: { Type: 'UsernamePassword' },
    RepositoryRestrictions: { Enabled: false, AllowedRepositories: [] },
  }),
};

export const gitCredential = kind(OctopusGitCredential, {
  collection: 'gitcredentials',
  route: { noun: 'Git credential', prefix: 'GitCredentials', path: ['git-credentials'] },
  ownership: { by: 'marker', field: 'Description' },
  since: { repositoryRestrictions: { version: '2025.3', member: 'RepositoryRestrictions' } },
  permissions: {
    observe: ['GitCredentialView'],
    change: ['GitCredentialEdit'],
    delete: ['GitCredentialEdit'],
  },
  page: (doc) => `library/gitcredentials/${idOf(doc)}`,
  ...gitCredentialContent,
});
