/** What deployment targets and workers share. docs/guides/infrastructure.md explains the two ways to declare one. */
import { isDeepStrictEqual } from 'node:util';
import type { CommonSpec } from '../../api/common.js';
import type { Endpoint } from '../../api/endpoint.js';
import {
  isEmpty,
  Problem,
  type Adapter,
  type Context,
  type Harm,
  type Mapping,
  whenUpdated,
  type Change,
} from '../../engine/index.js';
import { asDoc, asText, COLLECTIONS, idOf, OctopusError, topics, type Doc } from '../../octopus/index.js';
import { naming } from '../../octopus/permissions/needs.js';
import { contentOf } from '../../octopus/documents/saves.js';
import * as codec from '../shared/codecs.js';
import type { Codec, Shape } from '../shared/codecs.js';
import { isFromElsewhere } from '../shared/origin.js';
import { endpoint, styleOf, TENTACLES } from './endpoint.js';

type Machines = 'machines' | 'workers';

export interface MachineSpec extends CommonSpec {
  name?: string;
  slug?: string;
  isDisabled?: boolean;
  machinePolicy?: string;
  endpoint?: Endpoint;
}

/** Health checks set these, and Octopus takes none of them from a client. */
const REPORTED = new Set([
  ...['HealthStatus', 'Status', 'StatusSummary', 'HasLatestCalamari', 'IsInProcess', 'Architecture'],
  ...['OperatingSystem', 'OperatingSystemVersion', 'ShellName', 'ShellVersion', 'LastModifiedOn', 'LastModifiedBy'],
]);

const writableOf = (doc: Doc) => contentOf(Object.entries(doc).filter(([key]) => !REPORTED.has(key)));

/** The default policy reads as none, since older servers say it that way. */
const machinePolicy: Codec<string> = {
  async write(name, doc, context) {
    if (name) doc.MachinePolicyId = await context.names.id('machinepolicies', name);
    else if (await machinePolicy.read(doc, context))
      doc.MachinePolicyId = (await context.space.entries('machinepolicies')).find((each) => each.IsDefault)?.Id ?? null;
  },
  async read(doc, context) {
    const id = asText(doc.MachinePolicyId);
    const name = await context.names.name('machinepolicies', id);
    if (!context.names.seen.get(id)?.entry.IsDefault) return codec.unlessEmpty(name, context);
    // It governs other machines too, so exporting one of them must not bring it along.
    context.names.seen.delete(id);
    return codec.unlessEmpty('', context);
  },
};

const settings = codec.fields<MachineSpec>({
  slug: codec.slug,
  isDisabled: codec.flag('IsDisabled'),
  machinePolicy,
  endpoint,
});

async function warnIfMoved(spec: MachineSpec, doc: Doc, context: Context): Promise<void> {
  if (!TENTACLES.some((type) => spec.endpoint?.[type])) return;
  if (['Healthy', 'HasWarnings'].includes(asText(doc.HealthStatus))) return;
  if (await isFromElsewhere(context))
    context.report.warn(
      'It was exported from another server, and will not answer this one until it is told to trust it',
    );
}

const SHARED =
  'It was exported from another server. Deployments from this one will reach the same real machine or service. For a trial copy, set isDisabled: true';

/** Only a Tentacle must first trust a server. A cloud region has nothing behind it. */
async function isShared(context: Context): Promise<boolean> {
  const { endpoint, isDisabled }: MachineSpec = context.resource.spec;
  if (isDisabled || endpoint?.cloudRegion || TENTACLES.some((type) => endpoint?.[type])) return false;
  return isFromElsewhere(context);
}

/** The members of an endpoint that say which machine or service it is. */
const DESTINATION = [
  ...['Host', 'ClusterUrl', 'ClusterName', 'Region', 'ConnectionEndpoint', 'ResourceGroupName', 'WebAppName'],
  ...['WebAppSlotName', 'CloudServiceName', 'Slot', 'DropFolderPath', 'Inputs'],
];

function destinationOf({ Endpoint }: Doc) {
  const { Authentication, Destination, ...rest } = asDoc(Endpoint);
  const members = { ...rest, ...asDoc(Authentication), ...asDoc(Destination) };
  return DESTINATION.map((key) => (isEmpty(members[key]) ? undefined : members[key]));
}

/** A deployment from a trial server to production cannot be undone. */
export const liveCopy: Harm = async ({ desired, actual }, { context }) => {
  if (!desired || desired.IsDisabled) return undefined;
  const reachedIt = actual && !actual.IsDisabled && isDeepStrictEqual(destinationOf(desired), destinationOf(actual));
  if (reachedIt || !(await isShared(context))) return undefined;
  return actual ? `${SHARED}. If it has moved here for good, remove spec.exported` : SHARED;
};

const whole: Mapping<MachineSpec> = {
  async write(spec, doc, context) {
    doc.Name = spec.name ?? context.name;
    await settings.write(spec, doc, context);
    await warnIfMoved(spec, doc, context);
  },
  async read(doc, context) {
    const view = await settings.read(doc, context);
    // With an endpoint that no field stands for, an export can only say where the machine is used.
    return context.terse && !view.endpoint ? {} : view;
  },
};

/** A machine that registers again is a new object, which gets the spec under any drift policy. */
const followsRegistration: Mapping<MachineSpec> = {
  write: (_spec, doc, { sources }) => (idOf(doc) ? sources.track('machine', idOf(doc)) : undefined),
  read: () => ({}),
};

/** A machine that registers itself also names itself. */
const named = codec.fields<MachineSpec>({ name: { write: () => undefined, read: (doc) => asText(doc.Name) } });

export async function warnIfRedirected({ desired, actual }: Change, context: Context): Promise<void> {
  if (!isDeepStrictEqual(desired.Endpoint, actual.Endpoint) && (await isShared(context))) context.report.warn(SHARED);
}

/** An endpoint of another type starts empty, so a Tentacle's identity would be lost. */
export const replacedEndpoint = whenUpdated(({ desired, actual }) =>
  styleOf(desired) === styleOf(actual)
    ? undefined
    : `spec.endpoint would replace its ${styleOf(actual)} endpoint, and all its settings, with a new one`,
);

type Base<Spec> = Pick<Adapter<Spec>, 'collection' | 'ownership' | 'mapping' | 'health' | 'requests'>;

const base = <Spec>(collection: Machines, mapping: Mapping<Spec>): Base<Spec> => ({
  collection,
  ownership: { by: 'record' },
  mapping,
  health: (doc) => (doc.IsDisabled ? 'Disabled' : asText(doc.HealthStatus) || 'Unknown'),
  requests: {
    // Machines write their own documents, which have no version. So the last look comes after every lookup of a name.
    async update({ desired, actual }, { space }) {
      const now = await space.read(collection, idOf(actual));
      if (!now || writableOf(now) !== writableOf(actual))
        throw new OctopusError('stale', 'It changed in Octopus meanwhile');
      return space.update(collection, {
        ...desired,
        ...Object.fromEntries(Object.entries(now).filter(([key]) => REPORTED.has(key))),
      });
    },
  },
});

/** A machine that the resource declares whole. @param placement The fields that say where it is used. */
export const declared = <Spec extends MachineSpec>(collection: Machines, placement: Shape<Spec>) => ({
  ...base(collection, codec.combine(named as Mapping<Spec>, codec.fields(placement), whole as Mapping<Spec>)),
});

/** A machine that registers itself. Naming it is the consent that `adopt` would give. */
export const awaited = <Spec extends MachineSpec>(collection: Machines, placement: Shape<Spec>) => ({
  ...base(
    collection,
    codec.combine(named as Mapping<Spec>, codec.fields(placement), followsRegistration as Mapping<Spec>),
  ),
  find: {
    implicit: () => true,
    awaited({ name, wait }: Context) {
      wait.watch(topics.name(collection, name));
      const what = `${COLLECTIONS[collection].noun} "${name}"`;
      return new Problem(
        'DependencyNotReady',
        `Waiting for ${what} to register itself. To create it, give spec.endpoint`,
      );
    },
  },
  // Unlike other implicit objects, it can be deleted.
  guards: { permanent: () => false },
});

/** What the settings of a target or a worker can name. */
export const inSettings = [
  naming('MachinePolicyView', 'machinePolicy'),
  naming('ProxyView', 'proxy'),
  naming('AccountView', 'account'),
];

/** An adapter's `guards.create`. A spec may leave these lists to Octopus, but only for a machine that is there already. */
export const guardNew = (collection: Machines, lists: Record<string, string>) => (doc: Doc, context: Context) => {
  const [field] = Object.entries(lists).find(([, key]) => isEmpty(doc[key])) ?? [];
  if (!field) return;
  const what = `${COLLECTIONS[collection].noun} "${context.name}"`;
  throw new Problem('InvalidSpec', `spec.${field}: there is no ${what} yet, and a new one needs at least one. Add it`);
};
