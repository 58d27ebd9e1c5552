/** A live space as resources for the analysis. It reads through lists, so its requests barely grow with the projects. */
import pLimit from 'p-limit';
import type { Resource } from '../../analysis/resource.js';
import { API_VERSION } from '../../api/meta.js';
import { readBack } from '../../engine/index.js';
import { failedWith, type Collection, type Doc, type Space } from '../../octopus/index.js';
import { needsOf } from '../../octopus/permissions/needs.js';
import { listed } from '../../text/words.js';
import { Catalogue, type Item } from '../export/catalogue.js';
import { CONCURRENCY, persistently } from '../server.js';

/** What a deployment draws on, and what the rules about connections look at. */
const NEEDED: Collection[] = [
  ...(['projects', 'deploymentprocesses', 'variables', 'runbooks', 'channels', 'libraryvariablesets'] as const),
  ...(['environments', 'lifecycles', 'tenants', 'machines', 'actiontemplates', 'feeds', 'subscriptions'] as const),
];

const isInGit = ({ project, entry }: Item) => !!(project?.entry ?? entry)?.IsVersionControlled;

export interface LiveSpace {
  resources: Resource[];
  /** What each was read from. */
  docs: Map<Resource, Doc>;
  warnings: string[];
}

/** @param narrow Picks those of the objects that are to be read. */
export async function readSpace(space: Space, narrow = (items: Item[]) => items): Promise<LiveSpace> {
  const catalogue = await Catalogue.ofSpace(space);
  const items = narrow(catalogue.items.filter(({ adapter }) => NEEDED.includes(adapter.collection)));
  const unread: string[] = [];

  async function read({ kind, adapter, project, name, id }: Item) {
    // A project's settings take a request each, and no rule needs them.
    const request = { adapter, space, project: project?.entry, keepIds: true };
    try {
      const found = await persistently(() =>
        readBack(request, id, { parts: adapter.collection !== 'projects', exact: false }),
      );
      const spec = { ...(project && { projectRef: { name: project.name } }), ...found?.spec, resetOmitted: true };
      return (
        found && {
          doc: found.doc,
          manifest: { apiVersion: API_VERSION, kind: kind.definition.kind, metadata: { name }, spec },
        }
      );
    } catch (error) {
      if (!failedWith(error, 'forbidden')) throw error;
      return void unread.push(`${kind.definition.kind} ${name}`);
    }
  }

  const all = await pLimit(CONCURRENCY).map(
    items.filter((item) => !isInGit(item)),
    read,
  );
  const inGit = catalogue.projects.filter(isInGit).map(({ entry }) => entry!.Name);
  const hidden = [...catalogue.hidden, ...unread];
  const isPartial = unread.length > 0 || (await seesPart(space, items));
  const gap = isPartial ? 'the user may not see all of the space' : undefined;
  const docs = new Map<Resource, Doc>();
  for (const { doc, manifest } of all.filter((each) => each !== undefined))
    docs.set(
      { manifest, namespace: '', gap, locate: () => ({ file: `${manifest.kind}/${manifest.metadata.name}` }) },
      doc,
    );
  return {
    resources: [...docs.keys()],
    docs,
    warnings: [
      ...(inGit.length > 0 ? [`These projects are in Git, so give their folders with -f: ${listed(inGit)}.`] : []),
      ...(hidden.length > 0 ? [`The user may not see ${listed(hidden)}.`] : []),
      ...(isPartial
        ? [
            'The user may not see all variables, steps and tenants, so names without a value were not looked for. Run doctor to see what it lacks.',
          ]
        : []),
    ],
  };
}

/** Octopus leaves out what the user may not see, without saying so. */
async function seesPart(space: Space, items: Item[]): Promise<boolean> {
  const adapters = [...new Set(items.map(({ adapter }) => adapter))];
  const needs = adapters.flatMap((adapter) => needsOf('', adapter, ['observe']));
  const { missing, limited } = await space.server.permissions.lack(space.id, needs);
  return missing.length + limited.length > 0;
}
