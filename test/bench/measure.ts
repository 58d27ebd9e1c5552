import { readFile } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { run } from '../cluster/process.js';

export const secondsSince = (start: number) => (Date.now() - start) / 1000;

/** By nearest rank, so it is always a value that was measured. */
export const p95 = (values: number[]) => values.toSorted((a, b) => a - b)[Math.ceil(values.length * 0.95) - 1];

export async function until<T>(what: string, check: () => T | Promise<T>, everyMs = 10): Promise<NonNullable<T>> {
  for (const deadline = Date.now() + 1_800_000; Date.now() < deadline; await sleep(everyMs)) {
    const result = await check();
    if (result) return result;
  }
  throw new Error(`Gave up waiting for ${what}`);
}

/** The processor time that a process has used, in all its threads. Only Linux tells it; elsewhere it is NaN. */
export async function cpuSeconds(pid: number): Promise<number> {
  const stat = await readFile(`/proc/${pid}/stat`, 'utf8').catch(() => '');
  const [user, system] = stat.slice(stat.lastIndexOf(')')).split(' ').slice(12, 14);
  return (Number(user) + Number(system)) / 100;
}

/** The most that a process has held resident. Only Linux keeps that; elsewhere it is what it holds now. */
export async function peakMiB(pid: number): Promise<number> {
  const status = await readFile(`/proc/${pid}/status`, 'utf8').catch(() => '');
  return Number(/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? (await run('ps', ['-o', 'rss=', '-p', String(pid)]))) / 1024;
}
