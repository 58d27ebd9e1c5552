/** The commands that look ahead at a deployment. They ask no server. */
import { explain as explainResources, type Explanation, type Question } from '../analysis/explain.js';
import { describeDiagnostic } from '../manifests/diagnostics.js';
import { expandedResources } from '../manifests/expanded.js';
import { manifestsFrom } from '../manifests/load.js';
import { lintResources, type Finding, type LintOptions } from '../workflows/analysis/lint.js';
import { occurrencesOf, type Occurrence } from '../workflows/analysis/uses.js';
import type { Documents, Options } from './commands.js';

export type { Explanation, Finding, LintOptions, Occurrence, Question };

type Offline = Pick<Options, 'namespace' | 'variant' | 'onWarning'>;

async function resourcesOf(
  documents: Documents,
  { namespace, variant, onWarning = (text) => process.emitWarning(text) }: Offline,
) {
  const set = await manifestsFrom((documents as unknown[]).flat(Infinity), {
    namespace,
    variant,
    offline: true,
    expandSuspended: true,
  });
  for (const warning of set.warnings) onWarning(describeDiagnostic(warning));
  return expandedResources(set);
}

/** The findings of the command `lint`. */
export async function lint(documents: Documents, options: Offline & LintOptions = {}): Promise<Finding[]> {
  return (await lintResources(await resourcesOf(documents, options), options)).findings;
}

/** A deployment on paper, as the command `explain` gives it. */
export async function explain(documents: Documents, question: Question, options: Offline = {}): Promise<Explanation> {
  return explainResources(await resourcesOf(documents, options), question);
}

/** Where `variable/NAME` or `KIND/NAME` is defined and used, as the command `uses` gives it. */
export async function uses(documents: Documents, subject: string, options: Offline = {}): Promise<Occurrence[]> {
  return occurrencesOf([await resourcesOf(documents, options)], subject);
}
