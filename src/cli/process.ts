import type { Host } from './terminal.js';

/** Runs a program as this process. */
export async function runAsProcess(program: (args: string[], host: Host) => Promise<number>): Promise<void> {
  // Dependencies use what Node.js has deprecated. Users can do nothing about that, and programs read standard error.
  process.noDeprecation = true;
  // The reader of a pipe, such as head, may leave before the output ends, and a terminal may hang up. The work must go
  // on: an interrupted probe still has its objects to remove.
  for (const output of [process.stdout, process.stderr]) {
    output.on('error', (error: NodeJS.ErrnoException) => {
      if (error.code !== 'EPIPE' && error.code !== 'EIO') throw error;
    });
  }
  const status = await program(process.argv.slice(2), process);
  if (status !== 0) process.exitCode = status;
}
