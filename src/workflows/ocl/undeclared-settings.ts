/** A setting that a manifest leaves out is not managed, so it stays as the folder's files have it. */
import { join } from 'node:path';
import type { Manifest } from '../../api/meta.js';
import { OctopusProject } from '../../api/project.js';
import { OctopusRunbook } from '../../api/runbook.js';
import { slugify } from '../../api/slug.js';
import { FormatError } from '../../formats/errors.js';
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

/** A folder that is not valid has no settings to keep. */
async function manifestsIn(folder: string): Promise<Manifest[]> {
  try {
    return (await exists(folder)) ? importOcl(await oclFilesIn(folder), { name: 'project', folder }).manifests : [];
  } catch (error) {
    if (error instanceof FormatError) return [];
    throw error;
  }
}

function merged(held: Doc, declared: Doc): Doc {
  const connectivity = { ...asDoc(held.connectivity), ...asDoc(declared.connectivity) };
  return { ...held, ...declared, connectivity };
}

const slugOf = ({ metadata, spec }: Manifest) =>
  asText(asDoc(spec).slug) || slugify(asText(asDoc(spec).name) || metadata.name);

export async function withSettingsOf(folder: string, manifests: Manifest[]): Promise<Manifest[]> {
  const earlier = await manifestsIn(folder);
  return manifests.map((manifest) => {
    const spec = asDoc(manifest.spec);
    const candidates = spec.resetOmitted ? [] : earlier.filter(({ kind }) => kind === manifest.kind);
    if (manifest.kind === OctopusProject.kind) {
      const held = asDoc(asDoc(candidates[0]?.spec).deploymentSettings);
      return { ...manifest, spec: { ...spec, deploymentSettings: merged(held, asDoc(spec.deploymentSettings)) } };
    }
    if (manifest.kind !== OctopusRunbook.kind) return manifest;
    const { name, slug, steps, ...held } = asDoc(candidates.find((each) => slugOf(each) === slugOf(manifest))?.spec);
    return { ...manifest, spec: merged(held, spec) };
  });
}
