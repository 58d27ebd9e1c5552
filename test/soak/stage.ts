import { setTimeout as sleep } from 'node:timers/promises';
import type { Simulator } from '../simulator/index.js';
import { manifest, secret } from '../support/manifests.js';
import type { Casebook } from './casebook.js';
import type { Kube } from './kube.js';
import type { Tally } from './tally.js';

/** What the seeds of a round share. */
export interface Stage {
  kube: Kube;
  tally: Tally;
  /** How long a seed may wait for something that must happen. */
  patienceMs: number;
  /** Told of each write that is about to land. */
  onWrite(): void;
  /** Whether a replica leads. */
  isLed(): boolean;
  /** Whether the API server's restart is behind us. */
  hasRestarted(): boolean;
}

/** A namespace with an Octopus of its own. Each seed has three. */
export interface Play {
  seed: number;
  namespace: string;
  octopus: Simulator;
  book: Casebook;
  /** Hears of each version of each of its resources. */
  observe(resource): void;
}

export const connectionTo = ({ url, apiKey }: Simulator) => [
  secret('octopus', { apiKey }),
  manifest('OctopusConnection', 'default', { url, apiKeySecretRef: { name: 'octopus', key: 'apiKey' } }),
];

/** Tells whether the condition came to hold. Time without a leader hardly counts. */
export async function waitFor(
  stage: Stage,
  condition: () => boolean | Promise<boolean>,
  limitMs: number,
  everyMs = 100,
) {
  for (let waited = 0; waited < limitMs; waited += stage.isLed() ? everyMs : everyMs / 10) {
    if (await condition()) return true;
    await sleep(everyMs);
  }
  return false;
}
