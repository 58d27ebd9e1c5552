import type { Binding, Claims } from '../../engine/index.js';

const idOf = ({ id, memory }: Binding) => (id && memory?.owned ? `${memory.server} ${id}` : undefined);

/**
 * Which resource manages which document in Octopus. It is built from the resources' status, but a pass takes its claim
 * here first, so that two resources cannot both take a document before either has written its status.
 */
export class ClaimRegistry {
  readonly #holders = new Map<string, string>();
  readonly #held = new Map<string, string>();

  /** @param announce Called when a claim ends, to wake the resources that want that document. */
  constructor(private readonly announce: (topic: string) => void) {}

  /** For one pass of one resource. */
  viewFor(key: string, server: string, watch: (topic: string) => void): Claims {
    return {
      rival: (id) => {
        const holder = this.#holders.get(`${server} ${id}`);
        if (holder === undefined || holder === key) return undefined;
        watch(`claim ${server} ${id}`);
        return holder.replace('/', ' ');
      },
      take: (id) => this.#set(key, `${server} ${id}`),
    };
  }

  record(key: string, binding: Binding): void {
    this.#set(key, idOf(binding));
  }

  clear(): void {
    this.#holders.clear();
    this.#held.clear();
  }

  #set(key: string, claim: string | undefined): void {
    const before = this.#held.get(key);
    if (before === claim) return;
    if (before !== undefined && this.#holders.get(before) === key) {
      this.#holders.delete(before);
      this.announce(`claim ${before}`);
    }
    if (claim === undefined) return void this.#held.delete(key);
    this.#held.set(key, claim);
    this.#holders.set(claim, key);
  }
}
