import { describe, expect, it } from 'vitest';
import { FINALIZER } from '../../src/api/meta.js';
import { definitions } from '../../src/api/registry.js';
import { argoHealth, goVerdicts, hasGo } from '../gitops/judges.js';
import { deploymentProcess, manifest, project, scriptStep, variableSet } from '../support/manifests.js';
import { conditionOf, connectionTo, createNamespace, operatorFor, setUp, simulator } from './harness.js';

/** For each state, Argo CD's health and Flux's status. */
const VERDICTS = {
  new: ['Progressing', 'InProgress'],
  'new connection': ['Progressing', 'InProgress'],
  'new project set': ['Progressing', 'InProgress'],
  'new step group': ['Progressing', 'InProgress'],
  waiting: ['Progressing', 'InProgress'],
  ready: ['Healthy', 'Current'],
  connected: ['Healthy', 'Current'],
  drifted: ['Healthy', 'Current'],
  'waiting after being ready': ['Progressing', 'InProgress'],
  rejected: ['Degraded', 'Failed'],
  suspended: ['Suspended', 'InProgress'],
  'edited, not yet seen': ['Progressing', 'InProgress'],
  'mended, not yet seen': ['Progressing', 'InProgress'],
  deleting: ['Progressing', 'Terminating'],
};

/** Leads the operator through every state, and gives the resources as the API server held them. */
async function collectStates() {
  const octopus = await simulator();
  const { namespace, apply, get, reason, ready, sync, kubectl } = await createNamespace();
  const applied = async (document) => (await apply(document), get(document));
  const [key, connection] = connectionTo(octopus);
  const states: Record<string, any> = {};

  await apply(key);
  states['new connection'] = await applied(connection);
  states.new = await applied(project('shop'));
  states['new step group'] = await applied(manifest('OctopusStepGroup', 'checks', { steps: [scriptStep('Check')] }));
  states['new project set'] = await applied(
    manifest('OctopusProjectSet', 'fleet', {
      generators: [{ list: [{ name: 'one' }] }],
      template: [{ kind: 'OctopusProject', metadata: { name: '$(row.name)' } }],
    }),
  );
  const operator = operatorFor([namespace]);
  [states.connected, states.ready] = await ready(connection, project('shop'));

  await apply(deploymentProcess('absent', []));
  states.waiting = await reason(deploymentProcess('absent', []), 'DependencyNotReady');

  const watched = project('watched', { driftPolicy: 'Report', description: 'Ours' });
  const [{ status }] = await sync(watched, project('refused'), project('paused'), project('moved'));
  octopus.person.edit(`projects/${status.id}`, (doc) => (doc.Description = doc.Description.replace('Ours', 'Theirs')));
  await expect.poll(async () => conditionOf((states.drifted = await get(watched)), 'Drifted').status).toBe('True');

  await apply(project('refused', { name: 'shop' }), project('paused', { suspend: true }));
  await apply(project('moved', { lifecycle: 'Not yet made' }));
  states.rejected = await reason(project('refused'), 'Rejected');
  states.suspended = await reason(project('paused'), 'Suspended');
  states['waiting after being ready'] = await reason(project('moved'), 'DependencyNotReady');

  await operator.stop();
  states['edited, not yet seen'] = await applied(project('shop', { description: 'New' }));
  states['mended, not yet seen'] = await applied(project('refused'));
  await kubectl(['delete', 'octopusproject', 'watched', '--wait=false']);
  states.deleting = await get(watched);
  return states;
}

const orders = (items) =>
  items.length < 2
    ? [items]
    : items.flatMap((item, index) => orders(items.toSpliced(index, 1)).map((rest) => [item, ...rest]));

const inEveryOrder = (resource) =>
  resource.status?.conditions
    ? orders(resource.status.conditions).map((conditions) => ({
        ...resource,
        status: { ...resource.status, conditions },
      }))
    : [resource];

describe('health', () => {
  let collected: ReturnType<typeof collectStates>;
  async function cases() {
    const states = await (collected ??= collectStates());
    return Object.entries(VERDICTS).flatMap(([state, [argo, flux]]) =>
      inEveryOrder(states[state]).map((resource) => ({ state, resource, argo, flux })),
    );
  }

  it("is told by the Argo CD script from the operator's statuses, whatever the order of conditions", async () => {
    for (const { state, resource, argo } of await cases()) expect(argoHealth(resource).status, state).toBe(argo);
    const { rejected, drifted, waiting } = await collected;
    expect(argoHealth(rejected).message).toContain('already exists');
    expect(argoHealth(drifted).message).toContain('differs at description');
    expect(argoHealth(waiting).message).toContain('Waiting for OctopusProject "absent"');
  });

  it("is told alike by Flux's kstatus, and by the script in Argo CD's own interpreter", async ({ skip }) => {
    skip(!(await hasGo()), 'needs a current Go');
    const all = await cases();
    const verdicts = await goVerdicts(all.map(({ resource }) => resource));
    expect(verdicts.map((verdict, index) => ({ state: all[index].state, ...verdict }))).toEqual(
      all.map(({ state, argo, flux }) => ({ state, argo, flux })),
    );
  }, 900_000);

  it('starts as not yet seen in every kind', async () => {
    const { kubectl } = await createNamespace();
    const { items } = JSON.parse(await kubectl(['get', 'crd', '--output', 'json']));
    for (const { kind } of definitions) {
      const schema = items.find(({ spec }) => spec.names.kind === kind).spec.versions[0].schema.openAPIV3Schema;
      const fresh = { metadata: { generation: 1 }, status: schema.properties.status?.default };
      expect(argoHealth(fresh).status, kind).toBe('Progressing');
    }
  });
});

describe('beside a GitOps controller', () => {
  const shop = [
    project('shop', { description: 'The storefront' }),
    deploymentProcess('shop', [scriptStep('Migrate'), scriptStep('Deploy')]),
    variableSet('shop', [{ name: 'Host', value: 'db', scope: { steps: ['Migrate'] } }]),
  ];
  const input = JSON.stringify({ apiVersion: 'v1', kind: 'List', items: shop });
  const asFlux = ['--server-side', '--field-manager', 'kustomize-controller', '--filename', '-'];

  it('leaves nothing for server-side apply to change, and owns only its finalizer and status', async () => {
    const { kubectl, ready } = await setUp();
    await kubectl(['apply', ...asFlux], { input });
    const before = await ready(...shop);
    expect(before.map(({ metadata }) => metadata.generation)).toEqual([1, 1, 1]);

    // kubectl diff fails when it finds a difference, as does an apply that meets a conflict.
    expect(await kubectl(['diff', ...asFlux], { input })).toBe('');
    await kubectl(['apply', ...asFlux], { input });
    expect(await ready(...shop)).toEqual(before);

    const shown = await kubectl(['get', '--filename', '-', '--show-managed-fields', '--output', 'json'], { input });
    for (const { metadata } of JSON.parse(shown).items) {
      const ours = metadata.managedFields.filter(
        (entry) => entry.manager !== 'kustomize-controller' && !entry.subresource,
      );
      expect(ours.map(({ fieldsV1 }) => fieldsV1)).toEqual([
        { 'f:metadata': { 'f:finalizers': { '.': {}, [`v:"${FINALIZER}"`]: {} } } },
      ]);
    }
  });

  it('puts its finalizer back after a replace, and stays bound to the same objects', async () => {
    const { kubectl, sync, get, octopus, requestPass } = await setUp();
    const before = await sync(...shop);
    octopus.resetRequests();

    const replaced = await kubectl(['replace', '--filename', '-', '--output', 'jsonpath={.metadata.finalizers}'], {
      input,
    });
    expect(replaced).toBe('');
    for (const [index, document] of shop.entries()) {
      await expect.poll(async () => (await get(document)).metadata.finalizers).toEqual([FINALIZER]);
      expect((await requestPass(document)).status).toMatchObject(before[index].status);
    }
    expect(octopus.writes()).toEqual([]);
  });
});
