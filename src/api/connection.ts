import { z } from 'zod';
import { ageColumn, conditionColumn, type KindDefinition } from './definition.js';
import { duration, exactlyOne, list, name, names, object, oneOf, resourceName, withRules } from './fields.js';
import { baseStatusFields } from './status.js';

/** The same fields serve both kinds; a cluster connection's references also name a namespace. */
function connectionFields<Where extends z.ZodRawShape>(where: Where) {
  const keyRef = (description: string) =>
    object(description, { name: resourceName('Its name.'), key: name('The key that holds the value.'), ...where });
  return {
    url: z
      .string()
      .max(2000)
      .regex(/^https?:\/\/[^\s/?#@]+(\/[^\s?#]*)?$/, 'must be an http(s) URL without credentials, query or fragment')
      .describe('Address of the Octopus Server, with its sub-path if it has one.'),
    space: name(
      "Name or slug of the space for resources that name none. Default: the server's default space.",
    ).optional(),
    variant: name('Which of their variants the resources take on this server, such as production.').optional(),
    apiKeySecretRef: keyRef('The Secret that holds the API key.').optional(),
    oidc: object('Sign in with a Kubernetes ServiceAccount token, so that no key is stored.', {
      serviceAccountId: z
        .string()
        .regex(/^[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}$/, 'must be the GUID that Octopus shows')
        .describe('Id of the Octopus service account, as its OpenID Connect section shows it. Also the audience.'),
      serviceAccountRef: object('The Kubernetes ServiceAccount whose token is exchanged.', {
        name: resourceName('Its name.'),
        ...where,
      }),
    }).optional(),
    caFrom: oneOf('PEM certificates of a private authority that signed the server certificate.', {
      secretKeyRef: keyRef('A key of a Secret.'),
      configMapKeyRef: keyRef('A key of a ConfigMap.'),
    }).optional(),
    timeout: duration('Limit on each request. Default: 30s.').optional(),
    interval: duration('How often the credentials are proven. Default: 10m.').optional(),
  };
}

export const connectionSpec = withRules(
  object('How to reach an Octopus Server, for resources in this namespace.', connectionFields({})),
  exactlyOne('apiKeySecretRef', 'oidc'),
);
export type ConnectionSpec = z.infer<typeof connectionSpec>;

const usable = (what: string) => names(`Names or slugs of ${what}.`).optional();

const grant = object('More that some namespaces may do. In each entry, * stands for any text.', {
  namespaces: names('The namespaces that get it.'),
  kinds: names(
    'Kinds that they may declare, and adopt or observe where nobody owns the object. "*" also lets them name any object.',
  ).optional(),
  projectGroups: names(
    'Names or slugs of the groups that their projects must be in. There they may adopt, observe and name a project that nobody owns.',
  ).optional(),
  uses: object('What they may name, although it is not their own.', {
    account: usable('accounts'),
    certificate: usable('certificates'),
    gitCredential: usable('Git credentials'),
    libraryVariableSet: usable('library variable sets and script modules'),
    project: usable('projects, to inherit from, deploy, connect a tenant to, freeze or subscribe to'),
  }).optional(),
});
export type GrantSpec = z.infer<typeof grant>;

export const clusterConnectionSpec = withRules(
  object('How to reach an Octopus Server, for the namespaces that it lists.', {
    ...connectionFields({ namespace: resourceName('Its namespace.') }),
    allowedNamespaces: list(name('A namespace; * stands for any text.'), 'Namespaces that may use this connection.'),
    allowedSpaces: names(
      'Names or slugs of the spaces they may use. Default: only the space of this connection. "*" allows every space, and objects outside spaces.',
    ).optional(),
    grants: list(
      grant,
      'They add up. Without one, a namespace manages only its own projects with their parts, library sets, step templates and tenants.',
    ).optional(),
  }),
  exactlyOne('apiKeySecretRef', 'oidc'),
);
export type ClusterConnectionSpec = z.infer<typeof clusterConnectionSpec>;

const connectionStatus = object('What the operator last found.', {
  ...baseStatusFields,
  serverVersion: z.string().describe('Version of the Octopus Server.').optional(),
  user: z.string().describe('The Octopus user that the credentials belong to.').optional(),
  namedSpace: object('The space that spec.space has meant. It stays so if someone gives the name to another.', {
    name: z.string().describe('As the spec names it.'),
    id: z.string().describe('Its id.'),
    server: z.string().describe('Digest of the InstallationId of its server.'),
  }).optional(),
  defaultSpace: object(
    "The server's default space when this connection first saw it. It stays the one that is meant.",
    {
      id: z.string().describe('Its id.'),
      server: z.string().describe('Digest of the InstallationId of its server.'),
    },
  ).optional(),
  apiKeyExpires: z
    .string()
    .meta({ description: 'When the API key expires, if it does and Octopus tells.', format: 'date-time' })
    .optional(),
});
export type ConnectionStatus = z.infer<typeof connectionStatus>;

const connectionKind = <Spec>(kind: string, spec: z.ZodType<Spec>, namespaced: boolean): KindDefinition<Spec> => ({
  kind,
  plural: `${kind.toLowerCase()}s`,
  shortNames: [],
  namespaced,
  spec,
  status: connectionStatus,
  columns: [
    conditionColumn('Ready', 'Ready', 'status'),
    { name: 'Version', type: 'string', jsonPath: '.status.serverVersion' },
    conditionColumn('Status', 'Ready', 'message'),
    ageColumn,
    { name: 'URL', type: 'string', jsonPath: '.spec.url', priority: 1 },
  ],
});

export const OctopusConnection = connectionKind('OctopusConnection', connectionSpec, true);
export const ClusterOctopusConnection = connectionKind('ClusterOctopusConnection', clusterConnectionSpec, false);
