import { fromSecret, secret } from '../manifests.js';
import type { Sample } from '../samples.js';

const git = {
  url: 'https://git.example.com/shop.git',
  basePath: '.octopus/billing',
  protectedBranches: ['release/*'],
  credential: { usernamePassword: { username: 'octopus', password: fromSecret('repository', 'token') } },
};

export const samples: Sample[] = [
  {
    kind: 'OctopusProject',
    title: 'in Git',
    given: [secret('repository', { token: 'planted-repository-token' })],
    spec: { name: 'Billing', description: 'Invoices', git, serviceNow: { enabled: true, connectionId: 'snow' } },
    holds: {
      IsVersionControlled: true,
      PersistenceSettings: {
        Url: git.url,
        BasePath: '.octopus/billing',
        Credentials: { Type: 'UsernamePassword', Username: 'octopus', Password: 'planted-repository-token' },
      },
      ExtensionSettings: [{ ExtensionId: 'servicenow-integration', Values: { ServiceNowChangeControlled: true } }],
    },
    updated: {
      spec: { git: { ...git, protectDefaultBranch: true } },
      holds: { PersistenceSettings: { ProtectedDefaultBranch: true } },
    },
    cleared: {
      spec: { git: { ...git, protectedBranches: [] } },
      holds: { PersistenceSettings: { ProtectedBranchNamePatterns: [] } },
    },
    outside: {
      path: 'serviceNow.enabled',
      edit: (project) => (project.ExtensionSettings[0].Values.ServiceNowChangeControlled = false),
    },
  },
];
