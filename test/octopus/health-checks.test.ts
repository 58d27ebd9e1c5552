import { expect, it } from 'vitest';
import { register } from '../support/machines.js';
import { connect } from './client.js';

it.each([false, true])('hears nothing of health, in one request a poll (logged as changes: %s)', async (isLogged) => {
  const { server, space, octopus, heard } = await connect({ quirks: { healthChecksLogModified: isLogged } });
  const ids = Array.from({ length: 40 }, (_, index) => register(octopus.person, `web-${index}`).Id);
  await space.entries('machines');
  server.follow(10);
  await server.feed.started;

  // Between any two polls, every machine changes its health and its version.
  let polls = 0;
  const report = () =>
    ids.forEach((id) => octopus.reportHealth(id, polls % 2 ? 'Healthy' : 'Unavailable', `8.${polls}`));
  const fault = { path: /events/, count: 8, delayMs: 1 };
  octopus.resetRequests();
  octopus.injectFault({ ...fault, before: ({ query }) => query.includes('skip=0') && (polls++, report()) });
  await expect.poll(() => octopus.requests.length, { interval: 10 }).toBeGreaterThan(fault.count);
  expect(heard.filter((topic) => topic !== 'health')).toEqual([]);
  // Only the first poll is surprised.
  expect(octopus.requests.filter(({ query }) => !query.includes('skip=0'))).toHaveLength(Number(isLogged));

  register(octopus.person, 'web-0', 'CD02');
  await expect.poll(() => heard, { interval: 10 }).toContain(`doc:${ids[0]}`);
});
