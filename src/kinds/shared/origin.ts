import type { CommonSpec } from '../../api/common.js';
import { OctopusProject } from '../../api/project.js';
import type { Context } from '../../engine/index.js';
import { text, type Codec } from './codecs.js';

/** Whether the manifest is an export of another server, which may still be using what it names. */
export async function isFromElsewhere({ resource, space }: Context): Promise<boolean> {
  const origin = resource.spec.exported?.server;
  return !!origin && origin !== (await space.server.installationDigest());
}

/** An export says what Octopus held, so none of it can mean anything else. Every release's exports have this field. */
export const isExport = ({ resource }: Context) => !!resource.spec.resetOmitted;

/** An export of field set 1 or 2. The first release gave a process only `adopt`, so its project's manifest tells. */
export async function isEarlyExport({ resource: { spec }, sources }: Context): Promise<boolean> {
  const isEarly = (each?: CommonSpec) => !!each?.adopt && !!each.resetOmitted && (each.exported?.fields ?? 1) < 3;
  if (spec.resetOmitted || !spec.adopt || !spec.projectRef) return isEarly(spec);
  return isEarly((await sources.direct.resource(OctopusProject.kind, spec.projectRef.name)) as CommonSpec | undefined);
}

/** Like `isFromElsewhere`, for what each space numbers by itself. */
export async function isFromAnotherSpace(context: Context): Promise<boolean> {
  const origin = context.resource.spec.exported?.space ?? context.space.digest;
  return origin !== context.space.digest || isFromElsewhere(context);
}

/** An id from the server's own settings. Exports of field sets 1 and 2 hold it as plain text, and not pinned to their server. */
export const idInSettings = (key: string): Codec<string> => ({
  ...text(key),
  async write(id, doc, context, omitted) {
    const isUnpinned = (context.resource.spec.exported?.fields ?? 1) < 3;
    if (id && id !== doc[key] && isUnpinned && (await isFromElsewhere(context)))
      context.wait.for(
        `this server's id in place of "${id}", which is another server's: give it, and remove exported.server`,
      );
    await text(key).write(id, doc, context, omitted);
  },
});
