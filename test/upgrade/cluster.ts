/** What the recording and the test both do on the API server. */
import { setTimeout as sleep } from 'node:timers/promises';
import { API_VERSION, REQUESTED_AT } from '../../src/api/meta.js';
import { definitions } from '../../src/api/registry.js';
import type { KubeClient } from '../../src/kube/kube.js';
import { INSTALLATION } from './recording.js';

const core = (kind, namespaced = true) => ({ apiVersion: 'v1', kind, plural: `${kind.toLowerCase()}s`, namespaced });
const OURS = definitions.map(({ kind, plural, namespaced }) => ({ apiVersion: API_VERSION, kind, plural, namespaced }));
const TYPES = [core('Namespace', false), core('Secret'), core('ConfigMap'), ...OURS];

export const typeOf = (kind: string) => TYPES.find((type) => type.kind === kind)!;
export const titleOf = ({ kind, metadata }) => `${metadata.namespace}/${kind}/${metadata.name}`;
export const conditionOf = (resource, type: string) => resource.status?.conditions?.find((each) => each.type === type);
/** In the first release, a step group had none. */
export const hasStatus = ({ kind }) => kind !== 'OctopusStepGroup' && definitions.some((each) => each.kind === kind);

export const operatorFlags = (own: string, sites: { namespace: string; clusterConnection?: object }[]) => [
  ...[
    '--watch-namespaces',
    sites.map(({ namespace }) => namespace).join(','),
    '--namespace',
    own,
    '--installation',
    INSTALLATION,
  ],
  ...['--no-leader-elect', '--feed-interval', '500ms'],
  ...(sites.some(({ clusterConnection }) => clusterConnection) ? [] : ['--no-cluster-connections']),
];

export const createNamespace = (client: KubeClient, name: string) =>
  client.create(typeOf('Namespace'), { metadata: { name } });

export async function resourcesIn(client: KubeClient, namespaces: string[]): Promise<any[]> {
  const lists = await Promise.all(
    namespaces.flatMap((namespace) =>
      TYPES.filter(({ namespaced }) => namespaced).map(async (type) =>
        (await client.list(type, { namespace })).map((item) => ({
          ...item,
          apiVersion: type.apiVersion,
          kind: type.kind,
        })),
      ),
    ),
  );
  return lists.flat();
}

export const requestPass = (client: KubeClient, { kind, metadata }, stamp: string) =>
  client.mergePatch(typeOf(kind), metadata, { metadata: { annotations: { [REQUESTED_AT]: stamp } } });

/** Waits until each has answered that request, and gives them as they then are. */
export async function afterPass(client: KubeClient, resources: any[], stamp: string): Promise<any[]> {
  const deadline = Date.now() + 120_000;
  const answered: any[] = [];
  for (const resource of resources) {
    for (;;) {
      const now: any = await client.get(typeOf(resource.kind), resource.metadata);
      if (now?.status?.lastHandledRequestedAt === stamp) {
        answered.push(now);
        break;
      }
      if (Date.now() > deadline)
        throw new Error(`${titleOf(resource)} had no pass: ${JSON.stringify(now?.status?.conditions)}`);
      await sleep(200);
    }
  }
  return answered;
}
