import * as codec from './codecs.js';

/** Where an account or a certificate may be used. */
export const restrictions = {
  environments: codec.references('EnvironmentIds', 'environments'),
  tenantedDeploymentParticipation: codec.choice<'Untenanted' | 'TenantedOrUntenanted' | 'Tenanted'>(
    'TenantedDeploymentParticipation',
    'Untenanted',
  ),
  tenants: codec.references('TenantIds', 'tenants'),
  tenantTags: codec.tags('TenantTags'),
};

export const blankRestrictions = () => ({ EnvironmentIds: [], TenantIds: [], TenantTags: [] });
