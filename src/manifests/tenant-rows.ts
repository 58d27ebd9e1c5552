/** The rows of a `tenants` generator as they will be once the tenants among the files are applied. */
import type { ProjectSetSpec, TenantsGenerator } from '../api/project-set.js';
import { slugify } from '../api/slug.js';
import { OctopusTenant, type TenantSpec } from '../api/tenant.js';
import { byText } from '../engine/index.js';
import { taggedTenants } from '../kinds/tenant/tagged.js';
import { asText, parseOwner, type Space } from '../octopus/index.js';
import type { Path } from '../templates/errors.js';
import { nameInOctopus } from './relations.js';
import { keyOf, type ManifestSet } from './set.js';

export async function tenantRows(
  space: Space,
  generator: TenantsGenerator,
  path: Path,
  set: ManifestSet,
  spec: ProjectSetSpec,
) {
  const rows = new Map((await taggedTenants(space, generator.tag, path)).map((row) => [row.id, row]));
  const entries = await space.entries('tenants');
  const byName = new Map(entries.map((entry) => [entry.Name, entry]));
  const byOwner = new Map(
    entries.map((entry) => {
      const { namespace = '', name = '' } = parseOwner(entry.Owner) ?? {};
      return [keyOf(OctopusTenant.kind, namespace, name), entry];
    }),
  );
  // A tenant that is not made yet has no id to give.
  const usesId = /row\.\s*id\b/i.test(JSON.stringify(spec));

  for (const tenant of set.managed.filter(({ manifest }) => manifest.kind === OctopusTenant.kind)) {
    const { kind, metadata } = tenant.manifest;
    const declared: TenantSpec = tenant.manifest.spec;
    if (tenant.isPaused) continue;
    // Variants are merged only after sets are expanded, so Octopus speaks for a tenant that has some.
    if (declared.space !== generator.space || declared.suspend || declared.observeOnly || declared.variants) continue;
    const name = nameInOctopus(tenant);
    const entry = byName.get(name) ?? byOwner.get(keyOf(kind, tenant.namespace, metadata.name));
    const id = entry?.Id ?? `new ${name}`;
    const keepsTags = !declared.tags || (entry && declared.ignore);
    if (!(keepsTags ? rows.has(id) : declared.tags!.includes(generator.tag))) rows.delete(id);
    else if (entry || !usesId)
      rows.set(id, { name, slug: declared.slug ?? (asText(entry?.Slug) || slugify(name)), id });
  }
  return [...rows.values()].sort((a, b) => byText(a.name, b.name));
}
