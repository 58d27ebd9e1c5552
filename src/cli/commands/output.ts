import { join } from 'node:path';
import { writeYaml } from '../../formats/yaml.js';
import { fileFor, filesFor, refuseToDeclareTwice, type FolderOptions } from '../../workflows/export/folder.js';
import { sizeWarnings } from '../../workflows/export/size.js';
import { filesBelow } from '../../manifests/files.js';
import { writeFiles } from '../../manifests/write.js';
import type { Rendered } from '../../manifests/render.js';
import type { Terminal } from '../terminal.js';
import { groupBy } from '../../text/group.js';
import { counted, listed } from '../../text/words.js';

export interface OutputFlags {
  output?: string;
  scriptFiles?: boolean;
}

/** What only a folder can take. */
interface ForFolder extends Pick<FolderOptions, 'isUnread' | 'isAnother'> {
  /** Sorts the manifests into folders that each stand alone. */
  folderOf?: (manifest: Rendered) => string;
  /** More files, by their paths. */
  extras?: [string, string][];
}

export const isToFolder = (output?: string): output is string => !!output && !/^-$|\.ya?ml$/i.test(output);

/** Says so before any slow work when the flags do not fit together. */
export function checkOutput({ output, scriptFiles }: OutputFlags): void {
  if (scriptFiles && !isToFolder(output)) throw new Error('--script-files needs a folder. Add -o FOLDER');
}

/** Files of an earlier run are replaced, but never deleted: the folder may hold a person's own. */
export async function writeFolder(
  terminal: Terminal,
  folder: string,
  files: Map<string, string | Buffer>,
  ours: RegExp,
) {
  await writeFiles([...files].map(([path, content]) => [join(folder, path), content]));
  const others = (await filesBelow(folder)).filter((path) => ours.test(path) && !files.has(path));
  if (others.length > 0)
    terminal.warn(
      `${folder} also holds ${listed(others)}. They were left as they are. Before you remove a manifest, check that it has no deletionPolicy: Delete.`,
    );
  terminal.say(`Wrote ${counted(files.size, 'file')} to ${folder}`);
}

function warnOfKept(terminal: Terminal, place: string, kept: string[]): void {
  if (kept.length > 0)
    terminal.warn(
      `These stay as the ${place} had them, since this run did not read them in full: ${listed(kept, 20)}.`,
    );
}

export async function writeManifests(terminal: Terminal, manifests: Rendered[], options: OutputFlags & ForFolder) {
  const { output, scriptFiles, folderOf = () => '', extras } = options;
  for (const warning of sizeWarnings(manifests, !!scriptFiles)) terminal.warn(warning);
  if (!output || output === '-') return terminal.result(writeYaml(manifests));
  if (/\.ya?ml$/i.test(output)) {
    const { content, kept } = await fileFor(output, manifests, options);
    await writeFiles([[output, content]]);
    warnOfKept(terminal, 'file', kept);
    return terminal.say(`Wrote ${counted(manifests.length, 'manifest')} to ${output}`);
  }
  const all = new Map<string, string | Buffer>(extras);
  const allKept: string[] = [];
  for (const [folder, group] of groupBy(manifests, folderOf)) {
    const { files, kept } = await filesFor(join(output, folder), group, options);
    for (const [path, content] of files) all.set(folder ? `${folder}/${path}` : path, content);
    allKept.push(...kept);
  }
  await refuseToDeclareTwice(output, manifests, all);
  warnOfKept(terminal, 'folder', allKept);
  await writeFolder(terminal, output, all, /\.ya?ml$|(^|\/)scripts\//);
}
