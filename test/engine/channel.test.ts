import { describe, expect, it } from 'vitest';
import { deploymentProcess, manifest, packageStep, project } from '../support/manifests.js';
import { workbench } from '../support/workbench.js';

const channel = (name, spec = {}) =>
  manifest('OctopusChannel', name.toLowerCase(), { projectRef: { name: 'shop' }, name, ...spec });
const rule = (step, preReleaseTag) => ({ packages: [{ step }], preReleaseTag });

async function setUp(...steps) {
  const bench = await workbench();
  const [{ id }] = await bench.apply(
    project('shop'),
    deploymentProcess(
      'shop',
      steps.map((name) => packageStep(name)),
    ),
  );
  const channels = () => bench.person.get(`projects/${id}/channels`).Items;
  return { ...bench, id, channels, named: (name) => channels().find(({ Name }) => Name === name) };
}

describe('a channel', () => {
  it('takes over the one that Octopus made, without adopt and without a duplicate', async () => {
    const { sync, channels } = await setUp();
    const [{ Id }] = channels();
    expect(await sync(channel('Default', { description: 'Ours' }))).toMatchObject({ id: Id, action: 'updated' });
    expect(channels()).toHaveLength(1);
  });

  describe('with the slug of the one that Octopus made, as a renamed one has', () => {
    const renamed = (spec) => channel('Stable', { slug: 'default', adopt: true, ...spec });

    it('takes its place', async () => {
      const { sync, channels } = await setUp();
      const [{ Id }] = channels();
      expect((await sync(renamed({ isDefault: true }))).problem).toBeUndefined();
      expect(channels()).toMatchObject([{ Id, Name: 'Stable', Slug: 'default', IsDefault: true }]);
      expect((await sync(renamed({ isDefault: true }))).writes).toEqual([]);
    });

    it('takes its place when another channel is the default, in either order', async () => {
      const documents = [renamed({ resetOmitted: true }), channel('Next', { isDefault: true })];
      for (const order of [documents, documents.toReversed()]) {
        const { apply, channels, named } = await setUp();
        await apply(...order);
        expect(channels()).toHaveLength(2);
        expect([named('Stable').IsDefault, named('Next').IsDefault]).toEqual([false, true]);
      }
    });

    it('leaves it alone without adopt', async () => {
      const { sync, channels } = await setUp();
      const before = channels();
      expect((await sync(renamed({ adopt: false }))).problem.reason).toBe('Rejected');
      expect(channels()).toEqual(before);
    });
  });

  it('converges with a step that names it while its rule names the step, in either order', async () => {
    const documents = [
      channel('Beta', { rules: [rule('Deploy', '^beta')] }),
      deploymentProcess('shop', [packageStep('Deploy', { channels: ['Beta'] })]),
    ];
    for (const order of [documents, documents.toReversed()]) {
      const { apply, named, person, id } = await setUp();
      await apply(...order);
      expect(named('Beta').Rules).toMatchObject([{ Tag: '^beta' }]);
      expect(person.get(`projects/${id}/deploymentprocesses`).Steps[0].Actions[0].Channels).toEqual([named('Beta').Id]);
    }
  });

  it('limits the steps that exist from the start, while it waits for another', async () => {
    const { sync, named } = await setUp('Deploy');
    const both = { packages: [{ step: 'Deploy' }, { step: 'Later' }], preReleaseTag: '^beta' };
    const { problem } = await sync(channel('Beta', { rules: [both, rule('Last', '^rc')] }));
    expect(problem.message).toContain('step "Later" (spec.rules');
    expect(named('Beta').Rules).toMatchObject([{ Tag: '^beta', ActionPackages: [{ DeploymentAction: 'Deploy' }] }]);
  });

  it('keeps its rules as they are while a new one names a missing step', async () => {
    const { sync, named } = await setUp('Deploy');
    await sync(channel('Beta', { rules: [rule('Deploy', '^beta')] }));
    const { problem } = await sync(channel('Beta', { rules: [rule('Deploy', '^rc'), rule('Later', '^rc')] }));
    expect(problem.message).toContain('step "Later" (spec.rules');
    expect(named('Beta').Rules).toMatchObject([{ Tag: '^beta' }]);
  });

  it("keeps rules' ids through a reorder, a new tag and a new step", async () => {
    const { sync, named } = await setUp('A', 'B', 'C');
    await sync(channel('Beta', { rules: [rule('A', '^a'), rule('B', '^b')] }));
    const [a, b] = named('Beta').Rules.map(({ Id }) => Id);
    await sync(channel('Beta', { rules: [rule('C', '^b'), rule('A', '^new')] }));
    expect(named('Beta').Rules).toMatchObject([
      { Id: b, ActionPackages: [{ DeploymentAction: 'C' }] },
      { Id: a, Tag: '^new' },
    ]);
  });

  it('hands the default flag over, and does not fight for it', async () => {
    const { apply, sync, named, release } = await setUp();
    const first = channel('Default', { isDefault: false, deletionPolicy: 'Delete' });
    expect((await sync(first)).problem.message).toContain('Set isDefault: true on another channel');
    await apply(first, channel('Stable', { isDefault: true }));

    expect((await sync(channel('Beta', { isDefault: true }))).problem.message).toContain('"stable" also has isDefault');
    expect(named('Stable').IsDefault).toBe(true);
    expect(await release(first)).toBe('deleted');
  });

  it('is still managed when its project has moved to Git', async () => {
    const { apply, sync, named, octopus, id } = await setUp('Deploy');
    octopus.convertToGit(id);
    const beta = channel('Beta', { rules: [rule('Deploy', '^beta')], gitReferenceRules: ['refs/heads/beta'] });
    await apply(beta);
    expect(named('Beta')).toMatchObject({ Rules: [{ Tag: '^beta' }], GitReferenceRules: ['refs/heads/beta'] });
    expect((await sync(beta)).writes).toEqual([]);
  });
});
