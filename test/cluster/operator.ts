import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { once } from 'node:events';

export interface OperatorProcessOptions {
  /** The bundled command line. */
  cli: string;
  kubeconfig: string;
  flags?: string[];
  env?: NodeJS.ProcessEnv;
  nodeFlags?: string[];
}

/** A flag for Node that trades memory for processor time, for an operator that is not being measured. */
export const ROOMY = '--min-semi-space-size=16';

/** Runs `octopus-operator run` as a process, with its ports off unless the flags open them. */
export function startOperator({ cli, kubeconfig, flags = [], env, nodeFlags = [] }: OperatorProcessOptions) {
  const child = spawn(
    process.execPath,
    [...nodeFlags, cli, 'run', '--health-port', '0', '--metrics-port', '0', ...flags],
    {
      env: { ...process.env, KUBECONFIG: kubeconfig, ...env },
    },
  );
  return { pid: child.pid!, ...follow(child) };
}

/** Gathers a process's log, and ends it when this one ends. A container has its own way to `signal`. */
export function follow(
  child: ChildProcessWithoutNullStreams,
  signal = (name: NodeJS.Signals): unknown => child.kill(name),
) {
  let log = '';
  for (const stream of [child.stdout, child.stderr]) stream.setEncoding('utf8').on('data', (text) => (log += text));
  const kill = () => signal('SIGKILL');
  process.once('exit', kill);
  const exited = once(child, 'close').then(([code]) => {
    process.off('exit', kill);
    return code as number | null;
  });

  return {
    exited,
    log: () => log,
    signal,
    /** Gives its exit code. */
    stop(name: NodeJS.Signals = 'SIGTERM') {
      signal(name);
      return exited;
    },
  };
}
