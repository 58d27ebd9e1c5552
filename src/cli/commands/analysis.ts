import { explain, type Question } from '../../analysis/explain.js';
import { LEVELS } from '../../analysis/lint/rules.js';
import { isError } from '../../manifests/diagnostics.js';
import { writeFiles } from '../../manifests/write.js';
import { counted } from '../../text/words.js';
import { readFiles } from '../../workflows/analysis/files.js';
import { lintFiles, lintSpace } from '../../workflows/analysis/lint.js';
import { baselineText, readBaseline, readSettings } from '../../workflows/analysis/settings.js';
import { explanationAsText } from '../report/explain.js';
import { findingsAs } from '../report/lint.js';
import { EXIT, oneLine, type Terminal } from '../terminal.js';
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

type ExplainFlags = FileFlags & Omit<Question, 'project'> & { format: string };

export async function explainCommand(terminal: Terminal, flags: ExplainFlags, project: string): Promise<number> {
  const { resources, diagnostics } = await readFiles(flags.filename, loadOptionsOf(terminal, flags));
  showDiagnostics(terminal, diagnostics);
  if (diagnostics.some(isError)) return EXIT.error;
  const result = explain(resources, { ...flags, project });
  const isText = flags.format === 'text';
  terminal.result(
    isText ? explanationAsText(result, terminal.colors('stdout')) : `${JSON.stringify(result, undefined, 2)}\n`,
  );
  return EXIT.ok;
}
