/** Subscriptions to a space's events. Nothing is delivered, but each shows how far its deliveries have got. */
import { invalid } from '../core/errors.js';
import {
  flag,
  list,
  name,
  object,
  oneOf,
  optional,
  propertyValue,
  ref,
  required,
  secret,
  set,
  text,
} from '../core/fields.js';
import type { Field } from '../core/fields.js';
import { since } from '../core/since.js';
import { permissionsOf, type Call, type Doc, type Kind } from '../core/types.js';
import { timestamp } from '../core/world.js';

const timeSpan =
  (fallback: string): Field =>
  (value, at) => {
    const read = text()(value, at) || fallback;
    if (!/^(\d+\.)?([01]\d|2[0-3]):[0-5]\d:[0-5]\d$/.test(read))
      throw invalid(`The value of ${at.name} could not be read as a time span.`);
    return read;
  };

const uri: Field = (value, at) => {
  if (value && !URL.canParse(value)) throw invalid(`'${value}' is not a valid value for ${at.name}.`);
  return value || null;
};

/** A subscription does not stop the deletion of what it names, and then keeps the id. */
const id =
  (kind: string): Field =>
  (value, at) => {
    const wasHeld = JSON.stringify((at.call as { previous?: Doc }).previous ?? {}).includes(`"${value}"`);
    return wasHeld ? value : required(ref(kind))(value, { ...at, refs: new Set() });
  };

/** The Terraform provider sends null for a list that is not set. */
const filterOf =
  (item: Field = required()): Field =>
  (value, at) =>
    list(item)(value ?? [], at);

/** The client chooses the id, by which a webhook's address is kept. */
const teamsChannel = object({
  Id: required(),
  Type: oneOf('Webhook', 'AppChannel'),
  Name: required(),
  WebhookUrl: optional(secret),
  ...Object.fromEntries(['ChannelId', 'TeamId', 'TeamName'].map((key) => [key, optional(text())])),
});

const notification = object({
  Filter: object({
    Users: filterOf(id('User')),
    Projects: filterOf(id('Project')),
    ProjectGroups: filterOf(id('ProjectGroup')),
    Environments: filterOf(id('Environment')),
    Tenants: filterOf(id('Tenant')),
    Tags: filterOf(),
    EventGroups: filterOf(),
    EventCategories: filterOf(),
    EventAgents: filterOf(),
    DocumentTypes: filterOf(),
  }),
  EmailTeams: (value, at) => set(id('Team'))(value ?? [], at),
  EmailFrequencyPeriod: timeSpan('01:00:00'),
  EmailPriority: oneOf('Normal', 'Low', 'High'),
  EmailShowDatesInTimeZoneId: text(),
  WebhookURI: uri,
  WebhookTeams: (value, at) => set(id('Team'))(value ?? [], at),
  WebhookTimeout: timeSpan('00:00:10'),
  WebhookHeaderKey: text(),
  WebhookHeaderValue: (value, at) => (at.call.world.has('2026.1.3777') ? propertyValue : text())(value, at),
  SlackChannelIds: since('2026.2', filterOf()),
  SlackChannelNames: since('2026.2', filterOf()),
  SlackFrequencyPeriod: since('2026.2', timeSpan('01:00:00')),
  TeamsChannels: since('2026.3', filterOf(teamsChannel)),
  TeamsFrequencyPeriod: since('2026.3', timeSpan('01:00:00')),
});

/** Every event of the space counts as delivered at once. That is not itself logged. */
function withDeliveries(doc: Doc, { world }: Call): Doc {
  const last = world.audit.entries.findLast(({ spaceId }) => spaceId === doc.SpaceId);
  const progress = (channel: string, isUsed: unknown) => ({
    [`${channel}LastProcessed`]: last && isUsed ? timestamp(last.occurred) : null,
    [`${channel}LastProcessedEventAutoId`]: last && isUsed ? last.autoId : null,
  });
  const held = doc.EventNotificationSubscription;
  return {
    ...doc,
    EventNotificationSubscription: {
      ...held,
      ...progress('EmailDigest', !doc.IsDisabled && held.EmailTeams.length > 0),
      ...progress('Webhook', !doc.IsDisabled && held.WebhookURI),
    },
  };
}

export const subscription: Kind = {
  name: 'Subscription',
  noun: 'subscription',
  route: 'subscriptions',
  prefix: 'Subscriptions',
  permissions: permissionsOf('Subscription'),
  shape: {
    Name: name(),
    Type: oneOf('Event'),
    IsDisabled: flag(),
    EventNotificationSubscription: required(notification),
  },
  view: withDeliveries,
};
