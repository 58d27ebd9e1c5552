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

/** A binding during a pass. It is updated at each step, so that it is true wherever the pass fails. */
export class LiveBinding {
  private constructor(
    public id: string | undefined,
    public memory: Memory,
    private readonly claims: Claims,
  ) {}

  /** Starts from the stored binding if it still applies. An id means nothing on another server, space or project. */
  static async of(stored: Binding & { space: Space; projectId?: string; claims: Claims }): Promise<LiveBinding> {
    const { space, projectId, id, memory, claims } = stored;
    const server = await space.server.fingerprint();
    const applies = memory?.server === server && memory.spaceId === space.id && memory.projectId === projectId;
    if (applies) return new LiveBinding(id, memory, claims);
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
