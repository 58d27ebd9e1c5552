import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { LongestFirst } from './scripts/sequencer.ts';

const shared = {
  // A worker loads the sources once and runs many files. So vi.mock is of no use, and a helper module must not
  // declare hooks as it loads.
  isolate: false,
  setupFiles: 'test/support/restore.ts',
  // With more room for young objects, less time goes into collecting them. The optimising compiler costs more than it
  // saves, since tests run much code a few times each.
  execArgv: ['--max-semi-space-size=64', '--min-semi-space-size=32', '--single-threaded-gc', '--no-opt'],
};

// Tests spend part of their time waiting, so there are more workers than cores.
const workers = (spare) => Math.min(availableParallelism() + spare, 8);

export default defineConfig({
  test: {
    sequence: { sequencer: LongestFirst },
    projects: [
      {
        test: {
          ...shared,
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: [
            'test/e2e/**',
            'test/gitops/controllers/**',
            ...(process.env.SKIP_MATRIX ? ['test/matrix/**'] : []),
          ],
          maxWorkers: workers(1),
          testTimeout: 120_000,
          hookTimeout: 120_000,
          expect: { poll: { timeout: 30_000, interval: 20 } },
        },
      },
      {
        test: {
          ...shared,
          name: 'e2e',
          include: ['test/e2e/**/*.test.ts'],
          maxWorkers: workers(2),
          // After the others, which would take the processor from operators that have Leases to renew.
          sequence: { groupOrder: 1 },
          globalSetup: 'test/e2e/setup.ts',
          testTimeout: 300_000,
          hookTimeout: 300_000,
          expect: { poll: { timeout: 180_000, interval: 200 } },
        },
      },
    ],
  },
});
