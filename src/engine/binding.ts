import type { Memory } from '../api/status.js';
import { asText, idOf, type Doc, type Space } from '../octopus/index.js';
import { compact } from './view.js';

/** Which object a resource stands for, and what is remembered of it. Status keeps it; the command line has none. */
export interface Binding {
  id?: string;
  memory?: Memory;
}

/** An index of all bindings. It settles which resource has a document that cannot carry a marker. */
export interface Claims {
  /** Another resource that has it, as `Kind namespace/name`. */
  rival(id: string): string | undefined;
  take(id: string): void;
}

export const NO_CLAIMS: Claims = { rival: () => undefined, take: () => undefined };

/** An id means nothing on another server or in another space. */
const isOfSpace = async ({ memory }: Binding, space: Space) =>
  memory?.spaceId === space.id && memory.server === (await space.server.fingerprint());

/**
 * The id of the project that a child works in, by the binding of the project's resource; or why that will not do.
 * @param looksOnly The child writes nothing, so the project need not be owned.
 */
export async function parentIdOf(parent: Binding, space: Space, looksOnly: boolean) {
  if (!looksOnly && !parent.memory?.owned)
    return { lack: 'it only observes its project. Let it adopt the project, or set observeOnly here too' };
  if (await isOfSpace(parent, space)) return { id: parent.id };
  return { lack: 'it has yet to reach its new connection or space; see its status' };
}

/** A binding during a pass. It is updated at each step, so that it is true wherever the pass fails. */
export class LiveBinding {
  private constructor(
    public id: string | undefined,
    public memory: Memory,
    private readonly claims: Claims,
  ) {}

  /** Starts from the stored binding if it still applies. */
  static async of(stored: Binding & { space: Space; projectId?: string; claims: Claims }): Promise<LiveBinding> {
    const { space, projectId, id, memory, claims } = stored;
    if (memory?.projectId === projectId && (await isOfSpace(stored, space)))
      return new LiveBinding(id, memory!, claims);
    const server = await space.server.fingerprint();
    return new LiveBinding(undefined, compact({ server, spaceId: space.id, projectId }), claims);
  }

  get current(): Binding {
    return { id: this.id, memory: this.memory };
  }

  remember(changes: Partial<Memory>): void {
    this.memory = compact({ ...this.memory, ...changes });
  }

  /** Keeps only where to look. */
  unbind(): void {
    const { server, spaceId, projectId } = this.memory;
    this.id = undefined;
    this.memory = compact({ server, spaceId, projectId });
  }

  bind(doc: Doc, owned: boolean): void {
    if (this.id !== idOf(doc)) {
      // What was remembered of another object does not hold for this one, but the spec is still the one last applied.
      const inputs = this.id && this.memory.inputs;
      this.unbind();
      this.id = idOf(doc);
      this.remember({ inputs });
    }
    if (!owned) return;
    this.claims.take(idOf(doc));
    const [name, slug] = [asText(doc.Name) || undefined, asText(doc.Slug) || undefined];
    this.remember({ owned, creating: undefined, name, slug });
  }
}
