/** A cluster that is lost and restored, for one namespace, while the operator goes on serving the others. */
import type { Kube } from './kube.js';

/** Takes a resource out of the round's shard, and so out of the operator's sight. */
const HIDDEN = { round: 'lost' };

/** Removes the resources as a disaster does: no finalizer runs, and nothing is collected or made again. */
export async function lose(kube: Kube, namespace: string, resources: any[]): Promise<void> {
  const sets = resources.filter(({ kind }) => kind === 'OctopusProjectSet');
  for (const set of sets) await kube.patch(namespace, set, { metadata: { labels: HIDDEN }, spec: { suspend: true } });
  for (const resource of [...resources.filter((each) => !sets.includes(each)), ...sets]) {
    for (let gone = false; !gone;) {
      const bare = await kube.patch(namespace, resource, { metadata: { labels: HIDDEN, finalizers: null } });
      // Had a finalizer come back meanwhile, this would be an ordinary deletion.
      const preconditions = { resourceVersion: bare?.metadata.resourceVersion };
      gone = !bare || (await kube.remove(namespace, resource, { preconditions }));
    }
  }
}

/** Makes a resource again under a new uid. As backup tools do, it leaves alone one that is there by now. */
export async function putBack(kube: Kube, namespace: string, saved, { status = false, owners = false }) {
  const { name, labels, annotations, finalizers, ownerReferences } = saved.metadata;
  const withStatus = status && !!saved.status;
  const metadata = {
    ...{ name, annotations, finalizers, ...(owners && { ownerReferences }) },
    // Status takes a second request, and the operator is to find the two together.
    labels: { ...labels, ...(withStatus && HIDDEN) },
  };
  await kube.create(namespace, { ...saved, metadata, status: undefined });
  if (!withStatus) return;
  const restored = await kube.get(namespace, saved);
  if (restored?.metadata.labels.round !== HIDDEN.round) return;
  await kube.patch(namespace, saved, { status: saved.status }, 'status');
  await kube.patch(namespace, saved, { metadata: { labels } });
}
