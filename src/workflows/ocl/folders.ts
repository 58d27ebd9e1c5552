/** Config as Code folders, with the help of a server where there is one. */
import { basename, dirname, join, resolve } from 'node:path';
import type { Manifest } from '../../api/meta.js';
import { OctopusProject } from '../../api/project.js';
import { OctopusRunbook } from '../../api/runbook.js';
import { withBlocks } from '../../api/step-types/spell.js';
import { findNamed } from '../../engine/index.js';
import { exportOcl, importOcl, NEED_IDS, oclProjectOf, type OclCollection } from '../../formats/ocl/index.js';
import { decodeText } from '../../formats/text.js';
import { asDoc, asText, type Entry, type Space } from '../../octopus/index.js';
import type { ProcessFields } from '../../templates/process.js';
import { exists, isFolder } from '../../manifests/files.js';
import type { Loaded, ManifestSet } from '../../manifests/set.js';
import { withIds, withReferences } from './references.js';
import { checkSchemaVersion } from './schema-version.js';
import { withParameterReferences } from './template-parameters.js';
import { foreignVersions, withOrigin } from './template-versions.js';
import { oclFilesIn, withSettingsOf } from './undeclared-settings.js';
import { persistently, requireSpace, withServer, type ServerAccess } from '../server.js';
import { groupBy } from '../../text/group.js';
import { LEFT_OUT } from '../../text/passwords.js';
import { listed, suggest } from '../../text/words.js';

type Lookup = (collection: OclCollection) => Entry[];

/** The conversions are synchronous, so one runs once to learn which collections it asks about, and again with them. */
async function withEntries<T>(space: Space | undefined, convert: (lookup: Lookup) => T): Promise<T> {
  const asked = new Set<OclCollection>();
  const offline = convert((collection) => (asked.add(collection), []));
  if (!space || asked.size === 0) return offline;
  const known = new Map<OclCollection, Entry[]>();
  for (const collection of asked.add('projects'))
    known.set(collection, await persistently(() => space.entries(collection)));
  return convert((collection) => known.get(collection) ?? []);
}

const withSpace = <T>(access: ServerAccess | undefined, task: (space: Space | undefined) => Promise<T>) =>
  access
    ? withServer(access, async (server) => task(server.space((await requireSpace(server, access.space)).Id)))
    : task(undefined);

export interface ImportFolderOptions {
  /** The project's name in Octopus. Default: the folder's. */
  name?: string;
  encoding?: string;
  /** The server that the folder belongs to, which can name the ids in it. */
  server?: ServerAccess;
}

function nameOfFolder(folder: string): string {
  const path = resolve(folder);
  return basename(basename(path) === '.octopus' ? dirname(path) : path);
}

/** `named` lists the ids that the server gave a name, so that a person can see whether it was the right server. */
export async function importOclFolder(folder: string, options: ImportFolderOptions = {}) {
  if (!(await isFolder(folder))) throw new Error(`${folder} is a file. Name the folder that holds it`);
  const files = await oclFilesIn(folder);
  const { name = nameOfFolder(folder), encoding } = options;
  const named = new Map<string, string>();
  const convert = (lookup: Lookup) =>
    importOcl(files, {
      ...{ name, folder, encoding, quietOnIds: !!options.server },
      nameOf(collection, id) {
        const entry = lookup(collection).find(({ Id }) => Id === id);
        if (entry) named.set(id, entry.Name);
        return entry?.Name;
      },
    });
  return withSpace(options.server, async (space) => {
    const { manifests, warnings } = await withEntries(space, convert);
    const spelt = (all: Manifest[]) => all.map((manifest) => ({ ...manifest, spec: withBlocks(manifest.spec) }));
    if (!space) return { manifests: spelt(manifests), warnings, named };
    const source = [...files.values()].map((bytes) => decodeText(bytes, { encoding }).text);
    const portable = await persistently(() => withReferences(manifests, { space, project: name, source, named }));
    return {
      manifests: spelt(await withOrigin(portable.manifests, space)),
      warnings: [...warnings, ...portable.warnings],
      named,
    };
  });
}

export interface ExportFolderOptions {
  /** metadata.name of the one project to write. Default: all. */
  project?: string;
  /** The server that will read the folder, whose slugs and ids it then holds. */
  server?: ServerAccess;
  /** Where the files will go. One that is there already is not replaced by what the manifests leave open. */
  folder?: string;
}

/** Each project has its own. */
const IN_PROJECT: OclCollection[] = ['channels', 'runbooks'];

const keysOf = (entry: Entry) => ({ name: entry.Name, slug: asText(entry.Slug), id: entry.Id });

function spelling(lookup: Lookup, projectName: string) {
  return (collection: OclCollection, name: string): string | undefined => {
    const [project] = IN_PROJECT.includes(collection) ? findNamed(lookup('projects'), projectName, keysOf) : [];
    const inReach = (entry: Entry) =>
      !entry.Archived && (!IN_PROJECT.includes(collection) || entry.ProjectId === project?.Id);
    const found = findNamed(lookup(collection).filter(inReach), name, keysOf);
    const entry = found.find(({ SpaceId }) => SpaceId) ?? found[0];
    if (!entry || NEED_IDS.includes(collection)) return entry?.Id;
    const slug = asText(entry.Slug);
    return slug ? `${collection === 'teams' && !entry.SpaceId ? 'global/' : ''}${slug}` : undefined;
  };
}

/** OCL has no step groups and no inheritance, and to write a process without those steps would change its meaning. */
function spelledOut({ manifest, expanded = manifest }: Loaded): Manifest {
  const { steps, inheritFrom, variablesFrom } = expanded.spec as ProcessFields & { variablesFrom?: unknown };
  const title = `${manifest.kind} ${manifest.metadata.name}`;
  if (inheritFrom) throw new Error(`${title} inherits from a live project. Use export on its project first`);
  if (variablesFrom || steps?.some(({ stepGroup }) => stepGroup)) {
    throw new Error(`${title} uses a step group or a source that is not among the files. Add it with -f`);
  }
  return expanded;
}

/** Octopus writes these blocks even for the defaults, and what it makes of a file without them is not documented. */
function withDefaultBlocks(manifest: Manifest): Manifest {
  const stated = (holder: unknown) => ({ connectivity: {}, ...asDoc(holder) });
  const spec = asDoc(manifest.spec);
  if (manifest.kind === OctopusRunbook.kind)
    return { ...manifest, spec: { retention: { strategy: 'Default' }, ...stated(spec) } };
  if (manifest.kind !== OctopusProject.kind) return manifest;
  return { ...manifest, spec: { ...spec, deploymentSettings: stated(spec.deploymentSettings) } };
}

async function exportProject(set: ManifestSet, project: string, parts: Loaded[], space?: Space, folder?: string) {
  const { namespace } = parts[0]!;
  const declared = parts.map(spelledOut);
  const spec = set.resource(OctopusProject.kind, namespace, project)?.manifest.spec as { name?: string } | undefined;
  const name = spec?.name ?? project;
  const texts = new Map<string, string | undefined>();
  const convert = (manifests: Manifest[], lookup: Lookup) =>
    exportOcl(manifests, {
      slugOf: spelling(lookup, name),
      latestVersion(template) {
        const [entry] = findNamed(lookup('actiontemplates'), template, keysOf);
        return entry && Number(entry.Version ?? 0);
      },
      configMapText({ name, key }) {
        const bytes = set.source('ConfigMap', namespace, name)?.get(key);
        const at = `ConfigMap ${name}, key ${key}`;
        if (!texts.has(at)) texts.set(at, bytes && decodeText(bytes, { file: key }).text);
        return texts.get(at);
      },
    });
  // A first run finds the ConfigMaps' texts, which may hold references too.
  const { undeclared } = convert(declared, () => []);
  const whole = folder ? await withSettingsOf(folder, declared, undeclared) : declared;
  const referring = space ? await persistently(() => withParameterReferences(whole, space)) : whole;
  const resolved = await persistently(() => withIds(referring.map(withDefaultBlocks), texts, space, name));
  for (const [at, text] of resolved.texts) texts.set(at, text);
  const { files, warnings, refusals } = await withEntries(space, (lookup) => convert(resolved.manifests, lookup));
  refuseAny([...refusals, ...resolved.refusals, ...(space ? await foreignVersions(declared, space) : [])]);
  return { files, undeclared, warnings: [...warnings, ...resolved.warnings] };
}

const MAX_REFUSALS = 5;

function refuseAny(refusals: string[]): void {
  if (refusals.length === 0) return;
  const more = refusals.length > MAX_REFUSALS ? [`There are ${refusals.length - MAX_REFUSALS} more.`] : [];
  const cause = 'The OCL would not do what the manifests say, so nothing was written.';
  throw new Error([cause, ...refusals.slice(0, MAX_REFUSALS), ...more].join(' '));
}

/** The files of a Config as Code folder, by relative path. Several projects each get a folder of their own. */
export async function exportOclFolder(set: ManifestSet, options: ExportFolderOptions = {}) {
  const projects = groupBy(set.managed, ({ manifest }) => oclProjectOf(manifest));
  const others = set.managed.flatMap(({ manifest }) =>
    oclProjectOf(manifest) ? [] : `${manifest.kind} ${manifest.metadata.name}`,
  );
  for (const [project, parts] of projects)
    if (parts.some(({ namespace }) => namespace !== parts[0]!.namespace))
      throw new Error(`Several namespaces have a project "${project}". Give the files of one at a time`);
  const all = [...projects.keys()];
  if (all.length === 0) throw new Error('The manifests hold no project, process or project variables');
  if (options.project !== undefined && !projects.has(options.project)) {
    throw new Error(`The manifests hold no project "${options.project}". ${suggest(options.project, all)}`);
  }
  const chosen = options.project === undefined ? all : [options.project];

  return withSpace(options.server, async (space) => {
    const files = new Map<string, string>();
    const warnings = others.length > 0 ? [`OCL has no file for ${listed(others, 50)}; left out.`] : [];
    for (const project of chosen) {
      const folder = options.folder && join(options.folder, chosen.length > 1 ? project : '');
      const written = await exportProject(set, project, projects.get(project)!, space, folder);
      const pathOf = (file: string) => (chosen.length > 1 ? `${project}/${file}` : file);
      for (const [file, text] of written.files) {
        const path = pathOf(file);
        if (options.folder && written.undeclared.has(file) && (await exists(join(options.folder, path))))
          warnings.push(`${path} was left as it is, since the manifests do not say all that it should hold.`);
        else if (text.includes(LEFT_OUT))
          throw new Error(
            `${path} would have ${LEFT_OUT} in place of a password. Supply the value, or export with --include-passwords. Nothing was written`,
          );
        else files.set(path, text);
      }
      if (folder) warnings.push(...(await checkSchemaVersion(folder, (file) => files.has(pathOf(file)))));
      warnings.push(...written.warnings);
    }
    return { files, warnings };
  });
}
