/** What a diff means for deployments. It compares what Octopus holds with what it would hold, and so asks it nothing more. */
import { readFileSync, statSync } from 'node:fs';
import { effectsOf, type Effect } from '../../analysis/effects.js';
import { lint, newFindings } from '../../analysis/lint/index.js';
import type { Resource } from '../../analysis/resource.js';
import type { CommonSpec } from '../../api/common.js';
import type { Views } from '../../engine/index.js';
import type { Path } from '../../formats/yaml.js';
import { expandedResources } from '../../manifests/expanded.js';
import { keyOf, type ManifestSet } from '../../manifests/set.js';
import { asDoc } from '../../octopus/index.js';
import { isSameEntry } from '../../templates/merge.js';
import { linesFrom } from './files.js';
import { reportOf, type Finding, type LintOptions } from './lint.js';

export interface Meaning {
  effects: Effect[];
  /** Those that the change brings. */
  findings: Finding[];
}

/** As much of a diff's result for one resource as its meaning needs. */
interface Compared {
  kind: string;
  namespace: string;
  name: string;
  action: string;
  id?: string;
  object?: string;
  changes: unknown[];
  views?: Views;
}

/** The path in the manifest for a path in its view, whose lists may have other entries, in another order. */
function pathIn(written: unknown, view: unknown, [key, ...rest]: Path): Path {
  if (key === undefined) return [];
  const member = (view as Record<PropertyKey, unknown> | undefined)?.[key];
  const isIt = (entry: unknown) =>
    typeof member === 'object' ? isSameEntry(asDoc(entry), asDoc(member)) : entry === member;
  const at = Array.isArray(written) ? written.findIndex(isIt) : key;
  const below = (written as Record<PropertyKey, unknown> | undefined)?.[at];
  return below === undefined ? [] : [at, ...pathIn(below, member, rest)];
}

function viewed(resource: Resource, view: object): Resource {
  const { projectRef, connectionRef, space } = resource.manifest.spec as CommonSpec;
  const manifest = { ...resource.manifest, spec: { ...view, projectRef, connectionRef, space } };
  return { ...resource, manifest, locate: (path) => resource.locate(pathIn(resource.manifest, manifest, path)) };
}

const readAgain = (file: string) => (statSync(file).isFile() ? readFileSync(file) : undefined);

/** What `--base` or `--prune` shows to go. */
interface Leaving {
  results: Compared[];
  base?: ManifestSet;
}

const WHEN_DELETED: Record<string, string> = {
  OctopusProject: 'can no longer be deployed',
  OctopusRunbook: 'can no longer be run',
  OctopusChannel: 'gets no more releases',
  OctopusEnvironment: 'gets no more deployments',
  OctopusTenant: 'gets no more deployments',
  OctopusDeploymentTarget: 'gets no more deployments',
};

function effectOfDeletion({ kind, id, object = '' }: Compared): Effect[] {
  const [title] = object.split(` (${id})`);
  const what = id && WHEN_DELETED[kind];
  return what ? [{ message: `The ${title} ${what}`, environments: [], projects: [] }] : [];
}

async function goneFrom({ results, base }: Leaving): Promise<Resource[]> {
  if (!base || results.length === 0) return [];
  const keys = new Set(results.map(({ kind, namespace, name }) => keyOf(kind, namespace, name)));
  return (await expandedResources(base)).filter(({ manifest, namespace }) =>
    keys.has(keyOf(manifest.kind, namespace, manifest.metadata.name)),
  );
}

export async function meaningOf(
  set: ManifestSet,
  results: Compared[],
  options: LintOptions = {},
  leaving: Leaving = { results: [] },
): Promise<Meaning> {
  const deleted = leaving.results.filter(({ action }) => action === 'deleted');
  const isChanged = (result?: Compared) =>
    !!result && result.action !== 'observed' && (result.changes.length > 0 || result.action === 'created');
  if (!results.some(isChanged) && deleted.length === 0) return { effects: [], findings: [] };
  const byKey = new Map(
    [...leaving.results, ...results].map((result) => [keyOf(result.kind, result.namespace, result.name), result]),
  );
  const resultOf = ({ manifest, namespace }: Resource) =>
    byKey.get(keyOf(manifest.kind, namespace, manifest.metadata.name));
  const changed = (resource: Resource) => isChanged(resultOf(resource));
  const [before, after]: [Resource[], Resource[]] = [[], []];
  for (const resource of await expandedResources(set)) {
    const result = resultOf(resource);
    const { before: held, after: wanted } = result?.views ?? {};
    const was = held && viewed(resource, held);
    if (result?.action !== 'created') before.push(was ?? resource);
    after.push(isChanged(result) && wanted ? viewed(resource, wanted) : (was ?? resource));
  }
  // A new lifecycle or library set is in no earlier list, and yet its projects have old findings.
  const hasNew = before.length < after.length;
  const gone = await goneFrom(leaving);
  before.push(...gone);
  // What is only released stays in Octopus.
  after.push(...gone.filter((resource) => resultOf(resource)!.action !== 'deleted'));
  // Advice is no news in a diff, unless the settings make more of it.
  const withoutUnused = !/^(warning|error)$/.test(String(options.rules?.['unused-variable']));
  const found = lint(after, { changed, withoutUnused });
  const old = found.length > 0 ? lint(before, { changed: hasNew ? undefined : changed, withoutUnused }) : [];
  const { findings } = reportOf(newFindings(old, found), options, linesFrom(readAgain));
  const effects = [...deleted.flatMap(effectOfDeletion), ...effectsOf(before, after)];
  return { effects, findings: findings.map(({ source, ...finding }) => finding) };
}
