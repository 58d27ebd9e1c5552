/** Flux's `postBuild.substitute` rewrites `${name}` and `$$` in any resource, scripts included, unless it says this. */
import type { Rendered } from '../../manifests/render.js';

export const NO_SUBSTITUTION = { 'kustomize.toolkit.fluxcd.io/substitute': 'disabled' };

export const invitesSubstitution = (text: string) => /\$[{$]/.test(text);

export function shielded(manifest: Rendered): Rendered {
  if (!invitesSubstitution(JSON.stringify(manifest.spec ?? {}))) return manifest;
  const annotations = { ...manifest.metadata.annotations, ...NO_SUBSTITUTION };
  return { ...manifest, metadata: { ...manifest.metadata, annotations } };
}
