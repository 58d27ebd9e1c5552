import { OctopusParentEnvironment, type ParentEnvironmentSpec } from '../api/parent-environment.js';
import { kind, type Gate } from '../engine/index.js';
import { asDoc, asText, idOf, type Doc } from '../octopus/index.js';
import { whole } from '../octopus/permissions/needs.js';
import { allVariables } from './losses/variables.js';
import * as codec from './shared/codecs.js';
import type { Codec } from './shared/codecs.js';
import { toSeeAllVariables } from './shared/needs.js';

const DEFAULT_DAYS = 7;

/** Days and hours are one period, so declaring either replaces both. */
const deprovisionAfter: Codec<NonNullable<ParentEnvironmentSpec['deprovisionAfter']>> = {
  write({ days = 0, hours = 0 } = {}, doc) {
    doc.AutomaticDeprovisioningRule = {
      ...asDoc(doc.AutomaticDeprovisioningRule),
      ExpiryDays: days,
      ExpiryHours: hours,
    };
  },
  read(doc, { terse }) {
    const rule = asDoc(doc.AutomaticDeprovisioningRule);
    const [days, hours] = [Number(rule.ExpiryDays ?? 0), Number(rule.ExpiryHours ?? 0)];
    return terse && days === DEFAULT_DAYS && hours === 0 ? undefined : { days, hours };
  },
};

/** Whether every server refuses while it has any is not known. One that does not would never deprovision them. */
async function* ephemeralIn(parent: Doc, { context: { space } }: Gate) {
  for (const child of await space.list(space.path('environments', 'v2'), { type: 'Ephemeral' })) {
    if (child.ParentEnvironmentId === parent.Id) yield `ephemeral environment "${asText(child.Name)}"`;
  }
}

export const parentEnvironment = kind(OctopusParentEnvironment, {
  collection: 'parentenvironments',
  route: {
    noun: 'parent environment',
    prefix: 'Environments',
    path: ['parentEnvironments'],
    listed: { path: ['environments', 'v2'], query: { type: 'Parent' } },
  },
  ownership: { by: 'marker', field: 'Description' },
  permissions: {
    observe: ['EnvironmentView'],
    // The reply to a create has only the id, so the user must be able to read the new one.
    create: ['EnvironmentCreate', ...whole('EnvironmentView')],
    change: ['EnvironmentEdit'],
    delete: ['EnvironmentDelete', ...toSeeAllVariables],
  },
  since: { '': '2025.4' },
  page: () => 'infrastructure/environments',
  blank: () => ({ AutomaticDeprovisioningRule: { ExpiryDays: DEFAULT_DAYS, ExpiryHours: 0 } }),
  mapping: codec.fields<ParentEnvironmentSpec>({
    ...codec.identity,
    slug: codec.slug,
    sortOrder: codec.number('SortOrder'),
    useGuidedFailure: codec.flag('UseGuidedFailure'),
    deprovisionAfter,
  }),
  dependents: [
    { find: ({ doc }, gate) => allVariables({ Environment: [idOf(doc)] }, gate) },
    { find: ({ doc }, gate) => ephemeralIn(doc, gate) },
  ],
  requests: {
    // A create takes no sort order, so that follows in an update.
    create: ({ SortOrder: _, ...desired }, { space }) => space.create('parentenvironments', desired),
  },
});
