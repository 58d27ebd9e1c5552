import { mkdtemp, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { run } from '../cluster/process.js';
import { manifestsOf, passwords, projectNames } from './estate.js';
import { startOctopus } from './octopus.js';

/** `apply` on an empty server, then `diff`, which fails if it finds a difference. Each from start to exit. */
export async function commandLine(cli: string, parent: string, size: number, latencyMs?: number) {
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
  const command = (name: string) => octopus.cost(() => run(process.execPath, [cli, name, '-f', dir], { env }));
  try {
    const create = await command('apply');
    await octopus.assertHolds(size);
    return { create, check: await command('diff') };
  } finally {
    await octopus.stop();
  }
}
