import { describe, expect, inject, it } from 'vitest';
import { readWrites } from '../cluster/client.js';
import { checkRequest, hasSwagger } from '../simulator/swagger.js';
import {
  configMap,
  deploymentProcess,
  fromSecret,
  project,
  scriptStep,
  secret,
  variableSet,
} from '../support/manifests.js';
import { operatorFor, setUp } from './harness.js';

describe('syncing', () => {
  it('makes a project of 5 steps and 20 variables in 3 writes, and writes nothing on a second pass or a restart', async () => {
    const { octopus, namespace, operator, sync, requestPass } = await setUp({ octopus: { logBodies: true } });
    const variables = Array.from({ length: 19 }, (_, index) => ({
      name: `V${index}`,
      value: 'x',
      scope: { steps: ['A'] },
    }));
    const shop = [
      variableSet('shop', [...variables, { name: 'Password', valueFrom: fromSecret('db', 'password') }]),
      deploymentProcess(
        'shop',
        ['A', 'B', 'C', 'D', 'E'].map((name) => scriptStep(name)),
      ),
      project('shop'),
    ];
    await sync(secret('db', { password: 'planted-password' }), ...shop);
    expect(octopus.writes().map(({ method }) => method)).toEqual(['POST', 'PUT', 'PUT']);
    if (hasSwagger) expect(octopus.requests.flatMap((request) => checkRequest(request))).toEqual([]);
    else console.warn("Skipping the check of its requests: Octopus's Swagger document is absent.");

    for (const document of shop) await requestPass(document);
    expect(await operator.stop()).toBe(0);
    for (const line of operator.log().trim().split('\n')) expect(JSON.parse(line)).toHaveProperty('level');
    expect(octopus.writes()).toHaveLength(3);

    const kubernetesWrites = async () => (await readWrites(inject('auditLog'), { namespace })).length;
    const before = await kubernetesWrites();
    octopus.resetRequests();
    const restarted = operatorFor([namespace]);
    await expect.poll(() => octopus.requests.some(({ path }) => path.includes('/variables'))).toBe(true);
    await expect.poll(() => octopus.requests.filter(({ path }) => path.includes('/events')).length).toBeGreaterThan(8);
    await restarted.stop();
    expect(octopus.writes()).toEqual([]);
    expect(await kubernetesWrites()).toBe(before);
  });

  it('follows a ConfigMap and a Secret as they change', async () => {
    const { octopus, sync, apply } = await setUp();
    const script = { syntax: 'Bash', bodyFrom: { configMapKeyRef: { name: 'scripts', key: 'a.sh' } } };
    const process = deploymentProcess('shop', [
      { name: 'A', script, propertiesFrom: { Token: fromSecret('keys', 'token') } },
    ]);
    const [, { status }] = await sync(
      project('shop'),
      process,
      configMap('scripts', { 'a.sh': 'echo one' }),
      secret('keys', { token: 'first-token' }),
    );
    const stored = () => JSON.stringify(octopus.reveal(status.id));

    await apply(secret('keys', { token: 'second-token' }));
    await expect.poll(stored).toContain('second-token');
    await apply(configMap('scripts', { 'a.sh': 'echo two' }));
    await expect
      .poll(() => JSON.stringify(octopus.person.get(`deploymentprocesses/${status.id}`)))
      .toContain('echo two');
  });
});
