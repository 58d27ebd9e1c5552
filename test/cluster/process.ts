import { spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { createServer, type AddressInfo, type Server } from 'node:net';
import { basename } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

export interface RunOptions {
  input?: string;
  env?: NodeJS.ProcessEnv;
  cwd?: string;
}

/** For Go programs. Collecting garbage less often takes half as much memory again, and a third less processor time. */
export const GO_ENV = { GOGC: '400' };

/** Runs a command to its end. Resolves with its standard output; rejects with its standard error when it fails. */
export function run(command: string, args: string[], { input, ...options }: RunOptions = {}): Promise<string> {
  return new Promise((resolve, reject) => {
    const child = spawn(command, args, options);
    let stdout = '';
    let stderr = '';
    child.stdout.setEncoding('utf8').on('data', (text) => (stdout += text));
    child.stderr.setEncoding('utf8').on('data', (text) => (stderr += text));
    // A command may exit before it has read its input; its exit code tells the story.
    child.stdin.on('error', () => {}).end(input);
    child.on('error', reject);
    child.on('close', (code, signal) => {
      if (code === 0) return resolve(stdout);
      const message = `${basename(command)} ${args.join(' ')} failed (${code ?? signal}):\n${stderr || stdout}`;
      reject(Object.assign(new Error(message), { code, stdout, stderr }));
    });
  });
}

export interface Daemon {
  /** Polls until `check` gives something truthy. Fails, quoting the log, when the process ends or time runs out. */
  waitFor<T>(check: () => Promise<T> | T, timeoutMs?: number): Promise<NonNullable<T>>;
  stop(): Promise<void>;
}

// Kills the server when its standard input closes, which the kernel does for us even if this process is killed.
const TETHER = `
exec 3<&0
"$@" 3<&- & server=$!
{ read -r _ <&3; kill -9 $server; } & watcher=$!
wait $server 2>/dev/null; status=$?
kill $watcher 2>/dev/null; wait
exit $status`;

/** Starts a server that cannot outlive this process, with its output appended to `logFile`. */
export function startDaemon(command: string, args: string[], logFile: string, env: NodeJS.ProcessEnv = {}): Daemon {
  const log = openSync(logFile, 'a');
  const child = spawn('sh', ['-c', TETHER, 'tether', command, ...args], {
    env: { ...process.env, ...env },
    stdio: ['pipe', log, log],
  });
  closeSync(log);
  let running = true;
  const ended = new Promise((resolve) => child.on('exit', resolve).on('error', resolve)).then(() => (running = false));

  return {
    async waitFor(check, timeoutMs = 180_000) {
      const deadline = Date.now() + timeoutMs;
      while (running && Date.now() < deadline) {
        const result = await check();
        if (result) return result;
        await sleep(100);
      }
      const tail = readFileSync(logFile, 'utf8').trimEnd().split('\n').slice(-20).join('\n');
      throw new Error(`${basename(command)} ${running ? 'did not become ready' : 'exited'}. Its log ends:\n${tail}`);
    },
    async stop() {
      child.stdin?.destroy();
      await ended;
    },
  };
}

/**
 * Distinct loopback ports that were free a moment ago. They are below the range from which systems hand out ports, so
 * another test's socket does not take one before its server starts, or while that restarts.
 */
export async function freePorts(count: number): Promise<number[]> {
  const listen = () =>
    new Promise<Server>((resolve, reject) => {
      const server = createServer().on('error', (error: NodeJS.ErrnoException) =>
        error.code === 'EADDRINUSE' ? resolve(listen()) : reject(error),
      );
      server.listen(randomInt(12_000, 32_000), '127.0.0.1', () => resolve(server));
    });
  const servers = await Promise.all(Array.from({ length: count }, listen));
  const ports = servers.map((server) => (server.address() as AddressInfo).port);
  await Promise.all(servers.map((server) => new Promise((resolve) => server.close(resolve))));
  return ports;
}
