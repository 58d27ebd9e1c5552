import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, lstatSync, readdirSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { writeFiles } from '../../src/manifests/write.js';
import { filesIn, folderWith } from '../cli/support.js';

const everything = (folder: string) => readdirSync(folder, { recursive: true }).sort();

/** Another process that writes two files into the folder. */
function writer(folder: string, { check = '', shell = '' }) {
  const code = `
    const { writeFiles } = await import(${JSON.stringify(new URL('../../src/manifests/write.ts', import.meta.url))});
    const files = ['a.yaml', 'new/b.yaml'].map((name) => [process.argv[1] + '/' + name, 'x'.repeat(5e6)]);
    await writeFiles(files, async () => { ${check} });`;
  const node = [process.execPath, '--import', 'tsx', '--input-type=module', '-e', code, folder];
  return spawn('sh', ['-c', `${shell} exec "$@"`, 'sh', ...node]);
}

describe('writeFiles', () => {
  it('keeps modes and links, and makes folders', async () => {
    const folder = folderWith({ 'real.yaml': 'old' });
    chmodSync(join(folder, 'real.yaml'), 0o640);
    symlinkSync('real.yaml', join(folder, 'link.yaml'));
    await writeFiles(['link.yaml', 'a/b/c.yaml'].map((name) => [join(folder, name), 'new']));
    expect(filesIn(folder)).toMatchObject({ 'real.yaml': 'new', 'a/b/c.yaml': 'new' });
    expect(lstatSync(join(folder, 'link.yaml')).isSymbolicLink()).toBe(true);
    expect(statSync(join(folder, 'real.yaml')).mode & 0o777).toBe(0o640);
  });

  it('writes no file if one cannot be written', async () => {
    const folder = folderWith({ 'a.yaml': 'old', taken: 'a file' });
    const writing = writeFiles(['a.yaml', 'new/b.yaml', 'taken/c.yaml'].map((name) => [join(folder, name), 'new']));
    await expect(writing).rejects.toThrow(/c\.yaml: a file is where a folder is needed.*Nothing was written/);
    expect([everything(folder), filesIn(folder)['a.yaml']]).toEqual([['a.yaml', 'taken'], 'old']);
  });

  it('leaves the old file when the new one is cut short', async () => {
    const folder = folderWith({ 'a.yaml': 'old' });
    const [status] = await once(writer(folder, { shell: 'trap "" XFSZ; ulimit -f 4000;' }), 'exit');
    expect([status, everything(folder), filesIn(folder)]).toEqual([1, ['a.yaml'], { 'a.yaml': 'old' }]);
  });

  it('leaves nothing behind at Ctrl-C', async () => {
    const folder = folderWith({ 'a.yaml': 'old' });
    const child = writer(folder, { check: 'console.log(); await new Promise((go) => setTimeout(go, 60_000));' });
    await once(child.stdout, 'data');
    expect(everything(folder)).toHaveLength(4);
    child.kill('SIGINT');
    const [, signal] = await once(child, 'exit');
    expect([signal, everything(folder), filesIn(folder)]).toEqual(['SIGINT', ['a.yaml'], { 'a.yaml': 'old' }]);
  });
});
