/** The same estate, made and checked by Octopus's Terraform provider with Terraform's default settings. */
import { mkdtemp, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { SOURCE, terraformIn, type TerraformPaths } from '../terraform/command.js';
import { ENVIRONMENTS, PASSWORD, projectNames, stepsOf, variablesOf } from './estate.js';
import { startOctopus, type Octopus } from './octopus.js';

const reference = (type: string, name: string, field = 'id') => `\${octopusdeploy_${type}.${name}.${field}}`;
const lookUp = (collection: string, name: string) => `\${data.octopusdeploy_${collection}.${name}.${collection}[0].id}`;

/** Each is written out: with for_each, Terraform would make every project wait for all the others. */
function resourcesOf(project: string): [type: string, name: string, body: object][] {
  const project_id = reference('project', project);
  const process_id = reference('process', project);
  const step = (name: string, field?: string) => reference('process_step', `${project}-${name}`, field);
  const placement = {
    project_group_id: lookUp('project_groups', 'default'),
    lifecycle_id: lookUp('lifecycles', 'default'),
  };
  return [
    ['project', project, { name: project, description: `The ${project} service`, ...placement }],
    ['process', project, { project_id }],
    ...stepsOf(project).map(({ name, body }): [string, string, object] => [
      'process_step',
      `${project}-${name}`,
      {
        process_id,
        name,
        type: 'Octopus.Script',
        execution_properties: {
          'Octopus.Action.RunOnServer': 'true',
          'Octopus.Action.Script.ScriptSource': 'Inline',
          'Octopus.Action.Script.Syntax': 'Bash',
          'Octopus.Action.Script.ScriptBody': body,
        },
      },
    ]),
    ['process_steps_order', project, { process_id, steps: stepsOf(project).map(({ name }) => step(name)) }],
    ...variablesOf(project).map((variable, index): [string, string, object] => [
      'variable',
      `${project}-${index}`,
      {
        owner_id: project_id,
        name: variable.name,
        ...(variable.value
          ? { type: 'String', value: variable.value }
          : { type: 'Sensitive', is_sensitive: true, sensitive_value: PASSWORD }),
        ...(variable.environment && { scope: { environments: [lookUp('environments', variable.environment)] } }),
        ...(variable.step && { scope: { actions: [step(variable.step, 'action_id')] } }),
      },
    ]),
  ];
}

export function configuration({ url, apiKey }: Pick<Octopus, 'url' | 'apiKey'>, size: number) {
  const resource = {};
  for (const [type, name, body] of projectNames(size).flatMap(resourcesOf)) {
    (resource[`octopusdeploy_${type}`] ??= {})[name] = body;
  }
  return {
    terraform: { required_providers: { octopusdeploy: { source: SOURCE } } },
    provider: { octopusdeploy: { address: url, api_key: apiKey, space_id: 'Spaces-1' } },
    data: {
      octopusdeploy_environments: Object.fromEntries(
        ENVIRONMENTS.map((name) => [name, { partial_name: name, take: 1 }]),
      ),
      octopusdeploy_project_groups: { default: { partial_name: 'Default', take: 1 } },
      octopusdeploy_lifecycles: { default: { partial_name: 'Default', take: 1 } },
    },
    resource,
  };
}

/** `apply` on an empty server, then `plan`, which fails if it finds a change. Each from start to exit. */
export async function terraform(paths: TerraformPaths, parent: string, size: number) {
  const dir = await mkdtemp(join(parent, 'terraform-'));
  const octopus = await startOctopus(parent);
  try {
    const command = await terraformIn(dir, paths);
    await writeFile(join(dir, 'main.tf.json'), JSON.stringify(configuration(octopus, size)));
    const version = (await command('version')).split('\n')[0];
    const create = await octopus.cost(() => command('apply', '-auto-approve', '-input=false', '-no-color'));
    await octopus.assertHolds(size);
    const check = await octopus.cost(() => command('plan', '-detailed-exitcode', '-input=false', '-no-color'));
    return { version, create, check };
  } finally {
    await octopus.stop();
  }
}
