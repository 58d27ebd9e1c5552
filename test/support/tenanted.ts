import { environment, manifest, project } from './manifests.js';
import { workbench } from './workbench.js';

export const lifecycle = (name, environments, spec = {}) =>
  manifest('OctopusLifecycle', name.toLowerCase(), {
    name,
    phases: environments.map((each) => ({ name: each, environments: [each] })),
    ...spec,
  });

export const shop = (spec = {}) =>
  project('shop', {
    lifecycle: 'Standard',
    tenantedDeploymentMode: 'Tenanted',
    includedLibraryVariableSets: ['Shared'],
    templates: [{ name: 'Url' }, { name: 'Key', controlType: 'Sensitive' }],
    ...spec,
  });

export const acme = (spec = {}) =>
  manifest('OctopusTenant', 'acme', {
    name: 'Acme',
    projects: [{ name: 'shop', environments: ['Production', 'Test'] }],
    ...spec,
  });

/** A project with templates, and a tenant that is connected to it in Test and Production and has no values yet. */
export async function tenanted(options: any = {}) {
  const bench = await workbench(options);
  const { octopus, person, idOf } = bench;
  const shared = manifest('VariableSet', 'shared', { library: { name: 'Shared', templates: [{ name: 'Region' }] } });
  await bench.apply(
    ...[environment('Test'), environment('Production')],
    ...[lifecycle('Standard', ['Test', 'Production']), lifecycle('Short', ['Test'])],
    ...[shared, shop(), acme()],
  );
  const tenantId = idOf(acme());
  return {
    ...bench,
    tenantId,
    /** Sets a value as a person would. */
    setValue(template, Value, ...environments) {
      const [owner, route] = template === 'Region' ? [shared, 'commonvariables'] : [shop(), 'projectvariables'];
      const { Id: OwnerId, Templates } = octopus.reveal(idOf(owner));
      const TemplateId = Templates.find(({ Name }) => Name === template).Id;
      const Scope = { EnvironmentIds: environments.map((name) => idOf(environment(name))) };
      if (options.profile === '2024.4')
        person.edit(`tenants/${tenantId}/variables`, ({ ProjectVariables, LibraryVariables }) => {
          if (owner === shared) LibraryVariables[OwnerId].Variables[TemplateId] = Value;
          for (const id of Scope.EnvironmentIds) ProjectVariables[OwnerId].Variables[id][TemplateId] = Value;
        });
      else
        person.edit(`tenants/${tenantId}/${route}`, ({ Variables }) =>
          Variables.push({ OwnerId, TemplateId, Value, Scope }),
        );
    },
    /** Each of the tenant's values, followed by its environments. */
    values: () =>
      octopus
        .reveal(tenantId)
        .Variables.map(({ Value, Scope }) =>
          [Value, ...Scope.EnvironmentIds.map((id) => octopus.reveal(id).Name).sort()].join(' '),
        )
        .sort(),
  };
}

export const HELD = { problem: { reason: 'DestructiveChange' }, writes: [] };
