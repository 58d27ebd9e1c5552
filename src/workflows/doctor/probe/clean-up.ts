/** Finding and removing what the probe made, in this run or in one that was killed. */
import { setTimeout as sleep } from 'node:timers/promises';
import { asText, COLLECTIONS, failedWith, idOf, type Space } from '../../../octopus/index.js';
import { persistently, RETRY_DELAYS_MS } from '../../server.js';
import { messageOf, noneIfForbidden } from '../check.js';
import { ANY_RUN, runOf, SCRATCH_COLLECTIONS, type Fence, type Scratch } from './fence.js';

export const titleOf = ({ collection, name, id }: Scratch) => `${COLLECTIONS[collection].noun} "${name}" (${id})`;

/** The scratch objects that the user can see, of one run or of any. */
export async function findScratch(space: Space, partialName = ANY_RUN): Promise<(Scratch & { run: string })[]> {
  const found = [];
  for (const collection of SCRATCH_COLLECTIONS) {
    const docs = await persistently(() => space.list(space.path(collection), { partialName })).catch(noneIfForbidden);
    for (const doc of docs) {
      const run = runOf(doc);
      if (run?.startsWith(partialName)) found.push({ collection, id: idOf(doc), name: asText(doc.Name), run });
    }
  }
  return found;
}

/** Deletes the runbooks of a project, and its channels but for the default one. */
export async function emptyProject(space: Space, id: string): Promise<void> {
  for (const collection of ['runbooks', 'channels'] as const) {
    const path = space.path('projects', id, collection);
    const children = await space.list(path).catch(noneIfForbidden);
    for (const child of children.filter(({ IsDefault }) => !IsDefault))
      await space.delete(collection, idOf(child), [...path, idOf(child)]);
  }
}

async function remove(space: Space, { collection, id }: Scratch): Promise<void> {
  try {
    await space.delete(collection, id);
  } catch (error) {
    if (collection !== 'projects' || !failedWith(error, 'rejected')) throw error;
    await emptyProject(space, id);
    await space.delete(collection, id);
  }
}

/** Removes all that the fence knows of, and says what is left, and why. Never throws. */
export async function removeStanding(space: Space, fence: Fence): Promise<string[]> {
  const left: string[] = [];
  const all = [...fence.standing.values()];
  let outage: unknown;
  for (const scratch of SCRATCH_COLLECTIONS.flatMap((each) => all.filter(({ collection }) => collection === each))) {
    try {
      await (outage ? remove(space, scratch) : persistently(() => remove(space, scratch)));
    } catch (error) {
      if (failedWith(error, 'unreachable')) outage = error;
      left.push(`${titleOf(scratch)}: ${messageOf(error)}`);
    }
  }
  return left;
}

/** The same at the end of a run, in which the reply to a create may have been lost. */
export async function cleanUp(space: Space, fence: Fence, run: string): Promise<string[]> {
  try {
    // The server may still be at work on it, so one look is not enough.
    for (const delay of [0, ...RETRY_DELAYS_MS]) {
      if (fence.unanswered === 0) break;
      await sleep(delay);
      await findScratch(space, run);
    }
  } catch {
    // The create stays unanswered, which is said below.
  }
  const doubt = `perhaps a project or tenant whose name begins with "${run}": Octopus did not say whether it made one`;
  return [...(await removeStanding(space, fence)), ...(fence.unanswered > 0 ? [doubt] : [])];
}
