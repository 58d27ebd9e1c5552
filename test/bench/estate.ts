/** The projects that every tool is asked to make: 5 steps and 20 variables each, or large ones. */
import { createHash } from 'node:crypto';
import { deploymentProcess, fromSecret, project, secret, variableSet } from '../support/manifests.js';

/** They exist beforehand, and are looked up by name. */
export const ENVIRONMENTS = ['Test', 'Production'];
export const PASSWORD = 'correct-horse-battery';

const range = (count: number) => Array.from({ length: count }, (_, index) => index);

export const projectNames = (count: number) => range(count).map((index) => `app-${String(index).padStart(4, '0')}`);

export const SMALL = { steps: 5, scriptBytes: 0, variables: 20 };
export const LARGE: Shape = { steps: 12, scriptBytes: 2048, variables: 80 };
export type Shape = typeof SMALL;

const STEPS = 'Prepare Migrate Deploy Verify Announce Drain Switch Warm Probe Tag Report Tidy'.split(' ');

/** Half of each added line is a digest, so that it compresses no better than a real script. */
function scriptOf(name: string, step: string, bytes: number): string {
  let body = `set -euo pipefail\necho "${step}: ${name} #{Octopus.Release.Number}"\n./${step.toLowerCase()}.sh "#{Setting.0}"`;
  while (body.length < bytes)
    body += `\n./fetch.sh --part ${body.length} --sum ${createHash('sha256').update(body).digest('hex').slice(0, 30)}`;
  return body;
}

export const stepsOf = (name: string, { steps, scriptBytes } = SMALL) =>
  STEPS.slice(0, steps).map((step) => ({ name: step, body: scriptOf(name, step, scriptBytes) }));

/** Six are scoped to an environment, three to a step, and one is secret. */
export const variablesOf = (name: string, { variables } = SMALL) =>
  range(variables).map((index) => ({
    name: `Setting.${index}`,
    value: index !== 19 ? `https://${name}.example.com/${index}` : undefined,
    environment: index >= 10 && index < 16 ? ENVIRONMENTS[index % 2] : undefined,
    step: index >= 16 && index < 19 ? STEPS[index - 16] : undefined,
  }));

export const passwords = secret('passwords', { database: PASSWORD });

/** The project, its process and its variables. */
export const manifestsOf = (name: string, shape = SMALL) => [
  project(name, { description: `The ${name} service` }),
  deploymentProcess(
    name,
    stepsOf(name, shape).map(({ name, body }) => ({ name, script: { syntax: 'Bash', body } })),
  ),
  variableSet(
    name,
    variablesOf(name, shape).map(({ name, value, environment, step }) => ({
      name,
      ...(value ? { value } : { valueFrom: fromSecret('passwords', 'database') }),
      ...(environment && { scope: { environments: [environment] } }),
      ...(step && { scope: { steps: [step] } }),
    })),
  ),
];
