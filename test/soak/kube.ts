/** The run's own way into the cluster. It outlasts restarts of the API server. */
import { setTimeout as sleep } from 'node:timers/promises';
import { API_VERSION } from '../../src/api/meta.js';
import { definitions } from '../../src/api/registry.js';
import { Informer } from '../../src/kube/informer.js';
import { hasCode, KubeClient, loadKubeConfig, type DeleteOptions } from '../../src/kube/kube.js';
import { LEASES } from '../../src/kube/leader.js';
import { silentLogger } from '../../src/kube/logger.js';

const PATIENCE_MS = 240_000;

const core = (kind, namespaced = true) => ({ apiVersion: 'v1', kind, plural: `${kind.toLowerCase()}s`, namespaced });
const ours = definitions.map(({ kind, plural, namespaced }) => ({ apiVersion: API_VERSION, kind, plural, namespaced }));
const TYPES = new Map(
  [core('Secret'), core('ConfigMap'), core('Event'), core('Namespace', false), LEASES, ...ours].map((type) => [
    type.kind,
    type,
  ]),
);

export type Cascade = NonNullable<DeleteOptions['propagationPolicy']>;

export const titleOf = ({ kind, metadata }) => `${kind} ${metadata.name}`;
export const readyOf = (resource) => resource?.status?.conditions?.find(({ type }) => type === 'Ready');
export const hasStatus = (document) => !!definitions.find(({ kind }) => kind === document.kind)?.status;

async function persistently<T>(request: () => Promise<T>): Promise<T> {
  for (const deadline = Date.now() + PATIENCE_MS; ; await sleep(500)) {
    try {
      return await request();
    } catch (error) {
      // A server that is starting also answers 401, 403 and 404.
      if (hasCode(error, 400, 422) || Date.now() > deadline) throw error;
    }
  }
}

export type Kube = ReturnType<typeof connect>;

/** @param onResource Hears of each version of each of the operator's resources that has these labels. */
export function connect(kubeconfig: string, labels: Record<string, string>, onResource: (resource) => void) {
  const client = new KubeClient(loadKubeConfig(kubeconfig));
  const labelSelector = String(new URLSearchParams(labels));
  const backoff = { baseMs: 500, maxMs: 2_000 };
  const informers = new Map(
    ours.map((type) => [type.kind, new Informer<any>({ client, type, labelSelector, backoff, logger: silentLogger })]),
  );
  for (const informer of informers.values()) {
    informer.onChange((_previous, current) => current && onResource(current));
    informer.start();
  }

  const refOf = (namespace: string | undefined, { kind, metadata }) =>
    [TYPES.get(kind)!, { namespace, name: metadata.name }] as const;
  /** Gives undefined for these answers, but tries again after a 404 that does not say that the object is missing. */
  const unless = <T>(codes: number[], request: () => Promise<T>) =>
    persistently(() =>
      request().catch((error) => {
        if (hasCode(error, ...codes) && (!hasCode(error, 404) || /" not found/.test(error.message))) return undefined;
        throw error;
      }),
    );

  return {
    labelSelector,
    cached: (namespace: string, { kind, metadata }) => informers.get(kind)?.get(namespace, metadata.name),
    get: (namespace: string, document) => persistently(() => client.get<any>(...refOf(namespace, document))),
    apply(namespace: string | undefined, document): Promise<any> {
      const metadata = { ...document.metadata, namespace, labels };
      return persistently(() =>
        client.apply(TYPES.get(document.kind)!, { ...document, metadata }, { fieldManager: 'soak' }),
      );
    },
    /** Does nothing when there is one of that name. */
    create: (namespace: string, document) =>
      unless([409], () =>
        client.create(TYPES.get(document.kind)!, { ...document, metadata: { ...document.metadata, namespace } }),
      ),
    /** Undefined when it is gone, or is not the version that the patch names. */
    patch: (namespace: string, document, changes: object, subresource?: string) =>
      unless([404, 409], () => client.mergePatch<any>(...refOf(namespace, document), changes, { subresource })),
    /** False when it was gone, or did not meet the preconditions. */
    remove: async (namespace: string | undefined, document, options?: DeleteOptions) =>
      !!(await unless([409], () => client.delete(...refOf(namespace, document), options))),
    events: (namespace: string) => persistently(() => client.list(TYPES.get('Event')!, { namespace })),
    async close() {
      await Promise.all([...informers.values()].map((informer) => informer.stop()));
      client.close();
    },
  };
}
