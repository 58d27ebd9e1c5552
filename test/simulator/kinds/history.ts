/** Releases and runbook runs, only so far as to tell whether a space has any. None but a test's person makes one. */
import { notFound } from '../core/errors.js';
import { IN_PROCESS, ref, required } from '../core/fields.js';
import { route, type Kind } from '../core/types.js';
import { create } from '../core/write.js';

const history = (name: string, noun: string, path: string): Kind => ({
  ...{ name, noun, route: path, prefix: `${name}s`, parent: 'ProjectId' },
  permissions: [`${name}View`, `${name}Create`, `${name}Create`, `${name}Delete`],
  operations: ['list'],
  shape: { ProjectId: required(ref('Project')) },
  routes: [
    route('POST', path, (call) => {
      if (call.userAgent !== IN_PROCESS) throw notFound(path);
      return create(call, name);
    }),
  ],
});

export const release = history('Release', 'release', 'releases');
export const runbookRun = history('RunbookRun', 'runbook run', 'runbookRuns');
