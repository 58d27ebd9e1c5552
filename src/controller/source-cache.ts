import pLimit from 'p-limit';
import { Problem, type SourceData } from '../engine/index.js';
import { keyOf } from './resource.js';
import { Informer } from '../kube/informer.js';
import { hasCode, type KubeClient, type KubeObject, type ResourceType } from '../kube/kube.js';
import type { Logger } from '../kube/logger.js';

type SourceKind = 'Secret' | 'ConfigMap';

export interface Source extends KubeObject {
  data?: Record<string, string>;
  binaryData?: Record<string, string>;
}

interface Stub {
  key: string;
  version: string | undefined;
  /** Kept so that the loss of a label can be announced. */
  labels?: Record<string, string>;
}

export const sourceType = (kind: SourceKind): ResourceType => ({
  apiVersion: 'v1',
  kind,
  plural: `${kind.toLowerCase()}s`,
  namespaced: true,
});

/** Announced when an object that has this label, or had it, changes. Without a value, it stands for any. */
export const labelTopic = (kind: SourceKind, namespace: string, label: string, value?: string) =>
  `${kind}s in ${namespace} with ${label}${value === undefined ? '' : `=${value}`}`;

export function dataOf(kind: SourceKind, { data, binaryData }: Source): SourceData {
  const decode = (values: Record<string, string> = {}, encoding: BufferEncoding) =>
    Object.entries(values).map(([key, value]) => [key, Buffer.from(value, encoding)] as const);
  return new Map([...decode(data, kind === 'Secret' ? 'base64' : 'utf8'), ...decode(binaryData, 'base64')]);
}

/** Only a cluster connection can name a source outside the watched namespaces. */
export class NotWatched extends Problem {
  constructor(what: string, namespace: string) {
    const advice =
      'Move it to a watched namespace, or add that one to --watch-namespaces (the chart value watchNamespaces)';
    super('DependencyNotReady', `${what} is in namespace ${namespace}, which this operator does not watch. ${advice}`);
  }
}

/** Secrets or ConfigMaps. Of most it knows only name, version and labels; it fetches and holds those that a resource names. */
export class SourceCache {
  readonly informer: Informer<Stub>;
  readonly #type: ResourceType;
  readonly #held = new Map<string, Promise<SourceData | undefined>>();
  /** Each request at a time takes a TLS connection of its own. */
  readonly #limit = pLimit(8);

  constructor(
    private readonly kind: SourceKind,
    private readonly client: KubeClient,
    options: { namespaces: string[]; logger: Logger; onChange: (topic: string) => void },
  ) {
    this.#type = sourceType(kind);
    this.informer = new Informer<Stub>({
      ...options,
      client,
      type: this.#type,
      metadataOnly: true,
      transform: ({ metadata }) => ({
        key: keyOf(kind, metadata.namespace, metadata.name),
        version: metadata.resourceVersion,
        labels: metadata.labels,
      }),
    });
    this.informer.onChange((previous, current) => {
      const { key } = (current ?? previous)!;
      this.#held.delete(key);
      options.onChange(key);
      const [, namespace = ''] = key.split('/');
      for (const [label, value] of [previous, current].flatMap((stub) => Object.entries(stub?.labels ?? {}))) {
        options.onChange(labelTopic(kind, namespace, label));
        options.onChange(labelTopic(kind, namespace, label, value));
      }
    });
  }

  get(namespace: string, name: string): Promise<SourceData | undefined> {
    // The cache of a namespace that is not listed yet, or is refused, says nothing about what exists there.
    const state = this.informer.stateIn(namespace);
    if (!state) return Promise.reject(new NotWatched(`${this.kind} "${name}"`, namespace));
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
    const source = await this.#limit(() => this.client.get<Source>(this.#type, { namespace, name })).catch(
      (error: unknown) => {
        if (!hasCode(error, 403)) throw error;
        const what = `${this.#type.kind} "${name}" in namespace ${namespace}`;
        throw new Problem('DependencyNotReady', `The operator may not read ${what}. Restore its Role there`);
      },
    );
    return source && dataOf(this.kind, source);
  }
}
