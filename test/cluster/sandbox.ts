import { mkdir, symlink, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import packageJson from '../../package.json' with { type: 'json' };
import { awaitCrds, operatorNamespace } from './chart.js';
import type { ClusterClient } from './client.js';
import { startControlPlane } from './control-plane.js';
import { startSimulatorProcess } from './simulator.js';

const inRepository = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const shellQuote = (text: string) => `'${text.replaceAll("'", `'\\''`)}'`;

/** Starts a control plane with the CRDs, and the simulator, in the empty folder `dir`. Writes `dir`/env for a shell. */
export async function startSandbox(dir: string) {
  const started: { stop(): Promise<void> }[] = [];
  const stop = async () => void (await Promise.all(started.map((part) => part.stop())));

  try {
    const octopus = await startSimulatorProcess(dir);
    started.push(octopus);
    const cluster = await startControlPlane({ parent: dir });
    started.push(cluster);
    await installCrds(cluster);
    await awaitCrds(cluster);
    const variables = {
      KUBECONFIG: cluster.kubeconfig,
      OCTOPUS_URL: octopus.url,
      OCTOPUS_API_KEY: octopus.apiKey,
      OCTOPUS_USER_API_KEY: octopus.userApiKey,
    };
    const bin = await linkCommands(join(dir, 'bin'), cluster.binDir);
    const lines = Object.entries(variables).map(([name, value]) => `export ${name}=${shellQuote(value)}\n`);
    await writeFile(join(dir, 'env'), `${lines.join('')}export PATH=${shellQuote(bin)}:"$PATH"\n`, { mode: 0o600 });
    return { cluster, variables, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

/** Installs crds/, marked as the documented release's own so that `helm install` can be tried on top of them. */
export async function installCrds({ kubectl }: ClusterClient) {
  const crds = ['--filename', inRepository('crds'), '--field-manager', 'helm'];
  await kubectl(['apply', '--server-side', '--force-conflicts', ...crds]);
  await kubectl(['label', '--overwrite', ...crds, 'app.kubernetes.io/managed-by=Helm']);
  const release = ['meta.helm.sh/release-name=octopus-operator', `meta.helm.sh/release-namespace=${operatorNamespace}`];
  await kubectl(['annotate', '--overwrite', ...crds, ...release]);
}

async function linkCommands(bin: string, binDir: string): Promise<string> {
  await mkdir(bin);
  for (const name of ['kubectl', 'helm']) await symlink(join(binDir, name), join(bin, name));
  for (const [name, path] of Object.entries(packageJson.bin)) await symlink(inRepository(path), join(bin, name));
  return bin;
}
