/** Config as Code: a project's Git settings, its conversion, and the folders that hold its files. No Git is involved. */
import { invalid } from '../core/errors.js';
import { flag, list, object, oneOf, ref, required, requiredSecret, text, type Field } from '../core/fields.js';
import type { Call, Doc } from '../core/types.js';
import { asSet, isObject, isSet } from '../core/values.js';
import type { World } from '../core/world.js';
import { amend } from '../core/write.js';
import { actionsOf } from './parts.js';

/** The OCL files of one project. They outlive it. Every branch that has them has the same, unless it is a fork. */
export interface Folder {
  url: string;
  basePath: string;
  branches: string[];
  /** Branches that keep the variables as they once were. */
  forks?: Record<string, Doc[]>;
  steps: Doc[];
  variables: Doc[];
  /** Each with its `Steps`. */
  runbooks: Doc[];
  commits: { branch: string; message: string }[];
}

const foldersByWorld = new WeakMap<World, Folder[]>();

export function foldersOf(world: World): Folder[] {
  if (!foldersByWorld.has(world)) foldersByWorld.set(world, []);
  return foldersByWorld.get(world)!;
}

const bare = (path: string) => path.replace(/\/+$/, '');

export const folderAt = (world: World, { Url, BasePath }: Doc) =>
  foldersOf(world).find(({ url, basePath }) => url === Url && basePath === bare(BasePath));

export function inDatabase(project: Doc): Doc {
  if (project.IsVersionControlled)
    throw invalid(`The project '${project.Name}' is version controlled. Use the route with a Git reference.`);
  return project;
}

const CREDENTIALS = {
  Anonymous: {},
  UsernamePassword: { Username: required(), Password: requiredSecret },
  Reference: { Id: required(ref('GitCredential')) },
  GitHub: { Id: required() },
};

const credentials: Field = required((value, at) => {
  const Type = required(oneOf(...Object.keys(CREDENTIALS)))(value.Type, { ...at, name: 'Type' });
  return object({ Type: () => Type, ...CREDENTIALS[Type] })(value, at);
});

const sentSettings: Field = required(
  object({
    Type: () => 'VersionControlled',
    Url: required(),
    DefaultBranch: required(),
    BasePath: required(),
    Credentials: credentials,
    ProtectedDefaultBranch: flag(),
    ProtectedBranchNamePatterns: (value, at) => list(required())(value ?? [], at),
    ConversionState: (_value, at) => at.previous,
  }),
);

export const gitSettings: Field = (value, at) => {
  const settings = sentSettings(value, at);
  const others = settings.ProtectedBranchNamePatterns.filter((pattern: string) => pattern !== settings.DefaultBranch);
  const moves =
    at.call.world.quirks.defaultBranchMovesToFlag && others.length < settings.ProtectedBranchNamePatterns.length;
  return moves ? { ...settings, ProtectedDefaultBranch: true, ProtectedBranchNamePatterns: others } : settings;
};

/** A save of the project can change where its files are, but neither converts it nor takes it back. */
export const persistenceSettings: Field = (value, at) =>
  at.previous?.Type === 'VersionControlled'
    ? gitSettings(value?.Type === 'VersionControlled' ? value : JSON.parse(JSON.stringify(at.previous)), at)
    : { Type: 'Database' };

export function isProtected(settings: Doc, branch: string): boolean {
  const matches = (pattern: string) =>
    new RegExp(`^${pattern.replace(/[^\w*]/g, '\\$&').replaceAll('*', '.*')}$`).test(branch);
  const isDefault = branch === settings.DefaultBranch;
  return (isDefault && settings.ProtectedDefaultBranch) || settings.ProtectedBranchNamePatterns.some(matches);
}

/** The runbooks that a project keeps in Git. Their ids are their slugs. */
export function runbooksInGit(world: World, project: Doc | undefined): Doc[] {
  const settings = project?.PersistenceSettings;
  return (settings?.ConversionState?.RunbooksAreInGit && folderAt(world, settings)?.runbooks) || [];
}

/** A runbook in the database, or the slug of one in Git. That may be on any branch, so it is not checked. */
export const runbookOf =
  (projectId: (call: Call) => string): Field =>
  (value, at) => {
    const project = at.call.world.store.find('Project', projectId(at.call));
    const isInGit = project?.PersistenceSettings.ConversionState?.RunbooksAreInGit;
    return isInGit && /^[a-z0-9-]+$/.test(value ?? '') ? value : ref('Runbook')(value, at);
  };

function withSlugs(value: any, slugs: Map<string, string>): any {
  if (typeof value === 'string') return slugs.get(value) ?? value;
  if (Array.isArray(value)) return (isSet(value) ? asSet : Array.from)(value.map((item) => withSlugs(item, slugs)));
  if (!isObject(value) || value.constructor !== Object) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, withSlugs(item, slugs)]));
}

export interface Conversion {
  settings: Doc;
  branch: string;
  message: string;
  movesRunbooks: boolean;
}

/**
 * The process, plain variables and published runbooks go into the folder, where steps and runbooks have their slugs
 * for ids. A folder that has files already is taken as it is, and what the database held is dropped.
 */
export function convert(call: Call, project: Doc, { settings, branch, message, movesRunbooks }: Conversion): void {
  const { world } = call;
  const { store } = world;
  const process = store.find('DeploymentProcess', project.DeploymentProcessId)!;
  const variables = store.find('VariableSet', project.VariableSetId)!;
  const runbooks = (movesRunbooks ? store.referring('Runbook', project.Id) : []).map((runbook) => ({
    ...runbook,
    Steps: store.find('RunbookProcess', runbook.RunbookProcessId)!.Steps,
  })) as Doc[];
  const named = [...runbooks, ...[process, ...runbooks].flatMap(actionsOf)];
  const slugs = new Map<string, string>(named.map(({ Id, Slug }) => [Id, Slug]));
  const valuesOf = (sensitive: boolean) =>
    withSlugs(variables.Variables, slugs).filter((variable: Doc) => variable.IsSensitive === sensitive);

  let folder = folderAt(world, settings);
  if (!folder) {
    const published = runbooks.filter((runbook) => runbook.PublishedRunbookSnapshotId);
    folder = {
      ...{ url: settings.Url, basePath: bare(settings.BasePath), branches: [branch], commits: [{ branch, message }] },
      steps: withSlugs(process.Steps, slugs),
      variables: valuesOf(false),
      runbooks: withSlugs(published, slugs).map((runbook: Doc) => ({ ...runbook, PublishedRunbookSnapshotId: null })),
    };
    foldersOf(world).push(folder);
  }
  // The stored process stands for the default branch from now on, so that rules and scopes can be checked against it.
  amend(call, process, { Steps: folder.steps }, false);
  amend(call, variables, { Variables: valuesOf(true) }, false);
  for (const trigger of store.referring('ProjectTrigger', project.Id))
    amend(call, trigger, withSlugs(trigger, slugs), false);
  const ConversionState = { VariablesAreInGit: true, RunbooksAreInGit: movesRunbooks };
  const converted = amend(call, project, {
    ...withSlugs(project, slugs),
    IsVersionControlled: true,
    PersistenceSettings: { ...settings, ConversionState },
  });
  const credential = settings.Credentials.Type === 'Reference' ? [settings.Credentials.Id] : [];
  store.put('Project', converted, new Set([...store.entry(project.Id)!.refs, ...credential]));
  for (const { Id } of runbooks) {
    const parts = ['RunbookProcess', 'RunbookSnapshot'].flatMap((kind) => store.referring(kind, Id));
    for (const id of [Id, ...parts.map((part) => part.Id)]) store.remove(id);
  }
}

/** As a person would convert it, into a repository of its own. */
export function convertToGit(call: Call, project: Doc, movesRunbooks: boolean): void {
  const given = {
    Url: `https://git.example.com/${project.Slug}.git`,
    DefaultBranch: 'main',
    BasePath: '.octopus',
    Credentials: { Type: 'Anonymous' },
  };
  const settings = gitSettings(given, { call, name: 'the settings', previous: undefined, refs: new Set() });
  convert(call, project, { settings, branch: 'main', message: 'Convert to Git', movesRunbooks });
}

export const conversionCommand = {
  VersionControlSettings: gitSettings,
  InitialCommitBranchName: text(),
  // Clients send the first; the Swagger document requires the second.
  CommitMessage: text(),
  ChangeDescription: text(),
};
