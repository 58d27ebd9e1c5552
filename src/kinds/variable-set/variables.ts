/** The `Variables` of a set. Unlike other lists it is shared with people: what they add stays unless it is pruned. */
import type { Variable, VariableSetSpec } from '../../api/variable-set.js';
import {
  addingNote,
  brief,
  byText,
  identityOf,
  keptNote,
  match,
  type Context,
  type Mapping,
  type MatchPass,
} from '../../engine/index.js';
import { asDoc, asDocs, asText, asTexts, idOf, type Doc } from '../../octopus/index.js';
import { Lineage } from '../shared/lineage.js';
import { otherScopes, scopeKey, writeScope } from '../shared/variables/scope.js';
import { isKept, isSensitive, labelOf, readVariable, writeVariable } from '../shared/variables/variable.js';

interface Declared {
  variable: Variable;
  /** With ids. */
  scope: Doc;
  key: string;
}

const keyIn = (name: unknown, scope: string) => `variable ${asText(name)}\n${scope}`;
const keyOf = (name: unknown, scope: unknown) => keyIn(name, scopeKey(scope));
const heldKey = (doc: Doc) => keyOf(doc.Name, doc.Scope);
const namesOf = ({ name, renamedFrom }: Variable) => (renamedFrom ? [name, renamedFrom] : [name]);

export const isOurs = (doc: Doc, { childIds, notes }: Context) =>
  !notes.earlier.has(keptNote(doc)) &&
  (childIds.isOurs(idOf(doc)) || notes.earlier.has(idOf(doc)) || notes.earlier.has(addingNote(heldKey(doc))));

/** Whether status lists variables by ids that are not ours, as it must where the server assigns them. */
const knowsForeignIds = ({ notes }: Context) => [...notes.earlier].some((note) => /^[\da-f-]{36}$/.test(note));

/** Git could not give back a secret, or a value with a scope that manifests cannot express. */
const isDeclarable = (doc: Doc) => !isSensitive(doc) && Object.keys(otherScopes(doc)).length === 0;

function overlap(a: unknown, b: unknown): number {
  return Object.entries(asDoc(a)).flatMap(([key, ids]) =>
    asTexts(ids).filter((id) => asTexts(asDoc(b)[key]).includes(id)),
  ).length;
}

function pair(declared: Declared[], existing: Doc[], context: Context): Map<Declared, Doc> {
  if (existing.length === 0) return new Map();
  let present: Set<string> | undefined;
  const lineage = new Lineage(context);
  const passes: MatchPass<Declared>[] = [
    [({ variable }) => identityOf(variable)?.id || undefined, idOf],
    // Octopus allows two values with one scope, and keeps no order to tell them by.
    [({ key, variable }) => `${key}\n${variable.value}`, (doc) => `${heldKey(doc)}\n${asText(doc.Value)}`],
    [
      ({ key }) => context.childIds.derive(key),
      (doc) => (context.childIds.derive(heldKey(doc)) === doc.Id ? idOf(doc) : undefined),
    ],
    [({ key }) => key, heldKey],
    [
      ({ key, variable, scope }) =>
        variable.renamedFrom && !(present ??= new Set(existing.map(heldKey))).has(key)
          ? keyOf(variable.renamedFrom, scope)
          : undefined,
      heldKey,
    ],
    // This one finds an entry whose name or scope a person changed.
    lineage.pass(({ key }) => key),
    [({ key }) => key.toLowerCase(), (doc) => heldKey(doc).toLowerCase()],
  ];
  const pairs = match(declared, existing, passes);

  // What is left of one name, or of its former one, has had its scope edited in the spec.
  const paired = new Set(pairs.values());
  const left = existing.filter((doc) => !paired.has(doc));
  const unpaired = left.length > 0 ? declared.filter((item) => !pairs.has(item)) : [];
  const leftKept = left.filter((doc) => context.notes.earlier.has(keptNote(doc)));
  const leftOurs = left.filter((doc) => isOurs(doc, context));
  const heldScopes = new Map(left.map((doc) => [doc, scopeKey(doc.Scope)]));
  for (const item of unpaired) {
    const { variable, scope } = item;
    const names = namesOf(variable);
    const wasCalled = (doc: Doc) =>
      names.some((name) => doc.Name === name || lineage.stoodFor(keyIn(name, heldScopes.get(doc)!), doc));
    const candidates = (isKept(variable) ? leftKept : leftOurs)
      .filter((doc) => !paired.has(doc) && wasCalled(doc))
      .sort((a, b) => overlap(scope, b.Scope) - overlap(scope, a.Scope));
    const rivals = unpaired.filter((other) => namesOf(other.variable).some((name) => names.includes(name))).length;
    // A guess must not carry a secret that nobody can write again into another scope.
    const [best] = isKept(variable) && (candidates.length > 1 || rivals > 1) ? [] : candidates;
    if (!best) continue;
    pairs.set(item, best);
    paired.add(best);
  }
  for (const [{ key }, doc] of pairs) lineage.record(key, doc);
  return pairs;
}

async function writeDeclared(
  { variable, scope, key }: Declared,
  held: Doc | undefined,
  taken: Set<string>,
  context: Context,
) {
  // The place for a person's secret gets no id of ours, so that nothing ever takes it for ours to remove.
  const doc: Doc = held ? { ...held } : isKept(variable) ? {} : { Id: context.childIds.allocate(key, taken) };
  doc.Scope = { ...otherScopes(doc), ...scope };
  await writeVariable(variable, doc, context);
  if (held && isKept(variable)) context.notes.keep(keptNote(doc));
  else if (held && !context.childIds.isOurs(idOf(doc))) context.notes.keep(idOf(doc));
  return doc;
}

async function write(spec: VariableSetSpec, set: Doc, context: Context): Promise<void> {
  const at = <T>({ name, scope }: Variable, task: () => Promise<T>) =>
    context.field.at(`[${labelOf(name, scope)}]`, task);
  const declared: Declared[] = [];
  await context.field.at('variables', async () => {
    for (const variable of spec.variables ?? []) {
      const named = variable.scope;
      const scope = named ? await at(variable, () => context.field.at('scope', () => writeScope(named, context))) : {};
      declared.push({ variable, scope, key: keyOf(variable.name, scope) });
    }
  });

  const existing = asDocs(set.Variables);
  const pairs = pair(declared, existing, context);
  const taken = new Set(existing.map(idOf));
  const written: Doc[] = [];
  const mayLoseIds = pairs.size < declared.length && knowsForeignIds(context);
  await context.field.at('variables', async () => {
    for (const item of declared)
      await at(item.variable, async () => {
        const held = pairs.get(item);
        written.push(await writeDeclared(item, held, taken, context));
        if (!held && mayLoseIds && !isKept(item.variable)) context.notes.keep(addingNote(item.key));
        // A prompted secret is given at each deployment.
        if (isKept(item.variable) && !item.variable.prompt)
          context.report.kept(!!held && { version: String(set.Version) });
      });
  });

  const paired = new Set(pairs.values());
  for (const doc of existing.filter((candidate) => !paired.has(candidate))) {
    // A project that went to Git before variables could still has its plain ones here, and no spec declares those.
    const isOutOfReach = context.project.IsVersionControlled && !isSensitive(doc);
    if (!isOutOfReach && (isOurs(doc, context) || (spec.prune && isDeclarable(doc)))) continue;
    written.push(doc);
    if (context.notes.earlier.has(keptNote(doc))) context.notes.keep(keptNote(doc));
    const view = await readVariable(doc, context);
    context.report.extra({
      path: `variables[${identityOf(view)?.label}]`,
      desired: undefined,
      actual: brief(view),
      whole: true,
    });
  }
  set.Variables = written;
}

async function read(set: Doc, context: Context): Promise<Variable[]> {
  const views: Variable[] = [];
  for (const doc of asDocs(set.Variables)) {
    const view = await readVariable(doc, context);
    // Declared without one of its scopes, a value would apply more widely.
    if (!context.terse || Object.keys(otherScopes(doc)).length === 0) views.push(view);
  }
  return views
    .map((view) => ({ view, order: [view.name, scopeKey(view.scope), view.value ?? ''].join('\n') }))
    .sort((a, b) => byText(a.order, b.order) || byText(identityOf(a.view)!.id, identityOf(b.view)!.id))
    .map(({ view }) => view);
}

/** @param setOf Finds the variable set in the document that the engine holds. */
export const variables = (setOf: (doc: Doc) => Doc): Mapping<VariableSetSpec> => ({
  write: async (spec, doc, context) => (spec.variables ? write(spec, setOf(doc), context) : undefined),
  read: async (doc, context) => ({ variables: await read(setOf(doc), context) }),
});
