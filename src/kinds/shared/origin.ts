import type { Context } from '../../engine/index.js';

/** Whether the manifest is an export of another server, which may still be using what it names. */
export async function isFromElsewhere({ resource, space }: Context): Promise<boolean> {
  const origin = resource.spec.exported?.server;
  return !!origin && origin !== (await space.server.installationDigest());
}

/** An export says what Octopus held, so none of it can mean anything else. Every release's exports have this field. */
export const isExport = ({ resource }: Context) => !!resource.spec.resetOmitted;
