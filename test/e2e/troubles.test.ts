/** Each trouble gives a condition that says what to do, changes nothing in Octopus, and heals once its cause is gone. */
import { describe, expect, inject, it } from 'vitest';
import { stringify } from 'yaml';
import {
  deploymentProcess,
  fromSecret,
  manifest,
  project,
  scriptStep,
  secret,
  variableSet,
} from '../support/manifests.js';
import { conditionOf, connectionTo, createNamespace, operatorFor, setUp } from './harness.js';

const message = (resource) => conditionOf(resource).message;
const isStalled = (resource) => conditionOf(resource, 'Stalled')?.status === 'True';

describe('troubles', () => {
  it('a missing reference, project, connection or Secret', async () => {
    const { octopus, person, apply, sync, reason, ready, list } = await setUp();
    const process = deploymentProcess('shop', [scriptStep('A', { environments: ['Production'] })]);
    const variables = variableSet('shop', [{ name: 'Password', valueFrom: fromSecret('db', 'password') }]);
    const shop = project('shop', { connectionRef: { name: 'later' } });
    await apply(process, variables);
    expect(message(await reason(process, 'DependencyNotReady'))).toContain(
      'OctopusProject "shop" (spec.projectRef): create it',
    );
    await apply(shop);
    expect(message(await reason(shop, 'DependencyNotReady'))).toContain('OctopusConnection "later". Create it');

    await sync(...connectionTo(octopus, {}, 'later'));
    await ready(shop);
    await expect
      .poll(async () => message(await reason(process, 'DependencyNotReady')))
      .toContain('environment "Production" (spec.steps[A].environments)');
    await expect.poll(async () => message(await reason(variables, 'DependencyNotReady'))).toContain('Secret "db"');
    expect(octopus.writes()).toHaveLength(1);
    expect((await list('DeploymentProcess')).some(isStalled)).toBe(false);

    person.post('environments', { Name: 'Production' });
    await apply(secret('db', { password: 'planted-password' }));
    await ready(process, variables);
  });

  it('a wrong key, and a rotated one', async () => {
    const { octopus, apply, reason, ready, sync, operator } = await setUp();
    const [, connection] = connectionTo(octopus);
    await apply(...connectionTo({ url: octopus.url, apiKey: 'API-WRONGWRONGWRONG' }));
    expect(message(await reason(connection, 'Unauthorized'))).toContain('Check that the API key is right');
    await apply(project('shop'));
    expect(isStalled(await reason(project('shop'), 'Unauthorized'))).toBe(true);
    expect(octopus.writes()).toEqual([]);

    await apply(...connectionTo(octopus));
    const [{ status }] = await ready(connection, project('shop'));
    expect(status).toMatchObject({ user: octopus.username, serverVersion: expect.stringMatching(/^20\d\d\./) });

    await sync(...connectionTo({ url: octopus.url, apiKey: `${octopus.addKey()}\n` }));
    octopus.revokeKey(octopus.apiKey);
    await sync(project('shop', { description: 'With the new key' }));
    expect(operator.log()).not.toMatch(/API-[A-Z0-9]{8}/);
  });

  it('an unreachable server, and one in maintenance', async () => {
    const { octopus, apply, reason, ready } = await setUp();
    const [, connection] = connectionTo(octopus);
    await octopus.stop();
    await apply(project('shop'));
    const down = await reason(project('shop'), 'Unreachable');
    expect(message(down)).toContain(`Cannot reach Octopus at ${octopus.url}`);
    expect(isStalled(down)).toBe(false);
    await reason(connection, 'Unreachable');
    await octopus.resume();
    await ready(connection, project('shop'));

    octopus.configure({ maintenance: true });
    const many = Array.from({ length: 30 }, (_, index) => project(`p${index}`));
    await reason(connection, 'Unreachable');
    octopus.resetRequests();
    await apply(...many);
    for (const each of many) expect(message(await reason(each, 'Unreachable'))).toContain('maintenance');
    expect(octopus.requests.length).toBeLessThan(many.length);
    octopus.configure({ maintenance: false });
    await ready(connection, ...many);
  });

  it('a refusal by Octopus turns a Ready resource to Stalled, and quotes the reason', async () => {
    const { octopus, person, apply, sync, reason, ready } = await setUp();
    const [{ status }] = await sync(project('shop'));
    const other = person.post('projects', {
      ...person.get(`projects/${status.id}`),
      Id: null,
      Name: 'Taken',
      Slug: 'taken',
      Description: '',
    });
    const renamed = project('shop', { name: 'Taken' });
    await apply(renamed);
    const refused = await reason(renamed, 'Rejected');
    expect(message(refused)).toContain('A project with this name already exists');
    expect(isStalled(refused)).toBe(true);
    expect(octopus.writes().filter((request) => request.status < 400)).toHaveLength(1);

    person.delete(`projects/${other.Id}`);
    expect((await ready(renamed))[0].status.id).toBe(status.id);
  });

  it('a missing permission is named', async () => {
    const { octopus, apply, sync, reason, ready } = await setUp();
    await sync(project('shop'));
    octopus.deny('ProcessEdit');
    const process = deploymentProcess('shop', [scriptStep('A')]);
    await apply(process);
    expect(message(await reason(process, 'Unauthorized'))).toContain('Missing permission: ProcessEdit');
    octopus.allow();
    await ready(process);
  });

  it('an invalid spec stalls and is left alone, and a stale write does not stall', async () => {
    const { octopus, apply, sync, reason, list } = await setUp();
    await sync(project('shop'));
    const twice = deploymentProcess('shop', [scriptStep('Deploy'), scriptStep('deploy')]);
    await apply(twice);
    expect(message(await reason(twice, 'InvalidSpec'))).toContain('spec.steps[1].name');

    octopus.injectFault({ method: 'PUT', stale: true, count: 7 });
    await sync(variableSet('shop', [{ name: 'A', value: '1' }]));
    expect((await list('Event')).filter((event) => event.reason === 'Rejected')).toEqual([]);
    expect(octopus.writes().filter(({ path }) => path.includes('deploymentprocess'))).toEqual([]);
  });

  it.each([true, false])('a value that YAML took for a comment, with --server-side=%s', async (serverSide) => {
    const { octopus, sync, kubectl, reason } = await setUp();
    await sync(project('shop'));
    const declare = (text) => [
      variableSet('shop', [{ name: 'Url', value: text }]),
      deploymentProcess('shop', [scriptStep('A', { properties: { Url: text } })]),
    ];
    const apply = (quote) => {
      const yaml = declare('TEXT')
        .map((document) => stringify(document))
        .join('---\n');
      return kubectl(['apply', `--server-side=${serverSide}`, '--filename', '-'], {
        input: yaml.replaceAll('TEXT', `${quote}#{Host}${quote}`),
      });
    };
    const refused = async () => {
      const [variables, process] = await Promise.all(declare('').map((document) => reason(document, 'InvalidSpec')));
      expect(message(variables)).toContain('spec.variables[0].value: has no value. Quote');
      expect(message(process)).toContain('spec.steps[0].properties.Url: has no value. Quote');
    };

    await apply('"');
    await Promise.all(declare('').map((document) => reason(document, 'Synced')));
    octopus.resetRequests();
    await apply('');
    await refused();
    await kubectl(['delete', 'variableset,deploymentprocess', 'shop']);
    await apply('');
    await refused();
    expect(octopus.writes()).toEqual([]);
  });

  it('a project that has stalled is named by its children', async () => {
    const { person, apply, get } = await setUp();
    person.post('projects', { Name: 'shop', ProjectGroupId: 'ProjectGroups-1', LifecycleId: 'Lifecycles-1' });
    const process = deploymentProcess('shop', [scriptStep('A')]);
    await apply(process, project('shop'));
    await expect
      .poll(async () => conditionOf(await get(process))?.message)
      .toContain('it has stalled with AlreadyExists');
  });

  it.each([
    ['--shard-selector', 'a==('],
    ['--namespace', 'nowhere'],
  ])('a wrong %s ends the operator, which names the flag', async (flag, value) => {
    const { namespace } = await createNamespace();
    const operator = operatorFor([namespace], [flag, value], { kubeconfig: inject('kubeconfig') });
    expect(await operator.exited).toBe(2);
    expect(operator.log()).toContain(flag);
  });

  it('a project that moves to Git stalls its process and plain variables, and the rest goes on', async () => {
    const { octopus, person, sync, reason, apply } = await setUp();
    const process = deploymentProcess('shop', [scriptStep('A')]);
    const variables = variableSet('shop', [
      { name: 'Plain', value: '1' },
      { name: 'Password', valueFrom: fromSecret('db', 'password') },
    ]);
    const [{ status }] = await sync(project('shop'), process, variables, secret('db', { password: 'first-password' }));
    octopus.convertToGit(status.id);
    await reason(process, 'VersionControlled');
    await reason(variables, 'VersionControlled');

    await apply(secret('db', { password: 'second-password' }));
    await expect.poll(() => JSON.stringify(octopus.reveal(`variableset-${status.id}`))).toContain('second-password');
    expect(person.get(`variables/variableset-${status.id}`).Variables.map(({ Name }) => Name)).toEqual(['Password']);
    await sync(
      project('shop', { name: 'Renamed' }),
      manifest('OctopusChannel', 'beta', { projectRef: { name: 'shop' } }),
    );
  });

  it('a create whose reply is lost, or whose operator is killed, leaves exactly one object', async () => {
    const { octopus, person, sync, apply, ready, operator, namespace } = await setUp();
    octopus.injectFault({ method: 'POST', path: 'projects', dropReply: true });
    await sync(project('lost'));

    octopus.injectFault({ method: 'POST', path: 'projects', before: () => operator.stop('SIGKILL') });
    await apply(project('killed'));
    await expect.poll(() => person.get('projects/all')).toHaveLength(2);
    operatorFor([namespace], ['--no-leader-elect']);
    await ready(project('killed'));
    expect(octopus.writes().map(({ method }) => method)).toEqual(['POST', 'POST']);
  });
});
