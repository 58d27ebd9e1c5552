import { LRUCache } from 'lru-cache';

/** A longer value is seldom repeated, and its key would take as much memory again. */
const MAX_JSON_LENGTH = 1500;

/** Makes a function that gives one shared copy of equal JSON values, to save memory. A copy must never be changed. */
export function interner(max = 2048) {
  const copies = new LRUCache<string, object>({ max, memoMethod: (json) => JSON.parse(json) as object });
  return <T>(value: T): T => {
    const json = JSON.stringify(value);
    return value == null || json.length > MAX_JSON_LENGTH ? value : (copies.memo(json) as T);
  };
}
