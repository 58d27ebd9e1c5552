import { rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { run } from './process.js';

/** conda-forge is a few releases behind, so these are not the versions of test/tools/go.mod. */
const PACKAGES = ['kubernetes-server=1.34', 'kubernetes-client=1.34', 'etcd', 'kubernetes-helm=4'];

export const condaFolder = PACKAGES.join('-').replaceAll('=', '-');

export function hasMicromamba(env: NodeJS.ProcessEnv): Promise<boolean> {
  return run('micromamba', ['--version'], { env }).then(
    () => true,
    () => false,
  );
}

export async function createCondaEnvironment(prefix: string, packages: string[], env = process.env) {
  const options = ['--yes', '--quiet', '--override-channels', '--channel', 'conda-forge', '--prefix', prefix];
  await run('micromamba', ['create', ...options, ...packages], { env });
}

/** Puts conda-forge's builds into `dir`. They are linked statically, so they need nothing else of their packages. */
export async function installFromConda(dir: string, names: string[], env: NodeJS.ProcessEnv) {
  const prefix = join(dir, 'environment');
  await createCondaEnvironment(prefix, PACKAGES, env);
  for (const name of names) await rename(join(prefix, 'bin', name), join(dir, name));
  await rm(prefix, { recursive: true });
}
