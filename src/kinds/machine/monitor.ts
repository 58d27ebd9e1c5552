/** An agent's Kubernetes monitor. No route lists monitors, so only a note of its id can find one again. */
import type { DeploymentTargetSpec } from '../../api/machine.js';
import type { Context, Part } from '../../engine/index.js';
import { asDoc, asText, failedWith, idOf, isDoc } from '../../octopus/index.js';
import type { Codec } from '../shared/codecs.js';

const KEY = '$monitor';

const routeOf = ({ space }: Context, ...id: string[]) => space.path('observability', 'kubernetes-monitors', ...id);

export const monitor: Codec<{ installationId: string }> = {
  write(value, doc, context) {
    const held = asDoc(doc[KEY]);
    if (idOf(held)) context.notes.keep(idOf(held));
    doc[KEY] = { ...held, InstallationId: value?.installationId.toLowerCase() };
  },
  read: ({ [KEY]: held }) => (isDoc(held) ? { installationId: asText(held.InstallationId).toLowerCase() } : undefined),
};

export const monitorPart: Part<DeploymentTargetSpec> = {
  key: KEY,
  paths: ['monitor'],
  wanted: (spec) => !!spec.monitor,

  async load(target, context) {
    const [id] = context.notes.earlier;
    if (id) {
      const held = asDoc((await context.space.get(routeOf(context, id)))?.Resource);
      return held.MachineId === target.Id ? held : undefined;
    }
    const { monitor: declared }: DeploymentTargetSpec = context.resource.spec;
    // A write registers it again, which is harmless. A preview that said so would never come out clean.
    if (!declared || !context.readOnly) return undefined;
    context.report.warn('Its monitor cannot be compared, since Octopus does not list monitors');
    return { InstallationId: declared.installationId };
  },

  async save({ desired, actual, main }, context) {
    const { space } = context;
    // A new token would lock the running monitor out, and nothing here could hand it over.
    const { InstallationId } = desired;
    const body = { SpaceId: space.id, MachineId: main.Id, InstallationId, PreserveAuthenticationToken: true };
    const saved = asDoc(asDoc(await space.request('POST', routeOf(context), { body })).Resource);
    if (idOf(actual) && idOf(actual) !== idOf(saved)) {
      await space.request('DELETE', routeOf(context, idOf(actual))).catch((error: unknown) => {
        if (!failedWith(error, 'notFound')) throw error;
      });
    }
    return saved;
  },
};
