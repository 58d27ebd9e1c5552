/** The command line talks to the one server that it was given. Connection manifests only tell whether that can be right. */
import type { ConnectionRef } from '../api/common.js';
import type { ConnectionSpec } from '../api/connection.js';
import type { AnyConnection } from '../placement/allowed.js';
import { chooseConnection, CLUSTER, type ConnectionId } from '../placement/choice.js';
import { listed } from '../text/words.js';
import type { ManifestSet } from './set.js';

interface Connection {
  title: string;
  /** Undefined when it is not among the files. */
  spec?: ConnectionSpec;
  manifest?: AnyConnection;
}

export function connectionIn(set: ManifestSet, namespace: string, ref: ConnectionRef | undefined): Connection {
  const find = ({ kind, name }: ConnectionId) => set.resource(kind, kind === CLUSTER ? '' : namespace, name);
  const { connection } = chooseConnection(find, ref);
  const found = find(connection);
  return {
    title: `${connection.kind} ${connection.name}${found?.namespace ? ` of ${namespace}` : ''}`,
    spec: found?.manifest.spec as ConnectionSpec | undefined,
    manifest: found?.manifest as AnyConnection | undefined,
  };
}

/** The connection that all the resources and their sets' generators use. Throws when they use several. */
export function soleConnection(set: ManifestSet): Connection | undefined {
  const connections = new Map<string, Connection>();
  for (const { manifest, namespace, madeBy } of set.managed) {
    if (manifest.spec.projectRef || manifest.spec.suspend) continue;
    const generators = madeBy?.spec.generators.flatMap((each) => [each, ...(each.matrix ?? [])]) ?? [];
    for (const { connectionRef } of [manifest.spec, ...generators.flatMap(({ tenants }) => tenants ?? [])]) {
      const connection = connectionIn(set, namespace, connectionRef);
      const { spec, title } = connection;
      connections.set(spec ? JSON.stringify([spec.url, spec.space]) : title, connection);
    }
  }
  if (connections.size <= 1) return [...connections.values()][0];
  const titles = listed([...connections.values()].map(({ title }) => title));
  throw new Error(
    `The resources use several connections (${titles}), and this command talks to one server. Run it on the files of one connection at a time`,
  );
}
