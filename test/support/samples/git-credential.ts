import { fromSecret, secret } from '../manifests.js';
import type { Sample } from '../samples.js';

const withoutRestrictions = { outside: { path: 'username', edit: ({ Details }) => (Details.Username = 'theirs') } };

export const samples: Sample[] = [
  {
    kind: 'OctopusGitCredential',
    given: [secret('git', { token: 'planted-git-token' })],
    spec: {
      name: 'Charts',
      username: 'reader',
      password: fromSecret('git', 'token'),
      repositoryRestrictions: { allowedRepositories: ['https://git.example.com/charts/*'] },
    },
    holds: {
      Details: { Type: 'UsernamePassword', Username: 'reader', Password: 'planted-git-token' },
      RepositoryRestrictions: { Enabled: true, AllowedRepositories: ['https://git.example.com/charts/*'] },
    },
    updated: {
      spec: { username: 'writer' },
      holds: { Details: { Username: 'writer', Password: 'planted-git-token' } },
    },
    cleared: {
      spec: { repositoryRestrictions: { enabled: false, allowedRepositories: [] } },
      holds: { RepositoryRestrictions: { Enabled: false, AllowedRepositories: [] } },
    },
    outside: { path: 'repositoryRestrictions.enabled', edit: (doc) => (doc.RepositoryRestrictions.Enabled = false) },
    on: { '2024.4': withoutRestrictions, '2025.2': withoutRestrictions },
  },
];
