/** Lists of environments that treat parent or ephemeral ones apart. Any other list takes parent environments too. */
import type { Context } from '../../engine/index.js';
import { asTexts, failedWith } from '../../octopus/index.js';
import * as codec from './codecs.js';
import type { Codec } from './codecs.js';

export async function longLivedId(name: string, context: Pick<Context, 'names' | 'space' | 'field'>): Promise<string> {
  const { names, space, field } = context;
  const id = await names.id('environments', name);
  const isPlain = names.pendingName(id) !== undefined || names.dangling.has(id) || id === name;
  if (isPlain || (await space.entries('environments')).some(({ Id }) => Id === id)) return id;
  throw field.invalid(`"${name}" is a parent environment, which Octopus does not take here. Name a long-lived one`);
}

/** For lifecycles, tenants and freezes. */
export const longLivedEnvironments = (key: string) =>
  codec.setOf(key, longLivedId, (id, { names }) => names.name('environments', id));

async function isEphemeral(id: string, { names, space }: Context): Promise<boolean> {
  if ((await names.name('environments', id)) !== id) return false;
  const entry = await space.entry('ephemeralenvironments', id).catch((error: unknown) => {
    if (!failedWith(error, 'forbidden')) throw error;
  });
  if (entry) names.dangling.delete(id);
  return !!entry;
}

async function ephemeralAmong(ids: unknown, context: Context): Promise<string[]> {
  const found: string[] = [];
  for (const id of asTexts(ids)) if (await isEphemeral(id, context)) found.push(id);
  return found;
}

const named = codec.references('EnvironmentIds', 'environments');

/** For deployment targets. Octopus adds ephemeral environments to one and takes them away, so no spec sees those. */
export const besideEphemeral: Codec<string[]> = {
  async write(names, doc, context, omitted) {
    const kept = await ephemeralAmong(doc.EnvironmentIds, context);
    await named.write(names, doc, context, omitted);
    doc.EnvironmentIds = [...new Set([...asTexts(doc.EnvironmentIds), ...kept])];
  },
  async read(doc, context) {
    const hidden = await ephemeralAmong(doc.EnvironmentIds, context);
    return named.read({ EnvironmentIds: asTexts(doc.EnvironmentIds).filter((id) => !hidden.includes(id)) }, context);
  },
};
