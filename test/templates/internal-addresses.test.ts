import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { fetchList } from '../../src/generators/fetch-list.js';
import { loopback } from '../support/loopback.js';

const serve = () => loopback((_request, response) => response.end('[]'));
const fetchPublic = (url) => fetchList({ url }, ['generators', 0, 'http'], { publicOnly: true });

function useProxy(url) {
  for (const scheme of ['http', 'https', 'all', 'no']) {
    for (const name of [`${scheme}_proxy`, `npm_config_${scheme}_proxy`, 'npm_config_proxy'])
      for (const spelling of [name, name.toUpperCase()]) vi.stubEnv(spelling, scheme === 'no' ? '' : url);
  }
}
beforeEach(() => useProxy(''));
afterEach(() => void vi.unstubAllEnvs());

it.each([
  'http://127.0.0.1',
  'http://localhost',
  'https://localhost',
  'http://2130706433',
  'http://0x7f.1',
  'http://[::ffff:127.0.0.1]',
])('does not reach %s unless it is listed', async (origin) => {
  const endpoint = await serve();
  const url = new URL(`${origin}:${new URL(endpoint.url).port}/list`).href;
  const problem = await fetchPublic(`${url}?key=hush`).catch((error) => error);
  expect(problem).toMatchObject({ reason: 'NotAllowed', message: expect.stringContaining(`--allowed-url ${url} `) });
  expect(problem.message).not.toContain('hush');
  expect(endpoint.requests).toEqual([]);
});

it('leaves no choice of address to a proxy, unless the URL is listed', async () => {
  const [proxy, endpoint] = [await serve(), await serve()];
  useProxy(proxy.url);
  const named = endpoint.url.replace('127.0.0.1', 'localhost');
  await expect(fetchPublic(named)).rejects.toThrow('a proxy would choose its address');
  await expect(fetchPublic(endpoint.url)).rejects.toThrow('not public');
  expect(proxy.requests).toEqual([]);
  expect(String(await fetchList({ url: named }, []))).toBe('[]');
  expect(proxy.requests).toHaveLength(1);
});
