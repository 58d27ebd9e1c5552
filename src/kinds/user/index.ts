import type { SecretSource } from '../../api/fields.js';
import { OctopusUser, type Login, type UserSpec } from '../../api/user.js';
import { byText, identify, KEPT, kind, type Context } from '../../engine/index.js';
import { asDoc, asDocs, asText, idOf, Secret, type Doc } from '../../octopus/index.js';
import { atBothLevels } from '../../octopus/permissions/needs.js';
import * as codec from '../shared/codecs.js';
import type { Codec } from '../shared/codecs.js';
import { inTurn } from '../team/lock-out.js';
import { credentials, lockOutByUser } from './guards.js';
import { oidcIdentities, oidcPart } from './oidc-identities.js';

/** The engine knows an object by its `Name`, which a user does not have. */
const named = (user: Doc): Doc => ({ ...user, Name: user.Username });

async function save(how: 'create' | 'update', { Name: _, ...user }: Doc, { space }: Context): Promise<Doc> {
  return named(await space[how]('users', user));
}

const username: Codec<string> = {
  always: true,
  write: (value, user, context) => void (user.Username = value ?? context.name),
  read: (user) => asText(user.Username),
};

const serviceAccount: Codec<boolean> = {
  ...codec.flag('IsService'),
  write(value = false, user, context) {
    if (!idOf(user)) user.IsService = value;
    if (!!user.IsService === value) return;
    const is = value ? 'a person' : 'a service account';
    throw context.field.invalid(
      `this user is ${is}, which cannot change. Set it to ${!value}, or declare another user`,
    );
  },
};

/** Octopus takes it as plain text, and does not show whether there is one. */
const password: Codec<SecretSource> = {
  async write(source, user, { sources }) {
    if (source?.secretKeyRef) user.Password = await sources.secret(source.secretKeyRef);
  },
  read({ Password }, { resource }) {
    if (Password instanceof Secret) return Password.origin as SecretSource;
    return (resource.spec as UserSpec).password && KEPT;
  },
};

function loginOf({ IdentityProviderName, Claims }: Doc): Login {
  const claims = Object.entries(asDoc(Claims)).map(([name, claim]) => {
    const { Value, IsIdentifyingClaim } = asDoc(claim);
    const view = { name, value: asText(Value), ...(IsIdentifyingClaim === true && { identifying: true }) };
    return identify(view, { id: name, label: name, ordered: false });
  });
  const provider = asText(IdentityProviderName);
  const view = { provider, claims: claims.sort((a, b) => byText(a.name, b.name)) };
  return identify(view, { id: '', label: provider, ordered: false });
}

const identities: Codec<Login[]> = {
  write(logins = [], user) {
    user.Identities = logins.map(({ provider, claims }) => ({
      IdentityProviderName: provider,
      Claims: Object.fromEntries(
        claims.map(({ name, value, identifying = false }) => [name, { Value: value, IsIdentifyingClaim: identifying }]),
      ),
    }));
  },
  read(user, context) {
    const views = asDocs(user.Identities).map(loginOf);
    return codec.unlessEmpty(codec.sorted(views), context);
  },
};

export const user = kind(OctopusUser, {
  collection: 'users',
  route: { noun: 'user', prefix: 'Users', system: true },
  serverWide: true,
  ownership: { by: 'record' },
  permissions: {
    observe: ['UserView'],
    change: ['UserEdit'],
    check: ['SpaceView', ...atBothLevels('TeamView'), 'UserRoleView'],
    delete: ['UserEdit', 'SpaceView', ...atBothLevels('TeamView'), 'UserRoleView'],
  },
  parts: [oidcPart],
  page: (doc) => `/configuration/users/${idOf(doc)}`,
  blank: (_spec, { name }) => ({ DisplayName: name, IsActive: true, IsService: false, Identities: [] }),
  mapping: codec.fields<UserSpec>({
    name: username,
    displayName: codec.text('DisplayName'),
    emailAddress: codec.text('EmailAddress'),
    active: codec.flag('IsActive', true),
    serviceAccount,
    password,
    identities,
    oidcIdentities,
  }),
  guards: { inTurn },
  dependents: [credentials],
  harms: [lockOutByUser],
  requests: {
    async load(id, { space }) {
      const doc = await space.read('users', id);
      return doc && named(doc);
    },
    async create(desired, context) {
      const created = await save('create', desired, context);
      // Octopus makes a new user active. The update that follows a create would leave it so if `active` is in `ignore`.
      const staysOut = desired.IsActive === false && created.IsActive !== false;
      return staysOut ? save('update', { ...created, IsActive: false }, context) : created;
    },
    update: ({ desired }, context) => save('update', desired, context),
  },
});
