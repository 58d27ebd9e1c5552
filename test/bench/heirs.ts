/** Projects that inherit their process and variables from one that a person edits in Octopus. */
import { deploymentProcess, project, variableSet } from '../support/manifests.js';
import { manifestsOf } from './estate.js';
import { secondsSince, until } from './measure.js';
import type { Site } from './site.js';

export const HEIRS = 50;
const EDITS = 3;

/** From a person's save of the template's process and variables until every heir has been sent both. */
export async function heirs(site: Site) {
  const { octopus } = site;
  await site.startOperator();
  await site.connect();
  // The operator makes the template, and then leaves it to the person.
  const template = manifestsOf('template').map((document) => ({
    ...document,
    spec: { ...document.spec, driftPolicy: 'Ignore' },
  }));
  await site.sync(template);
  const inheritFrom = { project: 'template' };
  await site.sync(
    site.names.flatMap((name) => [
      project(name),
      deploymentProcess(name, [], { inheritFrom }),
      variableSet(name, [], { inheritFrom }),
    ]),
  );

  const [, process, variables] = template.map((document) => site.stateOf(document)!.id);
  const times: number[] = [];
  for (let edit = 0; edit < EDITS; edit++) {
    // Just after a poll of the audit log, an edit waits longest.
    await octopus.reset();
    await until('a poll', async () => (await octopus.requests()).some(({ path }) => path.endsWith('/events')), 50);
    const start = Date.now();
    await octopus.edit(`deploymentprocesses/${process}`, (doc) => (doc.Steps[0].Actions[0].Notes = `Edit ${edit}`));
    await octopus.edit(`variables/${variables}`, (doc) => (doc.Variables[0].Value = `Edit ${edit}`));
    const written = async () =>
      new Set(
        (await octopus.requests()).flatMap(({ method, status, path }) =>
          method === 'PUT' && status === 200 ? path : [],
        ),
      ).size;
    await until('the heirs', async () => (await written()) >= 2 * site.size, 200);
    times.push(secondsSince(start));
  }
  return { count: site.size, seconds: Math.max(...times) };
}
