/**
 * Cuts a spec down to what a manifest can express. The schema says what is not valid, and a rehearsal against the
 * object says what cannot be applied. Whatever applying would then still change goes in `ignore`.
 */
import { z } from 'zod';
import type { CommonSpec } from '../../api/common.js';
import { parseSpec } from '../../api/validate.js';
import { NO_CLAIMS, NO_SOURCES, CLI_INSTALLATION, Problem, rehearse, type SyncRequest } from '../../engine/index.js';
import { asDoc, asText, failedWith, isDoc, type Doc } from '../../octopus/index.js';
import { schemaAt, valueAt } from '../../manifests/schema.js';
import { listed } from '../../text/words.js';
import type { Item } from './catalogue.js';

type Path = PropertyKey[];

/** Something to cut out. An empty path means the whole object. */
interface Fault {
  path: Path;
  cause: string;
}

/** The limits of `ignore`. */
const MAX_PATTERNS = 200;
const MAX_PATTERN_LENGTH = 1_000;

const UNTRIED = 'It holds a password, and the user may not see enough to check that applying would keep it';

/** Without one of these, an entry would stand for something else. */
const ESSENTIAL: PropertyKey[] = ['name', 'type', 'scope'];

const isTextList = (value: unknown) => Array.isArray(value) && !value.some(isDoc);

/** The least that can go for a fault at this path. */
function unitAt(spec: Doc, path: Path): Path {
  const entryAround = (inner: Path) => inner.slice(0, inner.findLastIndex((key) => typeof key === 'number') + 1);
  const [value, parent, key] = [valueAt(spec, path), path.slice(0, -1), path.at(-1)];
  if (key === undefined) return [];
  if (value === undefined) return unitAt(spec, parent);
  // A list of names often limits where something applies, and with less in it, or empty, would say something else.
  if (isTextList(value)) return entryAround(path);
  if (isTextList(valueAt(spec, parent))) return entryAround(parent);
  const isInEntry = parent.some((each) => typeof each === 'number');
  return key === 'name' || (isInEntry && ESSENTIAL.includes(key)) ? entryAround(path) : path;
}

function without(value: unknown, [key, ...rest]: Path): unknown {
  if (Array.isArray(value))
    return value.flatMap((item: unknown, index) =>
      index !== key ? [item] : rest.length > 0 ? [without(item, rest)] : [],
    );
  const members = Object.entries(asDoc(value)).filter(([name]) => name !== key || rest.length > 0);
  return Object.fromEntries(members.map(([name, member]) => [name, name === key ? without(member, rest) : member]));
}

function schemaFault({ kind: { definition } }: Item, spec: Doc): Fault | undefined {
  const issuesOf = (candidate: unknown) => parseSpec(definition, candidate).error?.issues ?? [];
  const [issue] = issuesOf(spec);
  if (!issue) return undefined;
  const { path } = issue;
  const value = valueAt(spec, path);
  const isUnknown = issue.code === 'invalid_value' && typeof value === 'string';
  const cause = `${describe(spec, path)}: ${isUnknown ? `this release does not know "${value}"` : issue.message}`;
  if (issue.code === 'unrecognized_keys') return { path: [...path, issue.keys[0]!], cause };

  // A rule across fields names none of them, so each is tried, the last first.
  const isRule = issue.code === 'custom' && schemaAt(definition.spec, path) instanceof z.ZodObject;
  const isCured = (field: Path) =>
    !issuesOf(without(spec, field)).some((other) => [String(path), String(field)].includes(String(other.path)));
  const culprit = Object.keys(isRule ? asDoc(value) : {})
    .map((key) => [...path, key])
    .findLast((field) => unitAt(spec, field).length === field.length && isCured(field));
  return { path: culprit ?? unitAt(spec, path), cause };
}

/** With entries by name, since their numbers mean nothing once some are gone. */
export function describe(spec: Doc, path: Path): string {
  const parts = path.map((key, index) => {
    if (typeof key !== 'number') return `.${String(key)}`;
    return `[${asText(asDoc(valueAt(spec, path.slice(0, index + 1))).name).slice(0, 80) || key}]`;
  });
  return `spec${parts.join('')}`;
}

/** The engine names a field as `spec.steps[Deploy].packages`. This follows that as far as an entry. */
function engineFault(spec: Doc, { message }: Problem): Fault {
  const [, field, rest = ''] = /\bspec\.(\w+)(.*)/s.exec(message) ?? [];
  if (!field) return { path: [], cause: message };
  const isNamed = (entry: unknown) =>
    ['[%]', '[% ('].some((form) => rest.startsWith(form.replace('%', () => asText(asDoc(entry).name))));
  const index = Array.isArray(spec[field]) ? spec[field].findLastIndex(isNamed) : -1;
  return { path: index >= 0 ? [field, index] : unitAt(spec, [field]), cause: message };
}

/** The paths that applying would change, or why it would fail. Undefined when the user may not see enough to tell. */
async function tryOut({ kind, space, project, name, load }: Item, spec: Doc, doc: Doc) {
  // What was read from Git is for another server. Here it would only stall.
  if (load) return [];
  const request: SyncRequest = {
    ...{ kind, space, projectId: project?.id },
    resource: { namespace: 'default', name, spec: parseSpec(kind.definition, spec).data as CommonSpec },
    sources: NO_SOURCES,
    claims: NO_CLAIMS,
  };
  try {
    const plan = await rehearse(request, { installation: CLI_INSTALLATION, digestKey: Buffer.alloc(0) }, doc);
    return plan.waiting ?? plan.differences.map(({ path }) => path);
  } catch (error) {
    if (error instanceof Problem) return error;
    if (failedWith(error, 'forbidden')) return undefined;
    throw error;
  }
}

const fieldOf = (path: string) => /^\w*/.exec(path)![0];

function patternsFor(paths: string[]): string[] {
  const patterns = paths.length > MAX_PATTERNS / 2 ? paths.map(fieldOf) : paths;
  const shortened = (path: string) =>
    path.length > MAX_PATTERN_LENGTH ? `${path.slice(0, MAX_PATTERN_LENGTH - 1)}*` : path;
  return [...new Set(patterns.map(shortened))];
}

/** @param isCut Values were taken out already, so the spec is safe to apply only if a rehearsal says so. */
export async function fit(
  item: Item,
  given: Doc,
  doc: Doc,
  isCut: boolean,
): Promise<{ spec: Doc; warnings: string[] } | { cause: string }> {
  const warnings: string[] = [];
  const ignoring = (spec: Doc, paths: string[]) => ({
    ...spec,
    ignore: [...((spec.ignore ?? []) as string[]), ...paths],
  });

  for (let spec = given; ;) {
    let fault = schemaFault(item, spec);
    if (!fault) {
      // A field that is gone altogether is neither reset nor written, so it cannot fail the rehearsal again.
      const gone = Object.keys(given).filter((field) => !(field in spec));
      let candidate: Doc = gone.length > 0 ? ignoring(spec, gone) : spec;
      let outcome = await tryOut(item, candidate, doc);
      if (!outcome && (isCut || warnings.length > 0)) return { cause: warnings.join('; ') || UNTRIED };
      if (Array.isArray(outcome) && outcome.length > 0) {
        const patterns = patternsFor(outcome);
        outcome = await tryOut(item, (candidate = ignoring(candidate, patterns)), doc);
        if (!outcome || (Array.isArray(outcome) && outcome.length === 0)) {
          const kept = `so that applying keeps what Octopus has, these are in spec.ignore: ${listed(patterns)}`;
          return { spec: candidate, warnings: [...warnings, kept] };
        }
        // An entry that is ignored is still written with its list, which this one does not survive.
        const path = (Array.isArray(outcome) ? outcome : patterns)[0]!;
        fault = { path: unitAt(spec, [fieldOf(path)]), cause: `spec.${path}: it cannot be written as Octopus has it` };
      } else if (outcome instanceof Problem) fault = engineFault(spec, outcome);
      else return { spec: candidate, warnings };
    }
    if (fault.path.length === 0) return { cause: [...warnings, fault.cause].join('; ') };
    warnings.push(`${fault.cause}. So ${describe(spec, fault.path)} was left out, and does not travel`);
    spec = asDoc(without(spec, fault.path));
  }
}
