/** The figures as Markdown tables, each beside its target. */

/** By number of projects, then by scenario. A scenario that was not run is absent. */
export type Results = Record<number, Record<string, any>>;

export const figure = (value: number) => value.toLocaleString('en', { maximumSignificantDigits: value < 1000 ? 3 : 6 });

export const table = (head: string[], rows: string[][]) =>
  rows.length === 0
    ? []
    : [[head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n')];

export const verdict = (met: boolean) => (met ? 'met' : '**missed**');
export const known = (value?: number): value is number => Number.isFinite(value);

/** The measure, how to read it from one size's results, and the most it may be. */
const MEASURES: [string, (results: any, size: number) => number, number][] = [
  ['Requests to create a project', ({ create }, size) => create?.requests / size, 6],
  ['Requests to check a project in a full pass', ({ pass }, size) => pass?.requests / size, 1],
  ['Requests to check a project after a restart', ({ restart }, size) => restart?.requests / size, 1],
  ['Idle requests a minute', ({ idle }) => idle?.requestsAMinute, 12],
  ['Edit to Ready during a full pass, p95 (s)', ({ pass }) => pass?.editP95, 1],
  ['Drift noticed and undone, p95 (s)', ({ drift }) => drift?.p95, 10],
  ['Peak resident memory (MiB)', ({ memory }) => memory && Math.ceil(memory.peakMiB), 200],
];

function targets(results: Results, sizes: number[]) {
  const rows = MEASURES.flatMap(([name, read, most]) => {
    const values = sizes.map((size) => read(results[size], size));
    if (!values.every(known)) return [];
    return [[name, ...values.map(figure), `≤ ${most}`, verdict(values.every((value) => value <= most))]];
  });
  return table(['Measure', ...sizes.map((size) => `${figure(size)} projects`), 'Target', ''], rows);
}

/** Each task, with its cost to us and to Terraform. */
export const tasksOf = ({ create, pass, restart, cli, terraform }: any) =>
  [
    { name: 'Create: operator', ours: create, theirs: terraform?.create },
    { name: 'Create: `apply`', ours: cli?.create, theirs: terraform?.create },
    { name: 'Check: full pass', ours: pass, theirs: terraform?.check },
    { name: 'Check: restart', ours: restart, theirs: terraform?.check },
    { name: 'Check: `diff`', ours: cli?.check, theirs: terraform?.check },
  ].filter(({ ours }) => ours);

const cost = ({ seconds, requests }) => `${figure(seconds)} s, ${figure(requests)} requests`;

function againstTerraform(results: Results, [small]: number[]) {
  const rows = tasksOf(results[small])
    .filter(({ theirs }) => theirs)
    .map(({ name, ours, theirs }) => {
      const share = ours.seconds / theirs.seconds;
      return [name, cost(ours), cost(theirs), `${figure(100 * share)}%`, verdict(share <= 0.1)];
    });
  return table(
    [`${figure(small)} projects`, 'octopus-operator', results[small].terraform?.version, 'Time, target ≤ 10%', ''],
    rows,
  );
}

function againstOtherTools(results: Results, sizes: number[]) {
  const rows = sizes.flatMap((size) =>
    Object.entries({ export: 'octoterra', lint: 'octolint' }).flatMap(([command, peer]) => {
      const { [command]: ours, [peer]: theirs } = results[size].cli ?? {};
      if (!theirs) return [];
      const met = ours.seconds <= theirs.seconds / 2;
      return [[`\`${command}\` of ${figure(size)} projects`, cost(ours), `${peer}: ${cost(theirs)}`, verdict(met)]];
    }),
  );
  return table(['Task', 'octopus-operator', 'The other tool', 'Time, target ≤ 50%'], rows);
}

function growth(results: Results, [small, large]: number[]) {
  if (!large) return [];
  const most = (1.1 * large) / small;
  const before = tasksOf(results[small]);
  const rows = tasksOf(results[large]).map(({ name, ours }, index) => {
    const factors = ['seconds', 'requests'].map((field) => ours[field] / before[index].ours[field]);
    const shown = factors.map((factor) => `${figure(factor)}×`).join(', ');
    return [name, cost(ours), shown, verdict(factors.every((factor) => factor <= most))];
  });
  return table([`${figure(large)} projects`, 'Cost', `Against ${figure(small)}, target ≤ ${figure(most)}×`, ''], rows);
}

function underLimit(results: Results, sizes: number[]) {
  const runs = sizes.flatMap((size) => [
    { name: `Create ${figure(size)} projects`, run: results[size].limitedCreate },
    { name: `Restart with ${figure(size)}`, run: results[size].limitedRestart },
  ]);
  const rows = runs
    .filter(({ run }) => run)
    .map(({ name, run }) => [
      name,
      cost(run),
      figure(run.refused),
      figure(run.failedResources),
      `${run.neighbourServed} of ${run.neighbourAsked}`,
      verdict(
        run.failedResources === 0 && run.refused < run.requests / 100 && run.neighbourServed === run.neighbourAsked,
      ),
    ]);
  return table(
    ['At 200 requests a minute', 'Cost', 'Answered 429', 'Failed resources', "Other user's requests served", ''],
    rows,
  );
}

function inheritance(results: Results, [small]: number[]) {
  const { heirs } = results[small];
  const rows = heirs
    ? [[`An edit reaches ${heirs.count} heirs (s)`, figure(heirs.seconds), '≤ 15', verdict(heirs.seconds <= 15)]]
    : [];
  return table(['Inheritance from a live project', 'Slowest', 'Target', ''], rows);
}

export function report(results: Results): string {
  const sizes = Object.keys(results).map(Number);
  return [targets, againstTerraform, againstOtherTools, growth, underLimit, inheritance]
    .flatMap((section) => section(results, sizes))
    .join('\n\n');
}
