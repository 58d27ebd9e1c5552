import { describe, expect, inject, it } from 'vitest';
import { readWrites } from '../cluster/client.js';
import { freePorts } from '../cluster/process.js';
import { deploymentProcess, manifest, project, scriptStep, variableSet } from '../support/manifests.js';
import { conditionOf, connectionTo, operatorFor, setUp } from './harness.js';

const BODY = 'Octopus.Action.Script.ScriptBody';
const setScript = (person, id, body) =>
  person.edit(`deploymentprocesses/${id}`, ({ Steps }) => (Steps[0].Actions[0].Properties[BODY] = body));
const scriptOf = (person, id) => person.get(`deploymentprocesses/${id}`).Steps[0].Actions[0].Properties[BODY];
const drifted = (get, document) => expect.poll(async () => conditionOf(await get(document), 'Drifted')?.reason);
const polls = (octopus) => octopus.requests.filter(({ path }) => path.endsWith('/events')).length;

async function waitPolls(octopus, count) {
  const from = polls(octopus);
  await expect.poll(() => polls(octopus)).toBeGreaterThanOrEqual(from + count);
}

describe('drift', () => {
  it('lists the parts that people add to a project, at no idle cost, and leaves them there', async () => {
    const { octopus, person, sync, get, remove, requestPass } = await setUp();
    const part = (kind, name, spec = {}) => manifest(kind, name, { projectRef: { name: 'shop' }, ...spec });
    const shop = project('shop', { ignore: ['runbooks[Scratch*]'] });
    const [{ status }, { status: ours }] = await sync(shop, part('OctopusRunbook', 'ours'));
    const undeclared = () => expect.poll(async () => (await get(shop)).status.undeclared);
    for (const Name of ['Drop DB', 'Scratch 1'])
      person.post('runbooks', {
        RunRetentionPolicy: { QuantityToKeep: 100, ShouldKeepForever: false },
        Name,
        ProjectId: status.id,
      });
    person.post(`projects/${status.id}/channels`, { Name: 'Skip gates', ProjectId: status.id });
    await undeclared().toEqual(['channels[Skip gates]', 'runbooks[Drop DB]']);

    const adopter = part('OctopusChannel', 'skip', { name: 'Skip gates', adopt: true });
    await sync(adopter);
    await undeclared().toEqual(['runbooks[Drop DB]']);
    await remove(adopter);
    await undeclared().toEqual(['channels[Skip gates]', 'runbooks[Drop DB]']);

    await waitPolls(octopus, 2);
    octopus.resetRequests();
    await requestPass(shop);
    expect(octopus.requests.filter(({ path }) => /channels|runbooks|triggers|permissions/.test(path))).toEqual([]);
    octopus.clone(ours.id, 'Copy');
    await expect.poll(async () => (await requestPass(shop)).status.undeclared).toContain('runbooks[Copy]');
  });

  it('is undone, and shown with its author in status, an Event and a metric', async () => {
    const [metrics, health] = await freePorts(2);
    const { octopus, person, sync, get, list, kubectl, remove } = await setUp({
      flags: ['--metrics-port', `${metrics}`, '--health-port', `${health}`],
    });
    const process = deploymentProcess('shop', [scriptStep('A')]);
    const [, { status }] = await sync(project('shop'), process);
    setScript(person, status.id, 'echo by hand');
    await drifted(get, process).toBe('DriftCorrected');
    expect(scriptOf(person, status.id)).toBe('echo A');

    await sync(deploymentProcess('shop', [scriptStep('A', { notes: 'A later edit keeps the record' })]));
    expect((await get(process)).status).toMatchObject({
      drift: [{ path: 'steps[A].script.body', desired: 'echo A', actual: 'echo by hand', corrected: true }],
      driftedBy: octopus.personUsername,
      driftedAt: expect.stringMatching(/^\d{4}-/),
    });
    await expect
      .poll(async () => (await list('Event')).find((event) => event.reason === 'DriftCorrected')?.message)
      .toMatch(
        new RegExp(`${octopus.personUsername} at .*steps\\[A\\].script.body: found "echo by hand", declared "echo A"`),
      );
    const scrape = async () => (await fetch(`http://127.0.0.1:${metrics}/metrics`)).text();
    expect(await scrape()).toMatch(/^octopus_operator_drift_total\{kind="DeploymentProcess".*action="corrected"\} 1$/m);
    expect((await fetch(`http://127.0.0.1:${health}/readyz`)).status).toBe(200);
    expect(await kubectl(['get', 'deploymentprocesses'])).toMatch(
      /READY +DRIFTED +ID +STATUS +AGE\nshop +True +False +deploymentprocess-\S+ +In sync/,
    );
    await remove(process);
    await expect.poll(scrape).not.toContain('name="shop"');
  });

  it('brings back a deleted project with its process and variables', async () => {
    const { octopus, person, sync, get } = await setUp();
    const [{ status }] = await sync(
      project('shop'),
      deploymentProcess('shop', [scriptStep('A')]),
      variableSet('shop', [{ name: 'A', value: '1' }]),
    );
    person.delete(`projects/${status.id}`);
    await drifted(get, project('shop')).toBe('DriftCorrected');
    const { id, driftedBy } = (await get(project('shop'))).status;
    expect(driftedBy).toBe(octopus.personUsername);
    expect(conditionOf(await get(project('shop')), 'Drifted').message).toBe(
      `Made it again after it was deleted by ${driftedBy}`,
    );
    await expect.poll(() => person.get(`projects/${id}/deploymentprocesses`).Steps).toHaveLength(1);
    await expect.poll(() => person.get(`projects/${id}/variables`).Variables).toHaveLength(1);
  });

  it('is only shown under Report, not looked at under Ignore, and not touched while suspended', async () => {
    const { octopus, person, sync, apply, get, reason, requestPass } = await setUp();
    const declare = (spec) => deploymentProcess('shop', [scriptStep('A')], spec);
    const [, { status }] = await sync(project('shop'), declare({ driftPolicy: 'Report' }));
    octopus.resetRequests();
    setScript(person, status.id, 'echo by hand');
    await drifted(get, declare()).toBe('DriftDetected');
    expect((await get(declare())).status).toMatchObject({
      drift: [{ actual: 'echo by hand' }],
      driftedBy: octopus.personUsername,
    });

    await sync(declare({ driftPolicy: 'Ignore' }));
    await drifted(get, declare()).toBe('NotChecked');
    const reads = () => octopus.requests.filter(({ path }) => path.includes('deploymentprocesses')).length;
    const before = reads();
    await requestPass(declare());
    await apply(declare({ suspend: true }));
    await reason(declare(), 'Suspended');
    expect(reads()).toBe(before);
    expect(octopus.writes()).toEqual([]);

    await sync(declare());
    expect(scriptOf(person, status.id)).toBe('echo A');
  });

  it('is found at each interval without permission for the audit log, and the connection says so', async () => {
    const { octopus, person, sync, get } = await setUp();
    octopus.deny('EventView');
    const [, connection] = connectionTo(octopus);
    await expect
      .poll(async () => conditionOf(await get(connection), 'ChangeFeed')?.message)
      .toContain('grant EventView');
    const process = deploymentProcess('shop', [scriptStep('A')], { interval: '1s' });
    const [, { status }] = await sync(project('shop'), process);
    setScript(person, status.id, 'echo by hand');
    await drifted(get, process).toBe('DriftCorrected');
    expect((await get(process)).status.driftedBy).toBeUndefined();
  });

  it('is found after a time when the operator was not running', async () => {
    const { octopus, person, sync, get, operator, namespace } = await setUp();
    const process = deploymentProcess('shop', [scriptStep('A')]);
    const [, { status }] = await sync(project('shop'), process);
    await operator.stop();
    setScript(person, status.id, 'echo by hand');
    operatorFor([namespace]);
    await drifted(get, process).toBe('DriftCorrected');
    expect((await get(process)).status.driftedBy).toBe(octopus.personUsername);
  });

  it('that keeps coming back meets a backoff and a hint, which then works', async () => {
    const { octopus, person, sync, get } = await setUp({ flags: ['--correction-backoff', '5m'] });
    const declare = (spec) => variableSet('shop', [{ name: 'Build', value: '0' }], spec);
    const [, { status }] = await sync(project('shop'), declare());
    octopus.resetRequests();
    const value = () => person.get(`variables/${status.id}`).Variables[0].Value;
    for (let build = 1; build <= 8; build++) {
      person.edit(`variables/${status.id}`, ({ Variables }) => (Variables[0].Value = `${build}`));
      await expect.poll(async () => (await get(declare())).status.drift?.at(-1).actual).toBe(`${build}`);
    }
    expect(octopus.writes()).toHaveLength(3);
    expect(conditionOf(await get(declare()), 'Drifted')).toMatchObject({
      status: 'True',
      reason: 'CorrectionDelayed',
      message: expect.stringContaining('spec.ignore'),
    });

    const [resource] = await sync(declare({ ignore: ['variables[Build].value'] }));
    expect(conditionOf(resource, 'Drifted').status).toBe('False');
    expect(value()).toBe('8');
  });

  it('takes bounded room in status, however large', async () => {
    const { person, sync, get } = await setUp();
    const filler = 'x'.repeat(20_000);
    const variables = variableSet('shop', [{ name: 'Long', value: `${filler}ours` }], { driftPolicy: 'Report' });
    const [, { status }] = await sync(project('shop'), variables);
    person.edit(`variables/${status.id}`, ({ Variables }) => {
      Variables[0].Value = `${filler}theirs`;
      for (let index = 0; index < 300; index++)
        Variables.push({ Name: `V${index}`, Value: filler, Type: 'String', Scope: {} });
    });
    await drifted(get, variables).toBe('DriftDetected');
    const resource = await get(variables);
    expect(JSON.stringify(resource.status).length).toBeLessThan(60_000);
    expect(resource.status.drift[0].actual).toMatch(/theirs$/);
    expect(conditionOf(resource, 'Drifted').message).toContain('and 298 more');
  });
});

describe('at rest', () => {
  it.each([2, 200])('%i projects cost Octopus the change feed alone, and the API server nothing', async (count) => {
    const { octopus, namespace, apply, ready, reason, list } = await setUp();
    const invalid = deploymentProcess('p0', [scriptStep('A'), scriptStep('a')]);
    const projects = Array.from({ length: count }, (_, index) => project(`p${index}`));
    await apply(...projects, invalid);
    await ready(...projects);
    await reason(invalid, 'InvalidSpec');
    const kubernetesWrites = async () => (await readWrites(inject('auditLog'), { namespace })).length;
    // Events are written in the background, so wait for a quiet moment.
    await expect
      .poll(async () => {
        const before = await kubernetesWrites();
        await waitPolls(octopus, 4);
        // A busy API server is quiet too. Once it has answered this, it has also taken what came before.
        await list('Event');
        await waitPolls(octopus, 1);
        return (await kubernetesWrites()) - before;
      })
      .toBe(0);

    const before = await kubernetesWrites();
    octopus.resetRequests();
    await waitPolls(octopus, 15);
    expect(
      octopus.requests.filter(({ path, query }) => !path.endsWith('/events') || !query.includes('skip=0')),
    ).toEqual([]);
    expect(await kubernetesWrites()).toBe(before);
  });
});
