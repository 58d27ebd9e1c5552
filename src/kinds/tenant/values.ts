/** A tenant's lists of values. They are shared with people: what they set stays unless it is pruned. */
import { hash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import type { TenantSpec, TenantValue } from '../../api/tenant.js';
import { brief, byText, identityOf, match, own, whenUpdated, type Context, type Mapping } from '../../engine/index.js';
import {
  asDoc,
  asDocs,
  asText,
  asTexts,
  idOf,
  topics,
  type AuditEvent,
  type Doc,
  type Entry,
} from '../../octopus/index.js';
import * as codec from '../shared/codecs.js';
import { isSetByOthers, savesOfValues } from './authors.js';
import { hasValueLists } from './nested-values.js';
import {
  scopeOf,
  isSecretValue,
  narrowed,
  PROJECT_VALUES,
  stillConnected,
  VALUE_LISTS,
  type ValueList,
} from './value-store.js';
import { readValue, valueLabel, writePlace, writeValue } from './value.js';

interface Declared {
  value: TenantValue;
  place: Doc;
}

/** Octopus chooses the ids of values, so only status can tell those that came from the spec. */
export function isOurs(doc: Doc, { notes: { earlier } }: Context): boolean {
  if (!earlier.has(idOf(doc))) return false;
  // A restored server gives the id to another value. Status from earlier releases has only the id.
  return slotNotes(doc).some((note) => earlier.has(note)) || ![...earlier].some((note) => note.startsWith('@'));
}

const isKept = ({ value }: Declared) => !!value.valueFrom?.keptInOctopus;
const templateKey = (doc: Doc) => `${asText(doc.ProjectId ?? doc.LibraryVariableSetId)} ${asText(doc.TemplateId)}`;
const placeKey = (doc: Doc) => `${templateKey(doc)} ${scopeOf(doc).toSorted().join()}`;

/** Octopus takes one value for each template and environment, and one without a scope. */
const slotOf = (doc: Doc, environmentId: string) => `${templateKey(doc)} ${environmentId}`;
const slotsOf = (doc: Doc) => (scopeOf(doc).length > 0 ? scopeOf(doc) : ['']).map((id) => slotOf(doc, id));

const slotNotes = (doc: Doc) =>
  slotsOf(doc).map((slot) => `@${hash('sha256', `${idOf(doc)} ${slot}`, 'base64url').slice(0, 8)}`);

/** The library variable sets that reach a tenant through its projects. */
export function librarySetsOf(tenant: Doc, projects: Entry[]): string[] {
  const connected = projects.filter(({ Id }) => own(asDoc(tenant.ProjectEnvironments), Id));
  return connected.flatMap((project) => asTexts(project.IncludedLibraryVariableSetIds));
}

async function checkReach(list: ValueList, { value, place }: Declared, tenant: Doc, context: Context): Promise<void> {
  const connections = asDoc(tenant.ProjectEnvironments);
  if (list === PROJECT_VALUES) {
    const connected = own(connections, asText(place.ProjectId));
    if (connected && scopeOf(place).every((id) => asTexts(connected).includes(id))) return;
    const where = connected ? ' in every environment of this scope' : '';
    throw context.field.invalid(`the tenant is not connected to "${value.project}"${where}; add that to spec.projects`);
  }
  for (const id of Object.keys(connections)) context.wait.watch(topics.entry(id));
  const reaches = (projects: Entry[]) =>
    librarySetsOf(tenant, projects).find((id) => id === place.LibraryVariableSetId);
  if (!(await context.space.search('projects', reaches))) {
    context.wait.for(`a connected project that includes "${value.libraryVariableSet}"`);
  }
}

/** An older server takes a project's value for one environment at a time. A scoped value wins over one without a scope. */
function oneForEachEnvironment(declared: Declared[], tenant: Doc): Declared[] {
  const scoped = new Set(declared.flatMap(({ place }) => slotsOf(place)));
  return declared.flatMap(({ value, place }) => {
    const connected = own(asDoc(tenant.ProjectEnvironments), asText(place.ProjectId));
    // It is refused later, in the usual words.
    if (!connected) return [{ value, place }];
    const rest = asTexts(connected).filter((id) => !scoped.has(slotOf(place, id)));
    const environments = scopeOf(place).length > 0 ? scopeOf(place) : rest;
    return environments.map((id) => ({ value, place: { ...place, Scope: { EnvironmentIds: [id] } } }));
  });
}

/** The copies that `oneForEachEnvironment` made of values without a scope, with the field of each. */
const spread = new WeakMap<Doc, string>();

/** On a newer server, a person's value for an environment would stay, and win. */
export const replacedBySpread = whenUpdated(async ({ desired, actual }, { context }) => {
  const valuesOf = (tenant: Doc) => asDocs(asDoc(tenant.$values).projectVariables);
  const held = new Map(valuesOf(actual).map((doc) => [placeKey(doc), doc]));
  const wasConnected = (doc: Doc) => stillConnected([doc], actual).length > 0;
  const copies = valuesOf(desired).filter((doc) => spread.has(doc) && wasConnected(doc));
  const { prune }: TenantSpec = context.resource.spec;
  let saves: Promise<AuditEvent[]> | undefined;
  for (const copy of copies) {
    const before = held.get(placeKey(copy));
    if (!before || before.Value === copy.Value || isOurs(before, context) || (prune && !isSecretValue(before)))
      continue;
    // Without status, only a value that is the same in every environment can be an earlier write of ours.
    const isEverywhere = copies
      .filter((other) => templateKey(other) === templateKey(copy))
      .every((other) => isDeepStrictEqual(held.get(placeKey(other))?.Value, before.Value));
    const mayBeOurs = isEverywhere && (isSecretValue(before) || context.notes.earlier.size === 0);
    if (mayBeOurs && !(await isSetByOthers(before, actual, (saves ??= savesOfValues(actual, context))))) continue;
    const environment = await context.names.name('environments', scopeOf(copy)[0]!);
    return `${spread.get(copy)}: this server holds a value for each environment, so it would replace the one that was set for "${environment}". To keep that, declare it with its scope`;
  }
  return undefined;
});

function pair(declared: Declared[], held: Doc[], context: Context): Map<Declared, Doc> {
  return match(declared, held, [
    [({ value }) => identityOf(value)?.id || undefined, idOf],
    [({ place }) => placeKey(place), placeKey],
    // Its scope was edited. A secret that nobody can write again is never carried into another scope.
    [
      (item) => (isKept(item) ? undefined : templateKey(item.place)),
      (doc) => (isOurs(doc, context) ? templateKey(doc) : undefined),
    ],
  ]);
}

/** Nothing, for the place of a person's secret that is not there. */
async function writeDeclared(item: Declared, held: Doc | undefined, context: Context): Promise<Doc[]> {
  if (isKept(item)) context.report.kept(!!held);
  if (isKept(item) && !held) return [];
  const doc = { ...held, ...item.place };
  if (!isKept(item) && scopeOf(doc).length > 0 && !item.value.scope?.environments?.length)
    spread.set(doc, context.field.where);
  await writeValue(item.value, doc, context);
  if (held && !isKept(item)) for (const note of [idOf(held), ...slotNotes(doc)]) context.notes.keep(note);
  return [doc];
}

/** What stays of the values that the spec does not declare: all but their share of a declared place. */
async function keepTheirs(list: ValueList, others: Doc[], taken: Set<string>, context: Context): Promise<Doc[]> {
  const kept = others.flatMap((doc) => narrowed(doc, (id) => !taken.has(slotOf(doc, id))));
  for (const doc of kept) {
    const view = await readValue(list, doc, context);
    const path = `${list.field}[${valueLabel(list, view)}]`;
    context.report.extra({ path, desired: undefined, actual: brief(view), whole: true });
  }
  return kept;
}

async function writeList(list: ValueList, spec: TenantSpec, tenant: Doc, context: Context): Promise<Doc[]> {
  const at = <T>(value: TenantValue, task: () => Promise<T>) => context.field.at(`[${valueLabel(list, value)}]`, task);
  let declared: Declared[] = [];
  for (const value of spec[list.field] ?? []) {
    declared.push({ value, place: await at(value, () => writePlace(list, value, context)) });
  }
  if (list === PROJECT_VALUES && !(await hasValueLists(context.space)))
    declared = oneForEachEnvironment(declared, tenant);

  const held = stillConnected(asDocs(asDoc(tenant.$values)[list.field]), tenant);
  const pairs = pair(declared, held, context);
  const written: Doc[] = [];
  const taken = new Set<string>();
  for (const item of declared) {
    await at(item.value, async () => {
      if (!pairs.has(item) || list === PROJECT_VALUES) await checkReach(list, item, tenant, context);
      const docs = await writeDeclared(item, pairs.get(item), context);
      for (const slot of docs.flatMap(slotsOf)) {
        if (taken.has(slot))
          throw context.field.invalid('another value is for the same template and environment; keep one');
        taken.add(slot);
      }
      written.push(...docs);
    });
  }

  const paired = new Set(pairs.values());
  const stays = (doc: Doc) => !paired.has(doc) && !isOurs(doc, context) && (!spec.prune || isSecretValue(doc));
  return [...written, ...(await keepTheirs(list, held.filter(stays), taken, context))];
}

export const values: Mapping<TenantSpec> = {
  async write(spec, tenant, context) {
    for (const list of VALUE_LISTS.filter(({ field }) => spec[field])) {
      const written = await context.field.at(list.field, () => writeList(list, spec, tenant, context));
      tenant.$values = { ...asDoc(tenant.$values), [list.field]: written };
    }
  },
  async read(tenant, context) {
    const spec: Doc = {};
    for (const list of VALUE_LISTS) {
      const held = asDoc(tenant.$values)[list.field];
      const views: TenantValue[] = [];
      for (const doc of asDocs(held)) views.push(await readValue(list, doc, context));
      views.sort((a, b) => byText(valueLabel(list, a), valueLabel(list, b)));
      if (held) spec[list.field] = codec.unlessEmpty(views, context);
    }
    return spec;
  },
};
