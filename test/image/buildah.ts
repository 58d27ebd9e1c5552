/** Builds with buildah and runs with runc, which need root but no daemon. All their state stays in one folder. */
import { spawn, spawnSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { run } from '../cluster/process.js';
import type { ContainerOptions, Image } from './image.js';
import { layOutStandIns } from './stand-ins.js';

export const hasBuildah = () =>
  process.getuid?.() === 0 && ['buildah', 'runc', 'micromamba'].every((name) => !spawnSync(name, ['--version']).error);

/** What runc needs to start the image's entry point. */
function runtimeConfig(
  root: string,
  image,
  { args, env = {}, nodeFlags = [], mounts = {}, memoryBytes }: ContainerOptions,
) {
  const [uid, gid] = image.User.split(':').map(Number);
  return {
    ociVersion: '1.0.2',
    root: { path: root, readonly: true },
    process: {
      user: { uid, gid },
      args: [...image.Entrypoint.toSpliced(-1, 0, ...nodeFlags), ...args],
      env: [...image.Env, ...Object.entries(env).map((pair) => pair.join('='))],
      cwd: image.WorkingDir || '/',
      capabilities: {},
      noNewPrivileges: true,
    },
    mounts: [
      { destination: '/proc', type: 'proc', source: 'proc' },
      { destination: '/dev', type: 'tmpfs', source: 'tmpfs', options: ['nosuid', 'mode=755'] },
      // Node.js reads its memory limit there, and sizes its heap by it.
      { destination: '/sys/fs/cgroup', type: 'cgroup', source: 'cgroup', options: ['ro'] },
      ...Object.entries(mounts).map(([destination, source]) => ({ destination, source, options: ['rbind', 'ro'] })),
    ],
    linux: {
      namespaces: ['pid', 'ipc', 'uts', 'mount', 'cgroup'].map((type) => ({ type })),
      resources: memoryBytes && { memory: { limit: memoryBytes } },
    },
  };
}

export async function buildWithBuildah(): Promise<Image> {
  const dir = mkdtempSync(join(tmpdir(), 'image-'));
  const remove = async () => rmSync(dir, { recursive: true, force: true });
  const storage = ['--root', join(dir, 'storage'), '--runroot', join(dir, 'run'), '--storage-driver', 'vfs'];
  const buildah = async (...args: string[]) => (await run('buildah', [...storage, ...args])).trim();
  const runc = ['--root', join(dir, 'runc')];

  async function build() {
    const bases = readFileSync('Dockerfile', 'utf8').match(/(?<=^FROM (--\S+ )?)\w\S+/gm)!;
    for (const [index, { root, env }] of (await layOutStandIns(dir)).entries()) {
      const base = await buildah('from', 'scratch');
      await buildah('copy', base, root, '/');
      await buildah('config', ...env.map((pair) => `--env=${pair}`), base);
      await buildah('commit', '--rm', base, bases[index]);
    }
    await buildah('build', '--pull-never', '--network', 'host', '--tag', 'octopus-operator', '.');
    const { config } = JSON.parse(await buildah('inspect', '--type', 'image', 'octopus-operator')).OCIv1;
    return { config, root: await buildah('mount', await buildah('from', '--pull-never', 'octopus-operator')) };
  }

  const { config, root } = await build().catch(async (error) => {
    await remove();
    throw error;
  });
  return {
    description: "buildah and runc, on stand-ins for the base images with conda-forge's Node.js 24",
    start(options) {
      const name = `octopus-operator-${randomUUID()}`;
      const bundle = join(dir, name);
      mkdirSync(bundle);
      writeFileSync(join(bundle, 'config.json'), JSON.stringify(runtimeConfig(root, config, options)));
      return {
        child: spawn('runc', [...runc, 'run', '--bundle', bundle, name]),
        pid: async () => JSON.parse(await run('runc', [...runc, 'state', name])).pid,
        kill: (signal) => void spawnSync('runc', [...runc, 'kill', name, signal]),
      };
    },
    remove,
  };
}
