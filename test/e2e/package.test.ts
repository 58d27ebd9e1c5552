/** The package as users get it: packed, installed outside the checkout, and run without its node_modules. */
import { execFile } from 'node:child_process';
import { cpSync, symlinkSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { expect, inject, it } from 'vitest';
import packageJson from '../../package.json' with { type: 'json' };
import { addProject, restStep, setSteps } from '../cli/estate.js';
import { envFor, folderWith } from '../cli/support.js';
import { deploymentProcess, environment, project, scriptStep, variableSet } from '../support/manifests.js';
import { conditionOf, connectionTo, createNamespace, operatorFor, setUp, simulator } from './harness.js';

const execute = promisify(execFile);
const root = join(import.meta.dirname, '../..');

/** Packs the bundle that the suite has built. PACKAGE_BIN names a command installed some other way, to test that. */
async function install(): Promise<string> {
  if (process.env.PACKAGE_BIN) return process.env.PACKAGE_BIN;
  // npm would build again, from sources that are not here.
  const source = folderWith({ 'package.json': JSON.stringify({ ...packageJson, scripts: {} }) });
  cpSync(dirname(inject('cli')), join(source, 'dist'), { recursive: true });
  for (const folder of packageJson.files.filter((each) => each !== 'dist'))
    cpSync(join(root, folder), join(source, folder), { recursive: true });
  const home = folderWith();
  const { stdout } = await execute('npm', ['pack', '--silent', '--pack-destination', home], { cwd: source });
  await execute('tar', ['-xzf', stdout.trim()], { cwd: home });
  return join(home, 'package', packageJson.bin['octopus-operator']);
}

it('exports, applies and runs the operator from outside the checkout', async () => {
  const bin = await install();
  const [source, target] = [await simulator(), await simulator({ idOffset: 100 })];
  const cwd = folderWith();
  const run = (octopus, ...args) => execute(bin, args, { cwd, env: { PATH: process.env.PATH, ...envFor(octopus) } });
  expect((await run(source, '--help')).stdout).toMatch(/\brun\b[^]*\bexport\b[^]*\bapply\b/);

  setSteps(source, addProject(source, 'Shop'), [restStep('Greet', 'echo packaged')]);
  await run(source, 'export', '--project', 'Shop', '-o', 'octopus');
  await expect(run(target, 'diff', '-f', 'octopus')).rejects.toMatchObject({ code: 1 });
  expect((await run(target, 'apply', '-f', 'octopus')).stderr).toMatch(/^1 created, .*\n$/);
  expect(JSON.stringify(target.person.get('projects/shop/deploymentprocesses'))).toContain('echo packaged');

  const { namespace, sync } = await createNamespace();
  operatorFor([namespace], [], { cli: bin });
  await sync(...connectionTo(target), project('by-operator'));
  expect(target.person.get('projects/by-operator').Description).toContain(`/${namespace}/by-operator]`);
});

/** Runs a shell's command line with the package's executables and kubectl on PATH. */
async function shellWithPackage() {
  const home = join(await install(), '../..');
  const bin = folderWith();
  for (const [name, path] of Object.entries(packageJson.bin)) symlinkSync(join(home, path), join(bin, name));
  const env = {
    PATH: [bin, inject('binDir'), process.env.PATH].join(delimiter),
    KUBECONFIG: inject('kubeconfig'),
    HOME: bin,
  };
  return (line) =>
    execute('bash', ['-c', line], { env }).then(
      (output) => ({ code: 0, ...output }),
      (failure) => failure,
    );
}

it('serves as a kubectl plugin, and completes in a shell', async () => {
  const shell = await shellWithPackage();
  const { namespace, person, sync, apply, reason, get, operator } = await setUp();
  const plugin = (line) => shell(`kubectl octopus ${line} -n ${namespace}`);
  const variables = variableSet('shop', [{ name: 'Host', value: 'db' }], { driftPolicy: 'Report' });
  const [, { status: steps }, { status }] = await sync(
    project('shop'),
    deploymentProcess('shop', [scriptStep('Run')]),
    variables,
    environment('Live'),
  );
  const waiting = project('late', { lifecycle: 'Absent' });
  await apply(waiting);
  await reason(waiting, 'DependencyNotReady');
  person.edit(`variables/${status.id}`, (doc) => (doc.Variables[0].Value = 'standby\x1b[2J'));
  await expect.poll(async () => conditionOf(await get(variables), 'Drifted').status).toBe('True');

  const tree = await plugin('status');
  expect([tree.code, tree.stderr]).toEqual([1, '5 of 6 resources Ready, 1 drifted\n']);
  expect(tree.stdout.split('\n').slice(0, 4)).toEqual([
    expect.stringMatching(/^OctopusProject\/late +DependencyNotReady +Waiting for lifecycle "Absent"/),
    expect.stringMatching(/^OctopusProject\/shop +Ready$/),
    expect.stringMatching(/^├─ DeploymentProcess\/shop +Ready$/),
    expect.stringMatching(/^└─ VariableSet\/shop +Drifted +Octopus differs at variables\[Host]/),
  ]);
  person.post('runbooks', {
    RunRetentionPolicy: { QuantityToKeep: 100, ShouldKeepForever: false },
    Name: 'Drop DB',
    ProjectId: (await get(project('shop'))).status.id,
  });
  await expect.poll(async () => (await get(project('shop'))).status.undeclared).toBeDefined();
  const drift = await plugin('drift shop');
  expect(drift.code).toBe(1);
  expect(drift.stdout).toMatch(/OctopusProject\/shop \(has parts .*\)\n +\+ runbooks\[Drop DB]/);
  expect(drift.stdout).toMatch(/^VariableSet\/shop \(changed by \S+ at 20.*Z\)\n[^]*- +db\n +\+ +standby\\u001b/);

  const script = () => person.get(`deploymentprocesses/${steps.id}`).Steps[0].Actions[0].Notes;
  expect((await plugin('suspend shop --reason "hot fix"')).stdout.match(/Suspended .*hot fix/g)).toHaveLength(3);
  person.edit(`deploymentprocesses/${steps.id}`, (doc) => (doc.Steps[0].Actions[0].Notes = 'Fixed'));
  expect(await plugin('resume deploymentprocess/shop')).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('Suspended with'),
  });
  expect(script()).toBe('Fixed');
  await plugin('suspend deploymentprocess/shop --reason apart');
  expect(await plugin('resume shop')).toMatchObject({ code: 1, stdout: expect.stringContaining('apart') });
  expect(script()).toBe('Fixed');
  expect(await plugin('drift deploymentprocess/shop')).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^Not compared\n +DeploymentProcess\/shop: Suspended/),
    stderr: expect.stringContaining('1 not compared'),
  });
  expect(await plugin('resume shop deploymentprocess/shop')).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/notes \(undone\)[^]*\+ +Fixed/),
    stderr: expect.stringContaining('Undid changes made in Octopus to DeploymentProcess/shop'),
  });
  expect(script()).not.toBe('Fixed');
  expect((await plugin('reconcile deploymentprocess/shop')).stderr).toBe('1 of 1 resource Ready\n');
  expect(await plugin('drift late')).toMatchObject({ code: 1, stdout: expect.stringContaining('DependencyNotReady') });

  expect(await plugin('reconcile shpo')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Did you mean "shop"?'),
  });
  expect((await shell(`kubectl __complete octopus status -n ${namespace} s`)).stdout).toBe('shop\n:4\n');
  const typed = 'COMP_WORDS=(octopus-operator diff --form); COMP_CWORD=2; _octopus_operator; echo "${COMPREPLY[@]}"';
  expect((await shell(`source <(octopus-operator completion bash); ${typed}`)).stdout).toBe('--format\n');
  await operator.stop();
  expect(await plugin('reconcile environment/live --timeout 1s')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('Gave up'),
  });
});
