/** `lint`, `uses` and `rename` beside `validate` on the same files, as tenants are added, and on a live space. */
import { mkdtemp, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { run } from '../cluster/process.js';
import { deploymentProcess, environment, manifest, project, scriptStep, variableSet } from '../support/manifests.js';
import { projectNames } from './estate.js';
import { startOctopus } from './octopus.js';

const range = (count: number) => Array.from({ length: count }, (_, index) => index);
const ENVIRONMENTS = range(10).map((index) => `Stage${index}`);
const LIVE_PROJECTS = 100;

const shared = [
  ...ENVIRONMENTS.map((name) => environment(name)),
  manifest('OctopusLifecycle', 'stages', { phases: ENVIRONMENTS.map((name) => ({ name, environments: [name] })) }),
  manifest('VariableSet', 'common', {
    library: { name: 'Common' },
    variables: ENVIRONMENTS.map((name) => ({
      name: 'Domain',
      value: `${name}.example.com`,
      scope: { environments: [name] },
    })),
  }),
];

/** 5 steps and 20 values. One project in ten lacks a value in one environment, and has a variable that nothing uses. */
function projectOf(name: string, index: number) {
  const isFaulty = index % 10 === 0;
  const script = (step: number) => ({
    syntax: 'Bash',
    body: `set -e\n./run.sh "#{Setting.${step}}" "#{Setting.${step + 5}}" #{Db.Host} #{Brand}`,
  });
  return [
    project(name, {
      ...{ lifecycle: 'stages', includedLibraryVariableSets: ['Common'] },
      ...{ tenantedDeploymentMode: 'TenantedOrUntenanted', templates: [{ name: 'Brand' }] },
    }),
    deploymentProcess(
      name,
      range(5).map((step) => scriptStep(`Step ${step}`, { script: script(step) })),
    ),
    variableSet(name, [
      ...range(isFaulty ? 11 : 10).map((at) => ({ name: `Setting.${at}`, value: `https://${name}.#{Domain}/${at}` })),
      ...ENVIRONMENTS.slice(Number(isFaulty)).map((each) => ({
        name: 'Db.Host',
        value: `db.${each}`,
        scope: { environments: [each] },
      })),
    ]),
  ];
}

/** Each is connected to three projects, in every environment. */
function tenantOf(index: number, projects: string[]) {
  const own = range(3).map((at) => projects[(index * 3 + at) % projects.length]);
  return manifest('OctopusTenant', `tenant-${index}`, {
    projects: own.map((name) => ({ name, environments: ENVIRONMENTS })),
    projectVariables: own.map((name) => ({ project: name, name: 'Brand', value: `brand-${index}` })),
  });
}

async function estate(parent: string, projects: number, tenants = 0): Promise<string> {
  const folder = await mkdtemp(join(parent, 'lint-'));
  const names = projectNames(projects);
  const files = [shared, ...names.map(projectOf), ...range(tenants).map((index) => [tenantOf(index, names)])];
  for (const [index, documents] of files.entries()) {
    const text = documents.map((each) => stringify(each, { aliasDuplicateObjects: false })).join('---\n');
    await writeFile(join(folder, `${index}.yaml`), text);
  }
  return folder;
}

export async function lint(cli: string, parent: string, size: number): Promise<string> {
  const [meter, reading] = [join(parent, 'meter.cjs'), join(parent, 'processor-time')];
  await writeFile(
    meter,
    `process.on('exit', () => require('fs').writeFileSync(${JSON.stringify(reading)}, JSON.stringify(process.cpuUsage())))`,
  );
  // The faulty projects would make it exit 1.
  await writeFile(join(parent, 'rules.yaml'), 'rules: {missing-value: warning}');
  const flags = (command: string) => (command === 'lint' ? ['--config', join(parent, 'rules.yaml')] : []);
  async function seconds(command: string, folder: string, ...args: string[]): Promise<number> {
    await run(process.execPath, ['--require', meter, cli, command, ...args, '-f', folder, ...flags(command)]);
    const { user, system } = JSON.parse(await readFile(reading, 'utf8'));
    return (user + system) / 1e6;
  }

  const rows = [
    '| Projects | Tenants | validate | lint | Ratio, target ≤ 3 | uses | rename |',
    `${'| --- '.repeat(7)}|`,
  ];
  for (const tenants of [0, size / 2, size].map(Math.round)) {
    const folder = await estate(parent, size, tenants);
    const [validating, linting] = [await seconds('validate', folder), await seconds('lint', folder)];
    // Every project uses this variable.
    const using = await seconds('uses', folder, 'variable/Domain');
    const renaming = await seconds('rename', folder, 'variable/Domain', 'Zone');
    rows.push(
      `| ${size} | ${tenants} | ${validating.toFixed(1)} s | ${linting.toFixed(1)} s | ${(linting / validating).toFixed(1)} | ${using.toFixed(1)} s | ${renaming.toFixed(1)} s |`,
    );
  }

  const octopus = await startOctopus(parent, 0);
  try {
    const env = { ...process.env, OCTOPUS_URL: octopus.url, OCTOPUS_API_KEY: octopus.apiKey };
    await run(process.execPath, [cli, 'apply', '-f', await estate(parent, LIVE_PROJECTS)], { env });
    const { requests } = await octopus.cost(() => run(process.execPath, [cli, 'lint', ...flags('lint')], { env }));
    return `Processor time in ${ENVIRONMENTS.length} environments:\n\n${rows.join('\n')}\n\nlint of a live space of ${LIVE_PROJECTS} projects: ${requests} requests`;
  } finally {
    await octopus.stop();
  }
}
