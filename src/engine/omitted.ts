/** `resetOmitted`: a field that the spec leaves out is given the value that a new object would have. */
import type { CommonSpec } from '../api/common.js';
import { knownFields } from '../api/field-sets.js';
import { definitionOf } from '../api/registry.js';
import { isDoc, serverVersion, type Doc } from '../octopus/index.js';
import { withoutTooNew } from '../versions/index.js';
import type { Adapter } from './adapter.js';
import { openContext, type Subject } from './context.js';
import { ignores } from './ignore.js';
import { fieldPath, isSecret, isWithin, own } from './view.js';

const isGroup = (value: unknown): value is Doc => isDoc(value) && !isSecret(value);

const omitsAny = (spec: Doc, held: Doc): boolean =>
  Object.entries(held).some(([key, value]) => {
    const declared = own(spec, key);
    return declared === undefined || (isGroup(declared) && isGroup(value) && omitsAny(declared, value));
  });

/** The part of a view that may be reset: what the author could have written, and does not ignore. */
function reachable(view: Doc, known: string[], ignored: string[], parent = ''): Doc {
  const members = Object.entries(view).flatMap(([key, value]): [string, unknown][] => {
    const path = fieldPath(parent, key);
    if (ignores(ignored, path)) return [];
    if (known.includes(path)) return [[key, value]];
    const isKnownGroup = isGroup(value) && known.some((field) => isWithin(field, path));
    return isKnownGroup ? [[key, reachable(value, known, ignored, path)]] : [];
  });
  return Object.fromEntries(members);
}

function filled(spec: Doc, held: Doc, fresh: Doc): Doc {
  const additions = Object.entries(held).flatMap(([key, value]): [string, unknown][] => {
    const [declared, fallback] = [own(spec, key), own(fresh, key)];
    if (declared === undefined) return fallback === undefined || isSecret(value) ? [] : [[key, fallback]];
    return isGroup(declared) && isGroup(value) && isGroup(fallback) ? [[key, filled(declared, value, fallback)]] : [];
  });
  return { ...spec, ...Object.fromEntries(additions) };
}

/** Only fields that an export would show are filled in, so applying an export never resets anything. */
export async function withOmittedReset(
  adapter: Adapter<CommonSpec>,
  spec: CommonSpec,
  actual: Doc,
  subject: Subject,
): Promise<CommonSpec> {
  // A process or a set of variables that is left out altogether is not a request to empty it.
  if (!spec.resetOmitted || adapter.ownership.by === 'project') return spec;
  // These calls only find out the defaults, so what they report is dropped.
  const aside = (terse: boolean) =>
    openContext({ ...subject, terse, readOnly: true, notes: undefined, limits: undefined }).context;
  const known = knownFields(definitionOf(subject.kind ?? '')!.spec, spec.exported?.fields);
  const inReach = (view: Doc) => reachable(view, known, spec.ignore ?? []);
  const held = inReach(await adapter.mapping.read(actual, aside(true)));
  if (!omitsAny({ name: subject.name, ...spec }, held)) return spec;

  const context = aside(false);
  const fresh = { ...(await adapter.blank?.(spec, context)) };
  await adapter.mapping.write(spec, fresh, context);
  const [defaults, version] = [inReach(await adapter.mapping.read(fresh, context)), await serverVersion(subject.space)];
  return filled(spec, held, withoutTooNew(adapter.since, version, defaults, { doc: actual, view: held }));
}
