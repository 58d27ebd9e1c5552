import { hasLeftovers, pullManifests, type PullOptions } from '../../workflows/pull/pull.js';
import { leftAsText, notesOf, pulledAsMarkdown, pulledAsText, summaryOf } from '../report/pull.js';
import { wasLeft } from '../../workflows/pull/result.js';
import { Workspace } from '../../workflows/pull/workspace.js';
import { EXIT, harmless, oneLine, type Terminal } from '../terminal.js';
import { counted } from '../../text/words.js';
import { accessOf, load, loadOptionsOf, type FileFlags, type ServerFlags } from './flags.js';

interface Flags
  extends
    FileFlags,
    ServerFlags,
    Pick<PullOptions, 'new' | 'dryRun' | 'driftPolicy' | 'overwrite' | 'includePasswords'> {
  format: string;
}

export async function pullCommand(terminal: Terminal, flags: Flags): Promise<number> {
  const { filename, dryRun, driftPolicy, overwrite, includePasswords, format } = flags;
  if (filename.every((path) => path === '-'))
    throw new Error('pull rewrites files, which standard input is not. Give -f a file or a folder');
  const workspace = new Workspace(filename, loadOptionsOf(terminal, flags));
  const set = await load(terminal, flags, { drafts: workspace });
  const options = {
    new: flags.new,
    dryRun,
    driftPolicy,
    overwrite,
    includePasswords,
    onProgress: terminal.progress('Comparing'),
  };
  const report = await pullManifests(set, workspace, { ...(await accessOf(terminal, flags)), ...options });

  const colors = terminal.colors('stderr');
  const { patch, files } = report;
  if (format === 'json') terminal.result(`${JSON.stringify(report, undefined, 2)}\n`);
  else if (format === 'markdown') terminal.result(pulledAsMarkdown(report));
  else if (patch === undefined) terminal.result(pulledAsText(report, terminal.colors('stdout')));
  // Anywhere but on a screen, a patch needs its bytes as they are.
  else terminal.result(terminal.host.stdout.isTTY ? harmless(patch.replaceAll('\r\n', '\n')) : patch);

  for (const note of notesOf(report)) terminal.say(`${colors.dim('note:')} ${oneLine(note)}`);
  for (const warning of report.warnings) terminal.warn(warning);
  for (const resource of report.resources.filter(wasLeft)) terminal.say(leftAsText(resource, colors));
  terminal.say(`${summaryOf(report)}. ${dryRun ? 'Would write' : 'Wrote'} ${counted(files.length, 'file')}`);
  return hasLeftovers(report) ? EXIT.notInSync : EXIT.ok;
}
