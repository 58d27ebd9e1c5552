/** Tells a manifest that only has a person's additions from one that disagrees with Octopus. */
import { isDeepStrictEqual } from 'node:util';
import { KEPT } from '../../engine/index.js';
import type { Rendered } from '../../manifests/render.js';
import { asDoc, asTexts, isDoc, type Doc } from '../../octopus/index.js';

/** The fields that an export never sets. */
export const POLICIES = [
  ...['connectionRef', 'driftPolicy', 'observeOnly', 'allowDestructive'],
  ...['deletionPolicy', 'suspend', 'interval', 'variants'],
];
/** With those, the fields that say how an object is managed, and not what it holds. */
const MANAGEMENT = new Set([...POLICIES, 'adopt', 'resetOmitted', 'prune', 'ignore', 'exported']);

const contentOf = (spec: Doc) => Object.fromEntries(Object.entries(spec).filter(([key]) => !MANAGEMENT.has(key)));

function agrees(held: unknown, fresh: unknown): boolean {
  // Octopus does not show a secret, so any source of it will do.
  if (isDeepStrictEqual(fresh, KEPT)) return isDoc(held);
  if (Array.isArray(held) && Array.isArray(fresh))
    return held.length === fresh.length && held.every((item, index) => agrees(item, fresh[index]));
  if (!isDoc(held) || !isDoc(fresh)) return held === fresh;
  return Object.keys({ ...held, ...fresh }).every((key) => agrees(held[key], fresh[key]));
}

export function isUpToDate(held: Rendered, fresh: Rendered): boolean {
  const [its, wanted] = [asDoc(held.spec), asDoc(fresh.spec)];
  const ignoresEnough = asTexts(wanted.ignore).every((path) => asTexts(its.ignore).includes(path));
  return ignoresEnough && agrees(contentOf(its), contentOf(wanted));
}
