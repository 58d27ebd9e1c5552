import { EventEmitter } from 'node:events';
import { Readable } from 'node:stream';
import { EXPERIMENTS } from '../../src/workflows/doctor/probe/experiments.js';
import { runProgram } from '../../src/cli/program.js';
import { envFor, server } from '../cli/support.js';
import { CONTRARY_QUIRKS } from '../simulator/index.js';

export const PROBED = Object.keys(EXPERIMENTS);
export const probedOf = (quirks) => Object.fromEntries(PROBED.map((name) => [name, quirks[name]]));

/** With the switches flipped that the contrary simulator leaves alone. Late events would only make the tests wait. */
export const OPPOSITE = {
  ...CONTRARY_QUIRKS,
  ...{ valueListsHaveTokens: true, noDefaultSpace: true, missingListsFail: true, eventDelayMs: 0 },
};

/** A server on which every behaviour can be tried: a target has a tag, and some things are closed to the user. */
export async function site(options = {}) {
  const { octopus, person } = await server({ logBodies: false, ...options });
  const { Id } = person.post('environments', { Name: 'Test' });
  person.post('machines', {
    Name: 'web',
    EnvironmentIds: [Id],
    Roles: ['web'],
    Endpoint: { CommunicationStyle: 'None' },
  });
  octopus.deny(['CertificateView', 'UserRoleView', 'EventView (system)']);
  const signals = new EventEmitter();
  /** With an `answer`, there is a terminal on which it is typed. */
  async function doctor(flags, answer?) {
    const written = { stdout: '', stderr: '' };
    const output = (stream) => ({ write: (text) => !!(written[stream] += text) });
    const stdin = Object.assign(Readable.from([answer ?? '']), { isTTY: answer !== undefined });
    const host = Object.assign(signals, {
      env: envFor(octopus),
      stdin,
      stdout: output('stdout'),
      stderr: output('stderr'),
    });
    return { status: await runProgram(['doctor', '--space', 'Default', ...flags], host), ...written };
  }
  async function probe() {
    const result = await doctor(['--probe', '--yes', '--format', 'json']);
    return { ...result, report: result.stdout ? JSON.parse(result.stdout) : undefined };
  }
  return { octopus, person, signals, doctor, probe };
}
