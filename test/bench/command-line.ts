import { mkdtemp, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { stringify } from 'yaml';
import { run } from '../cluster/process.js';
import { manifestsOf, passwords, projectNames } from './estate.js';
import { startOctopus } from './octopus.js';

/** The paths of the tools that `export` and `lint` are compared with. */
export interface Peers {
  octoterra?: string;
  octolint?: string;
}

/**
 * `apply` on an empty server, then `diff`, which fails if it finds a difference. Then each peer that is given, beside our
 * command for the same job. Each from start to exit.
 */
export async function commandLine(cli: string, parent: string, size: number, latencyMs?: number, peers: Peers = {}) {
  const dir = await mkdtemp(join(parent, 'manifests-'));
  await writeFile(join(dir, 'passwords.yaml'), stringify(passwords));
  for (const name of projectNames(size)) {
    await writeFile(
      join(dir, `${name}.yaml`),
      manifestsOf(name)
        .map((document) => stringify(document))
        .join('---\n'),
    );
  }
  const octopus = await startOctopus(parent, latencyMs);
  const env = { ...process.env, OCTOPUS_URL: octopus.url, OCTOPUS_API_KEY: octopus.apiKey, OCTOPUS_SPACE: 'Default' };
  const cwd = await mkdtemp(join(parent, 'output-'));
  const command = (...args: string[]) =>
    octopus.cost(() => run(process.execPath, [resolve(cli), ...args], { env, cwd }));
  const server = ['-url', octopus.url, '-apiKey', octopus.apiKey, '-space', 'Spaces-1'];
  const peer = (path: string, ...args: string[]) =>
    octopus.cost(() => run(resolve(path), [...server, ...args], { cwd }));
  try {
    const create = await command('apply', '-f', dir);
    await octopus.assertHolds(size);
    const { octoterra, octolint } = peers;
    return {
      create,
      check: await command('diff', '-f', dir),
      ...(octoterra && {
        export: await command('export', '-o', 'ours'),
        octoterra: await peer(octoterra, '-dest', 'theirs'),
      }),
      ...(octolint && { lint: await command('lint'), octolint: await peer(octolint, '-spinner=false') }),
    };
  } finally {
    await octopus.stop();
  }
}
