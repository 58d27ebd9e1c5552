import { fromSecret, secret } from '../manifests.js';
import type { Sample } from '../samples.js';
import { samples as inSpace } from './git-credential.js';

const Url = 'https://git.example.com/platform/hub.git';

export const samples: Sample[] = [
  {
    kind: 'OctopusPlatformHub',
    single: '/api/platformhub/versioncontrol',
    given: [secret('hub', { token: 'planted-hub-token' })],
    spec: { url: Url, basePath: 'hub', username: 'octopus', password: fromSecret('hub', 'token') },
    holds: {
      Url,
      DefaultBranch: 'main',
      BasePath: 'hub',
      Credentials: { Username: 'octopus', Password: 'planted-hub-token' },
    },
    updated: {
      spec: { defaultBranch: 'stable' },
      holds: { DefaultBranch: 'stable', Credentials: { Password: 'planted-hub-token' } },
    },
    cleared: { spec: { username: '', password: undefined }, holds: { Credentials: { Type: 'Anonymous' } } },
    outside: { path: 'basePath', edit: (doc) => (doc.BasePath = 'other') },
  },
  {
    kind: 'OctopusPlatformHubAccount',
    spec: { name: 'Vault', accountType: 'GenericOidcAccount', audience: 'vault', deploymentSubjectKeys: ['space'] },
    holds: { AccountType: 'GenericOidcAccount', Audience: 'vault', ExecutionSubjectKeys: ['space'] },
    updated: { spec: { audience: 'safe' }, holds: { Audience: 'safe', ExecutionSubjectKeys: ['space'] } },
    cleared: { spec: { deploymentSubjectKeys: [] }, holds: { ExecutionSubjectKeys: [] } },
    outside: { path: 'audience', edit: (doc) => (doc.Audience = 'other') },
  },
  { ...inSpace[0], kind: 'OctopusPlatformHubGitCredential' },
];
