/** The variables that go with a deletion. */
import type { Variable, VariableSetSpec } from '../../api/variable-set.js';
import { Problem, type Context } from '../../engine/index.js';
import { asDoc, asDocs, asText, asTexts, idOf, type Doc } from '../../octopus/index.js';
import { TO_SEE_VARIABLES } from '../shared/needs.js';
import { scopeKey, writeScope } from '../shared/variables/scope.js';
import { isKept, isSensitive } from '../shared/variables/variable.js';
import { isOurs } from '../variable-set/variables.js';
import type { Removal } from './hold.js';

/** Reads that are made together share a request. */
const SETS_AT_ONCE = 25;

type IsLost = (variable: Doc) => boolean;

/** Octopus deletes a value that is scoped only to what is deleted. One that did not would apply more widely. */
export const scopedOnlyTo =
  (doomed: Record<string, string[]>): IsLost =>
  (variable) =>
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
  const alike = held.filter((other) => other.Name === doc.Name && scopeKey(other.Scope) === scope);
  return isOurs(doc, manager) || declared.length >= alike.length;
}

/** @param owner A project or a library set. */
async function lostFrom(owner: Doc, isLost: IsLost, removal: Removal, manager?: Context): Promise<string[]> {
  const [setId, isProject] = [asText(owner.VariableSetId), !owner.ContentType];
  manager ??= await (isProject ? removal.releaser(setId, idOf(owner)) : removal.releaser(idOf(owner)));
  const held = asDocs((await removal.context.space.peek('variables', setId))?.Variables);
  const where = `${isProject ? 'project' : 'library variable set'} "${asText(owner.Name)}"`;
  const lost: string[] = [];
  for (const doc of held.filter(isLost)) {
    if (manager && (await isDeclared(doc, held, manager))) continue;
    lost.push(`${isSensitive(doc) ? 'secret' : 'variable'} "${asText(doc.Name)}" of ${where}`);
  }
  return lost;
}

/** Those of the resource's own project. */
export async function* projectVariables(isLost: IsLost, removal: Removal) {
  const { project } = removal.context;
  await removal.see(TO_SEE_VARIABLES.project, project);
  yield* await lostFrom(project, isLost, removal);
}

/** Those of the library set that is itself being deleted. */
export async function* ownVariables(set: Doc, removal: Removal) {
  await removal.see(TO_SEE_VARIABLES.library);
  yield* await lostFrom(set, () => true, removal, removal.context);
}

/** Those of every project and library set. */
export async function* allVariables(isLost: IsLost, removal: Removal) {
  const { space } = removal.context;
  await removal.see(TO_SEE_VARIABLES.space);
  const owners = [...(await space.entries('projects', 0)), ...(await space.entries('libraryvariablesets', 0))];
  for (let start = 0; start < owners.length; start += SETS_AT_ONCE) {
    const some = owners.slice(start, start + SETS_AT_ONCE);
    yield* (await Promise.all(some.map((owner) => lostFrom(owner, isLost, removal)))).flat();
  }
}
