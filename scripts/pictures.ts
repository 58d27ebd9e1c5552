// Usage: make pictures
// Runs `diff` and `kubectl octopus status` on examples/ in a sandbox of its own, and draws what they print for the README.
import { cp, mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { startOperator } from '../test/cluster/operator.js';
import { run } from '../test/cluster/process.js';
import { startSandbox } from '../test/cluster/sandbox.js';
import { manifest, project, secret } from '../test/support/manifests.js';
import { restClient } from '../test/support/rest.js';
import { terminalPicture } from './terminal-picture.js';

const dir = await mkdtemp(join(tmpdir(), 'octopus-pictures-'));
const { cluster, variables, stop } = await startSandbox(dir);
const operator = startOperator({
  cli: resolve('dist/octopus-operator.js'),
  kubeconfig: cluster.kubeconfig,
  flags: ['--installation', 'production'],
});

/** Both streams, as a terminal shows them. Exit status 1 is a finding, not a failure. */
function output(line: string): Promise<string> {
  const env = { ...cluster.env, ...variables, PATH: `${dir}/bin:${process.env.PATH}`, FORCE_COLOR: '1', NO_COLOR: '' };
  return run('sh', ['-c', `${line} 2>&1; [ $? -le 1 ]`], { cwd: dir, env });
}

async function edit(path: string, from: string | RegExp, to: string) {
  const text = await readFile(join(dir, path), 'utf8');
  if (text.replace(from, to) === text) throw new Error(`${path} no longer holds ${from}`);
  await writeFile(join(dir, path), text.replace(from, to));
}

try {
  for (const name of ['environments', 'project', 'variables'])
    for (const copy of ['main', 'octopus']) await cp(`examples/shop-${name}.yaml`, join(dir, copy, `${name}.yaml`));
  await writeFile(
    join(dir, 'main/old.yaml'),
    JSON.stringify(project('old-shop', { name: 'Old Shop', deletionPolicy: 'Delete' })),
  );
  const { OCTOPUS_URL: url, OCTOPUS_API_KEY: apiKey, OCTOPUS_USER_API_KEY: personKey } = variables;
  const connection = manifest('OctopusConnection', 'default', {
    url,
    apiKeySecretRef: { name: 'octopus', key: 'apiKey' },
  });
  for (const each of [secret('octopus', { apiKey }), connection])
    await cluster.kubectl(['create', '--filename', '-'], { input: JSON.stringify(each) });
  await output('kubectl apply -f main && kubectl wait octopus --all --for condition=Ready --timeout 2m');

  await edit('octopus/project.yaml', 'curl --fail', 'curl --retry 3 --fail');
  const diff = 'octopus-operator diff -f octopus --base main --installation production';
  await writeFile('docs/diff.svg', terminalPicture(diff, await output(diff)));

  await output(`kubectl patch variableset example-shop --type merge --patch '{"spec":{"driftPolicy":"Report"}}'`);
  await output(`kubectl patch octopusproject old-shop --type merge --patch '{"spec":{"lifecycle":"Hotfix"}}'`);
  await output('kubectl octopus reconcile example-shop');
  const person = await restClient(url, personKey);
  const id = await output('kubectl get variableset example-shop --output jsonpath={.status.id}');
  await person.edit(
    `variables/${id}`,
    ({ Variables }) => (Variables.find(({ Type }) => Type === 'String').Value = 'edited'),
  );
  await output('kubectl wait variableset/example-shop --for condition=Drifted --timeout 1m');
  await writeFile('docs/status.svg', terminalPicture('kubectl octopus status', await output('kubectl octopus status')));
} finally {
  await operator.stop();
  await stop();
  await rm(dir, { recursive: true, force: true });
}
