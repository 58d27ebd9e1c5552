import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { LIMITS } from '../../src/api/meta.js';
import { definitionOf } from '../../src/api/registry.js';
import { BLOCK_NAMES, stepTypeOf } from '../../src/api/step-types/catalogue.js';
import { parseSpec } from '../../src/api/validate.js';
import { deploymentProcess, fromSecret, manifest, project, scriptStep, variableSet } from '../support/manifests.js';
import { createNamespace } from './harness.js';

const key = { name: 'a', key: 'b' };
const steps = (count) => Array.from({ length: count }, (_, index) => scriptStep(`S${index}`));

describe('the CRDs', () => {
  it.each([
    ['spec.driftPolicy', project('a', { driftPolicy: 'Fix' })],
    ['spec.interval', project('a', { interval: '10 minutes' })],
    ['spec.lifecyle', project('a', { lifecyle: 'Default' })],
    [
      'spec.deploymentSettings.versioning',
      project('a', { deploymentSettings: { versioning: { template: 'x', donorPackage: { step: 'y' } } } }),
    ],
    [
      'spec.templates[0]',
      project('a', { templates: [{ name: 'T', controlType: 'Sensitive', defaultValue: 'plain' }] }),
    ],
    ['spec.steps[0]', deploymentProcess('a', [{ name: 'Nothing to do' }])],
    ['spec.steps[0].actions[1]', deploymentProcess('a', [{ name: 'A', actions: [scriptStep('B'), scriptStep('B')] }])],
    ['spec.steps[0].script', deploymentProcess('a', [{ name: 'A', script: { syntax: 'Bash' } }])],
    ['spec.steps[0]', deploymentProcess('a', [{ name: 'A', environments: ['Test'], actions: [scriptStep('B')] }])],
    ['two types', deploymentProcess('a', [{ name: 'A', package: {}, helm: {} }])],
    [
      'spec.steps[0].actions[0].helm.wait',
      deploymentProcess('a', [{ name: 'A', actions: [{ name: 'B', helm: { wait: 'yes' } }] }]),
    ],
    ['spec.steps', deploymentProcess('a', steps(LIMITS.steps + 1))],
    ['spec.variables[0]', variableSet('a', [{ name: 'A', value: '1', valueFrom: fromSecret('a', 'b') }])],
    ['spec.variables[0]', variableSet('a', [{ name: 'A', type: 'Sensitive', value: 'plain' }])],
    ['spec.variables[0].value', variableSet('a', [{ name: 'A', value: 1.1 }])],
    [
      'spec.variables[0].valueFrom',
      variableSet('a', [{ name: 'A', valueFrom: { secretKeyRef: key, configMapKeyRef: key } }]),
    ],
    ['projectRef, library', manifest('VariableSet', 'a', { variables: [] })],
    ['connectionRef and space', variableSet('a', [], { space: 'Other' })],
    ['spec.url', manifest('OctopusConnection', 'a', { url: 'https://user:key@example.com', apiKeySecretRef: key })],
    ['apiKeySecretRef, oidc', manifest('OctopusConnection', 'a', { url: 'https://example.com' })],
  ])('refuse at apply, as the schema does, naming %s', async (field, document) => {
    const { kubectl } = await createNamespace();
    const error = await kubectl(['create', '--filename', '-'], { input: JSON.stringify(document) }).catch(
      (failure) => failure,
    );
    expect(error.stderr).toContain(field);
    expect(parseSpec(definitionOf(document.kind), document.spec).success).toBe(false);
  });

  it('take a manifest at the limits, and mark it as not yet seen', async () => {
    const { apply, get } = await createNamespace();
    const variables = Array.from({ length: LIMITS.variables }, (_, index) => ({
      name: `V${index}`,
      value: 'x',
      type: 'String',
    }));
    const documents = [deploymentProcess('a', steps(LIMITS.steps)), variableSet('a', variables)];
    await apply(...documents);
    for (const document of documents) expect((await get(document)).status).toEqual({ observedGeneration: -1 });
  });

  it('keep the example of each step type as it is, also as a child step', async () => {
    const { apply, get } = await createNamespace();
    const examples = BLOCK_NAMES.map((name) => ({ name, ...stepTypeOf(name).example }));
    const children = examples.map(({ targetTags, condition, ...action }: any) => action);
    const json = { name: 'JSON', actionType: 'Octopus.Nginx', properties: { A: [{ port: 80 }], B: 'text' } };
    const document = deploymentProcess('a', [...examples, json, { name: 'All', actions: children }]);
    await apply(document);
    expect((await get(document)).spec).toEqual(document.spec);
  });

  it('explain their fields', async () => {
    const { kubectl } = await createNamespace();
    await expect
      .poll(() => kubectl(['explain', 'deploymentprocess.spec.steps.slug']))
      .toContain('identity through a rename');
  });

  it.each(readdirSync('crds'))('%s fits the annotation that client-side apply writes, with room to grow', (file) => {
    expect(JSON.stringify(parse(readFileSync(`crds/${file}`, 'utf8'))).length).toBeLessThan(262_144 / 2);
  });
});
