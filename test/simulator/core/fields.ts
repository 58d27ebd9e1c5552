/** Readers that turn a request's JSON into a stored document: they check, fill in defaults and note references. */
import { randomUUID } from 'node:crypto';
import { failure, invalid } from './errors.js';
import type { Call } from './types.js';
import { asSet, isExpression, isObject, sameText, Secret, TagRef } from './values.js';

export interface Place {
  call: Call;
  /** The field's name, for messages. */
  name: string;
  /** What the stored document holds here. */
  previous: any;
  /** Collects the ids that the document refers to. */
  refs: Set<string>;
}

export type Field = (value: any, at: Place) => any;
export type Shape = Record<string, Field>;

const wrongType = (at: Place, type: string) => invalid(`The value of ${at.name} could not be read as ${type}.`);
const isBlank = (value: unknown) => value == null || (typeof value === 'string' && value.trim() === '');
const own = (holder: any, key: string) => (isObject(holder) && Object.hasOwn(holder, key) ? holder[key] : undefined);

export const text =
  (fallback: string | null = null): Field =>
  (value, at) => {
    if (typeof value === 'object' && value !== null) throw wrongType(at, 'text');
    return value == null ? fallback : String(value);
  };

export const required =
  (field: Field = text()): Field =>
  (value, at) => {
    if (isBlank(value)) throw invalid(`'${at.name}' must not be empty.`);
    return field(value, at);
  };

export const name = (maxLength = 200): Field =>
  required((value, at) => {
    const read = text()(value, at);
    if (read.length > maxLength) throw invalid(`'${at.name}' must be ${maxLength} characters or fewer.`);
    return read;
  });

export const description: Field = (value, at) =>
  text()(value, at) || (at.call.world.quirks.emptyDescriptionIsNull ? null : '');

export const flag =
  (fallback: boolean | null = false): Field =>
  (value, at) => {
    if (value == null) return fallback;
    if (!/^(true|false)$/i.test(String(value))) throw wrongType(at, 'a boolean');
    return sameText(value, true);
  };

export const integer =
  (fallback: number | null = 0): Field =>
  (value, at) => {
    if (value == null) return fallback;
    if (!/^-?\d+$/.test(String(value))) throw wrongType(at, 'an integer');
    return Number(value);
  };

/** One of the choices, in any case. The first is the default. */
export const oneOf =
  (...choices: (string | null)[]): Field =>
  (value, at) => {
    if (isBlank(value)) return choices[0];
    const choice = choices.find((candidate) => candidate !== null && sameText(candidate, value));
    if (!choice) throw invalid(`'${value}' is not a valid value for ${at.name}.`);
    return choice;
  };

export const json: Field = (value) => value ?? null;

/** Left out of the document when it has no value. */
export const optional =
  (field: Field): Field =>
  (value, at) =>
    value == null ? undefined : field(value, at);

export const nullable =
  (field: Field): Field =>
  (value, at) =>
    value == null ? null : field(value, at);

/** Set at creation, whatever later writes say. */
export const fixed =
  (field: Field): Field =>
  (value, at) =>
    field(at.previous ?? value, at);

export const childId: Field = (value, at) => text()(value, at) || randomUUID();

export const missingList = () => failure(400, "Value cannot be null. (Parameter 'source')");

/** An ordered list. An item's previous value is the one with its id. */
export const list =
  (item: Field): Field =>
  (value, at) => {
    if (value == null && at.call.world.quirks.missingListsFail && at.call.userAgent !== IN_PROCESS) throw missingList();
    if (value == null) return [];
    if (!Array.isArray(value)) throw wrongType(at, 'a list');
    const before = new Map<string, unknown>((at.previous ?? []).map((old: any) => [old?.Id, old]));
    return value.map((entry) => item(entry, { ...at, previous: entry?.Id ? before.get(entry.Id) : undefined }));
  };

/** The user agent of requests that do not come over HTTP. */
export const IN_PROCESS = 'Mozilla/5.0 (Octopus portal)';

export const set =
  (item: Field = required()): Field =>
  (value, at) =>
    asSet(list(item)(Array.isArray(value) ? [...new Set(value)] : value, at));

export const map =
  (item: Field, key: Field = text()): Field =>
  (value, at) => {
    if (value != null && !isObject(value)) throw wrongType(at, 'an object');
    return Object.fromEntries(
      Object.entries(value ?? {}).map(([k, entry]) => [
        key(k, at),
        item(entry, { ...at, previous: own(at.previous, k) }),
      ]),
    );
  };

/** Fields outside the shape are dropped, but for those named `Future...`, which stand for a newer server's. */
export const object =
  (shape: Shape): Field =>
  (value, at) => {
    if (value != null && !isObject(value)) throw wrongType(at, 'an object');
    const given = new Map(Object.entries(value ?? {}).map(([key, entry]) => [key.toLowerCase(), entry]));
    const read: Record<string, unknown> = {};
    for (const [key, field] of Object.entries(shape)) {
      const entry = field(given.get(key.toLowerCase()), { ...at, name: key, previous: own(at.previous, key) });
      if (entry !== undefined) read[key] = entry;
    }
    for (const key of Object.keys(value ?? {})) if (key.startsWith('Future')) read[key] = value[key];
    return read;
  };

/** The id of an existing document in the same space, or null. */
export const ref =
  (kind: string): Field =>
  (value, at) => {
    if (isBlank(value)) return null;
    const { world, spaceId } = at.call;
    const target = world.store.find(kind, text()(value, at), spaceId);
    if (!target) throw invalid(`The ${world.kind(kind).noun} '${value}' in ${at.name} does not exist in this space.`);
    at.refs.add(target.Id);
    return target.Id;
  };

export const refs = (kind: string): Field => set(required(ref(kind)));

/** Environments to which something is limited. Lifecycles, tenants and freezes take only long-lived ones, with `refs`. */
export const environmentsOrParents: Field = set(
  required((value, at) => {
    const isParent = at.call.world.store.find('ParentEnvironment', value);
    return ref(isParent ? 'ParentEnvironment' : 'Environment')(value, at);
  }),
);

/** An id or a `#{...}` expression, where Octopus may also let any other text through. */
export const looseRef =
  (kind: string): Field =>
  (value, at) => {
    const { world, spaceId } = at.call;
    const isId = isBlank(value) || world.quirks.checksIdsInValues || world.store.find(kind, value, spaceId);
    return isId && !isExpression(value) ? ref(kind)(value, at) : text()(value, at);
  };

/** A tag, as `Set/Tag` or by id. */
export const tag: Field = (value, at) => {
  const { store } = at.call.world;
  const known = store.all('TagSet', at.call.spaceId).flatMap((tagSet) => tagSet.Tags);
  const found = known.find((candidate) => candidate.Id === value || sameText(candidate.CanonicalTagName, value));
  if (!found) throw invalid(`The tag '${value}' in ${at.name} does not exist. Tags are written as 'Tag Set/Tag'.`);
  at.refs.add(found.Id);
  return new TagRef(found.Id, (id) => {
    const tags = store.find('TagSet', id.split('/')[0])?.Tags ?? [];
    return tags.find((candidate: any) => candidate.Id === id)?.CanonicalTagName ?? found.CanonicalTagName;
  });
};

export const tags = set(tag);

/** A new value replaces, `HasValue` alone keeps, and anything else clears. */
export const secret: Field = (value, at) => {
  if (typeof value === 'string') return new Secret(value || null);
  if (value != null && !isObject(value)) throw wrongType(at, 'a sensitive value');
  if (value?.HasValue === false) return new Secret(null);
  if (value?.NewValue != null) return new Secret(text()(value.NewValue, at));
  return value?.HasValue && at.previous instanceof Secret ? at.previous : new Secret(null);
};

export const requiredSecret: Field = (value, at) => {
  const read = secret(value, at);
  if (!read.value) throw invalid(`'${at.name}' must not be empty.`);
  return read;
};

/** Text, null or a sensitive value. */
export const propertyValue: Field = (value, at) => {
  if (!isObject(value)) return text()(value, at);
  if (!('HasValue' in value) && !('NewValue' in value)) throw wrongType(at, 'text or a sensitive value');
  return secret(value, at);
};

const FLIPPED = new Map([
  ['true', 'True'],
  ['True', 'true'],
  ['false', 'False'],
  ['False', 'false'],
]);

export const properties: Field = map((value, at) => {
  const read = propertyValue(value, at);
  // A value that is sent back as it was read is no change.
  if (!at.call.world.quirks.flipBooleanCase || read === at.previous) return read;
  return FLIPPED.get(read) ?? read;
});

export const tenancyMode = oneOf('Untenanted', 'TenantedOrUntenanted', 'Tenanted');
export const guidedFailureMode = oneOf('EnvironmentDefault', 'Off', 'On');
export const extensionSettings = list(object({ ExtensionId: text(), Values: json }));

/** Where an account, a certificate or a target may be used. */
export const restrictions: Shape = {
  EnvironmentIds: environmentsOrParents,
  TenantedDeploymentParticipation: tenancyMode,
  TenantIds: refs('Tenant'),
  TenantTags: tags,
};
