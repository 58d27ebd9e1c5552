/** Measures the bundled operator from outside its process. docs/performance.md has the method. */
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { cpus, tmpdir } from 'node:os';
import { join, resolve as absolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Command, InvalidArgumentError, Option } from 'commander';
import { buildImage } from '../image/build.js';
import { chart } from './chart.js';
import { commandLine } from './command-line.js';
import { commands, commandsReport } from './commands.js';
import { connections } from './connections.js';
import { LARGE, SMALL } from './estate.js';
import { heirs, HEIRS } from './heirs.js';
import { lint } from './lint.js';
import { createUnderLimit, restartUnderLimit } from './rate-limit.js';
import { report, type Results } from './report.js';
import { scaleReport, type Counts, type Estates } from './scale-report.js';
import { scale, type Recorder } from './scale.js';
import { create, drift, idle, pass, restart } from './scenarios.js';
import { startSite, withRig, type Rig, type Site, type Subject } from './site.js';
import { FLEETS, targets } from './targets.js';
import { terraform } from './terraform.js';

const ON_AN_ESTATE = ['create', 'idle', 'drift', 'restart', 'pass', 'limit'];
const AT_SCALE = ['few', 'many', 'large', 'connections', 'files'];
const SCENARIOS = [...ON_AN_ESTATE, 'heirs', 'targets', 'cli', 'commands', 'lint', 'terraform', ...AT_SCALE];
const COUNTS: Counts = { few: 1000, many: 10_000, large: 1000, connections: 500 };

function parseSizes(text: string) {
  if (!/^[1-9]\d*(,[1-9]\d*)?$/.test(text))
    throw new InvalidArgumentError('Give one or two numbers, such as 100,1000.');
  return [...new Set(text.split(',').map(Number))].sort((a, b) => a - b);
}

const program = new Command('make bench ARGS=')
  .addOption(new Option('--only <scenarios...>', 'what to run').choices(SCENARIOS))
  .option('--sizes <small,large>', 'how many projects', parseSizes, [100, 1000])
  .option('--provider <path>', 'terraform-provider-octopusdeploy, to run Terraform at the small size')
  .option('--terraform <path>', 'Terraform itself', 'terraform')
  .option('--octoterra <path>', 'octoterra, to run beside export in cli')
  .option('--octolint <path>', 'octolint, to run beside lint in cli')
  .option('--chart <path>', 'where to write an SVG chart')
  .option('--shrink <factor>', `divide the sizes of ${AT_SCALE.join(', ')}`, Number, 1)
  .option('--cli <paths...>', `the bundle to measure, and another to compare it with in ${AT_SCALE.join(', ')}`, [
    fileURLToPath(new URL('../../dist/octopus-operator.js', import.meta.url)),
  ])
  .option('--image', "run the operator in the image, with the chart's memory limit")
  .option('--node-flags <flags>', 'for the operator, such as --cpu-prof', (text) => text.split(' '))
  .parse();
const options = program.opts();
if (options.only?.includes('terraform') && !options.provider) program.error('error: terraform needs --provider');

// Exiting, unlike dying of the signal, ends the operators too.
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(1));

const image = options.image ? await buildImage() : undefined;
const subjects: Subject[] = options.cli.map((cli) => ({ cli, image, nodeFlags: options.nodeFlags }));
const counts = { ...COUNTS };
for (const name in counts) counts[name] = Math.ceil(counts[name] / options.shrink);
const wants = (scenario: string) => options.only?.includes(scenario) ?? true;
const results: Results = Object.fromEntries(options.sizes.map((size) => [size, {}]));

async function record(size: number, name: string, figures: Promise<object> | object) {
  results[size][name] = await figures;
  console.error(`${Math.round(process.uptime())} s, ${size} projects, ${name}: ${JSON.stringify(results[size][name])}`);
}

async function measureOperator(rig: Rig) {
  const sites: Site[] = [];
  for (const size of options.sizes) {
    const site = await startSite(rig, `estate-${size}`, size);
    sites.push(site);
    await record(size, 'create', create(site));
  }

  // These spend their minutes waiting, and count requests, so they can share the machine.
  const limited = wants('limit') ? await startSite(rig, 'limited', options.sizes[0]) : undefined;
  await Promise.all([
    limited && record(limited.size, 'limitedCreate', createUnderLimit(limited)).then(limited.close),
    ...sites.map(async (site) => {
      if (wants('idle')) await record(site.size, 'idle', idle(site));
      if (wants('drift')) await record(site.size, 'drift', drift(site));
      if (limited && site === sites.at(-1)) await record(site.size, 'limitedRestart', restartUnderLimit(site));
    }),
  ]);

  for (const site of sites) {
    if (wants('restart')) await record(site.size, 'restart', restart(site));
    if (wants('pass')) await record(site.size, 'pass', pass(site));
    await site.close();
    await record(site.size, 'memory', site.worst);
  }
}

async function measureHeirs(rig: Rig) {
  const site = await startSite(rig, 'heirs', HEIRS);
  await record(options.sizes[0], 'heirs', heirs(site).finally(site.close));
}

async function measureTargets(rig: Rig) {
  let resolve: () => void;
  const promise = new Promise<void>((done) => (resolve = done));
  let creating = FLEETS.length;
  const allReady = () => (--creating === 0 && resolve(), promise);
  await Promise.all(
    FLEETS.map(async (size) => {
      const site = await startSite(rig, `targets-${size}`, size);
      console.log(`${size} targets: ${JSON.stringify(await targets(site, allReady).finally(site.close))}`);
    }),
  );
}

if ([...ON_AN_ESTATE, 'heirs', 'targets'].some(wants)) {
  await withRig(subjects[0], async (rig) => {
    if (wants('heirs')) await measureHeirs(rig);
    if (wants('targets')) await measureTargets(rig);
    if (ON_AN_ESTATE.some(wants)) await measureOperator(rig);
  });
}

const scratch = await mkdtemp(join(tmpdir(), 'bench-'));
const ESTATES: Record<string, (subject: Subject, record: Recorder) => Promise<void>> = {
  few: (subject, record) => withRig(subject, (rig) => scale(rig, counts.few, SMALL, false, record)),
  many: (subject, record) => withRig(subject, (rig) => scale(rig, counts.many, SMALL, true, record)),
  large: (subject, record) => withRig(subject, (rig) => scale(rig, counts.large, LARGE, false, record)),
  connections: (subject, record) => withRig(subject, (rig) => connections(rig, counts.connections, record)),
  async files({ cli }, record) {
    for (const [name, cost] of Object.entries(await commandLine(cli, scratch, counts.few, 0))) record(name, cost);
  },
};

/** Each bundle meets an estate right after the other, so that the machine is in the same mood for both. */
async function measureAtScale(): Promise<Estates[]> {
  const all: Estates[] = subjects.map(() => ({}));
  for (const estate of AT_SCALE.filter(wants)) {
    for (const [index, subject] of subjects.entries()) {
      await ESTATES[estate](subject, (name, figures) => {
        (all[index][estate] ??= {})[name] = figures;
        console.error(
          `${Math.round(process.uptime())} s, ${subject.cli}, ${estate}, ${name}: ${JSON.stringify(figures)}`,
        );
      });
    }
  }
  return all;
}

let atScale: Estates[];
let linting: string | undefined;
try {
  for (const size of wants('cli') ? options.sizes : [])
    await record(size, 'cli', commandLine(subjects[0].cli, scratch, size, undefined, options));
  for (const size of wants('commands') ? options.sizes : [])
    await record(size, 'commands', commands(absolute(subjects[0].cli), scratch, size));
  const [small] = options.sizes;
  if (wants('terraform') && options.provider)
    await record(small, 'terraform', terraform(options as any, scratch, small));
  if (wants('lint')) linting = await lint(subjects[0].cli, scratch, counts.few);
  atScale = await measureAtScale();
} finally {
  await rm(scratch, { recursive: true, force: true });
  await image?.remove();
}

const machine = `${cpus().length} cores of ${cpus()[0].model}, Node.js ${process.version}`;
console.log(
  [
    machine,
    image?.description,
    report(results),
    commandsReport(results),
    linting,
    scaleReport(counts, atScale[0], atScale[1]),
  ]
    .filter(Boolean)
    .join('\n\n'),
);
if (options.chart) await writeFile(options.chart, chart(results));
