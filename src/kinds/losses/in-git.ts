/** Octopus does not look into repositories before it deletes an object, and then cannot load the files that name it. */
import { toProblem, type Gate, type Harm, type Kind } from '../../engine/index.js';
import { asText, failedWith, idOf, type Collection, type Doc } from '../../octopus/index.js';
import { listed } from '../../text/words.js';
import { Branch } from '../shared/in-git.js';

const NAMED_IN_OCL: Collection[] = [
  ...(['accounts', 'actiontemplates', 'certificates', 'channels', 'environments', 'feeds'] as const),
  ...(['gitcredentials', 'machines', 'parentenvironments', 'projects', 'teams', 'workerpools'] as const),
];

/** Each takes a few requests. */
const MAX_BRANCHES = 100;

/** By what a message calls each file. */
async function filesOf(branch: Branch): Promise<[string, unknown][]> {
  const files: [string, unknown][] = [
    ['the process', (await branch.get('deploymentprocesses'))?.Steps],
    ['the variables', (await branch.get('variables'))?.Variables],
  ];
  for (const runbook of await branch.runbooks())
    files.push([`runbook "${asText(runbook.Name)}"`, [runbook, (await branch.processOf(runbook))?.Steps]]);
  return files;
}

/** Each file with its words. Octopus gives ids for slugs. */
const wordsIn = async (branch: Branch) =>
  (await filesOf(branch)).map(([file, content]) => ({
    file,
    words: new Set(JSON.stringify(content ?? []).match(/[\w-]+/g)),
  }));

/** Why it cannot be read, in place of a result. */
const orWhyNot = <T>(read: Promise<T>) =>
  read.catch((error: unknown) => {
    if (failedWith(error, 'rejected', 'notFound', 'forbidden')) return toProblem(error).message;
    throw error;
  });

/** The default one first. */
async function branchesOf(projectId: string, { context: { space } }: Gate) {
  const project = await space.read('projects', projectId);
  if (!project) return [];
  const first = new Branch(space, project).name;
  const names = (await space.list(space.path('projects', projectId, 'git', 'branches'))).map(({ Name }) =>
    asText(Name),
  );
  return [...new Set([first, ...names])].map((name) => ({ project, name }));
}

/** The files that name an object, on the first branch that has any. */
async function filesNaming(id: string, project: Doc, gate: Gate): Promise<string[]> {
  const [projectId, where] = [idOf(project), `project "${asText(project.Name)}"`];
  const unread = (why: string) => [`perhaps ${where}, which cannot be read (${why})`];
  const branches = await gate.survey(`branches of ${projectId}`, () => orWhyNot(branchesOf(projectId, gate)));
  if (typeof branches === 'string') return unread(branches);
  for (const [index, branch] of branches.entries()) {
    if (index === MAX_BRANCHES) return unread(`it has more than ${MAX_BRANCHES} branches`);
    const files = await gate.survey(`files of ${projectId} ${branch.name}`, () =>
      orWhyNot(wordsIn(new Branch(gate.context.space, branch.project, branch.name))),
    );
    // Another branch may lack the project's folder. What Octopus cannot load now gets no worse.
    if (typeof files === 'string' && index === 0) return unread(files);
    const naming = typeof files === 'string' ? [] : files.filter(({ words }) => words.has(id));
    if (naming.length > 0) return naming.map(({ file }) => `${file} of ${where} on branch ${branch.name}`);
  }
  return [];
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

/** OCL names most objects by slug, so a new slug does the same as a deletion. */
const namedInGit: Harm = async ({ desired, actual }, gate) => {
  if (!actual || (desired && (!desired.Slug || !actual.Slug || desired.Slug === actual.Slug))) return undefined;
  const found: string[] = [];
  for (const project of await projectsInGit(gate)) {
    if (project.Id === actual.Id || (await gate.releaser(idOf(project)))) continue;
    found.push(...(await filesNaming(idOf(actual), project, gate)));
  }
  if (found.length === 0) return undefined;
  const cause = desired ? 'With another slug' : 'Without it';
  return `${cause}, Octopus could not load the files in Git that name it: ${listed(found, 3)}. Edit those first`;
};

/** Adds that harm to a kind, if OCL can name its objects. */
export const mindingGit = (kind: Kind): Kind => ({
  ...kind,
  adapter(spec) {
    const adapter = kind.adapter(spec);
    return NAMED_IN_OCL.includes(adapter.collection)
      ? { ...adapter, harms: [...(adapter.harms ?? []), namedInGit] }
      : adapter;
  },
});
