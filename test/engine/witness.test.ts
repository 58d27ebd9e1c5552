/** A periodic check skips its pass when a testimony still holds. So a testimony must cover all that a pass reads. */
import { describe, expect, it, onTestFinished } from 'vitest';
import { kindOf } from '../../src/kinds/registry.js';
import { routeOf } from '../../src/octopus/collections.js';
import { apiKey, OctopusServer } from '../../src/octopus/index.js';
import { Witness } from '../../src/octopus/witness.js';
import { askSpace, witnessedSpace } from '../../src/octopus/witnessing.js';
import { deploymentProcess, manifest, project, scriptStep, variableSet } from '../support/manifests.js';
import { loadSamples } from '../support/samples.js';
import { workbench } from '../support/workbench.js';

const samples = (await loadSamples()).filter(({ kind }) => kindOf(kind));

/** Each call has a client of its own, so that all which it learns shows in the simulator's log. */
function witnessing({ octopus, sync }) {
  async function watch(task) {
    const server = new OctopusServer({ url: octopus.url, credentials: apiKey(octopus.apiKey), installation: 'test' });
    onTestFinished(() => server.close());
    await server.http.info();
    const witness = new Witness();
    octopus.resetRequests();
    const result = await task(witnessedSpace(server.space(octopus.spaceId), witness), witness);
    const reads = [...new Set(octopus.requests.map(({ path, query }) => `${path}?${query}`))].sort();
    return { result, reads, testimony: witness.testify() };
  }
  return {
    pass: (resource) => watch((space) => sync(resource, { space })),
    askAgain: (testimony) =>
      watch((space, witness) => witness.confirms(testimony, (question) => askSpace(space, question))),
  };
}

it.each(samples.map((sample) => [`${sample.kind} ${sample.title ?? ''}`, sample]))(
  '%s: asking again makes every request of the pass, and shows a change',
  async (_, sample) => {
    const bench = await workbench();
    const { pass, askAgain } = witnessing(bench);
    await sample.arrange?.(bench);
    const resource = manifest(sample.kind, 'sample', sample.spec);
    const { id } = (await bench.apply(...(sample.given ?? []), resource)).at(-1);
    const { result, reads, testimony } = await pass(resource);
    expect(result).toMatchObject({ action: 'none', writes: [] });
    // A pass that searched the audit log, or looked into another space, is always made in full.
    if (reads.some((read) => read.startsWith('/api/events'))) return expect(testimony).toBeUndefined();
    if (!testimony) return expect(['OctopusDeploymentFreeze', 'OctopusTeam']).toContain(sample.kind);
    expect(await askAgain(testimony)).toMatchObject({ result: true, reads });

    const { collection } = kindOf(sample.kind).adapter(sample.spec);
    const route = sample.single ?? `/${routeOf(collection, bench.octopus.spaceId).join('/')}/${id}`;
    const { edit, route: elsewhere } = sample.outside;
    bench.person.edit(elsewhere?.(bench.octopus.reveal(id), bench) ?? route, (doc) => edit(doc, bench));
    expect((await askAgain(testimony)).result).toBe(false);
  },
);

describe('a set of variables is checked in full', () => {
  const variables = variableSet('shop', [{ name: 'A', value: '1', scope: { environments: ['Test'], steps: ['One'] } }]);

  it.each([
    [
      'an environment is renamed',
      ({ person }) => person.edit('environments/Environments-1', (doc) => (doc.Name = 'QA')),
    ],
    [
      'a step is renamed',
      ({ person }) =>
        person.edit('deploymentprocesses/deploymentprocess-Projects-1', ({ Steps: [step] }) => {
          step.Name = step.Actions[0].Name = 'Two';
        }),
    ],
    [
      'its project gets another owner',
      ({ person }) =>
        person.edit('projects/Projects-1', (doc) => (doc.Description = '[octopus-operator owner: a/b/c]')),
    ],
    ['a permission is taken away', ({ octopus }) => octopus.deny('VariableViewUnscoped')],
  ])('after %s', async (_, change) => {
    const bench = await workbench();
    const { pass, askAgain } = witnessing(bench);
    bench.person.post('environments', { Name: 'Test' });
    await bench.apply(project('shop'), deploymentProcess('shop', [scriptStep('One')]), variables);
    const { testimony } = await pass(variables);
    expect((await askAgain(testimony)).result).toBe(true);
    change(bench);
    expect((await askAgain(testimony)).result).toBe(false);
  });
});

it('a pass that wrote, or met a failure, leaves no testimony', async () => {
  const bench = await workbench();
  const { pass } = witnessing(bench);
  expect((await pass(project('shop'))).testimony).toBeUndefined();
  bench.octopus.injectFault({ method: 'GET', path: /projects$/, status: 500 });
  expect(await pass(project('shop'))).toMatchObject({ result: { action: 'none' }, testimony: undefined });
  expect((await pass(project('shop'))).testimony).toBeDefined();
});
