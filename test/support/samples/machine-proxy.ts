import { expect } from 'vitest';
import { fromSecret, secret } from '../manifests.js';
import type { Sample } from '../samples.js';

export const samples: Sample[] = [
  {
    kind: 'OctopusMachineProxy',
    given: [secret('proxy', { password: 'planted-proxy-password' })],
    spec: {
      name: 'Edge',
      host: 'proxy.example.com',
      port: 3128,
      username: 'octopus',
      password: fromSecret('proxy', 'password'),
    },
    holds: { Host: 'proxy.example.com', Port: 3128, Username: 'octopus', Password: 'planted-proxy-password' },
    updated: { spec: { port: 8080 }, holds: { Port: 8080, Password: 'planted-proxy-password' } },
    cleared: { spec: { username: '' }, holds: (doc) => expect(doc.Username).toBeFalsy() },
    outside: { path: 'host', edit: (doc) => (doc.Host = 'theirs.example.com') },
  },
];
