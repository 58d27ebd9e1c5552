/** Runs the real Kustomize, for a kustomization that does more than gather files. */
import { execFile } from 'node:child_process';
import { dirname, resolve } from 'node:path';
import { promisify } from 'node:util';
import { FormatError } from '../formats/errors.js';
import { LIMITS } from '../formats/limits.js';
import type { NeedsKustomize } from './kustomization.js';

const COMMANDS = [
  ['kustomize', 'build'],
  ['kubectl', 'kustomize'],
] as const;

const TIME_LIMIT_MS = 120_000;

/**
 * @param file The outermost kustomization, whose name references reach into all that it includes.
 * @throws FormatError
 */
export async function kustomize(file: string, need: NeedsKustomize, given = process.env): Promise<Buffer> {
  // The files may come from a pull request, and Kustomize runs Git for them.
  const env = Object.fromEntries(Object.entries(given).filter(([name]) => !name.startsWith('OCTOPUS_')));
  const options = { env, encoding: 'buffer', maxBuffer: LIMITS.fileBytes, timeout: TIME_LIMIT_MS } as const;
  for (const [program, verb] of COMMANDS) {
    try {
      return (await promisify(execFile)(program, [verb, resolve(dirname(file))], options)).stdout;
    } catch (error) {
      const { code, stderr, message, killed } = error as NodeJS.ErrnoException & { stderr?: Buffer; killed?: boolean };
      if (code === 'ENOENT') continue;
      const said = killed ? `no result in ${TIME_LIMIT_MS / 1000} seconds` : String(stderr).trim() || message;
      throw new FormatError(
        { file },
        `"${program} ${verb}" failed: ${said.slice(0, 1000)}`,
        'Correct the kustomization',
      );
    }
  }
  throw new FormatError(need.location, need.message, 'Install kubectl or kustomize, so that it is on the PATH');
}
