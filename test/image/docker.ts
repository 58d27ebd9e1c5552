import { spawn, spawnSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { run } from '../cluster/process.js';
import type { Image } from './image.js';

export const hasDocker = () => spawnSync('docker', ['info']).status === 0;

export async function buildWithDocker(): Promise<Image> {
  const tag = `octopus-operator:test-${randomUUID()}`;
  await run('docker', ['build', '--tag', tag, '.']);
  const inspect = async (name: string) => JSON.parse(await run('docker', ['inspect', name]))[0];
  const [node, ...rest] = (await inspect(tag)).Config.Entrypoint;

  return {
    description: 'Docker, on the real base images',
    start({ args, env = {}, nodeFlags = [], mounts = {}, memoryBytes }) {
      const name = `octopus-operator-${randomUUID()}`;
      const child = spawn('docker', [
        ...['run', '--rm', '--interactive', '--name', name, '--network', 'host', '--entrypoint', node],
        ...['--read-only', '--cap-drop', 'ALL', '--security-opt', 'no-new-privileges'],
        ...(memoryBytes ? [`--memory=${memoryBytes}`, `--memory-swap=${memoryBytes}`] : []),
        ...Object.entries(env).map(([key, value]) => `--env=${key}=${value}`),
        ...Object.entries(mounts).map(([target, source]) => `--volume=${source}:${target}:ro`),
        ...[tag, ...rest.toSpliced(-1, 0, ...nodeFlags), ...args],
      ]);
      return {
        child,
        pid: async () => (await inspect(name)).State.Pid,
        kill: (signal) => void spawnSync('docker', ['kill', '--signal', signal, name]),
      };
    },
    remove: async () => void (await run('docker', ['image', 'rm', '--force', tag])),
  };
}
