/** Stand-ins for the Dockerfile's two base images, for a machine that cannot pull them. Both hold conda-forge's Node.js. */
import { cpSync, existsSync, mkdirSync, realpathSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { createCondaEnvironment } from '../cluster/conda.js';
import { run } from '../cluster/process.js';

function copy(source: string, target: string) {
  mkdirSync(dirname(target), { recursive: true });
  cpSync(realpathSync(source), target, { recursive: true, verbatimSymlinks: true });
}

/** Copies a program with the libraries that it loads. What is under `conda` goes under /nodejs. */
async function copyProgram(program: string, root: string, conda: string) {
  const libraries = (await run('ldd', [program])).match(/\/\S+(?= \(0x)/g) ?? [];
  for (const file of [program, ...libraries]) copy(file, join(root, file.replace(conda, '/nodejs')));
}

/** Lays out the files of each under `dir`, and gives their folders and settings in the Dockerfile's order. */
export async function layOutStandIns(dir: string) {
  const [conda, builder, runtime] = ['conda', 'builder', 'runtime'].map((name) => join(dir, name));
  await createCondaEnvironment(conda, ['nodejs=24']);

  // As a distroless image: Node.js and its libraries, and no shell.
  await copyProgram(join(conda, 'bin/node'), runtime, conda);

  cpSync(runtime, builder, { recursive: true });
  for (const program of ['/bin/sh', '/usr/bin/env']) await copyProgram(program, builder, conda);
  copy(join(conda, 'lib/node_modules/npm'), join(builder, 'nodejs/lib/node_modules/npm'));
  const npm = '#!/bin/sh\nexec node /nodejs/lib/node_modules/npm/bin/npm-cli.js "$@"\n';
  writeFileSync(join(builder, 'nodejs/bin/npm'), npm, { mode: 0o755 });
  for (const folder of ['tmp', 'root']) mkdirSync(join(builder, folder));
  // So that npm reaches its registry as it does on this machine. None of this gets into the last stage.
  const { NODE_EXTRA_CA_CERTS: authorities } = process.env;
  if (authorities) copy(authorities, join(builder, authorities));
  if (existsSync(join(homedir(), '.npmrc'))) copy(join(homedir(), '.npmrc'), join(builder, 'root/.npmrc'));

  const env = ['PATH=/nodejs/bin:/usr/bin:/bin', 'HOME=/root', `NODE_EXTRA_CA_CERTS=${authorities ?? ''}`];
  return [
    { root: builder, env },
    { root: runtime, env: [] },
  ];
}
