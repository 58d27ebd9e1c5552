/** A simulator in a process of its own, and its request log. */
import assert from 'node:assert/strict';
import { mkdtemp } from 'node:fs/promises';
import { join } from 'node:path';
import { startSimulatorProcess } from '../cluster/simulator.js';
import type { LoggedRequest } from '../simulator/index.js';
import { ENVIRONMENTS, PASSWORD, SMALL } from './estate.js';
import { secondsSince } from './measure.js';

export const LATENCY_MS = 20;
const OBSERVER = 'benchmark';

export type Octopus = Awaited<ReturnType<typeof startOctopus>>;

export async function startOctopus(parent: string, latencyMs = LATENCY_MS) {
  const simulator = await startSimulatorProcess(await mkdtemp(join(parent, 'octopus-')));
  const send = (method: string, path: string, body?: unknown, key = simulator.userApiKey) =>
    fetch(`${simulator.url}/${path}`, {
      method,
      headers: { 'X-Octopus-ApiKey': key, 'User-Agent': OBSERVER },
      body: JSON.stringify(body),
    });
  async function json(method: string, path: string, body?: unknown): Promise<any> {
    const reply = await send(method, path, body);
    if (!reply.ok) throw new Error(`${method} ${path} answered ${reply.status}: ${await reply.text()}`);
    return reply.json();
  }
  const control = (name: string, body?: unknown) => json('POST', `_simulator/${name}`, body);
  const person = (method: string, path: string, body?: unknown) => json(method, `api/Spaces-1/${path}`, body);
  /** The requests of the tool being measured, since `reset`. */
  const requests = async (): Promise<LoggedRequest[]> =>
    (await control('requests')).filter(({ userAgent }) => userAgent !== OBSERVER);
  const reset = () => control('resetRequests');

  for (const Name of ENVIRONMENTS) await person('POST', 'environments', { Name });
  await control('configure', { latencyMs });

  return {
    ...simulator,
    control,
    person,
    latencyMs,
    requests,
    reset,
    /** Saves a change as a person would. */
    async edit(path: string, alter: (doc: any) => unknown) {
      const doc = await person('GET', path);
      alter(doc);
      await person('PUT', path, doc);
    },
    /** The status of a request made with the key of the tool being measured. */
    async shareKey() {
      const reply = await send('GET', 'api/Spaces-1/environments', undefined, simulator.apiKey);
      await reply.arrayBuffer();
      return reply.status;
    },
    async cost(task: () => Promise<unknown>) {
      await reset();
      const start = Date.now();
      await task();
      return { seconds: secondsSince(start), requests: (await requests()).length };
    },
    /** A tool's word that it has finished is not taken for it. */
    async assertHolds(count: number, { steps, variables } = SMALL) {
      const { TotalResults, Items } = await person('GET', `projects?skip=${count - 1}&take=1`);
      assert.equal(TotalResults, count);
      const { Steps } = await control('reveal', [Items[0].DeploymentProcessId]);
      const { Variables } = await control('reveal', [Items[0].VariableSetId]);
      const scoped = (key: string) => Variables.filter(({ Scope }) => Scope?.[key]?.length).length;
      assert.deepEqual(
        [Steps.length, Variables.length, scoped('Environment'), scoped('Action')],
        [steps, variables, 6, 3],
      );
      assert.ok(JSON.stringify(Variables).includes(PASSWORD));
    },
  };
}

/** When the last of these documents was asked for, alone or in bulk. Undefined while one has not been. */
export function allReadAt(requests: LoggedRequest[], ids: string[]): number | undefined {
  const unread = new Set(ids);
  for (const { method, path, query, status, time } of requests) {
    if (method !== 'GET' || status !== 200) continue;
    for (const id of new URLSearchParams(query).get('ids')?.split(',') ?? [path.split('/').at(-1)!]) unread.delete(id);
    if (unread.size === 0) return time;
  }
  return undefined;
}
