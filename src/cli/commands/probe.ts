/** The two forms of doctor that write. Each asks first, and outlives a signal until it has tidied up. */
import type { Reply, Space } from '../../octopus/index.js';
import { messageOf } from '../../workflows/doctor/check.js';
import { askRoot, mayBeOctopus, noAnswer, notOctopus } from '../../workflows/doctor/contact.js';
import { findScratch, removeStanding, titleOf } from '../../workflows/doctor/probe/clean-up.js';
import { Fence, newRun } from '../../workflows/doctor/probe/fence.js';
import { Interrupted } from '../../workflows/doctor/probe/lab.js';
import { probe, type ProbeOutcome } from '../../workflows/doctor/probe/probe.js';
import { probeAsText } from '../report/doctor.js';
import { writeFiles } from '../../manifests/write.js';
import { requireSpace, withServer } from '../../workflows/server.js';
import { EXIT, oneLine, type Terminal } from '../terminal.js';
import { counted } from '../../text/words.js';
import { accessOf, type ServerFlags } from './flags.js';

export interface ProbeFlags extends ServerFlags {
  format: string;
  yes?: boolean;
  output?: string;
}

interface Site {
  space: Space;
  fence: Fence;
  anonymousRoot: Reply;
  /** The space and the server, for people. */
  where: string;
}

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const CLEAN_UP = 'octopus-operator doctor --clean-up';

async function onSite(terminal: Terminal, flags: ProbeFlags, task: (site: Site) => Promise<number>): Promise<number> {
  if (!flags.yes && !terminal.host.stdin.isTTY)
    throw new Error('This writes to Octopus, and there is no terminal to ask on. Add --yes to go ahead without asking');
  const access = await accessOf(terminal, flags);
  const root = await askRoot(access).catch(noAnswer);
  if ('check' in root || !mayBeOctopus(root)) {
    const { message, advice } = 'check' in root ? root : notOctopus(root);
    throw new Error(`Cannot use ${access.url}. ${message}. ${advice}`);
  }
  const fence = new Fence();
  return withServer({ ...access, filter: fence }, async (server) => {
    const { Id, Name } = await requireSpace(server, access.space);
    const where = oneLine(`space "${Name}" of ${server.url}`);
    return task({ space: server.space(Id), fence, anonymousRoot: root, where });
  });
}

/** Later signals change nothing: a wrapper such as npx passes on the one that the terminal has already sent. */
async function despiteSignals<T>(terminal: Terminal, task: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const stop = new AbortController();
  function onSignal() {
    stop.abort();
    terminal.say('Stopping, once the scratch objects are removed.');
  }
  for (const signal of SIGNALS) terminal.host.on?.(signal, onSignal);
  try {
    return await task(stop.signal);
  } finally {
    for (const signal of SIGNALS) terminal.host.off?.(signal, onSignal);
  }
}

function sayLeft(terminal: Terminal, left: string[]): void {
  for (const each of left) terminal.error(`Left in Octopus: ${each}`);
  if (left.length > 0) terminal.say(`Remove what is left in the portal, or with: ${CLEAN_UP}`);
}

async function conclude(terminal: Terminal, flags: ProbeFlags, outcome: ProbeOutcome): Promise<number> {
  const { report, error, left, refusals } = outcome;
  const json = `${JSON.stringify(report, undefined, 2)}\n`;
  if (report) terminal.result(flags.format === 'json' ? json : probeAsText(report, terminal.colors('stdout')));
  else terminal.error(error instanceof Interrupted ? 'Interrupted, so there is no report' : messageOf(error));
  for (const refusal of refusals) terminal.warn(`Octopus said: ${refusal}`);
  sayLeft(terminal, left);
  if (left.length === 0) terminal.say('Nothing that the probe made is left in Octopus.');
  if (!report) return EXIT.error;

  if (flags.output) await writeFiles([[flags.output, json]]);
  const unknown = Object.values(report.unknown);
  const saved = flags.output ? `It is in ${oneLine(flags.output)}` : 'To save it for a bug report, add -o FILE';
  const settled = `${counted(Object.keys(report.quirks).length, 'behaviour')} settled, ${unknown.length} unknown.`;
  terminal.say(
    `${settled} The report holds no names, addresses or secrets.${flags.format === 'json' && !flags.output ? '' : ` ${saved}.`}`,
  );
  const lacksPermission = unknown.some(({ cause }) => cause === 'permission');
  if (lacksPermission) terminal.say('To settle more, grant what the report names, or use the key of a space manager.');
  return left.length > 0 || lacksPermission ? EXIT.notInSync : EXIT.ok;
}

export const probeCommand = (terminal: Terminal, flags: ProbeFlags) =>
  onSite(terminal, flags, async ({ where, ...site }) => {
    for (const each of await findScratch(site.space))
      terminal.warn(`Another probe made ${titleOf(each)}. If that was killed, run: ${CLEAN_UP}`);
    const run = newRun();
    terminal.say(
      [
        `In ${where}, the probe will:`,
        `  - make two projects and a tenant, with names that begin with ${run}`,
        '  - save steps, variables, channels and a runbook in those projects, and run none of them',
        '  - delete all of that again, also if you interrupt it',
        'It changes nothing else. Its writes stay in the audit log, and subscriptions may announce them.',
        'While they exist, the projects and the tenant count towards the licence.\n',
      ].join('\n'),
    );
    if (!flags.yes) await terminal.confirm();
    const outcome = await despiteSignals(terminal, (signal) =>
      probe({ ...site, run, signal }, terminal.progress('Probing')),
    );
    return conclude(terminal, flags, outcome);
  });

export const cleanUpCommand = (terminal: Terminal, flags: ProbeFlags) =>
  onSite(terminal, flags, async ({ space, fence, where }) => {
    const found = await findScratch(space);
    let left: string[] = [];
    if (found.length > 0) {
      terminal.say(`In ${where}, a probe made these. Unless it is still running, they can be deleted:`);
      for (const each of found) terminal.say(`  - ${oneLine(titleOf(each))}`);
      if (!flags.yes) await terminal.confirm();
      const runs = found.map(({ run }) => run);
      fence.open(space.id, runs);
      // One that someone has renamed meanwhile is theirs now.
      await findScratch(space);
      left = await despiteSignals(terminal, () => removeStanding(space, fence));
    }
    if (flags.format === 'json')
      terminal.result(`${JSON.stringify({ found: found.map(titleOf), left }, undefined, 2)}\n`);
    sayLeft(terminal, left);
    if (left.length === 0) terminal.say(`The user sees nothing of any probe left in ${where}.`);
    return left.length > 0 ? EXIT.notInSync : EXIT.ok;
  });
