import { expect, it } from 'vitest';
import { DeploymentProcess } from '../../src/api/deployment-process.js';
import { parseSpec } from '../../src/api/validate.js';
import { deploymentProcess, fromSecret, scriptStep } from '../support/manifests.js';

const issuesWith = (Token) =>
  parseSpec(DeploymentProcess, deploymentProcess('shop', [scriptStep('Run', { properties: { Token } })]).spec).error
    ?.issues;

it.each([fromSecret('ci', 'token'), { valueFrom: fromSecret('ci', 'token') }, { keptInOctopus: true }])(
  'refuses %j as a property, which would be sent as JSON',
  (source) =>
    expect(issuesWith(source)).toMatchObject([
      { path: ['steps', 0, 'properties', 'Token'], message: expect.stringContaining('propertiesFrom') },
    ]),
);

it('takes JSON that only holds such a reference, and the same as text', () => {
  expect(issuesWith({ env: [{ valueFrom: fromSecret('ci', 'token') }] })).toBeUndefined();
  expect(issuesWith(JSON.stringify(fromSecret('ci', 'token')))).toBeUndefined();
});
