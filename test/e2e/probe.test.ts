import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { expect, inject, it, onTestFinished } from 'vitest';
import { cli, envFor, folderWith } from '../cli/support.js';
import { simulator } from './harness.js';

it.each(['SIGINT', 'SIGTERM'] as const)(
  'the bundled probe tidies up after %s, though nobody reads its output',
  async (signal) => {
    const octopus = await simulator();
    const before = octopus.documents();
    const probe = spawn(process.execPath, [inject('cli'), 'doctor', '--probe', '--yes'], { env: envFor(octopus) });
    onTestFinished(() => void probe.kill('SIGKILL'));
    // Ctrl-C also ends the other end of a pipe, such as tee.
    function interrupt() {
      probe.stderr.destroy();
      probe.kill(signal);
    }
    const fault = octopus.injectFault({ method: 'PUT', path: /variables/, before: interrupt });
    expect(await once(probe, 'exit')).toEqual([2, null]);
    expect(fault.hits).toBe(1);
    expect(octopus.documents()).toEqual(before);
  },
);

it("the simulator's process plays the server in a report", async () => {
  const octopus = await simulator({ profile: '2025.2', quirks: { staleStatus: 409, keepsVariableIds: false } });
  const file = join(folderWith(), 'probe.json');
  const probe = (target, ...flags) =>
    cli(['doctor', '--probe', '--yes', '--format', 'json', ...flags], { env: envFor(target) });
  const { stdout } = await probe(octopus, '-o', file);
  expect(JSON.parse(stdout)).toMatchObject({ version: '2025.2.11370', quirks: { staleStatus: 409 } });

  const player = spawn(process.execPath, ['--import', 'tsx', 'test/simulator/main.ts', '--profile', file]);
  onTestFinished(() => void player.kill());
  const [greeting] = await once(createInterface({ input: player.stdout }), 'line');
  expect((await probe(JSON.parse(greeting))).stdout).toBe(stdout);
});
