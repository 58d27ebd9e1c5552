import { writeFile } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { run } from '../cluster/process.js';

export const SOURCE = 'octopusdeploy/octopusdeploy';

export interface TerraformPaths {
  terraform: string;
  provider: string;
}

/** Runs Terraform in a folder, with the given build of Octopus's provider and none of the user's settings. */
export async function terraformIn(dir: string, paths: TerraformPaths, variables: Record<string, string> = {}) {
  const settings = join(dir, 'terraformrc');
  // With an override, Terraform needs no init and asks no registry.
  const override = `"${SOURCE}" = ${JSON.stringify(dirname(resolve(paths.provider)))}`;
  await writeFile(settings, `provider_installation {\n  dev_overrides {\n    ${override}\n  }\n}\n`);
  const env = {
    PATH: process.env.PATH,
    HOME: dir,
    TF_CLI_CONFIG_FILE: settings,
    CHECKPOINT_DISABLE: '1',
    ...variables,
  };
  const binary = basename(paths.terraform) === paths.terraform ? paths.terraform : resolve(paths.terraform);
  return (...args: string[]) => run(binary, args, { cwd: dir, env });
}
