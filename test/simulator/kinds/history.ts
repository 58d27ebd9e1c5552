/** Releases and runbook runs, only so far as to tell whether there are any. None but a test's person makes one. */
import { notFound } from '../core/errors.js';
import { IN_PROCESS, ref, required, text } from '../core/fields.js';
import { listPage } from '../core/read.js';
import { projectOf } from '../core/routes.js';
import { route, type Kind } from '../core/types.js';
import { commaList } from '../core/values.js';
import { create } from '../core/write.js';

const history = (name: string, noun: string, path: string, more: Partial<Kind>): Kind => ({
  ...{ name, noun, route: path, prefix: `${name}s`, parent: 'ProjectId' },
  permissions: [`${name}View`, `${name}Create`, `${name}Create`, `${name}Delete`],
  operations: ['list'],
  filters: more.filters,
  shape: { ProjectId: required(ref('Project')), ...more.shape },
  routes: [
    ...(more.routes ?? []),
    route('POST', path, (call) => {
      if (call.userAgent !== IN_PROCESS) throw notFound(path);
      return create(call, name);
    }),
  ],
});

export const release = history('Release', 'release', 'releases', {
  routes: [
    route('GET', 'projects/:project/releases', (call) =>
      listPage(call, 'Release', call.world.store.referring('Release', projectOf(call).Id)),
    ),
  ],
});

export const runbookRun = history('RunbookRun', 'runbook run', 'runbookRuns', {
  shape: { RunbookId: text() },
  filters: {
    projects: (run, ids) => commaList(ids).includes(run.ProjectId),
    runbooks: (run, ids) => commaList(ids).includes(run.RunbookId),
  },
});
