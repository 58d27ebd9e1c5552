import { limitByKey } from '../octopus/index.js';

/** Lets one task at a time work on an object. However many of them a namespace has, another waits behind only one. */
export class ObjectLocks {
  readonly #inNamespace = limitByKey(1);
  readonly #inAll = limitByKey(1);

  hold<T>(key: string, namespace: string, task: () => Promise<T>): Promise<T> {
    return this.#inNamespace(`${namespace}\n${key}`, () => this.#inAll(key, task));
  }
}
