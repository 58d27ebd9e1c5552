import { Problem, type SourceData } from '../engine/index.js';
import { keyOf } from './resource.js';
import { Informer } from './runtime/informer.js';
import { hasCode, type KubeClient, type KubeObject, type ResourceType } from './runtime/kube.js';
import type { Logger } from './runtime/logger.js';

interface Source extends KubeObject {
  data?: Record<string, string>;
  binaryData?: Record<string, string>;
}

interface Stub {
  key: string;
  version: string | undefined;
}

/** Secrets or ConfigMaps. Of most it knows only name and version; it fetches and holds those that a resource names. */
export class SourceCache {
  readonly informer: Informer<Stub>;
  readonly #type: ResourceType;
  readonly #held = new Map<string, Promise<SourceData | undefined>>();

  constructor(
    kind: 'Secret' | 'ConfigMap',
    private readonly client: KubeClient,
    options: { namespaces: string[]; logger: Logger; onChange: (key: string) => void },
  ) {
    this.#type = { apiVersion: 'v1', kind, plural: `${kind.toLowerCase()}s`, namespaced: true };
    this.informer = new Informer<Stub>({
      ...options,
      client,
      type: this.#type,
      metadataOnly: true,
      transform: ({ metadata }) => ({
        key: keyOf(kind, metadata.namespace, metadata.name),
        version: metadata.resourceVersion,
      }),
    });
    this.informer.onChange((previous, current) => {
      const { key } = (current ?? previous)!;
      this.#held.delete(key);
      options.onChange(key);
    });
  }

  get(namespace: string, name: string): Promise<SourceData | undefined> {
    // The cache of a namespace that is not listed yet, or is refused, says nothing about what exists there.
    const state = this.informer.stateIn(namespace);
    if (state === 'listing' || state === 'refused') return this.#fetch(namespace, name);
    const key = this.informer.get(namespace, name)?.key;
    if (!key) return Promise.resolve(undefined);
    let data = this.#held.get(key);
    if (!data) {
      this.#held.set(key, (data = this.#fetch(namespace, name)));
      data.catch(() => this.#held.delete(key));
    }
    return data;
  }

  /** Lets go of what no resource names any more. */
  prune(isWatched: (key: string) => boolean): void {
    for (const key of this.#held.keys()) if (!isWatched(key)) this.#held.delete(key);
  }

  async #fetch(namespace: string, name: string): Promise<SourceData | undefined> {
    const source = await this.client.get<Source>(this.#type, { namespace, name }).catch((error: unknown) => {
      if (!hasCode(error, 403)) throw error;
      const what = `${this.#type.kind} "${name}" in namespace ${namespace}`;
      throw new Problem('DependencyNotReady', `The operator may not read ${what}. Restore its Role there`);
    });
    const decode = (values: Record<string, string> = {}, encoding: BufferEncoding) =>
      Object.entries(values).map(([key, value]) => [key, Buffer.from(value, encoding)] as const);
    const encoding = this.#type.kind === 'Secret' ? 'base64' : 'utf8';
    return source && new Map([...decode(source.data, encoding), ...decode(source.binaryData, 'base64')]);
  }
}
