/** The command line talks to the one server that it was given. Connection manifests only tell whether that can be right. */
import { ClusterOctopusConnection, OctopusConnection, type ConnectionSpec } from '../../api/connection.js';
import type { Managed, ManifestSet } from '../../manifests/set.js';
import { listed } from '../../text/words.js';

interface Connection {
  title: string;
  /** Undefined when it is not among the files. */
  spec?: ConnectionSpec;
}

function connectionOf(set: ManifestSet, { manifest, namespace }: Managed): Connection {
  const { name = 'default', kind } = manifest.spec.connectionRef ?? {};
  const local = set.resource(OctopusConnection.kind, namespace, name);
  const shared = set.resource(ClusterOctopusConnection.kind, '', name);
  const isShared = manifest.spec.connectionRef ? kind === ClusterOctopusConnection.kind : !local && !!shared;
  const found = isShared ? shared : local;
  const title = isShared ? `${ClusterOctopusConnection.kind} ${name}` : `${OctopusConnection.kind} ${name}`;
  return {
    title: found && !isShared ? `${title} of ${namespace}` : title,
    spec: found?.manifest.spec as ConnectionSpec | undefined,
  };
}

/** The connection that all the resources use, if it is among the files. Throws when they use several. */
export function soleConnection(set: ManifestSet): Connection | undefined {
  const placed = set.managed.filter(({ manifest }) => !manifest.spec.projectRef && !manifest.spec.suspend);
  const byPlace = new Map(
    placed
      .map((managed) => connectionOf(set, managed))
      .map((each) => [each.spec ? JSON.stringify([each.spec.url, each.spec.space]) : each.title, each]),
  );
  const connections = [...byPlace.values()];
  if (connections.length <= 1) return connections[0];
  const titles = listed(connections.map(({ title }) => title));
  throw new Error(
    `The resources use several connections (${titles}), and this command talks to one server. Run it on the files of one connection at a time`,
  );
}
