import { join } from 'node:path';
import { expect } from 'vitest';
import { filesIn, folderWith, server } from './support.js';

/** One document, from the lines of its spec. */
export const resource = (kind: string, name: string, spec = '') =>
  `apiVersion: octopus-operator.dev/v1alpha1\nkind: ${kind}\nmetadata: {name: ${name}}\n${spec && `spec:${spec}\n`}`;

export const child = (kind: string, spec: string) => resource(kind, 'shop', `\n  projectRef: {name: shop}${spec}`);

export const SHOP = resource('OctopusProject', 'shop');

export const BODY = 'Octopus.Action.Script.ScriptBody';

export const newStep = (Name: string, body = 'true', Properties = {}) => ({
  Name,
  Actions: [
    {
      Name,
      ActionType: 'Octopus.Script',
      Properties: {
        'Octopus.Action.RunOnServer': 'true',
        'Octopus.Action.Script.ScriptSource': 'Inline',
        'Octopus.Action.Script.Syntax': 'Bash',
        [BODY]: body,
        ...Properties,
      },
    },
  ],
});

export const rename = (step, name: string) => (step.Name = step.Actions[0].Name = name);

/** Files that have been applied, and a person at work on the project "shop". */
export async function applied(files, ...flags: string[]) {
  const bench = await server();
  const { octopus, person, named, run } = bench;
  const folder = folderWith(files);
  const { status, stderr } = await run('apply', '-f', folder, ...flags);
  expect(status, stderr).toBe(0);
  const editOf =
    (route, field, list) =>
    (change, project = 'shop') =>
      person.edit(`${route}/${named('projects', project)[field]}`, (doc) => change(doc[list]));

  async function pull(...more: string[]) {
    octopus.resetRequests();
    const result = await run('pull', '-f', folder, ...more);
    expect(octopus.writes()).toEqual([]);
    return { ...result, files: filesIn(folder) };
  }

  return {
    ...{ ...bench, folder, pull },
    path: (file: string) => join(folder, file),
    edit: (collection, name, change) => person.edit(`${collection}/${named(collection, name).Id}`, change),
    editSteps: editOf('deploymentprocesses', 'DeploymentProcessId', 'Steps'),
    editVariables: editOf('variables', 'VariableSetId', 'Variables'),
    /** A pull that must leave nothing for `diff` to find. */
    async pullAll(...more: string[]) {
      const result = await pull(...more);
      expect(result.status, result.stderr).toBe(0);
      const diff = await run('diff', '-f', folder, ...more.filter((flag) => flag !== '--new'));
      expect(diff, diff.stderr).toMatchObject({ status: 0, stdout: '' });
      return result;
    },
  };
}

/** The text with each of these replaced, once. */
export const replaced = (text: string, changes: Record<string, string>) =>
  Object.entries(changes).reduce((result, [from, to]) => {
    expect(result).toContain(from);
    return result.replace(from, () => to);
  }, text);
