/** Who this installation is, and the key of its digests. */
import { randomBytes } from 'node:crypto';
import type { Settings } from '../engine/index.js';
import type { Cluster } from './cluster.js';
import type { OperatorOptions } from './options.js';
import { hasCode, type KubeClient, type KubeObject, type ResourceType } from '../kube/kube.js';

const SECRETS: ResourceType = { apiVersion: 'v1', kind: 'Secret', plural: 'secrets', namespaced: true };
const KEY_SECRET = 'octopus-operator-key';

type KeySecret = KubeObject & { data?: { key?: string } };

async function digestKey(client: KubeClient, namespace: string): Promise<Buffer> {
  const metadata = { namespace, name: KEY_SECRET };
  const read = () => client.get<KeySecret>(SECRETS, metadata);
  const create = () =>
    client
      .create<KeySecret>(SECRETS, { metadata, data: { key: randomBytes(32).toString('base64') } })
      .catch((error: unknown) => {
        // Another replica was first.
        if (hasCode(error, 409)) return read();
        if (!hasCode(error, 404)) throw error;
        throw new Error(
          `Namespace "${namespace}", for the Lease and the key, does not exist. Create it, or set --namespace`,
        );
      });
  const key = Buffer.from(((await read()) ?? (await create()))?.data?.key ?? '', 'base64');
  if (key.length < 16) {
    throw new Error(`Secret ${namespace}/${KEY_SECRET} needs a "key" of 16 bytes or more. Delete it to get a new one`);
  }
  return key;
}

async function clusterIdentity(cluster: Cluster): Promise<string> {
  const uid = await cluster.uid().catch((error: unknown) => {
    if (!hasCode(error, 403)) throw error;
  });
  if (!uid)
    throw new Error("Cannot read the kube-system namespace, whose UID is this cluster's identity. Set --installation");
  return uid;
}

export async function loadSettings(cluster: Cluster, namespace: string, options: OperatorOptions): Promise<Settings> {
  return {
    installation: options.installation ?? (await clusterIdentity(cluster)),
    digestKey: await digestKey(cluster.client, namespace),
    notice: options.notice,
    sourceUrl: options.sourceUrl,
  };
}
