import { expect, it } from 'vitest';
import { configMap, manifest, project, scriptStep } from '../support/manifests.js';
import { conditionOf, connectionTo, createNamespace, operatorFor, setUp, simulator } from './harness.js';

const name = '$(row.name)';
const entry = (spec = {}) => ({ kind: 'OctopusProject', metadata: { name }, spec });
const rowsOf = (...names) => [{ list: names.map((each) => ({ name: each })) }];
const setOf = (title, spec = {}) =>
  manifest('OctopusProjectSet', title, {
    generators: rowsOf(title),
    template: [entry()],
    deletionPolicy: 'Delete',
    ...spec,
  });
const edited = (set, spec) => ({ ...set, spec: { ...set.spec, ...spec } });
const fromTable = (table) => [{ table: { configMapKeyRef: { name: table, key: 'rows.csv' } } }];
const retain = (row) => ({
  match: { name: row },
  patches: [{ kind: 'OctopusProject', spec: { deletionPolicy: 'Retain' } }],
});

function fateOf({ person }, title) {
  const found = person.get('projects?take=1000').Items.find(({ Name }) => Name === title);
  return !found ? 'deleted' : found.Description?.includes('octopus-operator') ? 'untouched' : 'retained';
}

const NO_ROWS = { generators: fromTable('missing') };
const INVALID = { template: [entry({ nonsense: true })] };
/** How each set starts, its last edit, and what becomes of its project. */
const CASES = {
  deletes: [{}, {}, 'deleted'],
  retains: [{}, { deletionPolicy: 'Retain' }, 'retained'],
  'suspended-retains': [{}, { suspend: true, deletionPolicy: 'Retain' }, 'retained'],
  suspended: [{}, { suspend: true }, 'untouched'],
  'stalled-retains': [{}, { ...NO_ROWS, deletionPolicy: 'Retain' }, 'retained'],
  'stalled-deletes': [{}, NO_ROWS, 'deleted'],
  'invalid-retains': [{}, { ...INVALID, deletionPolicy: undefined }, 'retained'],
  observes: [{}, { ...NO_ROWS, template: [entry({ observeOnly: true })] }, 'untouched'],
  'row-suspended': [{}, { template: [entry({ suspend: true })] }, 'untouched'],
  'row-retains': [{}, (title) => ({ overrides: [retain(title)] }), 'retained'],
  'stalled-row-retains': [{}, (title) => ({ ...NO_ROWS, overrides: [retain(title)] }), 'retained'],
  'turns-to-delete': [{ deletionPolicy: 'Retain' }, { deletionPolicy: 'Delete' }, 'deleted'],
} as const;

it('goes by the latest policies of a set that is edited and deleted while the operator is down', async () => {
  const octopus = await simulator();
  const [staying, going] = [await createNamespace(), await createNamespace()];
  const start = () => operatorFor([staying.namespace, going.namespace]);
  const operator = start();
  const cases = ['background', 'foreground', 'orphan', 'namespace'].flatMap((mode) =>
    Object.entries(CASES).map(([state, [first, last, fate]]) => {
      const title = `${mode}-${state}`;
      const set = setOf(title, first);
      const space = mode === 'namespace' ? going : staying;
      return { mode, title, space, set, fate, last: edited(set, typeof last === 'function' ? last(title) : last) };
    }),
  );
  const byHand = setOf('by-hand', { deletionPolicy: undefined });
  await staying.apply(...connectionTo(octopus), byHand);
  // A finalizer keeps the credentials, which the restarted operator would otherwise never have seen.
  for (const each of connectionTo(octopus))
    await going.apply({ ...each, metadata: { ...each.metadata, finalizers: ['example.com/held'] } });
  for (const { space, set } of cases) await space.apply(set);
  for (const { space, set } of cases) await space.ready(set);
  await staying.ready(byHand);
  await operator.stop();

  for (const { space, last } of cases) await space.apply(last);
  for (const mode of ['background', 'foreground', 'orphan']) {
    const titles = cases.filter((each) => each.mode === mode).map(({ title }) => title);
    await staying.kubectl(['delete', 'opset', ...titles, `--cascade=${mode}`, '--wait=false']);
  }
  await going.kubectl(['delete', 'namespace', going.namespace, '--wait=false']);
  // What a person wrote on the resource itself is not overruled in favour of deleting.
  await staying.kubectl(['patch', 'octopusproject/by-hand', '--type=merge', '-p={"spec":{"deletionPolicy":"Retain"}}']);
  await staying.apply(edited(byHand, { deletionPolicy: 'Delete' }));
  await staying.kubectl(['delete', 'opset', 'by-hand', '--wait=false']);
  start();

  const left = async (kind) => [...(await staying.list(kind)), ...(await going.list(kind))];
  await expect.poll(() => left('OctopusProjectSet')).toEqual([]);
  const orphans = cases.filter(({ mode }) => mode === 'orphan');
  await expect.poll(() => left('OctopusProject')).toHaveLength(orphans.length);
  expect(new Set(orphans.map(({ title }) => fateOf(octopus, title)))).toEqual(new Set(['untouched']));
  await staying.remove(...orphans.map(({ title }) => project(title)));

  // An orphan goes on working, so it is not suspended with its set; nor is it given a Delete that it never had.
  const ofOrphans = { 'orphan-suspended': 'retained', 'orphan-turns-to-delete': 'retained' };
  expect(Object.fromEntries(cases.map(({ title }) => [title, fateOf(octopus, title)]))).toEqual({
    ...Object.fromEntries(cases.map(({ title, fate }) => [title, fate])),
    ...ofOrphans,
  });
  expect(fateOf(octopus, 'by-hand')).toBe('retained');
  await going.apply(...connectionTo(octopus));
});

it('keeps to the newest policies of a set that is stalled, halted or losing rows', async () => {
  const { octopus, apply, sync, get, reason, remove, kubectl } = await setUp();
  const specOf = async (title) => (await get(project(title))).spec;

  const stalled = setOf('stalled');
  await sync(stalled);
  await apply(edited(stalled, { ...NO_ROWS, deletionPolicy: 'Retain', template: [entry({ observeOnly: true })] }));
  await expect.poll(() => specOf('stalled')).toEqual({ deletionPolicy: 'Retain', observeOnly: true });

  const halted = setOf('halted', { generators: rowsOf('first', 'second'), rollout: { batchSize: 1 } });
  await sync(halted);
  await apply(edited(halted, { deletionPolicy: 'Retain', template: [entry({ lifecycle: 'Missing' })] }));
  await expect.poll(() => specOf('second')).toEqual({ deletionPolicy: 'Retain' });

  // Its table goes first, as with kubectl delete -k.
  const table = configMap('table', { 'rows.csv': 'name\nkept\ndropped\nlast\n' });
  const mixed = setOf('mixed', { generators: fromTable('table'), overrides: [retain('kept')] });
  await sync(table, mixed);
  await apply(configMap('table', { 'rows.csv': 'name\nkept\nlast\n' }));
  await expect.poll(() => fateOf(octopus, 'dropped')).toBe('deleted');
  await remove(table);
  await reason(mixed, 'DependencyNotReady');
  await remove(mixed);
  await expect.poll(() => [fateOf(octopus, 'kept'), fateOf(octopus, 'last')]).toEqual(['retained', 'deleted']);

  const shrinking = setOf('shrinking', { generators: rowsOf('stays', 'leaves') });
  await sync(shrinking);
  await sync(edited(shrinking, { generators: rowsOf('stays'), overrides: [retain('leaves')] }));
  expect(fateOf(octopus, 'leaves')).toBe('retained');

  // The set still wants it, so deleting the resource must not cost the project its history.
  const before = await get(project('stays'));
  await kubectl(['delete', 'octopusproject', 'stays', '--wait=false']);
  await expect
    .poll(async () => (await get(project('stays')))?.metadata.uid ?? before.metadata.uid)
    .not.toBe(before.metadata.uid);
  expect((await reason(project('stays'), 'Synced')).status.id).toBe(before.status.id);
});

it('takes its resources back after an orphaning or a restore, and no others', async () => {
  const { octopus, namespace, operator, client, apply, sync, ready, get, list, reason, kubectl } = await setUp();
  const process = {
    kind: 'DeploymentProcess',
    metadata: { name },
    spec: { projectRef: { name }, steps: [scriptStep('Run')] },
  };
  const set = setOf('a.b', { generators: rowsOf('one', 'two'), template: [entry(), process] });
  const all = async () => [...(await list('OctopusProject')), ...(await list('DeploymentProcess'))];
  const owners = async () => (await all()).map(({ metadata }) => metadata.ownerReferences?.map(({ uid }) => uid));
  await sync(set);
  octopus.resetRequests();

  await kubectl(['delete', 'opset', 'a.b', '--cascade=orphan']);
  // Its label is the same.
  const lookAlike = { ...set, metadata: { name: 'a-b' } };
  await apply(lookAlike);
  const { message } = conditionOf(await reason(lookAlike, 'RowFailed'));
  expect(message).toContain('this set did not make it');
  expect(message).not.toMatch(/delete/i);
  await kubectl(['delete', 'opset', 'a-b']);

  // An orphan that no row makes stays an orphan, and so is not removed.
  const [{ metadata }] = await sync(edited(set, { generators: rowsOf('one') }));
  expect(await owners()).toEqual([[metadata.uid], undefined, [metadata.uid], undefined]);
  await sync(set);
  expect(await owners()).toEqual(Array(4).fill([metadata.uid]));

  const typeOf = ({ apiVersion, kind }) => ({
    apiVersion,
    kind,
    plural: `${kind.toLowerCase()}${kind.endsWith('s') ? 'es' : 's'}`,
    namespaced: true,
  });
  let running = operator;
  for (const withStatus of [true, false]) {
    const backup = [...(await all()), await get(set)];
    await running.stop();
    for (const each of backup.toReversed()) {
      await client.mergePatch(typeOf(each), each.metadata, { metadata: { finalizers: null } });
      await client.delete(typeOf(each), each.metadata, { propagationPolicy: 'Orphan' });
      await expect.poll(() => get(each)).toBeUndefined();
    }
    // The resources name the old set as their owner, so the garbage collector deletes them.
    for (const { status, ...each } of backup) {
      await client.create(typeOf(each), {
        ...each,
        metadata: { ...each.metadata, uid: undefined, resourceVersion: undefined },
      });
      if (withStatus) await client.mergePatch(typeOf(each), each.metadata, { status }, { subresource: 'status' });
    }
    await expect.poll(async () => (await all()).filter((each) => each.metadata.deletionTimestamp)).toHaveLength(4);
    running = operatorFor([namespace]);
    const [restored] = await list('OctopusProjectSet');
    await expect.poll(owners).toEqual(Array(4).fill([restored.metadata.uid]));
    await ready(...(await all()), set);
  }
  expect(octopus.writes()).toEqual([]);

  // The advice for a stranger's resource works.
  const [stranger] = await sync(project('three'));
  await apply(edited(set, { generators: rowsOf('one', 'two', 'three') }));
  const [, label, annotation] = /label (\S+) and the annotation (\S+)=""/.exec(
    conditionOf(await reason(set, 'RowFailed')).message,
  );
  await kubectl(['label', 'octopusproject', 'three', label]);
  await kubectl(['annotate', 'octopusproject', 'three', `${annotation}=`]);
  await ready(set);
  expect((await get(stranger)).status.id).toBe(stranger.status.id);
});

it('shows a held removal, and retains with a warning once the namespace goes', async () => {
  const { namespace, person, client, apply, sync, get, reason, kubectl } = await setUp();
  const set = setOf('stages', { template: [{ kind: 'OctopusEnvironment', metadata: { name } }], allowEmpty: true });
  const [, shop] = await sync(set, project('shop'));
  const { id } = (await get(manifest('OctopusEnvironment', 'stages'))).status;
  person.edit(`variables/${person.get(`projects/${shop.status.id}`).VariableSetId}`, ({ Variables }) =>
    Variables.push({ Name: 'Theirs', Value: 'hush', Type: 'Sensitive', Scope: { Environment: [id] } }),
  );
  await apply(edited(set, { generators: rowsOf() }));
  expect(conditionOf(await reason(set, 'RowFailed')).message).toContain('"Theirs"');

  await kubectl(['delete', 'namespace', namespace, '--wait=false']);
  await expect.poll(() => person.get(`environments/${id}`).Description).toBe('');
  const events = { apiVersion: 'v1', kind: 'Event', plural: 'events', namespaced: true };
  await expect
    .poll(() => client.list(events, { namespace: 'default', fieldSelector: `involvedObject.name=${namespace}` }))
    .toMatchObject([{ type: 'Warning', reason: 'DestructiveChange' }]);
});
