/** A secret that a person set is not removed, replaced or sent elsewhere, with status and without. */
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
import { acme, tenanted } from '../support/tenanted.js';
import { workbench } from '../support/workbench.js';

const PLANTED = 'planted-by-a-person';
const theirs = { HasValue: true, NewValue: PLANTED };
const ours = fromSecret('keys', 'key');
const kept = { keptInOctopus: true };
const NO_STATUS = { id: undefined, memory: undefined };
const HOSTS = { 'the operator': {}, 'the command line': { ...NO_STATUS, checkpoint: undefined } };

const set = (variables, spec = {}) => variableSet('shop', [{ name: 'Plain', value: 'x' }, ...variables], spec);

async function setUp(host = {}) {
  const bench = await workbench();
  await bench.apply(secret('keys', { key: 'ours' }), project('shop'));
  const setId = `variableset-${bench.idOf(project('shop'))}`;
  const edit = (change) => bench.person.edit(`variables/${setId}`, ({ Variables }) => change(Variables));
  return {
    ...bench,
    edit,
    valueOf: (name) => bench.octopus.reveal(setId).Variables.find(({ Name }) => Name === name)?.Value,
    addSecret: () => edit((all) => all.push({ Name: 'Key', Value: PLANTED, Type: 'Sensitive', Scope: {} })),
    setSecret: () =>
      edit((all) =>
        Object.assign(
          all.find(({ Name }) => Name === 'Key'),
          { Type: 'Sensitive', IsSensitive: true, Value: PLANTED },
        ),
      ),
    async passes(document, overrides = {}) {
      expect((await bench.sync(document, { ...host, ...overrides })).problem).toBeUndefined();
    },
    async holds(document, loss) {
      const { problem, writes } = await bench.sync(document, host);
      expect([problem?.reason, writes]).toEqual(['DestructiveChange', []]);
      expect(problem.message).toContain(loss);
      return problem.message;
    },
  };
}

describe.each(Object.entries(HOSTS))('with %s', (_name, host) => {
  const fromOurs = set([{ name: 'Key', valueFrom: ours }]);

  it('a variable of ours that a person made sensitive is neither made plain nor removed', async () => {
    const { passes, holds, setSecret } = await setUp(host);
    const placeholder = set([{ name: 'Key', value: 'placeholder' }]);
    await passes(placeholder);
    setSecret();
    for (const document of [placeholder, set([])]) await holds(document, 'secret "Key"');
  });

  it('a variable that came from a Secret and was then kept in Octopus is not removed', async () => {
    const { passes, sync, setSecret, valueOf } = await setUp(host);
    await passes(fromOurs);
    await passes(set([{ name: 'Key', valueFrom: kept }]));
    setSecret();
    await passes(set([{ name: 'Key', valueFrom: kept, description: 'Saved by us since' }]));
    await sync(set([]), host);
    expect(valueOf('Key')).toBe(PLANTED);
  });

  it.each([[[]], [[{ name: 'Key', value: 'plain' }]]])('a secret of ours gives way to %j', async (after) => {
    const { passes, edit, valueOf } = await setUp(host);
    await passes(set([]));
    edit((all) => all.push({ Name: 'Earlier', Value: 'y', Type: 'String', Scope: {} }));
    await passes(fromOurs);
    await passes(set(after));
    expect(valueOf('Key')).toBe(after[0]?.value);
  });

  it("a Secret replaces a person's variable only with adopt, which may then go", async () => {
    const { passes, holds, addSecret, valueOf, put } = await setUp(host);
    await passes(set([]));
    addSecret();
    await holds(fromOurs, 'secret "Key"');
    await passes(set([{ name: 'Key', valueFrom: ours }], { adopt: true }));
    put(secret('keys', { key: 'rotated' }));
    await passes(fromOurs, NO_STATUS);
    expect(valueOf('Key')).toBe('rotated');
  });

  it("a Secret takes a place that was kept in Octopus, and is sent again after a person's save", async () => {
    const { passes, setSecret, valueOf } = await setUp(host);
    await passes(set([{ name: 'Key', valueFrom: kept }]));
    for (let time = 0; time < 2; time++) {
      setSecret();
      await passes(fromOurs);
      expect(valueOf('Key')).toBe('ours');
    }
  });
});

it('without status or an audit log, a secret is neither removed nor made plain', async () => {
  const { passes, holds, octopus } = await setUp(HOSTS['the command line']);
  const key = { name: 'Key', valueFrom: ours };
  await passes(set([key, { name: 'Other', valueFrom: ours }]));
  octopus.moveClock(40 * 86_400_000);
  await holds(set([key, { name: 'Other', value: 'plain' }]), 'secret "Other"');
  await holds(set([key]), 'secret "Other"');
});

it('a variable of ours that a person made sensitive does not go with its step', async () => {
  const { apply, holds, setSecret } = await setUp();
  const process = (...names) =>
    deploymentProcess(
      'shop',
      names.map((name) => scriptStep(name)),
    );
  await apply(process('A', 'B'), set([{ name: 'Key', value: 'placeholder', scope: { steps: ['A'] } }]));
  setSecret();
  await holds(process('B'), 'secret "Key"');
});

describe.each([
  [
    "a step's property",
    (source) => deploymentProcess('shop', [scriptStep('A', { propertiesFrom: source && { Key: source } })]),
    'deploymentprocesses',
    ({ Steps }) => (Steps[0].Actions[0].Properties.Key = theirs),
  ],
  [
    "an account's password",
    (password) => manifest('OctopusAccount', 'db', { accountType: 'UsernamePassword', username: 'u', password }),
    'accounts',
    (account) => (account.Password = theirs),
  ],
])('a Secret for %s', (_what, declare, route, fill) => {
  it('replaces what a person set only once that was declared as kept', async () => {
    const { passes, holds, person, idOf } = await setUp();
    await passes(declare(undefined));
    person.edit(`${route}/${idOf(declare(kept))}`, fill);
    await holds(declare(ours), 'adopt: true');
    await passes(declare(kept));
    await passes(declare(ours));
  });

  it('is not held by a write of ours that status missed', async () => {
    const { passes, sync } = await setUp();
    const { id, memory } = await sync(declare(undefined));
    await passes(declare(ours));
    await passes(declare(ours), { id, memory });
  });
});

const feed = (feedUri, password) =>
  manifest('OctopusFeed', 'nuget', { feedType: 'NuGet', feedUri, username: 'u', password });

describe.each([
  ['a feed', 'feeds', (host, source) => feed(`https://${host}/v3`, source), (doc) => (doc.Password = theirs)],
  [
    'a proxy',
    'proxies',
    (host, password) => manifest('OctopusMachineProxy', 'out', { host, username: 'u', password }),
    (doc) => (doc.Password = theirs),
  ],
  ...[theirs, PLANTED].map((value): any => [
    `a subscription (${typeof value})`,
    'subscriptions',
    (host, headerValue) =>
      manifest('OctopusSubscription', 'hook', { webhook: { url: `https://${host}/`, headerName: 'Key', headerValue } }),
    (doc) => (doc.EventNotificationSubscription.WebhookHeaderValue = value),
  ]),
])('the address of %s', (_what, route, declare, fill) => {
  it('does not take a stored secret to another host', async () => {
    const { passes, holds, person, idOf } = await setUp();
    await passes(declare('first.example.com', kept));
    await passes(declare('a.example.com', kept));
    person.edit(`${route}/${idOf(declare('', kept))}`, fill);
    for (const source of [kept, undefined]) await holds(declare('b.example.com', source), 'b.example.com');
    await passes(declare('a.example.com', kept));
    await passes(declare('b.example.com', ours));
  });
});

it("a feed's password follows a new path and an upgrade to HTTPS, but not a correction of its host", async () => {
  const { passes, holds, person, idOf } = await setUp();
  const edit = (changes) => person.edit(`feeds/${idOf(feed('', kept))}`, (doc) => Object.assign(doc, changes));
  await passes(feed('http://a.example.com/v2', kept));
  edit({ Password: theirs });
  await passes(feed('https://A.example.com:443/v3', kept));
  await holds(feed('http://a.example.com/v3', kept), 'secret "Password"');
  edit({ FeedUri: 'https://theirs.example.com/' });
  await holds(feed('https://A.example.com:443/v3', kept), 'a.example.com');
});

it("a subscription's header does not follow an address from a Secret, and the message shows none of it", async () => {
  const { passes, holds, person, idOf, put } = await setUp();
  const webhook = { urlFrom: fromSecret('hook', 'url'), headerName: 'Key', headerValue: kept };
  const hook = manifest('OctopusSubscription', 'hook', { webhook });
  put(secret('hook', { url: 'https://a.example.com/1' }));
  await passes(hook);
  person.edit(`subscriptions/${idOf(hook)}`, (doc) => (doc.EventNotificationSubscription.WebhookHeaderValue = theirs));
  put(secret('hook', { url: 'https://a.example.com/2' }));
  await passes(hook);
  put(secret('hook', { url: 'https://b.example.com/2' }));
  expect(await holds(hook, 'WebhookHeaderValue')).not.toContain('example.com');
});

describe('a variable of ours that a person made sensitive', () => {
  const DELETE = { deletionPolicy: 'Delete' };
  const variables = [{ name: 'Key', value: 'placeholder' }];
  const held = { reason: 'DestructiveChange', message: expect.stringContaining('secret "Key"') };
  const makeSensitive = ({ Variables }) =>
    Object.assign(Variables[0], { Type: 'Sensitive', IsSensitive: true, Value: PLANTED });

  it('does not go with its library set', async () => {
    const { apply, sync, release, person, idOf } = await setUp();
    const library = manifest('VariableSet', 'shared', { library: { name: 'Shared' }, variables, ...DELETE });
    await apply(library);
    person.edit(`variables/variableset-${idOf(library)}`, makeSensitive);
    await sync(library);
    await expect(release(library)).rejects.toMatchObject(held);
  });

  it.each(['is there', 'has gone'])('does not go with its project while the resource of its set %s', async (state) => {
    const { apply, sync, release, person, idOf } = await setUp();
    const declared = variableSet('shop', variables);
    await apply(declared);
    person.edit(`variables/${idOf(declared)}`, makeSensitive);
    await sync(declared);
    if (state === 'has gone') await release(declared);
    await expect(release(project('shop', DELETE))).rejects.toMatchObject(held);
  });
});

describe.each(['Correct', 'Report'])('under %s', (driftPolicy) => {
  it("a new key in a Secret does not replace a person's variable", async () => {
    const { passes, holds, addSecret, put } = await setUp();
    const whole = set([], { driftPolicy, variablesFrom: [{ secretRef: { name: 'keys' } }] });
    put(secret('keys', { First: 'ours' }));
    await passes(whole);
    addSecret();
    await passes(whole);
    put(secret('keys', { First: 'ours', Key: 'also ours' }));
    for (let time = 0; time < 2; time++) await holds(whole, 'secret "Key"');
  });

  it.each([{}, { profile: '2024.4' }])("a Secret does not replace a tenant's value on %j", async (options) => {
    const { sync, put, setValue, values } = await tenanted(options);
    setValue('Key', theirs, 'Production');
    await sync(acme({ driftPolicy }));
    put(secret('keys', { key: 'ours' }));
    const value = { project: 'shop', name: 'Key', valueFrom: ours, scope: { environments: ['Production'] } };
    for (let time = 0; time < 2; time++)
      expect((await sync(acme({ driftPolicy, projectVariables: [value] }))).problem?.reason).toBe('DestructiveChange');
    expect(values()).toEqual([`${PLANTED} Production`]);
  });
});
