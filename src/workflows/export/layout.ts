/** Manifests as a folder: a file for each object, and a project's parts in the project's file. */
import type { CommonSpec } from '../../api/common.js';
import { OctopusProject } from '../../api/project.js';
import { definitionOf, definitions } from '../../api/registry.js';
import { writeYaml } from '../../formats/yaml.js';
import type { Rendered } from '../../manifests/render.js';
import { groupBy } from '../../text/group.js';
import { NAME_REFERENCES_FILE, nameReferences } from './name-references.js';
import { ScriptFiles } from './scripts.js';
import { NO_SUBSTITUTION } from './substitution.js';

const folderOf = (kind: string) => (definitionOf(kind)?.plural ?? `${kind.toLowerCase()}s`).replace(/^octopus/, '');

export function pathOf({ kind, metadata, spec }: Rendered): string {
  const project = (spec as CommonSpec | undefined)?.projectRef?.name;
  const file = project ? `${folderOf(OctopusProject.kind)}/${project}` : `${folderOf(kind)}/${metadata.name}`;
  return `${metadata.namespace ? `${metadata.namespace}/` : ''}${file}.yaml`;
}

/** The text of each file, by its path in the folder. */
export function layOut(manifests: Rendered[], { scriptFiles = false } = {}): Map<string, string> {
  const scripts = scriptFiles ? new ScriptFiles() : undefined;
  const grouped = groupBy(
    manifests.map((manifest) => scripts?.takeFrom(manifest) ?? manifest),
    pathOf,
  );
  const files = new Map([...grouped].map(([path, group]) => [path, writeYaml(group)]));
  if (!scripts) return files;

  const kustomization = {
    apiVersion: 'kustomize.config.k8s.io/v1beta1',
    kind: 'Kustomization',
    resources: [...files.keys()],
    // A changed script gives its ConfigMap a new name and so edits its users, for which Flux and Argo CD then wait.
    configurations: [NAME_REFERENCES_FILE],
    generatorOptions: { annotations: NO_SUBSTITUTION },
    configMapGenerator: scripts.generators,
  };
  const kinds = new Set(manifests.map(({ kind }) => kind));
  const references = nameReferences(definitions.filter(({ kind }) => kinds.has(kind)));
  return new Map([
    ...files,
    ...scripts.files,
    ['kustomization.yaml', writeYaml([kustomization])],
    [NAME_REFERENCES_FILE, references],
  ]);
}
