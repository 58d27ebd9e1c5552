/** The runbooks that set up and tear down a project's ephemeral environments. */
import type { ProjectSpec } from '../../api/project.js';
import { asText, idOf, type Doc } from '../../octopus/index.js';
import * as codec from '../shared/codecs.js';
import type { Codec } from '../shared/codecs.js';
import { runbookId, runbookName } from '../shared/in-git.js';
import { isForGit } from './git-settings.js';
import type { Gate } from '../../engine/index.js';

export const RUNBOOK_KEYS = { provisioning: 'ProvisioningRunbookId', deprovisioning: 'DeprovisioningRunbookId' };

/** A runbook needs its project first, so the field waits while the rest is written. */
const ownRunbook = (key: string): Codec<string> => ({
  async write(name = '', project, context) {
    // The repository of a new project cannot be read yet.
    const isUnseen = !project.Id && isForGit(project);
    const id = isUnseen ? name : await context.wait.unlessMissing(() => runbookId(name, context, project));
    if (id !== undefined && id !== asText(project[key])) project[key] = id || null;
  },
  read: async (project, context) => codec.unlessEmpty(await runbookName(asText(project[key]), context), context),
});

export const ephemeralEnvironments = codec.group<NonNullable<ProjectSpec['ephemeralEnvironments']>>(undefined, {
  provisioningRunbook: ownRunbook(RUNBOOK_KEYS.provisioning),
  deprovisioningRunbook: ownRunbook(RUNBOOK_KEYS.deprovisioning),
});

/** Whether every server refuses to delete such a runbook is not known. One that does not would leave infrastructure behind. */
export async function* usesForEphemeral(runbook: Doc, gate: Gate) {
  const { space, project } = gate.context;
  if (await gate.releaser(project.Id)) return;
  const doc = await space.read('projects', project.Id);
  for (const [use, key] of Object.entries(RUNBOOK_KEYS)) {
    if (doc?.[key] === idOf(runbook)) yield `the ${use} of ephemeral environments in project "${project.Name}"`;
  }
}
