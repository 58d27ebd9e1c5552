/** Exactly one channel of a project, and one worker pool, is the default. Octopus moves the flag when another takes it. */
import { Problem, type Context } from '../../engine/index.js';
import { asDoc, COLLECTIONS, parseOwner, topics, type Doc } from '../../octopus/index.js';
import * as codec from './codecs.js';
import type { Codec } from './codecs.js';

/** @param kind The resources of this collection. */
export function defaultFlag(collection: 'channels' | 'workerpools', kind: string): Codec<boolean> {
  /** The resource, if there is one, that keeps another as the default. The two would take turns for ever. */
  async function rivalOf(doc: Doc, { space, resource, sources }: Context): Promise<string | undefined> {
    const current = (await space.entries(collection)).find(
      (other) => other.ProjectId === doc.ProjectId && other.IsDefault && other.Id !== doc.Id,
    );
    const { namespace, name } = parseOwner(current?.Owner) ?? {};
    if (!name || namespace !== resource.namespace) return undefined;
    return asDoc(await sources.direct.resource(kind, name)).isDefault ? name : undefined;
  }

  return {
    ...codec.flag('IsDefault'),
    async write(wanted = false, doc, context) {
      if (wanted === !!doc.IsDefault) return;
      context.wait.watch(topics.collection(collection));
      const rival = wanted && (await rivalOf(doc, context));
      if (wanted && !rival) return void (doc.IsDefault = true);
      const { noun } = COLLECTIONS[collection];
      const obstacle = rival
        ? `${kind} "${rival}" also has isDefault: true. Remove it from one of the two`
        : `It is the default ${noun} until another one is. Set isDefault: true on another ${noun}`;
      context.wait.defer(new Problem('DependencyNotReady', `spec.isDefault: ${obstacle}`));
    },
  };
}
