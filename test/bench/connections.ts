/** Namespaces that each have a project, and a connection with a key of its own. They all work in one space. */
import { setTimeout as sleep } from 'node:timers/promises';
import { manifestsOf, projectNames } from './estate.js';
import { p95, secondsSince } from './measure.js';
import { startOctopus } from './octopus.js';
import type { Recorder } from './scale.js';
import { MIN_EDITS, timeEdit } from './scenarios.js';
import { connectionTo, inNamespace, startSite, type Rig, type Site } from './site.js';

/** Enough to take every turn that one connection can have. */
const PROJECTS_THAT_HANG = 100;
const HANGING = 'hanging';
const EDIT_GAP_MS = 250;

const projectIn = (namespace: string, name = namespace) =>
  manifestsOf(name).map((document) => inNamespace(namespace, document));

async function editP95(site: Site, first: number) {
  const edits = Array.from({ length: MIN_EDITS }, async (_, index) => {
    await sleep(index * EDIT_GAP_MS);
    return timeEdit(site, projectIn(site.names[(first + index) % site.size]), first + index);
  });
  return { editP95: p95(await Promise.all(edits)) };
}

export async function connections(rig: Rig, size: number, record: Recorder) {
  const site = await startSite(rig, 'connections', size, { latencyMs: 0, everywhere: true });
  const hanging = await startOctopus(rig.cluster.dir, 0);
  try {
    for (const name of site.names) await site.addNamespace(name, await site.octopus.control('addKey'));
    await site.addNamespace(HANGING, hanging.apiKey);
    const applied = await site.apply([
      ...site.names.flatMap((name) => [inNamespace(name, connectionTo(site.octopus.url)), ...projectIn(name)]),
      inNamespace(HANGING, connectionTo(hanging.url)),
    ]);
    const start = Date.now();
    const operator = await site.startOperator();
    await site.ready(applied);
    record('create', { seconds: secondsSince(start), cpuSeconds: await operator.cpu() });
    await site.octopus.assertHolds(size);

    // Every connection has still to read of the others' projects in the audit log.
    await sleep(20_000);
    record('healthy', await editP95(site, 0));
    await hanging.control('configure', { latencyMs: 600_000 });
    await site.apply(projectNames(PROJECTS_THAT_HANG).flatMap((name) => projectIn(HANGING, name)));
    record('oneHangs', await editP95(site, MIN_EDITS));
  } finally {
    await hanging.stop();
    await site.close();
  }
  record('worst', site.worst);
}
