import { OctopusSubscription, type SubscriptionSpec } from '../api/subscription.js';
import type { SecretSource } from '../api/fields.js';
import { KEPT, kind, type Context } from '../engine/index.js';
import { asDoc, asText, idOf, Secret, serverIsAtLeast, type Doc } from '../octopus/index.js';
import { atBothLevels, naming, withFields } from '../octopus/permissions/needs.js';
import { microsoftTeams, slack } from './shared/chat-digests.js';
import * as codec from './shared/codecs.js';
import type { Codec } from './shared/codecs.js';
import { hideIfPlain, sourceOfPlain } from './shared/plain-secret.js';
import { timeSpan } from './shared/time-span.js';

type Of<Field extends keyof SubscriptionSpec> = NonNullable<SubscriptionSpec[Field]>;

const NOTIFICATION = 'EventNotificationSubscription';
const SENSITIVE_HEADERS_SINCE = '2026.1.3777';

const declared = ({ resource }: Context) => (resource.spec as SubscriptionSpec).webhook ?? {};

const normalised = (address: string) => (URL.canParse(address) ? new URL(address).href : address);

/** Whether an address that Octopus holds is shown as a secret: the manifest has it as one, or says nothing of it. */
async function isKept(address: string, context: Context): Promise<boolean> {
  const { url, urlFrom } = declared(context);
  if (!urlFrom?.secretKeyRef) return url === undefined;
  const wanted = (await context.sources.secret(urlFrom.secretKeyRef)).reveal();
  // Without the Secret, as in a diff, there is nothing to compare it with.
  return !wanted || normalised(wanted) === normalised(address);
}

/** Octopus shows an address as plain text. Unless the manifest does too, it may hold a token, and is masked. */
const url: Codec<string> = {
  write: (value, doc) => void (doc.WebhookURI = value || null),
  async read({ WebhookURI }, context) {
    const held = asText(WebhookURI);
    if (held !== declared(context).url) hideIfPlain(held, context);
    return !held || (await isKept(held, context)) ? undefined : held;
  },
};

/** Unlike other secrets, it can be read back. So another address in Octopus is drift, though neither is shown. */
const urlFrom: Codec<SecretSource> = {
  async write(source, doc, context) {
    if (!source?.secretKeyRef) {
      if (source) context.report.kept(!!doc.WebhookURI);
      return;
    }
    const secret = await context.sources.secret(source.secretKeyRef);
    // One that was saved with echo ends in a newline.
    const address = secret.reveal().trim();
    if (!URL.canParse(address) && !context.wait.isWaiting)
      throw context.field.invalid('the Secret holds no URL. Give the whole address, beginning with https://');
    doc.WebhookURI = new Secret(address, secret.origin);
  },
  async read({ WebhookURI: held }, context) {
    if (held instanceof Secret) return held.origin as SecretSource;
    return asText(held) && (await isKept(asText(held), context)) ? KEPT : undefined;
  },
};

/** Older servers take only plain text, and newer ones may hold that too. It is a secret all the same. */
const headerValue: Codec<SecretSource> = {
  async write(source, doc, context, omitted) {
    if (!source?.secretKeyRef && asText(doc.WebhookHeaderValue)) return context.report.kept(true);
    await codec.secret('WebhookHeaderValue').write(source, doc, context, omitted);
    if (!source?.secretKeyRef || (await serverIsAtLeast(context.space, SENSITIVE_HEADERS_SINCE))) return;
    doc.WebhookHeaderValue = asDoc(doc.WebhookHeaderValue).NewValue;
    context.report.warn(`Octopus before ${SENSITIVE_HEADERS_SINCE} shows it to whoever may view the subscription`);
  },
  read: (doc, context) => sourceOfPlain(doc.WebhookHeaderValue, context),
};

const filter = codec.group<Of<'filter'>>('Filter', {
  eventGroups: codec.texts('EventGroups'),
  eventCategories: codec.texts('EventCategories'),
  eventAgents: codec.texts('EventAgents'),
  documentTypes: codec.texts('DocumentTypes'),
  users: codec.references('Users', 'users'),
  projects: codec.references('Projects', 'projects'),
  projectGroups: codec.references('ProjectGroups', 'projectgroups'),
  environments: codec.references('Environments', 'environments'),
  tenants: codec.references('Tenants', 'tenants'),
  tags: codec.tags('Tags'),
});

const email = codec.group<Of<'email'>>(undefined, {
  teams: codec.references('EmailTeams', 'teams'),
  frequency: timeSpan('EmailFrequencyPeriod', '1h'),
  priority: codec.choice('EmailPriority', 'Normal'),
  timezone: codec.text('EmailShowDatesInTimeZoneId', 'UTC'),
});

const webhook = codec.group<Of<'webhook'>>(undefined, {
  url,
  urlFrom,
  teams: codec.references('WebhookTeams', 'teams'),
  timeout: timeSpan('WebhookTimeout', '10s'),
  headerName: codec.text('WebhookHeaderKey'),
  headerValue,
});

/** How far its deliveries have got is in no field, so it is never drift, and goes back as it was read. */
const fields = codec.fields<SubscriptionSpec>({
  name: codec.objectName,
  disabled: codec.flag('IsDisabled'),
  filter: codec.inside(NOTIFICATION, filter),
  email: codec.inside(NOTIFICATION, email),
  webhook: codec.inside(NOTIFICATION, webhook),
  slack: codec.inside(NOTIFICATION, slack),
  microsoftTeams: codec.inside(NOTIFICATION, microsoftTeams),
});

const FILTERS =
  'EventGroups EventCategories EventAgents DocumentTypes Users Projects ProjectGroups Environments Tenants Tags';

const blank = (): Doc => ({
  IsDisabled: false,
  [NOTIFICATION]: {
    Filter: Object.fromEntries(FILTERS.split(' ').map((key) => [key, []])),
    EmailTeams: [],
    EmailFrequencyPeriod: '01:00:00',
    EmailPriority: 'Normal',
    EmailShowDatesInTimeZoneId: 'UTC',
    WebhookTeams: [],
    WebhookTimeout: '00:00:10',
  },
});

export const subscription = kind(OctopusSubscription, {
  collection: 'subscriptions',
  route: { noun: 'subscription', prefix: 'Subscriptions' },
  ownership: { by: 'record' },
  since: {
    'slack.channels': '2026.2',
    'slack.frequency': { version: '2026.2', before: '1h' },
    'microsoftTeams.channels': '2026.3',
    'microsoftTeams.frequency': { version: '2026.3', before: '1h' },
  },
  permissions: {
    observe: ['SubscriptionView'],
    create: ['SubscriptionCreate'],
    change: ['SubscriptionEdit'],
    delete: ['SubscriptionDelete'],
    extras: [
      withFields(['teams'], { observe: atBothLevels('TeamView') }),
      naming('UserView', 'users'),
      naming('ProjectView', 'projects'),
      naming('ProjectGroupView', 'projectGroups'),
      naming('EnvironmentView', 'environments'),
      naming('TenantView', 'tenants', 'tags'),
    ],
  },
  page: (doc) => `configuration/subscriptions/${idOf(doc)}`,
  blank,
  mapping: fields,
});
