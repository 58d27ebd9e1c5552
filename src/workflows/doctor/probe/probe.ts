/** Runs the experiments, and removes what they made. */
import manifest from '../../../../package.json' with { type: 'json' };
import { failedWith, OctopusError } from '../../../octopus/index.js';
import type { OnProgress } from '../../server.js';
import { cleanUp } from './clean-up.js';
import type { Answer } from './experiment.js';
import { EXPERIMENTS } from './experiments.js';
import { Interrupted, Lab, Unknown, type Cause, type Setting } from './lab.js';

/** Made of our own words, numbers and booleans, so that it can be shared. The simulator loads it as a profile. */
export interface ProbeReport {
  /** The release of octopus-operator that made it. */
  probe: string;
  /** Of Octopus. Only its numbers, since a private build's name can tell whose it is. */
  version?: string;
  quirks: Record<string, Answer>;
  unknown: Record<string, { cause: Cause; detail: string }>;
}

export interface ProbeOutcome {
  /** Undefined when the run was cut short. */
  report?: ProbeReport;
  /** What cut it short. */
  error?: unknown;
  /** What could not be removed. */
  left: string[];
  /** Octopus's own words for refusals that were not expected. They may hold names. */
  refusals: string[];
}

/** Why a failure leaves one behaviour unknown. One that says nothing of a behaviour, such as an outage, ends the run. */
function unknownFrom(error: unknown): Unknown {
  if (error instanceof Unknown) return error;
  if (failedWith(error, 'forbidden')) {
    const named = /Missing permission: ([A-Z][A-Za-z]*(View|Create|Edit|Delete)(Unscoped)?)\b/.exec(error.message);
    return new Unknown('permission', `Needs ${named?.[1] ?? 'a permission that the user lacks'}`);
  }
  if (failedWith(error, 'notFound'))
    return new Unknown('version', 'The server lacks a route that this needs, or hides it');
  if (failedWith(error, 'rejected', 'stale'))
    return new Unknown('inconclusive', 'The server refused a step on the way');
  if (failedWith(error, 'transient')) return new Unknown('inconclusive', 'The server failed at a step on the way');
  throw error;
}

async function experiment(setting: Setting, refusals: Set<string>, onProgress?: OnProgress): Promise<ProbeReport> {
  const { version } = await setting.space.server.http.info();
  const numbers = /^\d{1,4}\.\d{1,4}(\.\d{1,6})?/.exec(version)?.[0];
  const report: ProbeReport = { probe: manifest.version, version: numbers, quirks: {}, unknown: {} };
  const lab = new Lab(setting);
  const all = Object.entries(EXPERIMENTS);
  for (const [index, [name, each]] of all.entries()) {
    if (setting.signal.aborted) throw new Interrupted();
    onProgress?.(index, all.length);
    try {
      report.quirks[name] = await each.run(lab);
    } catch (error) {
      const { cause, message } = unknownFrom(error);
      report.unknown[name] = { cause, detail: message };
      if (cause === 'inconclusive' && error instanceof OctopusError) refusals.add(error.message);
    }
  }
  return report;
}

/** Never throws, so that the caller always learns what is left. */
export async function probe(setting: Setting, onProgress?: OnProgress): Promise<ProbeOutcome> {
  const { space, fence, run } = setting;
  const refusals = new Set<string>();
  fence.open(space.id, [run]);
  const outcome = await experiment(setting, refusals, onProgress).then(
    (report) => ({ report }),
    (error: unknown) => ({ error }),
  );
  return { ...outcome, left: await cleanUp(space, fence, run), refusals: [...refusals] };
}
