import { describe, expect, it } from 'vitest';
import {
  deploymentProcess,
  fromSecret,
  manifest,
  project,
  scriptStep,
  secret,
  variableSet,
} from '../support/manifests.js';
import { conditionOf, connectionTo, createNamespace, operatorFor, simulator } from './harness.js';

const LABEL = 'octopus-operator.dev/shard';

const estate = (name, shard?) =>
  [
    project(name),
    deploymentProcess(name, [scriptStep('Deploy')]),
    variableSet(name, [{ name: 'Password', valueFrom: fromSecret('db', 'password'), scope: { steps: ['Deploy'] } }]),
  ].map((document) => ({ ...document, metadata: { name, labels: shard && { [LABEL]: shard } } }));

/** What an operator has logged doing, as `message Kind/name`. */
const deeds = (operator) =>
  operator
    .log()
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line))
    .filter(({ message }) => /^(Created|Updated|Drift)/.test(message))
    .map(({ message, kind, name }) => `${message} ${kind}/${name}`);

const projectsOf = (operator) => [...new Set(deeds(operator).map((deed) => deed.split('/')[1]))].sort();

async function twoShards() {
  const octopus = await simulator();
  const space = await createNamespace();
  const shard = (name, selector) =>
    operatorFor([space.namespace], ['--shard-selector', selector, '--lease-name', `${space.namespace}-${name}`]);
  const shards = { main: shard('main', `!${LABEL}`), retail: shard('retail', `${LABEL}=retail`) };
  await space.sync(...connectionTo(octopus), secret('db', { password: 'planted-password' }));
  return { ...space, ...shards, octopus, shard };
}

describe('two shards', () => {
  it('split the work with no overlap, and leave alone what neither selects', async () => {
    const { octopus, main, retail, apply, sync, get, requestPass } = await twoShards();
    const [unassigned] = estate('stray', 'unknown');
    const documents = ['a', 'b', 'c'].flatMap((name) => [
      ...estate(`main-${name}`),
      ...estate(`retail-${name}`, 'retail'),
    ]);
    await apply(unassigned);
    await sync(...documents);
    for (const document of documents) await requestPass(document);

    expect(projectsOf(main)).toEqual(['main-a', 'main-b', 'main-c']);
    expect(projectsOf(retail)).toEqual(['retail-a', 'retail-b', 'retail-c']);
    // Each process has a user agent of its own, so Octopus is a second witness: one write for each resource.
    const agents = octopus.writes().map(({ userAgent }) => userAgent);
    expect([...new Set(agents)].map((agent) => agents.filter((other) => other === agent).length)).toEqual([9, 9]);
    const { metadata, status } = await get(unassigned);
    expect([metadata.finalizers, status]).toEqual([undefined, { observedGeneration: -1 }]);
  });

  it('hand a relabelled project over without a write to Octopus, secrets included', async () => {
    const { octopus, main, retail, apply, sync, reason, requestPass } = await twoShards();
    const before = await sync(...estate('shop'));
    await expect.poll(() => deeds(main)).toHaveLength(3);
    octopus.resetRequests();

    const [moved, ...children] = estate('shop', 'retail');
    await apply(moved);
    const left = await reason(children[0], 'DependencyNotReady');
    expect(conditionOf(left).message).toContain('with the same shard label');
    await sync(...children);
    for (const [index, document] of [moved, ...children].entries()) {
      const { status } = await requestPass(document);
      expect([status.id, status.memory]).toEqual([before[index].status.id, before[index].status.memory]);
    }
    expect(octopus.writes()).toEqual([]);

    octopus.person.edit(`deploymentprocesses/${before[1].status.id}`, (process) => (process.Steps = []));
    await expect.poll(() => deeds(retail)).toContain('Drift corrected DeploymentProcess/shop');
    expect(deeds(main)).toHaveLength(3);
  });

  it('say of a resource that has left them both that nothing checks it, also after a restart', async () => {
    const { retail, shard, apply, sync, reason, requestPass } = await twoShards();
    const [first, second, moved] = ['first', 'second', 'moved'].map((name) => (label?) => estate(name, label)[0]);
    await sync(first(), second('retail'), moved());
    await retail.stop();
    await apply(first('unknown'), second('unknown'));
    shard('retail', `${LABEL}=retail`);
    await apply(moved('retail'));
    for (const each of [first(), second()])
      expect(conditionOf(await reason(each, 'NoShard'), 'Drifted').status).toBe('Unknown');
    expect(conditionOf(await requestPass(moved())).reason).toBe('Synced');
    await sync(first('retail'));
  });

  it('serve a resource that matches both only once, and the other takes over when the first lets go', async () => {
    const { octopus, shard, sync, get, requestPass } = await twoShards();
    const third = shard('third', 'team=shops');
    const labelled = (name, labels) => estate(name).map((each) => ({ ...each, metadata: { name, labels } }));
    await sync(...labelled('first', { [LABEL]: 'none', team: 'shops' }));
    octopus.resetRequests();

    const documents = ['a', 'b', 'c'].flatMap((name) => labelled(name, { team: 'shops' }));
    await sync(...documents, ...estate('kept'));
    const kept = labelled('kept', { team: 'shops' });
    await sync(...kept);
    const shards = () => Promise.all(kept.map(async (each) => (await get(each)).status.shard.split('-').at(-1)));
    await expect.poll(() => third.log()).toMatch(/Left to another shard.*"kept"|"kept".*Left to another shard/);
    for (const document of [...documents, ...kept]) await requestPass(document);
    expect(await shards()).toEqual(['main', 'main', 'main']);
    expect(octopus.writes()).toHaveLength(12);

    await sync(...labelled('kept', { [LABEL]: 'none', team: 'shops' }));
    await expect.poll(shards).toEqual(['third', 'third', 'third']);
    for (const document of kept) expect(conditionOf(await requestPass(document)).reason).toBe('Synced');
    expect(octopus.writes()).toHaveLength(12);
  });

  it('remove a row that the commit which moves its set has dropped', async () => {
    const { octopus, sync, list } = await twoShards();
    const set = (names, labels?) => ({
      ...manifest('OctopusProjectSet', 'shops', {
        deletionPolicy: 'Delete',
        generators: [{ list: names.map((name) => ({ name })) }],
        template: [{ kind: 'OctopusProject', metadata: { name: '$(row.name)' } }],
      }),
      metadata: { name: 'shops', labels },
    });
    await sync(set(['kept', 'dropped']));
    await sync(set(['kept'], { [LABEL]: 'retail' }));
    const labels = async () => (await list('OctopusProject')).map(({ metadata }) => metadata.labels[LABEL]);
    await expect.poll(labels).toEqual(['retail']);
    expect(octopus.person.get('projects/all').map(({ Name }) => Name)).toEqual(['kept']);
  });

  it("carry on alone when the other, which holds the connection's status, is down", async () => {
    const { main, retail, sync } = await twoShards();
    await main.stop();
    await sync(...estate('shop', 'retail'));
    await expect.poll(() => projectsOf(retail)).toEqual(['shop']);
  });
});
