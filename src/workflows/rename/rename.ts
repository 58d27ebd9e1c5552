/** Renames something in the files, with all that refers to it. It changes everything or nothing, and asks no server. */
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
import { asDoc, type Collection, type Doc } from '../../octopus/index.js';
import { holdsText, referencesIn, referenceTo } from '../../references/index.js';
import { listed } from '../../text/words.js';
import { patchOf } from '../pull/patch.js';
import { Workspace } from '../pull/workspace.js';
import { Edits } from './edits.js';

export interface RenameOptions extends LoadOptions {
  dryRun?: boolean;
}

export interface Renaming {
  files: string[];
  /** Of a dry run. It leaves out a file in which a line that changes holds a password. */
  patch?: string;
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

/** A variant is merged by name, so one that kept the old name would become an entry of its own. */
function checkVariants(resources: Resource[], { name }: Usage): void {
  const hasName = (text: string) => new RegExp(word(name), 'i').test(text);
  const resource = resources.find(({ manifest }) => holdsText(asDoc(manifest.spec).variants, hasName));
  if (resource)
    throw new Error(
      `${where({ resource, path: ['spec', 'variants'] })}: "${name}" is in variants, which cannot be edited`,
    );
}

const isFoundByName = ({ manifest }: Resource) =>
  kindOf(manifest.kind)?.adapter(manifest.spec as CommonSpec).ownership.by === 'record';

function renameDefinition(edits: Edits, place: Place, { sort }: Usage, wanted: string): void {
  const { name, library } = entryAt(place);
  if (sort === 'variable' || sort === 'parameter') {
    const renamed = ({ renamedFrom, ...map }: Doc) =>
      spliced(map, 'name', [
        ['name', wanted],
        ['renamedFrom', name],
      ]);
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
  const [old, settled] = [
    new RegExp(word(name), flags),
    new RegExp(`renamedFrom["']?: *["']?${word(name)}|${word(wanted)}`, flags),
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
    ...(resource && sort !== 'variable' && isFoundByName(resource)
      ? ['The operator renames it. apply finds it by its name, and would make another.']
      : []),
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
  });
  const set = await workspace.load();
  const resources = await expandedResources(set);
  const usage = await usageOf(resources, subject);
  if (usage.definitions.length + usage.uses.length === 0)
    throw new Error(`The files neither define nor use ${subject}`);
  checkName(usage, wanted, await rivalOf(resources, subject, usage, wanted));
  checkSecrets(usage);
  checkVariants(resources, usage);

  const edits = new Edits(workspace, options.encoding);
  for (const place of usage.definitions) renameDefinition(edits, place, usage, wanted);
  for (const use of usage.uses) if (!use.isUnsure) renameUse(edits, use, usage, wanted);
  edits.apply();
  if (edits.refused.size > 0)
    throw new Error(
      `Nothing was changed, since these cannot be edited: ${listed([...edits.refused])}. See them all with uses`,
    );

  // An old finding has a new message if it holds the name, so the two are compared without it.
  const errorsIn = (all: Resource[], name: string) =>
    lint(all).flatMap(({ cases, ...each }) =>
      each.level === 'error' ? { ...each, message: each.message.replaceAll(name, '') } : [],
    );
  const [broken] = newFindings(
    errorsIn(resources, usage.name),
    errorsIn(await expandedResources(await workspace.load()), wanted),
  );
  if (broken)
    throw new Error(`Nothing was changed, since the rename would break ${where(broken.place)} (${broken.rule})`);

  const files = workspace.changed.map(({ name }) => name);
  const patch = options.dryRun ? workspace.changed.map((draft) => patchOf(draft, workspace) ?? '').join('') : undefined;
  if (!options.dryRun) await workspace.save();
  return {
    files,
    patch,
    unsure: leftovers(workspace, usage, wanted),
    warnings: [...set.warnings.map(describeDiagnostic), ...cautions(usage)],
  };
}
