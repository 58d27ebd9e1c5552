import pLimit from 'p-limit';
import { slugify } from '../../api/slug.js';
import type { Manifest } from '../../api/meta.js';
import { byText, CLI_INSTALLATION, findNamed, toProblem, type ReadBack } from '../../engine/index.js';
import type { Rendered } from '../../manifests/render.js';
import {
  asDoc,
  parseOwner,
  asText,
  COLLECTIONS,
  failedWith,
  type Collection,
  type Entry,
} from '../../octopus/index.js';
import { CONCURRENCY, persistently, requireSpace, withServer, type OnProgress, type ServerAccess } from '../server.js';
import { listed, plural, suggest } from '../../text/words.js';
import { Catalogue, markedName, type Item } from './catalogue.js';
import { exportItem, leftOut, type Exported, type ItemOptions } from './manifest.js';

export interface ExportOptions extends ServerAccess, ItemOptions {
  /** Names or slugs. Each comes with all that it depends on. Default: the whole space. */
  projects?: string[];
  /** Names or slugs of groups, whose projects are added to `projects`. */
  projectGroups?: string[];
  /** Every space, with the spaces themselves and all else outside them. `space` then plays no part. */
  allSpaces?: boolean;
  /** Read Config as Code projects from their default branch, and declare them as projects in the database. */
  fromGit?: boolean;
  onProgress?: OnProgress;
}

export interface Export {
  manifests: Manifest[];
  warnings: string[];
  /** What another server must be given, as `Kind name: field`. */
  secrets: string[];
  /** Where something looks like a password and was not written, in the same form. */
  passwords: string[];
  /** The objects that were left out, or are not declared whole. Each reason is among the warnings too. */
  incomplete: { kind: string; name: string; reasons: string[] }[];
  /** What the user may not list, in the plural. */
  hidden: string[];
  /** Whether Octopus may hold more of a resource than this export shows, given as `Kind name`. */
  isUnread: (title: string) => boolean;
  /** Whether a manifest from before has the name of one of these, but stands for another object. */
  isAnother: (earlier: Rendered) => boolean;
  /** The name of each project's group, by the names of their manifests. */
  groups: Map<string, string>;
}

/** Every server has these, or makes them. */
const EVERYWHERE: Collection[] = ['communityactiontemplates', 'feeds', 'spaces'];
const isBuiltIn = (collection: Collection, id: string) => EVERYWHERE.includes(collection) || !/-\d+$/.test(id);

const titleOf = ({ kind, name }: Item) => `${kind.definition.kind} ${name}`;

/** Reads Octopus into manifests. The same state always gives the same result. */
export function exportManifests(options: ExportOptions): Promise<Export> {
  return withServer(options, async (server) => {
    const isPart = !!(options.projects ?? options.projectGroups);
    if (options.allSpaces && isPart) throw new Error('Give either projects or allSpaces, not both');
    const chosenAmong = (items: Item[]) => (isPart ? chosenProjects(items, options) : items);
    const fromGit = (items: Item[]) => (options.fromGit ? chosenAmong(items).filter(isProject) : []);
    const catalogue = options.allSpaces
      ? await Catalogue.ofServer(server, fromGit)
      : await Catalogue.ofSpace(server.space((await requireSpace(server, options.space)).Id), fromGit);
    const exported = await exportWithDependencies(chosenAmong(catalogue.items), catalogue, options);

    const inOrder = catalogue.items
      .filter(({ project }) => !project)
      .flatMap((item) => [item, ...catalogue.childrenOf(item)])
      .filter((item) => exported.has(item));
    const about = (pick: (each: Exported) => string[], end = '') =>
      inOrder.flatMap((item) => pick(exported.get(item)!).map((text) => `${titleOf(item)}: ${text}${end}`));
    const groupOf = (project?: Entry) => catalogue.find(asText(project?.ProjectGroupId))?.name ?? 'unknown';
    return {
      manifests: inOrder.flatMap((item) => exported.get(item)!.manifest ?? []),
      warnings: [
        ...about(({ warnings }) => warnings, '.'),
        ...[...catalogue.hidden].sort(byText).map((what) => `The user may not list ${what}, so none was exported.`),
        ...catalogue.unseen,
        ...beyondManifests(exported, catalogue),
        ...ownerWarnings(inOrder),
        ...inOrder.filter((item) => exported.get(item)!.manifest).flatMap(renamedWarning),
      ],
      secrets: about(({ secrets }) => secrets),
      passwords: about(({ passwords = [] }) => passwords),
      incomplete: inOrder.flatMap((item) => {
        const { isLeftOut, warnings, losses = [] } = exported.get(item)!;
        const reasons = isLeftOut ? warnings : losses;
        return reasons.length > 0 ? [{ kind: item.kind.definition.kind, name: item.name, reasons }] : [];
      }),
      hidden: [...catalogue.hidden].sort(byText),
      isUnread: unreadIn(exported, catalogue),
      isAnother: anotherIn(exported, catalogue),
      groups: new Map(catalogue.projects.map(({ name, entry }) => [name, groupOf(entry)])),
    };
  });
}

const isProject = ({ adapter }: Item) => adapter.collection === 'projects';

function findIn(items: Item[], collection: 'projects' | 'projectgroups', name: string): Item {
  const candidates = items.filter(({ adapter }) => adapter.collection === collection);
  const [found] = findNamed(candidates, name, ({ entry, id }) => ({
    name: asText(entry?.Name),
    slug: asText(entry?.Slug),
    id,
  }));
  if (found) return found;
  const names = candidates.map(({ entry }) => asText(entry?.Name));
  const advice = names.length > 0 ? suggest(name, names) : 'The user sees none in this space; check --space.';
  throw new Error(`There is no ${COLLECTIONS[collection].noun} "${name}". ${advice}`);
}

function chosenProjects(items: Item[], { projects = [], projectGroups = [] }: ExportOptions): Item[] {
  const groups = projectGroups.map((name) => findIn(items, 'projectgroups', name));
  const members = items.filter((item) => isProject(item) && groups.some(({ id }) => id === item.entry?.ProjectGroupId));
  return [...projects.map((name) => findIn(items, 'projects', name)), ...groups, ...members];
}

function unreadIn(exported: Map<Item, Exported>, { hidden, unseen }: Catalogue): Export['isUnread'] {
  const read = new Map([...exported].map(([item, { isUnread }]) => [titleOf(item), !isUnread]));
  return (title) => !(read.get(title) ?? hidden.size + unseen.length === 0);
}

/** A marker ties an object to its manifest through a rename. Without one, only its name and slug do. */
function anotherIn(exported: Map<Item, Exported>, catalogue: Catalogue): Export['isAnother'] {
  const byTitle = new Map([...exported.keys()].map((item) => [titleOf(item), item]));
  const nameIn = ({ metadata, spec }: Rendered) => (asText(asDoc(spec).name) || metadata.name).toLowerCase();
  return (earlier) => {
    const item = byTitle.get(`${earlier.kind} ${earlier.metadata.name}`);
    const fresh = item?.entry && exported.get(item)!.manifest;
    if (!fresh) return false;
    const isOther = (matches: (other: Item) => boolean) =>
      catalogue.items.some((other) => other !== item && other.kind === item.kind && matches(other));
    const isRenamed = nameIn(earlier) !== nameIn(fresh);
    const isMarked = (each: Item) => markedName(each) === item.name;
    if (isMarked(item))
      return isRenamed && isOther((other) => isMarked(other) && other.entry?.Name.toLowerCase() === nameIn(earlier));
    const slug = asText(asDoc(earlier.spec).slug) || slugify(nameIn(earlier));
    const hasSlug = ({ entry, space, project }: Item) =>
      entry?.Slug === slug && space.id === item.space.id && project === item.project;
    return isRenamed || (!!item.entry?.Slug && !hasSlug(item) && isOther(hasSlug));
  };
}

/** What cannot be named, or may not be read, is left out with the reason. */
export async function readItem(item: Item, catalogue: Catalogue, options: ItemOptions) {
  if (catalogue.chosenNamesake(item) !== item)
    return leftOut(`Another has the same name, "${item.entry?.Name}". Rename one of them in Octopus`);
  try {
    return await persistently(() => exportItem(item, options));
  } catch (error) {
    if (failedWith(error, 'forbidden')) return leftOut(toProblem(error).message);
    throw new Error(`${titleOf(item)} could not be read. ${toProblem(error).message}`, { cause: error });
  }
}

async function exportWithDependencies(roots: Item[], catalogue: Catalogue, options: ExportOptions) {
  const limit = pLimit(CONCURRENCY);
  const begun = new Set<Item>();
  const exported = new Map<Item, Exported>();

  async function visit(item: Item | undefined): Promise<void> {
    if (!item || begun.has(item)) return;
    begun.add(item);
    const result = await limit(() => readItem(item, catalogue, options));
    exported.set(item, result);
    options.onProgress?.(exported.size, begun.size);
    const used = [...result.seen.keys()].map((id) => catalogue.find(id));
    await Promise.all([item.project, ...catalogue.childrenOf(item), ...used].map(visit));
  }

  await Promise.all(roots.map(visit)).finally(() => limit.clearQueue());
  for (const [item, { manifest }] of exported) {
    if (manifest && item.project && !exported.get(item.project)?.manifest)
      exported.set(item, leftOut('So was its project'));
  }
  return exported;
}

/** Names what the manifests refer to and do not declare, such as users. */
function beyondManifests(exported: Map<Item, Exported>, catalogue: Catalogue): string[] {
  const seen: ReadBack['seen'] = new Map([...exported.values()].flatMap((each) => [...each.seen]));
  const names = new Map<string, string[]>();
  for (const [id, { collection, entry }] of seen) {
    const item = catalogue.find(id);
    if (item ? !exported.get(item)?.isLeftOut : isBuiltIn(collection, id)) continue;
    const { noun } = COLLECTIONS[collection];
    names.set(noun, [...(names.get(noun) ?? []), `"${entry.Name}"`]);
  }
  return [...names]
    .sort(([a], [b]) => byText(a, b))
    .map(
      ([noun, all]) =>
        `These ${plural(noun)} are referred to but not declared; another server must have them: ${listed(all.sort(byText), 50)}.`,
    );
}

function ownerWarnings(items: Item[]): string[] {
  const warnings = items
    .flatMap(({ entry }) => parseOwner(entry?.Owner) ?? [])
    .filter(({ installation, namespace }) => installation !== CLI_INSTALLATION || namespace !== 'default')
    .map(
      ({ installation, namespace }) =>
        `Some of this is already managed by installation "${installation}", in namespace ${namespace}.`,
    );
  return [...new Set(warnings)];
}

/** Objects of different spaces or namespaces can be marked with one name, which only one manifest can have. */
function renamedWarning(item: Item): string[] {
  if ((markedName(item) ?? item.name) === item.name) return [];
  const advice = 'On this server, release it from that owner before you apply this manifest.';
  return [`${titleOf(item)}: it is managed as ${item.entry?.Owner}, a name that another manifest has. ${advice}`];
}
