/** Lints files or a live space, and puts each finding at its line. */
import { groupBy } from '../../analysis/collections.js';
import { checkHouseRules } from '../../analysis/house-rules/in-files.js';
import { lint } from '../../analysis/lint/index.js';
import type { Finding as Found } from '../../analysis/lint/finding.js';
import type { Level, RuleName } from '../../analysis/lint/rules.js';
import { fieldOf, locate, type Resource } from '../../analysis/resource.js';
import type { Location } from '../../formats/errors.js';
import { describeDiagnostic, isError } from '../../manifests/diagnostics.js';
import type { LoadOptions } from '../../manifests/load.js';
import { keyOf } from '../../manifests/set.js';
import { acrossVariants } from '../../manifests/variants.js';
import { readOnly } from '../../octopus/index.js';
import { maskPasswords } from '../../text/passwords.js';
import { requireSpace, withServer, type ServerAccess } from '../server.js';
import { readFiles, type Files } from './files.js';
import { readSpace } from './live.js';
import { byPlace, pinpoint, titleOf } from './places.js';
import type { Accepted, Settings } from './settings.js';

export interface Finding extends Location, Accepted {
  rule: RuleName;
  level: Level;
  /** The line as it is written, unless it may hold a password. */
  source?: string;
}

export interface LintOptions {
  rules?: Settings['rules'];
  /** Findings that are not to be reported again. */
  baseline?: Accepted[];
}

export interface LintReport {
  findings: Finding[];
  /** Every finding that is not turned off, with those of the baseline: what a new baseline holds. */
  all: Accepted[];
  /** How many the baseline kept back. */
  accepted: number;
  resources: number;
  /** What could not be looked at. */
  warnings: string[];
}

type LinesOf = Files['linesOf'];

const COMMENT = /(?:#|\/\/)\s*octopus-lint:\s*ignore\b([\w\s,-]*)/;

/** By a comment on the line, or on a line of its own above. One that names no rule stands for all. */
function isIgnored(rule: RuleName, line: number | undefined, lines: string[]): boolean {
  const [above = '', own = ''] = line === undefined ? [] : [lines[line - 2], lines[line - 1]];
  return [own, /^\s*(#|\/\/)/.test(above) ? above : ''].some((text) => {
    const names = COMMENT.exec(text)?.[1]
      ?.split(/\s--\s/)[0]!
      .split(/[\s,]+/)
      .filter(Boolean);
    return !!names && (names.length === 0 || names.includes(rule));
  });
}

const identityOf = ({ rule, resource, field, message }: Accepted) => JSON.stringify([rule, resource, field, message]);
const lineOf = ({ file, line }: Location) => `${line} ${file}`;

function placed(found: Found, linesOf: LinesOf) {
  const start = locate(found.place);
  const lines = linesOf(start.file ?? '') ?? [];
  const location = found.within ? pinpoint(start, found.within, lines) : start;
  return { location, isOff: [start.line, location.line].some((line) => isIgnored(found.rule, line, lines)) };
}

/** Gives the line of a location, unless it may hold a password. */
function safeLines(everything: Found[], linesOf: LinesOf) {
  const passwords = everything.filter(({ rule }) => rule === 'plain-password');
  const unsafe = new Set(passwords.map((each) => lineOf(placed(each, linesOf).location)));
  return (location: Location) => {
    const source = unsafe.has(lineOf(location)) ? undefined : linesOf(location.file ?? '')?.[(location.line ?? 0) - 1];
    return source !== undefined && source.length < 500 && maskPasswords(source) === source ? { source } : {};
  };
}

export function reportOf(everything: Found[], options: LintOptions, linesOf: LinesOf = () => undefined) {
  const { rules = {}, baseline = [] } = options;
  const unmatched = groupBy(baseline, identityOf);
  const sourceAt = safeLines(everything, linesOf);
  const [accepted, others]: [Accepted[], Accepted[]] = [[], []];
  const findings = new Map<string, Finding>();
  for (const found of everything) {
    const { rule, place, message } = found;
    const level = rules[rule] ?? found.level;
    if (level === 'off' || level === false) continue;
    const identity = { rule, resource: titleOf(place.resource), field: fieldOf(place), message };
    if (unmatched.get(identityOf(identity))?.pop()) {
      accepted.push(identity);
      continue;
    }
    const { location, isOff } = placed(found, linesOf);
    if (isOff) continue;
    others.push(identity);
    // A fault in what fifty resources share is one fault.
    const key = JSON.stringify([rule, location, location.line ?? identity.field, message]);
    if (!findings.has(key) || level === 'error')
      findings.set(key, { ...identity, level, ...location, ...sourceAt(location) });
  }
  return { findings: [...findings.values()].sort(byPlace), all: [...accepted, ...others], accepted: accepted.length };
}

const findAll = async (resources: Resource[]) => [...lint(resources), ...(await checkHouseRules(resources))];

export const lintResources = async (resources: Resource[], options: LintOptions, linesOf?: LinesOf) => ({
  ...reportOf(await findAll(resources), options, linesOf),
  resources: resources.length,
});

async function findInEvery(variants: Files['variants']) {
  const found = await Promise.all(
    variants.map(async ({ variant, resources }) => ({ variant, items: await findAll(resources) })),
  );
  return acrossVariants(found, ({ rule, place, message }) => [rule, titleOf(place.resource), fieldOf(place), message]);
}

export const lintVariants = async (variants: Files['variants'], options: LintOptions) =>
  reportOf(await findInEvery(variants), options);

/** Manifests and Config as Code folders. It asks no server. */
export async function lintFiles(paths: string[], options: LintOptions & LoadOptions = {}): Promise<LintReport> {
  const files = await readFiles(paths, { ...options, everyVariant: true });
  const everything = await findInEvery(files.variants);
  const resources = new Set(
    files.variants.flatMap((each) =>
      each.resources.map(({ manifest, namespace }) => keyOf(manifest.kind, namespace, manifest.metadata.name)),
    ),
  ).size;
  const report = { ...reportOf(everything, options, (file) => files.linesOf(file)), resources };
  const invalid = files.diagnostics
    .filter(isError)
    .map(({ severity, gap, field = '', message, ...location }): Finding => ({
      ...{ rule: 'invalid-manifest', level: 'error', resource: '', field, ...location },
      message: field ? `${field}: ${message}` : message,
    }));
  const warnings = files.diagnostics.filter((each) => !isError(each)).map(describeDiagnostic);
  return { ...report, findings: [...invalid, ...report.findings], warnings };
}

/** It only reads. */
export function lintSpace(options: LintOptions & ServerAccess): Promise<LintReport> {
  return withServer({ ...options, filter: readOnly }, async (server) => {
    const { resources, warnings } = await readSpace(server.space((await requireSpace(server, options.space)).Id));
    return { ...(await lintResources(resources, options)), warnings };
  });
}
