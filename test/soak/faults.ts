/** What goes wrong between the operator and one Octopus. */
import type { Fault, LoggedRequest, Simulator } from '../simulator/index.js';
import { quoteRequest } from '../support/quoting.js';
import type { Dice } from './dice.js';

const WRITE = 'POST|PUT|DELETE';
const VERSIONED = /\/(deploymentprocesses|(runbookProcesses|variables)\/[^/]+)$/;

export interface Hooks {
  /** Has a person save the document at this path. Without it, the faults that need one are left out. */
  save?(path: string): void;
  /** Runs for each write that no other fault has struck, before it lands. */
  onWrite(): void;
}

/** Arms the faults. The result disarms them, and gives how often each struck. */
export function armFaults(octopus: Simulator, dice: Dice, hooks: Hooks): () => [string, number][] {
  const save = ({ path }: LoggedRequest) => hooks.save!(path);
  const faults: [string, Fault][] = [
    ['lost reply to a write that landed', { method: WRITE, dropReply: true, probability: 0.1 }],
    ['504 after a write that landed', { method: WRITE, status: 504, html: true, afterWrite: true, probability: 0.04 }],
    ['500 after a write that landed', { method: WRITE, status: 500, afterWrite: true, probability: 0.04 }],
    ['500 that quotes the write', { method: 'POST|PUT', status: 500, before: quoteRequest, probability: 0.05 }],
    ['stale version: a person saved first', { method: 'PUT', path: VERSIONED, before: save, probability: 0.15 }],
    ['stale version: refused without cause', { method: 'PUT', stale: true, probability: 0.05 }],
    ['429, and a person saves during the pause', { method: 'PUT', retryAfter: 1, before: save, probability: 0.06 }],
    ['429', { retryAfter: 1, probability: 0.01 }],
    ['500', { status: 500, probability: 0.015 }],
    ['503', { status: 503, probability: 0.015 }],
    ['503', { status: 503, html: true, skip: dice.below(150), count: 4 }],
    ['lost reply to a read', { method: 'GET', dropReply: true, probability: 0.01 }],
    ['slow answer', { delayMs: 300, probability: 0.02 }],
  ];
  const armed = faults
    .filter(([, { before }]) => hooks.save || before !== save)
    .map(([name, fault]) => [name, octopus.injectFault({ ...fault, seed: dice.below(1e9) })] as const);
  octopus.injectFault({ method: WRITE, count: -1, before: hooks.onWrite });
  return () => {
    octopus.clearFaults();
    return armed.map(([name, { hits }]) => [name, hits]);
  };
}
