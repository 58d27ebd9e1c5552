import { exportManifests } from '../../workflows/export/export.js';
import { folderByGroup } from '../../workflows/export/layout.js';
import { skeletonOf, withSecretRefs } from '../../workflows/export/secret-refs.js';
import { shielded } from '../../workflows/export/substitution.js';
import { EXIT, oneLine, type Terminal } from '../terminal.js';
import { accessOf, type ServerFlags } from './flags.js';
import { checkOutput, isToFolder, writeManifests, type OutputFlags } from './output.js';

interface Flags extends ServerFlags, OutputFlags {
  project?: string[];
  projectGroup?: string[];
  layout?: 'kinds' | 'groups';
  secretRefs?: boolean;
  includePasswords?: boolean;
  allSpaces?: boolean;
  explicit?: boolean;
  fromGit?: boolean;
}

function sayList(terminal: Terminal, heading: string, lines: string[]): void {
  if (lines.length > 0) terminal.say([heading, ...lines.map((line) => `  ${oneLine(line)}`)].join('\n'));
}

export async function exportCommand(terminal: Terminal, flags: Flags): Promise<number> {
  checkOutput(flags);
  if (flags.layout && !isToFolder(flags.output)) throw new Error('--layout needs a folder. Add -o FOLDER');
  const { manifests, warnings, secrets, passwords, groups, isUnread, isAnother } = await exportManifests({
    ...(await accessOf(terminal, flags)),
    projects: flags.project,
    projectGroups: flags.projectGroup,
    includePasswords: flags.includePasswords,
    allSpaces: flags.allSpaces,
    explicit: flags.explicit,
    fromGit: flags.fromGit,
    onProgress: terminal.progress('Reading'),
  });
  const written = manifests
    .map(shielded)
    .map((manifest) => (flags.secretRefs ? withSecretRefs(manifest) : { manifest }));
  const wanted = written.flatMap(({ secret }) => secret ?? []);
  const { layout = flags.projectGroup ? 'groups' : 'kinds' } = flags;
  const folderOf = layout === 'groups' ? folderByGroup(groups) : undefined;
  const onConflict = 'Update them with pull, and apply your own edits. If they still differ, write somewhere else';
  const options = { ...flags, isUnread, isAnother, onConflict, folderOf, extras: wanted.map(skeletonOf) };
  await writeManifests(
    terminal,
    written.map(({ manifest }) => manifest),
    options,
  );

  for (const warning of warnings) terminal.warn(warning);
  sayList(
    terminal,
    'These look like passwords, so they stay in Octopus and are not in the files. Make them sensitive there, or add --include-passwords:',
    passwords,
  );
  sayList(
    terminal,
    'Octopus does not show secrets, so these are declared as keptInOctopus. For another server, supply:',
    flags.secretRefs ? [] : secrets,
  );
  sayList(
    terminal,
    'Fill these keys of Secrets. A resource waits, and changes nothing, until it has all of its own:',
    wanted.flatMap(({ name, keys }) => keys.map((key) => `${name}: ${key}`)),
  );
  if (manifests.some(({ spec }) => (spec as { git?: { url?: string } }).git?.url)) {
    terminal.say(
      'The process, settings, plain variables and runbooks of a Config as Code project stay in its repository. --from-git exports them too.',
    );
  }
  if (manifests.some(({ spec }) => (spec as { prune?: boolean }).prune)) {
    terminal.say(
      'Variables and tenant values have prune: true, so applying removes plain ones that are added in Octopus once these files have been applied. Take that line out to keep them.',
    );
  }
  return EXIT.ok;
}
