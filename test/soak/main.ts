import { Command, InvalidArgumentError, Option } from 'commander';
import { PARTS } from './round.js';
import { DEFAULTS, faultRun } from './run.js';

const atLeast = (least: number) => (text: string) => {
  if (!/^\d+$/.test(text) || Number(text) < least) throw new InvalidArgumentError(`Give a whole number from ${least}.`);
  return Number(text);
};

const { first, seeds, round, patience, lease, operator, only } = new Command('make soak ARGS=...')
  .description('Runs the operator under seeded faults, and judges what it left in the simulator.')
  .option('--first <seed>', 'the first seed', atLeast(0), 0)
  .option('--seeds <count>', 'how many seeds', atLeast(1), 200)
  .option('--round <count>', 'how many run side by side', atLeast(1), DEFAULTS.roundSize)
  .option('--patience <seconds>', 'how long a seed has to come to rest', atLeast(1), DEFAULTS.patienceMs / 1000)
  .option('--lease <seconds>', "the duration of the operator's Lease", atLeast(2), DEFAULTS.leaseSeconds)
  .option('--operator <path>', "another build's dist/octopus-operator.js, to try in place of this one")
  .addOption(new Option('--only <part>', 'leave out the other parts of each seed').choices(PARTS))
  .parse()
  .opts();

const began = Date.now();
const { tally, failures } = await faultRun({
  seeds: Array.from({ length: seeds }, (_, index) => first + index),
  roundSize: round,
  patienceMs: patience * 1000,
  leaseSeconds: lease,
  cli: operator,
  only,
  progress: console.log,
});

console.log(`\n${tally}\n`);
if (failures.length > 0) process.exitCode = 1;
console.log(`${seeds - failures.length} of ${seeds} seeds passed in ${Math.round((Date.now() - began) / 1000)}s`);
