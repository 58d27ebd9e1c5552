import { limitByKey } from '../octopus/index.js';

/** Lets one task at a time work on an object. However many of them a namespace has, another waits behind only one. */
export class ObjectLocks {
  readonly #inNamespace = limitByKey(1);
  readonly #inAll = limitByKey(1);
  /** For each object, a way to tell each task that holds it or is next in its namespace. */
  readonly #contenders = new Map<string, Set<() => void>>();

  /** @param task `wanted` settles once another namespace wants the object too. */
  hold<T>(key: string, namespace: string, task: (wanted: Promise<void>) => Promise<T>): Promise<T> {
    return this.#inNamespace(`${namespace}\n${key}`, async () => {
      let tell = () => {};
      const wanted = new Promise<void>((resolve) => (tell = resolve));
      const contenders = (this.#contenders.get(key) ?? new Set()).add(tell);
      this.#contenders.set(key, contenders);
      if (contenders.size > 1) for (const each of contenders) each();
      try {
        return await this.#inAll(key, () => task(wanted));
      } finally {
        contenders.delete(tell);
        if (contenders.size === 0) this.#contenders.delete(key);
      }
    });
  }
}
