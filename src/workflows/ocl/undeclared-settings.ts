/** A setting that a manifest leaves out is not managed, so it stays as the folder's files have it. */
import { join } from 'node:path';
import type { Manifest } from '../../api/meta.js';
import { OctopusProject } from '../../api/project.js';
import { OctopusRunbook } from '../../api/runbook.js';
import { slugify } from '../../api/slug.js';
import { FormatError, located } from '../../formats/errors.js';
import { importOcl } from '../../formats/ocl/index.js';
import { exists, filesBelow, readBytes } from '../../manifests/files.js';
import { asDoc, asText, type Doc } from '../../octopus/index.js';

export async function oclFilesIn(folder: string): Promise<Map<string, Uint8Array>> {
  const files = new Map<string, Uint8Array>();
  for (const path of await filesBelow(folder)) {
    if (/\.ocl$/i.test(path)) files.set(path, await readBytes(join(folder, path)));
  }
  return files;
}

/** The spec that one file gives. @throws when it holds something that would not be written back. */
async function specIn(folder: string, path: string, kind: string): Promise<Doc> {
  const refusal = (cause: string) =>
    new Error(
      `${cause} Its settings cannot be kept, so correct or remove it, or set resetOmitted. Nothing was written`,
    );
  if (!(await exists(join(folder, path)))) return {};
  const files = new Map([[path, await readBytes(join(folder, path))]]);
  try {
    const { manifests, unknown } = importOcl(files, { name: 'project', folder });
    const [first] = unknown;
    if (first) throw refusal(located(first.location ?? {}, `${first.name} has no place in a manifest.`));
    return asDoc(manifests.find((each) => each.kind === kind)?.spec);
  } catch (error) {
    throw error instanceof FormatError ? refusal(error.message) : error;
  }
}

function merged(held: Doc, declared: Doc): Doc {
  const connectivity = { ...asDoc(held.connectivity), ...asDoc(declared.connectivity) };
  return { ...held, ...declared, connectivity };
}

const slugOf = ({ metadata, spec }: Manifest) =>
  asText(asDoc(spec).slug) || slugify(asText(asDoc(spec).name) || metadata.name);

/** @param staying The files that will not be replaced. */
export function withSettingsOf(folder: string, manifests: Manifest[], staying: Set<string>): Promise<Manifest[]> {
  const withSettings = async (manifest: Manifest): Promise<Manifest> => {
    const spec = asDoc(manifest.spec);
    const heldIn = async (path: string): Promise<Doc> =>
      spec.resetOmitted || staying.has(path) ? {} : await specIn(folder, path, manifest.kind);
    if (manifest.kind === OctopusProject.kind) {
      const held = asDoc((await heldIn('deployment_settings.ocl')).deploymentSettings);
      return { ...manifest, spec: { ...spec, deploymentSettings: merged(held, asDoc(spec.deploymentSettings)) } };
    }
    if (manifest.kind !== OctopusRunbook.kind) return manifest;
    const { name, slug, steps, ...held } = await heldIn(`runbooks/${slugOf(manifest)}.ocl`);
    return { ...manifest, spec: merged(held, spec) };
  };
  return Promise.all(manifests.map(withSettings));
}
