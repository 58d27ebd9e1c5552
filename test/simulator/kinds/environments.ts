import { description, extensionSettings, flag, integer, name, tags, text } from '../core/fields.js';
import { placeLast, sortOrderRoute } from '../core/routes.js';
import { since } from '../core/since.js';
import { permissionsOf, type Kind } from '../core/types.js';
import { sameText } from '../core/values.js';

export const environment: Kind = {
  name: 'Environment',
  noun: 'environment',
  route: 'environments',
  prefix: 'Environments',
  permissions: permissionsOf('Environment'),
  shape: {
    Slug: text(),
    Name: name(50),
    Description: description,
    SortOrder: integer(null),
    UseGuidedFailure: flag(),
    AllowDynamicInfrastructure: flag(),
    ExtensionSettings: extensionSettings,
    EnvironmentTags: since('2025.4', tags),
  },
  complete: (doc, write) => placeLast(write, 'Environment', doc, write.previous),
  referrers: { VariableSet: 'scrub', Tenant: 'scrub', TenantVariables: 'scrub', ProjectGroup: 'scrub' },
  filters: { name: (doc, value) => sameText(doc.Name, value) },
  links: (_doc, self) => ({ Machines: `${self}/machines{?skip,take,partialName}` }),
  routes: [sortOrderRoute('Environment', 'environments')],
};
