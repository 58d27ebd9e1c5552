import { fstatSync, writeFileSync } from 'node:fs';
import module from 'node:module';
import { EXIT, type Host, type Output } from './terminal.js';

/** Node.js passes over a write to a file that was cut short, as on a full disk. This one throws. */
function outputOf(stream: typeof process.stdout): Output {
  const stats = fstatSync(stream.fd);
  if (stream.isTTY || stats.isFIFO() || stats.isSocket()) return stream;
  function write(text: string): boolean {
    try {
      writeFileSync(stream.fd, text);
      return true;
    } catch (cause) {
      throw new Error(`The result could not be written in full: ${(cause as Error).message}`, { cause });
    }
  }
  return { write };
}

/** Runs a program as this process. */
export async function runAsProcess(program: (args: string[], host: Host) => Promise<number>): Promise<void> {
  // Saves compiling the command's code on each run. Node.js 20 has no such cache, and one that cannot be written is skipped.
  (module as { enableCompileCache?: () => void }).enableCompileCache?.();
  // Dependencies use what Node.js has deprecated. Users can do nothing about that, and programs read standard error.
  process.noDeprecation = true;
  // A crash would exit with 1, which scripts take for "there are differences".
  process.once('uncaughtExceptionMonitor', () => process.once('exit', () => (process.exitCode = EXIT.error)));
  // The reader of a pipe, such as head, may leave before the output ends, and a terminal may hang up. The work must go
  // on: an interrupted probe still has its objects to remove.
  for (const output of [process.stdout, process.stderr]) {
    output.on('error', (error: NodeJS.ErrnoException) => {
      if (error.code !== 'EPIPE' && error.code !== 'EIO') throw error;
    });
  }
  const status = await program(process.argv.slice(2), {
    get stdin() {
      return process.stdin;
    },
    stdout: outputOf(process.stdout),
    stderr: process.stderr,
    env: process.env,
    on: (signal, listener) => process.on(signal, listener),
    off: (signal, listener) => process.off(signal, listener),
  });
  if (status !== 0) process.exitCode = status;
}
