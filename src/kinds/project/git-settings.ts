/** `spec.git`, which is a project's `PersistenceSettings`. */
import {
  DEFAULT_BASE_PATH,
  DEFAULT_BRANCH,
  type GitCredentialChoice,
  type GitSettings,
} from '../../api/git-project.js';
import { asDoc, asText, asTexts, type Doc } from '../../octopus/index.js';
import * as codec from '../shared/codecs.js';
import type { Codec, Shape } from '../shared/codecs.js';
import { oneOf } from '../shared/one-of.js';

/** Also true of the desired document of a project that is still to be converted, unlike `IsVersionControlled`. */
export const isForGit = (project: Doc) => asDoc(project.PersistenceSettings).Type === 'VersionControlled';

/** Someone may have typed a password into the URL in Octopus. It must not reach status or an export. */
export const urlOf = (settings: Doc) => asText(settings.Url).replace(/^(\w+:\/\/[^/:@]*):[^/]*@/, '$1@');

/** The same for every spelling of a repository's address. */
export const repositoryOf = (settings: Doc) =>
  urlOf(settings)
    .toLowerCase()
    .replace(/(\.git)?\/*$/, '');

export const basePathOf = (settings: Doc) => asText(settings.BasePath).replace(/^\.?\/+|\/+$/g, '');

/** Where Octopus holds the same thing in another spelling, that stays. */
const spelt = (key: string, normal: (settings: Doc) => string, fallback?: string): Codec<string> => ({
  write(value, settings) {
    if (normal({ [key]: value }) !== normal(settings)) settings[key] = value;
  },
  read: (settings, { terse }) => (terse && normal(settings) === fallback ? undefined : normal(settings)),
});

export const repositoryUrl = spelt('Url', urlOf);

const credential = oneOf<GitCredentialChoice>('Credentials', 'Type', {
  library: ['Reference', codec.reference('Id', 'gitcredentials')],
  usernamePassword: [
    'UsernamePassword',
    codec.group(undefined, {
      username: codec.text('Username'),
      password: codec.required(codec.secret('Password'), { keptInOctopus: true }),
    }),
  ],
  gitHubConnection: ['GitHub', codec.text('Id')],
  anonymous: ['Anonymous', { write: () => undefined, read: () => true }],
});

const shape: Shape<GitSettings> = {
  url: repositoryUrl,
  basePath: spelt('BasePath', basePathOf, DEFAULT_BASE_PATH),
  defaultBranch: codec.text('DefaultBranch', DEFAULT_BRANCH),
  protectDefaultBranch: codec.flag('ProtectedDefaultBranch'),
  protectedBranches: codec.texts('ProtectedBranchNamePatterns'),
  credential,
};

const blank = () => ({
  Type: 'VersionControlled',
  BasePath: DEFAULT_BASE_PATH,
  DefaultBranch: DEFAULT_BRANCH,
  ProtectedDefaultBranch: false,
  ProtectedBranchNamePatterns: [],
});

/** Octopus's own client protects the default branch by its flag, never by a pattern, and a server may do the same. */
function withDefaultInFlag(settings: Doc): Doc {
  const patterns = asTexts(settings.ProtectedBranchNamePatterns);
  const others = patterns.filter((pattern) => pattern !== settings.DefaultBranch);
  if (others.length === patterns.length) return settings;
  return { ...settings, ProtectedDefaultBranch: true, ProtectedBranchNamePatterns: others };
}

export const git: Codec<GitSettings> = {
  async write(value, project, context, omitted) {
    const settings = isForGit(project) ? asDoc(project.PersistenceSettings) : blank();
    await codec.writeFields(shape, value ?? {}, settings, context, omitted);
    project.PersistenceSettings = withDefaultInFlag(settings);
  },
  read: async (project, context) =>
    isForGit(project)
      ? ((await codec.readFields(shape, withDefaultInFlag(asDoc(project.PersistenceSettings)), context)) as GitSettings)
      : undefined,
};
