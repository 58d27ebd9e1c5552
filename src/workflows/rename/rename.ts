/** Renames something in the files, with all that refers to it. It lists what it cannot edit, and asks no server. */
import { isDeepStrictEqual } from 'node:util';
import { parseName } from '../../analysis/language/parse.js';
import { spell } from '../../analysis/language/syntax.js';
import { lint, newFindings } from '../../analysis/lint/index.js';
import { below, locate, nameOf, type Place, type Resource } from '../../analysis/resource.js';
import { objectsIn, slugOf, usageOf, type Usage, type Use } from '../../analysis/usage.js';
import type { CommonSpec } from '../../api/common.js';
import { describeLocation, type Location } from '../../formats/errors.js';
import { kindOf } from '../../kinds/registry.js';
import { describeDiagnostic } from '../../manifests/diagnostics.js';
import { expandedResources } from '../../manifests/expanded.js';
import type { LoadOptions } from '../../manifests/load.js';
import { valueAt } from '../../manifests/schema.js';
import { variantsIn } from '../../manifests/variants.js';
import { asDoc, type Collection, type Doc } from '../../octopus/index.js';
import { referencesIn, referenceTo, textsIn } from '../../references/index.js';
import { listed } from '../../text/words.js';
import { patchOf } from '../pull/patch.js';
import { Workspace } from '../pull/workspace.js';
import { Edits } from './edits.js';

export interface RenameOptions extends LoadOptions {
  dryRun?: boolean;
  /** Also renames what has no marker: the operator will apply it, or it has the new name in Octopus already. */
  allowUnmarked?: boolean;
}

export interface Renaming {
  files: string[];
  /** Of a dry run. It leaves out a file in which a line that changes holds a password. */
  patch?: string;
  /** Where it is still defined or used by the old name. Somebody must edit these. */
  left: Location[];
  /** Where the old name is still written, and may or may not mean this. */
  unsure: Location[];
  warnings: string[];
}

const word = (text: string) => `(?<![\\w-])${text.replace(/[^\w\s]/g, '\\$&')}(?![\\w-])`;
const entryAt = ({ resource, path }: Place) => asDoc(valueAt(resource.manifest, path));
const holdsKeptSecret = (value: unknown) => JSON.stringify(value ?? null).includes('"keptInOctopus":true');
const where = (place: Place) => describeLocation(locate(place));

/** Renames a key, or adds one after it, and keeps the order. */
const spliced = (map: Doc, key: string, entries: [string, unknown][]): Doc =>
  Object.fromEntries(Object.entries(map).flatMap((entry) => (entry[0] === key ? entries : [entry])));

function checkName({ sort, name, definitions }: Usage, wanted: string, rival: Usage | undefined): void {
  const isVariable = sort === 'variable' || sort === 'parameter';
  if (isVariable && definitions.length === 0) throw new Error(`The files do not define "${name}". Give those that do`);
  if (wanted === name || wanted.trim() !== wanted || wanted === '')
    throw new Error(`"${wanted}" is no new name for "${name}"`);
  if (isVariable && (spell(parseName(`${wanted}.x`).slice(0, -1)) !== wanted || /["'\\$`]/.test(wanted)))
    throw new Error(`A template could not refer to "${wanted}". Use letters, digits, spaces and . _ - :`);
  const [taken] = wanted.toLowerCase() === name.toLowerCase() ? [] : (rival?.definitions ?? []);
  if (taken) throw new Error(`"${wanted}" is taken, at ${where(taken)}. Choose another name`);
}

/** A secret that lives only in Octopus is found by its entry's id, or else by its name. */
function checkSecrets({ sort, definitions, uses }: Usage): void {
  const isEntry = sort === 'variable' || sort === 'parameter';
  const refuse = (place: Place, why: string) => {
    throw new Error(`${where(place)}: this would lose a secret that is kept in Octopus. ${why}`);
  };
  for (const place of definitions.filter((each) => holdsKeptSecret(entryAt(each)))) {
    if (isEntry && entryAt(place).renamedFrom) refuse(place, 'Apply its earlier rename, and remove renamedFrom first');
    if (!isEntry && isFoundByName(place.resource))
      refuse(place, 'It has no room for a marker, so apply would make another. Rename it in Octopus first, and pull');
  }
  for (const use of uses)
    if (use.as === 'key' && holdsKeptSecret(entryAt(use)))
      refuse(use, "Octopus holds it under the parameter's name. Take it from a Secret first");
}

/** Without `renamedFrom`, Octopus would get a new entry, and lose the old one. */
function checkNoSecret(place: Place): void {
  if (holdsKeptSecret(entryAt(place)))
    throw new Error(
      `${where(place)}: this cannot be edited to say renamedFrom, and would lose a secret that is kept in Octopus. Move it to variables first`,
    );
}

/** A variant is merged by name, so its entries are renamed with the spec's, also those that leave one out. */
function entriesInVariants(resources: Resource[], { sort, name, definitions }: Usage): Place[] {
  if (sort !== 'variable' && sort !== 'parameter') return [];
  const [holders, list] =
    sort === 'variable'
      ? [resources, /^(variables|templates|projectVariables|commonVariables)$/]
      : [definitions.map(({ resource }) => resource), /^parameters$/];
  return holders.flatMap((resource) =>
    [...textsIn(asDoc(resource.manifest.spec).variants)].flatMap(([path, text]) =>
      path.at(-1) === 'name' && list.test(String(path.at(-3))) && text.toLowerCase() === name.toLowerCase()
        ? { resource, path: ['spec', 'variants', ...path.slice(0, -1)] }
        : [],
    ),
  );
}

/** So are the names and scopes that its entries are matched by. They stand in the same field as the spec's. */
function usesInVariants({ uses }: Usage): Use[] {
  const fieldAt = (path: Place['path']) => path.filter((key) => typeof key === 'string').join('.');
  const varied = uses.filter((use) => use.as === 'name' && asDoc(use.resource.manifest.spec).variants);
  return varied.flatMap((use) =>
    [...textsIn(asDoc(use.resource.manifest.spec).variants)].flatMap(([path, text]) =>
      text === use.text && fieldAt(path.slice(1)) === fieldAt(use.path.slice(1))
        ? { ...use, path: ['spec', 'variants', ...path] }
        : [],
    ),
  );
}

const isFoundByName = ({ manifest }: Resource) =>
  kindOf(manifest.kind)?.adapter(manifest.spec as CommonSpec).ownership.by === 'record';

/** Only the operator's status follows such an object through a rename. */
function checkMarked({ sort, name, definitions: [place] }: Usage, wanted: string): void {
  if (!place || sort === 'variable' || !isFoundByName(place.resource) || wanted.toLowerCase() === name.toLowerCase())
    return;
  throw new Error(
    `${where(place)}: "${name}" has no room for a marker, so after a rename apply would make another. Nothing was changed. If the operator applies these files, or once you have renamed it in Octopus, add --allow-unmarked`,
  );
}

function renameDefinition(edits: Edits, place: Place, { sort }: Usage, wanted: string): void {
  const { name, library } = entryAt(place);
  if (sort === 'variable' || sort === 'parameter') {
    if (edits.renameInLine(place, String(name), wanted)) return checkNoSecret(place);
    // A tenant's value goes by its template, and an entry that is left out has nothing to keep.
    const hasId = !/^(project|common)Variables$/.test(String(place.path.at(-2)));
    const renamed = ({ renamedFrom, ...map }: Doc) =>
      spliced(map, 'name', Object.entries({ name: wanted, ...(hasId && !map.omit && { renamedFrom: name }) }));
    return edits.change(place, (map) => map.name === name, renamed);
  }
  const holder = library ? below(place, 'library') : place;
  const isWritten = (map: Doc) => map.name === entryAt(holder).name && !('apiVersion' in map || 'kind' in map);
  edits.change(holder, isWritten, (map) => ('name' in map ? { ...map, name: wanted } : { name: wanted, ...map }));
}

function renameUse(edits: Edits, use: Use, { sort, name, definitions: [definition] }: Usage, wanted: string): void {
  const part = use.text.slice(use.start, use.end);
  if (use.as === 'key') {
    const holder = { ...use, path: use.path.slice(0, -1) };
    return edits.change(
      holder,
      (map) => Object.hasOwn(map, name),
      (map) => spliced(map, name, [[wanted, map[name]]]),
    );
  }
  // A slug that the manifest states stays as it is.
  if (definition && part !== name && part === slugOf(definition.resource)) return;
  if (use.as !== 'reference')
    return edits.replace(use, use.as === 'bare word' && /[^\w.:-]/.test(wanted) ? `'${wanted}'` : wanted);
  const { project } = referencesIn(part)[0]!.reference as { project?: string };
  edits.replace(use, referenceTo(sort as Collection, wanted, project));
}

/** Every line that still has the old name as a word, other than where a resource or an earlier name is meant. */
function leftovers(workspace: Workspace, { sort, name }: Usage, wanted: string): Location[] {
  const flags = sort === 'variable' || sort === 'parameter' ? 'gi' : 'g';
  const isInWanted = new RegExp(word(name), flags).test(wanted);
  const [old, settled] = [
    new RegExp(word(name), flags),
    new RegExp(`renamedFrom["']?: *["']?${word(name)}${isInWanted ? `|${word(wanted)}` : ''}`, flags),
  ];
  return workspace.drafts.flatMap(({ name: file, bytes }) =>
    bytes
      .toString()
      .split('\n')
      .flatMap((line, at) => (line.replace(settled, '').search(old) >= 0 ? { file, line: at + 1 } : [])),
  );
}

function cautions({ sort, name, definitions }: Usage): string[] {
  const [resource] = definitions.map((place) => place.resource);
  const isShared = sort === 'parameter' || definitions.some((place) => (place.resource.manifest.spec as Doc).library);
  return [
    ...(resource ? [] : [`The files do not declare "${name}", so rename it in Octopus too.`]),
    ...(sort === 'variable' ? ['Files inside packages and Git repositories may use the old name.'] : []),
    ...(isShared ? ['Projects that are not among these files may use the old name.'] : []),
  ];
}

async function rivalOf(resources: Resource[], subject: string, { sort, definitions }: Usage, wanted: string) {
  if (sort === 'variable') return usageOf(resources, `variable/${wanted}`);
  if (sort === 'parameter')
    return usageOf(
      resources,
      subject.replace(/[^/]+$/, () => wanted),
    ).catch(() => undefined);
  const projectOf = (resource?: Resource) => (resource?.manifest.spec as CommonSpec | undefined)?.projectRef?.name;
  const isRival = (each: Resource) =>
    nameOf(each).toLowerCase() === wanted.toLowerCase() && projectOf(each) === projectOf(definitions[0]?.resource);
  return {
    sort,
    name: wanted,
    uses: [],
    definitions: objectsIn(resources, sort)
      .filter(isRival)
      .map((resource) => ({ resource, path: ['spec'] })),
  };
}

/** The resources as they are written, and then as each variant has them. */
async function viewsOf(workspace: Workspace) {
  const whole = await workspace.load();
  const varied = variantsIn(whole).size > 0 ? (await workspace.loadEveryVariant()).sets.map(({ set }) => set) : [];
  return { views: await Promise.all([whole, ...varied].map(expandedResources)), warnings: whole.warnings };
}

async function usageAcross(views: Resource[][], subject: string): Promise<Usage> {
  // A variant may lack the step template or its parameter.
  const results = await Promise.allSettled(views.map((resources) => usageOf(resources, subject)));
  const all = results.flatMap((result) => (result.status === 'fulfilled' ? result.value : []));
  const [first] = results;
  if (first!.status === 'rejected' && all.every(({ definitions }) => definitions.length === 0)) throw first!.reason;
  const main = all.find(({ definitions }) => definitions.length > 0) ?? all[0]!;
  return { ...main, definitions: all.flatMap((each) => each.definitions), uses: all.flatMap((each) => each.uses) };
}

/** Changes the drafts. A guess that has missed its place is not made in the next try. */
async function edit(
  workspace: Workspace,
  views: Resource[][],
  usage: Usage,
  wanted: string,
  encoding?: string,
  missed = new Set<string>(),
): Promise<{ after: Resource[][]; left: Place[] }> {
  const edits = new Edits(workspace, missed, encoding);
  const earlier = workspace.drafts.map((draft) => [draft, draft.bytes] as const);
  for (const place of [...usage.definitions, ...entriesInVariants(views[0]!, usage)])
    renameDefinition(edits, place, usage, wanted);
  for (const use of [...usage.uses, ...usesInVariants(usage)]) if (!use.isUnsure) renameUse(edits, use, usage, wanted);
  edits.apply();
  if (edits.refused.size > 0)
    throw new Error(
      `Nothing was changed, since these cannot be edited: ${listed([...edits.refused])}. See them all with uses`,
    );
  const { views: after } = await viewsOf(workspace);
  const now = new Map(views.flatMap((view, index) => view.map((resource, at) => [resource, after[index]![at]])));
  const misses = edits.guessed.filter(({ resource, path }) =>
    isDeepStrictEqual(valueAt(resource.manifest, path), valueAt(now.get(resource)?.manifest, path)),
  );
  for (const place of edits.left) if (usage.definitions.includes(place)) checkNoSecret(place);
  if (misses.length === 0) return { after, left: edits.left };
  for (const [draft, bytes] of earlier) draft.bytes = bytes;
  return edit(workspace, views, usage, wanted, encoding, new Set([...missed, ...misses.map(where)]));
}

/** A patch hides the entry that it is merged into. That shows once the patch has the new name. */
async function editAll(
  workspace: Workspace,
  views: Resource[][],
  subject: string,
  usage: Usage,
  wanted: string,
  encoding?: string,
): ReturnType<typeof edit> {
  const result = await edit(workspace, views, usage, wanted, encoding);
  if (usage.sort !== 'variable' || result.left.length > 0 || wanted.toLowerCase() === usage.name.toLowerCase())
    return result;
  const rest = await usageAcross(result.after, subject);
  if (rest.definitions.length === 0) return result;
  const tried = new Set(usage.definitions.map(where));
  if (rest.definitions.every((place) => tried.has(where(place)))) return { ...result, left: rest.definitions };
  checkSecrets(rest);
  return editAll(workspace, result.after, subject, rest, wanted, encoding);
}

function checkNothingBreaks(before: Resource[][], after: Resource[][], name: string, wanted: string): void {
  // An old finding has a new message if it holds the name, so the two are compared without it.
  const errorsIn = (all: Resource[], without: string) =>
    lint(all, { withoutUnused: true }).flatMap(({ cases, ...each }) =>
      each.level === 'error' ? { ...each, message: each.message.replaceAll(without, '') } : [],
    );
  for (const [index, resources] of after.entries()) {
    const errors = errorsIn(resources, wanted);
    const [broken] = errors.length > 0 ? newFindings(errorsIn(before[index]!, name), errors) : [];
    if (broken)
      throw new Error(`Nothing was changed, since the rename would break ${where(broken.place)} (${broken.rule})`);
  }
}

/** @param subject As `uses` takes it. */
export async function rename(
  paths: string[],
  subject: string,
  wanted: string,
  options: RenameOptions = {},
): Promise<Renaming> {
  const workspace = new Workspace(paths, {
    ...options,
    offline: true,
    expandSuspended: true,
    variant: undefined,
    keepVariants: true,
    draftsTables: true,
  });
  const { views, warnings } = await viewsOf(workspace);
  const usage = await usageAcross(views, subject);
  if (usage.definitions.length + usage.uses.length === 0)
    throw new Error(`The files neither define nor use ${subject}`);
  for (const resources of views) checkName(usage, wanted, await rivalOf(resources, subject, usage, wanted));
  checkSecrets(usage);
  if (!options.allowUnmarked) checkMarked(usage, wanted);

  const { after, left } = await editAll(workspace, views, subject, usage, wanted, options.encoding);
  // What is left is broken until somebody has seen to it.
  if (left.length === 0) checkNothingBreaks(views, after, usage.name, wanted);

  const files = workspace.changed.map(({ name }) => name);
  const patch = options.dryRun ? workspace.changed.map((draft) => patchOf(draft, workspace) ?? '').join('') : undefined;
  if (!options.dryRun) await workspace.save();
  return {
    files,
    patch,
    left: [...new Map(left.map((place) => [where(place), locate(place)])).values()],
    unsure: leftovers(workspace, usage, wanted),
    warnings: [...warnings.map(describeDiagnostic), ...cautions(usage)],
  };
}
