import { describe, expect, it } from 'vitest';
import { usesOfObject } from '../../src/analysis/references.js';
import { fieldOf, nameOf, type Resource } from '../../src/analysis/resource.js';
import { kindOf } from '../../src/kinds/registry.js';
import { textsIn } from '../../src/references/index.js';
import { deploymentProcess, manifest, variableSet } from '../support/manifests.js';
import { loadSamples } from '../support/samples.js';
import { running, value } from './support.js';

const resourceOf = (given: any): Resource => ({ manifest: given, namespace: 'default', locate: () => ({}) });

async function uses(manifests: object[], collection: any, ...names: string[]) {
  const found = await usesOfObject(manifests.map(resourceOf), collection, names);
  return found.map((use) => `${fieldOf(use)} ${use.as} ${use.text.slice(use.start, use.end)}`);
}

describe('the references to an object', () => {
  it('are the fields that name it, by name or slug, and not other texts that are spelt alike', async () => {
    const steps = [
      running('$(octopus.environment:Live)', { name: 'Live', environments: ['Live', 'Live/EU'], targetTags: ['Live'] }),
    ];
    const variables = [value('Live', 'Live', { environments: ['Test', 'live'], channels: ['Live'] })];
    expect(
      await uses([deploymentProcess('a', steps), variableSet('a', variables)], 'environments', 'Live', 'live'),
    ).toEqual([
      'steps[Live].environments[0] field Live',
      'steps[Live].script.body reference $(octopus.environment:Live)',
      'variables[Live].scope.environments[1] field live',
    ]);
  });

  it('are found inside lists, tags and typed values', async () => {
    const properties = { 'Octopus.Action.Manual.ResponsibleTeamIds': 'Dev, Ops' };
    const steps = [
      { name: 'Ask', actionType: 'Octopus.Manual', properties, tenantTags: ['Ops/Ops', 'Tier/Ops'] },
      { name: 'Use', stepTemplate: { name: 'Any', parameters: { Account: 'Ops' } } },
    ];
    const all = [
      deploymentProcess('a', steps),
      variableSet('a', [value('A', 'Ops'), { ...value('B', 'Ops'), type: 'AzureAccount' }]),
    ];
    expect(await uses(all, 'teams', 'Ops')).toEqual([
      'steps[Ask].properties[Octopus.Action.Manual.ResponsibleTeamIds] field Ops',
    ]);
    expect(await uses(all, 'tagsets', 'Ops')).toEqual(['steps[Ask].tenantTags[0] field Ops']);
    expect(await uses(all, 'accounts', 'Ops')).toEqual([
      'steps[Use].stepTemplate.parameters[Account] parameter Ops',
      'variables[B].value field Ops',
    ]);
  });

  it('are found in the sample of every kind', async () => {
    const missed: string[] = [];
    let count = 0;
    for (const { kind, spec, given = [] } of await loadSamples({ newer: true })) {
      const resource = resourceOf(manifest(kind, 'sample', spec));
      for (const other of given.map(resourceOf).filter(({ manifest }) => kindOf(manifest.kind))) {
        const [name, adapter] = [nameOf(other), kindOf(other.manifest.kind)!.adapter(other.manifest.spec as object)];
        if (adapter.ownership.by === 'project') continue;
        const found = (await usesOfObject([resource], adapter.collection, [name])).map(({ path }) => path.join('.'));
        const spelt = [...textsIn(spec, ['spec'])].filter(
          ([path, text]) => text === name && !/Ref$/.test(String(path.at(-2))),
        );
        missed.push(
          ...spelt
            .map(([path]) => path.join('.'))
            .flatMap((path) => (found.includes(path) ? [] : `${kind} ${path} ${adapter.collection}`)),
        );
        count += found.length;
      }
    }
    // A phase is only named after its environment.
    expect([...new Set(missed)]).toEqual(['OctopusLifecycle spec.phases.0.name environments']);
    expect(count).toBeGreaterThan(40);
  });
});
