import { explain, type Question } from '../../analysis/explain.js';
import { LEVELS } from '../../analysis/lint/rules.js';
import { describeLocation } from '../../formats/errors.js';
import { isError } from '../../manifests/diagnostics.js';
import { writeFiles } from '../../manifests/write.js';
import { counted } from '../../text/words.js';
import { readFiles } from '../../workflows/analysis/files.js';
import { lintFiles, lintSpace } from '../../workflows/analysis/lint.js';
import { baselineText, readBaseline, readSettings } from '../../workflows/analysis/settings.js';
import { occurrencesOf } from '../../workflows/analysis/uses.js';
import { rename } from '../../workflows/rename/rename.js';
import { explanationAsText } from '../report/explain.js';
import { findingsAs } from '../report/lint.js';
import { EXIT, harmless, oneLine, type Terminal } from '../terminal.js';
import { accessOf, hasServer, loadOptionsOf, showDiagnostics, type FileFlags, type ServerFlags } from './flags.js';

interface LintFlags extends Partial<FileFlags>, ServerFlags {
  format: string;
  config?: string;
  baseline?: string;
  writeBaseline?: string;
}

export async function lintCommand(terminal: Terminal, flags: LintFlags): Promise<number> {
  const { filename, writeBaseline } = flags;
  if (!filename && !hasServer(terminal, flags)) throw new Error('Give files with -f, or a server with OCTOPUS_URL');
  const { rules, baseline: usual } = await readSettings(filename ?? [], flags.config);
  const file = writeBaseline ? undefined : (flags.baseline ?? usual);
  const options = { rules, baseline: file ? await readBaseline(file) : [] };
  const { findings, all, accepted, resources, warnings } = await (filename
    ? lintFiles(filename, { ...loadOptionsOf(terminal, { ...flags, filename }), ...options })
    : lintSpace({ ...(await accessOf(terminal, flags)), ...options }));
  for (const warning of warnings) terminal.warn(warning);
  if (writeBaseline && !findings.some(({ rule }) => rule === 'invalid-manifest')) {
    await writeFiles([[writeBaseline, baselineText(all)]]);
    terminal.say(`Wrote ${counted(all.length, 'finding')} to ${oneLine(writeBaseline)}`);
    return EXIT.ok;
  }
  terminal.result(findingsAs(flags.format, findings, terminal.colors('stdout')));
  const counts = LEVELS.map((level) => counted(findings.filter((each) => each.level === level).length, level));
  terminal.say(
    `${counts.join(', ')} in ${counted(resources, 'resource')}${accepted ? `; ${accepted} more in the baseline` : ''}`,
  );
  return findings.some(({ level }) => level === 'error') ? EXIT.notInSync : EXIT.ok;
}

const asJson = (result: object) => `${JSON.stringify(result, undefined, 2)}\n`;

async function readValid(terminal: Terminal, flags: FileFlags, everyVariant = false) {
  const files = await readFiles(flags.filename, { ...loadOptionsOf(terminal, flags), everyVariant });
  showDiagnostics(terminal, files.diagnostics);
  if (files.diagnostics.some(isError)) throw new Error('The files are not valid');
  return files;
}

type ExplainFlags = FileFlags & Omit<Question, 'project'> & { format: string };

export async function explainCommand(terminal: Terminal, flags: ExplainFlags, project: string): Promise<number> {
  const result = explain((await readValid(terminal, flags)).resources, { ...flags, project });
  terminal.result(flags.format === 'text' ? explanationAsText(result, terminal.colors('stdout')) : asJson(result));
  return EXIT.ok;
}

export async function usesCommand(
  terminal: Terminal,
  flags: FileFlags & { format: string },
  subject: string,
): Promise<number> {
  const files = await readValid(terminal, flags, true);
  const uses = await occurrencesOf(
    files.variants.map(({ resources }) => resources),
    subject,
    (file) => files.linesOf(file),
  );
  const lines = uses.map(
    ({ role, resource, field, ...place }) =>
      `${oneLine(`${describeLocation(place)}: ${role}: ${resource} ${field}`.trim())}\n`,
  );
  terminal.result(flags.format === 'text' ? lines.join('') : asJson({ uses }));
  terminal.say(counted(uses.filter(({ role }) => role !== 'definition').length, 'use'));
  return EXIT.ok;
}

export async function renameCommand(
  terminal: Terminal,
  flags: FileFlags & { dryRun?: boolean; allowUnmarked?: boolean },
  subject: string,
  wanted: string,
): Promise<number> {
  const { dryRun, allowUnmarked } = flags;
  const { files, patch, left, unsure, warnings } = await rename(flags.filename, subject, wanted, {
    ...loadOptionsOf(terminal, flags),
    dryRun,
    allowUnmarked,
  });
  if (patch === undefined) terminal.result(files.map((file) => `${oneLine(file)}\n`).join(''));
  else terminal.result(terminal.host.stdout.isTTY ? harmless(patch) : patch);
  for (const place of unsure)
    terminal.warn(`${describeLocation(place)}: the old name is still here. Check whether it means the same`);
  for (const warning of warnings) terminal.warn(warning);
  for (const place of left)
    terminal.error(
      `${describeLocation(place)}: this cannot be edited safely. Rename it there yourself before you apply`,
    );
  terminal.say(`${dryRun ? 'Would change' : 'Changed'} ${counted(files.length, 'file')}`);
  return left.length > 0 ? EXIT.notInSync : EXIT.ok;
}
