/** A namespace on the real API server, an Octopus, and the bundled operator running as the chart's ServiceAccount. */
import { randomBytes } from 'node:crypto';
import { expect, inject, onTestFailed, onTestFinished } from 'vitest';
import { API_VERSION, REQUESTED_AT } from '../../src/api/meta.js';
import { definitions } from '../../src/api/registry.js';
import { KubeClient, loadKubeConfig } from '../../src/kube/kube.js';
import { clusterClient } from '../cluster/client.js';
import { ROOMY, startOperator } from '../cluster/operator.js';
import { startSimulator } from '../simulator/index.js';
import { manifest, secret } from '../support/manifests.js';
import { statusFaults } from '../support/status-invariants.js';

const core = (kind, namespaced = true) => ({ apiVersion: 'v1', kind, plural: `${kind.toLowerCase()}s`, namespaced });
const TYPES = new Map(
  [
    ...['Secret', 'ConfigMap', 'Event', 'ServiceAccount'].map((kind) => core(kind)),
    core('Namespace', false),
    ...definitions.map(({ kind, plural, namespaced }) => ({ apiVersion: API_VERSION, kind, plural, namespaced })),
  ].map((type) => [type.kind, type]),
);

export const unique = (prefix) => `${prefix}-${randomBytes(4).toString('hex')}`;

export const connectionTo = ({ url, apiKey }, spec = {}, name = 'default') => [
  secret(`octopus-${name}`, { apiKey }),
  manifest('OctopusConnection', name, { url, apiKeySecretRef: { name: `octopus-${name}`, key: 'apiKey' }, ...spec }),
];

export const conditionOf = (resource, type = 'Ready') =>
  resource?.status?.conditions?.find((entry) => entry.type === type);

/** A new namespace, and ways to work in it. Resources are named by their manifests. */
export async function createNamespace(kubeconfig = inject('kubeconfig')) {
  const client = new KubeClient(loadKubeConfig(kubeconfig));
  onTestFinished(() => client.close());
  const namespace = unique('test');
  await client.create(TYPES.get('Namespace'), { metadata: { name: namespace } });
  const cluster = clusterClient(kubeconfig, inject('binDir'));
  const ref = ({ kind, metadata }) => ({ name: metadata.name, ...(TYPES.get(kind).namespaced && { namespace }) });

  /** Every status that a test looks at is also held to the rules that any status must meet. */
  async function get(document): Promise<any> {
    const resource = await client.get(TYPES.get(document.kind), ref(document));
    if (resource?.apiVersion === API_VERSION) expect(statusFaults(resource)).toEqual([]);
    return resource;
  }

  /** Waits until Ready has this reason for the current generation, and gives the resource. */
  async function reason(document, expected) {
    let resource;
    const current = async () => {
      const ready = conditionOf((resource = await get(document)));
      return ready?.observedGeneration === resource?.metadata.generation
        ? `${ready?.reason}: ${ready?.message}`
        : 'not yet seen';
    };
    await expect
      .poll(current, { message: `${document.kind} ${document.metadata.name}` })
      .toMatch(new RegExp(`^(${expected}):`));
    return resource;
  }

  const apply = async (...documents) => {
    for (const document of documents) {
      const metadata = { ...document.metadata, ...ref(document) };
      await client.apply(TYPES.get(document.kind), { ...document, metadata }, { fieldManager: 'test' });
    }
  };

  /** Waits until each is Ready, and gives them as the API server holds them. */
  async function ready(...documents) {
    const resources = [];
    for (const document of documents.filter(({ kind }) => definitions.find((entry) => entry.kind === kind)?.status)) {
      resources.push(await reason(document, 'Synced|Connected|Observed'));
    }
    return resources;
  }

  return {
    namespace,
    client,
    get,
    reason,
    apply,
    ready,
    kubectl: (args, options?) => cluster.kubectl(['--namespace', namespace, ...args], options),
    list: (kind): Promise<any[]> => client.list(TYPES.get(kind), { namespace }),
    async sync(...documents) {
      await apply(...documents);
      return ready(...documents);
    },
    /** Deletes them, and waits until they are gone. */
    async remove(...documents) {
      for (const document of documents) await client.delete(TYPES.get(document.kind), ref(document));
      for (const document of documents) await expect.poll(() => get(document)).toBeUndefined();
    },
    /** Asks for a pass, and waits until it is over. */
    async requestPass(document) {
      const stamp = unique('pass');
      await client.mergePatch(TYPES.get(document.kind), ref(document), {
        metadata: { annotations: { [REQUESTED_AT]: stamp } },
      });
      await expect.poll(async () => (await get(document)).status.lastHandledRequestedAt).toBe(stamp);
      return get(document);
    },
    async deleteNamespace() {
      await client.delete(TYPES.get('Namespace'), { name: namespace });
      await expect
        .poll(() => client.get(TYPES.get('Namespace'), { name: namespace }), { timeout: 240_000 })
        .toBeUndefined();
    },
  };
}

/** Starts an operator for some namespaces only, so that test files can run side by side. It ends with the test. */
export function operatorFor(namespaces, flags = [], { defaultRemovalDelay = false, ...options } = {}) {
  const operator = startOperator({
    cli: inject('cli'),
    kubeconfig: inject('operatorKubeconfig'),
    // It lives for seconds, too short a time to repay the optimising compiler.
    nodeFlags: [ROOMY, '--no-opt'],
    ...options,
    flags: [
      ...['--watch-namespaces', namespaces.join(','), '--lease-name', namespaces[0], '--feed-interval', '300ms'],
      ...(defaultRemovalDelay ? [] : ['--removal-delay', '0s']),
      ...(flags.includes('--cluster-connections') ? [] : ['--no-cluster-connections']),
      ...flags.filter((flag) => flag !== '--cluster-connections'),
    ],
  });
  onTestFailed(() => console.error(operator.log().split('\n').slice(-30).join('\n')));
  onTestFinished(() => operator.stop('SIGKILL').then(() => {}));
  return operator;
}

export async function simulator(options = {}) {
  const octopus = await startSimulator(options);
  onTestFinished(() => octopus.close());
  return octopus;
}

/** The usual set-up: a namespace with a default connection to a new simulator, and an operator for it. */
export async function setUp({ flags = [], octopus: simulatorOptions = {}, defaultRemovalDelay = false } = {}) {
  const octopus = await simulator(simulatorOptions);
  const space = await createNamespace();
  await space.apply(...connectionTo(octopus));
  const operator = operatorFor([space.namespace], flags, { defaultRemovalDelay });
  return { ...space, octopus, person: octopus.person, operator };
}
