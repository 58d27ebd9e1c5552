/** Deletes the CRDs without leaving one stuck on the operator's finalizer. It never talks to Octopus. */
import { FINALIZER } from '../api/meta.js';
import { definitions } from '../api/registry.js';
import { crdNameOf, CRDS, typeOf } from './cluster.js';
import { hasCode, KubeClient, loadKubeConfig, type ResourceType } from '../kube/kube.js';
import type { Logger } from '../kube/logger.js';
import { pause } from '../kube/time.js';

/** How long to wait, once nothing is left to release, for CRDs that someone else's finalizer may be holding. */
const PATIENCE_MS = 60_000;

/** Removes our finalizer from each resource of a kind. Tells whether any had it. */
async function release(client: KubeClient, type: ResourceType): Promise<boolean> {
  let found = false;
  try {
    for await (const { items } of client.pages(type, { metadataOnly: true })) {
      const held = items.filter(({ metadata }) => metadata.finalizers?.includes(FINALIZER));
      found ||= held.length > 0;
      await Promise.all(
        held.map(({ metadata }) => {
          const finalizers = metadata.finalizers?.filter((name) => name !== FINALIZER);
          const patch = { metadata: { resourceVersion: metadata.resourceVersion, finalizers } };
          return client.mergePatch(type, metadata, patch).catch((error: unknown) => {
            // It has gone or changed since the list. The next round looks again.
            if (!hasCode(error, 404, 409)) throw error;
          });
        }),
      );
    }
  } catch (error) {
    // The CRD has gone, or the list has expired.
    if (!hasCode(error, 404, 410)) throw error;
  }
  return found;
}

export async function removeCrds(kubeconfig: string | undefined, logger: Logger): Promise<void> {
  const config = loadKubeConfig(kubeconfig);
  const cluster = { context: config.getCurrentContext(), server: config.getCurrentCluster()?.server };
  logger.warn('Removing the CRDs, and all resources of their kinds, from this cluster', cluster);
  await config.signIn();
  const client = new KubeClient(config);
  let left = definitions.map(typeOf);
  try {
    for (const type of left) await client.delete(CRDS, { name: crdNameOf(type) });
    for (let quietSince = performance.now(); performance.now() - quietSince < PATIENCE_MS; await pause(500)) {
      const remaining: ResourceType[] = [];
      for (const type of left) {
        const crd = await client.get(CRDS, { name: crdNameOf(type) }, { metadataOnly: true });
        // One without the mark has been installed again meanwhile, and its resources are in use.
        if (!crd?.metadata.deletionTimestamp) continue;
        remaining.push(type);
        if (await release(client, type)) quietSince = performance.now();
      }
      left = remaining;
      if (left.length === 0) return void logger.info('Removed the CRDs');
    }
    logger.warn("These CRDs wait for finalizers that are not the operator's", { crds: left.map(crdNameOf) });
  } finally {
    client.close();
  }
}
