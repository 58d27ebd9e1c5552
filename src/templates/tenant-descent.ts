/**
 * Bounds the rings that no set can foresee, because their tags are in cells or their sets are in other namespaces. A
 * tenant made for each row has that row's name, slug or id in its name, so its descent shows in Octopus.
 */
import type { Manifest } from '../api/meta.js';
import { slugify } from '../api/slug.js';
import { OctopusTenant, type TenantSpec } from '../api/tenant.js';
import { excerpt } from '../formats/errors.js';
import { TemplateError } from './errors.js';
import type { Row, TenantRow } from './rows.js';

const isRowOf = ({ cells }: Row, { id }: TenantRow) => cells.get('id')?.value === id;

/** Gives a check that refuses a row's tenant if another row is named after it, and so was made from it. */
export function descentCheck(found: TenantRow[]): (row: Row, manifests: Manifest<object>[]) => void {
  const names = new Set(found.map(({ name }) => name));
  // A copy of a row under the same name, as in another space, adds nothing to grow by.
  const ofRows = new Set(['', ...found.flatMap(({ name, slug }) => [name, slug].map(slugify))]);
  const managed = found.flatMap((tenant) =>
    tenant.namedAfter ? { tenant, text: tenant.namedAfter.map(slugify).join(' ') } : [],
  );
  return (row, manifests) =>
    manifests.forEach(({ kind, metadata, spec }, index) => {
      const { name = metadata.name, slug = name, tags } = spec as TenantSpec;
      // A row's own tenant is nothing new, and one without tags feeds no set.
      if (kind !== OctopusTenant.kind || names.has(name) || !tags?.length) return;
      const marks = [...new Set([name, slug].map(slugify))].filter((mark) => !ofRows.has(mark));
      const heir = managed.find(
        ({ tenant, text }) => marks.some((mark) => text.includes(mark)) && !isRowOf(row, tenant),
      );
      if (!heir) return;
      const cause = `the row ${excerpt(heir.tenant.name)} is named after tenant ${excerpt(name)}, which this set makes`;
      throw new TemplateError(
        ['template', index, 'spec', 'tags'],
        `${cause}, so sets seem to feed each other without end. Give one of the two another tag or name`,
      );
    });
}
