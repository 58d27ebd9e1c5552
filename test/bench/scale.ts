/** Estates that test the operator's own limits. Their manifests are applied beforehand, and Octopus has no latency. */
import { setTimeout as sleep } from 'node:timers/promises';
import { manifestsOf, type Shape } from './estate.js';
import { p95, secondsSince, until } from './measure.js';
import { drift, idle, MIN_EDITS, quietPass, restart, timeEdit } from './scenarios.js';
import { connectionTo, startSite, type Rig, type Site } from './site.js';

export type Recorder = (name: string, figures: object) => void;

/** Edits at even steps of the creation, each to a project that exists by then. */
async function editsDuringCreation(site: Site) {
  const edits: Promise<number>[] = [];
  for (let index = 0; index < MIN_EDITS; index++) {
    const made = () => site.made.OctopusProject + site.made.DeploymentProcess + site.made.VariableSet;
    await until('progress', () => made() >= (3 * site.size * (index + 1)) / (MIN_EDITS + 2), 50);
    edits.push(timeEdit(site, manifestsOf(site.names[index]), index));
  }
  return p95(await Promise.all(edits));
}

/** From the start of the process until the last resource is Ready. */
async function create(site: Site, withEdits: boolean) {
  const applied = await site.apply([connectionTo(site.octopus.url), ...site.manifests()]);
  let mostUnfinished = 0;
  const count = () => (mostUnfinished = Math.max(mostUnfinished, site.made.OctopusProject - site.made.VariableSet));
  const counting = setInterval(count, 50);
  const start = Date.now();
  const operator = await site.startOperator();
  const [editP95] = await Promise.all([withEdits ? editsDuringCreation(site) : undefined, site.ready(applied)]);
  const seconds = secondsSince(start);
  clearInterval(counting);
  const cpuSeconds = await operator.cpuAtRest();
  const { length: requests } = await site.octopus.requests();
  await site.octopus.assertHolds(site.size, site.shape);
  return { seconds, cpuSeconds, requests, mostUnfinished, editP95 };
}

/** From the death of the leader, with a standby at hand, until an edit is Ready. */
async function failover(site: Site) {
  const standby = await site.startOperator();
  await until('a standby', () => standby.hasLogged('Another replica leads'), 100);
  // The kill may come at any point between two renewals of the Lease.
  await sleep(2000 * Math.random());
  const start = Date.now();
  await site.stopOperator('SIGKILL');
  await timeEdit(site, manifestsOf(site.names.at(-1)!), 2);
  return { seconds: secondsSince(start) };
}

/** @param isLargest Only that one meets edits, drift and a failover. */
export async function scale(rig: Rig, size: number, shape: Shape, isLargest: boolean, record: Recorder) {
  const site = await startSite(rig, 'scale', size, { shape, latencyMs: 0 });
  try {
    record('create', { ...(await create(site, isLargest)), ...(await site.stopOperator()) });
    record('restart', await restart(site));
    record('pass', await quietPass(site));
    if (isLargest) {
      record('idle', await idle(site));
      record('drift', await drift(site));
      record('failover', await failover(site));
    }
  } finally {
    await site.close();
  }
  record('worst', site.worst);
}
