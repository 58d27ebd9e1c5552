import { manifest } from './manifests.js';

export const target = (name, spec = {}) =>
  manifest('OctopusDeploymentTarget', name, { environments: ['Test'], targetTags: ['web'], ...spec });

export const agentEndpoint = (Thumbprint = 'AB01') => ({
  CommunicationStyle: 'KubernetesTentacle',
  TentacleEndpointConfiguration: { CommunicationMode: 'Polling', Uri: `poll://${Thumbprint}/`, Thumbprint },
});

/** As an agent registers: anew, or under a name that exists by replacing the endpoint. */
export function register(person, Name, thumbprint = 'AB01') {
  const Endpoint = agentEndpoint(thumbprint);
  const [known] = person.get(`machines?name=${Name}`).Items;
  if (known) return person.put(`machines/${known.Id}`, { ...known, Endpoint, Thumbprint: null, Uri: null });
  const [lobby = person.post('environments', { Name: 'Lobby' })] = person.get('environments?name=Lobby').Items;
  return person.post('machines', { Name, Endpoint, Roles: ['new'], EnvironmentIds: [lobby.Id] });
}
