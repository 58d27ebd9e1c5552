import { OCL_KINDS } from '../../formats/ocl/index.js';
import { shielded } from '../../workflows/export/substitution.js';
import { exportOclFolder, importOclFolder } from '../../workflows/ocl/folders.js';
import { EXIT, oneLine, type Terminal } from '../terminal.js';
import { accessOf, hasServer, load, type FileFlags, type ServerFlags } from './flags.js';
import { checkOutput, writeFolder, writeManifests, type OutputFlags } from './output.js';

interface OptionalServer extends ServerFlags {
  offline?: boolean;
}

const serverOf = (terminal: Terminal, flags: OptionalServer) =>
  !flags.offline && hasServer(terminal, flags) ? accessOf(terminal, flags) : undefined;

interface ImportFlags extends OptionalServer, OutputFlags {
  name?: string;
  encoding?: string;
}

export async function oclImportCommand(terminal: Terminal, flags: ImportFlags, folder: string): Promise<number> {
  checkOutput(flags);
  const { name, encoding } = flags;
  const server = await serverOf(terminal, flags);
  const { manifests, warnings, named } = await importOclFolder(folder, { name, encoding, server });
  // OCL says nothing of a project's channels and triggers.
  const isUnread = (title: string) => !OCL_KINDS.includes(title.split(' ')[0]!);
  const onConflict = 'Write somewhere else and merge the two';
  await writeManifests(terminal, manifests.map(shielded), { ...flags, isUnread, onConflict });
  for (const [id, found] of named) terminal.say(oneLine(`${id} is "${found}" on ${server?.url}`));
  for (const warning of warnings) terminal.warn(warning);
  return EXIT.ok;
}

interface ExportFlags extends OptionalServer, FileFlags {
  output: string;
  project?: string;
}

export async function oclExportCommand(terminal: Terminal, flags: ExportFlags): Promise<number> {
  const set = await load(terminal, flags);
  const server = await serverOf(terminal, flags);
  const { files, warnings } = await exportOclFolder(set, { project: flags.project, server, folder: flags.output });
  await writeFolder(terminal, flags.output, files, /\.ocl$/i);
  for (const warning of warnings) terminal.warn(warning);
  return EXIT.ok;
}
