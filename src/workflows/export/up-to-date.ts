/** Tells a manifest that only has a person's additions from one that disagrees with Octopus. */
import { isDeepStrictEqual } from 'node:util';
import { ignores } from '../../engine/ignore.js';
import { byText, fieldPath, KEPT } from '../../engine/view.js';
import { labelOf } from '../../kinds/shared/variables/variable.js';
import type { Rendered } from '../../manifests/render.js';
import { asDoc, asText, asTexts, isDoc, type Doc } from '../../octopus/index.js';

/** The fields that say how an object is managed, and not what it holds. */
const MANAGEMENT = new Set([
  ...['connectionRef', 'driftPolicy', 'observeOnly', 'allowDestructive', 'deletionPolicy', 'suspend', 'interval'],
  ...['variants', 'adopt', 'resetOmitted', 'prune', 'ignore', 'exported'],
]);

const contentOf = (spec: Doc) => Object.fromEntries(Object.entries(spec).filter(([key]) => !MANAGEMENT.has(key)));

/** How a path names an entry: a variable with its scope, a tenant's value also with its template's owner. */
function labelIn(entry: unknown): string {
  const { project, libraryVariableSet, name, scope } = asDoc(entry);
  return labelOf([project ?? libraryVariableSet, name].map(asText).filter(Boolean).join('/'), scope);
}

/** @param ignore Pull leaves these paths as they are, so nothing could make them agree. */
function agrees(held: unknown, fresh: unknown, ignore: string[], path = ''): boolean {
  if (path && ignores(ignore, path)) return true;
  // Octopus does not show a secret, so any source of it will do.
  if (isDeepStrictEqual(fresh, KEPT)) return isDoc(held);
  const areBoth = (test: (value: unknown) => boolean) =>
    [held, fresh].every((each) => each === undefined || test(each));
  if (areBoth(Array.isArray)) {
    const at = (entry: unknown) => `${path}[${labelIn(entry)}]`;
    const [its, wanted] = [held, fresh].map((list = []) => {
      const heeded = (list as unknown[]).filter((entry) => !ignores(ignore, at(entry)));
      return ignores(ignore, `${path}.order`) ? heeded.sort((a, b) => byText(at(a), at(b))) : heeded;
    }) as [unknown[], unknown[]];
    return its.length === wanted.length && its.every((entry, index) => agrees(entry, wanted[index], ignore, at(entry)));
  }
  if (!areBoth(isDoc)) return held === fresh;
  const [its, wanted] = [asDoc(held), asDoc(fresh)];
  return Object.keys({ ...its, ...wanted }).every((key) => agrees(its[key], wanted[key], ignore, fieldPath(path, key)));
}

export function isUpToDate(held: Rendered, fresh: Rendered): boolean {
  const [its, wanted] = [asDoc(held.spec), asDoc(fresh.spec)];
  const ignore = asTexts(its.ignore);
  const ignoresEnough = asTexts(wanted.ignore).every((path) => ignores(ignore, path));
  return ignoresEnough && agrees(contentOf(its), contentOf(wanted), ignore);
}
