import { connect as dial } from 'node:net';
import { inspect } from 'node:util';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { apiKey, baseUrl, oidc, Secret } from '../../src/octopus/index.js';
import { MAX_REPLY_BYTES } from '../../src/octopus/http/transport.js';
import { loopback } from '../support/loopback.js';
import { selfSigned } from '../support/tls.js';
import { clientOf, connect, failureOf } from './client.js';

const everything = (error) => inspect(error, { depth: 10, showHidden: true }) + JSON.stringify(error);
const json = (response, body, status = 200) =>
  response.writeHead(status, { 'Content-Type': 'application/json' }).end(JSON.stringify(body));

afterEach(() => vi.unstubAllEnvs());

describe('the key', () => {
  it('does not follow a redirect', async () => {
    const elsewhere = await loopback((_request, response) => json(response, {}));
    const origin = await loopback((_request, response) =>
      response.writeHead(307, { Location: `${elsewhere.url}/api` }).end(),
    );
    const error = await failureOf(clientOf(origin).server.http.info());
    expect(error.message).toContain('Redirects are not followed');
    expect(origin.requests[0].headers['x-octopus-apikey']).toBe('API-PLANTEDKEY');
    expect(elsewhere.requests).toEqual([]);
  });

  it.each([
    ['a cut connection', (request) => request.destroy(), 'ECONNRESET', {}],
    ['a silent server', () => {}, 'no answer in 0.2s', { timeoutMs: 200 }],
  ])('is not in the error for %s', async (_name, handler, cause, options) => {
    const error = await failureOf(clientOf(await loopback(handler), options).server.http.info());
    expect(error).toMatchObject({ failure: 'unreachable', message: expect.stringContaining(cause) });
    expect(everything(error)).not.toContain('PLANTEDKEY');
  });

  it('may end in a newline, but cannot add a header', async () => {
    expect(await apiKey('API-A\r\n').headers()).toEqual({ 'X-Octopus-ApiKey': 'API-A' });
    expect(() => apiKey('API-A\r\nHost: other')).toThrow(/control characters/);
  });

  it('prints as nothing, like any secret', () => {
    const secret = new Secret('planted', 'origin');
    expect(everything({ secret }) + `${secret}`).not.toContain('planted');
  });
});

describe('a peer that is not Octopus', () => {
  it.each([
    [200, '<html>internal page</html>'],
    [200, '{"Version":"internal page"}'],
    [404, '<html>internal page</html>'],
    [400, '{"ErrorMessage":"internal page"}'],
    [403, '{"ErrorMessage":"internal page"}'],
  ])('is not quoted, and gets no second request (%s %s)', async (status, body) => {
    const peer = await loopback((_request, response) => response.writeHead(status).end(body));
    const error = await failureOf(clientOf(peer).server.space('Spaces-1').read('projects', 'Projects-1'));
    expect(error.failure).toBe('unreachable');
    expect(everything(error)).not.toContain('internal page');
    expect(peer.requests.map(({ url }) => url)).toEqual(['/api']);
  });

  it("is not believed when it answers a proxy's 404 in place of Octopus", async () => {
    const { octopus, space } = await connect();
    octopus.injectFault({ path: 'environments', status: 404, html: true });
    expect((await failureOf(space.read('environments', 'Environments-1'))).failure).toBe('unreachable');
    expect(await space.read('environments', 'Environments-1')).toBeUndefined();
  });

  it('cannot make us hold an endless reply', async () => {
    const peer = await loopback((_request, response) => response.end(Buffer.alloc(MAX_REPLY_BYTES + 1, ' ')));
    expect((await failureOf(clientOf(peer).server.http.info())).message).toContain('over the limit of 32 MiB');
  });

  it('gets no identity token by naming another token endpoint', async () => {
    const elsewhere = await loopback((_request, response) => json(response, {}));
    const peer = await loopback((_request, response) =>
      json(response, { token_endpoint: `${elsewhere.url}/token/v1` }),
    );
    const issue = vi.fn();
    const error = await failureOf(clientOf(peer, { credentials: oidc('id', issue) }).server.http.info());
    expect(error.message).toContain('no token was sent');
    expect(issue).not.toHaveBeenCalled();
    expect(elsewhere.requests).toEqual([]);
  });
});

it('does not blame Octopus for a request that closing cut off', async () => {
  const { server } = clientOf(await loopback(() => server.close()));
  expect(await failureOf(server.http.info())).toMatchObject({
    failure: 'transient',
    message: 'The connection was closed',
  });
});

describe('addresses', () => {
  it.each([
    ['https://example.com/', 'https://example.com'],
    ['https://example.com/octopus/api/', 'https://example.com/octopus'],
    ['https://example.com/app#/Spaces-1', 'https://example.com'],
    ['https://api/api/octopus', 'https://api/api/octopus'],
  ])('reads %s as %s', (given, base) => expect(baseUrl(given)).toBe(base));

  it('keeps text as text in paths and queries, below a sub-path', async () => {
    const { octopus, space } = await connect({ basePath: '/api/octopus' });
    const text = 'a#b{c}/d?e&f=%';
    await space.get(space.path('projects', text), { partialName: text });
    const request = octopus.requests.find(({ path }) => path.includes('/projects/'));
    expect(decodeURIComponent(request.path)).toBe(`/api/Spaces-1/projects/${text}`);
    expect(new URLSearchParams(request.query).get('partialName')).toBe(text);
    expect((await failureOf(space.get(space.path('projects', '..')))).message).toContain('not an id');
  });

  it('keeps the spaces of two servers apart', async () => {
    const [first, second] = [await connect(), await connect({ idOffset: 40 })];
    expect((await first.server.findSpace('Default')).Id).toBe('Spaces-1');
    expect((await second.server.findSpace('Default')).Id).toBe('Spaces-41');
  });

  it('trusts a private authority only when given it, also through a proxy', async () => {
    const tls = selfSigned();
    const { octopus, server } = await connect({ tls });
    expect((await failureOf(server.http.info())).message).toContain('private authority');
    expect((await clientOf(octopus, { ca: tls.cert }).server.http.info()).user).toBe(octopus.username);

    const proxy = await loopback((_request, response) => response.writeHead(405).end());
    const tunnels = [];
    proxy.server.on('connect', (request, socket) => {
      tunnels.push(request);
      const upstream = dial(octopus.port, '127.0.0.1', () => socket.write('HTTP/1.1 200 OK\r\n\r\n'));
      for (const end of [socket, upstream]) end.on('error', () => {});
      socket.pipe(upstream).pipe(socket);
    });
    for (const name of ['https_proxy', 'npm_config_https_proxy']) vi.stubEnv(name, proxy.url);
    for (const name of ['no_proxy', 'NO_PROXY', 'npm_config_no_proxy']) vi.stubEnv(name, '');
    await clientOf(octopus, { ca: tls.cert }).server.http.info();
    expect(tunnels.map(({ url }) => url)).toContain(`127.0.0.1:${octopus.port}`);
    expect(JSON.stringify(tunnels.map(({ headers }) => headers))).not.toContain(octopus.apiKey);

    const before = tunnels.length;
    vi.stubEnv('no_proxy', '127.0.0.1');
    await clientOf(octopus, { ca: tls.cert }).server.http.info();
    expect(tunnels).toHaveLength(before);
  });
});
