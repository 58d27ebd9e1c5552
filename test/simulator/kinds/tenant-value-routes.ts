/** The forms in which clients read and write a tenant's values. */
import { createHash } from 'node:crypto';
import { demand, may } from '../core/access.js';
import { invalid } from '../core/errors.js';
import { missingList } from '../core/fields.js';
import { isTrue, load, select } from '../core/read.js';
import { routesSince } from '../core/since.js';
import { route, type Call, type Doc, type Route } from '../core/types.js';
import { fingerprint, plain } from '../core/values.js';
import { update } from '../core/write.js';
import { connectedLibrarySets, connectedProjects, isProjectValue, templateOf, valuesOf } from './tenant-values.js';

function tenantOf(call: Call): Doc {
  const tenant = load(call, 'Tenant', call.params.id);
  demand(call, 'TenantView', tenant.Id);
  return tenant;
}

const tokenOf = (stored: Doc) => Buffer.from(`${stored.Id}:${stored.Version}`).toString('base64');

const digestOf = (values: Doc[]) => createHash('sha256').update(fingerprint(values)).digest('base64');

/** Octopus leaves out the values that the caller may not see, and does not say so. */
function visible(call: Call, tenant: Doc, values: Doc[]): Doc[] {
  return values.filter((value) =>
    [
      value.Scope.EnvironmentIds.length > 0 ? 'EnvironmentView' : 'VariableViewUnscoped',
      isProjectValue(value) ? 'ProjectView' : 'LibraryVariableSetView',
      'VariableView',
    ].every((permission) => may(call, permission, tenant.Id, value.OwnerId, ...value.Scope.EnvironmentIds)),
  );
}

/** A common value reaches every project of its tenant, so to change one takes the permission for them all. */
function demandToChange(call: Call, tenant: Doc, before: Doc[], after: Doc[]): void {
  const keyOf = ({ OwnerId, TemplateId, Value, Scope }: Doc) =>
    JSON.stringify([OwnerId, TemplateId, Value?.NewValue ?? Value?.HasValue ?? Value, Scope?.EnvironmentIds ?? []]);
  const onlyIn = (some: Doc[], others: Doc[]) => some.filter((value) => !others.map(keyOf).includes(keyOf(value)));
  for (const value of [...onlyIn(before, after), ...onlyIn(after, before)]) {
    const projectIds = isProjectValue(value) ? [value.OwnerId] : Object.keys(tenant.ProjectEnvironments);
    for (const id of projectIds) demand(call, 'VariableEdit', id, ...(value.Scope?.EnvironmentIds ?? []));
  }
}

/** The token is optional, and is checked only when it is sent. What is left out goes, seen or not. */
function save(call: Call, tenant: Doc, Variables: Doc[], expected: string, among: Doc[]): void {
  const stored = valuesOf(call, tenant);
  if (!call.world.access.mayDoEverything(call.user.Id))
    demandToChange(call, tenant, plain(stored.Variables), Variables);
  const token = call.body.ConcurrencyToken;
  // A caller who sees only some of the values is refused as if someone else had saved.
  const isStale = token && (token !== expected || visible(call, tenant, among).length < among.length);
  update({ ...call, body: { Variables, Version: isStale ? -1 : stored.Version } }, 'TenantVariables', stored);
}

const covers = (value: Doc, environmentId?: string) =>
  value.Scope.EnvironmentIds.length === 0 || value.Scope.EnvironmentIds.includes(environmentId);

const valueFor = (values: Doc[], owner: Doc, template: Doc, environmentId?: string) =>
  values.find(
    (value) => value.OwnerId === owner.Id && value.TemplateId === template.Id && covers(value, environmentId),
  );

function listRoutes(
  segment: string,
  ownerKey: string,
  ownersOf: typeof connectedProjects,
  belongs: (value: Doc) => boolean,
): Route[] {
  const describe = (owner: Doc, Template: Doc) => ({
    [`${ownerKey}Id`]: owner.Id,
    [`${ownerKey}Name`]: owner.Name,
    TemplateId: Template.Id,
    Template,
  });

  const missing = (call: Call, tenant: Doc, values: Doc[]) =>
    ownersOf(call, tenant).flatMap((owner) =>
      owner.Templates.flatMap((template: Doc) => {
        const connected: string[] = tenant.ProjectEnvironments[owner.Id] ?? [
          ...new Set(Object.values(tenant.ProjectEnvironments).flat()),
        ];
        const EnvironmentIds = connected.filter((id) => !valueFor(values, owner, template, id));
        return EnvironmentIds.length > 0
          ? [{ ...describe(owner, template), Value: template.DefaultValue, Scope: { EnvironmentIds } }]
          : [];
      }),
    );

  function read(call: Call): Doc {
    demand(call, 'VariableView');
    const tenant = tenantOf(call);
    const values = visible(call, tenant, valuesOf(call, tenant).Variables.filter(belongs));
    return {
      TenantId: tenant.Id,
      ...(call.world.quirks.valueListsHaveTokens && { ConcurrencyToken: digestOf(values) }),
      Variables: values.map((value) => ({
        Id: value.Id,
        ...describe(call.world.store.entry(value.OwnerId)!.doc, templateOf(call, value)!),
        Value: value.Value,
        Scope: value.Scope,
      })),
      ...(isTrue(call, 'includeMissingVariables') && { MissingVariables: missing(call, tenant, values) }),
    };
  }

  function write(call: Call): Doc {
    const tenant = tenantOf(call);
    if (!Array.isArray(call.body?.Variables)) throw missingList();
    // The Go client names the owner as replies do.
    const given = call.body.Variables.map((value: Doc) => ({
      ...value,
      OwnerId: String(value?.OwnerId ?? value?.[`${ownerKey}Id`] ?? ''),
    }));
    const stranger = given.find((value: Doc) => !belongs(value));
    if (stranger) throw invalid(`'${stranger.OwnerId}' is not a valid OwnerId for ${segment}.`);
    const stored = valuesOf(call, tenant);
    const held = stored.Variables.filter(belongs);
    const expected = call.world.quirks.valueListsHaveTokens ? digestOf(held) : tokenOf(stored);
    save(call, tenant, [...plain(stored.Variables.filter((value: Doc) => !belongs(value))), ...given], expected, held);
    return read(call);
  }

  const path = `tenants/:id/${segment}`;
  return routesSince('2025.2.11370', [route('GET', path, read), route('PUT', path, write), route('POST', path, write)]);
}

/** The older form: one nested document, by owner, environment and template. */
function readNested(call: Call, tenant: Doc): Doc {
  demand(call, 'VariableView');
  const stored = valuesOf(call, tenant);
  const values = visible(call, tenant, stored.Variables);
  const space = call.world.apiPath(tenant.SpaceId);
  const byTemplate = (owner: Doc, environmentId?: string) =>
    Object.fromEntries(
      owner.Templates.flatMap((template: Doc) => {
        const value = valueFor(values, owner, template, environmentId);
        return value ? [[template.Id, value.Value]] : [];
      }),
    );
  const projects = connectedProjects(call, tenant).map((project) => ({
    ProjectId: project.Id,
    ProjectName: project.Name,
    Templates: project.Templates,
    Variables: Object.fromEntries(
      tenant.ProjectEnvironments[project.Id].map((id: string) => [id, byTemplate(project, id)]),
    ),
    Links: { Project: `${space}/projects/${project.Id}` },
  }));
  const libraries = connectedLibrarySets(call, tenant).map((library) => ({
    LibraryVariableSetId: library.Id,
    LibraryVariableSetName: library.Name,
    Templates: library.Templates,
    Variables: byTemplate(library),
    Links: { LibraryVariableSet: `${space}/libraryvariablesets/${library.Id}` },
  }));
  return {
    TenantId: tenant.Id,
    TenantName: tenant.Name,
    SpaceId: tenant.SpaceId,
    ProjectVariables: Object.fromEntries(projects.map((each) => [each.ProjectId, each])),
    LibraryVariables: Object.fromEntries(libraries.map((each) => [each.LibraryVariableSetId, each])),
    ConcurrencyToken: tokenOf(stored),
    Links: { Self: `${space}/tenants/${tenant.Id}/variables`, Tenant: `${space}/tenants/${tenant.Id}` },
  };
}

function writeNested(call: Call): Doc {
  const tenant = tenantOf(call);
  if (!call.body) throw invalid('The request needs a JSON object as its body.');
  const before: Doc[] = valuesOf(call, tenant).Variables;
  const flatten = (OwnerId: string, byTemplate: Doc | null, EnvironmentIds: string[]) =>
    Object.entries(byTemplate ?? {})
      .filter(([, Value]) => Value !== null && Value !== '')
      .map(([TemplateId, Value]) => {
        const old = valueFor(before, { Id: OwnerId }, { Id: TemplateId }, EnvironmentIds[0]);
        const sameScope = String(old?.Scope.EnvironmentIds) === String(EnvironmentIds);
        // A secret that several environments shared is copied to each.
        const kept =
          !sameScope && Value.HasValue && Value.NewValue == null
            ? { HasValue: true, NewValue: old?.Value?.value }
            : Value;
        return { Id: sameScope ? old!.Id : null, OwnerId, TemplateId, Value: kept, Scope: { EnvironmentIds } };
      });
  const given = [
    ...Object.entries<Doc>(call.body.ProjectVariables ?? {}).flatMap(([id, project]) =>
      Object.entries<Doc>(project.Variables ?? {}).flatMap(([environmentId, values]) =>
        flatten(id, values, [environmentId]),
      ),
    ),
    ...Object.entries<Doc>(call.body.LibraryVariables ?? {}).flatMap(([id, library]) =>
      flatten(id, library.Variables, []),
    ),
  ];
  save(call, tenant, given, tokenOf(valuesOf(call, tenant)), before);
  return readNested(call, tenant);
}

/** The templates without a default to which a tenant gives no value. */
function missingOf(call: Call, tenant: Doc): Doc {
  const values = valuesOf(call, tenant).Variables;
  const lacking = (owner: Doc, where: Doc) =>
    owner.Templates.filter(
      (template: Doc) => !template.DefaultValue && !valueFor(values, owner, template, where.EnvironmentId),
    ).map((template: Doc) => ({ ...where, VariableTemplateId: template.Id, VariableTemplateName: template.Name }));
  const MissingVariables = [
    ...connectedProjects(call, tenant).flatMap((project) =>
      tenant.ProjectEnvironments[project.Id].flatMap((EnvironmentId: string) =>
        lacking(project, { ProjectId: project.Id, EnvironmentId }),
      ),
    ),
    ...connectedLibrarySets(call, tenant).flatMap((library) => lacking(library, { LibraryVariableSetId: library.Id })),
  ];
  return { TenantId: tenant.Id, MissingVariables, Links: {} };
}

export const tenantValueRoutes: Route[] = [
  ...listRoutes('projectvariables', 'Project', connectedProjects, isProjectValue),
  ...listRoutes('commonvariables', 'LibraryVariableSet', connectedLibrarySets, (value) => !isProjectValue(value)),
  route('GET', 'tenants/:id/variables', (call) => readNested(call, tenantOf(call))),
  route('PUT', 'tenants/:id/variables', writeNested),
  route('POST', 'tenants/:id/variables', writeNested),
  route('GET', 'tenants/variables-missing', (call) =>
    select(call, 'Tenant')
      .filter((tenant) => tenant.Id === (call.query.get('tenantid') ?? tenant.Id))
      .map((tenant) => missingOf(call, tenant))
      .filter((each) => each.MissingVariables.length > 0),
  ),
  route('GET', 'tenantvariables/all', (call) => select(call, 'Tenant').map((tenant) => readNested(call, tenant))),
];
