/** Deployment targets whose health changes every minute, which is the most that they could report. */
import { setTimeout as sleep } from 'node:timers/promises';
import { target } from '../support/machines.js';
import { ENVIRONMENTS } from './estate.js';
import { until } from './measure.js';
import { allReadAt } from './octopus.js';
import type { Site } from './site.js';

export const FLEETS = [2, 2000];
const MINUTE_MS = 60_000;

async function minuteOfReports(site: Site, ids: string[], health: string) {
  const { octopus } = site;
  await octopus.reset();
  const [start, changes] = [Date.now(), site.changes()];
  await Promise.all(
    ids.map(async (id, index) => {
      await sleep((index * MINUTE_MS) / ids.length);
      await octopus.control('reportHealth', [id, health]);
    }),
  );
  await sleep(start + MINUTE_MS - Date.now());
  const requests = (await octopus.requests()).filter(({ time }) => time < start + MINUTE_MS);
  const writes = requests.filter(({ method }) => method !== 'GET').length;
  return { requests: requests.length, writes, statusWrites: site.changes() - changes };
}

/** @param allReady Waits for the other fleet, so that neither is measured while one is being created. */
export async function targets(site: Site, allReady: () => Promise<unknown>) {
  const { octopus } = site;
  await site.startOperator();
  await site.connect();
  const manifests = site.names.map((name) =>
    target(name, {
      environments: [ENVIRONMENTS[0]],
      endpoint: { kubernetesAgent: { uri: `poll://${name}/`, thumbprint: 'AB' } },
    }),
  );
  await site.sync(manifests);
  await allReady();
  // The feed has still to page through the events of their creation.
  await sleep(15_000);
  const ids = manifests.map((document) => site.stateOf(document)!.id);
  const idle = await minuteOfReports(site, ids, 'Healthy');

  await octopus.control('configure', { quirks: { healthChecksLogModified: true } });
  await minuteOfReports(site, ids, 'Unavailable');
  const idleIfLogged = await minuteOfReports(site, ids, 'Healthy');

  await octopus.reset();
  await site.connect({ timeout: '31s' });
  await until('a full pass', async () => allReadAt(await octopus.requests(), ids), 500);
  return { idle, idleIfLogged, passRequests: (await octopus.requests()).length };
}
