/** The executable that kubectl's own completion runs for `kubectl octopus`. */
import { COMPLETE } from '../completion.js';
import { runAsProcess } from '../process.js';
import { runPlugin } from './program.js';

await runAsProcess((args, host) => runPlugin([COMPLETE, ...args], host));
