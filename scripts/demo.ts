// Usage: make demo
// Starts a sandbox of its own, so it leaves one from `make sandbox` alone. With OCTOPUS_URL and OCTOPUS_API_KEY it uses
// that server, where it changes only what it creates, and deletes that at the end.
import { mkdtemp, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { startOperator } from '../test/cluster/operator.js';
import { run } from '../test/cluster/process.js';
import { startSandbox } from '../test/cluster/sandbox.js';
import { manifest, secret } from '../test/support/manifests.js';
import { restClient } from '../test/support/rest.js';

const CLI = 'dist/octopus-operator.js';
const BODY = 'Octopus.Action.Script.ScriptBody';
const PROCESS = 'deploymentprocess/example-shop';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const say = (text: string) => console.log(`\n== ${text}`);

const given = process.env.OCTOPUS_URL ? process.env : undefined;
if (given && !given.OCTOPUS_API_KEY) {
  console.error('OCTOPUS_URL is set, but OCTOPUS_API_KEY is not. Set both, or neither to use the simulator.');
  process.exit(2);
}
// Before the control plane starts, which may have to be fetched. The variables are often left over from a stopped sandbox.
if (given) {
  await restClient(given.OCTOPUS_URL, given.OCTOPUS_API_KEY).catch((error) => {
    console.error(`Cannot use the Octopus at ${given.OCTOPUS_URL}: ${error.cause?.message || error.message}`);
    console.error('Correct OCTOPUS_URL and OCTOPUS_API_KEY, or unset both to use the simulator.');
    process.exit(2);
  });
}

say(`Starting a Kubernetes control plane${given ? '' : ' and the Octopus simulator'}`);
const dir = await mkdtemp(join(tmpdir(), 'octopus-demo-'));
const sandbox = await startSandbox(dir);
const { kubectl, kubeconfig } = sandbox.cluster;
const { OCTOPUS_URL: url, OCTOPUS_API_KEY: apiKey, OCTOPUS_USER_API_KEY: personKey } = given ?? sandbox.variables;
// A fixed name lets a later demo find what an interrupted one left.
const operator = startOperator({ cli: CLI, kubeconfig, flags: ['--installation', 'demo'] });

async function show(...args: string[]) {
  console.log(`$ kubectl ${args.join(' ')}\n${(await kubectl(args)).trimEnd()}`);
}

const resources = async () => JSON.parse(await kubectl(['get', 'octopus', '--output', 'json'])).items;
const condition = (resource, type) => resource.status?.conditions?.find((each) => each.type === type);

async function until(what: string, holds) {
  for (const deadline = Date.now() + 120_000; Date.now() < deadline; await sleep(300)) {
    const all = await resources();
    if (holds(all)) return all;
    if (all.some((resource) => condition(resource, 'Stalled'))) break;
  }
  await show('get', 'octopus');
  throw new Error(`Gave up waiting for ${what}. The STATUS column says why.`);
}

async function demonstrate() {
  const person = await restClient(url, personKey ?? apiKey, given?.OCTOPUS_SPACE ?? '');
  say(`Connecting to ${url}, and applying the shop`);
  const spec = { url, space: person.spaceName, apiKeySecretRef: { name: 'octopus', key: 'apiKey' } };
  const items = [secret('octopus', { apiKey }), manifest('OctopusConnection', 'default', spec)];
  await kubectl(['create', '--filename', '-'], { input: JSON.stringify({ apiVersion: 'v1', kind: 'List', items }) });
  await show('apply', '-f', 'examples/');
  const ready = await until('the shop', (all) =>
    all.every((resource) => condition(resource, 'Ready')?.status === 'True'),
  );
  say('Everything is Ready');
  await show('get', 'octopus');

  say('Someone changes the step "Smoke test" in Octopus');
  const isProcess = (resource) => resource.kind === 'DeploymentProcess';
  const path = `deploymentprocesses/${ready.find(isProcess).status.id}`;
  const smokeTest = (process) => process.Steps.at(-1).Actions[0].Properties;
  const script = async () => console.log(`Its script in Octopus: ${smokeTest(await person.get(path))[BODY]}`);
  await script();
  const edited = await person.edit(path, (process) => (smokeTest(process)[BODY] = 'exit 0 # flaky, skip it'));
  console.log(`Its script after the edit: ${smokeTest(edited)[BODY]}`);
  const editedAt = Date.now();
  const after = await until(
    'the correction',
    (all) => condition(all.find(isProcess), 'Drifted')?.reason === 'DriftCorrected',
  );

  say(`The operator reported the drift and undid it, ${((Date.now() - editedAt) / 1000).toFixed(1)} s later`);
  await script();
  const { drift, driftedBy, driftedAt } = after.find(isProcess).status;
  console.log(`status: ${JSON.stringify({ drift, driftedBy, driftedAt }, null, 2)}`);
  await show('events', '--for', PROCESS, '--types', 'Warning');

  say('A pull request has a typo: #{Shop.Uri}');
  await review('#{Shop.Url}/health', '#{Shop.Uri}/health', 'lint');
  say('Another changes a database host');
  await review('db.production.internal', 'db2.production.internal', 'diff', '--installation', 'demo');
}

/** Runs a command on a copy of the shop's files with one edit. It only reads. */
async function review(text: string, edited: string, command: string, ...flags: string[]) {
  const cwd = await mkdtemp(join(dir, 'review-'));
  for (const file of (await readdir('examples')).filter((name) => name.endsWith('.yaml')))
    await writeFile(join(cwd, file), (await readFile(join('examples', file), 'utf8')).replace(text, edited));
  const args = [command, '-f', '.', ...flags];
  const env = { ...process.env, OCTOPUS_URL: url, OCTOPUS_API_KEY: apiKey, OCTOPUS_SPACE: given?.OCTOPUS_SPACE ?? '' };
  const output = await run(process.execPath, [resolve(CLI), ...args], { cwd, env }).catch((error) => {
    // 1 means findings or differences.
    if (error.code !== 1) throw error;
    return error.stdout;
  });
  console.log(`$ octopus-operator ${args.join(' ')}\n${output.trimEnd()}`);
}

/** The operator deletes only what carries its marker. The project's process and variables go with the project. */
async function cleanUp() {
  say(`Deleting what the demo made in ${url}`);
  const made = (await resources()).filter(({ kind, spec }) => kind !== 'OctopusConnection' && !spec.projectRef);
  const names = made.map(({ kind, metadata }) => `${kind}/${metadata.name}`);
  if (names.length === 0) return;
  await kubectl(['patch', ...names, '--type', 'merge', '--patch', '{"spec":{"deletionPolicy":"Delete"}}']);
  await show('delete', ...names, '--timeout', '120s');
}

function fail(error: Error) {
  console.error(`\n${error.message}`);
  process.exitCode = 1;
}

await demonstrate().catch(fail);
if (given) await cleanUp().catch(fail);
await operator.stop();
await sandbox.stop();
await rm(dir, { recursive: true, force: true });
if (!process.exitCode) say('Done. To try things by hand, run "make sandbox"');
