import { exportManifests } from '../../workflows/export/export.js';
import { shielded } from '../../workflows/export/substitution.js';
import { EXIT, oneLine, type Terminal } from '../terminal.js';
import { accessOf, type ServerFlags } from './flags.js';
import { checkOutput, writeManifests, type OutputFlags } from './output.js';

interface Flags extends ServerFlags, OutputFlags {
  project?: string[];
  allSpaces?: boolean;
  explicit?: boolean;
  fromGit?: boolean;
}

export async function exportCommand(terminal: Terminal, flags: Flags): Promise<number> {
  checkOutput(flags);
  const { manifests, warnings, secrets } = await exportManifests({
    ...(await accessOf(terminal, flags)),
    projects: flags.project,
    allSpaces: flags.allSpaces,
    explicit: flags.explicit,
    fromGit: flags.fromGit,
    onProgress: terminal.progress('Reading'),
  });
  await writeManifests(terminal, manifests.map(shielded), flags);
  for (const warning of warnings) terminal.warn(warning);
  if (secrets.length > 0) {
    terminal.say('Octopus does not show secrets, so these are declared as keptInOctopus. For another server, supply:');
    for (const secret of secrets) terminal.say(`  ${oneLine(secret)}`);
  }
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
