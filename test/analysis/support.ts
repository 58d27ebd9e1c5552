import { lint as lintValues } from '../../src/sdk/index.js';
import { deploymentProcess, environment, manifest, project, variableSet } from '../support/manifests.js';

export const environments = [
  environment('Test'),
  environment('Production'),
  manifest('OctopusLifecycle', 'standard', {
    name: 'Standard',
    phases: ['Test', 'Production'].map((name) => ({ name, environments: [name] })),
  }),
];

/** A project of which the files say everything. */
export const shop = (steps: object[], variables: object[] = [], spec = {}) => [
  ...environments,
  project('shop', { lifecycle: 'Standard', includedLibraryVariableSets: [], ...spec }),
  deploymentProcess('shop', steps),
  variableSet('shop', variables),
];

export const library = (name: string, variables: object[], more = {}) =>
  manifest('VariableSet', name.toLowerCase(), { library: { name, ...more }, variables });

export const running = (body: string, fields = {}) => ({ name: 'Run', script: { syntax: 'Bash', body }, ...fields });

export const value = (name: string, text: string, scope?: object) => ({ name, value: text, ...(scope && { scope }) });

export const inTest = { environments: ['Test'] };
export const inProduction = { environments: ['Production'] };

/** Each finding as "level rule: message", without the notes on unused variables. */
export async function lint(manifests: any[], rules: object = { 'unused-variable': 'off' }): Promise<string[]> {
  const findings = await lintValues(manifests, { rules, onWarning() {} });
  return findings.map(({ level, rule, message }) => `${level} ${rule}: ${message}`);
}
