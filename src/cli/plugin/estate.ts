/** Our resources in a cluster, grouped by project. */
import type { KindDefinition } from '../../api/definition.js';
import { OctopusProject } from '../../api/project.js';
import { definitions } from '../../api/registry.js';
import { typeOf } from '../../controller/cluster.js';
import type { Managed } from '../../controller/managed/resource.js';
import { hasCode, KubeClient, loadKubeConfig } from '../../kube/kube.js';
import { listed, suggest } from '../../text/words.js';

export interface ClusterFlags {
  namespace?: string;
  allNamespaces?: boolean;
  context?: string;
  kubeconfig?: string;
}

/** A project and its children, or any other resource alone. */
export type Family = [head: Managed, ...children: Managed[]];

export interface Estate {
  client: KubeClient;
  families: Family[];
  /** The project that a resource names, whether or not it is a target. */
  parentOf: (resource: Managed) => Managed | undefined;
  /** Whether it is a target itself, and not only a target's child. */
  isNamed: (resource: Managed) => boolean;
  titleOf: (resource: Managed) => string;
}

/** As kubectl takes them, and also without "octopus". */
const spellingsOf = ({ kind, plural, shortNames }: KindDefinition) =>
  [kind.toLowerCase(), plural].flatMap((name) => [name, name.replace(/^octopus/, '')]).concat(shortNames);

function parseTarget(target: string): { kind: string; name: string } {
  const [, spelt, name = ''] = /^(?:([^/.]*)[^/]*\/)?(.*)$/s.exec(target)!;
  if (spelt === undefined) return { kind: OctopusProject.kind, name };
  const definition = definitions.find((each) => spellingsOf(each).includes(spelt.toLowerCase()));
  const kinds = definitions.map(({ kind }) => kind.toLowerCase());
  if (!definition) throw new Error(`"${spelt}" is not a kind of ours. ${suggest(spelt, kinds)}`);
  return { kind: definition.kind, name };
}

async function listAll(client: KubeClient, namespace: string | undefined, warn: (message: string) => void) {
  const namespaced = definitions.filter((definition) => definition.namespaced);
  const unread: [plural: string, error: Error][] = [];
  const lists = namespaced.map((definition) =>
    client.list<Managed>(typeOf(definition), { namespace, pageSize: 500 }).catch((error: unknown) => {
      if (!hasCode(error, 403, 404)) throw error;
      unread.push([definition.plural, error]);
      return [];
    }),
  );
  const resources = (await Promise.all(lists)).flat();
  if (unread.length === namespaced.length)
    throw new Error(`${unread[0]![1].message}. Check that the CRDs are installed, and that you may list them`);
  // An older chart lacks the newer kinds, and then has no resources of them.
  const hidden = unread.filter(([, error]) => hasCode(error, 403)).map(([plural]) => plural);
  if (hidden.length > 0) warn(`You may not list ${listed(hidden.sort())}, so those are left out`);
  return resources;
}

function group(resources: Managed[], parentOf: Estate['parentOf']): Family[] {
  const families = new Map(resources.filter((each) => !parentOf(each)).map((head) => [head, [head] as Family]));
  for (const resource of resources) families.get(parentOf(resource)!)?.push(resource);
  const isProject = ([head]: Family) => Number(head.kind === OctopusProject.kind);
  return [...families.values()].sort((a, b) => isProject(b) - isProject(a));
}

/** Lends the targets, or everything if there are none, to a task. */
export async function withEstate<T>(
  flags: ClusterFlags,
  targets: string[],
  warn: (message: string) => void,
  task: (estate: Estate) => T | Promise<T>,
): Promise<T> {
  const wanted = [...new Set(targets)].map(parseTarget);
  const config = loadKubeConfig(flags.kubeconfig, flags.context);
  await config.signIn();
  const client = new KubeClient(config);
  try {
    const namespace = flags.allNamespaces ? undefined : (flags.namespace ?? client.namespace);
    const where = namespace === undefined ? 'any namespace' : `namespace ${namespace}`;
    const resources = await listAll(client, namespace, warn);
    if (resources.length === 0) warn(`There are no resources of ours in ${where}`);
    const projects = resources.filter(({ kind }) => kind === OctopusProject.kind);
    const byName = new Map(projects.map((each) => [`${each.metadata.namespace}/${each.metadata.name}`, each]));
    const parentOf = ({ metadata, spec }: Managed) =>
      spec?.projectRef && byName.get(`${metadata.namespace}/${spec.projectRef.name}`);

    const chosen = new Set<Managed | undefined>();
    for (const { kind, name } of wanted) {
      const ofKind = resources.filter((each) => each.kind === kind);
      const found = ofKind.filter(({ metadata }) => metadata.name === name);
      const names = ofKind.map(({ metadata }) => metadata.name);
      if (found.length === 0)
        throw new Error(
          `There is no ${kind} "${name}" in ${where}. ${names.length > 0 ? suggest(name, names) : 'Check --namespace.'}`,
        );
      for (const each of found) chosen.add(each);
    }
    const shown =
      wanted.length > 0 ? resources.filter((each) => chosen.has(each) || chosen.has(parentOf(each))) : resources;
    const families = group(shown, (each) =>
      wanted.length === 0 || chosen.has(parentOf(each)) ? parentOf(each) : undefined,
    );
    const titleOf = ({ kind, metadata }: Managed) =>
      `${flags.allNamespaces ? `${metadata.namespace}: ` : ''}${kind}/${metadata.name}`;
    return await task({ client, families, parentOf, titleOf, isNamed: (each) => chosen.has(each) });
  } finally {
    client.close();
  }
}

/** For completion. */
export async function targetNames(flags: ClusterFlags): Promise<string[]> {
  const client = new KubeClient(loadKubeConfig(flags.kubeconfig, flags.context));
  const options = {
    namespace: flags.namespace ?? client.namespace,
    metadataOnly: true,
    pageSize: 500,
    timeoutMs: 3_000,
  };
  const projects = await client.list(typeOf(OctopusProject), options).finally(() => client.close());
  return projects.map(({ metadata }) => metadata.name);
}
