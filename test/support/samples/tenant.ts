import { expect } from 'vitest';
import { environment, fromSecret, manifest, project, secret } from '../manifests.js';
import type { Sample } from '../samples.js';

const given = [
  secret('acme', { key: 'planted-tenant-key' }),
  environment('Test'),
  environment('Production'),
  manifest('OctopusTagSet', 'tier', { name: 'Tier', tags: [{ name: 'Gold' }, { name: 'Early' }] }),
  manifest('VariableSet', 'shared', { library: { name: 'Shared', templates: [{ name: 'Region' }] } }),
  project('shop', {
    tenantedDeploymentMode: 'Tenanted',
    includedLibraryVariableSets: ['Shared'],
    templates: [
      { name: 'Url' },
      { name: 'Key', controlType: 'Sensitive' },
      { name: 'Pool', controlType: 'WorkerPool' },
    ],
  }),
];

const scope = { environments: ['Production'] };
const url = (value) => ({ project: 'shop', name: 'Url', value, scope });
const key = { project: 'shop', name: 'Key', valueFrom: fromSecret('acme', 'key'), scope };
const pool = { project: 'shop', name: 'Pool', value: 'Default Worker Pool' };

const spec = {
  name: 'Acme',
  tags: ['Tier/Early', 'Tier/Gold'],
  projects: [{ name: 'shop', environments: ['Production', 'Test'] }],
  commonVariables: [{ libraryVariableSet: 'Shared', name: 'Region', value: 'eu' }],
};

const hasValues =
  (...values) =>
  ({ Variables }) =>
    expect(Variables.map(({ Value }) => Value).sort()).toEqual(values);
const poolId = expect.stringMatching(/^WorkerPools-/);

export const samples: Sample[] = [
  {
    kind: 'OctopusTenant',
    given,
    spec: { ...spec, projectVariables: [url('https://acme.example.com'), pool] },
    holds: hasValues(poolId, 'eu', 'https://acme.example.com'),
    updated: {
      spec: { projectVariables: [pool, url('https://new.example.com')] },
      holds: hasValues(poolId, 'eu', 'https://new.example.com'),
    },
    cleared: { spec: { projects: [], projectVariables: [], commonVariables: [] }, holds: hasValues() },
    outside: {
      path: 'commonVariables[Shared/Region].value',
      route: ({ Id }) => `tenants/${Id}/commonvariables`,
      edit: ({ Variables }) => (Variables[0].Value = 'us'),
    },
    on: {
      // There a value without a scope is held once for each environment.
      '2024.4': {
        holds: hasValues(poolId, poolId, 'eu', 'https://acme.example.com'),
        updated: {
          spec: { projectVariables: [pool, url('https://new.example.com')] },
          holds: hasValues(poolId, poolId, 'eu', 'https://new.example.com'),
        },
        outside: {
          path: 'commonVariables[Shared/Region].value',
          route: ({ Id }) => `tenants/${Id}/variables`,
          edit({ LibraryVariables }) {
            const [{ Templates, Variables }] = Object.values<any>(LibraryVariables);
            Variables[Templates[0].Id] = 'us';
          },
        },
      },
    },
  },
  {
    kind: 'OctopusTenant',
    title: 'with a secret',
    given,
    spec: { ...spec, projectVariables: [key] },
    holds: hasValues('eu', 'planted-tenant-key'),
    updated: {
      spec: { disabled: true, projectVariables: [key, url('https://acme.example.com')] },
      holds: hasValues('eu', 'https://acme.example.com', 'planted-tenant-key'),
    },
    cleared: { spec: { tags: [] }, holds: { TenantTags: [] } },
    outside: { path: 'tags', edit: (tenant) => tenant.TenantTags.pop() },
  },
];
