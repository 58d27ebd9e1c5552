import { relative, sep } from 'node:path';
import type { PruneOptions } from '../../workflows/undeclared/prune.js';
import { isError } from '../../manifests/diagnostics.js';
import { readSettings } from '../../workflows/analysis/settings.js';
import { diffAsMarkdown } from '../report/markdown.js';
import { asJson, errorsOf, notesOf, PLANNED, summaryOf } from '../report/summary.js';
import { actionsAsText, diffAsText, leavingAsText } from '../report/text.js';
import { applyManifests } from '../../workflows/sync/apply.js';
import { diffManifests } from '../../workflows/sync/diff.js';
import { releaseManifests } from '../../workflows/sync/release.js';
import { hasDifferences, hasFailures, type Report } from '../../workflows/sync/result.js';
import { EXIT, oneLine, type Terminal } from '../terminal.js';
import { accessOf, load, showDiagnostics, tryLoad, type FileFlags, type ServerFlags } from './flags.js';
import { diffVariants } from './variants.js';

interface Flags extends FileFlags, ServerFlags {
  format: string;
  /** kubectl's spelling of `format`. */
  output?: string;
  base?: string[];
  against?: string;
  prune?: boolean;
  delete?: boolean;
  yes?: boolean;
  allowDestructive?: boolean;
}

function pruneOf(flags: Flags): PruneOptions | undefined {
  if (flags.delete && !flags.prune) throw new Error('--delete deletes what --prune finds. Give both, or neither');
  return flags.prune ? { delete: flags.delete } : undefined;
}

const confirmation = (terminal: Terminal, flags: Flags) => async (report: Report, url: string) => {
  terminal.say(`On ${oneLine(url)}:`);
  for (const section of leavingAsText(report, terminal.colors('stderr'))) terminal.say(section);
  if (flags.yes) return;
  for (const warning of report.warnings) terminal.warn(warning);
  if (!terminal.host.stdin.isTTY || flags.filename.includes('-'))
    throw new Error('There is no terminal to ask on. Add --yes to delete these. Nothing was written');
  await terminal.confirm();
};

/** How far a path lies below the working directory. The base is taken to lie as far below the top of its own checkout. */
function depthOf(path: string): number {
  const folders = relative('.', path).split(sep).filter(Boolean);
  return path === '-' || folders[0] === '..' ? 0 : folders.length;
}

/** What the earlier revision warns of is no longer the user's concern. */
async function loadBase(terminal: Terminal, flags: Flags, filename: string[]) {
  if (filename.includes('-') && flags.filename.includes('-'))
    throw new Error('Only one of -f and --base can read standard input. Give the other a file, or <(command)');
  const levelsUp = Math.max(...flags.filename.map(depthOf));
  const { set, diagnostics } = await tryLoad(
    terminal,
    { ...flags, filename },
    { mayBeEmpty: true, mindGaps: flags.prune, expandSuspended: true, levelsUp },
  );
  showDiagnostics(terminal, diagnostics.filter(isError));
  if (!set && flags.prune) throw new Error('The files of --base are not valid. Nothing was done');
  return set;
}

function conclude(terminal: Terminal, report: Report, summary: string, withNotes: boolean): void {
  const { dim } = terminal.colors('stderr');
  for (const note of withNotes ? notesOf(report) : []) terminal.say(`${dim('note:')} ${oneLine(note)}`);
  for (const warning of report.warnings) terminal.warn(warning);
  for (const error of errorsOf(report)) terminal.error(error);
  terminal.say(summary);
}

export async function diffCommand(terminal: Terminal, flags: Flags): Promise<number> {
  if (flags.against) return diffVariants(terminal, flags, flags.against, flags.output ?? flags.format);
  const prune = pruneOf(flags);
  // With a base, a change may remove every manifest.
  const set = await load(terminal, flags, { mayBeEmpty: !!flags.base && !prune, mindGaps: flags.prune });
  const base = flags.base && (await loadBase(terminal, flags, flags.base));
  const onProgress = terminal.progress('Comparing');
  const { rules } = await readSettings(flags.filename);
  const report = await diffManifests(set, {
    lint: { rules },
    ...(await accessOf(terminal, flags)),
    // With --prune it previews apply, to which the base only tells what to keep.
    ...(prune ? { prune: { ...prune, base } } : { base }),
    onProgress,
    allowDestructive: flags.allowDestructive,
  });
  const isBlind = flags.base && !base;
  if (isBlind)
    report.warnings.unshift('The files of --base are not valid, so REMOVALS ARE NOT SHOWN. Look for them yourself');
  const format = flags.output ?? flags.format;
  if (format === 'text') terminal.result(diffAsText(report, terminal.colors('stdout')));
  else terminal.result(format === 'json' ? asJson(report) : diffAsMarkdown(report));
  conclude(terminal, report, summaryOf(report, PLANNED), format === 'text');
  if (isBlind || hasFailures(report)) return EXIT.error;
  return hasDifferences(report) ? EXIT.notInSync : EXIT.ok;
}

const writing = (doing: string, task: typeof applyManifests) => async (terminal: Terminal, flags: Flags) => {
  const prune = pruneOf(flags);
  if (flags.base && !prune) throw new Error('--base tells --prune --delete what to keep. Add those, or leave it out');
  const set = await load(terminal, flags, { mindGaps: flags.prune });
  const base = flags.base && (await loadBase(terminal, flags, flags.base));
  const report = await task(set, {
    ...(await accessOf(terminal, flags)),
    prune: prune && { ...prune, base, confirm: confirmation(terminal, flags) },
    onProgress: terminal.progress(doing),
    allowDestructive: flags.allowDestructive,
  });
  const isText = flags.format === 'text';
  terminal.result(isText ? actionsAsText(report, terminal.colors('stdout')) : asJson(report));
  conclude(terminal, report, summaryOf(report), isText);
  return hasFailures(report) ? EXIT.notInSync : EXIT.ok;
};

export const applyCommand = writing('Applying', applyManifests);
export const releaseCommand = writing('Releasing', releaseManifests);
