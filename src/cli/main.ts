/** The executable. */
import { runProgram } from './program.js';

// The reader of a pipe, such as head, may leave before the output ends, and a terminal may hang up. The work must go on:
// an interrupted probe still has its objects to remove.
for (const output of [process.stdout, process.stderr]) {
  output.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE' && error.code !== 'EIO') throw error;
  });
}

const status = await runProgram(process.argv.slice(2), process);
if (status !== 0) process.exitCode = status;
