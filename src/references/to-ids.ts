/** From a manifest to Octopus: references become ids. */
import { placementFields, policyFields } from '../api/common.js';
import { asDoc, COLLECTIONS, type Collection, type Doc, type Entry } from '../octopus/index.js';
import { atLabel, type Lookup } from './lookup.js';
import { IN_PROJECT, mayHoldReference, replaceReferences, type Reference } from './syntax.js';
import { mapTexts, type Path } from './texts.js';

type Resolver = Pick<Lookup, 'space' | 'project' | 'names' | 'field'>;

/** Undefined, and waited for, while the object is missing. */
async function idOf(reference: Reference, source: string, lookup: Resolver): Promise<string | undefined> {
  const { space, names, field } = lookup;
  if ('error' in reference) throw field.invalid(`${source.slice(0, 100)}: ${reference.error}`);
  if ('id' in reference) {
    if (reference.server === (await space.server.installationDigest())) return reference.id;
    const cause = `${reference.id} is an id from another server, where it had no name; here it may be something else`;
    throw field.invalid(`${cause}. Replace ${source} with a reference by name, or with the plain text that you mean`);
  }
  const { collection, name, project } = reference;
  const projectId = project === undefined ? lookup.project.Id : await names.id('projects', project);
  if (names.pendingName(projectId) !== undefined) return undefined;
  const among = IN_PROJECT.includes(collection) ? { where: (entry: Entry) => entry.ProjectId === projectId } : {};
  const noun = project && `project "${project}"'s ${COLLECTIONS[collection].noun}`;
  const id = await names.id(collection, name, { ...among, noun });
  return names.pendingName(id) === undefined ? id : undefined;
}

/** A reference to something that is missing stays, so that a dry run can show it. It is never written. */
export const resolveText = (text: string, lookup: Resolver): Promise<string> =>
  replaceReferences(text, async (reference, source) => (await idOf(reference, source, lookup)) ?? source);

/** These say which object a spec is about, and how to manage it. */
const NOT_CONTENT = new Set(['name', 'projectRef', ...Object.keys(placementFields), ...Object.keys(policyFields)]);

/** The kinds' collections come first, with what others refer to before those that refer to it. */
const ORDER = Object.keys(COLLECTIONS) as Collection[];

/** The part of a spec that can be left unmanaged for now, without changing what the rest means. */
function separable(path: Path): Path | undefined {
  const list = path.findIndex((key) => typeof key === 'number');
  if (list >= 0) return path.slice(0, list);
  return ['description', 'notes'].includes(String(path.at(-1))) && path.length <= 2 ? path : undefined;
}

function without(doc: Doc, [key = '', ...below]: Path): Doc {
  const { [key]: member, ...rest } = doc;
  return below.length === 0 || member === undefined ? rest : { ...doc, [key]: without(asDoc(member), below) };
}

/**
 * The spec with ids for its references. A missing object is waited for. But one of a later kind may itself be waiting
 * for this one, so its field is deferred instead, and `withoutDeferred` leaves that out.
 * @param own The collection of the spec's object; undefined if nothing can be waiting for it to be created.
 */
export async function resolveSpec<Spec extends object>(spec: Spec, own: Collection | undefined, lookup: Lookup) {
  const deferred: Path[] = [];
  const mayNeedUs = (reference: Reference) =>
    !!own && 'collection' in reference && ORDER.indexOf(reference.collection) >= ORDER.indexOf(own);

  async function resolve(reference: Reference, source: string, path: Path): Promise<string> {
    const task = async () => (await idOf(reference, source, lookup)) ?? source;
    const part = mayNeedUs(reference) && separable(path);
    const id = await (part ? lookup.wait.unlessMissing(task) : task());
    if (part && id === undefined) deferred.push(part);
    return id ?? source;
  }

  const resolved = await mapTexts(spec, {
    wanted: mayHoldReference,
    change: async (text, path, label) =>
      NOT_CONTENT.has(String(path[0]))
        ? text
        : atLabel(lookup, label, () => replaceReferences(text, (each, source) => resolve(each, source, path))),
  });
  return { resolved, withoutDeferred: (whole: Spec) => deferred.reduce(without, whole as Doc) as Spec };
}
