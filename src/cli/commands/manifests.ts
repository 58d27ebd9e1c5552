import { isError } from '../../manifests/diagnostics.js';
import { renderManifests } from '../../manifests/render.js';
import { EXIT, type Terminal } from '../terminal.js';
import { counted, listed } from '../../text/words.js';
import { load, showDiagnostics, tryLoadEvery, type FileFlags } from './flags.js';
import { writeManifests } from './output.js';

export async function validateCommand(terminal: Terminal, flags: FileFlags & { format: string }): Promise<number> {
  const { sets, count, diagnostics } = await tryLoadEvery(terminal, flags);
  const variants = sets?.flatMap(({ variant }) => variant ?? []) ?? [];
  if (flags.format === 'json') {
    const result = { valid: !!sets, manifests: count, ...(variants.length > 0 && { variants }), diagnostics };
    terminal.result(`${JSON.stringify(result, undefined, 2)}\n`);
  } else {
    showDiagnostics(terminal, diagnostics);
    const errors = diagnostics.filter(isError).length;
    terminal.say(
      sets
        ? `Valid: ${counted(count, 'manifest')}${variants.length > 0 ? `, as ${listed(variants)}` : ''}`
        : `Not valid: ${counted(errors, 'error')}`,
    );
  }
  return sets ? EXIT.ok : EXIT.notInSync;
}

export async function renderCommand(terminal: Terminal, flags: FileFlags & { output?: string }): Promise<number> {
  await writeManifests(terminal, renderManifests(await load(terminal, flags, { keepVariants: true })), flags);
  return EXIT.ok;
}
