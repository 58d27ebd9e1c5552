/** One estate: a namespace, a simulator and an operator, watched from outside. */
import pLimit from 'p-limit';
import { API_VERSION } from '../../src/api/meta.js';
import { definitionOf } from '../../src/api/registry.js';
import { Informer } from '../../src/controller/runtime/informer.js';
import { KubeClient, loadKubeConfig } from '../../src/controller/runtime/kube.js';
import { createLogger } from '../../src/controller/runtime/logger.js';
import type { ControlPlane } from '../cluster/control-plane.js';
import { startOperator } from '../cluster/operator.js';
import { manifest, secret } from '../support/manifests.js';
import { manifestsOf, passwords, projectNames } from './estate.js';
import { peakMiB, until } from './measure.js';
import { startOctopus } from './octopus.js';

export const KINDS = ['OctopusProject', 'DeploymentProcess', 'VariableSet'];
const APPLIED_AT_ONCE = 8;

export interface Rig {
  cluster: ControlPlane;
  cli: string;
  operatorKubeconfig: string;
}

export type Site = Awaited<ReturnType<typeof startSite>>;

function typeOf(kind: string) {
  const definition = definitionOf(kind);
  const plural = definition?.plural ?? `${kind.toLowerCase()}s`;
  return { apiVersion: definition ? API_VERSION : 'v1', kind, plural, namespaced: kind !== 'Namespace' };
}

function summarise({ metadata: { generation }, status }: any) {
  const ready = status?.conditions?.find(({ type }) => type === 'Ready');
  return {
    id: status?.id,
    /** The generation that is Ready, if the current one is. */
    readyAt: ready?.status === 'True' && ready.observedGeneration === generation ? generation : 0,
    failed: ready?.status === 'False' && ready.reason !== 'DependencyNotReady',
    drifted: !!status?.drift,
  };
}

export async function startSite({ cluster, cli, operatorKubeconfig }: Rig, namespace: string, size: number) {
  const octopus = await startOctopus(cluster.dir);
  const client = new KubeClient(loadKubeConfig(cluster.kubeconfig));
  const limit = pLimit(APPLIED_AT_ONCE);
  const apply = (document) =>
    client.apply(
      typeOf(document.kind),
      { ...document, metadata: { ...document.metadata, namespace } },
      { fieldManager: 'benchmark' },
    );

  const states = new Map<string, ReturnType<typeof summarise>>();
  let changes = 0;
  const everFailed = new Set<string>();
  const informers = [...KINDS, 'OctopusDeploymentTarget', 'OctopusConnection'].map((kind) => {
    const informer = new Informer({
      client,
      type: typeOf(kind),
      namespaces: [namespace],
      logger: createLogger({ level: 'error' }),
    });
    informer.onChange((_, current) => {
      const key = `${kind}/${current!.metadata.name}`;
      changes++;
      states.set(key, summarise(current));
      if (states.get(key)!.failed) everFailed.add(key);
    });
    informer.start();
    return informer;
  });
  const stateOf = ({ kind, metadata }) => states.get(`${kind}/${metadata.name}`);

  /** Applies them, and waits until that version of each is Ready. */
  async function sync(documents) {
    const applied = await limit.map(documents, apply);
    for (const resource of applied) {
      const isReady = () => (stateOf(resource)?.readyAt ?? 0) >= resource.metadata.generation;
      await until(`${resource.kind} ${resource.metadata.name}`, isReady, 5);
    }
  }

  const launch = () =>
    startOperator({
      cli,
      kubeconfig: operatorKubeconfig,
      flags: ['--watch-namespaces', namespace, '--lease-name', namespace],
    });
  await client.create(typeOf('Namespace'), { metadata: { name: namespace } });
  await apply(secret('octopus', { apiKey: octopus.apiKey }));
  await apply(passwords);
  let operator: ReturnType<typeof launch> | undefined;
  let peak = 0;
  const names = projectNames(size);
  const manifests = () => names.flatMap(manifestsOf);

  async function stopOperator() {
    if (!operator) return;
    peak = Math.max(peak, await peakMiB(operator.pid));
    await operator.stop();
    operator = undefined;
  }

  return {
    size,
    names,
    octopus,
    everFailed,
    manifests,
    stateOf,
    /** How many versions of resources the API server has stored. */
    changes: () => changes,
    sync,
    stopOperator,
    startOperator: () => void (operator = launch()),
    connect: (spec = {}) =>
      sync([
        manifest('OctopusConnection', 'default', {
          url: octopus.url,
          apiKeySecretRef: { name: 'octopus', key: 'apiKey' },
          ...spec,
        }),
      ]),
    ids: () => manifests().map((document) => stateOf(document)!.id),
    /** Over every operator that has been stopped. */
    peakMiB: () => peak,
    async close() {
      await stopOperator();
      await Promise.all([octopus.stop(), ...informers.map((informer) => informer.stop())]);
      client.close();
    },
  };
}
