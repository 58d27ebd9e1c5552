import pLimit from 'p-limit';
import type { Manifest } from '../../api/meta.js';
import { byText, CLI_INSTALLATION, findNamed, toProblem, type ReadBack } from '../../engine/index.js';
import { asText, COLLECTIONS, failedWith, type Collection, type Space } from '../../octopus/index.js';
import { CONCURRENCY, persistently, requireSpace, withServer, type OnProgress, type ServerAccess } from '../server.js';
import { counted, listed, suggest } from '../words.js';
import { Catalogue, type Item } from './catalogue.js';
import { exportItem, type Exported } from './manifest.js';

export interface ExportOptions extends ServerAccess {
  /** Names or slugs. Each comes with all that it depends on. Default: the whole space. */
  projects?: string[];
  /** Also declare the fields that have their default, so that applying the manifests resets them. */
  explicit?: boolean;
  onProgress?: OnProgress;
}

export interface Export {
  manifests: Manifest[];
  warnings: string[];
  /** What another server must be given, as `Kind name: field`. */
  secrets: string[];
}

/** Every server has these, or makes them. */
const EVERYWHERE: Collection[] = ['communityactiontemplates', 'feeds', 'spaces'];
const isBuiltIn = (collection: Collection, id: string) => EVERYWHERE.includes(collection) || !/-\d+$/.test(id);

const titleOf = ({ kind, name }: Item) => `${kind.definition.kind} ${name}`;

/** Reads Octopus into manifests. The same state always gives the same result. */
export function exportManifests(options: ExportOptions): Promise<Export> {
  return withServer(options, async (server) => {
    const space = server.space((await requireSpace(server, options.space)).Id);
    const catalogue = await Catalogue.of(space);
    const roots = options.projects?.map((name) => findProject(catalogue, name)) ?? catalogue.items;
    const exported = await exportWithDependencies(roots, catalogue, space, options);

    const inOrder = catalogue.items
      .filter(({ project }) => !project)
      .flatMap((item) => [item, ...catalogue.childrenOf(item)])
      .filter((item) => exported.has(item));
    const about = (pick: (each: Exported) => string[], end = '') =>
      inOrder.flatMap((item) => pick(exported.get(item)!).map((text) => `${titleOf(item)}: ${text}${end}`));
    return {
      manifests: inOrder.flatMap((item) => exported.get(item)!.manifest ?? []),
      warnings: [
        ...about(({ warnings }) => warnings, '.'),
        ...[...catalogue.hidden].sort(byText).map((noun) => `The user may not list ${noun}s, so none was exported.`),
        ...beyondManifests([...exported.values()], catalogue),
        ...(options.projects ? [] : await targetsWarning(space)),
        ...ownerWarnings(inOrder),
      ],
      secrets: about(({ secrets }) => secrets),
    };
  });
}

function findProject({ projects }: Catalogue, name: string): Item {
  const [found] = findNamed(projects, name, ({ entry, id }) => ({
    name: asText(entry?.Name),
    slug: asText(entry?.Slug),
    id,
  }));
  if (found) return found;
  const names = projects.map(({ entry }) => asText(entry?.Name));
  const advice = names.length > 0 ? suggest(name, names) : 'The user sees none in this space; check --space.';
  throw new Error(`There is no project "${name}". ${advice}`);
}

async function exportWithDependencies(roots: Item[], catalogue: Catalogue, space: Space, options: ExportOptions) {
  const limit = pLimit(CONCURRENCY);
  const begun = new Set<Item>();
  const exported = new Map<Item, Exported>();

  async function read(item: Item): Promise<Exported> {
    try {
      return await persistently(() => exportItem(item, space, !!options.explicit));
    } catch (error) {
      if (!failedWith(error, 'forbidden')) {
        throw new Error(`${titleOf(item)} could not be read. ${toProblem(error).message}`, { cause: error });
      }
      return { seen: new Map(), secrets: [], warnings: [`it was left out. ${toProblem(error).message}`] };
    }
  }

  async function visit(item: Item | undefined): Promise<void> {
    if (!item || begun.has(item)) return;
    begun.add(item);
    const result = await limit(() => read(item));
    exported.set(item, result);
    options.onProgress?.(exported.size, begun.size);
    const used = [...result.seen.keys()].map((id) => catalogue.find(id));
    await Promise.all([item.project, ...catalogue.childrenOf(item), ...used].map(visit));
  }

  await Promise.all(roots.map(visit)).finally(() => limit.clearQueue());
  return exported;
}

/** Names what the manifests refer to and do not declare, such as deployment targets and users. */
function beyondManifests(exported: Exported[], catalogue: Catalogue): string[] {
  const seen: ReadBack['seen'] = new Map(exported.flatMap((each) => [...each.seen]));
  const names = new Map<string, string[]>();
  for (const [id, { collection, entry }] of seen) {
    if (catalogue.find(id) || isBuiltIn(collection, id)) continue;
    const { noun } = COLLECTIONS[collection];
    names.set(noun, [...(names.get(noun) ?? []), `"${entry.Name}"`]);
  }
  return [...names]
    .sort(([a], [b]) => byText(a, b))
    .map(
      ([noun, all]) =>
        `These ${noun}s are referred to but not declared; another server must have them: ${listed(all.sort(byText), 50)}.`,
    );
}

async function targetsWarning(space: Space): Promise<string[]> {
  const targets = await persistently(() => space.entries('machines')).catch((error: unknown) => {
    if (failedWith(error, 'forbidden')) return [];
    throw error;
  });
  return targets.length > 0 ? [`No kind stands for the space's ${counted(targets.length, 'deployment target')}.`] : [];
}

function ownerWarnings(items: Item[]): string[] {
  const owners = items.flatMap(({ entry }) => entry?.Owner?.split('/').slice(0, 2).join('/') ?? []);
  return [...new Set(owners)]
    .filter((owner) => owner !== `${CLI_INSTALLATION}/default`)
    .map((owner) => owner.split('/'))
    .map(
      ([installation, namespace]) =>
        `Some of this is already managed by installation "${installation}", in namespace ${namespace}.`,
    );
}
