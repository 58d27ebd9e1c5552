/** Recognises the passwords and tokens that people put in plain text. All that prints, exports or lints values asks here. */
import { rules } from '@secretlint/secretlint-rule-preset-recommend';
import { isLocator, isSetting, isWords, looksGenerated } from './shapes.js';

export const HIDDEN = '(secret)';
/** What an export has in a password's place. No real text says this, so it can be refused wherever it turns up. */
export const LEFT_OUT = '(secret-left-in-octopus)';

/** A password's place in a text. */
interface Found {
  start: number;
  end: number;
  /** In words, such as "a login in an address". */
  what: string;
}

/** Whether a text says anything besides the variables of Octopus that it is bound to. */
export function isPlain(value: unknown): boolean {
  const text = typeof value === 'string' ? value : '';
  let rest = text;
  for (let before = ''; rest !== before;) [before, rest] = [rest, rest.replace(/#\{[^{}]*\}/g, '')];
  return rest === text ? text !== '' : /[\p{L}\p{N}]/u.test(rest);
}

const PASSWORD = 'pass(?:word|wd|phrase|code)|pwd|(?:^|[._-]|db|user|admin)pass';
const KEY = '(?:api|access|account|private|secret|license)[ ._-]?key|token|(?<!pull[._-]?|tls[._-]?)secret';
/** What may follow the word, to tell one password from another. */
const WHICH = '(?:[ ._:[-]?(?:\\d{1,3}|prod|production|live|staging|uat|qa|test|dev|development|old|new))?\\]?';
const WHOSE = '(?:[ ._:[-]?(?:db|database|sql|smtp|admin|root))?';
const PASSWORD_NAME = new RegExp(`(?:${PASSWORD})${WHOSE}${WHICH}$`, 'i');
const KEY_NAME = new RegExp(`(?:${KEY})${WHICH}$`, 'i');
/** A shorter token or key is more likely the name of one. */
const MIN_KEY_LENGTH = 8;
const MIN_PASSWORD_LENGTH = 6;
/** What AWS calls an access key is a user's name. An account cannot move to another server without it. */
const AWS_KEY_ID = /^A[KS]IA[A-Z\d]+$/;

/** A switch, a mask, or what a template fills in. */
const NOT_A_VALUE =
  /^(?:true|false|yes|no|on|off|enabled|disabled|always|never|required|optional|null|none|placeholder|\*+|\(secret(?:-left-in-octopus)?\)|\$\{.*\}|\$\(.*\)|\{\{.*\}\}|<.*>)$/i;
/** Inside a longer text, also a script's variable or call. */
const EXPRESSION = /^(?:\$[\w{(@]|#\{|[`{([]|%[\w.]+%|<|[\w.]+[([]|(?:os|process|self)\.)/;

/** These may stand anywhere in a name, or be used for other things too, so the value must bear them out. */
const PASSWORD_WORD = / (?:pass(?:word|wd|phrase|code)s?|pwd?) /;
const KEY_WORD = new RegExp(
  ' (?:secrets?|tokens?|credentials?|creds|pat|(?:api|access|account|auth|client|consumer|encryption|hmac|' +
    'jwt|licen[cs]e|master|private|sas|shared|signing|subscription) ?keys?) ',
);
/** As often a column, a path or the name of a key pair. */
const VAGUE_KEY_WORD = / (?:app|application|primary|secondary|ssh|storage) ?keys? /;
/** After such a word, these say that the value only tells of a secret. */
const ABOUT = new RegExp(
  ' (?:id|name|username|ref|arn|ur[il]|endpoint|path|file|dir|folder|prefix|bucket|mount|engine|region|namespace|' +
    'header|version|tag|type|algorithm|hasher|hashing|policy|rule|pattern|regex|format|template|char|cron|' +
    'thumbprint|fingerprint|issuer|audience|scope|expiry|expires|lifetime)s? ',
);
/** These may also say whose secret it is. */
const ABOUT_OR_WHOSE =
  / (?:user|login|owner|role|profile|host|domain|store|vault|tenant|provider|source|resource|parameter|queue)s? /;
/** Holds the name of a secret that is kept elsewhere. */
const KEPT_ELSEWHERE = /(?:existing|k8s|kubernetes|vault|password)[ ._-]?secret\]?$/i;
/** Fields of our own kinds, which name an object. */
const OUR_FIELD = /^(?:git)?[cC]redentials?$/;

/** @param path Ends in a name, whose bracket is still open if it has one. */
function ownName(path: string): string {
  const last = path.split('].').at(-1)!;
  return last.split('[').length > last.split(']').length ? last.slice(last.indexOf('[') + 1) : last;
}

const isMixed = (text: string) => /[a-z]/i.test(text) && /[\d!@#$%^&*+=?]/.test(text);

/** @param name A path to it may come first. */
function hintsAtSecret(name: string, value: string): boolean {
  if (value.length < MIN_PASSWORD_LENGTH || /\s|:\/\//.test(value) || AWS_KEY_ID.test(value)) return false;
  const own = ownName(name);
  const words = ` ${own.replace(/(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})|[^A-Za-z]+/g, ' ').toLowerCase()} `;
  const word = [PASSWORD_WORD, KEY_WORD, VAGUE_KEY_WORD].find((each) => each.test(words));
  const rest = word && words.slice(words.search(word));
  if (!rest || ABOUT.test(rest) || OUR_FIELD.test(own) || isSetting(value)) return false;
  const literal = value.replace(/#\{[^{}]*\}/g, '');
  if (ABOUT_OR_WHOSE.test(rest)) return /[!@#$%^&*+?]/.test(literal) || looksGenerated(literal, 16);
  if (looksGenerated(literal)) return true;
  if (word === PASSWORD_WORD) return isMixed(literal);
  return word === KEY_WORD && !!literal.match(/[a-z\d+=]{7,}/gi)?.some(isMixed);
}

const isValue = (text: string) => isPlain(text) && !NOT_A_VALUE.test(text.trim());

function fitsName(name: string, value: string): boolean {
  const mayBeKey = () =>
    value.length >= MIN_KEY_LENGTH &&
    !/\s/.test(value.trim()) &&
    !AWS_KEY_ID.test(value) &&
    !(KEPT_ELSEWHERE.test(name) && isWords(value));
  const fits = PASSWORD_NAME.test(name) || (KEY_NAME.test(name) && mayBeKey()) || hintsAtSecret(name, value);
  return fits && isValue(value) && !isLocator(value);
}

/** `user:password@` and `token@`. The second form allows for a slash in the password. */
const LOGIN = /:\/\/([^\s/?"<>]{1,500}|[^\s/:@?"<>]{1,200}:(?!\d+[/?#])[^\s@"<>]{1,300})@(?=([^\s"<>]{0,500}))/dg;

/** A shorter login without a password is a user's name, such as `git`. */
const MIN_TOKEN_LENGTH = 5;
const MAX_USER_LENGTH = 16;

function* logins(text: string): Generator<Found> {
  for (const match of text.matchAll(LOGIN)) {
    const [, login = '', rest = ''] = match;
    const [user = '', ...password] = login.split(':');
    const isWeb = /https?$/i.test(text.slice(Math.max(0, match.index - 5), match.index));
    // Azure DevOps and Bitbucket put the owner's name both before the host and in the path.
    const isToken = isWeb && user.length >= MIN_TOKEN_LENGTH && !`${rest.replaceAll('.', '/')}/`.includes(`/${user}/`);
    const secret = password.join(':') || (isToken ? user : '');
    const [from, end] = match.indices![1]!;
    // Some services take the token as the user's name, with an empty or a fixed password.
    const hidesUser = secret === user || secret === 'x-oauth-basic' || user.length > MAX_USER_LENGTH;
    const start = hidesUser ? from : from + user.length + 1;
    // An address that is the whole value is no script, so its password may look like code.
    const isLiteral = /^[\w+:]+:\/\/\w\S*$/.test(text) && !/^(?:#\{|\$[A-Z_]+$)/.test(secret);
    if (isValue(secret) && (isLiteral || !EXPRESSION.test(secret))) yield { start, end, what: 'a login in an address' };
  }
}

/** `Password=x;` in a connection string, `?token=x` in an address, `"password": "x"` in JSON, and the like in a script. */
const ASSIGNMENT = new RegExp(`(${PASSWORD}|${KEY}|(?<=[?&])sig)(["']?[ \\t]{0,9}(?::|=(?![=>]))[ \\t]{0,9})`, 'gi');

/** Where a value without quotes ends. Undefined where it is code or prose, and no value. */
function bareValueEnd(before: string, sign: string, rest: string): number | undefined {
  const word = /^[^\s;"']*/.exec(rest)![0];
  if (sign.includes(':')) {
    const isYamlLine = /(?:^|\n)[ \t-]*[\w.-]*$/.test(before) && /^ *(?:\r?\n|$)/.test(rest.slice(word.length));
    return isYamlLine ? word.length : undefined;
  }
  if (/=[^\n]*;[ \t]*[\w ]*$/.test(before)) return rest.search(/[;"'\r\n]|$/);
  if (/[?&][\w.-]*$/.test(before)) return rest.search(/[&\s"']|$/);
  return sign === '=' && !/[,)]$/.test(word) ? word.length : undefined;
}

function* assignments(text: string): Generator<Found> {
  for (const { index, 0: head, 1: name = '', 2: sign = '' } of text.matchAll(ASSIGNMENT)) {
    const at = index + head.length;
    const [before, rest] = [text.slice(Math.max(0, index - 200), index), text.slice(at, at + 500)];
    const quoted = /^(["'])(\S.*?|)\1/.exec(rest)?.[2];
    // `password: "x"` within a sentence is a message about a field.
    const isProse = sign.startsWith(':') && !/(?:^|[\n{,])[ \t-]*[\w-]*$/.test(before);
    const length = quoted === undefined ? bareValueEnd(before, sign, rest) : isProse ? undefined : quoted.length;
    const start = quoted === undefined ? at : at + 1;
    const value = text.slice(start, start + (length ?? 0));
    // In Kubernetes these name a Secret, or one of its keys.
    const isReference = sign.includes(':') && /^secret(Key)?$/i.test(name) && /^[a-z_.-]+$/i.test(value);
    if (!isReference && !EXPRESSION.test(value) && fitsName(name.replace(/^sig$/i, 'token'), value))
      yield { start, end: start + value.length, what: `a value for ${name.replace(/^[._-]/, '')}` };
  }
}

const CONNECTION_KEY = /(?:^|;)\s*(?:server|data source|host|database|user id|uid|driver|dsn)\s*=/i;
const CONNECTION_PASSWORD = /(?:^|;)\s*(?:password|pwd) *= *(?!["' ])(\{(?:[^}]|\}\}){1,500}\}(?=;|$)|[^;\r\n]+)/dgi;

/** In a value that is only a connection string, all up to the semicolon is the password, however much it looks like code. */
function* connectionPasswords(text: string): Generator<Found> {
  if (!/^[\w ]+=(?!["'$])[^\n]*\n?$/.test(text) || !CONNECTION_KEY.test(text)) return;
  for (const match of text.matchAll(CONNECTION_PASSWORD)) {
    const [start, end] = match.indices![1]!;
    if (isValue(match[1]!)) yield { start, end, what: 'a password in a connection string' };
  }
}

/** Other ways to write one. Each has a `value`, and a `name` if that decides whether it is a password. */
const FORMS = [
  // A name and a value side by side, in XML, JSON or YAML.
  /\b(?:key|name)"?[:=] ?"(?<name>[^"\n]{1,100})",?\s{0,40}"?value"?[:=] ?"(?<value>(?:[^"\\\n]|\\.){1,500})"/dgi,
  /\bname: (?<name>[\w.-]{1,100})\r?\n {0,40}value: ["']?(?<value>[^\s"'|>][^\r\n"']{0,500})/dg,
  /<(?<name>[\w.-]{1,100})>(?<value>[^<\n]{1,500})<\//dg,
  // JSON inside a string of JSON.
  /\\"(?<name>[\w.-]{1,100})\\": ?\\"(?<value>[^"\n]{1,500}?)\\"/dg,
  // A command's arguments. A bare word needs a digit, since it may be prose.
  /(?<!\S)--?(?<name>\w[\w-]{0,40}) +(["'])(?<value>[^\n]{1,500}?)\2/dg,
  /(?<!\S)--?(?<name>\w[\w-]{0,40}) +(?=\S{0,100}\d)(?<value>[^\s"';|<>-][^\s"';]{0,500})/dg,
  /\bcurl\b[^\n]{0,500}? (?:-u|--user) +["']?[^\s:"']{1,100}:(?<value>[^\s"']{1,500})/dg,
  /(?:^|Authorization["']?\]? ?[:=] ?["']?)(?:Bearer|Basic) (?=\S{0,100}[\d=])(?<value>[\w+/=.~-]{12,4000})/dg,
  // The logins of Oracle's and Go's database drivers.
  /\bjdbc:oracle:\w+:\w{1,100}\/(?<value>[^\s@]{1,200})@/dg,
  /\b\w{1,100}:(?<value>[^\s:]{1,200})@tcp\(/dg,
];

function* otherForms(text: string): Generator<Found> {
  for (const form of FORMS) {
    for (const { groups, indices } of text.matchAll(form)) {
      const { name = 'password', value = '' } = groups!;
      const [start, end] = indices!.groups!.value!;
      // On a command line, this names a Secret or a file.
      if (!/^secret$/i.test(name) && fitsName(name, value) && !EXPRESSION.test(value))
        yield { start, end, what: `a value for ${name}` };
    }
  }
}

/** Logins are recognised above, with Octopus's variables in mind, and the other two rules need a file. */
const SCANNERS = rules.filter(({ meta }) => !/basicauth|connection-string|gcp|filter-comments/.test(meta.id));
const OCTOPUS_API_KEY = /\bAPI-[A-Z\d]{25,40}\b/g;

interface Report {
  range: [number, number];
  message: { KEY?: string };
}

/** The shapes that secretlint knows. Its own runner is asynchronous, so the rules are called directly. */
function knownTokens(content: string): Found[] {
  if (!/[\w+/=-]{24}/.test(content)) return [];
  const found = [...content.matchAll(OCTOPUS_API_KEY)].map(({ index, 0: key }) => ({
    start: index,
    end: index + key.length,
    what: 'an Octopus API key',
  }));
  for (const rule of SCANNERS) {
    const what = `a key or token (${rule.meta.id.replace(/.*-rule-/, '')})`;
    const report = ({ range: [from, to], message: { KEY: key } }: Report) => {
      // The range of an AWS key starts at its name.
      const at = key ? content.indexOf(key, from) : -1;
      found.push(at < 0 ? { start: from, end: to, what } : { start: at, end: at + key!.length, what });
    };
    const context = { report, createTranslator: () => (_id: string, data?: object) => data ?? {} };
    void rule.create(context as never, {}).file?.({ content, filePath: 'text' } as never);
  }
  return found;
}

const PATTERNS = [LOGIN, ASSIGNMENT, CONNECTION_PASSWORD, ...FORMS];
/** Each of the patterns has one of these. */
const SEPARATOR = /[\s:=<]/;
const byStart = (a: Found, b: Found) => a.start - b.start;

/** In order. @param name Of the variable, property or parameter that has this value. */
function findPasswords(text: string, name = ''): Found[] {
  if (fitsName(name, text)) return [{ start: 0, end: text.length, what: 'a password, by its name' }];
  // Nearly every text ends here.
  if (!SEPARATOR.test(text) || PATTERNS.every((pattern) => text.search(pattern) < 0))
    return knownTokens(text).sort(byStart);
  const finders = [logins, assignments, connectionPasswords, otherForms, knownTokens];
  return finders.flatMap((find) => [...find(text)]).sort(byStart);
}

/** The text with each password replaced. */
export function maskPasswords(text: string, name?: string, mask = HIDDEN): string {
  let [masked, at] = ['', 0];
  for (const { start, end } of findPasswords(text, name)) {
    if (start >= at) masked += text.slice(at, start) + mask;
    at = Math.max(at, end);
  }
  return masked + text.slice(at);
}

/** The name in a path as drift prints it: `Smtp.Password` for `variables[Smtp.Password (Production)].value`. */
export const nameInPath = (path: string) => path.replace(/(?: \([^[]*\))?\](?:\.(?:value|defaultValue))?$/, '');

export interface Password {
  /** The keys and indexes that lead to the text. */
  path: (string | number)[];
  text: string;
  /** With `LEFT_OUT` for each password. */
  masked: string;
  /** The parts of the text that are secret. */
  passwords: string[];
  what: string;
}

/** A text's name is its key, or for `{name, value}` the name beside it. */
function nameAt(holder: object, key: string, outer: string): string {
  if (Array.isArray(holder)) return outer;
  if (key !== 'value' && key !== 'defaultValue') return key;
  return 'name' in holder && typeof holder.name === 'string' ? holder.name : outer;
}

/**
 * A copy of a spec, or of any part of one, with its passwords replaced.
 * @param prepare Changes each text first.
 */
export function withoutPasswords<T>(value: T, name = '', prepare = (text: string) => text): T {
  if (typeof value === 'string') return maskPasswords(prepare(value), name) as T;
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map((item: unknown) => withoutPasswords(item, name, prepare)) as T;
  const members = Object.entries(value);
  for (const member of members)
    member[1] = withoutPasswords<unknown>(member[1], nameAt(value, member[0], name), prepare);
  return Object.fromEntries(members) as T;
}

/** The texts of a spec, or of any part of one, that hold a password. */
export function passwordsIn(value: unknown, name = ''): Password[] {
  const passwords: Password[] = [];
  const path: Password['path'] = [];
  function visit(each: unknown, itsName: string): void {
    if (typeof each === 'string') {
      const found = findPasswords(each, itsName);
      if (!found[0]) return;
      const parts = found.map(({ start, end }) => each.slice(start, end));
      const masked = maskPasswords(each, itsName, LEFT_OUT);
      passwords.push({ path: [...path], text: each, masked, passwords: parts, what: found[0].what });
    } else if (typeof each === 'object' && each !== null) {
      for (const key of Object.keys(each)) {
        path.push(Array.isArray(each) ? Number(key) : key);
        visit(each[key as keyof object], nameAt(each, key, itsName));
        path.pop();
      }
    }
  }
  visit(value, name);
  return passwords;
}
