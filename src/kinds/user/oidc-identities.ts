/** A service account's OIDC identities, each a document of its own. */
import type { OidcIdentity, UserSpec } from '../../api/user.js';
import { byText, identify, match, wildcardMatch, type Context, type Part } from '../../engine/index.js';
import type { IdentityToken } from '../../octopus/http/credentials.js';
import { asDoc, asDocs, asText, asTexts, idOf, topics, type Doc } from '../../octopus/index.js';
import { byViewId } from '../shared/children.js';
import * as codec from '../shared/codecs.js';
import type { Codec } from '../shared/codecs.js';
import { saveEntries } from '../shared/entry-documents.js';

const routeOf = (user: Doc, ...below: string[]) => [
  'api',
  'serviceaccounts',
  idOf(user),
  'oidcidentities',
  ...below,
  'v1',
];

export const identitiesOf = (user: Doc) => asDocs(asDoc(user.$oidc).Items);

const contentOf = ({ Name, Issuer, Subject, Audience }: Doc) => ({ Name, Issuer, Subject, Audience: Audience || null });

export const oidcIdentities: Codec<OidcIdentity[]> = {
  write(declared = [], user) {
    const pairs = match(declared, identitiesOf(user), [
      byViewId,
      [({ name }) => name.toLowerCase(), ({ Name }) => asText(Name).toLowerCase()],
      [
        ({ issuer, subject }) => `${issuer} ${subject}`,
        ({ Issuer, Subject }) => `${asText(Issuer)} ${asText(Subject)}`,
      ],
    ]);
    const Items = declared.map((each) => ({
      ...pairs.get(each),
      ...contentOf({ Name: each.name, Issuer: each.issuer, Subject: each.subject, Audience: each.audience }),
    }));
    user.$oidc = { ...asDoc(user.$oidc), Items };
  },
  read(user, context) {
    if (!user.$oidc) return undefined;
    const views = identitiesOf(user).map((doc) => {
      const [name, audience] = [asText(doc.Name), asText(doc.Audience)];
      const view = { name, issuer: asText(doc.Issuer), subject: asText(doc.Subject), ...(audience && { audience }) };
      return identify(view, { id: idOf(doc), label: name, ordered: false });
    });
    return codec.unlessEmpty(
      views.sort((a, b) => byText(a.name, b.name)),
      context,
    );
  },
};

async function load(user: Doc, { space, wait }: Context): Promise<Doc | undefined> {
  if (!user.IsService) return undefined;
  wait.watch(topics.orphan('ServiceAccountOidcIdentities'));
  const Items = await space.list(routeOf(user));
  for (const identity of Items) wait.watch(topics.doc(idOf(identity)));
  return { Items };
}

export const oidcPart: Part<UserSpec> = {
  key: '$oidc',
  paths: ['oidcIdentities'],
  wanted: (spec) => spec.oidcIdentities !== undefined,
  load,
  async save({ desired, actual, main }, context) {
    await saveEntries(desired, actual, context, {
      what: "the user's OIDC identities",
      routeOf: (id) => routeOf(main, id),
      contentOf,
      isSame: (a, b) => JSON.stringify(contentOf(a)) === JSON.stringify(contentOf(b)),
      create: (identity) =>
        context.space.request('POST', routeOf(main, 'create'), { body: { ...identity, ServiceAccountId: idOf(main) } }),
    });
    return (await load(main, context)) ?? {};
  },
};

/** Whether Octopus is sure to exchange the token. A subject with `?` is not followed, and counts as a doubt. */
export const accepts = ({ Issuer, Subject, Audience }: Doc, { serviceAccountId, claims }: IdentityToken): boolean =>
  Issuer === claims.iss &&
  wildcardMatch(asText(Subject), asText(claims.sub)) &&
  asTexts([claims.aud].flat()).includes(asText(Audience) || serviceAccountId);
