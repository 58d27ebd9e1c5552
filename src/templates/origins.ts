/** Where each step and variable of an expanded list is written. */
import type { Location } from '../formats/errors.js';
import type { Path } from './errors.js';

export interface Origin {
  /** Below `spec`: the entry itself, or the field that names the file it comes from. */
  path: Path;
  /** The step group whose spec `path` is in, and the use in the process that led there. */
  group?: { kind: string; name: string; usedAt: Path };
  /** Which entry of an OCL file it is. */
  index?: number;
  /** Its row in a table. */
  row?: Location;
}

const ORIGIN = Symbol('origin');
const origins = new WeakMap<object, Origin | undefined>();

/** A copy that carries its origin into further copies, until `settled`. */
export const withOrigin = <Item extends object>(item: Item, origin: Origin): Item => ({ ...item, [ORIGIN]: origin });

/** The items as plain data again. From here on, `originOf` knows them. */
export function settled<Item extends object>(items: Item[]): Item[] {
  return items.map((item) => {
    const { [ORIGIN]: origin, ...plain } = item as Item & { [ORIGIN]?: Origin };
    origins.set(plain, origin);
    return plain as Item;
  });
}

export const originOf = (item: object) => origins.get(item);
