/** Octopus sends a stored secret to whatever address stands beside it. One that we do not send again must not follow a new host. */
import { asDoc, asText, isDoc, Secret, type Doc } from '../octopus/index.js';
import { listed } from '../text/words.js';
import { whenUpdated } from './losses.js';

const ADDRESS = /^(Host|Port|RegistryPath|ConnectionEndpoint|\w*(Uri|URI|Url))$/;

/** Octopus takes and shows these as plain text, on some servers or all. */
const PLAIN_SECRET = /(HeaderValue|CredentialSecret)$/;

/** The groups of an object's own fields. Lists and parts hold entries, such as steps, which Octopus does not sign in with. */
const groupsIn = (doc: Doc) =>
  Object.keys(doc).filter((key) => isDoc(doc[key]) && !(doc[key] instanceof Secret) && !/^(\$|Properties$)/.test(key));

function isKept(member: string, value: unknown): boolean {
  if (typeof value === 'string') return !!value && PLAIN_SECRET.test(member);
  return !!asDoc(value).HasValue && !(asDoc(value).NewValue instanceof Secret);
}

const keptIn = (doc: Doc): string[] => [
  ...Object.keys(doc).filter((member) => isKept(member, doc[member])),
  ...groupsIn(doc).flatMap((key) => keptIn(asDoc(doc[key]))),
];

/** Without the path, and without a user name or password. An address may lack a scheme, or be an expression. */
function originOf(address: unknown): string {
  const text =
    address instanceof Secret ? address.reveal() : typeof address === 'number' ? `${address}` : asText(address);
  if (/^https?:\/\//i.test(text) && URL.canParse(text)) return new URL(text).origin;
  const [, scheme = '', host = ''] = /^(\w+:\/\/)?(?:[^/]*@)?([^/]*)/.exec(text.trim().toLowerCase())!;
  return scheme + host;
}

function isElsewhere(wanted: unknown, held: unknown): boolean {
  const [after, before] = [originOf(wanted), originOf(held)];
  return !!after && after !== before && after !== before.replace(/^http:/, 'https:');
}

function redirections(desired: Doc, actual: Doc): string[] {
  const moved = Object.keys(desired).find((key) => ADDRESS.test(key) && isElsewhere(desired[key], actual[key]));
  const secrets = moved ? keptIn(desired).map((member) => `secret "${member}"`) : [];
  if (!moved || secrets.length === 0)
    return groupsIn(desired).flatMap((key) => redirections(asDoc(desired[key]), asDoc(actual[key])));
  const where = desired[moved] instanceof Secret ? 'another host' : originOf(desired[moved]);
  return [`With "${moved}" changed to ${where}, Octopus would send the stored ${listed(secrets, 3)} there`];
}

export const redirectedSecrets = whenUpdated(({ desired, actual }) => {
  const found = redirections(desired, actual);
  return found.length > 0 ? `${found.join('. ')}. Give it from a Secret, or change both in Octopus first` : undefined;
});
