/** Moving a project into Git, which cannot be undone. Octopus makes every project in its database, and converts it after. */
import { isDeepStrictEqual } from 'node:util';
import { CONVERSION_BRANCH } from '../../api/git-project.js';
import type { ProjectSpec } from '../../api/project.js';
import { Problem, wildcardMatch, type Context, type Harm, viewAdvice, type Change } from '../../engine/index.js';
import { actionsOf, asDoc, asDocs, asText, asTexts, idOf, limitByKey, type Doc } from '../../octopus/index.js';
import type { Permission } from '../../octopus/permissions/names.js';
import * as codec from '../shared/codecs.js';
import type { Codec } from '../shared/codecs.js';
import { isSensitive } from '../shared/variables/variable.js';
import { isFromElsewhere } from '../shared/origin.js';
import { updateProject } from './deployment-settings.js';
import { basePathOf, isForGit, repositoryOf, urlOf } from './git-settings.js';

/**
 * The first line of the description between the create and the conversion. After a crash or a refused credential it
 * tells a project that was made for Git from an existing one, even where there is no status.
 */
const UNFINISHED = 'This project is about to move to Git.';

export const TO_SEE_CONTENT: Permission[] = ['ProcessView', 'RunbookView', 'VariableView', 'VariableViewUnscoped'];

const isUnfinished = (project: Doc) => asText(project.Description).startsWith(UNFINISHED);

export const description: Codec<string> = {
  ...codec.identity.description,
  always: true,
  write(value, project, context, omitted) {
    if (value !== undefined) return codec.identity.description.write(value, project, context, omitted);
    if (isUnfinished(project)) project.Description = asText(project.Description).slice(UNFINISHED.length).trimStart();
  },
};

const settingsOf = (project: Doc) => asDoc(project.PersistenceSettings);

const placeOf = (project: Doc) => `${basePathOf(settingsOf(project))} in ${urlOf(settingsOf(project))}`;

function folderKey(project: Doc): string {
  const settings = settingsOf(project);
  return JSON.stringify([repositoryOf(settings), basePathOf(settings), settings.DefaultBranch]);
}

/** Octopus would let two projects share a folder. The newcomer would take the other's files, and each overwrite them. */
async function requireOwnFolder(desired: Doc, { space }: Context): Promise<void> {
  const shares = (other: Doc) => other.Id !== desired.Id && isForGit(other) && folderKey(other) === folderKey(desired);
  const rival = (await space.list(space.path('projects'))).find(shares);
  if (!rival) return;
  const cause = `Project "${asText(rival.Name)}" already keeps its files at ${placeOf(desired)}`;
  throw new Problem('InvalidSpec', `spec.git.basePath: ${cause}. Give each project a folder of its own`);
}

/** A namespace's projects in one repository take turns, since their pushes would race. So do any that want one folder. */
const oneAtATime = limitByKey(1);

async function isBare(project: Doc, { space }: Context): Promise<boolean> {
  if (await viewAdvice(space, TO_SEE_CONTENT, project)) return false;
  const process = await space.read('deploymentprocesses', asText(project.DeploymentProcessId));
  const variables = await space.read('variables', asText(project.VariableSetId));
  const runbooks = await space.list(space.path('projects', idOf(project), 'runbooks'));
  return actionsOf(process).length + runbooks.length === 0 && asDocs(variables?.Variables).every(isSensitive);
}

export async function guardFolder(
  { desired, actual }: Partial<Change> & { desired: Doc },
  context: Context,
): Promise<void> {
  const isThere = actual && isForGit(actual) && folderKey(desired) === folderKey(actual);
  if (isForGit(desired) && !isThere) await requireOwnFolder(desired, context);
}

export const movingToGit: Harm = async ({ desired, actual }, { context }) => {
  if (!desired || !isForGit(desired)) return undefined;
  if (!actual) {
    if (!(await isFromElsewhere(context))) return undefined;
    return `spec.git: This project was exported from another server, which keeps its files at ${placeOf(desired)}. Edits in either server would change both, which Octopus does not support. Retire that project or choose another folder, or export with --from-git for a copy in the database`;
  }
  if (isForGit(actual)) {
    if (placeOf(desired) === placeOf(actual)) return undefined;
    return `spec.git: Octopus would look for its files at ${placeOf(desired)}, with this credential, but does not move them from ${placeOf(actual)}. Copy them first. Earlier releases may no longer deploy`;
  }
  if (isUnfinished(actual) && (await isBare(actual, context))) return undefined;
  return `spec.git: Converting a project to Config as Code cannot be undone. It commits the process, settings, runbooks and all variables that are not sensitive to ${placeOf(desired)}; files that are there already replace them instead. From then on, no DeploymentProcess, OctopusRunbook or plain variable of a VariableSet applies to it`;
};

/** What to create for a project that is to be in Git. The update that follows converts it. */
export function beforeConversion({ PersistenceSettings: _, ...project }: Doc): Doc {
  return { ...project, Description: `${UNFINISHED}\n${asText(project.Description)}` };
}

function firstBranch(settings: Doc, declared: string | undefined): string | undefined {
  const isProtected =
    settings.ProtectedDefaultBranch ||
    asTexts(settings.ProtectedBranchNamePatterns).some((each) => wildcardMatch(each, asText(settings.DefaultBranch)));
  const branch = declared ?? (isProtected ? CONVERSION_BRANCH : undefined);
  return branch === settings.DefaultBranch ? undefined : branch;
}

/** Converts the project as Octopus holds it, and then saves whatever else the spec changes. */
export async function convert(desired: Doc, actual: Doc, context: Context): Promise<Doc> {
  const { space, resource, report } = context;
  const { initialCommit } = (resource.spec as ProjectSpec).git ?? {};
  const settings = settingsOf(desired);
  const message = initialCommit?.message ?? `Keep the Octopus project ${asText(desired.Name)} in Git`;
  const branch = firstBranch(settings, initialCommit?.branch);
  const body = {
    VersionControlSettings: settings,
    CommitMessage: message,
    ChangeDescription: message,
    ...(branch && { InitialCommitBranchName: branch }),
  };
  await oneAtATime(`${resource.namespace} ${repositoryOf(settings)}`, () =>
    oneAtATime(space.server.url + folderKey(desired), async () => {
      await requireOwnFolder(desired, context);
      await space.request('POST', space.path('projects', idOf(actual), 'git', 'convert'), { body });
    }),
  );
  if (branch)
    report.warn(`Its first commit is on branch ${branch}. Merge that into ${asText(settings.DefaultBranch)} to use it`);
  space.invalidate('runbooks');

  const converted = await space.read('projects', idOf(actual));
  if (!converted)
    throw new Problem(
      'Unauthorized',
      "The connection's user cannot see the converted project. Give it ProjectView there",
    );
  if (!isForGit(converted))
    throw new Problem('Progressing', 'Octopus does not show the conversion yet. It will be looked at again');
  // The conversion may have changed other members, such as the ids of runbooks.
  const changes = Object.entries(desired).filter(
    ([key, value]) => key !== 'PersistenceSettings' && !isDeepStrictEqual(value, actual[key]),
  );
  return changes.length > 0 ? updateProject({ ...converted, ...Object.fromEntries(changes) }, context) : converted;
}
