import { basename, dirname, join } from 'node:path';
import { writeYaml } from '../../formats/yaml.js';
import { Folder } from '../../workflows/export/folder.js';
import { ManifestFile, type FileOptions } from '../../workflows/export/manifest-file.js';
import { sizeWarnings } from '../../workflows/export/size.js';
import { refuseToDeclareTwice } from '../../workflows/export/twins.js';
import { Written } from '../../workflows/export/written.js';
import { filesBelow } from '../../manifests/files.js';
import { writeFiles } from '../../manifests/write.js';
import type { Rendered } from '../../manifests/render.js';
import type { Terminal } from '../terminal.js';
import { groupBy } from '../../text/group.js';
import { counted, listed } from '../../text/words.js';

export interface OutputFlags {
  output?: string;
  scriptFiles?: boolean;
  overwrite?: boolean;
}

interface Options extends OutputFlags, FileOptions {
  /** What to do about an edit that is in the way. Without it, the output is not for editing, and is simply replaced. */
  onConflict?: string;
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
  along: [file: string, text: string][] = [],
) {
  const placed = [...files].map(([path, content]): [string, string | Buffer] => [join(folder, path), content]);
  await writeFiles([...placed, ...along]);
  const others = (await filesBelow(folder)).filter((path) => ours.test(path) && !files.has(path));
  if (others.length > 0)
    terminal.warn(
      `${folder} also holds ${listed(others)}. They were left as they are. Before you remove a manifest, check that it has no deletionPolicy: Delete.`,
    );
  terminal.say(`Wrote ${counted(files.size, 'file')} to ${folder}`);
}

function warnOfKept(terminal: Terminal, place: string, kept: string[], { edited }: Written): void {
  if (kept.length > 0)
    terminal.warn(
      `These stay as the ${place} had them, since this run did not read them in full: ${listed(kept, 20)}.`,
    );
  if (edited.length > 0)
    terminal.warn(`These stay as you edited them. Add --overwrite to discard the edits: ${listed(edited, 20)}.`);
}

/** The file of digests, to write along. @throws when the run would write over an edit. */
function digestsOf(written: Written, { onConflict }: Options): [string, string][] {
  if (!onConflict) return [];
  written.refuseConflicts(onConflict);
  return [written.file];
}

export async function writeManifests(terminal: Terminal, manifests: Rendered[], options: Options) {
  const { output, scriptFiles, folderOf = () => '', extras = [] } = options;
  for (const warning of sizeWarnings(manifests, !!scriptFiles)) terminal.warn(warning);
  if (!output || output === '-') return terminal.result(writeYaml(manifests));
  const isFile = /\.ya?ml$/i.test(output);
  const written = await Written.in(isFile ? dirname(output) : output, options.overwrite || !options.onConflict);
  if (isFile) {
    const file = await ManifestFile.open(basename(output), written, options);
    await writeFiles([[output, file.with(manifests)], ...digestsOf(written, options)]);
    warnOfKept(terminal, 'file', file.kept, written);
    return terminal.say(`Wrote ${counted(manifests.length, 'manifest')} to ${output}`);
  }
  const folder = new Folder(written, options);
  for (const [path, text] of extras) await folder.addText(path, text);
  for (const [below, group] of groupBy(manifests, folderOf)) await folder.add(below, group);
  await refuseToDeclareTwice(output, manifests, folder.files);
  const digests = digestsOf(written, options);
  warnOfKept(terminal, 'folder', folder.kept, written);
  await writeFolder(terminal, output, folder.files, /(?<!kustomizeconfig)\.ya?ml$|(^|\/)scripts\//, digests);
}
