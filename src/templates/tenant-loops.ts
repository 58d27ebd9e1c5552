/** A tenant that is given a generator's tag becomes a row, which makes another, without end. Sets can do it in a ring. */
import type { Manifest } from '../api/meta.js';
import type { TenantsGenerator } from '../api/project-set.js';
import { OctopusTenant, type TenantSpec } from '../api/tenant.js';
import { excerpt } from '../formats/errors.js';
import { TemplateError } from './errors.js';
import { isRecord } from './values.js';

/** A `tenants` generator, and the tenants that it found. */
export type Tagged = TenantsGenerator & { names: Set<string> };

type Made = Pick<TenantSpec, 'tags' | 'space' | 'connectionRef'>;

/** Another set, which makes a tenant for each that a generator finds. */
interface Link {
  set: string;
  from: TenantsGenerator;
  made: Made;
}

const differ = (a?: string, b?: string) => !!a && !!b && a !== b;

const finds = (from: TenantsGenerator, { tags, space, connectionRef }: Made) =>
  Array.isArray(tags) &&
  tags.includes(from.tag) &&
  !differ(space, from.space) &&
  !differ(connectionRef?.name, from.connectionRef?.name);

/** At any depth, since generators can be combined. */
function generatorsIn(value: unknown): TenantsGenerator[] {
  if (Array.isArray(value)) return value.flatMap(generatorsIn);
  if (!isRecord(value)) return [];
  return isRecord(value.tenants) ? [value.tenants as TenantsGenerator] : Object.values(value).flatMap(generatorsIn);
}

/** Its spec has not been checked, and only tags that its template spells out can be seen. */
export function linksOf({ name: set, spec }: { name: string; spec: unknown }): Link[] {
  if (!isRecord(spec) || !Array.isArray(spec.template)) return [];
  const tenants = spec.template.flatMap((each: unknown) =>
    isRecord(each) && each.kind === OctopusTenant.kind && isRecord(each.spec) ? [each.spec as Made] : [],
  );
  return generatorsIn(spec.generators).flatMap((from) => tenants.map((made) => ({ set, from, made })));
}

/** A row's own tenant may keep its tag. */
export function refuseTenantLoop(manifests: Manifest<object>[], generators: Tagged[], links: Link[]): void {
  manifests.forEach(({ kind, metadata, spec }, index) => {
    if (kind !== OctopusTenant.kind) return;
    const tenant = spec as TenantSpec;
    const { name = metadata.name } = tenant;
    // A set's iterator also visits what is added meanwhile.
    const reached = new Set(links.filter(({ from }) => finds(from, tenant)));
    for (const { made } of reached) for (const link of links) if (finds(link.from, made)) reached.add(link);
    for (const generator of generators.filter(({ names }) => !names.has(name))) {
      const isDirect = finds(generator, tenant);
      const link = [...reached].find(({ made }) => finds(generator, made));
      if (!isDirect && !link) continue;
      const tag = `the tag ${excerpt(generator.tag)}`;
      const effect = isDirect
        ? `get ${tag}, and so become a row that makes another`
        : `lead the set ${excerpt(link!.set)} to make one with ${tag}, which is a row that makes another`;
      const advice = 'Give it another tag or, if it is in another space, name the space in both places';
      throw new TemplateError(
        ['template', index, 'spec', 'tags'],
        `tenant ${excerpt(name)} would ${effect}. ${advice}`,
      );
    }
  });
}
