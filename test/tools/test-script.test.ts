import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { folderWith } from '../cli/support.js';
import { run } from '../cluster/process.js';

const inRepository = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const REPORT = JSON.stringify({ testResults: [{ status: 'passed', assertionResults: [{ status: 'passed' }] }] });

/** Runs scripts/test.ts with stand-ins for the tools. */
async function runWith(prettier, ...flags) {
  const cwd = folderWith();
  const bin = join(cwd, 'node_modules/.bin');
  mkdirSync(bin, { recursive: true });
  const vitest = `echo "vitest $*"; for last; do :; done; echo '${REPORT}' > "\${last#*=}"`;
  for (const [name, script] of Object.entries({ tsx: 'echo chatter', prettier, vitest }))
    writeFileSync(join(bin, name), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  const args = [
    '--import',
    inRepository('node_modules/tsx/dist/loader.mjs'),
    inRepository('scripts/test.ts'),
    ...flags,
  ];
  return run(process.execPath, args, { cwd, env: { PATH: process.env.PATH } }).then(
    (stdout) => ({ code: 0, stdout }),
    (failure) => failure,
  );
}

it('runs every project, and keeps what passing checks print to itself', async () => {
  const { code, stdout } = await runWith('true');
  expect(code).toBe(0);
  expect(stdout).toContain('vitest run --reporter');
  expect(stdout).not.toContain('chatter');
  expect(stdout).toMatch(/\n1 passed, 0 failed\n$/);
});

it('shows and counts a check that fails, and still runs the tests that need no cluster', async () => {
  const { code, stdout } = await runWith('echo "a.ts is untidy" >&2; exit 1', '--no-cluster');
  expect(code).toBe(1);
  expect(stdout).toContain('vitest run --project unit');
  expect(stdout).toContain('a.ts is untidy');
  expect(stdout).toMatch(/\nFailed: Prettier\n1 passed, 1 failed\n$/);
});
