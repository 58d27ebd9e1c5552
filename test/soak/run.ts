/** The fault run. See docs/contributing/testing.md. */
import { mkdtemp, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { bundleCli } from '../../scripts/bundle.js';
import { installChart } from '../cluster/chart.js';
import { startControlPlane } from '../cluster/control-plane.js';
import { loadSamples, type Sample } from '../support/samples.js';
import { Round, type Failure, type Setting } from './round.js';
import { Tally } from './tally.js';

export interface RunOptions {
  seeds: number[];
  /** How many seeds run side by side. */
  roundSize?: number;
  /** How long a seed has to come to rest once the faults end. The operator may wait five minutes to try again. */
  patienceMs?: number;
  /** On a busy machine no leader can hold a short Lease. */
  leaseSeconds?: number;
  /** The bundled command line to try. By default, one is built from the source. */
  cli?: string;
  /** Leaves out the other parts of each seed. */
  only?: Setting['only'];
  below?: Setting['below'];
  progress?(text: string): void;
}

export const DEFAULTS = { roundSize: 50, patienceMs: 360_000, leaseSeconds: 60 };

const SHOWN = 5;

/** One sample of each kind comes first, so that a short run covers every kind. */
function kindsFirst(samples: Sample[]): Sample[] {
  const rank = (sample: Sample) => samples.filter(({ kind }) => kind === sample.kind).indexOf(sample);
  return samples.toSorted((a, b) => rank(a) - rank(b));
}

/** It has a control plane of its own, since it restarts the API server. Gives a report of each seed that failed. */
export async function faultRun(options: RunOptions) {
  const { seeds, roundSize, ...rest } = { ...DEFAULTS, progress: (_text: string) => {}, ...options };
  const samples = kindsFirst(await loadSamples({ newer: true }));
  const tally = new Tally();
  const failures: string[] = [];
  const cluster = await startControlPlane();
  try {
    const [cli, operatorKubeconfig] = await Promise.all([
      options.cli ?? bundleCli(join(cluster.dir, 'dist')),
      installChart(cluster),
    ]);
    for (let start = 0; start < seeds.length; start += roundSize) {
      const round = seeds.slice(start, start + roundSize);
      rest.progress(`Seeds ${round[0]} to ${round.at(-1)}`);
      for (const failure of await new Round(round, {
        ...rest,
        cluster,
        cli,
        operatorKubeconfig,
        samples,
        tally,
      }).run()) {
        failures.push(await report(failure));
        rest.progress(failures.at(-1)!);
      }
    }
  } finally {
    await cluster.stop();
  }
  return { tally, failures };
}

async function report({ seed, findings, trace }: Failure): Promise<string> {
  const file = join(await mkdtemp(join(tmpdir(), 'fault-run-')), `seed-${seed}.log`);
  await writeFile(file, [...findings, ...trace].join('\n'));
  return [
    `Seed ${seed} failed. Its trace is in ${file}`,
    ...findings.slice(0, SHOWN).map((finding) => `  ${finding.slice(0, 1_500)}`),
    ...(findings.length > SHOWN ? [`  and ${findings.length - SHOWN} more`] : []),
    `  To run it again: make soak ARGS="--first ${seed} --seeds 1"`,
  ].join('\n');
}
