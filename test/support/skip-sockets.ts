/** Sockets and the HTTP client are half the cost of a test of the engine, and have tests of their own. */
import { setImmediate } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import { serialise } from '../../src/octopus/document.js';
import { parseReply, routeFor, Transport } from '../../src/octopus/http/transport.js';
import type { Simulator } from '../simulator/index.js';

const simulators = new Map<string, Simulator>();
const { send } = Transport.prototype;

const inLowerCase = (headers: object) =>
  Object.fromEntries(Object.entries(headers).map(([name, value]) => [name.toLowerCase(), String(value)]));

Transport.prototype.send = async function (request, credentials) {
  const octopus = simulators.get(this.url);
  if (!octopus) return send.call(this, request, credentials);
  const { host, pathname } = new URL(this.url);
  const url = pathname.replace(/\/$/, '') + routeFor(request);
  const headers = inLowerCase({ ...credentials, host, 'User-Agent': this.userAgentFor(request) });
  const body = request.body === undefined ? '' : serialise(request.body);
  // As on a network, other work gets its turn before the answer comes.
  await setImmediate();
  const answer: any = await octopus.respond({ method: request.method, url, headers }, body);
  if (!answer) return send.call(this, request, credentials);
  return { status: answer.status, headers: inLowerCase(answer.headers), json: parseReply(answer.body) };
};

/** Until the test ends, this process hands its requests to the simulator as text. Outages and lost replies still use sockets. */
export function skipSockets(octopus: Simulator): void {
  simulators.set(octopus.url, octopus);
  onTestFinished(() => void simulators.delete(octopus.url));
}
