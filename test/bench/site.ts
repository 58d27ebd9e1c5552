/** One estate: a namespace, a simulator and an operator, watched from outside. */
import pLimit from 'p-limit';
import { API_VERSION } from '../../src/api/meta.js';
import { definitionOf } from '../../src/api/registry.js';
import { Informer } from '../../src/kube/informer.js';
import { KubeClient, loadKubeConfig } from '../../src/kube/kube.js';
import { createLogger } from '../../src/kube/logger.js';
import { installChart } from '../cluster/chart.js';
import { startControlPlane, type ControlPlane } from '../cluster/control-plane.js';
import type { Image } from '../image/image.js';
import { manifest, secret } from '../support/manifests.js';
import { manifestsOf, passwords, projectNames, SMALL } from './estate.js';
import { until } from './measure.js';
import { startOctopus } from './octopus.js';
import { launch, type Operator } from './operator.js';

export const KINDS = ['OctopusProject', 'DeploymentProcess', 'VariableSet'];
const APPLIED_AT_ONCE = 8;

export interface Subject {
  /** The bundle to measure. */
  cli: string;
  nodeFlags?: string[];
  /** Where the operator runs. Without one, it is a process. */
  image?: Image;
}

export interface Rig extends Subject {
  cluster: ControlPlane;
  operatorKubeconfig: string;
}

export type Site = Awaited<ReturnType<typeof startSite>>;

/** Runs a task on a new control plane that has the chart. */
export async function withRig<T>(subject: Subject, task: (rig: Rig) => Promise<T>): Promise<T> {
  const cluster = await startControlPlane({ controllers: false });
  try {
    return await task({ ...subject, cluster, operatorKubeconfig: await installChart(cluster) });
  } finally {
    await cluster.stop();
  }
}

function typeOf(kind: string) {
  const definition = definitionOf(kind);
  const plural = definition?.plural ?? `${kind.toLowerCase()}s`;
  return { apiVersion: definition ? API_VERSION : 'v1', kind, plural, namespaced: kind !== 'Namespace' };
}

function summarise({ kind, metadata: { namespace, name, generation }, status }: any) {
  const ready = status?.conditions?.find(({ type }) => type === 'Ready');
  return {
    key: `${kind}/${namespace}/${name}`,
    id: status?.id,
    /** The generation that is Ready, if the current one is. */
    readyAt: ready?.status === 'True' && ready.observedGeneration === generation ? generation : 0,
    failed: ready?.status === 'False' && ready.reason !== 'DependencyNotReady',
    drifted: !!status?.drift,
  };
}

export const connectionTo = (url: string, spec = {}) =>
  manifest('OctopusConnection', 'default', { url, apiKeySecretRef: { name: 'octopus', key: 'apiKey' }, ...spec });

/** @param everywhere The operator serves every namespace, and not just this one. */
export async function startSite(
  { cluster, operatorKubeconfig, ...subject }: Rig,
  namespace: string,
  size: number,
  { shape = SMALL, latencyMs = undefined as number | undefined, everywhere = false } = {},
) {
  const octopus = await startOctopus(cluster.dir, latencyMs);
  const client = new KubeClient(loadKubeConfig(cluster.kubeconfig));
  const limit = pLimit(APPLIED_AT_ONCE);
  async function applyOne({ kind, metadata, ...rest }) {
    const document = { ...rest, metadata: { namespace, ...metadata } };
    const applied = await client.apply(typeOf(kind), document, { fieldManager: 'benchmark' });
    return { kind, metadata: { ...document.metadata, generation: applied.metadata.generation } };
  }
  const apply = (documents) => limit.map(documents, applyOne);

  const states = new Map<string, ReturnType<typeof summarise>>();
  let changes = 0;
  const everFailed = new Set<string>();
  /** How many resources of each kind have an object in Octopus. */
  const made: Record<string, number> = {};
  const informers = [...KINDS, 'OctopusDeploymentTarget', 'OctopusConnection'].map((kind) => {
    const informer = new Informer({
      client,
      type: typeOf(kind),
      namespaces: everywhere ? [] : [namespace],
      logger: createLogger({ level: 'error' }),
      transform: summarise,
    });
    made[kind] = 0;
    informer.onChange((previous, current) => {
      changes++;
      states.set(current!.key, current!);
      if (current!.failed) everFailed.add(current!.key);
      if (current!.id && !previous?.id) made[kind]++;
    });
    informer.start();
    return informer;
  });
  const stateOf = ({ kind, metadata }) => states.get(`${kind}/${metadata.namespace ?? namespace}/${metadata.name}`);

  /** Waits until the version that was applied, or a later one, is Ready. */
  async function ready(applied) {
    for (const resource of applied) {
      const isReady = () => (stateOf(resource)?.readyAt ?? 0) >= resource.metadata.generation;
      await until(`${resource.kind} ${resource.metadata.name}`, isReady, 5);
    }
  }
  const sync = async (documents) => ready(await apply(documents));

  /** Makes a namespace with the Secrets that its resources name. */
  async function addNamespace(name: string, apiKey: string) {
    await client.create(typeOf('Namespace'), { metadata: { name } });
    await apply([secret('octopus', { apiKey }), passwords].map((document) => inNamespace(name, document)));
  }

  await addNamespace(namespace, octopus.apiKey);
  const flags = [...(everywhere ? [] : ['--watch-namespaces', namespace]), '--lease-name', namespace];
  /** The leader first. */
  const operators: Operator[] = [];
  const worst = { peakMiB: 0, longestPauseMs: 0, leasesLost: 0 };
  const names = projectNames(size);
  const manifests = () => names.flatMap((name) => manifestsOf(name, shape));

  async function stopOperator(signal?: NodeJS.Signals) {
    const life = await operators.shift()?.stop(signal);
    if (!life) return undefined;
    worst.peakMiB = Math.max(worst.peakMiB, life.peakMiB);
    worst.longestPauseMs = Math.max(worst.longestPauseMs, life.longestPauseMs);
    worst.leasesLost += life.leasesLost;
    return life;
  }

  return {
    size,
    shape,
    names,
    octopus,
    everFailed,
    made,
    manifests,
    stateOf,
    /** How many versions of resources the API server has stored. */
    changes: () => changes,
    addNamespace,
    apply,
    ready,
    sync,
    operator: () => operators[0],
    stopOperator,
    /** While another runs, the new one is a standby. */
    async startOperator() {
      operators.push(await launch({ ...subject, kubeconfig: operatorKubeconfig, flags }));
      return operators.at(-1)!;
    },
    connect: (spec = {}) => sync([connectionTo(octopus.url, spec)]),
    ids: () => names.flatMap((name) => KINDS.map((kind) => stateOf({ kind, metadata: { name } })!.id)),
    /** Over every operator that has been stopped. */
    worst,
    async close() {
      while (operators.length > 0) await stopOperator();
      await Promise.all([octopus.stop(), ...informers.map((informer) => informer.stop())]);
      client.close();
    },
  };
}

export const inNamespace = (namespace: string, document) => ({
  ...document,
  metadata: { ...document.metadata, namespace },
});
