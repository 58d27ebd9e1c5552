import { byText, type Binding, type Claims } from '../../engine/index.js';

import { keyFor } from '../resource.js';
import type { Managed } from './resource.js';

const idOf = ({ id, memory }: Binding) => (id && memory?.owned ? `${memory.server} ${id}` : undefined);

/**
 * Which resource manages which document in Octopus. It is built from the resources' status, but a pass takes its claim
 * here first, so that two resources cannot both take a document before either has written its status.
 */
export class ClaimRegistry {
  readonly #holders = new Map<string, string>();
  readonly #held = new Map<string, string>();
  /** With shards: the resources of all of them whose status has each claim, oldest first. */
  readonly #stored = new Map<string, Managed[]>();

  /**
   * @param announce Called when a claim ends, to wake the resources that want that document.
   * @param isHere Whether this shard serves a resource, and so knows its claim better than its status does.
   */
  constructor(
    private readonly announce: (topic: string) => void,
    private readonly isHere: (resource: Managed) => boolean,
  ) {}

  /**
   * For one pass of one resource.
   * @param aliases What status may call its server. The first is what it is called from now on.
   */
  viewFor(key: string, aliases: string[], watch: (topic: string) => void): Claims {
    return {
      rival: (id) => {
        const claim = aliases.map((server) => `${server} ${id}`).find((each) => this.#holderOf(each));
        const holder = claim && this.#holderOf(claim);
        if (holder === undefined || holder === key) return undefined;
        watch(`claim ${claim}`);
        return holder.replace('/', ' ');
      },
      take: (id) => this.#set(key, `${aliases[0]} ${id}`),
    };
  }

  record(key: string, binding: Binding): void {
    this.#set(key, idOf(binding));
  }

  /** Follows the status of a resource of any shard. */
  recordStored(previous: Managed | undefined, current: Managed | undefined): void {
    const [before, now] = [previous, current].map((resource) => idOf(resource?.status ?? {}));
    if (before) {
      const others = this.#stored.get(before)?.filter((each) => keyFor(each) !== keyFor(previous!)) ?? [];
      if (others.length > 0) this.#stored.set(before, others);
      else this.#stored.delete(before);
    }
    const age = (resource: Managed) => `${resource.metadata.creationTimestamp} ${keyFor(resource)}`;
    if (now)
      this.#stored.set(
        now,
        [...(this.#stored.get(now) ?? []), current!].sort((a, b) => byText(age(a), age(b))),
      );
    if (before && before !== now) this.announce(`claim ${before}`);
  }

  /** Two shards may each take a document at the same moment. Both then leave it to the older resource. */
  #holderOf(claim: string): string | undefined {
    const [oldest] = this.#stored.get(claim) ?? [];
    return oldest && !this.isHere(oldest) ? keyFor(oldest) : this.#holders.get(claim);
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
