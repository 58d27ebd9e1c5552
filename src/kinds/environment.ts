import { OctopusEnvironment, type EnvironmentSpec } from '../api/environment.js';
import { kind } from '../engine/index.js';
import { idOf } from '../octopus/index.js';
import { whole } from '../octopus/permissions/needs.js';
import { valuesOnlyInEnvironment } from './losses/tenant-values.js';
import { allVariables } from './losses/variables.js';
import * as codec from './shared/codecs.js';
import { extension, JIRA, JIRA_SERVICE_MANAGEMENT, SERVICE_NOW } from './shared/extensions.js';
import { namingTags, TO_SEE_ALL_VALUES, toSeeAllVariables } from './shared/needs.js';

export const environment = kind(OctopusEnvironment, {
  collection: 'environments',
  route: { noun: 'environment', prefix: 'Environments', bulk: true },
  ownership: { by: 'marker', field: 'Description' },
  since: { tags: { version: '2025.4', member: 'EnvironmentTags' } },
  permissions: {
    observe: ['EnvironmentView'],
    create: ['EnvironmentCreate'],
    change: ['EnvironmentEdit'],
    delete: ['EnvironmentDelete', ...toSeeAllVariables, ...whole(...TO_SEE_ALL_VALUES)],
    extras: [namingTags('tags')],
  },
  page: (doc) => `infrastructure/environments/${idOf(doc)}`,
  blank: () => ({ ExtensionSettings: [], EnvironmentTags: [] }),
  mapping: codec.fields<EnvironmentSpec>({
    ...codec.identity,
    slug: codec.slug,
    sortOrder: codec.number('SortOrder'),
    useGuidedFailure: codec.flag('UseGuidedFailure'),
    allowDynamicInfrastructure: codec.flag('AllowDynamicInfrastructure'),
    tags: codec.tags('EnvironmentTags'),
    jira: extension(JIRA, { environmentType: codec.choice('JiraEnvironmentType', 'unmapped') }),
    serviceNow: extension(SERVICE_NOW, { enabled: codec.flag('ServiceNowChangeControlled') }),
    jiraServiceManagement: extension(JIRA_SERVICE_MANAGEMENT, { enabled: codec.flag('JsmChangeControlled') }),
  }),
  dependents: [
    { find: ({ doc }, gate) => allVariables({ Environment: [idOf(doc)] }, gate) },
    { find: ({ doc }, gate) => valuesOnlyInEnvironment(idOf(doc), gate) },
  ],
});
