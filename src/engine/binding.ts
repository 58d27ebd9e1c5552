import type { Memory } from '../api/status.js';
import { asText, idOf, type Doc, type Space, type SpaceHost } from '../octopus/index.js';
import { compact } from './view.js';

/** Which object a resource stands for, and what is remembered of it. Status keeps it; the command line has none. */
export interface Binding {
  id?: string;
  memory?: Memory;
  /** Its page in Octopus. */
  url?: string;
}

/** An index of all bindings. It settles which resource has a document that cannot carry a marker. */
export interface Claims {
  /** Another resource that has it, as `Kind namespace/name`. */
  rival(id: string): string | undefined;
  take(id: string): void;
}

export const NO_CLAIMS: Claims = { rival: () => undefined, take: () => undefined };

/** What tells of the inputs last applied, to whichever object. */
const APPLIED = ['inputs', 'content', 'secretValues', 'key', 'origin'] as const;

/** Where a resource works, as far as its binding is concerned. */
interface Whereabouts extends Pick<Memory, 'projectId' | 'projectCreatedAt'> {
  space: Space;
}

/** Whether the binding was made on this server, at whichever address. */
export async function isOfServer({ memory, url }: Binding, server: Pick<SpaceHost, 'aliases'>): Promise<boolean> {
  return !!memory && (await server.aliases(url?.split('/app#')[0])).includes(memory.server);
}

const isOfSpace = async (binding: Binding, space: Space) =>
  binding.memory?.spaceId === space.id && (await isOfServer(binding, space.server));

/**
 * The id of the project that a child works in, by the binding of the project's resource; or why that will not do.
 * @param looksOnly The child writes nothing, so the project need not be owned.
 */
export async function parentIdOf(parent: Binding, space: Space, looksOnly: boolean) {
  if (!looksOnly && !parent.memory?.owned)
    return { lack: 'it only observes its project. Let it adopt the project, or set observeOnly here too' };
  if (await isOfSpace(parent, space)) return { id: parent.id, createdAt: parent.memory?.createdAt };
  return { lack: 'it has yet to reach its new connection or space; see its status' };
}

/** A binding during a pass. It is updated at each step, so that it is true wherever the pass fails. */
export class LiveBinding {
  private constructor(
    public id: string | undefined,
    public memory: Memory,
    private readonly claims: Claims,
  ) {}

  /** Starts from the stored binding if it still applies. An id means nothing on another server, space or project. */
  static async of(stored: Binding & Whereabouts & { claims: Claims }): Promise<LiveBinding> {
    const { space, projectId, id, memory, claims } = stored;
    const { projectCreatedAt = memory?.projectCreatedAt } = stored;
    const isOfProject = memory?.projectId === projectId && memory?.projectCreatedAt === projectCreatedAt;
    const isHere = await isOfSpace(stored, space);
    const applies = isOfProject && isHere;
    const where = { server: await space.server.installationDigest(), spaceId: space.id, projectId, projectCreatedAt };
    // A project that was made again has lost the secrets of the first.
    const keptSecrets = isHere ? memory?.keptSecrets : undefined;
    const sentElsewhere = !!(memory?.owned || memory?.secrets) || memory?.sentElsewhere;
    // Earlier builds said so in place of the digest.
    const kept =
      applies && memory?.secrets !== 'elsewhere'
        ? memory
        : { ...(applies && memory), secrets: undefined, sentElsewhere };
    return new LiveBinding(applies ? id : undefined, compact({ ...kept, ...where, keptSecrets }), claims);
  }

  get current(): Binding {
    return { id: this.id, memory: this.memory };
  }

  /** Nothing, unless this is the object that it owns. */
  memoryOf(doc: Doc | undefined): Partial<Memory> {
    return doc && this.id === idOf(doc) && this.memory.owned ? this.memory : {};
  }

  remember(changes: Partial<Memory>): void {
    const isSettled = 'secrets' in changes && { sentElsewhere: undefined };
    this.memory = compact({ ...this.memory, ...isSettled, ...changes });
  }

  /** Keeps only where to look, which secrets had values, and what else is named. */
  unbind(...kept: (keyof Memory)[]): void {
    const keys: string[] = [
      'server',
      'spaceId',
      'projectId',
      'projectCreatedAt',
      'keptSecrets',
      'sentElsewhere',
      ...kept,
    ];
    this.id = undefined;
    this.memory = Object.fromEntries(Object.entries(this.memory).filter(([key]) => keys.includes(key))) as Memory;
  }

  /** The recorded id has turned out to be another object's. */
  dropId(): void {
    if (this.memory.secrets) this.remember({ sentElsewhere: true });
    // A backup can hold an object that we adopted as it was before, but not one that we made.
    const adoptableId = this.memory.createdAt ? undefined : this.id;
    this.unbind(...APPLIED, 'name');
    this.remember({ adoptableId });
  }

  /** It is another object than any recorded before, even if a restored server has given it the same id. */
  bindCreated(doc: Doc): void {
    this.dropId();
    this.bind(doc, true);
    this.remember({ createdAt: new Date().toISOString() });
  }

  bind(doc: Doc, owned: boolean): void {
    // What was remembered of another object does not hold for this one, but the spec is still the one last applied.
    if (this.id !== idOf(doc)) this.unbind(...APPLIED);
    this.id = idOf(doc);
    if (!owned) return;
    this.claims.take(idOf(doc));
    const [name, slug] = [asText(doc.Name) || undefined, asText(doc.Slug) || undefined];
    this.remember({ owned, creating: undefined, name, slug });
  }
}
