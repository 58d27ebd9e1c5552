import { describe, expect, it } from 'vitest';
import { OctopusStepTemplate } from '../../src/api/step-template.js';
import { CONTRARY_QUIRKS } from '../simulator/index.js';
import { configMap, deploymentProcess, fromSecret, manifest, project, secret } from '../support/manifests.js';
import { workbench } from '../support/workbench.js';

const BODY = 'Octopus.Action.Script.ScriptBody';
const script = (body) => ({ syntax: 'Bash', body });
const probe = (spec) => manifest('OctopusStepTemplate', 'probe', spec);

describe('a step template', () => {
  it('is followed by managed steps when its ConfigMap changes, unless they pin a version', async () => {
    const { apply, person } = await workbench();
    const template = probe({
      script: { syntax: 'Bash', bodyFrom: { configMapKeyRef: { name: 'scripts', key: 'a' } } },
    });
    const process = deploymentProcess('shop', [
      { name: 'Follows', stepTemplate: { name: 'probe' } },
      { name: 'Pinned', stepTemplate: { name: 'probe', version: 0 } },
    ]);
    await apply(configMap('scripts', { a: 'one' }), template, project('shop'), process);
    const [, { id }] = await apply(configMap('scripts', { a: 'two' }), template, process);
    const { Steps } = person.get(`deploymentprocesses/${id}`);
    expect(Steps.map((step) => step.Actions[0].Properties[BODY])).toEqual(['two', 'one']);
  });

  it('gets no new version from a resync, a lost status or a reworded marker', async () => {
    const { apply, octopus, bindings } = await workbench({ quirks: CONTRARY_QUIRKS });
    const spec = { script: script('one'), packages: [{ packageId: 'Tools' }], properties: { Loud: 'True' } };
    const [{ id }] = await apply(probe(spec));
    await apply(probe({ ...spec, driftPolicy: 'Report' }));
    bindings.clear();
    await apply(probe({ ...spec, driftPolicy: 'Report' }));
    expect(octopus.reveal(id).Version).toBe(0);

    await apply(probe({ ...spec, driftPolicy: 'Report', script: script('two') }));
    expect(octopus.reveal(id)).toMatchObject({ Version: 1, Description: expect.stringContaining('reported as drift') });
  });

  it('keeps the packages, properties and secret defaults that the spec leaves out', async () => {
    const { apply, release, person, octopus } = await workbench();
    const parameters = [{ name: 'Theirs', controlType: 'Sensitive' }];
    const whole = probe({
      script: script('one'),
      packages: [{ packageId: 'Tools' }],
      properties: { A: 'a' },
      parameters,
    });
    const [{ id }] = await apply(whole);
    await release(whole);
    person.edit(
      `actiontemplates/${id}`,
      (doc) => (doc.Parameters[0].DefaultValue = { HasValue: true, NewValue: 'by-hand' }),
    );

    const ours = { name: 'Ours', defaultValueFrom: fromSecret('keys', 'key') };
    const partial = probe({ script: script('two'), parameters: [...parameters, ours], adopt: true });
    const [outcome] = await apply(secret('keys', { key: 'planted-default' }), partial);
    expect(octopus.reveal(id)).toMatchObject({
      Properties: { A: 'a', [BODY]: 'two' },
      Packages: [{ PackageId: 'Tools' }],
      Parameters: [{ DefaultValue: 'by-hand' }, { DefaultValue: 'planted-default' }],
    });
    expect(JSON.stringify([person.get(`actiontemplates/${id}`), outcome.changes])).not.toContain('planted');
    expect((await apply(partial))[0].writes).toEqual([]);
  });

  it('moves between an inline script and one in a package, in one write each', async () => {
    const { apply, octopus } = await workbench();
    const [{ id }] = await apply(probe({ script: script('one') }));
    const properties = {
      'Octopus.Action.Script.ScriptSource': 'Package',
      'Octopus.Action.Script.ScriptFileName': 'a.sh',
    };
    await apply(probe({ properties }));
    expect(octopus.reveal(id).Properties).toEqual(properties);
    await apply(probe({ script: script('two') }));
    expect(octopus.reveal(id)).toMatchObject({
      Version: 2,
      Properties: { 'Octopus.Action.Script.ScriptSource': 'Inline' },
    });
  });

  it('refuses to be made without an action, or to change its type', async () => {
    const { apply, sync } = await workbench();
    expect((await sync(probe({ description: 'Empty' }))).problem.message).toContain(
      'needs script, actionType or community',
    );
    await apply(probe({ script: script('one') }));
    expect(await sync(probe({ actionType: 'Octopus.Manual' }))).toMatchObject({
      problem: { reason: 'InvalidSpec', message: expect.stringContaining('spec.actionType') },
      writes: [],
    });
  });
});

describe('a community step template', () => {
  const NAME = 'HTTP - Test URL';
  const community = (spec = {}, name = 'url') =>
    manifest('OctopusStepTemplate', name, { community: { name: NAME }, ...spec });

  it('is installed once by its exact name, even when the reply is lost, and can be used and deleted', async () => {
    const { apply, sync, view, release, octopus, person } = await workbench();
    const resource = community({ deletionPolicy: 'Delete' });
    octopus.injectFault({ method: 'POST', path: 'installation', dropReply: true });
    await sync(resource);
    const steps = [{ name: 'Check', stepTemplate: { name: NAME, parameters: { 'Http.Url': 'https://example.com' } } }];
    await apply(resource, project('shop'), deploymentProcess('shop', steps));
    expect(person.get('actiontemplates').Items).toMatchObject([{ Name: NAME, Version: 12 }]);
    expect(await view(resource)).toEqual({ community: { name: NAME } });
    expect((await sync(resource)).writes).toEqual([]);

    await apply(deploymentProcess('shop', []));
    expect(await release(resource)).toBe('deleted');
    expect(person.get('actiontemplates').Items).toEqual([]);
  });

  it('is Ready, but never deleted, when someone else installed it', async () => {
    const { apply, release } = await workbench();
    await apply(community());
    await release(community());
    const second = community({ deletionPolicy: 'Delete' }, 'second');
    expect((await apply(second))[0].writes).toEqual([]);
    expect(await release(second)).toBe('untouched');
  });

  it("moves to the library's version only with autoUpdate", async () => {
    const { apply, octopus } = await workbench({ quirks: { overrides: { 'ActionTemplate.Version': 11 } } });
    const [{ id }] = await apply(community());
    octopus.configure({ quirks: { overrides: {} } });
    expect((await apply(community()))[0].writes).toEqual([]);
    const following = community({ community: { name: NAME, autoUpdate: true } });
    await apply(following);
    expect(octopus.reveal(id).Version).toBe(12);
    expect((await apply(following))[0].writes).toEqual([]);
  });

  it('waits for a name that the library lacks, and is never edited or swapped', async () => {
    const { apply, sync } = await workbench();
    const missing = await sync(community({ community: { name: 'HTTP - Test' } }, 'missing'));
    expect(missing).toMatchObject({ problem: { reason: 'DependencyNotReady' }, writes: [] });
    await apply(community());
    for (const spec of [{ community: { name: 'Chat - Send Message' } }, { name: NAME, script: script('mine') }]) {
      const outcome = await sync(manifest('OctopusStepTemplate', 'url', spec));
      expect(outcome).toMatchObject({ problem: { reason: 'InvalidSpec' }, writes: [] });
    }
    expect(OctopusStepTemplate.spec.safeParse(community({ description: 'Mine' }).spec).success).toBe(false);
  });
});

it("builds no step without its template's secret property, and leaves one that is built", async () => {
  const { apply, sync, person, idOf } = await workbench();
  const key = { Key: fromSecret('keys', 'key') };
  const notify = manifest('OctopusStepTemplate', 'notify', {
    script: { syntax: 'Bash', body: 'x' },
    propertiesFrom: key,
  });
  const process = (propertiesFrom?) =>
    deploymentProcess('shop', [{ name: 'Notify', stepTemplate: { name: 'notify' }, propertiesFrom }]);
  await apply(secret('keys', { key: 'planted' }), project('shop'), notify);
  expect(await sync(process())).toMatchObject({ problem: { message: expect.stringContaining('"Key"') }, writes: [] });

  await apply(process(key));
  person.edit(`deploymentprocesses/${idOf(process())}`, ({ Steps }) => delete Steps[0].Actions[0].Properties.Key);
  expect(await sync(process())).toMatchObject({ problem: undefined, writes: [] });
});
