/** Everything in a space, or on a server, that a manifest can stand for, and the name that its manifest gets. */
import type { CommonSpec } from '../../api/common.js';
import { resourceName } from '../../api/fields.js';
import { byText, listIds, type Adapter, type Kind } from '../../engine/index.js';
import { kinds } from '../../kinds/registry.js';
import {
  parseOwner,
  COLLECTIONS,
  failedWith,
  type Doc,
  type Entry,
  type OctopusServer,
  type Space,
} from '../../octopus/index.js';
import { schemaAt } from '../../manifests/schema.js';
import { persistently } from '../server.js';
import { openInGit, type GitProject } from './from-git.js';
import { groupBy } from '../../text/group.js';
import { plural } from '../../text/words.js';
import { NameTaker } from './names.js';
import { unseenWarnings } from './partial-view.js';

export interface Item {
  kind: Kind;
  adapter: Adapter<CommonSpec>;
  id: string;
  /** Where it is read. */
  space: Space;
  /** The name of its space, in an export of all spaces. */
  spaceName?: string;
  /** Undefined for a document that is simply a part of its project. */
  entry?: Entry;
  project?: Item;
  /** Reads it from Git, where it is to be exported from there. */
  load?: () => Promise<Doc | undefined>;
  /** metadata.name. */
  name: string;
}

export interface Form {
  /** The least of a spec that picks the adapter. */
  spec: CommonSpec;
  kind: Kind;
  adapter: Adapter<CommonSpec>;
  inProject: boolean;
}

/** Picks the projects to read from Git, among all that is not a part of one. */
type FromGit = (items: Item[]) => Item[];

const LICENSED = /^(platformhub|deploymentfreezes)/;

type InSpace = Pick<Item, 'space' | 'spaceName'>;

export function formsOf(kind: Kind): Form[] {
  const only = schemaAt(kind.definition.spec, ['projectRef']) ? { projectRef: { name: '' } } : {};
  return (kind.forms ?? [only]).map((spec: CommonSpec) => ({
    kind,
    spec,
    adapter: kind.adapter(spec),
    inProject: !!spec.projectRef,
  }));
}

/** Ids count upwards, so this puts the oldest first, and a newcomer never takes the name of another. */
const byAge = (a: Item, b: Item) => a.id.length - b.id.length || byText(a.id, b.id);

const RESOURCE_NAME = resourceName('');

/** An object that is already managed keeps the name of its resource, or the export could not be applied. */
export function markedName({ entry }: Item): string | undefined {
  const name = parseOwner(entry?.Owner)?.name;
  return RESOURCE_NAME.safeParse(name).data;
}

const namesakeKey = ({ kind, space, project, entry }: Item) =>
  JSON.stringify([kind.definition.kind, space.id, project?.id, entry?.Name.toLowerCase()]);

function giveNames(items: Item[]): void {
  const names = new NameTaker();
  for (const item of items) if (!item.entry) item.name = names.claim(item.project!.name) ?? '';
  for (const item of items.toSorted(byAge)) {
    const marked = markedName(item);
    if (marked) item.name = names.claim(marked) ?? '';
  }
  for (const item of items.toSorted(byAge)) {
    item.name ||= names.take([item.project?.name ?? item.spaceName, item.entry?.Name].filter(Boolean).join(' '));
  }
}

export class Catalogue {
  readonly items: Item[] = [];
  /** What the user may not list, in the plural. */
  readonly hidden = new Set<string>();
  /** The permissions that may hide more, in sentences. */
  readonly unseen: string[] = [];
  #byId = new Map<string, Item>();
  #namesakes = new Map<string, Item[]>();
  readonly #inGit = new Map<Item, GitProject>();
  #children = new Map<Item, Item[]>();

  /** It covers the whole space even for one project, so that names do not depend on what is exported. */
  static ofSpace(space: Space, fromGit?: FromGit): Promise<Catalogue> {
    return Catalogue.#of([{ space }], fromGit);
  }

  /** Names are unique across all spaces, so that the manifests fit in one namespace. */
  static async ofServer(server: OctopusServer, fromGit?: FromGit): Promise<Catalogue> {
    const outside = server.space('');
    const spaces = await persistently(() => outside.entries('spaces'));
    const places = spaces.map(({ Id, Name }) => ({ space: server.space(Id), spaceName: Name }));
    return Catalogue.#of(places, fromGit, { space: outside });
  }

  static async #of(places: InSpace[], fromGit?: FromGit, outside?: InSpace): Promise<Catalogue> {
    const catalogue = new Catalogue();
    const forms = kinds.flatMap(formsOf);
    const lists: Item[][] = [];
    for (const place of [...places, ...(outside ? [outside] : [])]) {
      catalogue.unseen.push(...(await persistently(() => unseenWarnings(place.space, place.spaceName))));
      const here = forms.filter(({ inProject, adapter }) => !inProject && !!adapter.serverWide === (place === outside));
      lists.push(...(await Promise.all(here.map((form) => catalogue.#list(form, place)))));
    }
    const projects = lists.flat().filter(({ adapter }) => adapter.collection === 'projects');
    giveNames(projects);
    for (const project of fromGit ? fromGit(lists.flat()) : []) {
      const inGit = await openInGit(project);
      if (inGit) catalogue.#inGit.set(Object.assign(project, { load: inGit.load }), inGit);
    }
    const children = forms.filter(({ inProject }) => inProject).map((form) => catalogue.#listInAll(form, projects));
    const listed = [...lists, ...(await Promise.all(children))].flat();
    // A freeze that stays within one space is listed there too, and that form needs the narrower connection.
    const inSpaces = new Set(listed.filter(({ space }) => space.id).map(({ id }) => id));
    const all = listed.filter(({ space, id }) => space.id || !inSpaces.has(id));

    for (const kind of kinds) {
      const ofKind = all.filter((item) => item.kind === kind);
      if (ofKind.some(({ name }) => !name)) giveNames(ofKind);
      for (const item of ofKind.sort((a, b) => byText(a.name, b.name))) catalogue.items.push(item);
    }
    catalogue.#byId = new Map(catalogue.items.map((item) => [item.id, item]));
    catalogue.#namesakes = groupBy(catalogue.items, namesakeKey);
    catalogue.#children = groupBy(catalogue.items, ({ project }) => project);
    return catalogue;
  }

  get projects(): Item[] {
    return this.items.filter(({ adapter }) => adapter.collection === 'projects');
  }

  find(id: string): Item | undefined {
    return this.#byId.get(id);
  }

  /**
   * A manifest finds its object by marker or else by name, and no two manifests may give one name. So of several
   * objects whose names differ at most in case, this is the one that can be exported, if any.
   */
  chosenNamesake(item: Item): Item | undefined {
    const all = this.#namesakes.get(namesakeKey(item))!.toSorted(byAge);
    const isAlone = ({ entry }: Item) => all.filter((other) => other.entry?.Name === entry?.Name).length === 1;
    return all.find(markedName) ?? all.find(isAlone);
  }

  childrenOf(project: Item): Item[] {
    return this.#children.get(project) ?? [];
  }

  async #listInAll(form: Form, projects: Item[]): Promise<Item[]> {
    const items: Item[] = [];
    const { kind, adapter } = form;
    for (const project of projects) {
      const { space, spaceName } = project;
      const inGit = this.#inGit.get(project)?.children[adapter.collection];
      if (inGit) items.push(...inGit.map((each) => ({ ...each, kind, adapter, space, spaceName, project, name: '' })));
      else items.push(...(await this.#list(form, project, project)));
    }
    return items;
  }

  async #list({ kind, adapter }: Form, { space, spaceName }: InSpace, project?: Item): Promise<Item[]> {
    const what = `${plural(COLLECTIONS[adapter.collection].noun)}${spaceName ? ` in space "${spaceName}"` : ''}`;
    if (this.hidden.has(what)) return [];
    try {
      const ids = await persistently(() => listIds({ adapter, space, project: project?.entry }));
      const items: Item[] = [];
      for (const id of ids.filter(Boolean)) {
        const entry = adapter.ownership.by === 'project' ? undefined : await space.entry(adapter.collection, id);
        if (entry || adapter.ownership.by === 'project')
          items.push({ kind, adapter, id, space, spaceName, entry, project, name: '' });
      }
      return items;
    } catch (error) {
      // Older servers lack some collections altogether.
      if (failedWith(error, 'notFound')) return [];
      // A server may refuse in any way to show what its licence does not cover.
      const isDenied =
        failedWith(error, 'forbidden') || (failedWith(error, 'rejected') && LICENSED.test(adapter.collection));
      if (!isDenied || (adapter.collection === 'projects' && !spaceName)) throw error;
      this.hidden.add(what);
      return [];
    }
  }
}
