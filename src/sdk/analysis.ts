/** The commands that look ahead at a deployment. They ask no server. */
import { explain as explainResources, type Explanation, type Question } from '../analysis/explain.js';
import { describeDiagnostic, type Diagnostic } from '../manifests/diagnostics.js';
import { expandedResources } from '../manifests/expanded.js';
import { everyVariantFrom, manifestsFrom } from '../manifests/load.js';
import { lintVariants, type Finding, type LintOptions } from '../workflows/analysis/lint.js';
import { occurrencesOf, type Occurrence } from '../workflows/analysis/uses.js';
import type { Documents, Options } from './commands.js';

export type { Explanation, Finding, LintOptions, Occurrence, Question };

type Offline = Pick<Options, 'namespace' | 'variant' | 'onWarning'>;

const flatten = (documents: Documents) => (documents as unknown[]).flat(Infinity);
const loading = ({ namespace, variant }: Offline) => ({ namespace, variant, offline: true, expandSuspended: true });

function warn(warnings: Diagnostic[], { onWarning = (text) => process.emitWarning(text) }: Offline): void {
  for (const warning of warnings) onWarning(describeDiagnostic(warning));
}

async function resourcesOf(documents: Documents, options: Offline) {
  const set = await manifestsFrom(flatten(documents), loading(options));
  warn(set.warnings, options);
  return expandedResources(set);
}

/** All of them, unless `options` names one. */
async function variantsOf(documents: Documents, options: Offline) {
  const { sets, warnings } = await everyVariantFrom(flatten(documents), loading(options));
  warn(warnings, options);
  return Promise.all(sets.map(async ({ variant, set }) => ({ variant, resources: await expandedResources(set) })));
}

/** The findings of the command `lint`: in every variant, unless `variant` names one. */
export async function lint(documents: Documents, options: Offline & LintOptions = {}): Promise<Finding[]> {
  return (await lintVariants(await variantsOf(documents, options), options)).findings;
}

/** A deployment on paper, as the command `explain` gives it. */
export async function explain(documents: Documents, question: Question, options: Offline = {}): Promise<Explanation> {
  return explainResources(await resourcesOf(documents, options), question);
}

/** Where `variable/NAME` or `KIND/NAME` is defined and used, as the command `uses` gives it. */
export async function uses(documents: Documents, subject: string, options: Offline = {}): Promise<Occurrence[]> {
  const resources = (await variantsOf(documents, options)).map((each) => each.resources);
  return occurrencesOf(resources, subject);
}
