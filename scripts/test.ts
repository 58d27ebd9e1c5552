// Usage: tsx scripts/test.ts [--no-cluster]
// Runs the checks and tests side by side, each to its end, and sums them up in a last line.
import { spawn } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { tally } from './tally.js';

const withCluster = !parseArgs({ options: { 'no-cluster': { type: 'boolean' } } }).values['no-cluster'];

// The matrix runs suites that have run already again, on other versions of Octopus.
if (!withCluster) process.env.SKIP_MATRIX = 'true';

const checks = {
  'Types and ESLint': 'tsx scripts/lint.ts',
  Prettier: 'prettier --check --cache --cache-strategy content .',
  'Generated files': 'tsx scripts/generate.ts --check',
};

function start(command: string, stdio: 'inherit' | 'pipe', ...more: string[]) {
  const [tool, ...args] = command.split(' ');
  const child = spawn(`node_modules/.bin/${tool}`, [...args, ...more], { stdio: ['ignore', stdio, stdio] });
  child.on('error', (error) => console.error(error.message));
  return { child, succeeded: new Promise<boolean>((resolve) => child.on('close', (code) => resolve(code === 0))) };
}

/** Its output is held back, so that it comes in one piece and only when it matters. */
async function passes(name: string, command: string): Promise<boolean> {
  const { child, succeeded } = start(command, 'pipe');
  let output = '';
  for (const stream of [child.stdout!, child.stderr!])
    stream.setEncoding('utf8').on('data', (text) => (output += text));
  const passed = await succeeded;
  console.log(passed ? `${name}: passed` : `\n> ${command}\n${output}`);
  return passed;
}

async function runTests() {
  const dir = mkdtempSync(join(tmpdir(), 'vitest-report-'));
  const file = join(dir, 'report.json');
  const command = withCluster ? 'vitest run' : 'vitest run --project unit';
  const reporters = ['--reporter=./scripts/reporter.ts', '--reporter=json', `--outputFile.json=${file}`];
  try {
    const succeeded = await start(command, 'inherit', ...reporters).succeeded;
    return tally(existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : undefined, succeeded);
  } finally {
    rmSync(dir, { recursive: true });
  }
}

const [tests, ...verdicts] = await Promise.all([
  runTests(),
  ...Object.entries(checks).map(([name, command]) => passes(name, command)),
]);
const failedChecks = Object.keys(checks).filter((_, index) => !verdicts[index]);
const failed = tests.failed + failedChecks.length;
for (const name of failedChecks) console.log(`Failed: ${name}`);

// make adds a line of its own after a failure, so .ci/run asks for the summary in a file and prints it last.
const summary = `${tests.passed} passed, ${failed} failed\n`;
if (process.env.TEST_SUMMARY_FILE) writeFileSync(process.env.TEST_SUMMARY_FILE, summary);
else process.stdout.write(summary);
process.exitCode = failed > 0 ? 1 : 0;
