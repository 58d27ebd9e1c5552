import type { ObjectMeta } from '../api/meta.js';
import { describeDiagnostic } from '../manifests/diagnostics.js';
import { manifestsFrom } from '../manifests/load.js';
import { renderManifests } from '../manifests/render.js';
import { accessFrom, readerOf, type ServerAccess } from '../workflows/server.js';
import { applyManifests } from '../workflows/sync/apply.js';
import { diffManifests } from '../workflows/sync/diff.js';
import { hasFailures, withoutViews, type Report } from '../workflows/sync/result.js';
import { writeYaml } from '../formats/yaml.js';

export { hasDifferences, type Report, type ResourceResult } from '../workflows/sync/result.js';

export interface Document {
  apiVersion: string;
  kind: string;
  metadata: ObjectMeta;
  spec?: unknown;
}

/** Lists may be nested, so that the results of loops can be given as they are. */
export type Documents = readonly (Document | Documents)[];

/** `url`, `apiKey`, `space` and `ca` default to OCTOPUS_URL, OCTOPUS_API_KEY, OCTOPUS_SPACE and OCTOPUS_CA_FILE. */
export interface Options extends Partial<ServerAccess> {
  /** For manifests that name none. Default: `default`. */
  namespace?: string;
  /** For `apply` and `diff`: consents to every held change. */
  allowDestructive?: boolean;
  /** Which of the resources' variants. Default: that of their connection. */
  variant?: string;
  /** Default: a process warning. */
  onWarning?: (message: string) => void;
}

/** Some resources failed. The others were not held up by them. */
export class FailedResources extends Error {
  override readonly name = 'FailedResources';

  constructor(readonly report: Report) {
    super(
      report.resources
        .flatMap(({ kind, name, error }) => (error ? `${kind} "${name}": ${error.message}` : []))
        .join('\n'),
    );
  }
}

const flatten = (documents: Documents): Document[] =>
  documents.flatMap((item) => ('kind' in item ? [item] : flatten(item)));

const accessOf = (options: Options) => accessFrom(options, process.env);

async function load(documents: Documents, options: Options, keepVariants = false) {
  const { namespace, variant, url = process.env.OCTOPUS_URL } = options;
  const { onWarning = (message) => process.emitWarning(message) } = options;
  const inSpace = readerOf(() => accessOf(options));
  const set = await manifestsFrom(flatten(documents), { namespace, variant, keepVariants, url, inSpace });
  for (const warning of set.warnings) onWarning(describeDiagnostic(warning));
  return set;
}

/** The manifests with their templates expanded, as the command `render` gives them. Secrets are left out. */
export async function render(documents: Documents, options: Options = {}): Promise<Document[]> {
  return renderManifests(await load(documents, options, true));
}

/** The manifests as they are, in one YAML text. Secrets are left out. */
export const toYaml = (documents: Documents): string =>
  writeYaml(flatten(documents).filter(({ kind }) => kind !== 'Secret'));

async function perform(task: typeof applyManifests, documents: Documents, options: Options): Promise<Report> {
  const report = withoutViews(
    await task(await load(documents, options), {
      ...(await accessOf(options)),
      allowDestructive: options.allowDestructive,
    }),
  );
  if (hasFailures(report)) throw new FailedResources(report);
  return report;
}

/**
 * What `apply` would change. It only reads.
 * @throws FailedResources
 */
export const diff = (documents: Documents, options: Options = {}) => perform(diffManifests, documents, options);

/**
 * Makes Octopus match the manifests, as the command `apply` does.
 * @throws FailedResources
 */
export const apply = (documents: Documents, options: Options = {}) => perform(applyManifests, documents, options);
