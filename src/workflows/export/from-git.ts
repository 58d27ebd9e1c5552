/** Reads a Config as Code project from its default branch, as though it were in the database. */
import { toProblem } from '../../engine/index.js';
import { settingsInProject } from '../../kinds/project/deployment-settings.js';
import { Branch, keepsRunbooksInGit } from '../../kinds/shared/in-git.js';
import {
  asDoc,
  asDocs,
  asText,
  entryOf,
  idOf,
  type Collection,
  type Doc,
  type Entry,
  type Space,
} from '../../octopus/index.js';
import { persistently } from '../server.js';

/** What an item needs to be read from Git. */
interface InGit {
  id: string;
  entry?: Entry;
  load: () => Promise<Doc | undefined>;
}

export interface GitProject {
  load: InGit['load'];
  /** Those collections of which it has its objects in Git. */
  children: Partial<Record<Collection, InGit[]>>;
}

async function asInDatabase(branch: Branch): Promise<Doc> {
  const settings = asDoc(await branch.get('deploymentsettings'));
  return {
    ...{ ...branch.project, ...settingsInProject(settings), $settings: settings },
    // Without a process to look steps up in, their slugs stand for them.
    ...{ IsVersionControlled: false, PersistenceSettings: { Type: 'Database' }, DeploymentProcessId: null },
  };
}

/** The plain ones are in Git, unless the project is older than that, and the secrets in the database. */
async function allVariables(branch: Branch, space: Space): Promise<Doc | undefined> {
  const { VariableSetId, PersistenceSettings } = branch.project;
  const stored = await space.read('variables', asText(VariableSetId));
  if (!stored || !asDoc(asDoc(PersistenceSettings).ConversionState).VariablesAreInGit) return stored;
  const plain = asDocs((await branch.get('variables'))?.Variables).filter((variable) => !variable.IsSensitive);
  return { ...stored, Variables: [...plain, ...asDocs(stored.Variables).filter((variable) => variable.IsSensitive)] };
}

/** Undefined for a project that is not in Git. */
export async function openInGit(item: { id: string; entry?: Entry; space: Space }): Promise<GitProject | undefined> {
  if (!item.entry?.IsVersionControlled) return undefined;
  const project = await persistently(() => item.space.read('projects', item.id));
  if (!project) return undefined;
  const branch = new Branch(item.space, project);
  const runbooks = await persistently(() => branch.runbooks()).catch((error: unknown) => {
    const what = `Branch ${branch.name} of project "${asText(project.Name)}" could not be read`;
    throw new Error(`${what}. ${toProblem(error).message}`, { cause: error });
  });
  const runbookItem = (runbook: Doc): InGit => ({
    // Its id is its slug, which another project may have too.
    id: `${item.id}/${idOf(runbook)}`,
    entry: entryOf(runbook),
    load: async () => ({ ...runbook, $process: await branch.processOf(runbook) }),
  });
  return {
    load: () => asInDatabase(branch),
    children: {
      deploymentprocesses: [{ id: `deploymentprocess-${item.id}`, load: () => branch.get('deploymentprocesses') }],
      variables: [{ id: asText(project.VariableSetId), load: () => allVariables(branch, item.space) }],
      ...(keepsRunbooksInGit(project) && { runbooks: runbooks.map(runbookItem) }),
    },
  };
}
