/** Reading users' files, with errors that name the file. */
import { createReadStream, readFileSync, statSync } from 'node:fs';
import { readdir, realpath, stat } from 'node:fs/promises';
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { FormatError } from '../formats/errors.js';
import { checkFileSize } from '../formats/limits.js';

const EXPLANATIONS: Record<string, [cause: string, fix: string]> = {
  ENOENT: ['there is no such file or folder', 'Check the path'],
  ENOTDIR: ['a file is where a folder is needed', 'Check the path'],
  EEXIST: ['a file is where a folder is needed', 'Check the path'],
  EISDIR: ['this is a folder', 'Name a file'],
  ENOSPC: ['the disk is full', 'Make room on it'],
  EACCES: ['permission was denied', 'Check its owner and mode'],
};

/** What the file system refused, in plain words. */
export function explained(file: string, error: unknown): unknown {
  const { code, message } = error as NodeJS.ErrnoException;
  return code ? new FormatError({ file }, ...(EXPLANATIONS[code] ?? [message, 'Check the path'])) : error;
}

export async function onPath<T>(file: string, task: (file: string) => T | Promise<T>): Promise<T> {
  try {
    return await task(file);
  } catch (error) {
    throw explained(file, error);
  }
}

/** Stops at the size limit, since a pipe does not say how long it is. */
export async function readAll(stream: AsyncIterable<Uint8Array | string>, file: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of stream) {
    const bytes = Buffer.from(chunk);
    checkFileSize((size += bytes.length), file);
    chunks.push(bytes);
  }
  return Buffer.concat(chunks);
}

/** An ordinary file is read at once, since thousands of small reads through the thread pool spend their time waiting. */
export const readBytes = (file: string) =>
  onPath(file, () => {
    const stats = statSync(file);
    if (!stats.isFile() || stats.size === 0) return readAll(createReadStream(file), file);
    checkFileSize(stats.size, file);
    return readFileSync(file);
  });

export const isFolder = (path: string) => onPath(path, () => statSync(path).isDirectory());

export const exists = (path: string) => stat(path).then(Boolean, () => false);

/** The paths in a folder, in an order that is the same on every machine. Hidden entries are left out. */
export async function entriesOf(folder: string): Promise<string[]> {
  const names = await onPath(folder, () => readdir(folder));
  const shown = names.filter((name) => !name.startsWith('.') && name !== 'node_modules');
  return shown.sort().map((name) => join(folder, name));
}

/** Git keeps no empty folder, so one is a submodule that was not fetched. A `.gitkeep` shows that it is meant to be empty. */
export const looksUnfetched = async (folder: string) =>
  (await onPath(folder, () => readdir(folder))).every((name) => name === '.git' || name === '.DS_Store');

const MAX_LINK_BYTES = 1024;

/** Where it cannot make a link, Git writes a file that holds the link's target, without an end of line. */
export async function looksLikeFolderLink(file: string, hops = 8): Promise<boolean> {
  const stats = await onPath(file, () => statSync(file));
  if (!stats.isFile() || stats.size === 0 || stats.size > MAX_LINK_BYTES || hops === 0) return false;
  const text = await readBytes(file).then(String, () => '\n');
  if (/\p{Cc}/u.test(text)) return false;
  const target = resolve(dirname(file), text);
  if (!(await exists(target))) return /^\.\.\/\S+$/.test(text);
  return (await isFolder(target)) || looksLikeFolderLink(target, hops - 1);
}

/** The files below a folder, by their relative paths with `/` between the parts. */
export async function filesBelow(folder: string): Promise<string[]> {
  const found = await onPath(folder, () => readdir(folder, { withFileTypes: true }));
  const files: string[] = [];
  for (const entry of found.filter(({ name }) => !name.startsWith('.') && name !== 'node_modules')) {
    if (!entry.isDirectory()) files.push(entry.name);
    else for (const below of await filesBelow(join(folder, entry.name))) files.push(`${entry.name}/${below}`);
  }
  return files.sort();
}

/**
 * Reads a file that another file names. It must lie under one of `roots`, links resolved: a manifest from a pull
 * request could otherwise put any file of the machine into a diff.
 */
export async function readWithin(roots: string[], file: string): Promise<Buffer> {
  const real = await onPath(file, () => realpath(file));
  for (const root of roots) {
    const path = relative(await realpath(root), real);
    if (path.split(sep)[0] !== '..' && !isAbsolute(path)) return readBytes(file);
  }
  throw new FormatError({ file }, `this file is outside ${roots.join(' and ')}`, 'Move it beside the manifests');
}
