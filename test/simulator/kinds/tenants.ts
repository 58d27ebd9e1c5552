import { invalid } from '../core/errors.js';
import { description, flag, map, name, ref, refs, required, tags, text } from '../core/fields.js';
import { permissionsOf, route, type Doc, type Kind, type Write } from '../core/types.js';
import { commaList, containsText, plain, sameText } from '../core/values.js';
import { provide } from '../core/write.js';
import { dropOrphanedValues } from './tenant-values.js';

/** Tags of one set are alternatives, and every set that is named must match. */
function hasTags(tenant: Doc, wanted: string[]): boolean {
  const held: string[] = plain(tenant.TenantTags);
  const setOf = (tag: string) => tag.split('/')[0];
  return wanted.every((tag) =>
    wanted.some((other) => sameText(setOf(other), setOf(tag)) && held.some((own) => sameText(own, other))),
  );
}

function complete(tenant: Doc, { world, previous }: Write): void {
  Object.assign(tenant, { ClonedFromTenantId: previous?.ClonedFromTenantId ?? null, Icon: null, CustomFields: [] });
  if (!world.quirks.tenantsNeedTenantedProject) return;
  const projects = Object.keys(tenant.ProjectEnvironments).map((id) => world.store.find('Project', id)!);
  const closed = projects.find((project) => project.TenantedDeploymentMode === 'Untenanted');
  if (closed)
    throw invalid(
      `The project '${closed.Name}' does not allow tenanted deployments, so tenants cannot be connected to it.`,
    );
}

export const tenant: Kind = {
  name: 'Tenant',
  noun: 'tenant',
  route: 'tenants',
  prefix: 'Tenants',
  permissions: permissionsOf('Tenant'),
  shape: {
    Name: name(),
    Slug: text(),
    Description: description,
    IsDisabled: flag(),
    TenantTags: tags,
    ProjectEnvironments: map(refs('Environment'), required(ref('Project'))),
  },
  complete,
  saved(doc, write) {
    if (write.previous) dropOrphanedValues(write, doc);
    else provide(write, 'TenantVariables', {}, { TenantId: doc.Id });
  },
  filters: {
    name: (doc, part) => containsText(doc.Name, part),
    projectId: (doc, id) => Object.hasOwn(doc.ProjectEnvironments, id),
    tags: (doc, wanted) => hasTags(doc, commaList(wanted)),
    isDisabled: (doc, wanted) => sameText(doc.IsDisabled, wanted),
    clonedFromTenantId: (doc, id) => doc.ClonedFromTenantId === id,
  },
  links: (doc, self, space) => ({
    Variables: `${self}/variables`,
    Web: `${space.replace(/\/api\/(?=[^/]+$)/, '/app#/')}/tenants/${doc.Id}`,
  }),
  routes: [route('GET', 'tenants/status', () => ({ Enabled: true, Links: {} }))],
};
