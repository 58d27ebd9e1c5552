/** An export records a digest of its object. The audit log forgets, but this tells at any age that nothing has changed. */
import { hash } from 'node:crypto';
import { withBlocks } from '../api/step-types/spell.js';
import type { Doc } from '../octopus/index.js';
import { withoutPasswords } from '../text/passwords.js';
import { unmarked } from './adapter.js';
import { canonical } from './digest.js';
import { openReader, type ReadBackRequest } from './read-back.js';

const digestOf = (view: Doc) => hash('sha256', canonical(view)).slice(0, 12);

/**
 * Others count by their ids, so that renaming one changes nothing here. An export that leaves out a password records
 * `masked`, or the digest would let anyone test a guess.
 */
export async function contentDigests(request: ReadBackRequest, doc: Doc) {
  const { adapter } = request;
  const view = await adapter.mapping.read(unmarked(adapter, doc), openReader(request, true).context);
  return { whole: () => digestOf(view), masked: () => digestOf(withoutPasswords(withBlocks(view))) };
}
