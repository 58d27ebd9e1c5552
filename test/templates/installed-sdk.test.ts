/** The SDK as a user has it: built, in the node_modules of a folder outside the checkout. */
import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { bundleSdk } from '../../scripts/bundle.js';
import { cli, documentsIn, envFor, server } from '../cli/support.js';

const root = fileURLToPath(new URL('../..', import.meta.url));
const example = join(root, 'examples/per-customer');
const folder = mkdtempSync(join(tmpdir(), 'octopus-sdk-'));
const node = (...args) => promisify(execFile)(process.execPath, args, { cwd: folder, maxBuffer: 1e8 });

/** A line for each mistake. */
const MISTAKES = [
  `sdk.deploymentProcess('a', { projectRef: { name: 'a' }, steps: [{ name: 'A', helm: { namspace: 'a' } }] });`,
  `sdk.deploymentProcess('a', { projectRef: { name: 'a' }, steps: [{ name: 'A', terraform: { operation: 'Run' } }] });`,
  `sdk.project('a', { nmae: 'A' });`,
  `sdk.project('a', { driftPolicy: 'Fix' });`,
  `sdk.deploymentProcess('a', { steps: [] });`,
  `sdk.deploymentProcess('a', { projectRef: { name: 'a' }, steps: [{ name: 'A', enviroments: [] }] });`,
  `sdk.variable({ name: 'A', scope: { environment: ['Test'] } });`,
  `sdk.stepGroup('a', { steps: [{ name: 'A', script: { syntax: 'Bash', bdy: 'x' } }] });`,
  `sdk.stepGroup('a', { steps: [{ name: 'A', disabled: 'not a placeholder' }] });`,
  `sdk.projectSet('a', { generators: [], template: [{ kind: 'OctopusProject', metadata: { name: 'a' }, spec: { nmae: 'A' } }] });`,
  `sdk.projectSet('a', { generators: [], template: [], overrides: [{ match: {}, patches: [{ kind: 'VariableSet', spec: { prun: true } }] }] });`,
  `(await sdk.fromSpreadsheet('a.csv', { columns: ['name'] }))[0]?.nmae;`,
];
const CORRECT = `sdk.projectSet('a', { generators: [{ list: [{ a: 'b' }] }], template: [{ kind: 'OctopusProject', metadata: { name: 'a' }, spec: { disabled: '$(row.a | boolean)' } }] }); sdk.environment('a'); sdk.deploymentProcess('a', { projectRef: { name: 'a' }, steps: [{ name: 'A', helm: { wait: true, values: { a: 1 } }, retries: 1 }, { name: 'B', terraform: { operation: 'Plan', templateFrom: { configMapKeyRef: { name: 'a', key: 'b' } } } }] });`;

let errors: string[];

beforeAll(async () => {
  const installed = join(folder, 'node_modules/octopus-operator');
  mkdirSync(installed, { recursive: true });
  cpSync(join(root, 'package.json'), join(installed, 'package.json'));
  await bundleSdk(join(installed, 'dist'));
  // The declarations need zod, which installing brings, and Node's types, which any project for Node has.
  for (const name of ['zod', '@types/node', 'undici-types']) {
    cpSync(join(root, 'node_modules', name), join(folder, 'node_modules', name), { recursive: true });
  }
  for (const file of ['estate.mts', 'customers.csv']) cpSync(join(example, file), join(folder, file));
  const guide = readFileSync(join(root, 'docs/guides/sdk.md'), 'utf8');
  writeFileSync(join(folder, 'shops.mts'), /```ts\n(.*?)```/s.exec(guide)[1]);
  writeFileSync(
    join(folder, 'mistakes.mts'),
    [...MISTAKES, CORRECT, `import * as sdk from 'octopus-operator';`].join('\n'),
  );

  const flags = '--strict --skipLibCheck --module nodenext --target es2022 --types node'.split(' ');
  const tsc = join(root, 'node_modules/typescript/bin/tsc');
  const { stdout } = await node(tsc, ...flags, 'estate.mts', 'shops.mts', 'mistakes.mts').catch((failure) => failure);
  errors = stdout.split('\n').filter((line) => /error TS/.test(line));
}, 600_000);

afterAll(() => rmSync(folder, { recursive: true, force: true }));

it('makes each mistake a compile error, and nothing else', () => {
  const places = new Set(errors.map((line) => line.split(',')[0]));
  expect([...places]).toEqual(MISTAKES.map((_, index) => `mistakes.mts(${index + 1}`));
});

it('renders the per-customer example to the same manifests as its YAML', async () => {
  const fromYaml = documentsIn((await cli(['render', '-f', example])).stdout).filter(
    ({ kind }) => kind !== 'ConfigMap',
  );
  expect(fromYaml).toHaveLength(151);
  expect(documentsIn((await node('estate.mjs')).stdout)).toEqual(fromYaml);
}, 300_000);

it('prints and applies the example of the SDK guide', async () => {
  mkdirSync(join(folder, 'scripts'));
  writeFileSync(join(folder, 'scripts/deploy.sh'), 'echo deployed\n');
  const printed = documentsIn((await node('shops.mjs')).stdout);
  expect(printed).toHaveLength(100);

  const { octopus, diff } = await server();
  await promisify(execFile)(process.execPath, ['shops.mjs', '--apply'], { cwd: folder, env: envFor(octopus) });
  const { status, stdout, stderr } = await diff(printed);
  expect(status, stdout + stderr).toBe(0);
}, 300_000);
