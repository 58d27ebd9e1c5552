/** Keeps a resource that is not `systemWide` away from every freeze that reaches beyond its space. */
import { Problem, type Context } from '../../engine/index.js';
import { reachOf } from '../../octopus/documents/freezes.js';
import { asText, asTexts, namesResource, type Doc, type Entry } from '../../octopus/index.js';

export const allFreezes = ({ space }: Context) => space.sibling('').entries('deploymentfreezes');

/** A project that is deleted or hidden cannot be told from one of another space. */
async function outside(projectIds: string[], { space }: Context): Promise<string[]> {
  const found = await Promise.all(projectIds.map((id) => space.entry('projects', id)));
  return projectIds.filter((_id, index) => !found[index]);
}

/** One with the resource's own marker is found even if it reaches further, to be refused rather than made twice. */
export async function freezesHere(context: Context): Promise<Entry[]> {
  const { resource, project } = context;
  const found: Entry[] = [];
  for (const entry of await allFreezes(context)) {
    if (asText(entry.ProjectId) !== project.Id) continue;
    const reach = asTexts(entry.Reach);
    const beyond = (await outside(reach, context)).length;
    const isMarked = namesResource(entry.Owner, resource);
    const isHere = beyond < reach.length;
    if (isMarked ? isHere || reach.length === 0 : isHere && beyond === 0) found.push(entry);
  }
  return found;
}

/** Remembers that these projects are of this space, for when one is deleted and the freeze still holds its id. */
export function noteReach(freeze: Doc, { notes }: Context): void {
  for (const id of reachOf(freeze)) notes.keep(id);
}

/** Every pass and every deletion reads through this. Its refusal says nothing of what the freeze holds. */
export async function loadConfined(id: string, context: Context): Promise<Doc | undefined> {
  const freeze = await context.space.read('deploymentfreezes', id);
  const unnoted = reachOf(freeze ?? {}).filter((project) => !context.notes.earlier.has(project));
  if ((await outside(unnoted, context)).length === 0) return freeze;
  throw new Problem(
    'NotAllowed',
    "The freeze also names a project that is in another space, or that is deleted or hidden from the connection's user, so it is left alone. Take that project out of it in Octopus, or set systemWide: true with a connection that allows all spaces",
  );
}
