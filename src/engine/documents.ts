/** Reads and writes an object: its main document, and its parts. */
import {
  asDoc,
  COLLECTIONS,
  historyOf,
  idOf,
  isAbout,
  isDoc,
  topics,
  type AuditEvent,
  type Doc,
  type Entry,
  type Likeness,
} from '../octopus/index.js';
import type { Adapter, Part } from './adapter.js';
import type { Context } from './context.js';
import { isWithin } from './view.js';

export class Documents<Spec> {
  readonly #parts: Part<Spec>[];

  /** @param spec Decides which parts are needed; 'all' and 'none' say so outright. */
  constructor(
    private readonly adapter: Adapter<Spec>,
    private readonly context: Context,
    spec: Spec | 'all' | 'none',
  ) {
    const wanted = (part: Part<Spec>) => spec === 'all' || (spec !== 'none' && (part.wanted?.(spec) ?? true));
    this.#parts = (adapter.parts ?? []).filter(wanted);
  }

  /** The existing objects that a resource of this kind could stand for. With `like`, others may be left out. */
  async candidates(like?: Likeness): Promise<Entry[]> {
    const { adapter, context } = this;
    const inProject = (entry: Entry) => !context.resource.spec.projectRef || entry.ProjectId === context.project.Id;
    const entries = await (adapter.requests?.list?.(context) ??
      context.space.entries(adapter.collection, undefined, like));
    return entries.filter(
      (entry) => inProject(entry) && !entry.Archived && (adapter.find?.includes?.(entry, context) ?? true),
    );
  }

  async load(id: string, exact: boolean): Promise<Doc | undefined> {
    const { space, project } = this.context;
    const { collection } = this.adapter;
    // Watched before it is read, so that no change falls between the two.
    this.context.wait.watch(topics.doc(id));
    const main = await (this.adapter.requests?.load?.(id, this.context) ??
      (exact ? space.read(collection, id, project.Id) : space.peek(collection, id, project.Id)));
    return main && this.#withParts(main, exact);
  }

  ids(doc: Doc): string[] {
    return [doc, ...this.#parts.map((part) => asDoc(doc[part.key]))].map(idOf).filter(Boolean);
  }

  /** The past of the object, with that of its parts. */
  history(doc: Doc) {
    const ids = this.ids(doc);
    const prefixes = this.#parts.flatMap(({ logged }) => logged?.prefix ?? []);
    const isOfPart = (id: string) => prefixes.some((prefix) => id.startsWith(prefix));
    return historyOf(this.context.space, ids, (event) => isAbout(ids)(event) || event.related.some(isOfPart));
  }

  /** The object with one of its documents as it was before an event. The log may hold that in another shape. */
  before({ id, before }: NonNullable<AuditEvent['subject']>, now: Doc): Doc {
    const part = this.adapter.parts?.find(({ key, logged }) =>
      logged ? id.startsWith(logged.prefix) : idOf(asDoc(now[key])) === id,
    );
    return { ...now, ...(part ? { [part.key]: part.logged?.before(before, asDoc(now[part.key])) ?? before } : before) };
  }

  /** Creates the main document. Parts come into being with it, and are filled by an update. */
  async create(desired: Doc, onCreated: (main: Doc) => void): Promise<Doc> {
    const { adapter, context } = this;
    const body = {
      ...(!COLLECTIONS[adapter.collection].system && { SpaceId: context.space.id }),
      ...this.#main(desired),
    };
    const main = await (adapter.requests?.create?.(body, context) ?? context.space.create(adapter.collection, body));
    onCreated(main);
    context.wait.watch(topics.doc(idOf(main)));
    return this.#withParts(main, true);
  }

  /** Saves each document that holds one of the paths, once. */
  async update(desired: Doc, actual: Doc, paths: string[]): Promise<Doc> {
    const { adapter, context } = this;
    const holds = (part: Part<Spec>, path: string) => part.paths.some((parent) => isWithin(path, parent));
    let main = this.#main(actual);
    const inMain = paths.some((path) => !this.#parts.some((part) => holds(part, path)));
    if (inMain) {
      const change = { desired: this.#main(desired), actual: main };
      main = await (adapter.requests?.update?.(change, context) ??
        context.space.update(adapter.collection, change.desired));
    }
    const saved = { ...main };
    for (const part of this.#parts) {
      const change = { desired: asDoc(desired[part.key]), actual: asDoc(actual[part.key]), main };
      saved[part.key] = paths.some((path) => holds(part, path)) ? await part.save(change, context) : actual[part.key];
    }
    return saved;
  }

  #main(doc: Doc): Doc {
    const main = { ...doc };
    for (const { key } of this.adapter.parts ?? []) delete main[key];
    return main;
  }

  async #withParts(main: Doc, exact: boolean): Promise<Doc> {
    const doc = { ...main };
    for (const part of this.#parts) {
      const loaded = (doc[part.key] = await part.load(main, this.context, exact));
      if (isDoc(loaded) && idOf(loaded)) this.context.wait.watch(topics.doc(idOf(loaded)));
    }
    return doc;
  }
}
