/** The one writer of users' files. Each is replaced whole or not at all, and a failure or Ctrl-C leaves nothing behind. */
import { randomBytes } from 'node:crypto';
import {
  chmodSync,
  chownSync,
  mkdirSync,
  realpathSync,
  renameSync,
  rmdirSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { open } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import pLimit from 'p-limit';
import { onExit } from 'signal-exit';
import { listed } from '../text/words.js';
import { explained, onPath } from './files.js';

type Content = string | Uint8Array;

/** New contents wait beside their files, under hidden names that no command reads. */
class Staging {
  readonly #files: { file: string; target: string; temporary: string }[] = [];
  readonly #newFolders: string[] = [];
  readonly saved: string[] = [];

  /** Synchronous up to the flush, so that a signal finds every file that exists on the list. */
  async add(file: string, content: Content): Promise<void> {
    const before = statSync(file, { throwIfNoEntry: false });
    // A pipe or a device cannot be replaced, and a folder gives its error here.
    if (before && !before.isFile()) return writeFileSync(file, content);
    const target = before ? realpathSync(file) : resolve(file);
    this.#makeFolder(dirname(target));
    const temporary = join(dirname(target), `.octopus-operator-${randomBytes(6).toString('hex')}`);
    this.#files.push({ file, target, temporary });
    writeFileSync(temporary, content, { flag: 'wx', mode: before ? 0o600 : 0o666 });
    const handle = await open(temporary, 'r+');
    await handle.sync().finally(() => handle.close());
    if (!before) return;
    // Only root may give a file away, and only root would otherwise take one from its owner.
    if (process.getuid?.() === 0) chownSync(temporary, before.uid, before.gid);
    chmodSync(temporary, before.mode);
  }

  #makeFolder(folder: string): void {
    if (statSync(folder, { throwIfNoEntry: false })) return;
    this.#makeFolder(dirname(folder));
    mkdirSync(folder);
    this.#newFolders.unshift(folder);
  }

  /** Synchronous, so that Ctrl-C comes before all the files or after them. */
  commit(): void {
    for (const { file, target, temporary } of this.#files) {
      try {
        renameSync(temporary, target);
      } catch (error) {
        throw explained(file, error);
      }
      this.saved.push(file);
    }
  }

  discard(): void {
    for (const { temporary } of this.#files.slice(this.saved.length)) rmSync(temporary, { force: true });
    try {
      if (this.saved.length === 0) for (const folder of this.#newFolders) rmdirSync(folder);
    } catch {
      // Someone else has put a file there.
    }
  }
}

/**
 * Replaces no file until all are on the disk, and then in the order given. Modes and symbolic links stay.
 * @param check Runs just before that, and throws to stop it.
 */
export async function writeFiles(files: Iterable<[file: string, Content]>, check?: () => Promise<void>): Promise<void> {
  const staging = new Staging();
  const forget = onExit(() => staging.discard());
  try {
    const limit = pLimit(16);
    const outcomes = await Promise.allSettled(
      [...files].map(([file, content]) => limit(() => onPath(file, () => staging.add(file, content)))),
    );
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
    await check?.();
    staging.commit();
  } catch (cause) {
    staging.discard();
    const { saved } = staging;
    const state = saved.length > 0 ? `Only these were written: ${listed(saved, 50)}` : 'Nothing was written';
    throw new Error(`${(cause as Error).message} ${state}`, { cause });
  } finally {
    forget();
  }
}
