/** A subscription's digests in Slack and in Microsoft Teams. */
import type { SubscriptionSpec, TeamsChannel } from '../../api/subscription.js';
import { byText, identify } from '../../engine/index.js';
import { asDocs, asTexts, type Doc } from '../../octopus/index.js';
import { children } from './children.js';
import * as codec from './codecs.js';
import type { Codec } from './codecs.js';
import { timeSpan } from './time-span.js';

type Slack = NonNullable<SubscriptionSpec['slack']>;

/** An older server has no period. That reads as the default. */
function frequency(key: string): Codec<string> {
  const period = timeSpan(key, '1h');
  const filled = (doc: Doc) => ({ [key]: doc[key] || '01:00:00' });
  return { ...period, read: (doc, context) => period.read(filled(doc), context) };
}

/** Octopus holds the ids and the names as two lists in the same order. */
const slackChannels: Codec<NonNullable<Slack['channels']>> = {
  write(channels = [], doc) {
    if (channels.length === 0 && !doc.SlackChannelIds) return;
    doc.SlackChannelIds = channels.map(({ id }) => id);
    doc.SlackChannelNames = channels.map(({ name }) => name);
  },
  read(doc, context) {
    const names = asTexts(doc.SlackChannelNames);
    const channels = asTexts(doc.SlackChannelIds)
      .map((id, index) => ({ name: names[index] || id, id }))
      .sort((a, b) => byText(a.name, b.name));
    return codec.unlessEmpty(
      channels.map((each) => identify(each, { id: each.id, label: each.name, ordered: false })),
      context,
    );
  },
};

export const slack = codec.group<Slack>(undefined, {
  channels: slackChannels,
  frequency: frequency('SlackFrequencyPeriod'),
});

const app = codec.group<NonNullable<TeamsChannel['app']>>(undefined, {
  channelId: codec.text('ChannelId'),
  teamId: codec.text('TeamId'),
  teamName: codec.text('TeamName'),
});
const urlFrom = codec.secret('WebhookUrl');

const teamsChannels = children<TeamsChannel>(
  'TeamsChannels',
  {
    async write(channel, doc, context) {
      doc.Type = channel.app ? 'AppChannel' : 'Webhook';
      await codec.writeFields<TeamsChannel>({ app, urlFrom }, channel, doc, context, 'default');
    },
    read: (doc, context) =>
      codec.readFields<TeamsChannel>(
        doc.Type === 'AppChannel' ? { app } : { urlFrom: codec.required(urlFrom, { keptInOctopus: true }) },
        doc,
        context,
      ),
  },
  { ordered: false },
);

export const microsoftTeams = codec.group<NonNullable<SubscriptionSpec['microsoftTeams']>>(undefined, {
  channels: {
    ...teamsChannels,
    write: (channels, doc, ...rest) =>
      channels?.length || asDocs(doc.TeamsChannels).length > 0
        ? teamsChannels.write(channels, doc, ...rest)
        : undefined,
  },
  frequency: frequency('TeamsFrequencyPeriod'),
});
