import { OctopusTenant, type ProjectConnection, type TenantSpec } from '../../api/tenant.js';
import { byText, compact, identify, kind, own, type Change, type Gate, whenUpdated } from '../../engine/index.js';
import { asDoc, asText, asTexts, idOf, topics, type Doc, asDocs } from '../../octopus/index.js';
import { whole, withFields } from '../../octopus/permissions/needs.js';
import { ownValues } from '../losses/tenant-values.js';
import * as codec from '../shared/codecs.js';
import type { Codec } from '../shared/codecs.js';
import { longLivedEnvironments } from '../shared/environments.js';
import { ANY_TYPED_VALUE, TO_EDIT_VARIABLES, TO_SEE_ALL_VALUES, TO_SEE_VALUES } from '../shared/needs.js';
import { VALUE_LISTS_SINCE } from './nested-values.js';
import {
  COMMON_VALUES,
  scopeOf,
  readValues,
  stillConnected,
  VALUE_LISTS,
  valuesPart,
  type ValueList,
} from './value-store.js';
import { readValue, valueLabel } from './value.js';
import { isOurs, librarySetsOf, replacedBySpread, values } from './values.js';
import { blankedValues } from '../shared/variables/variable.js';

const environments = longLivedEnvironments('Ids');

const projects: Codec<ProjectConnection[]> = {
  async write(connections = [], tenant, context) {
    const written = new Map<string, unknown>();
    for (const connection of connections) {
      await context.field.at(`[${connection.name}]`, async () => {
        const id = await context.names.id('projects', connection.name);
        if (written.has(id)) throw context.field.invalid('this project is listed twice; keep one entry');
        const holder: Doc = { Ids: own(asDoc(tenant.ProjectEnvironments), id) };
        await context.field.at('environments', () =>
          environments.write(connection.environments, holder, context, 'default'),
        );
        written.set(id, holder.Ids);
      });
    }
    tenant.ProjectEnvironments = Object.fromEntries(written);
  },
  async read(tenant, context) {
    const connections: ProjectConnection[] = [];
    for (const [id, Ids] of Object.entries(asDoc(tenant.ProjectEnvironments))) {
      const name = await context.names.name('projects', id);
      const view = compact({ name, environments: await environments.read({ Ids }, context) });
      connections.push(identify(view, { id, label: name, ordered: false }));
    }
    return codec.unlessEmpty(
      connections.sort((a, b) => byText(a.name, b.name)),
      context,
    );
  },
};

function disconnects(desired: Doc, actual: Doc): boolean {
  return Object.entries(asDoc(actual.ProjectEnvironments)).some(([projectId, before]) => {
    const after = own(asDoc(desired.ProjectEnvironments), projectId);
    return !after || asTexts(before).some((id) => !asTexts(after).includes(id));
  });
}

/** Values from the spec can be written again, so only people's hold a disconnection. */
async function* valuesOfDisconnected({ desired, actual }: Change, gate: Gate) {
  if (!disconnects(desired, actual)) return;
  const { context } = gate;
  context.wait.watch(topics.orphan('TenantVariables'));
  await gate.see(TO_SEE_ALL_VALUES);
  const allProjects = await context.space.entries('projects', 0);
  const [before, after] = [librarySetsOf(actual, allProjects), librarySetsOf(desired, allProjects)];
  const isLost = (list: ValueList, value: Doc) => {
    const setId = asText(value.LibraryVariableSetId);
    if (list === COMMON_VALUES) return before.includes(setId) && !after.includes(setId);
    const [left] = stillConnected([value], desired);
    return !left || scopeOf(left).length < scopeOf(value).length;
  };

  for (const list of VALUE_LISTS) {
    for (const value of await readValues(list, actual, context)) {
      if (!isOurs(value, context) && isLost(list, value))
        yield `value "${valueLabel(list, await readValue(list, value, context))}"`;
    }
  }
}

export const tenant = kind(OctopusTenant, {
  collection: 'tenants',
  route: { noun: 'tenant', prefix: 'Tenants', bulk: true },
  ownership: { by: 'marker', field: 'Description' },
  permissions: {
    observe: ['TenantView'],
    create: ['TenantCreate'],
    change: ['TenantEdit'],
    check: whole(...TO_SEE_ALL_VALUES),
    delete: ['TenantDelete', ...whole(...TO_SEE_ALL_VALUES)],
    extras: [
      withFields(['projects'], { observe: ['ProjectView', 'EnvironmentView'] }),
      ...VALUE_LISTS.map(({ field, route }) =>
        withFields([field], {
          observe: [...whole(...TO_SEE_VALUES[route]), 'ProjectView', ...ANY_TYPED_VALUE],
          change: TO_EDIT_VARIABLES,
        }),
      ),
    ],
  },
  since: { 'commonVariables[].scope': VALUE_LISTS_SINCE },
  parts: [valuesPart],
  page: (doc) => `tenants/${idOf(doc)}/overview`,
  mapping: codec.combine(
    codec.fields<TenantSpec>({
      ...codec.identity,
      slug: codec.slug,
      disabled: codec.flag('IsDisabled'),
      tags: codec.tags('TenantTags'),
      projects,
    }),
    values,
  ),
  blank: () => ({ TenantTags: [], ProjectEnvironments: {} }),
  dependents: [{ find: ({ doc }, gate) => ownValues(doc, gate) }],
  harms: [
    replacedBySpread,
    blankedValues(({ $values }) => VALUE_LISTS.flatMap(({ field }) => asDocs(asDoc($values)[field]))),
    whenUpdated((change, gate) =>
      gate.takenAlong('Disconnecting a project or an environment', valuesOfDisconnected(change, gate)),
    ),
  ],
  requests: { revision: (doc) => asText(asDoc(doc.$values).revision) || undefined },
});
