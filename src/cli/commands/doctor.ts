import { examine } from '../../workflows/doctor/examine.js';
import { examinationAsText, verdictOf } from '../report/doctor.js';
import { EXIT, type Terminal } from '../terminal.js';
import { accessOf, load, type FileFlags } from './flags.js';
import { cleanUpCommand, probeCommand, type ProbeFlags } from './probe.js';

interface Flags extends Partial<FileFlags>, ProbeFlags {
  probe?: boolean;
  cleanUp?: boolean;
  skipExport?: boolean;
}

const STATUS = { ok: EXIT.ok, findings: EXIT.notInSync, error: EXIT.error };

export async function doctorCommand(terminal: Terminal, flags: Flags): Promise<number> {
  if (flags.probe) return probeCommand(terminal, flags);
  if (flags.output) throw new Error('-o saves the report of --probe. To save this one, add --format json > FILE');
  if (flags.cleanUp) return cleanUpCommand(terminal, flags);
  if (flags.yes) throw new Error('--yes goes with --probe or --clean-up. Without them, doctor only reads');

  const { filename } = flags;
  const examination = await examine(await accessOf(terminal, flags), {
    env: terminal.host.env,
    load: filename && (() => load(terminal, { ...flags, filename })),
    skipExport: flags.skipExport,
    progress: (doing) => terminal.progress(doing),
  });
  terminal.result(
    flags.format === 'json'
      ? `${JSON.stringify(examination, undefined, 2)}\n`
      : examinationAsText(examination, terminal.colors('stdout')),
  );
  terminal.say(verdictOf(examination));
  return STATUS[examination.result];
}
