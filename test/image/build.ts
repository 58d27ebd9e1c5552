import { buildWithBuildah, hasBuildah } from './buildah.js';
import { buildWithDocker, hasDocker } from './docker.js';
import type { Image } from './image.js';

/** Builds the Dockerfile with what this machine has. */
export async function buildImage(): Promise<Image> {
  if (hasDocker()) return buildWithDocker();
  if (hasBuildah()) return buildWithBuildah();
  throw new Error('Cannot build the image. Start Docker, or run as root with buildah, runc and micromamba installed.');
}
