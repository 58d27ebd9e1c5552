import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/gitops/controllers/*.test.ts'],
    // Each file has a control plane and controllers of its own, and each test builds on the one before.
    fileParallelism: false,
    bail: 1,
    reporters: 'verbose',
    testTimeout: 600_000,
    hookTimeout: 600_000,
    expect: { poll: { timeout: 300_000, interval: 500 } },
  },
});
