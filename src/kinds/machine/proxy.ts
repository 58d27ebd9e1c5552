import { OctopusMachineProxy, type MachineProxySpec } from '../../api/machine-proxy.js';
import { kind } from '../../engine/index.js';
import { idOf } from '../../octopus/index.js';
import * as codec from '../shared/codecs.js';
import { connectionOf } from './endpoint.js';
import { lostBy, toSeeMachines, type Users } from './users.js';

const users: Users = async (proxy, collection, space) =>
  (await space.list(space.path(collection))).filter((machine) => connectionOf(machine).ProxyId === proxy.Id);

export const machineProxy = kind(OctopusMachineProxy, {
  collection: 'proxies',
  route: { noun: 'machine proxy', prefix: 'Proxies', bulk: true },
  ownership: { by: 'record' },
  permissions: {
    observe: ['ProxyView'],
    create: ['ProxyCreate'],
    change: ['ProxyEdit'],
    delete: ['ProxyDelete', ...toSeeMachines],
  },
  page: (doc) => `infrastructure/proxies/${idOf(doc)}`,
  blank: () => ({ Port: 80, ProxyType: 'HTTP' }),
  mapping: codec.fields<MachineProxySpec>({
    name: codec.objectName,
    host: codec.text('Host'),
    port: codec.number('Port', 80),
    username: codec.text('Username'),
    password: codec.secret('Password'),
  }),
  dependents: [lostBy(users, 'proxy')],
});
