/** Keeps a run from declaring what another file of the folder declares already. */
import { basename, dirname, join } from 'node:path/posix';
import { OctopusProject } from '../../api/project.js';
import { readYaml } from '../../formats/yaml.js';
import { exists, filesBelow, readBytes } from '../../manifests/files.js';
import { KUSTOMIZATION_FILE } from '../../manifests/kustomization.js';
import type { Rendered } from '../../manifests/render.js';
import { asDoc, asText, asTexts } from '../../octopus/index.js';
import { coveredBy } from './kustomization.js';
import { manifestsIn, titleOf } from './manifest-file.js';

/** What no two declarations may share. A project may also be declared under another resource's name. */
function identitiesOf(manifest: Rendered): string[] {
  const { kind, metadata } = manifest;
  const { name, space, connectionRef } = asDoc(manifest.spec);
  const own = `${metadata.namespace ?? 'default'} ${titleOf(manifest)}`;
  if (kind !== OctopusProject.kind) return [own];
  return [own, JSON.stringify([(asText(name) || metadata.name).toLowerCase(), space, connectionRef])];
}

/** Tells whether a file is among the resources of its nearest kustomization, if it has one. A patch is not. */
async function resourcesAmong(root: string, paths: string[]): Promise<(path: string) => boolean> {
  const lists = new Map<string, (path: string) => boolean>();
  for (const path of paths.filter((each) => KUSTOMIZATION_FILE.test(basename(each)))) {
    const file = join(root, path);
    const { resources } = asDoc(readYaml(await readBytes(file), { file }).documents[0]?.value);
    lists.set(dirname(path), coveredBy(asTexts(resources).map((entry) => join(dirname(path), entry))));
  }
  const isListed = (path: string, folder = dirname(path)): boolean =>
    lists.get(folder)?.(path) ?? (folder === '.' || isListed(path, dirname(folder)));
  return (path) => isListed(path);
}

/** @throws when a file that will not be written already declares one of the manifests. */
export async function refuseToDeclareTwice(root: string, manifests: Rendered[], written: Map<string, unknown>) {
  const paths = (await exists(root)) ? await filesBelow(root) : [];
  const isResource = await resourcesAmong(root, paths);
  const identities = new Set(manifests.flatMap(identitiesOf));
  for (const path of paths.filter((each) => /\.(ya?ml|json)$/i.test(each) && !written.has(each) && isResource(each))) {
    const file = join(root, path);
    const twin = (await manifestsIn(file)).find((old) => identitiesOf(old).some((each) => identities.has(each)));
    if (twin)
      throw new Error(
        `${file} already declares ${titleOf(twin)}, which this run would write to another file. Update it with pull, remove it, or write somewhere else. Nothing was written`,
      );
  }
}
