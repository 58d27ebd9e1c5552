import { describe, expect, it, vi } from 'vitest';
import { oidc, topics } from '../../src/octopus/index.js';
import { CONTRARY_QUIRKS } from '../simulator/index.js';
import { clientOf, connect, failureOf } from './client.js';

const WAIT = { timeout: 30_000, interval: 20 };
const environments = (octopus, count, prefix = 'E') =>
  Array.from({ length: count }, (_, index) => octopus.person.post('environments', { Name: `${prefix}${index}` }).Id);
const requestsTo = (octopus, part) => octopus.requests.filter(({ path }) => path.includes(part));

describe('reading', () => {
  it('pages by its own count, and shares one list between lookups', async () => {
    const { octopus, space } = await connect({ quirks: CONTRARY_QUIRKS });
    environments(octopus, 20);
    const lists = await Promise.all([space.entries('environments'), space.entries('environments')]);
    expect(lists.map(({ length }) => length)).toEqual([20, 20]);
    expect(requestsTo(octopus, 'environments')).toHaveLength(3);
  });

  it('joins reads into few requests, with URLs under 2,000 characters', async () => {
    const { octopus, space } = await connect();
    const ids = environments(octopus, 120);
    const docs = await Promise.all(ids.map((id) => space.peek('environments', id)));
    expect(docs.map(({ Id }) => Id)).toEqual(ids);
    const requests = requestsTo(octopus, 'environments');
    expect(requests).toHaveLength(2);
    expect(Math.max(...requests.map(({ path, query }) => path.length + query.length))).toBeLessThan(2_000);
  });

  it('falls back to single reads when one id fails the whole list', async () => {
    const { octopus, space } = await connect({ quirks: CONTRARY_QUIRKS });
    const [id] = environments(octopus, 1);
    const docs = await Promise.all([id, 'Environments-99'].map((each) => space.peek('environments', each)));
    expect(docs.map((doc) => doc?.Id)).toEqual([id, undefined]);
  });

  it('does not take a space that is gone for an object that is gone', async () => {
    const { server } = await connect();
    expect((await failureOf(server.space('Spaces-9').read('projects', 'Projects-1'))).failure).toBe('notFound');
  });
});

describe('pacing', () => {
  it('stays inside the rate limit, and leaves tokens for others', async () => {
    const { octopus, space } = await connect({ rateLimit: { burst: 20, perMinute: 3_000 } });
    await Promise.all(Array.from({ length: 100 }, () => space.get(space.path('environments'))));
    expect(
      (await fetch(`${octopus.url}/api/users/me`, { headers: { 'X-Octopus-ApiKey': octopus.apiKey } })).status,
    ).toBe(200);
    expect(octopus.requests.filter(({ status }) => status === 429)).toEqual([]);
  });

  it('waits out Retry-After and sends the request again', async () => {
    const { octopus, space } = await connect();
    octopus.injectFault({ method: 'POST', status: 429, retryAfter: 1 });
    await space.create('environments', { Name: 'Test' });
    const [refused, accepted] = octopus.writes();
    expect([refused.status, accepted.status]).toEqual([429, 201]);
    expect(accepted.time - refused.time).toBeGreaterThanOrEqual(990);
  });

  it('lets an edit overtake the periodic checks that wait', async () => {
    const { octopus, server, space } = await connect({ latencyMs: 20 });
    await server.http.info();
    const background = server.space(space.id, 'background');
    const checks = Array.from({ length: 80 }, () => background.get(space.path('environments')));
    await Promise.all([...checks, space.get(space.path('lifecycles'))]);
    expect(octopus.requests.findIndex(({ path }) => path.includes('lifecycles'))).toBeLessThan(30);
  });

  it('backs off an outage for all callers at once, and says when it is over', async () => {
    const { octopus, server, space, heard } = await connect({ maintenance: true });
    for (let caller = 0; caller < 200; caller++) {
      expect((await failureOf(space.get(space.path('environments')))).message).toContain('maintenance');
    }
    expect(octopus.requests.length).toBeLessThan(20);
    octopus.configure({ maintenance: false });
    await vi.waitFor(() => space.get(space.path('environments')), WAIT);
    expect(server.http.outage).toBeUndefined();
    expect(heard).toEqual([topics.health, topics.health]);
  });

  it('sends no write once its caller may no longer write', async () => {
    const beforeWrite = () => {
      throw new Error('not leading');
    };
    const { octopus, space } = await connect({}, { beforeWrite });
    await expect(space.create('environments', { Name: 'Test' })).rejects.toThrow('not leading');
    expect(octopus.writes()).toEqual([]);
  });
});

describe('OIDC', () => {
  it('renews the access token before it runs out, and again when it is revoked', async () => {
    const { octopus } = await connect({ quirks: CONTRARY_QUIRKS });
    const id = octopus.addOidcIdentity({ subject: 'me', tokenLifetimeSeconds: 3 });
    const part = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');
    const jwt = async () => `${part({ alg: 'RS256' })}.${part({ sub: 'me', aud: id, exp: Date.now() / 1000 + 600 })}.x`;
    const space = clientOf(octopus, { credentials: oidc(id, jwt) }).server.space(octopus.spaceId);
    const exchanges = () => requestsTo(octopus, 'token/v1').length;

    await vi.waitFor(async () => {
      await space.get(space.path('environments'));
      expect(exchanges()).toBe(2);
    }, WAIT);
    expect(octopus.requests.filter(({ status }) => status === 401)).toEqual([]);
    octopus.revokeAccessTokens();
    await space.get(space.path('environments'));
    expect(exchanges()).toBe(3);
  });
});

describe.each([
  ['a plain server', {}],
  ['a server with late events and a wrong clock', CONTRARY_QUIRKS],
])('the change feed of %s', (_name, quirks) => {
  async function following(prepare = (_octopus) => {}) {
    const client = await connect({ quirks });
    prepare(client.octopus);
    client.server.follow(50);
    await client.server.feed.started;
    const polls = async (count) => {
      const from = requestsTo(client.octopus, 'events').length;
      await vi.waitFor(() => expect(requestsTo(client.octopus, 'events').length).toBeGreaterThan(from + count), WAIT);
    };
    const docs = () => client.heard.filter((topic) => topic.startsWith('doc:Env'));
    return { ...client, polls, docs };
  }

  it("announces each of others' changes once, and none of its own", async () => {
    const { octopus, space, polls, docs } = await following();
    await space.create('environments', { Name: 'Ours' });
    const ids = environments(octopus, 45);
    await vi.waitFor(() => expect(docs().length).toBeGreaterThanOrEqual(45), WAIT);
    await polls(5);
    expect(docs().sort()).toEqual(ids.map(topics.doc).sort());
  });

  it('announces a change made with its own key by someone else', async () => {
    const { octopus, docs } = await following();
    await clientOf(octopus).server.space(octopus.spaceId).create('environments', { Name: 'Theirs' });
    await vi.waitFor(() => expect(docs()).toHaveLength(1), WAIT);
  });

  it('does not read a past burst again on each poll', async () => {
    const { octopus, polls, docs } = await following();
    environments(octopus, 100);
    await vi.waitFor(() => expect(docs()).toHaveLength(100), WAIT);
    octopus.resetRequests();
    await polls(5);
    expect(requestsTo(octopus, 'events').every(({ query }) => query.includes('skip=0'))).toBe(true);
  });

  it('corrects the names that it holds', async () => {
    const { octopus, space, heard } = await following((simulator) => environments(simulator, 1));
    const [{ Id }] = await space.entries('environments');
    octopus.person.edit(`environments/${Id}`, (doc) => (doc.Name = 'Live'));
    await vi.waitFor(() => expect(heard).toContain(topics.name('environments', 'Live')), WAIT);
    expect(heard).toContain(topics.entry(Id));
    expect((await space.entries('environments'))[0].Name).toBe('Live');
  });

  it('asks for a full check after an outage, and after a time without permission', async () => {
    const { octopus, server, heard } = await following();
    const fullChecks = () => heard.filter((topic) => topic === topics.everything).length;
    await octopus.stop();
    await vi.waitFor(() => expect(server.http.outage).toBeDefined(), WAIT);
    await octopus.resume();
    await vi.waitFor(() => expect(fullChecks()).toBe(1), WAIT);

    octopus.deny('EventView');
    await vi.waitFor(() => expect(server.feed.state).toBe('denied'), WAIT);
    octopus.allow();
    await vi.waitFor(() => expect(fullChecks()).toBe(2), WAIT);
  });
});
