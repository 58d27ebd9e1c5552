/** Where each manifest goes in a folder: a file for each object, and a project's parts in the project's file. */
import type { CommonSpec } from '../../api/common.js';
import { OctopusProject } from '../../api/project.js';
import { definitionOf } from '../../api/registry.js';
import type { Rendered } from '../../manifests/render.js';

const folderOf = (kind: string) => (definitionOf(kind)?.plural ?? `${kind.toLowerCase()}s`).replace(/^octopus/, '');

/** Kustomize takes the first for its own file, and Windows keeps the others for devices. */
const RESERVED = /^(kustomization|con|prn|aux|nul|com\d|lpt\d)(?=\.|$)/;

/** No resource has an underscore in its name, so this takes no other's file. */
export const fileNameFor = (name: string) => name.replace(RESERVED, '$1_');

const projectOf = ({ kind, metadata, spec }: Rendered) =>
  kind === OctopusProject.kind ? metadata.name : (spec as CommonSpec | undefined)?.projectRef?.name;

export function pathOf(manifest: Rendered): string {
  const { kind, metadata } = manifest;
  const project = projectOf(manifest);
  const file = `${folderOf(project ? OctopusProject.kind : kind)}/${fileNameFor(project ?? metadata.name)}.yaml`;
  return metadata.namespace ? `${fileNameFor(metadata.namespace)}/${file}` : file;
}

/**
 * A folder for each project group, and one for all that is no project. Each can be applied by itself.
 * @param groups The group of each project.
 */
export const folderByGroup = (groups: Map<string, string>) => (manifest: Rendered) => {
  const group = groups.get(projectOf(manifest) ?? '');
  return group === undefined ? 'shared' : `groups/${fileNameFor(group)}`;
};
