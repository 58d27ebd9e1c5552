import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { run } from '../../cluster/process.js';

const cwd = fileURLToPath(new URL('../flux', import.meta.url));

/** A folder in the user's cache with Flux's two controllers and crds.yaml. Go builds them on first use. */
export async function findFlux(): Promise<string> {
  const digest = createHash('sha256')
    .update(await readFile(join(cwd, 'go.sum')))
    .digest('hex')
    .slice(0, 12);
  const dir = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'octopus-operator', `flux-${digest}`);
  if (existsSync(dir)) return dir;

  console.error("Building Flux's controllers with Go. This happens once, and takes about five minutes on two cores.");
  const staging = `${dir}-${process.pid}`;
  await mkdir(staging, { recursive: true });
  try {
    // They do little here, so they are not worth optimising.
    await run('go', ['build', '-gcflags=all=-N -l -dwarf=false', '-ldflags=-s -w', '-o', `${staging}/`, 'tool'], {
      cwd,
    });
    const crds: string[] = [];
    for (const module of (await run('go', ['list', '-f', '{{.Module.Dir}}', 'tool'], { cwd })).trim().split('\n')) {
      const bases = join(module, 'config/crd/bases');
      for (const file of await readdir(bases)) crds.push(await readFile(join(bases, file), 'utf8'));
    }
    await writeFile(join(staging, 'crds.yaml'), crds.join('\n---\n'));
    await rename(staging, dir);
  } finally {
    await rm(staging, { recursive: true, force: true });
  }
  return dir;
}
