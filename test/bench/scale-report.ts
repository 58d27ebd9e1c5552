/** The figures of the large estates as a Markdown table, beside those of another bundle if one was measured. */
import { figure, known, table, verdict } from './report.js';

/** By estate, then by scenario. */
export type Estates = Record<string, Record<string, any>>;

export interface Counts {
  few: number;
  many: number;
  large: number;
  connections: number;
}

/** The most that a figure may be, outright or as a share of the other bundle's. */
type Target = number | { share: number } | undefined;
type Measure = [name: string, read: (estates: Estates) => number, target?: Target];

function measures(counts: Counts): Measure[] {
  const [few, many, large, connections] = [counts.few, counts.many, counts.large, counts.connections].map(figure);
  const time = (estate) => estate?.create.seconds + estate?.restart.seconds;
  const each = (name: 'few' | 'many', title: string): Measure[] => [
    [`${title}: time to create (s)`, (all) => all[name]?.create.seconds],
    [`${title}: CPU to create one (ms)`, (all) => (1000 * all[name]?.create.cpuSeconds) / counts[name]],
    [`${title}: requests to create one`, (all) => all[name]?.create.requests / counts[name], 5.2],
    [`${title}: restart and full pass (s)`, (all) => all[name]?.restart.seconds],
    [`${title}: CPU of that restart (s)`, (all) => all[name]?.restart.cpuSeconds],
    [`${title}: CPU of a later full pass (s)`, (all) => all[name]?.pass.cpuSeconds],
    [`${title}: requests of that restart`, (all) => all[name]?.restart.requests],
    [`${title}: requests of that pass`, (all) => all[name]?.pass.requests],
    [`${title}: peak memory (MiB)`, (all) => all[name]?.worst.peakMiB, name === 'many' ? 400 : undefined],
    [`${title}: longest pause (ms)`, (all) => all[name]?.worst.longestPauseMs],
  ];
  return [
    ...each('few', `${few} projects`),
    ...each('many', `${many} projects`),
    [
      `${many}: time to create and restart, against ${few}`,
      (all) => time(all.many) / time(all.few),
      (1.1 * counts.many) / counts.few,
    ],
    [`${many}: most that existed without their variables`, (all) => all.many?.create.mostUnfinished],
    [`${many}: Leases lost`, (all) => all.many?.worst.leasesLost, 0],
    [`${many}: edit to Ready during creation, p95 (s)`, (all) => all.many?.create.editP95, 1],
    [`${many}: drift undone, p95 (s)`, (all) => all.many?.drift.p95, 7],
    [`${many}: idle requests a minute`, (all) => all.many?.idle.requestsAMinute, 12],
    [`${many}: SIGKILL of the leader to an edit Ready (s)`, (all) => all.many?.failover.seconds, 20],
    [`${large} large projects: time to create (s)`, (all) => all.large?.create.seconds],
    [`${large} large projects: peak memory (MiB)`, (all) => all.large?.worst.peakMiB, 200],
    [`${large} large projects: longest pause (ms)`, (all) => all.large?.worst.longestPauseMs],
    [`${connections} connections: peak memory (MiB)`, (all) => all.connections?.worst.peakMiB, 250],
    [`${connections} connections: time to create (s)`, (all) => all.connections?.create.seconds],
    [`${connections} connections: longest pause (ms)`, (all) => all.connections?.worst.longestPauseMs],
    [`${connections} connections: edit to Ready, p95 (s)`, (all) => all.connections?.healthy.editP95],
    [`${connections} connections: the same while one hangs (s)`, (all) => all.connections?.oneHangs.editP95, 1],
    [`\`apply\` of ${few} projects (s)`, (all) => all.files?.create.seconds, { share: 1.3 }],
    [`\`diff\` of ${few} projects (s)`, (all) => all.files?.check.seconds, { share: 1.3 }],
  ];
}

export function scaleReport(counts: Counts, ours: Estates, theirs: Estates = {}): string {
  const rows = measures(counts).flatMap(([name, read, target]) => {
    const [value, other] = [read(ours), read(theirs)];
    if (!known(value)) return [];
    const most = typeof target === 'object' ? target.share * other : target;
    const judged = known(most) ? [`≤ ${figure(most)}`, verdict(value <= most)] : ['', ''];
    return [[name, figure(value), known(other) ? figure(other) : '', ...judged]];
  });
  return table(['Measure', 'This bundle', 'The other', 'Target', ''], rows).join('');
}
