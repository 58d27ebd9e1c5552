/** Runs commands in this process, on files in a temporary folder and against a simulator. */
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { Readable } from 'node:stream';
import { onTestFinished } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { runProgram } from '../../src/cli/program.js';
import { writeYaml } from '../../src/formats/yaml.js';
import { startSimulator } from '../simulator/index.js';
import { skipSockets } from '../support/skip-sockets.js';

export async function cli(args: string[], { env = {}, stdin = '', isTTY = false }: any = {}) {
  const written = { stdout: '', stderr: '' };
  const output = (stream) => ({ isTTY, write: (text) => !!(written[stream] += text) });
  const host = {
    env,
    stdin: Object.assign(Readable.from(typeof stdin === 'object' && Symbol.asyncIterator in stdin ? stdin : [stdin]), {
      isTTY,
    }),
    stdout: output('stdout'),
    stderr: output('stderr'),
  };
  const status = await runProgram(args, host);
  return { status, ...written };
}

/** A folder with these files in it: text, bytes, or a list of manifests. It is removed after the test. */
export function folderWith(files: Record<string, string | Uint8Array | object[]> = {}): string {
  const folder = mkdtempSync(join(tmpdir(), 'octopus-cli-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), Array.isArray(content) ? writeYaml(content) : content);
  }
  return folder;
}

export function filesIn(folder: string): Record<string, string> {
  const paths = readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort();
  const files = paths.filter((path) => statSync(join(folder, path)).isFile());
  return Object.fromEntries(files.map((path) => [path, readFileSync(join(folder, path), 'utf8')]));
}

export const documentsIn = (text: string): any[] => parseAllDocuments(text).map((document) => document.toJS());

/** An export's text without `exported.content`, which changes with every value. */
export const withoutDigests = (text: string) => text.replace(/^ {4}content: .*\n/gm, '');

export const envFor = ({ url, apiKey }) => ({ OCTOPUS_URL: url, OCTOPUS_API_KEY: apiKey });

/** A simulator, and commands that are pointed at it. */
export async function server(options = {}) {
  const octopus = await startSimulator({ logBodies: true, ...options });
  onTestFinished(() => octopus.close());
  skipSockets(octopus);
  const run = (...args: string[]) => cli(args, { env: envFor(octopus) });
  const onManifests =
    (command) =>
    (manifests: object[], ...flags: string[]) =>
      cli([command, '-f', '-', ...flags], { env: envFor(octopus), stdin: writeYaml(manifests) });
  const named = (collection, name) =>
    octopus.person.get(`${collection}?take=1000`).Items.find(({ Name }) => Name === name);
  return {
    ...{ octopus, person: octopus.person, run, named },
    ...{ apply: onManifests('apply'), diff: onManifests('diff'), release: onManifests('release') },
  };
}
