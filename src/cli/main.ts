/** The executable. */
import { runAsProcess } from './process.js';
import { runProgram } from './program.js';
import { favourShortRun } from './v8.js';

if (process.argv[2] === 'diff') favourShortRun();
await runAsProcess(runProgram);
