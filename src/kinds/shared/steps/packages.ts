/** The packages and Git repositories that an action uses. */
import { DEPLOY_RELEASE, impliedCredentialType, packageMirror, type Mirror } from '../../../api/step-rules.js';
import type { GitDependency, PackageReference } from '../../../api/steps.js';
import type { Context } from '../../../engine/index.js';
import { asDocs, asText, type Doc } from '../../../octopus/index.js';
import { children } from '../children.js';
import * as codec from '../codecs.js';
import type { Codec } from '../codecs.js';

/** Left out, it is the built-in feed, under whatever name this server has for it. Empty, it is none. */
export const feed: Codec<string> = {
  async write(name, doc, { names }) {
    doc.FeedId = (await (name === undefined ? names.builtInFeedId() : names.id('feeds', name))) || null;
  },
  async read(doc, context) {
    const id = asText(doc.FeedId);
    return context.terse && id === (await context.names.builtInFeedId()) ? undefined : context.names.name('feeds', id);
  },
};

const packageList = (packageId: Codec<string>) =>
  children<PackageReference>(
    'Packages',
    codec.fields<PackageReference>(
      {
        packageId: codec.required(packageId, ''),
        feed,
        acquisitionLocation: codec.text('AcquisitionLocation', 'Server'),
        version: codec.text('Version'),
        properties: codec.textMap('Properties'),
        stepPackageInputsReferenceId: codec.text('StepPackageInputsReferenceId'),
      },
      'default',
    ),
    { ordered: false },
  );

const ordinary = packageList({ ...codec.text('PackageId'), write: (value = '', doc) => void (doc.PackageId = value) });
const releases = packageList(codec.reference('PackageId', 'projects'));

/** To a "Deploy a release" step, the other project is a package. */
export const packagesOf = (action: Doc) => (action.ActionType === DEPLOY_RELEASE ? releases : ordinary);

/** Octopus may fill in that package by itself. It stays for as long as the step deploys that project. */
export async function heldRelease(project: unknown, action: Doc, context: Context): Promise<PackageReference[]> {
  const id = await context.field.at('deployRelease', () => context.names.id('projects', asText(project)));
  const held = asDocs(action.Packages).filter(({ Name, PackageId }) => !Name && PackageId === id);
  return (await releases.read({ Packages: held }, context)) ?? [];
}

export function mirrorOf(action: Doc): Mirror {
  const primary = asDocs(action.Packages).find((reference) => !reference.Name);
  if (!primary) return [];
  return packageMirror(asText(primary.PackageId), asText(primary.FeedId), asText(primary.AcquisitionLocation));
}

const impliedBy = (doc: Doc) =>
  impliedCredentialType({
    gitCredential: asText(doc.GitCredentialId),
    gitHubConnectionId: asText(doc.GitHubConnectionId),
  });

export const gitDependencies = children<GitDependency>(
  'GitDependencies',
  codec.fields<GitDependency>(
    {
      repositoryUri: codec.required(codec.text('RepositoryUri'), ''),
      defaultBranch: codec.required(codec.text('DefaultBranch'), ''),
      gitCredential: codec.reference('GitCredentialId', 'gitcredentials'),
      gitHubConnectionId: codec.text('GitHubConnectionId'),
      gitCredentialType: {
        write: (value, doc) => void (doc.GitCredentialType = value ?? impliedBy(doc)),
        read: (doc, context) =>
          context.terse && doc.GitCredentialType === impliedBy(doc) ? undefined : asText(doc.GitCredentialType),
      },
      filePathFilters: codec.texts('FilePathFilters'),
      stepPackageInputsReferenceId: codec.text('StepPackageInputsReferenceId'),
    },
    'default',
  ),
  { ordered: false, ids: 'server' },
);

/** Package parameters hold JSON, with the id of a feed in it. Anything else is left as it is. */
export async function translatePackageJson(value: string, direction: 'id' | 'name', context: Context): Promise<string> {
  const parsed = parsePackageJson(value);
  if (!parsed) return value;
  return JSON.stringify({ ...parsed, FeedId: await context.names[direction]('feeds', asText(parsed.FeedId)) });
}

export function parsePackageJson(value: string): Doc | undefined {
  try {
    const [parsed] = asDocs([JSON.parse(value)]);
    return typeof parsed?.FeedId === 'string' ? parsed : undefined;
  } catch {
    return undefined;
  }
}
