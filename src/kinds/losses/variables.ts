/** The variables that go with what they are scoped to, or with their owner. */
import type { Variable, VariableSetSpec } from '../../api/variable-set.js';
import { Problem, type Context, ChildIds, type Gate } from '../../engine/index.js';
import { asDoc, asDocs, asText, asTexts, idOf, type Doc, topics } from '../../octopus/index.js';
import { TO_SEE_VARIABLES } from '../shared/needs.js';
import { scopeKey, writeScope } from '../shared/variables/scope.js';
import { declaresSecret, isKept, isSensitive } from '../shared/variables/variable.js';
import { isOurs } from '../variable-set/variables.js';

/** Reads that are made together share a request. */
const SETS_AT_ONCE = 25;

type IsLost = (variable: Doc) => boolean | Promise<boolean>;

/** Octopus deletes a value that is scoped only to what is deleted. One that did not would apply more widely. */
export const scopedOnlyTo = (doomed: Record<string, string[]>) => (variable: Doc) =>
  Object.entries(doomed).some(([key, ids]) => {
    const scope = asTexts(asDoc(variable.Scope)[key]);
    return scope.length > 0 && scope.every((id) => ids.includes(id));
  });

/** As Octopus now holds it, which is without what has been deleted already. Undefined if it cannot be told. */
async function declaredScope({ scope }: Variable, manager: Context): Promise<string | undefined> {
  const exists = (id: string) => manager.names.pendingName(id) === undefined;
  try {
    const written = Object.entries(await writeScope(scope ?? {}, manager));
    return scopeKey(Object.fromEntries(written.map(([key, ids]) => [key, asTexts(ids).filter(exists)])));
  } catch (error) {
    if (error instanceof Problem) return undefined;
    throw error;
  }
}

/** Another resource's status is not at hand, so an entry without an id of ours is told by its name and scope. */
async function isDeclared(doc: Doc, held: Doc[], manager: Context): Promise<boolean> {
  const { variables = [] }: VariableSetSpec = manager.resource.spec;
  const scope = scopeKey(doc.Scope);
  const declared: Variable[] = [];
  for (const variable of variables.filter(({ name }) => name === doc.Name)) {
    if ((await declaredScope(variable, manager)) === scope) declared.push(variable);
  }
  if (declared.some(isKept)) return false;
  // A person has made it sensitive.
  if (isSensitive(doc) && declared.length > 0 && !declared.some(declaresSecret)) return false;
  const alike = held.filter((other) => other.Name === doc.Name && scopeKey(other.Scope) === scope);
  return isOurs(doc, manager) || declared.length >= alike.length;
}

function isFromSecret({ Name }: Doc, manager: Context | undefined): boolean {
  const { variables = [] }: VariableSetSpec = manager?.resource.spec ?? {};
  return variables.some(({ name, valueFrom }) => name === Name && valueFrom?.secretKeyRef);
}

/**
 * @param owner A project or a library set.
 * @param mayReturn What any manifest declares is no loss, whatever its deletionPolicy.
 */
async function lostFrom(
  owner: Doc,
  isLost: IsLost,
  gate: Gate,
  manager?: Context,
  mayReturn = !gate.isDeletion,
): Promise<string[]> {
  const { space, wait, childIds, resource } = gate.context;
  const setId = asText(owner.VariableSetId);
  const [id, projectId] = owner.ContentType ? [idOf(owner)] : [setId, idOf(owner)];
  manager ??= await (mayReturn ? gate.manager(id, projectId) : gate.releaser(id, projectId));
  for (const topic of gate.isDeletion ? [] : [topics.doc(setId), topics.saved(setId)]) wait.watch(topic);
  const set = asDoc(await space[projectId === gate.context.project.Id ? 'read' : 'peek']('variables', setId));
  const held = asDocs(set.Variables);
  const where = `${projectId ? 'project' : 'library variable set'} "${asText(owner.Name)}"`;
  const signers = [childIds, new ChildIds(`${resource.namespace}/${resource.spec.projectRef?.name}`)];
  let theirs: Promise<Set<string>> | undefined;
  async function isReplaceable(doc: Doc): Promise<boolean> {
    // The set's resource may be gone, or not yet applied. Most have the name of the project's.
    const isSigned = !manager && mayReturn && signers.some((ids) => ids.isOurs(idOf(doc)));
    if ((isSigned && !isSensitive(doc)) || !(await isLost(doc))) return true;
    if (!(manager ? await isDeclared(doc, held, manager) : isSigned)) return false;
    if (!isSensitive(doc) || isFromSecret(doc, manager)) return true;
    return !(await (theirs ??= gate.variablesSetByOthers(set, manager))).has(idOf(doc));
  }
  const lost: string[] = [];
  for (const doc of held) {
    if (await isReplaceable(doc)) continue;
    lost.push(`${isSensitive(doc) ? 'secret' : 'variable'} "${asText(doc.Name)}" of ${where}`);
  }
  return lost;
}

/** Those of the resource's own project, or of the project that is being deleted. */
export async function* projectVariables(isLost: IsLost, gate: Gate, deleted?: Doc) {
  const project = deleted ?? gate.context.project;
  await gate.see(TO_SEE_VARIABLES.project, project);
  yield* await lostFrom(project, isLost, gate, undefined, !!deleted || !gate.isDeletion);
}

/** Those of the library set that is itself being deleted. */
export async function* ownVariables(set: Doc, gate: Gate) {
  await gate.see(TO_SEE_VARIABLES.library);
  yield* await lostFrom(set, () => true, gate, gate.context);
}

/** The projects and library sets whose variables are scoped to each id or tag. */
async function ownersByScope({ context: { space, wait }, isDeletion }: Gate): Promise<Map<string, Set<Doc>>> {
  const owners = [...(await space.entries('projects', 0)), ...(await space.entries('libraryvariablesets', 0))];
  const found = new Map<string, Set<Doc>>();
  for (let start = 0; start < owners.length; start += SETS_AT_ONCE) {
    const ids = owners.slice(start, start + SETS_AT_ONCE).map(({ VariableSetId }) => asText(VariableSetId));
    for (const id of isDeletion ? [] : ids) for (const topic of [topics.doc(id), topics.saved(id)]) wait.watch(topic);
    const sets = await Promise.all(ids.map((id) => space.peek('variables', id)));
    for (const [index, set] of sets.entries()) {
      const scopes = asDocs(set?.Variables).flatMap(({ Scope }) => Object.values(asDoc(Scope)).flatMap(asTexts));
      for (const id of scopes) found.set(id, (found.get(id) ?? new Set<Doc>()).add(owners[start + index]!));
    }
  }
  return found;
}

/** Those of every project and library set that are scoped only to these. */
export async function* allVariables(doomed: Record<string, string[]>, gate: Gate) {
  await gate.see(TO_SEE_VARIABLES.space);
  const byScope = await gate.survey('variables', () => ownersByScope(gate));
  const owners = [
    ...new Set(
      Object.values(doomed)
        .flat()
        .flatMap((id) => [...(byScope.get(id) ?? [])]),
    ),
  ];
  for (let start = 0; start < owners.length; start += SETS_AT_ONCE) {
    const some = owners.slice(start, start + SETS_AT_ONCE);
    yield* (await Promise.all(some.map((owner) => lostFrom(owner, scopedOnlyTo(doomed), gate)))).flat();
  }
}
