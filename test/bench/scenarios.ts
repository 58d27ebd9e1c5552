/** What is asked of the operator. Each scenario gives its figures. */
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { manifestsOf } from './estate.js';
import { p95, secondsSince, until } from './measure.js';
import { allReadAt } from './octopus.js';
import type { Site } from './site.js';

const DRIFTS = 40;
/** With forty changes, this covers three polls of the audit log evenly. */
const DRIFT_GAP_MS = 450;
const EDIT_GAP_MS = 250;
export const MIN_EDITS = 40;

/** From the first manifest sent to the API server until the last resource is Ready. Requests count from the operator's start. */
export async function create(site: Site) {
  await site.startOperator();
  await site.connect();
  const start = Date.now();
  await site.sync(site.manifests());
  const seconds = secondsSince(start);
  // A resource may be woken once more after it is Ready, and those requests belong here too.
  await sleep(1000);
  const requests = await site.octopus.requests();
  await site.octopus.assertHolds(site.size);
  return { seconds, requests: requests.length };
}

export async function idle({ octopus }: Site) {
  return { requestsAMinute: (await octopus.cost(() => sleep(60_000))).requests };
}

/** From a person's save in Octopus until the resource's status shows it, which is after it has been undone. */
export async function drift(site: Site) {
  const changes = [
    ['projects', (doc) => (doc.Description = `Changed. ${doc.Description}`)],
    ['deploymentprocesses', (doc) => (doc.Steps[0].Actions[0].IsDisabled = true)],
    ['variables', (doc) => (doc.Variables[0].Value = 'changed')],
  ] as const;
  async function change(index: number) {
    await sleep(index * DRIFT_GAP_MS);
    const document = manifestsOf(site.names[Math.floor((index * site.size) / DRIFTS)])[index % 3];
    const [collection, alter] = changes[index % 3];
    const path = `${collection}/${site.stateOf(document)!.id}`;
    const doc = await site.octopus.person('GET', path);
    alter(doc);
    const start = Date.now();
    await site.octopus.person('PUT', path, doc);
    await until(`drift of ${path}`, () => site.stateOf(document)!.drifted);
    return secondsSince(start);
  }
  const times = await Promise.all(Array.from({ length: Math.min(DRIFTS, site.size) }, (_, index) => change(index)));
  return { p95: p95(times), samples: times.length };
}

/** Waits until every document has been read since the log was reset. */
async function passEnd(site: Site) {
  const ids = site.ids();
  const everyMs = Math.max(100, site.size / 5);
  const askedAt = await until('a full pass', async () => allReadAt(await site.octopus.requests(), ids), everyMs);
  return askedAt + site.octopus.latencyMs;
}

/** The cost of the pass that is under way. One that wrote would not be a check. */
async function passCost(site: Site, start: number, cpuBefore = 0) {
  const end = await passEnd(site);
  const cpuSeconds = (await site.operator().cpuAtRest()) - cpuBefore;
  const requests = await site.octopus.requests();
  assert.deepEqual(
    requests.filter(({ method }) => method !== 'GET'),
    [],
  );
  return {
    seconds: (end - start) / 1000,
    cpuSeconds,
    requests: requests.length,
    refused: requests.filter(({ status }) => status === 429).length,
  };
}

/** From the start of a new process until it has read every document. */
export async function restart(site: Site, whileDown = async () => {}) {
  await site.stopOperator();
  await whileDown();
  await site.octopus.reset();
  const start = Date.now();
  await site.startOperator();
  return passCost(site, start);
}

/**
 * A change to the connection queues every resource as the interval does, without the ten-minute wait. It also empties
 * the caches, so this pass costs a little more than a periodic one.
 */
async function beginPass(site: Site, round: number) {
  await site.octopus.reset();
  const start = Date.now();
  await site.connect({ timeout: `${31 + round}s` });
  return start;
}

export async function quietPass(site: Site) {
  const cpuBefore = await site.operator().cpuAtRest();
  return passCost(site, await beginPass(site, 0), cpuBefore);
}

/** Changes one of a project's three manifests, by turns. Gives the seconds until it is Ready. */
export async function timeEdit(site: Site, [project, process, variables]: any[], index: number) {
  project.spec.description = process.spec.steps[0].script.body = variables.spec.variables[0].value = `Edit ${index}`;
  const start = Date.now();
  await site.sync([[project, process, variables][index % 3]]);
  return secondsSince(start);
}

/** A full pass; then more of them, with a stream of edits for as long as each lasts. */
export async function pass(site: Site) {
  const cost = await quietPass(site);

  // A stride that spreads the edits over the projects that the pass has reached, and those it has not.
  const edit = (index: number) => timeEdit(site, manifestsOf(site.names[(index * 37) % site.size]), index);
  const edits: Promise<number>[] = [];
  for (let round = 1; edits.length < MIN_EDITS; round++) {
    await beginPass(site, round);
    edits.push(edit(edits.length));
    const stream = setInterval(() => edits.push(edit(edits.length)), EDIT_GAP_MS);
    await passEnd(site).finally(() => clearInterval(stream));
    await Promise.all(edits);
  }
  return { ...cost, editP95: p95(await Promise.all(edits)), edits: edits.length };
}
