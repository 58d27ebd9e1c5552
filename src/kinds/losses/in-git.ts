/** Octopus does not look into repositories before it deletes an object, and then cannot load the files that name it. */
import { toProblem, type Gate, type Harm } from '../../engine/index.js';
import { asText, failedWith, idOf, type Doc } from '../../octopus/index.js';
import { listed } from '../../text/words.js';
import { DefaultBranch } from '../shared/in-git.js';

/** By what a message calls each file. */
async function filesOf(branch: DefaultBranch): Promise<[string, unknown][]> {
  const files: [string, unknown][] = [
    ['the process', (await branch.get('deploymentprocesses'))?.Steps],
    ['the variables', (await branch.get('variables'))?.Variables],
  ];
  for (const runbook of await branch.runbooks())
    files.push([`runbook "${asText(runbook.Name)}"`, [runbook, (await branch.processOf(runbook))?.Steps]]);
  return files;
}

/** The files on a project's default branch, each with its words, or why they cannot be read. Octopus gives ids for slugs. */
async function wordsIn(projectId: string, { context: { space } }: Gate) {
  try {
    const project = await space.read('projects', projectId);
    const files = project ? await filesOf(new DefaultBranch(space, project)) : [];
    return files.map(([file, content]) => ({ file, words: new Set(JSON.stringify(content ?? []).match(/[\w-]+/g)) }));
  } catch (error) {
    if (failedWith(error, 'rejected', 'notFound', 'forbidden')) return toProblem(error).message;
    throw error;
  }
}

/** Those that the user can list. The files survive, so a narrow role need not be widened for this. */
async function projectsInGit({ context: { space, project } }: Gate): Promise<Doc[]> {
  const projects = project.Id
    ? [project]
    : await space.entries('projects').catch((error: unknown) => {
        if (failedWith(error, 'forbidden')) return [];
        throw error;
      });
  return projects.filter(({ IsVersionControlled }) => IsVersionControlled);
}

/** For each kind that OCL can name. It names most by slug, so a new slug does the same as a deletion. */
export const namedInGit: Harm = async ({ desired, actual }, gate) => {
  if (!actual || (desired && (!desired.Slug || !actual.Slug || desired.Slug === actual.Slug))) return undefined;
  const found: string[] = [];
  for (const project of await projectsInGit(gate)) {
    const [id, where] = [idOf(project), `project "${asText(project.Name)}"`];
    if (id === actual.Id || (await gate.releaser(id))) continue;
    const files = await gate.survey(`files of ${id}`, () => wordsIn(id, gate));
    if (typeof files === 'string') found.push(`perhaps ${where}, which cannot be read (${files})`);
    else found.push(...files.flatMap(({ file, words }) => (words.has(idOf(actual)) ? `${file} of ${where}` : [])));
  }
  if (found.length === 0) return undefined;
  const cause = desired ? 'With another slug' : 'Without it';
  return `${cause}, Octopus could not load the files in Git that name it: ${listed(found, 3)}. Edit those first`;
};
