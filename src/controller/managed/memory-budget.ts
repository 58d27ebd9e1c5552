/**
 * A pass holds its document many times over, also while it waits for Octopus, and the operator's memory is every
 * tenant's. So large passes share a fixed room, and one that is slow gives its place to one that has not had a try.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { limitByKey } from '../../octopus/index.js';
import { Turn } from './turn.js';

/** A pass has each size that it is over. Their `places` add up. */
const SIZES = [
  // As many as one request reads.
  { over: 100_000, places: 1, inNamespace: 50 },
  { over: 500_000, places: 7, inNamespace: 2 },
  { over: 3_000_000, places: 16, inNamespace: 1 },
];
/** All that one namespace can take, and one of the largest beside that. */
const PLACES = 104;
/** For passes that have given way. They never do so again, so each ends, and the other places stay open to newcomers. */
const SLOW_PLACES = 48;
const SLOW_MS = 1_000;
const RECHECK_MS = 25;

interface Holder {
  turn: Turn;
  places: number;
  isSlow: boolean;
  since: number;
}

const placesOf = (some: { places: number }[]) => some.reduce((sum, { places }) => sum + places, 0);

/** For status, which tells only of large ones. */
export const kilobytesOf = (bytes: number) => (bytes > SIZES[0]!.over ? 100 * Math.ceil(bytes / 1e5) : undefined);

export class MemoryBudget {
  readonly #sizes = SIZES.map((size) => ({ ...size, limit: limitByKey(size.inNamespace) }));
  /** The oldest first. */
  readonly #holders = new Set<Holder>();

  /**
   * Runs a pass, and again if its turn is ended. It waits only in between, and so with no document and no object's lock.
   * @param expected Its size in bytes, as far as that is known.
   */
  async during<T>(namespace: string, expected: number, pass: (turn: Turn) => Promise<T>): Promise<T> {
    const sizes = this.#sizes.filter(({ over }) => expected > over);
    const [places, most] = [placesOf(sizes), SIZES[sizes.length]?.over ?? Infinity];
    const attempt = async (isSlow = false): Promise<{ result: T } | { bytes: number }> => {
      while (places > 0 && !this.#makeRoom(places, isSlow)) await sleep(RECHECK_MS);
      const turn = new Turn(most);
      const holder = { turn, places, isSlow, since: performance.now() };
      if (places > 0) this.#holders.add(holder);
      try {
        const result = await pass(turn);
        if (!turn.isEnded) return { result };
      } catch (error) {
        if (!turn.isEnded) throw error;
      } finally {
        this.#holders.delete(holder);
      }
      return turn.bytes > most ? { bytes: turn.bytes } : attempt(true);
    };
    const end = await sizes.reduce((next, size) => () => size.limit(namespace, next), attempt)();
    return 'result' in end ? end.result : this.during(namespace, end.bytes, pass);
  }

  /** Whether there is room. For a newcomer, slow passes are ended until there is, the largest first. */
  #makeRoom(places: number, isSlow: boolean): boolean {
    const holders = () => [...this.#holders].filter(({ turn }) => !turn.isEnded);
    const fits = () => placesOf(holders()) + places <= PLACES;
    if (isSlow) return fits() && placesOf(holders().filter((each) => each.isSlow)) + places <= SLOW_PLACES;
    for (const each of holders().sort((a, b) => b.places - a.places))
      if (!fits() && !each.isSlow && performance.now() - each.since > SLOW_MS) each.turn.end();
    return fits();
  }
}
