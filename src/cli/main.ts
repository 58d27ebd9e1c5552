/** The executable. */
import { runAsProcess } from './process.js';
import { runProgram } from './program.js';

await runAsProcess(runProgram);
