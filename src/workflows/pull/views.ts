/** The readings of one object that a pull compares, and takes its values from. */
import type { CommonSpec } from '../../api/common.js';
import { unmarked } from '../../engine/adapter.js';
import { openContext, Trace } from '../../engine/context.js';
import { diff, own, type SyncRequest } from '../../engine/index.js';
import { asDoc, type Doc, type Entry } from '../../octopus/index.js';
import { portable } from '../../references/index.js';

/** The same place in each. Entries of lists keep their identities. */
export interface Views {
  /** What applying the files would leave in Octopus, and what it holds. Both show defaults, and ids in text. */
  want: unknown;
  have: unknown;
  /** What it holds as a manifest would say it, with defaults and without. */
  full: unknown;
  terse: unknown;
}

export const mapViews = ({ want, have, full, terse }: Views, change: (view: unknown) => unknown): Views => ({
  ...{ want: change(want), have: change(have) },
  ...{ full: change(full), terse: change(terse) },
});

export const memberOf = (value: unknown, key: string) => own(asDoc(value), key);

export const below = (views: Views, key: string) => mapViews(views, (view) => memberOf(view, key));

/** A copy without identities, as a file would give it back. */
export const plainCopy = <T>(view: T): T => (view === undefined ? view : (JSON.parse(JSON.stringify(view)) as T));

export const differ = ({ want, have }: Pick<Views, 'want' | 'have'>) => diff(want, have).length > 0;

/** One object in Octopus, and the resource that stands for it. */
export interface Target {
  request: SyncRequest;
  project: Entry | undefined;
}

/** Reads a document as its adapter does, and also gives the values that the adapter knows to be secret. */
export async function readView({ request, project }: Target, doc: Doc, terse = false) {
  const { kind, resource, space, sources } = request;
  const adapter = kind.adapter(resource.spec);
  const trace = new Trace();
  const { context } = openContext({ space, project, resource, sources, name: '', terse, readOnly: true }, trace);
  const view: Partial<CommonSpec> = await adapter.mapping.read(unmarked(adapter, doc), context);
  return {
    view: view as Doc,
    context,
    secrets: trace.inputs.secrets.map((secret) => secret.reveal()),
    dangling: [...context.names.dangling],
    asSpec: () => portable(view, { source: doc, escape: true }, context),
  };
}
