/** Finds the ids of Octopus's objects in text. */
import { COLLECTIONS, collectionOf, type Collection } from '../octopus/index.js';
import { NAMED } from './syntax.js';

/** Ids of these count too, even while no kind stands for them: on another server they would mean something else. */
const NAMELESS = [
  ...[
    'Workers',
    'MachinePolicies',
    'Proxies',
    'Tags',
    'GitHubAppConnections',
    'PlatformHubAccounts',
    'PlatformHubGitCredentials',
  ],
  ...['Releases', 'Deployments', 'ServerTasks', 'RunbookSnapshots', 'RunbookRuns', 'ScopedUserRoles'],
];
const PREFIXES = new Set([...NAMED.map((collection) => COLLECTIONS[collection].prefix), ...NAMELESS]);
const NUMBERED = String.raw`(?:${[...PREFIXES].join('|')})-\d{1,12}`;

/** Built-in objects, and those of old servers, have ids made of words. Such text counts only if it names something. */
const OLD_ACCOUNT =
  'azure[a-z]{0,20}|amazonwebservices[a-z]{0,20}|googlecloud[a-z]{0,20}|usernamepassword|token|sshkeypair';
const WORDED = String.raw`(?:feeds|teams|userroles|${OLD_ACCOUNT})-[\w-]{1,200}`;

/** `variableset-Projects-1` holds the id of its project. */
const PART = '(?:deploymentprocess|deploymentsettings|variableset|RunbookProcess)-';
const ID = new RegExp(String.raw`(?<=^|[^\w-]|\b${PART})(?:${NUMBERED}|${WORDED})(?![\w-])`, 'g');
const SEPARATORS = new RegExp(String.raw`${PART}|[\s,;|/]`, 'g');
const JSON_TEXT = /(?<=")[\w\s,;|/-]+(?=\\*")/g;

export const idsIn = (text: string): string[] => text.match(ID) ?? [];

export const mayHoldId = (text: string) => text.search(ID) >= 0;

/** Another server counts the same numbers, so only such an id can match a stranger. */
export const isNumbered = (id: string) => /^[A-Z]/.test(id);

export function collectionOfId(id: string): Collection | undefined {
  const collection = collectionOf(id) ?? (isNumbered(id) ? undefined : 'accounts');
  return collection && NAMED.includes(collection) ? collection : undefined;
}

function isJson(text: string): boolean {
  if (!/^\s*[[{"]/.test(text)) return false;
  try {
    // Octopus fills in its own expressions first, so they may stand where JSON would allow none.
    JSON.parse(text.replace(/#\{[^{}]*\}/g, '0'));
    return true;
  } catch {
    return false;
  }
}

const blankExpressions = (text: string) => text.replace(/#\{[^{}]*\}/g, ({ length }) => ' '.repeat(length));

const isOnlyIds = (text: string) => text.replace(ID, '').replace(SEPARATORS, '') === '';

/**
 * Replaces each id, and keeps every other byte. An id `isValue` when the text, or a string of the JSON that the text
 * is, holds nothing but ids and Octopus's expressions; otherwise it is in a script, in prose or in an expression.
 * There it `standsAlone` unless it may be part of a name, as in `#{Url[Environments-1]}`.
 */
export async function replaceIds(
  text: string,
  replace: (id: string, isValue: boolean, standsAlone: boolean) => string | Promise<string>,
): Promise<string> {
  const bare = blankExpressions(text);
  const strings = isJson(text) ? [...bare.matchAll(JSON_TEXT)] : [{ 0: bare, index: 0 }];
  const values = strings.filter((string) => isOnlyIds(string[0]));
  let [result, from, next] = ['', 0, 0];
  for (const { 0: id, index } of text.matchAll(ID)) {
    while (values[next] && values[next]!.index + values[next]![0].length <= index) next++;
    const isValue = (values[next]?.index ?? Infinity) <= index && bare.startsWith(id, index);
    const opening = bare.startsWith(id, index) ? /^[\s"'/=,(]?$/ : /["']/;
    result += text.slice(from, index) + (await replace(id, isValue, opening.test(text.charAt(index - 1))));
    from = index + id.length;
  }
  return result + text.slice(from);
}
