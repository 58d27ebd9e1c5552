/** What a ClusterOctopusConnection allows a namespace. Its own connection sets it no limit. */
import type { ClusterConnectionSpec } from '../api/connection.js';
import { Grant, Problem, wildcardMatch } from '../engine/index.js';
import type { Entry } from '../octopus/index.js';
import { CLUSTER } from './choice.js';

export interface AnyConnection {
  kind: string;
  metadata: { name: string };
  spec: Partial<Pick<ClusterConnectionSpec, 'space' | 'allowedNamespaces' | 'allowedSpaces' | 'grants'>>;
}

const refuse = ({ metadata }: AnyConnection, what: string, field: string) =>
  new Problem(
    'NotAllowed',
    `${CLUSTER} "${metadata.name}" does not allow ${what}. Ask its administrator to extend ${field}`,
  );

export const allowsNamespace = ({ spec }: AnyConnection, namespace: string) =>
  !!spec.allowedNamespaces?.some((pattern) => wildcardMatch(pattern, namespace));

/** Throws if the namespace may not use the connection at all. */
export function grantOf(connection: AnyConnection, namespace: string): Grant | undefined {
  const { kind, metadata, spec } = connection;
  if (kind !== CLUSTER) return undefined;
  if (!allowsNamespace(connection, namespace)) throw refuse(connection, `namespace ${namespace}`, 'allowedNamespaces');
  return new Grant(metadata.name, spec.grants, namespace);
}

const allowsEverySpace = ({ kind, spec }: AnyConnection) => kind !== CLUSTER || !!spec.allowedSpaces?.includes('*');

export function requireOutsideSpaces(connection: AnyConnection): void {
  if (!allowsEverySpace(connection)) throw refuse(connection, 'objects outside spaces', 'allowedSpaces');
}

/**
 * The answer is the same whether a space that is not allowed exists or not.
 * @param wanted Its name, slug or id. Undefined means the server's default.
 */
export async function requireAllowedSpace(
  connection: AnyConnection,
  wanted: string | undefined,
  findSpace: (name: string | undefined) => Promise<Entry | undefined>,
): Promise<void> {
  if (allowsEverySpace(connection)) return;
  const { allowedSpaces, space: home } = connection.spec;
  const entry = await findSpace(wanted);
  const names = entry ? [entry.Name, entry.Slug] : [wanted];
  const allowed = allowedSpaces
    ? allowedSpaces.some((name) => names.includes(name))
    : wanted === home || (entry && entry.Id === (await findSpace(home))?.Id);
  if (!allowed)
    throw refuse(connection, wanted === undefined ? 'the default space' : `space "${wanted}"`, 'allowedSpaces');
}
