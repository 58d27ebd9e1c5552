import { describe, expect, it } from 'vitest';
import { OctopusLifecycle } from '../../src/api/lifecycle.js';
import { environment, manifest } from '../support/manifests.js';
import { HELD, lifecycle, shop, tenanted } from '../support/tenanted.js';
import { workbench } from '../support/workbench.js';

const channel = (spec) => manifest('OctopusChannel', 'live', { projectRef: { name: 'shop' }, ...spec });

describe('a lifecycle', () => {
  it('keeps the phases of one that is adopted with a description alone, and shows that first', async () => {
    const { sync, release, octopus, idOf } = await tenanted();
    const id = idOf(lifecycle('Standard', []));
    await release(lifecycle('Standard', []));
    const { Phases } = octopus.reveal(id);
    const adopting = (spec) =>
      manifest('OctopusLifecycle', 'other', { name: 'Standard', description: 'Ours', ...spec });

    expect(await sync(adopting({ observeOnly: true }))).toMatchObject({ writes: [], drift: [{ path: 'description' }] });
    expect(await sync(adopting({ adopt: true }))).toMatchObject({ id, action: 'updated' });
    expect(octopus.reveal(id).Phases).toEqual(Phases);
  });

  it("keeps a phase's id through a rename", async () => {
    const { sync, octopus, idOf } = await tenanted();
    const phases = () => octopus.reveal(idOf(lifecycle('Short', []))).Phases;
    const [{ Id }] = phases();
    await sync(lifecycle('Short', [], { phases: [{ name: 'QA', renamedFrom: 'Test', environments: ['Test'] }] }));
    expect(phases()).toMatchObject([{ Id, Name: 'QA' }]);
  });

  it('takes the order of phases for a difference, and the order of their environments for none', async () => {
    const { apply, sync, person } = await workbench({ quirks: { shuffleSets: true } });
    const declared = lifecycle('Wide', [], {
      phases: [
        { name: 'Early', environments: ['C', 'A', 'B'] },
        { name: 'Late', environments: ['D'] },
      ],
    });
    const [{ id }] = await apply(declared, ...['A', 'B', 'C', 'D'].map((name) => environment(name)));
    for (let pass = 0; pass < 5; pass++) expect(await sync(declared)).toMatchObject({ writes: [], drift: [] });

    person.edit(`lifecycles/${id}`, ({ Phases }) => Phases.reverse());
    expect((await sync(declared)).action).toBe('corrected');
    expect(person.get(`lifecycles/${id}`).Phases.map(({ Name }) => Name)).toEqual(['Early', 'Late']);
  });

  it('holds a change that drops an environment in which a tenant has values', async () => {
    const { sync, setValue, values } = await tenanted();
    setValue('Url', 'theirs', 'Production');
    const held = await sync(lifecycle('Standard', ['Test']));
    expect(held).toMatchObject(HELD);
    expect(held.problem.message).toMatch(/value "shop\/\w+" of tenant "Acme"/);

    expect((await sync(lifecycle('Standard', ['Production']))).problem).toBeUndefined();
    expect(values()).toEqual(['theirs Production']);
    await sync(lifecycle('Standard', ['Test'], { allowDestructive: true }));
    expect(values()).toEqual([]);
  });

  it("counts a channel's lifecycle as a way to an environment, and guards that too", async () => {
    const { apply, sync, setValue } = await tenanted();
    setValue('Url', 'theirs', 'Production');
    await apply(channel({ lifecycle: 'Standard' }), shop({ lifecycle: 'Short' }));
    expect(await sync(lifecycle('Standard', ['Test']))).toMatchObject(HELD);
    expect(await sync(channel({ lifecycle: '' }))).toMatchObject(HELD);
  });

  it.each([{}, { unit: 'Days' }, { quantityToKeep: 0 }, { strategy: 'Forever', quantityToKeep: 3 }])(
    'refuses the retention policy %j',
    (releaseRetentionPolicy) => expect(OctopusLifecycle.spec.safeParse({ releaseRetentionPolicy }).success).toBe(false),
  );
});
