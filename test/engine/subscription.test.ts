import { expect, it } from 'vitest';
import { fromSecret, manifest, secret } from '../support/manifests.js';
import { workbench } from '../support/workbench.js';

const subscription = (spec = {}) => manifest('OctopusSubscription', 'failures', spec);
const address = 'https://chat.example.com/planted-path';
const webhook = { urlFrom: fromSecret('hook', 'url'), headerName: 'X-Key', headerValue: fromSecret('hook', 'key') };
const shown = ({ writes, ...outcome }) => JSON.stringify([outcome, outcome.problem?.message]);

async function subscribed(options = {}) {
  const bench = await workbench(options);
  const [first] = await bench.apply(
    secret('hook', { url: `${address}\n`, key: 'planted-key' }),
    subscription({ webhook }),
  );
  const edit = (change) =>
    bench.person.edit(`subscriptions/${first.id}`, (doc) => change(doc.EventNotificationSubscription));
  return { ...bench, first, edit, held: () => bench.octopus.reveal(first.id).EventNotificationSubscription };
}

it('takes no delivery for drift, and sends back how far they have got', async () => {
  const { sync, person, first } = await subscribed();
  const progress = () =>
    person.get(`subscriptions/${first.id}`).EventNotificationSubscription.WebhookLastProcessedEventAutoId;
  const before = progress();
  person.post('environments', { Name: 'Live' });
  const after = progress();
  expect(after).toBeGreaterThan(before);
  expect(await sync(subscription({ webhook }))).toMatchObject({ writes: [], drift: [] });
  const { writes } = await sync(subscription({ webhook, disabled: true }));
  expect(writes).toMatchObject([
    { body: { EventNotificationSubscription: { WebhookLastProcessedEventAutoId: after } } },
  ]);
});

it('sees another address as drift without showing either, and follows a rotation', async () => {
  const { sync, put, edit, held } = await subscribed();
  expect(held().WebhookURI).toBe(address);
  edit((doc) => (doc.WebhookURI = 'https://other.example.com/planted-too'));
  const reported = await sync(subscription({ webhook, driftPolicy: 'Report' }));
  expect(reported.drift).toMatchObject([{ path: 'webhook.urlFrom' }, { path: 'webhook.url', actual: '(secret)' }]);
  expect((await sync(subscription({ webhook, ignore: ['webhook.url*'] }))).changes).toEqual([]);
  const corrected = await sync(subscription({ webhook }));
  expect(shown(reported) + shown(corrected)).not.toContain('planted');
  expect(held().WebhookURI).toBe(address);

  put(secret('hook', { url: `${address}-2`, key: 'planted-key' }));
  await sync(subscription({ webhook }));
  expect(held().WebhookURI).toBe(`${address}-2`);
  put(secret('hook', { url: 'planted-nonsense', key: 'planted-key' }));
  const refused = await sync(subscription({ webhook }));
  expect([refused.problem.message, refused.writes]).toEqual([
    expect.stringMatching(/^spec.webhook.urlFrom: the Secret holds no URL/),
    [],
  ]);
});

it('shows a plain address only where the manifest has the same', async () => {
  const { sync, held } = await subscribed();
  const url = 'https://chat.example.com/events';
  expect((await sync(subscription({ webhook: { url } }))).changes).toEqual([
    { path: 'webhook.url', desired: url, actual: '(secret)' },
  ]);
  await sync(subscription({ webhook: { url: '' } }));
  expect(held()).toMatchObject({ WebhookURI: null, WebhookHeaderValue: 'planted-key' });
});

it('keeps the address and a plain header out of an export, which then leaves both alone', async () => {
  const { sync, view, edit, held } = await subscribed();
  edit((doc) => (doc.WebhookHeaderValue = 'planted-by-hand'));
  const kept = { keptInOctopus: true };
  for (const explicit of [true, false]) {
    const exported = await view(subscription(), { explicit });
    expect(exported.webhook).toMatchObject({ urlFrom: kept, headerValue: kept });
    expect(JSON.stringify(exported)).not.toContain('planted');
    expect(await sync(subscription({ ...exported, resetOmitted: true }))).toMatchObject({ writes: [], warnings: [] });
  }
  await sync(subscription({ resetOmitted: true }));
  expect(held()).toMatchObject({ WebhookURI: address, WebhookHeaderValue: 'planted-by-hand' });
});

it('gives an older server the header as plain text, and says so', async () => {
  const { sync, first, held } = await subscribed({ profile: '2025.2' });
  expect(first.warnings).toEqual([expect.stringMatching(/headerValue: Octopus before 2026.1/)]);
  expect(held().WebhookHeaderValue).toBe('planted-key');
  expect(await sync(subscription({ webhook }))).toMatchObject({ writes: [], drift: [] });
});

it("neither names what is in another space, nor finds that space's subscription", async () => {
  const { sync, person } = await workbench();
  const other = person.post('/api/spaces', { Name: 'Bank', SpaceManagersTeams: ['teams-administrators'] }).Id;
  const environment = person.post(`/api/${other}/environments`, { Name: 'Vault' }).Id;
  const team = person.post('/api/teams', { Name: 'Tellers', SpaceId: other }).Id;
  const theirs = person.post(`/api/${other}/subscriptions`, { Name: 'failures', EventNotificationSubscription: {} }).Id;
  for (const spec of [
    ...['Vault', environment].map((name) => ({ filter: { environments: [name] } })),
    ...['Tellers', team].map((name) => ({ webhook: { teams: [name] } })),
  ])
    expect(await sync(subscription(spec))).toMatchObject({ problem: { reason: 'DependencyNotReady' }, writes: [] });
  expect(await sync(subscription({ adopt: true }))).toMatchObject({
    action: 'created',
    id: expect.not.stringContaining(theirs),
  });
});
