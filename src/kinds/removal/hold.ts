/** Holds a deletion that would take along what the manifests have not given up. */
import type { Context, Neighbours } from '../../engine/index.js';
import { asText, type Doc } from '../../octopus/index.js';
import { canCheck } from '../shared/whole-view.js';

const MAX_SHOWN = 3;

/** A deletion that is being weighed. */
export interface Removal {
  context: Context;
  /** Holds the deletion unless the user sees all that these permissions cover. */
  see(permissions: string[], project?: Doc): Promise<unknown>;
  /**
   * The resource that manages a document, if it is in this namespace and has deletionPolicy: Delete. What it declares
   * may go, so that an estate can be deleted in any order. Ask before reading the document: the resource may be about
   * to remove its content and leave.
   */
  releaser(id: string, projectId?: string): Promise<Context | undefined>;
}

/** Names each thing that would go, and never shows a value. It is read only as far as the message needs. */
export type Losses = (doc: Doc, removal: Removal) => AsyncIterable<string>;

const deletes = (context: Context | undefined) => {
  const spec = context?.resource.spec;
  return spec?.deletionPolicy === 'Delete' && !spec.suspend && !spec.observeOnly;
};

function removalOf(context: Context, neighbours: Neighbours): Removal {
  const seen = new Set<string>();
  return {
    context,
    async see(permissions, project) {
      const key = [...permissions, asText(project?.Id)].join();
      if (!seen.has(key)) await canCheck(context, 'Deleting it', permissions, project);
      seen.add(key);
    },
    async releaser(id, projectId) {
      const manager = await neighbours(id, projectId);
      // A project takes its children along, whatever their own policies say.
      const goes = deletes(manager) || (manager && projectId && deletes(await neighbours(projectId)));
      return goes ? manager : undefined;
    },
  };
}

/** Makes an adapter's `guardRemoval`. */
export const holdFor =
  (losses: Losses) =>
  async (doc: Doc, context: Context, neighbours: Neighbours): Promise<void> => {
    if (context.resource.spec.allowDestructive) return;
    const found = new Set<string>();
    for await (const loss of losses(doc, removalOf(context, neighbours))) {
      if (found.add(loss).size > MAX_SHOWN) break;
    }
    if (found.size === 0) return;
    const which = [...found].slice(0, MAX_SHOWN).join(', ') + (found.size > MAX_SHOWN ? ' and more' : '');
    context.report.destructive(
      `Deleting it would take along what no resource with deletionPolicy: Delete declares: ${which}`,
    );
  };
