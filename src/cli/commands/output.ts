import { join } from 'node:path';
import { writeYaml } from '../../formats/yaml.js';
import { layOut } from '../../workflows/export/layout.js';
import { sizeWarnings } from '../../workflows/export/size.js';
import { filesBelow } from '../../manifests/files.js';
import { writeFiles } from '../../manifests/write.js';
import type { Rendered } from '../../manifests/render.js';
import type { Terminal } from '../terminal.js';
import { counted, listed } from '../../text/words.js';

export interface OutputFlags {
  output?: string;
  scriptFiles?: boolean;
}

const isOneFile = (output: string) => /\.ya?ml$/i.test(output);

/** Says so before any slow work when the flags do not fit together. */
export function checkOutput({ output, scriptFiles }: OutputFlags): void {
  if (scriptFiles && (!output || isOneFile(output))) throw new Error('--script-files needs a folder. Add -o FOLDER');
}

/** Files of an earlier run are replaced, but never deleted: the folder may hold a person's own. */
export async function writeFolder(terminal: Terminal, folder: string, files: Map<string, string>, ours: RegExp) {
  await writeFiles([...files].map(([path, text]) => [join(folder, path), text]));
  const others = (await filesBelow(folder)).filter((path) => ours.test(path) && !files.has(path));
  if (others.length > 0)
    terminal.warn(
      `${folder} also holds ${listed(others)}. They were left as they are. Before you remove a manifest, check that it has no deletionPolicy: Delete.`,
    );
  terminal.say(`Wrote ${counted(files.size, 'file')} to ${folder}`);
}

export async function writeManifests(terminal: Terminal, manifests: Rendered[], flags: OutputFlags): Promise<void> {
  const { output, scriptFiles } = flags;
  for (const warning of sizeWarnings(manifests, !!scriptFiles)) terminal.warn(warning);
  if (output === undefined || output === '-') return terminal.result(writeYaml(manifests));
  if (!isOneFile(output))
    return writeFolder(terminal, output, layOut(manifests, { scriptFiles }), /\.ya?ml$|^scripts\//);
  await writeFiles([[output, writeYaml(manifests)]]);
  terminal.say(`Wrote ${counted(manifests.length, 'manifest')} to ${output}`);
}
