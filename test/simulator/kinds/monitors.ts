/** The monitor of a Kubernetes agent. No route lists them, and only the reply to a registration has the token. */
import { randomUUID } from 'node:crypto';
import { demand } from '../core/access.js';
import { invalid } from '../core/errors.js';
import { flag, ref, required } from '../core/fields.js';
import { load } from '../core/read.js';
import { remove } from '../core/remove.js';
import { route, viewAndEdit, type Call, type Doc, type Kind } from '../core/types.js';
import { sameText, Secret } from '../core/values.js';
import { create, readBody, update } from '../core/write.js';

const PATH = 'observability/kubernetes-monitors';

const resourceOf = ({ Id, InstallationId, MachineId, SpaceId }: Doc) => ({ Id, InstallationId, MachineId, SpaceId });

function register(call: Call): Doc {
  const { PreserveAuthenticationToken } = readBody(call, { PreserveAuthenticationToken: flag() });
  const known = call.world.store
    .all('KubernetesMonitor', call.spaceId)
    .find((each) => sameText(each.InstallationId, call.body.InstallationId));
  const isKept = known && PreserveAuthenticationToken;
  const given = { Token: isKept ? known.Token : new Secret(randomUUID()) };
  const doc = known ? update(call, 'KubernetesMonitor', known, given) : create(call, 'KubernetesMonitor', { given });
  return {
    Resource: resourceOf(doc),
    ...(!isKept && { AuthenticationToken: doc.Token.value }),
    CertificateThumbprint: call.world.installationId.replaceAll('-', '').toUpperCase().padEnd(40, '0'),
  };
}

const target = (call: Call) => load(call, 'KubernetesMonitor', call.params.id);

export const kubernetesMonitor: Kind = {
  name: 'KubernetesMonitor',
  noun: 'Kubernetes monitor',
  route: PATH,
  prefix: 'KubernetesMonitors',
  since: '2025.3',
  permissions: viewAndEdit('Machine'),
  operations: [],
  parent: 'MachineId',
  shape: {
    InstallationId: required((value) => {
      if (!/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(value)) throw invalid("'InstallationId' must be a GUID.");
      return value.toLowerCase();
    }),
    MachineId: required(ref('Machine')),
  },
  complete(doc, write) {
    if (load(write, 'Machine', doc.MachineId).Endpoint.CommunicationStyle !== 'KubernetesTentacle')
      throw invalid('A Kubernetes monitor needs a Kubernetes agent.');
  },
  routes: [
    route('POST', PATH, register),
    route('GET', `${PATH}/:id`, (call) => {
      demand(call, 'MachineView');
      return { Resource: resourceOf(target(call)) };
    }),
    route('DELETE', `${PATH}/:id`, (call) => {
      remove(call, 'KubernetesMonitor', target(call));
      return {};
    }),
  ],
};
