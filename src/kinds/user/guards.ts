/** Holds a change to a user that would lock anyone out, or destroy credentials that no manifest can make again. */
import type { UserSpec } from '../../api/user.js';
import type { Context, Gate, Dependents, Change } from '../../engine/index.js';
import { asDoc, asDocs, asText, asTexts, idOf, type Doc } from '../../octopus/index.js';
import {
  grantsOf,
  leavingOut,
  manages,
  membersOf,
  permissionsIn,
  placeOf,
  TO_MANAGE,
  type Access,
} from '../team/access.js';
import { checkAccess, lostManagers } from '../team/lock-out.js';
import { accepts, identitiesOf, oidcPart } from './oidc-identities.js';

/** What identity providers recognise the user by. */
const loginsOf = (user: Doc) =>
  asDocs(user.Identities).flatMap(({ IdentityProviderName, Claims }) =>
    Object.entries(asDoc(Claims))
      .filter(([, claim]) => asDoc(claim).IsIdentifyingClaim)
      .map(([name, claim]) => JSON.stringify([IdentityProviderName, name, asDoc(claim).Value])),
  );

/** How the change keeps the user from signing in, if it may. */
function shutOutBy(desired: Doc | undefined, actual: Doc): string | undefined {
  if (actual.IsActive === false) return undefined;
  if (!desired) return 'delete';
  if (desired.IsActive === false) return 'deactivate';
  return loginsOf(actual).some((login) => !loginsOf(desired).includes(login)) ? 'take a login from' : undefined;
}

/** The places that the user manages, or may manage through a team that our own user cannot see. */
async function managedBy(userId: string, now: Access, { space }: Context): Promise<string[]> {
  if (now.spaces.size === 0 || now.teams.size === 0) return [space.id];
  const userRoles = await space.list(['api', 'userroles']);
  const isNamed = ({ TeamId = '', UserId }: { TeamId?: string; UserId?: string }) =>
    !!UserId || membersOf(now.teams.get(TeamId)).includes(userId);
  const grants = grantsOf(now, userId).filter(
    (grant) =>
      isNamed(grant) && (manages(grant) || permissionsIn(grant, userRoles).some((each) => TO_MANAGE.includes(each))),
  );
  const unseen = [...now.spaces].filter(([, each]) =>
    asTexts(each.SpaceManagersTeams).some((id) => !now.teams.has(id)),
  );
  return [...new Set([...grants.map(placeOf), ...unseen.map(([id]) => id)])];
}

function lostOwnIdentity(desired: Doc, actual: Doc, { space }: Context): string | undefined {
  const token = space.server.http.identityToken;
  if (!token || identitiesOf(desired).some((identity) => accepts(identity, token))) return undefined;
  // Should none seem to accept the token now, Octopus matches in a way of its own, and any of them may be the one.
  const isKept = ({ Issuer, Subject, Audience }: Doc) =>
    identitiesOf(desired).some(
      (each) => each.Issuer === Issuer && each.Subject === Subject && asText(each.Audience) === asText(Audience),
    );
  const lost = identitiesOf(actual).filter((identity) => !isKept(identity));
  const used = lost.find((identity) => accepts(identity, token)) ?? lost[0];
  return (
    used &&
    `This would change or remove "${asText(used.Name)}", the OIDC identity that the connection may be signing in with`
  );
}

export async function lockOutByUser({ desired, actual }: Partial<Change>, { context }: Gate) {
  if (!actual) return undefined;
  const [id, how] = [idOf(actual), shutOutBy(desired, actual)];
  if (id === (await context.space.server.http.info()).userId) {
    if (how) return `This would ${how} the connection's own user, ${asText(actual.Username)}`;
    return desired && lostOwnIdentity(desired, actual, context);
  }
  if (!how) return undefined;
  return checkAccess(actual, context, async (before) => {
    const places = await managedBy(id, before, context);
    return lostManagers({ before, after: leavingOut(before, [id]), places, groups: [] }, context);
  });
}

export const credentials: Dependents = {
  async *find({ doc: user }, { context }) {
    const keys = await context.space.list(['api', 'users', idOf(user), 'apikeys']);
    if (keys.length > 0) yield keys.length === 1 ? 'its API key' : `its ${keys.length} API keys`;
    const { oidcIdentities = [] } = context.resource.spec as UserSpec;
    for (const { Name } of identitiesOf({ $oidc: await oidcPart.load(user, context, true) })) {
      if (!oidcIdentities.some(({ name }) => name === Name)) yield `OIDC identity "${asText(Name)}"`;
    }
  },
};
