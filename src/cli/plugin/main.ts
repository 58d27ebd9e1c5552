/** The executable that kubectl runs for `kubectl octopus`. */
import { runAsProcess } from '../process.js';
import { runPlugin } from './program.js';

await runAsProcess(runPlugin);
