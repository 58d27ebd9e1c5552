import { isError } from '../../manifests/diagnostics.js';
import { renderManifests } from '../../manifests/render.js';
import { EXIT, type Terminal } from '../terminal.js';
import { counted } from '../../text/words.js';
import { load, showDiagnostics, tryLoad, type FileFlags } from './flags.js';
import { writeManifests } from './output.js';

export async function validateCommand(terminal: Terminal, flags: FileFlags & { format: string }): Promise<number> {
  const { set, diagnostics } = await tryLoad(terminal, flags, { offline: true });
  if (flags.format === 'json') {
    const result = { valid: !!set, manifests: set?.resources.length, diagnostics };
    terminal.result(`${JSON.stringify(result, undefined, 2)}\n`);
  } else {
    showDiagnostics(terminal, diagnostics);
    const errors = diagnostics.filter(isError).length;
    terminal.say(
      set ? `Valid: ${counted(set.resources.length, 'manifest')}` : `Not valid: ${counted(errors, 'error')}`,
    );
  }
  return set ? EXIT.ok : EXIT.notInSync;
}

export async function renderCommand(terminal: Terminal, flags: FileFlags & { output?: string }): Promise<number> {
  await writeManifests(terminal, renderManifests(await load(terminal, flags)), flags);
  return EXIT.ok;
}
