/** Where a step with target tags runs when it also names a worker pool or a container. */
import { expect, it } from 'vitest';
import { configMap, deploymentProcess, manifest, project, scriptStep } from '../support/manifests.js';
import { workbench } from '../support/workbench.js';

const PLACE = 'Octopus.Action.RunOnServer';
const declare = (fields) => deploymentProcess('shop', [scriptStep('S', { targetTags: ['web'], ...fields })]);
const inPool = declare({ workerPool: 'Linux' });

async function setUp() {
  const bench = await workbench();
  bench.person.post('workerpools', { Name: 'Linux', WorkerPoolType: 'StaticWorkerPool' });
  await bench.apply(project('shop'));
  const placeAfter = async (process) => {
    const [{ id }] = await bench.apply(process);
    return bench.octopus.reveal(id).Steps[0].Actions[0].Properties[PLACE];
  };
  return { ...bench, placeAfter };
}

it.each([
  [{ workerPool: 'Linux' }, 'true'],
  [{ workerPoolVariable: 'Pool' }, 'true'],
  [{ container: { image: 'tools', feed: '#{Feed}' } }, 'true'],
  [{ workerPool: 'Linux', runOnServer: false }, 'false'],
  [{}, 'false'],
])('a new step with %j has RunOnServer %s', async (fields, place) => {
  expect(await (await setUp()).placeAfter(declare(fields))).toBe(place);
});

it('moves to a worker when its manifest gains a pool', async () => {
  const { placeAfter } = await setUp();
  await placeAfter(declare({}));
  expect(await placeAfter(inPool)).toBe('true');
});

it('stalls on its targets until the manifest says where', async () => {
  const { placeAfter, sync } = await setUp();
  await placeAfter(declare({ workerPool: 'Linux', runOnServer: false }));
  expect(await sync(inPool)).toMatchObject({
    writes: [],
    problem: { reason: 'InvalidSpec', message: expect.stringMatching(/^spec.steps\[S\]: .*runOnServer/) },
  });
  expect(await placeAfter(declare({ workerPool: 'Linux', notes: 'edited', runOnServer: false }))).toBe('false');
  expect(await placeAfter(declare({ workerPool: 'Linux', runOnServer: true }))).toBe('true');
});

it('stays on its targets, pass after pass, in an export of the first release', async () => {
  const { placeAfter, put, sync } = await setUp();
  await placeAfter(declare({ workerPool: 'Linux', runOnServer: false }));
  const exported = { ...inPool, spec: { ...inPool.spec, adopt: true } };
  expect((await sync(exported)).problem.reason).toBe('InvalidSpec');
  put(project('shop', { adopt: true, resetOmitted: true }));
  for (let pass = 0; pass < 2; pass++) {
    const { problem, writes } = await sync(exported);
    expect([problem, writes]).toEqual([undefined, []]);
  }
});

it('is put back on its worker when a person moves it', async () => {
  const { placeAfter, person, idOf } = await setUp();
  await placeAfter(inPool);
  person.edit(`deploymentprocesses/${idOf(inPool)}`, ({ Steps }) => (Steps[0].Actions[0].Properties[PLACE] = 'false'));
  expect(await placeAfter(inPool)).toBe('true');
});

it.each([true, false])(
  'runs where its original does, runOnServer %s, in an export and in an heir',
  async (runOnServer) => {
    const { placeAfter, view, apply } = await setUp();
    await placeAfter(declare({ workerPool: 'Linux', runOnServer }));
    expect((await view(inPool)).steps[0].runOnServer).toBe(runOnServer);
    await apply(project('heir'));
    const heir = manifest('DeploymentProcess', 'heir', {
      projectRef: { name: 'heir' },
      inheritFrom: { project: 'shop' },
    });
    expect(await placeAfter(heir)).toBe(String(runOnServer));
  },
);

it('runs where its OCL says', async () => {
  const { placeAfter, put } = await setUp();
  const ocl = `step "s" {
    name = "S"
    properties = {
        Octopus.Action.TargetRoles = "web"
    }
    action {
        action_type = "Octopus.Script"
        worker_pool = "linux"
        properties = {
            ${PLACE} = "false"
            Octopus.Action.Script.ScriptSource = "Inline"
            Octopus.Action.Script.Syntax = "Bash"
            Octopus.Action.Script.ScriptBody = "true"
        }
    }
}
`;
  put(configMap('ocl', { process: ocl }));
  const oclFrom = { configMapKeyRef: { name: 'ocl', key: 'process' } };
  expect(await placeAfter(manifest('DeploymentProcess', 'shop', { projectRef: { name: 'shop' }, oclFrom }))).toBe(
    'false',
  );
});
