/** A stand-in for the image where no container can run: its files, and its entry point as a process. */
import { spawn } from 'node:child_process';
import {
  chmodSync,
  copyFileSync,
  cpSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { run } from '../cluster/process.js';
import { TOKEN_FOLDER, type Image } from './image.js';

type Instruction = { name: string; rest: string };

function readStages(): Instruction[][] {
  const stages: Instruction[][] = [];
  for (const line of readFileSync('Dockerfile', 'utf8').replaceAll('\\\n', ' ').split('\n')) {
    const [, name, rest] = /^([A-Z]+) +(.*)$/.exec(line) ?? [];
    if (name === 'FROM') stages.push([]);
    else if (name) stages.at(-1)!.push({ name, rest });
  }
  return stages;
}

/** Carries out a stage's instructions under `root`. COPY --from reads `previous`. */
async function replay(stage: Instruction[], root: string, previous: string) {
  const sent = readFileSync('.dockerignore', 'utf8').split('\n');
  let cwd = root;
  for (const { name, rest } of stage) {
    if (name === 'WORKDIR') mkdirSync((cwd = join(root, rest)), { recursive: true });
    // The checkout's modules come from the same lock file.
    else if (name === 'RUN' && rest.startsWith('npm ci'))
      symlinkSync(resolve('node_modules'), join(cwd, 'node_modules'));
    else if (name === 'RUN') await run('sh', ['-c', rest], { cwd });
    else if (name === 'COPY') {
      const fromStage = rest.startsWith('--from=');
      const sources = rest.split(' ').slice(fromStage ? 1 : 0);
      const target = sources.pop()!;
      for (const source of sources) {
        if (!fromStage && !sent.includes(`!${source}`)) throw new Error(`.dockerignore leaves out ${source}.`);
        const to = join(target.startsWith('/') ? root : cwd, target, target.endsWith('/') ? basename(source) : '');
        cpSync(fromStage ? join(previous, source) : source, to, { recursive: true });
      }
    }
  }
}

/** A process cannot be given the token's folder, so it gets a kubeconfig that names the same files. */
function kubeconfigFor(folder: string, env: Record<string, string>): string {
  const server = `https://${env.KUBERNETES_SERVICE_HOST}:${env.KUBERNETES_SERVICE_PORT}`;
  const config = {
    apiVersion: 'v1',
    kind: 'Config',
    clusters: [{ name: 'pod', cluster: { server, 'certificate-authority': join(folder, 'ca.crt') } }],
    users: [{ name: 'pod', user: { token: readFileSync(join(folder, 'token'), 'utf8') } }],
    contexts: [{ name: 'pod', context: { cluster: 'pod', user: 'pod' } }],
    'current-context': 'pod',
  };
  writeFileSync(join(folder, 'kubeconfig'), JSON.stringify(config), { mode: 0o644 });
  return join(folder, 'kubeconfig');
}

/** Follows the Dockerfile's instructions itself, with this process's Node.js in place of the base image's. */
export async function layOutImage(): Promise<Image> {
  const dir = mkdtempSync(join(tmpdir(), 'image-'));
  const [build, final] = readStages();
  const root = join(dir, 'image');
  await replay(build, join(dir, 'build'), '');
  await replay(final, root, join(dir, 'build'));
  // Node.js may be installed where only its owner can reach it.
  copyFileSync(process.execPath, join(dir, 'node'));
  chmodSync(dir, 0o755);

  const setting = (name: string) => final.findLast((instruction) => instruction.name === name)!.rest;
  const [uid, gid] = setting('USER').split(':').map(Number);
  const [, ...entrypoint]: string[] = JSON.parse(setting('ENTRYPOINT'));
  const nodeArgs = entrypoint.map((arg) => (arg.startsWith('/') ? join(root, arg) : arg));
  const ownEnv = Object.fromEntries(
    setting('ENV')
      .split(' ')
      .map((pair) => pair.split('=')),
  );
  return {
    description: 'a process',
    start({ args, env = {}, mounts = {} }) {
      const token = mounts[TOKEN_FOLDER];
      const child = spawn(join(dir, 'node'), [...nodeArgs, ...args], {
        cwd: root,
        env: { ...ownEnv, ...env, ...(token && { KUBECONFIG: kubeconfigFor(token, env) }) },
        ...(process.getuid!() === 0 && { uid, gid }),
      });
      return { child, pid: async () => child.pid!, kill: (signal) => void child.kill(signal) };
    },
    remove: async () => rmSync(dir, { recursive: true, force: true }),
  };
}
