/** From flags and the environment to what the library takes. */
import { describeDiagnostic, InvalidManifests, isError, type Diagnostic } from '../../manifests/diagnostics.js';
import { loadEveryVariant, loadManifests, type LoadOptions } from '../../manifests/load.js';
import type { ManifestSet } from '../../manifests/set.js';
import { accessFrom, readerOf } from '../../workflows/server.js';
import type { Terminal } from '../terminal.js';
import { counted } from '../../text/words.js';

export interface FileFlags {
  filename: string[];
  namespace?: string;
  encoding?: string;
  variant?: string;
}

export interface ServerFlags {
  url?: string;
  apiKey?: string;
  space?: string;
  caFile?: string;
  installation?: string;
}

const MAX_SHOWN = 100;

export function showDiagnostics(terminal: Terminal, diagnostics: Diagnostic[]): void {
  const shown = [...diagnostics.filter(isError), ...diagnostics.filter((each) => !isError(each))].slice(0, MAX_SHOWN);
  for (const each of shown) terminal[isError(each) ? 'error' : 'warn'](describeDiagnostic(each));
  if (diagnostics.length > shown.length) terminal.say(`... and ${diagnostics.length - shown.length} more`);
}

export function loadOptionsOf(terminal: Terminal, flags: FileFlags & ServerFlags): LoadOptions {
  const inSpace = readerOf(() => accessOf(terminal, flags));
  const { env, stdin } = terminal.host;
  const { namespace, encoding, variant = env.OCTOPUS_VARIANT || undefined, url = env.OCTOPUS_URL } = flags;
  return { namespace, encoding, variant, url, stdin, env, inSpace };
}

/** Without a set when the files are not valid. */
export async function tryLoad(terminal: Terminal, flags: FileFlags & ServerFlags, more?: LoadOptions) {
  try {
    const set = await loadManifests(flags.filename, { ...loadOptionsOf(terminal, flags), ...more });
    return { set, diagnostics: set.warnings };
  } catch (error) {
    if (!(error instanceof InvalidManifests)) throw error;
    return { diagnostics: error.diagnostics };
  }
}

/** Without `sets` when the files are not valid in every variant. It reaches nothing outside them. */
export async function tryLoadEvery(terminal: Terminal, flags: FileFlags, names?: string[]) {
  try {
    const options = { ...loadOptionsOf(terminal, flags), offline: true };
    const { sets, count, warnings } = await loadEveryVariant(flags.filename, options, names);
    return { sets, count, diagnostics: warnings };
  } catch (error) {
    if (!(error instanceof InvalidManifests)) throw error;
    return { diagnostics: error.diagnostics };
  }
}

export async function load(terminal: Terminal, flags: FileFlags, more?: LoadOptions): Promise<ManifestSet> {
  const { set, diagnostics } = await tryLoad(terminal, flags, more);
  showDiagnostics(terminal, diagnostics);
  if (!set)
    throw new Error(`The manifests have ${counted(diagnostics.filter(isError).length, 'error')}. Nothing was done`);
  return set;
}

export const hasServer = ({ host }: Terminal, flags: ServerFlags) => !!(flags.url ?? host.env.OCTOPUS_URL);

export const accessOf = ({ host }: Terminal, flags: ServerFlags) => accessFrom(flags, host.env);
