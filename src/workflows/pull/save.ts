/** Writes drafts so that each file is replaced whole or not at all, and nobody's edit is overwritten. */
import { randomBytes } from 'node:crypto';
import { lstat, mkdir, open, readFile, rename, rm, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { onPath } from '../../manifests/files.js';
import { listed } from '../../text/words.js';
import type { Draft } from './workspace.js';

/** Beside the file, so that a rename can replace it; hidden, so that no command reads it. */
async function stage({ real = '', original, bytes }: Draft, staged: string[]): Promise<void> {
  const before = original && (await stat(real));
  await mkdir(dirname(real), { recursive: true });
  const temporary = join(dirname(real), `.octopus-operator-${randomBytes(6).toString('hex')}`);
  const handle = await open(temporary, 'wx', before ? 0o600 : 0o666);
  staged.push(temporary);
  try {
    await handle.writeFile(bytes);
    if (before) {
      // Only root may give a file away, and only root would otherwise take one from its owner.
      await handle.chown(before.uid, before.gid).catch(() => undefined);
      await handle.chmod(before.mode);
    }
    await handle.sync();
  } finally {
    await handle.close();
  }
}

async function isAsRead({ name, original }: Draft): Promise<boolean> {
  if (!original) return !(await lstat(name).catch(() => undefined));
  return (await readFile(name).catch(() => undefined))?.equals(original) ?? false;
}

/** @param all Every file that was read. The changes were verified against these, so they must all be as they were. */
export async function saveDrafts(changed: Draft[], all: Draft[]): Promise<void> {
  if (changed.length === 0) return;
  const staged: string[] = [];
  const saved: string[] = [];
  // New files go first, so that no kustomization lists one that is not there.
  const inOrder = changed.toSorted((a, b) => Number(!!a.original) - Number(!!b.original));
  try {
    for (const draft of inOrder) await onPath(draft.name, () => stage(draft, staged));
    const moved: string[] = [];
    for (const draft of all) if (draft.real && !(await isAsRead(draft))) moved.push(draft.name);
    if (moved.length > 0) throw new Error(`${listed(moved)} changed while this ran. Run it again.`);
    for (const [index, { name, real = '' }] of inOrder.entries()) {
      await onPath(name, () => rename(staged[index]!, real));
      saved.push(name);
    }
  } catch (cause) {
    const state = saved.length > 0 ? `Only these were written: ${listed(saved, 50)}` : 'Nothing was written';
    throw new Error(`${(cause as Error).message} ${state}`, { cause });
  } finally {
    for (const temporary of staged) await rm(temporary, { force: true });
  }
}
