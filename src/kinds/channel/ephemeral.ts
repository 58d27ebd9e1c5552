/** A channel whose releases go to ephemeral environments, and not through a lifecycle. */
import type { ChannelSpec } from '../../api/channel.js';
import { Problem } from '../../engine/index.js';
import { asText, type Doc } from '../../octopus/index.js';
import * as codec from '../shared/codecs.js';
import type { Codec, Shape } from '../shared/codecs.js';

type Ephemeral = NonNullable<ChannelSpec['ephemeralEnvironments']>;

const TYPE = 'EphemeralEnvironment';

const shape: Shape<Ephemeral> = {
  parentEnvironment: codec.reference('ParentEnvironmentId', 'parentenvironments'),
  nameTemplate: codec.text('EphemeralEnvironmentNameTemplate'),
  // Its default depends on the template, so an export always says it.
  automaticDeployments: codec.required(codec.flag('AutomaticEphemeralEnvironmentDeployments'), false),
};

export const ephemeralEnvironments: Codec<Ephemeral> = {
  async write(value, channel, context, omitted) {
    if (!channel.Id) channel.AutomaticEphemeralEnvironmentDeployments = !!value?.nameTemplate;
    channel.Type = TYPE;
    await codec.writeFields(shape, value ?? {}, channel, context, omitted);
  },
  read: async (channel, context) =>
    channel.Type === TYPE ? ((await codec.readFields(shape, channel, context)) as Ephemeral) : undefined,
};

export function guardType(desired: Doc, actual: Doc): void {
  if (desired.Type !== TYPE || actual.Type === TYPE) return;
  const cause = `Channel "${asText(actual.Name)}" follows a lifecycle, and a channel's type cannot change`;
  const advice = 'Declare the one for ephemeral environments as a second resource, under another name';
  throw new Problem('InvalidSpec', `spec.ephemeralEnvironments: ${cause}. ${advice}`);
}
