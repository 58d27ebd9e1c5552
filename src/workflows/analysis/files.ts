/** What `-f` holds for the analysis: manifests, Config as Code folders, or both. */
import { readdir } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import type { Resource } from '../../analysis/resource.js';
import type { Manifest } from '../../api/meta.js';
import type { Location } from '../../formats/errors.js';
import { importOcl, parseOcl, type OclNode } from '../../formats/ocl/index.js';
import { locateField, locateStep, locateVariable } from '../../formats/ocl/locate.js';
import { FILES } from '../../formats/ocl/vocabulary.js';
import { decodeText } from '../../formats/text.js';
import type { Path } from '../../formats/yaml.js';
import { collecting, InvalidManifests, type Diagnostic } from '../../manifests/diagnostics.js';
import { expandedResources } from '../../manifests/expanded.js';
import { filesBelow, isFolder, onPath, readBytes } from '../../manifests/files.js';
import { KUSTOMIZATION_FILE } from '../../manifests/kustomization.js';
import { loadEveryVariant, loadManifests, type LoadOptions } from '../../manifests/load.js';
import { valueAt } from '../../manifests/schema.js';

export interface Files {
  /** Without the manifests when one of them is not valid, and without each Config as Code folder that is not. */
  resources: Resource[];
  /** The same for each variant. `resources` are those of the first. */
  variants: { variant?: string; resources: Resource[] }[];
  diagnostics: Diagnostic[];
  /** The lines of a file that was read. */
  linesOf(file: string): string[] | undefined;
}

const OCL_FOLDER = '.octopus';
const RUNBOOK = /^runbooks\/[^/]+\.ocl$/i;
const GAP = 'a Config as Code folder holds no secrets, library sets or tenants';

/** The projects' folders at or below a path. OCL beside a kustomization is the content of its ConfigMaps. */
async function oclFoldersIn(folder: string): Promise<string[]> {
  const entries = await onPath(folder, () => readdir(folder, { withFileTypes: true }));
  const names = entries.map(({ name }) => name).sort();
  if (names.some((name) => KUSTOMIZATION_FILE.test(name))) return [];
  const found = Object.values<string>(FILES).some((name) => names.includes(name)) ? [folder] : [];
  const below = entries.filter((entry) => entry.isDirectory()).map(({ name }) => name);
  for (const name of below.filter((each) => each === OCL_FOLDER || !/^(\.|node_modules$)/.test(each)).sort())
    found.push(...(await oclFoldersIn(join(folder, name))));
  return found;
}

function locateInOcl(nodes: OclNode[], manifest: Manifest, path: Path): Location | undefined {
  const [, field, index, ...rest] = path;
  if (typeof index !== 'number') return locateField(nodes, path.slice(1));
  if (field === 'variables') return locateVariable(nodes, index, rest);
  return field === 'steps' ? locateStep(nodes, index, valueAt(manifest, path.slice(0, 3)) as object, rest) : undefined;
}

async function readOclFolder(
  folder: string,
  read: Read,
  diagnostics: Diagnostic[],
  encoding?: string,
): Promise<Resource[]> {
  const files = new Map<string, Buffer>();
  for (const path of await filesBelow(folder))
    if (Object.values<string>(FILES).includes(path) || RUNBOOK.test(path))
      files.set(path, await read(join(folder, path)));
  const absolute = resolve(folder);
  const name = basename(basename(absolute) === OCL_FOLDER ? dirname(absolute) : absolute);
  const parsed = new Map(
    [...files].map(([path, bytes]) => [path, parseOcl(bytes, { file: join(folder, path), encoding }).nodes]),
  );
  const refusals: Diagnostic[] = [];
  const { manifests = [] } = (await collecting(refusals, () => importOcl(files, { name, folder, encoding }))) ?? {};
  // It is OCL, and Octopus may read what we cannot, such as the layout of an early version.
  for (const each of refusals)
    diagnostics.push({ ...each, severity: 'warning', message: `${each.message} The project was not checked.` });
  // The manifests come in this order.
  const others = [FILES.process, FILES.variables, ...[...files.keys()].filter((path) => RUNBOOK.test(path))];
  const paths = [FILES.settings, ...others.filter((path) => files.has(path))];
  return manifests.map((manifest, index) => {
    const [nodes = [], file] = [parsed.get(paths[index]!), join(folder, paths[index]!)];
    const locate = (path: Path) => locateInOcl(nodes, manifest, path) ?? { file, line: 1 };
    // Each folder is a project of its own, whatever its name.
    return { manifest, namespace: folder, locate, gap: GAP };
  });
}

type Read = (file: string, fromDisk?: () => Promise<Buffer>) => Promise<Buffer>;

async function sortPaths(paths: string[]) {
  const [folders, others] = [new Set<string>(), [] as string[]];
  for (const given of paths) {
    const isOclFile = /\.ocl$/i.test(given) && !(await isFolder(given));
    const path = isOclFile ? dirname(given).replace(/(^|[\\/])runbooks$/, '') || '.' : given;
    const found = path !== '-' && (await isFolder(path)) ? await oclFoldersIn(path) : [];
    for (const folder of found) folders.add(folder);
    // The YAML in a repository with Config as Code is the application's own.
    if (!found.some((folder) => folder === path || folder.split(/[\\/]/).includes(OCL_FOLDER))) others.push(given);
  }
  return { folders: [...folders], others };
}

/** Asks no server and no other address. @throws FormatError for a path that does not exist. */
export async function readFiles(
  paths: string[],
  options: LoadOptions & { everyVariant?: boolean } = {},
): Promise<Files> {
  const { encoding } = options;
  const contents = new Map<string, Buffer>();
  const read: Read = async (file, fromDisk = () => readBytes(file)) => contents.set(file, await fromDisk()).get(file)!;
  const { folders, others } = await sortPaths(paths);
  const diagnostics: Diagnostic[] = [];
  const resources: Resource[][] = [];
  for (const folder of folders)
    resources.push((await collecting(diagnostics, () => readOclFolder(folder, read, diagnostics, encoding))) ?? []);
  const variants: Files['variants'] = [];
  try {
    const drafts = { read, isNew: () => false };
    const more = { offline: true, expandSuspended: true, mayBeEmpty: folders.length > 0 || options.mayBeEmpty, drafts };
    const loading = { ...options, ...more };
    const { sets, warnings } = await (options.everyVariant
      ? loadEveryVariant(others, loading)
      : loadManifests(others, loading).then((set) => ({
          sets: [{ variant: undefined, set }],
          warnings: set.warnings,
        })));
    diagnostics.push(...warnings);
    for (const { variant, set } of sets)
      variants.push({ variant, resources: [...resources.flat(), ...(await expandedResources(set))] });
  } catch (error) {
    if (!(error instanceof InvalidManifests)) throw error;
    diagnostics.push(...error.diagnostics);
    variants.push({ resources: resources.flat() });
  }

  const linesOf = linesFrom((file) => contents.get(file), encoding);
  return { resources: variants[0]!.resources, variants, diagnostics, linesOf };
}

/** Splits each file once. One that cannot be read as text, such as a workbook or a pipe, has no lines. */
export function linesFrom(read: (file: string) => Buffer | undefined, encoding?: string): Files['linesOf'] {
  const lines = new Map<string, string[]>();
  return (file) => {
    try {
      if (!lines.has(file)) lines.set(file, decodeText(read(file) ?? '', { encoding }).text.split(/\r\n?|\n/));
    } catch {
      lines.set(file, []);
    }
    return lines.get(file);
  };
}
