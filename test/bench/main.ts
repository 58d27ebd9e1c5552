/** Measures the bundled operator from outside its process. docs/performance.md has the method. */
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Command, InvalidArgumentError, Option } from 'commander';
import { installChart } from '../cluster/chart.js';
import { startControlPlane } from '../cluster/control-plane.js';
import { chart } from './chart.js';
import { commandLine } from './command-line.js';
import { heirs, HEIRS } from './heirs.js';
import { createUnderLimit, restartUnderLimit } from './rate-limit.js';
import { report, type Results } from './report.js';
import { create, drift, idle, pass, restart } from './scenarios.js';
import { startSite, type Rig, type Site } from './site.js';
import { FLEETS, targets } from './targets.js';
import { terraform } from './terraform.js';

const ON_AN_ESTATE = ['create', 'idle', 'drift', 'restart', 'pass', 'limit'];
const SCENARIOS = [...ON_AN_ESTATE, 'heirs', 'targets', 'cli', 'terraform'];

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
  .option('--chart <path>', 'where to write an SVG chart')
  .option(
    '--cli <path>',
    'the bundle to measure',
    fileURLToPath(new URL('../../dist/octopus-operator.js', import.meta.url)),
  )
  .parse();
const options = program.opts();
if (options.only?.includes('terraform') && !options.provider) program.error('error: terraform needs --provider');

// Exiting, unlike dying of the signal, ends the operators too.
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(1));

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
    await record(site.size, 'memory', { peakMiB: site.peakMiB() });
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
  const cluster = await startControlPlane();
  try {
    const rig = { cluster, cli: options.cli, operatorKubeconfig: await installChart(cluster) };
    if (wants('heirs')) await measureHeirs(rig);
    if (wants('targets')) await measureTargets(rig);
    if (ON_AN_ESTATE.some(wants)) await measureOperator(rig);
  } finally {
    await cluster.stop();
  }
}

const scratch = await mkdtemp(join(tmpdir(), 'bench-'));
try {
  for (const size of wants('cli') ? options.sizes : [])
    await record(size, 'cli', commandLine(options.cli, scratch, size));
  const [small] = options.sizes;
  if (wants('terraform') && options.provider)
    await record(small, 'terraform', terraform(options as any, scratch, small));
} finally {
  await rm(scratch, { recursive: true, force: true });
}

console.log(`${cpus().length} cores of ${cpus()[0].model}, Node.js ${process.version}\n\n${report(results)}`);
if (options.chart) await writeFile(options.chart, chart(results));
