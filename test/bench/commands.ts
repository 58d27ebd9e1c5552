/** The processor time, memory and requests of every command, and of the inputs that are hardest for some. */
import { mkdir, mkdtemp, readFile, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { writeYaml } from '../../src/formats/yaml.js';
import { run } from '../cluster/process.js';
import { environment, project, variableSet } from '../support/manifests.js';
import { manifestsOf, passwords, projectNames } from './estate.js';
import { startOctopus, type Octopus } from './octopus.js';
import { figure, table, verdict, type Results } from './report.js';
import { startSite, withRig } from './site.js';

const PROBE = fileURLToPath(new URL('usage-probe.js', import.meta.url));

interface Usage {
  cpuSeconds: number;
  peakMiB: number;
  requests?: number;
}

const range = (count: number) => Array.from({ length: Math.ceil(count) }, (_, index) => index);

/** Fails unless the program exits with `status`. */
async function usageOf(program: string, args: string[], dir: string, env: object, status = 0): Promise<Usage> {
  const file = join(dir, '.usage');
  const options = { env: { ...process.env, ...env, USAGE_FILE: file }, cwd: dir };
  const failure = await run(process.execPath, ['--import', PROBE, program, ...args], options).then(
    () => Object.assign(new Error(`${args.join(' ')} found nothing`), { code: 0 }),
    (error) => error,
  );
  if (failure.code !== status) throw failure;
  return JSON.parse(await readFile(file, 'utf8'));
}

/** A folder `files`, an empty server, and commands that run beside the one and against the other. */
interface Bench {
  octopus: Octopus;
  write: (file: string, documents: object[]) => Promise<void>;
  command: (line: string, status?: number) => Promise<Usage>;
}

type Scenario = (bench: Bench, size: number) => Promise<Record<string, Usage>>;

const everyCommand: Scenario = async ({ octopus, write, command }, size) => {
  const names = projectNames(size);
  await write('passwords.yaml', [passwords]);
  for (const name of names) await write(`${name}.yaml`, manifestsOf(name));
  const rows: Record<string, Usage> = {};
  const measure = async (name: string, flags: string) => (rows[`\`${name}\``] = await command(`${name} ${flags}`));
  for (const name of ['validate', 'render', 'lint', 'apply', 'diff', 'doctor']) await measure(name, '-f files');
  await measure('explain', `${names[0]} -f files --environment Test`);
  await measure('uses', 'environment/Test -f files');
  await measure('rename', 'environment/Test QA -f files --dry-run');
  await measure('export', '-o exported');
  await measure('ocl export', '-f files -o ocl');
  await measure('ocl import', `ocl/${names[0]}`);
  const { Items } = await octopus.person('GET', `projects?take=${Math.ceil(size / 10)}`);
  for (const { VariableSetId } of Items)
    await octopus.edit(`variables/${VariableSetId}`, ({ Variables }) => (Variables[0].Value = 'changed'));
  rows['`pull`, a tenth of the projects changed'] = await command('pull -f files');
  await measure('release', '-f files');
  return rows;
};

const pullOfAList: Scenario = async ({ octopus, write, command }, size) => {
  const items = range(size).map((index) => environment(`Stage-${index}`, { useGuidedFailure: false }));
  await write('list.yaml', [{ apiVersion: 'v1', kind: 'List', items }]);
  await command('apply -f files');
  for (const { Id, Name } of await octopus.person('GET', 'environments/all'))
    if (Name.startsWith('Stage')) await octopus.edit(`environments/${Id}`, (doc) => (doc.UseGuidedFailure = true));
  return { '`pull` into a `kind: List`, an item for each project': await command('pull -f files') };
};

const pullOfVariables =
  (title: string, flags: string, variablesFor: (size: number) => object[], changed?: number): Scenario =>
  async ({ octopus, write, command }, size) => {
    await write('shop.yaml', [project('shop'), variableSet('shop', variablesFor(size))]);
    await command('apply -f files');
    await octopus.edit('projects/shop/variables', ({ Variables }) =>
      Variables.slice(0, changed).forEach((each) => (each.Value += ' too')),
    );
    return { [title]: await command(`pull -f files ${flags}`.trim()) };
  };

const deletionOfEnvironments: Scenario = async ({ write, command }, size) => {
  const names = projectNames(Math.ceil(size * 0.3));
  await write('projects.yaml', [passwords, ...names.flatMap((name) => manifestsOf(name))]);
  await write(
    'stages.yaml',
    names.map((name) => environment(`Stage-${name}`)),
  );
  await command('apply -f files');
  const usage = await command('apply -f files/projects.yaml --prune --delete --yes');
  return { '`apply --prune --delete` of 0.3 environments for each project, among as many projects': usage };
};

const SCENARIOS: Scenario[] = [
  everyCommand,
  pullOfAList,
  pullOfVariables(
    '`pull` on one name, with 4 scopes for each project',
    '',
    (size) =>
      range(4 * size).map((index) => ({
        name: 'Host',
        value: `host ${index}`,
        scope: { targetTags: [`tag-${index}`] },
      })),
    1,
  ),
  pullOfVariables('`pull --dry-run`, with 6 changed values for each project', '--dry-run', (size) =>
    range(6 * size).map((index) => ({ name: `Setting.${index}`, value: `value ${index}` })),
  ),
  deletionOfEnvironments,
];

/** No operator runs, so each resource is pending and the exit status is 1. */
const pluginStatus = (cli: string, dir: string, size: number) =>
  withRig({ cli }, async (rig) => {
    const site = await startSite(rig, 'estate', size);
    try {
      await site.apply(site.manifests());
      const plugin = join(dirname(cli), 'kubectl-octopus.js');
      return await usageOf(plugin, ['status', '-n', 'estate'], dir, { KUBECONFIG: rig.cluster.kubeconfig }, 1);
    } finally {
      await site.close();
    }
  });

export async function commands(cli: string, parent: string, size: number): Promise<Record<string, Usage>> {
  const rows: Record<string, Usage> = {};
  for (const scenario of SCENARIOS) {
    const [dir, octopus] = [await mkdtemp(join(parent, 'commands-')), await startOctopus(parent, 0)];
    await mkdir(join(dir, 'files'));
    const env = { OCTOPUS_URL: octopus.url, OCTOPUS_API_KEY: octopus.apiKey, OCTOPUS_SPACE: 'Default' };
    const write = (file: string, documents: object[]) => writeFile(join(dir, 'files', file), writeYaml(documents));
    async function command(line: string, status?: number) {
      await octopus.reset();
      const usage = await usageOf(cli, line.split(' '), dir, env, status);
      return { ...usage, requests: (await octopus.requests()).length };
    }
    Object.assign(rows, await scenario({ octopus, write, command }, size).finally(octopus.stop));
  }
  return { ...rows, '`kubectl octopus status`': await pluginStatus(cli, parent, size) };
}

export function commandsReport(results: Results): string {
  const sizes = Object.keys(results).map(Number);
  const all: Record<string, Usage>[] = sizes.map((size) => results[size].commands);
  if (!all[0]) return '';
  const [small, large, size] = [all[0], all.at(-1)!, sizes.at(-1)!];
  const most = (1.1 * size) / sizes[0];
  const cell = ({ cpuSeconds, peakMiB, requests }: Usage) =>
    `${figure(cpuSeconds)} s, ${Math.ceil(peakMiB)} MiB${requests ? `, ${figure(requests)} requests` : ''}`;
  const rows = Object.keys(small).map((name) => {
    const growth = Math.max(
      ...['cpuSeconds', 'peakMiB', 'requests'].map((field) => large[name][field] / small[name][field] || 0),
    );
    const judged = sizes.length > 1 ? [`${figure(growth)}×`, verdict(growth <= most)] : ['needs two sizes', ''];
    return [name, ...all.map((usages) => cell(usages[name])), ...judged];
  });
  const targets = ['`export`', '`doctor`'].flatMap((name) =>
    (
      [
        [`${name}: requests for each project`, large[name].requests! / size, 1.3],
        [`${name}: processor time against \`diff\``, large[name].cpuSeconds / large['`diff`'].cpuSeconds, 2],
      ] as const
    ).map(([title, value, limit]) => [title, figure(value), `≤ ${limit}`, verdict(value <= limit)]),
  );
  return [
    ...table(
      [
        'Processor time, memory, requests',
        ...sizes.map((each) => `${figure(each)} projects`),
        `Growth, target ≤ ${figure(most)}×`,
        '',
      ],
      rows,
    ),
    ...table(['Measure', `${figure(size)} projects`, 'Target', ''], targets),
  ].join('\n\n');
}
