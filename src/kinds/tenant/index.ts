import { OctopusTenant, type ProjectConnection, type TenantSpec } from '../../api/tenant.js';
import { byText, compact, identify, kind, own, type Change, type Context } from '../../engine/index.js';
import { asDoc, asText, asTexts, idOf, topics, type Doc } from '../../octopus/index.js';
import { whole, withFields } from '../../octopus/permissions/needs.js';
import { holdFor } from '../removal/hold.js';
import { ownValues } from '../removal/tenant-values.js';
import { listed } from '../../text/words.js';
import * as codec from '../shared/codecs.js';
import type { Codec } from '../shared/codecs.js';
import { longLivedEnvironments } from '../shared/environments.js';
import { ANY_TYPED_VALUE, TO_EDIT_VARIABLES, TO_SEE_ALL_VALUES, TO_SEE_VALUES } from '../shared/needs.js';
import { canCheck } from '../shared/whole-view.js';
import { VALUE_LISTS_SINCE } from './nested-values.js';
import {
  COMMON_VALUES,
  scopeOf,
  PROJECT_VALUES,
  readValues,
  stillConnected,
  VALUE_LISTS,
  valuesPart,
  type ValueList,
} from './value-store.js';
import { readValue, valueLabel } from './value.js';
import { isOurs, librarySetsOf, values } from './values.js';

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
async function guardValues({ desired, actual }: Change, context: Context): Promise<void> {
  if (!disconnects(desired, actual)) return;
  context.wait.watch(topics.orphan('TenantVariables'));
  const cause = 'Disconnecting a project or an environment';
  if (!(await canCheck(context, cause, TO_SEE_ALL_VALUES))) return;
  const allProjects = await context.space.entries('projects', 0);
  const [before, after] = [librarySetsOf(actual, allProjects), librarySetsOf(desired, allProjects)];
  const isLost = (list: ValueList, value: Doc) => {
    const setId = asText(value.LibraryVariableSetId);
    if (list === COMMON_VALUES) return before.includes(setId) && !after.includes(setId);
    const [left] = stillConnected([value], desired);
    return !left || scopeOf(left).length < scopeOf(value).length;
  };

  const lost: string[] = [];
  for (const list of [PROJECT_VALUES, COMMON_VALUES]) {
    for (const value of await readValues(list, actual, context)) {
      if (isOurs(value, context) || !isLost(list, value)) continue;
      lost.push(`"${valueLabel(list, await readValue(list, value, context))}"`);
    }
  }
  if (lost.length > 0)
    context.report.destructive(`${cause} deletes values that were set in Octopus: ${listed(lost.sort(byText), 3)}`);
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
  guards: {
    update: guardValues,
    remove: holdFor(ownValues),
  },
  requests: { revision: (doc) => asText(asDoc(doc.$values).revision) || undefined },
});
